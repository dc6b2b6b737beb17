"""`flockview worksheet`"""

from argparse import ArgumentParser, Namespace

from flockcore.base.errors import UserError
from flockcore.scenes.library import find_scene

from ..exports.worksheet import check_page_path, write_worksheet
from ..view.painting.offscreen import hidden_canvas
from ..view.painting.painter import Painter
from ..workspace.lesson_steps import Lesson
from .console import progress_bar, warn


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scene", metavar="LESSON", help="the name of a built-in lesson, or a lesson's file")
    parser.add_argument("--out", required=True, metavar="FILE.html", help="a page to print from a browser")
    parser.add_argument("--key", action="store_true", help="write the teacher's key, which has the answers")


def run(args: Namespace) -> None:
    lesson = Lesson(find_scene(args.scene))
    if not lesson.steps:
        raise UserError(f"{args.scene} has no [[lesson]] steps; 'flockview scenes' lists the lessons")
    check_page_path(args.out)
    with hidden_canvas(), progress_bar("Flying the lesson") as progress:
        write_worksheet(args.out, lesson, args.key, Painter().photograph, progress)
    warn(f"Wrote {args.out}")
