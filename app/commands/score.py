"""`flockview score`"""

from argparse import ArgumentParser, Namespace

from flockcore.base.errors import UserError
from flockcore.experiments.scoring import score
from flockcore.kernels.pool import core_count
from flockcore.measures.running.scores import Scorecard
from flockcore.measures.scorecard import ROWS, SECOND_HAND
from flockcore.scenes.library import is_scene

from .console import add_json_option, print_json, progress_bar, warn
from .report import chosen_file
from .scene_options import SCENE_HELP, add_scene_options, chosen_scene, refuse_scene_options
from .track_options import add_track_options, track_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("flock", metavar="SCENE|FILE", help=f"{SCENE_HELP}; or a recording, or real tracks")
    add_scene_options(parser, steps=False)
    add_json_option(parser)
    add_track_options(parser)


def run(args: Namespace) -> None:
    if is_scene(args.flock):
        scene = chosen_scene(args.flock, args)
        if options := track_options(args):
            raise UserError(f"--{next(iter(options))} says how to read tracks, and {args.flock} is a scene")
        title = f"{scene.title}, seed {scene.seed}"
        facts = {"model": scene.model, "n": scene.rule().n, "seed": scene.seed}
        with progress_bar("Flying") as progress:
            card = score(scene, threads=core_count(), progress=progress)
    else:
        refuse_scene_options(args, args.flock)
        flock = chosen_file(args.flock, args)
        warn(*flock.notes)
        title, facts = flock.title, {"read_as": list(flock.notes)}
        with progress_bar("Scoring") as progress:
            card = flock.score(progress)
    warn(*card.notes)
    if args.json:
        print_json(facts | card.as_json())
    else:
        print(f"{title}: {card.headline}. Means of {card.snapshots} snapshots.")
        print(f"{card.baseline}\n\n{_table(card)}")


def _table(card: Scorecard) -> str:
    lines = [f"  {'Row':<20}{'This flock':<19}{'Starlings':<16}{'':<8}Source"]
    for name, row in ROWS.items():
        found, source = card.rows[name], row.credit
        verdict = {True: "holds", False: "misses", None: "–"}[found.holds]
        lines.append(f"  {row.title:<20}{found.text:<19}{row.band_text:<16}{verdict:<8}{source}")
        if found.reason:
            lines.append(f"    does not apply: {found.reason}")
    return "\n".join([*lines, "", f"† The figure is {SECOND_HAND}."])
