"""What the commands that measure a flock share: reading it, choosing frames, and printing the result."""

from argparse import ArgumentParser, Namespace
from bisect import bisect_left
from typing import Any

from flockcore.figures.showing import FIGURE_SUFFIXES
from flockcore.flights.exporting import SAVED_SUFFIXES, save_source
from flockcore.flights.playback import Playback
from flockcore.flights.source import Source
from flockcore.measures.anisotropy import BORDERS
from flockcore.measures.catalogue import MEASURES
from flockcore.measures.measured_frame import Curve
from flockcore.measures.running.neighbour_map import BLOCKS
from flockcore.measures.summary import BY_RANK

from ..scripting.measurements import Measurements
from ..scripting.sources import load
from ..scripting.trajectory import Trajectory
from .console import add_json_option, print_json, progress_bar, warn
from .track_options import track_options

# The suffixes that each output may have. The table of measures may have any.
OUTPUTS = {"out": SAVED_SUFFIXES, "measures": (), "figure": FIGURE_SUFFIXES, "map": FIGURE_SUFFIXES}


def add_report_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--border", choices=BORDERS, help="which birds γ and the gap use (default: the scene's, or all)"
    )
    parser.add_argument(
        "--from",
        dest="first",
        type=int,
        metavar="STEP",
        help="measure from this step (default: the second half of a simulated flight, and all of real tracks)",
    )
    parser.add_argument(
        "--out", metavar="FILE", help="save a recording (.npz), a long table (.csv) or extended XYZ (.xyz)"
    )
    parser.add_argument("--measures", metavar="FILE.csv", help="save each frame's measures")
    parser.add_argument(
        "--figure", metavar="FILE", help="save plots of the main measures (.png, .svg or .pdf)"
    )
    parser.add_argument(
        "--map", metavar="FILE", help="save the neighbour map at the last step (.png, .svg or .pdf)"
    )
    add_json_option(parser)


def report(flock: Trajectory, args: Namespace, headline: str, facts: dict[str, Any]) -> None:
    warn(*flock.notes)
    if args.out:
        with progress_bar("Saving") as progress:
            if note := save_source(args.out, flock.source, progress):
                warn(note)
    if args.measures:
        with progress_bar("Saving measures") as progress:
            flock.save_measures(args.measures, border=args.border, progress=progress)
    with progress_bar("Measuring") as progress:
        found = flock.summary(args.first, border=args.border, progress=progress)
    warn(*found.summary.notes)
    if args.json:
        print_json(facts | found.as_json())
    else:
        print(headline)
        _print_measures(found)
        _print_events(flock.source)
    if args.figure:
        found.plot(args.figure)
    if args.map:
        found.neighbour_map.plot(args.map)


def _print_measures(found: Measurements) -> None:
    print(
        f"Means over {len(found.steps):,} frames, steps {found.steps[0]:,} to {found.steps[-1]:,}, "
        f"with standard errors from {BLOCKS} blocks of time:"
    )
    for name, mean in found.means.items():
        measure = MEASURES[name]
        if isinstance(mean, float):
            print(f"  {measure.title:<28}{found.text(name)}")
        elif isinstance(mean, Curve) and name in BY_RANK:
            title = f"{measure.title.replace('(n)', '(1)')} to {measure.title.replace('(n)', '(10)')}"
            print(f"  {title:<28}{' '.join(f'{value:.2f}' for value in mean.y[:10]).replace('nan', '–')}")
        elif isinstance(mean, str) and not measure.across and "MTI" not in mean:
            print(f"  {measure.title:<28}– ({mean})")
    print(f"The neighbour map at the last step: {found.neighbour_map.text}.")


def _print_events(source: Source) -> None:
    print("Events:" if source.events else "No events.")
    frames = source.all_frames
    for event in source.events:
        # The rule, and with it the units, may have been switched since.
        then = frames[max(bisect_left(frames, event.step, key=lambda frame: frame.step) - 1, 0)]
        wave = event.wave_text(MEASURES["speed"].unit_in(then.space))
        if event.first is not None:
            wave += f" from bird {source.tracks.ids[event.first] if isinstance(source, Playback) else event.first}"
        print(f"  step {event.step:<8,}{event.text}{wave and ', '}{wave}")


def chosen_file(path: str, args: Namespace) -> Trajectory:
    """Real tracks or a recording, read with the command's track options behind a progress bar."""
    with progress_bar("Reading") as progress:
        return load(path, **track_options(args), progress=progress)
