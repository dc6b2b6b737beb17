"""What `run` and `measure` share: choosing frames, measuring them and printing the result."""

from argparse import ArgumentParser, Namespace
from bisect import bisect_left
from pathlib import Path
from typing import Any

from flockcore.base.errors import UserError
from flockcore.base.files import check_different
from flockcore.flights.playback import Playback
from flockcore.flights.source import Source
from flockcore.measures.anisotropy import BORDERS
from flockcore.measures.catalogue import MEASURES
from flockcore.measures.measured_frame import Curve
from flockcore.measures.running.neighbour_map import BLOCKS
from flockcore.measures.summary import BY_RANK

from ..scripting.measurements import Measurements
from ..scripting.trajectory import SAVED_SUFFIXES, Trajectory, save_source
from .console import print_json, progress_bar, warn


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
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def check_outputs(args: Namespace) -> None:
    """Refuse a bad destination before the work, not after it."""
    check_different(args.out, args.measures, args.figure, args.map)
    if args.out and Path(args.out).suffix.lower() not in SAVED_SUFFIXES:
        raise UserError(f"--out {args.out} is not allowed: the name must end in .npz, .csv or .xyz")
    for path in filter(None, (args.figure, args.map)):
        from flockcore.figures.charts import check_figure_path  # Matplotlib is slow to import.

        check_figure_path(path)


def report(flock: Trajectory, args: Namespace, headline: str, facts: dict[str, Any]) -> None:
    for note in flock.notes:
        warn(note)
    if args.out:
        with progress_bar("Saving") as progress:
            if note := save_source(args.out, flock.source, progress):
                warn(note)
    if args.measures:
        with progress_bar("Saving measures") as progress:
            flock.save_measures(args.measures, border=args.border, progress=progress)
    with progress_bar("Measuring") as progress:
        found = flock.summary(args.first, border=args.border, progress=progress)
    for note in found.summary.notes:
        warn(note)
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
