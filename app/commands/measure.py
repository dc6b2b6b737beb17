"""`flockview measure`"""

from argparse import ArgumentParser, Namespace

from flockcore.base.errors import UserError
from flockcore.flights.playback import Playback

from ..workspace.library import is_scene, open_file
from .console import progress_bar, warn
from .report import add_report_options, check_outputs, report
from .track_options import add_track_options, track_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file or folder of tracks, or a recording")
    add_track_options(parser)
    add_report_options(parser)


def run(args: Namespace) -> None:
    if is_scene(args.file):
        raise UserError(f"there are no tracks at '{args.file}'. To measure a scene, use flockview run")
    check_outputs(args)
    with progress_bar("Reading") as progress:
        source = open_file(args.file, track_options(args), progress)
    check_outputs(args)  # again, now that it is known which files were read
    animals = len(source.tracks.ids if isinstance(source, Playback) else source.latest.positions)
    for note in source.notes:
        warn(note)
    frames, dimensions = len(source.all_frames), source.latest.space.dimensions
    facts = {"animals": animals, "frames": frames, "dimensions": dimensions, "read_as": list(source.notes)}
    report(source, args, f"{source.title}: {animals:,} animals in {dimensions}D, {frames:,} frames", facts)
