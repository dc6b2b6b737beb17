"""`flockview render`"""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from flockcore.base.checks import MOST_STEPS, whole_number
from flockcore.base.errors import UserError
from flockcore.scenes.scene import Scene

from ..desktop.theme import THEMES
from ..exports.film import Film, check_destination, make_film
from ..playback.flocks import Flocks
from ..playback.side import SIDE_NAMES
from ..view.colouring import COLOURINGS
from ..view.composer import Look
from ..view.habitats import ANIMALS
from ..view.painting.offscreen import hidden_canvas
from ..view.painting.painter import Painter
from ..view.viewpoints import CAMERAS
from ..workspace.animals import first_view
from ..workspace.opening import open_flocks, open_pair
from .console import progress_bar, warn
from .scene_options import SCENE_HELP, add_scene_options, chosen_sides, fly_to_end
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
        "--from", dest="first", type=int, default=0, metavar="STEP", help="begin the film here"
    )
    parser.add_argument(
        "--colour", choices=COLOURINGS, help="what the birds' colour shows (default: the scene's)"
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


def _flown(args: Namespace) -> Flocks:
    """A scene flies all its steps; on the right of two, it flies for as long as the left does."""
    wanted = chosen_sides([args.source, *filter(None, [args.beside])], args)
    with progress_bar("Opening") as progress:
        if args.beside:
            flocks = open_pair(wanted[0], wanted[1], None, progress)
        else:
            flocks = open_flocks(wanted[0], None, progress)
    for side, what in zip(flocks.sides, wanted * 2, strict=False):
        for note in side.source.notes:
            warn(note)
        if isinstance(what, Scene) and (flight := side.flight):
            seconds, left = flocks.sides[0].end - side.start, side is flocks.sides[0]
            with progress_bar("Flying") as progress:
                fly_to_end(
                    flight, progress, None if left else round(seconds / flight.step_length(side.frame))
                )
    return flocks


def run(args: Namespace) -> None:
    size = _size(args.size)
    check_destination(args.out, size)
    steps = MOST_STEPS if args.steps is None else whole_number("steps", args.steps, 0, MOST_STEPS)
    with hidden_canvas():
        flocks = _flown(args)
        left = flocks.sides[0]
        source = left.source
        first = source.frame_at(whole_number("--from", args.first, 0, min(source.latest.step, steps)))
        last = source.frame_at(source.frames[0].step + steps)
        for side, name in zip(flocks.sides, SIDE_NAMES, strict=False):
            if (spare := last.time + left.offset - side.end) > 0.1:
                warn(f"The {name} side ends {spare:.1f} s before the other, and then stands still.")
        view = first_view(left) if left.origin else first_view(left).model_copy(update={"trails": False})
        view = view.model_copy(
            update={"colour": args.colour or view.colour, "camera": args.camera or view.camera}
        )
        look = Look(view, THEMES[args.theme], show_map=not args.no_map, map_bins=args.map_bins)
        film = Film(Path(args.out), size, first.time + left.offset, last.time + left.offset, look)
        with progress_bar("Drawing") as progress:
            make_film(flocks.sides, film, Painter().photograph, progress)
    warn(f"Wrote {args.out}")
