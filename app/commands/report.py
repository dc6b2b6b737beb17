"""What `run` and `measure` share: choosing frames, measuring them and printing the result."""

from argparse import ArgumentParser, Namespace
from bisect import bisect_left
from pathlib import Path
from typing import Any

from flockcore.base.checks import whole_number
from flockcore.base.errors import UserError
from flockcore.base.files import check_different, check_writable
from flockcore.flights.exporting import WRITERS, export_tracks
from flockcore.flights.flight import Flight
from flockcore.flights.playback import Playback
from flockcore.flights.recording import write_recording
from flockcore.flights.source import Source
from flockcore.measures.anisotropy import BORDERS
from flockcore.measures.catalogue import MEASURES
from flockcore.measures.measured_frame import Curve, Options
from flockcore.measures.summary import BY_RANK, summarise, write_measures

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
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def check_outputs(args: Namespace) -> None:
    """Refuse a bad destination before the work, not after it."""
    if args.out and check_writable(args.out).suffix.lower() not in (".npz", *WRITERS):
        raise UserError(f"--out {args.out} is not allowed: the name must end in .npz, .csv or .xyz")
    check_different(args.out, args.measures)


def _save(source: Source, args: Namespace, options: Options) -> None:
    if args.out:
        with progress_bar("Saving") as progress:
            if Path(args.out).suffix.lower() != ".npz":
                if note := export_tracks(args.out, source, progress):
                    warn(note)
            elif isinstance(source, Flight):
                write_recording(args.out, source.recording(), progress)
            else:
                raise UserError(
                    "only a simulated flight can be saved as .npz; save real tracks as .csv or .xyz"
                )
    if args.measures:
        with progress_bar("Saving measures") as progress:
            write_measures(args.measures, source.all_frames, options, progress)


def report(source: Source, args: Namespace, headline: str, facts: dict[str, Any]) -> None:
    frames, last, first, border = source.all_frames, source.latest, 0, "all"
    if isinstance(source, Flight):
        # Measures in different rules' units cannot be averaged.
        switches = [change.step for change in source.changes if change.model]
        first, border = max([(frames[0].step + last.step) // 2, *switches]), source.scene.view.border
    options = Options(args.border or border)
    _save(source, args, options)
    if args.first is not None:
        first = whole_number("--from", args.first, 0, last.step)
    frames = frames[bisect_left(frames, first, key=lambda frame: frame.step) :]
    with progress_bar("Measuring") as progress:
        summary = summarise(frames, options, progress=progress)
    for note in summary.notes:
        warn(note)
    if args.json:
        events = [event.as_json() for event in source.events]
        measured = {
            "from_step": frames[0].step,
            "to_step": last.step,
            "frames": len(frames),
            "border": options.border,
        }
        units = {"length": last.space.length_unit or None, "time": last.space.time_unit}
        print_json(facts | summary.as_json() | {"events": events, "measured": measured, "units": units})
        return
    print(f"{headline}\nMeans over {len(frames):,} frames, steps {frames[0].step:,} to {last.step:,}:")
    for name, mean in summary.means.items():
        measure = MEASURES[name]
        if isinstance(mean, float):
            print(f"  {measure.title:<28}{mean:.4g} {measure.unit_in(last.space)}".rstrip())
        elif isinstance(mean, Curve) and name in BY_RANK:
            title = f"{measure.title.replace('(n)', '(1)')} to {measure.title.replace('(n)', '(10)')}"
            print(f"  {title:<28}{' '.join(f'{value:.2f}' for value in mean.y[:10]).replace('nan', '–')}")
        elif isinstance(mean, str) and not measure.across and "MTI" not in mean:
            print(f"  {measure.title:<28}– ({mean})")
    _print_events(source)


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
