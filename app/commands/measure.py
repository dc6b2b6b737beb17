"""`flockview measure`"""

from argparse import ArgumentParser, Namespace

from flockcore.base.errors import UserError
from flockcore.scenes.library import is_scene

from .console import check_outputs
from .report import OUTPUTS, add_report_options, chosen_file, report
from .track_options import add_track_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a file or folder of tracks, or a recording")
    add_track_options(parser)
    add_report_options(parser)


def run(args: Namespace) -> None:
    if is_scene(args.file):
        raise UserError(f"there are no tracks at '{args.file}'. To measure a scene, use flockview run")
    check_outputs(args, **OUTPUTS)
    flock = chosen_file(args.file, args)
    check_outputs(args, **OUTPUTS)  # again, now that it is known which files were read
    animals, frames, dimensions = len(flock.ids), len(flock.times), flock.dimensions
    facts = {"animals": animals, "frames": frames, "dimensions": dimensions, "read_as": list(flock.notes)}
    report(flock, args, f"{flock.title}: {animals:,} animals in {dimensions}D, {frames:,} frames", facts)
