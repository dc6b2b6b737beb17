"""`flockview run`"""

from argparse import ArgumentParser, Namespace

from ..scripting.sources import fly
from .console import check_outputs, progress_bar
from .report import OUTPUTS, add_report_options, report
from .scene_options import SCENE_HELP, add_scene_options, chosen_scene


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="SCENE", help=SCENE_HELP)
    add_scene_options(parser)
    parser.add_argument(
        "--threads", type=int, metavar="T", help="threads to use; the result is the same (default: all cores)"
    )
    add_report_options(parser)


def run(args: Namespace) -> None:
    scene = chosen_scene(args.scene, args)
    check_outputs(args, **OUTPUTS)
    with progress_bar("Flying") as progress:
        flock = fly(scene, threads=args.threads, progress=progress)
    n, parameters = len(flock.ids), dict(flock.source.frames[0].values)
    facts = {"model": scene.model, "n": n, "seed": scene.seed, "warm_up": scene.warm_up, "steps": scene.steps}
    headline = f"{flock.provenance.caption}, {scene.steps:,} steps"
    report(flock, args, headline, facts | {"parameters": parameters})
