"""`flockview render`"""

import re
from argparse import ArgumentParser, Namespace

from flockcore.base.errors import UserError

from ..desktop.theme import THEMES
from ..playback.replay import REPLAYED
from ..scripting.rendering import render
from ..view.colouring import COLOURINGS
from ..view.habitats import ANIMALS
from ..view.viewpoints import CAMERAS
from .console import progress_bar, warn
from .scene_options import SCENE_HELP, add_scene_options, chosen_sides
from .track_options import add_track_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="SCENE|FILE", help=f"{SCENE_HELP}; or a recording or real tracks")
    parser.add_argument(
        "--out", required=True, metavar="X.png|.gif|.mp4", help="a picture shows the last step"
    )
    parser.add_argument("--beside", metavar="SCENE|FILE", help="a second flock, drawn on the right")
    parser.add_argument("--size", default="1280x720", metavar="WxH", help="in pixels (default: 1280x720)")
    add_scene_options(parser)
    parser.add_argument(
        "--from", dest="first_step", type=int, default=0, metavar="STEP", help="begin the film here"
    )
    parser.add_argument(
        "--colour", choices=COLOURINGS, help="what the birds' colour shows (default: the scene's)"
    )
    parser.add_argument(
        "--replay", choices=REPLAYED, help="film the largest such event slowly, as the window replays it"
    )
    parser.add_argument("--camera", choices=CAMERAS, help="where it is seen from (default: the scene's)")
    parser.add_argument(
        "--animal",
        choices=ANIMALS,
        help="the shape and the backdrop (default: the scene's, or a guess for tracks)",
    )
    parser.add_argument(
        "--theme", choices=THEMES, default="dusk", help="daylight suits print and weak projectors"
    )
    parser.add_argument("--no-map", action="store_true", help="leave out the neighbour map")
    parser.add_argument("--map-bins", action="store_true", help="draw the map as counted bins, not smoothed")
    add_track_options(parser)


def _size(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,9})[xX×](\d{1,9})", text.strip())):
        raise UserError(f"--size {text} is not allowed: write width and height as in 1280x720")
    return int(match[1]), int(match[2])


def run(args: Namespace) -> None:
    size = _size(args.size)
    left, *right = chosen_sides([args.source, *filter(None, [args.beside])], args)
    names = ("first_step", "steps", "colour", "camera", "animal", "theme", "map_bins", "replay")
    options = {name: getattr(args, name) for name in names}
    options |= {"beside": right[0] if right else None, "show_map": not args.no_map}
    with progress_bar("Rendering") as progress:
        rendered = render(left, args.out, size, **options, progress=progress)
    warn(*rendered.notes, f"Wrote {args.out}")
