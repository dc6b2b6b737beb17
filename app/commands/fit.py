"""`flockview fit`"""

from argparse import ArgumentParser, Namespace
from functools import partial

from flockcore.base.errors import UserError
from flockcore.experiments.fitting.fitter import fit
from flockcore.experiments.fitting.freedom import MEANINGS
from flockcore.experiments.fitting.outcome import CHANGE_HEADINGS, TABLE_HEADINGS, Fit
from flockcore.experiments.fitting.targets import STARLINGS
from flockcore.flights.source import Source
from flockcore.scenes.library import find_scene, is_scene

from .console import check_outputs, print_columns, print_json, warn
from .lab_options import add_bench_options, add_tool_options, on_bench
from .report import chosen_file
from .scene_options import SCENE_HELP, add_set_option
from .track_options import add_track_options, track_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help=SCENE_HELP)
    parser.add_argument(
        "--to",
        required=True,
        metavar="TARGET",
        help=f"'{STARLINGS}' for their scorecard, or a file or folder of tracks, or a recording",
    )
    parser.add_argument(
        "--vary",
        action="append",
        metavar="NAME,NAME",
        help="the parameters to fit (default: all the numbers in use, but the alignment and those of --set)",
    )
    add_set_option(parser)
    add_tool_options(parser, fit)
    parser.add_argument("--out", metavar="SCENE.toml", help="save the fitted scene")
    add_bench_options(parser)
    add_track_options(parser)


def _target(args: Namespace) -> str | Source:
    if args.to == STARLINGS:
        if given := list(track_options(args)):
            raise UserError(f"--{given[0]} says how to read a file, and the starlings' scorecard is not one")
        return STARLINGS
    if is_scene(args.to):
        raise UserError(
            f"--to {args.to} is not allowed: it must be '{STARLINGS}', or tracks or a recording that exist"
        )
    flock = chosen_file(args.to, args)
    warn(*flock.notes)
    return flock.source


def _describe(found: Fit) -> None:
    print_columns([TABLE_HEADINGS, *found.table()])
    print()
    print_columns([CHANGE_HEADINGS, *found.changes()])
    print()
    legend = [
        f"{word.capitalize()}: {text}." for word, text in MEANINGS.items() if word in found.freedom.values()
    ]
    print(*legend, *found.notes, "", found.headline(), sep="\n")


def run(args: Namespace) -> None:
    scene, target = find_scene(args.scene), _target(args)
    check_outputs(args, out=[".toml"])
    found = on_bench(args, "Fitting", partial(fit, scene, target, vary=args.vary and ",".join(args.vary)))
    if args.out:
        found.write_scene(args.out)
    if args.json:
        print_json(found.as_json())
    else:
        _describe(found)
