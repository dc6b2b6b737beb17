"""A lesson as a web page to print: a worksheet with its questions and pictures, or the teacher's key."""

import io
from base64 import b64encode
from collections.abc import Callable, Iterator
from html import escape
from pathlib import Path

from PIL import Image

from flockcore.base.files import PathLike, Progress, check_suffix, check_writable, no_progress, write_text
from flockcore.base.version import VERSION
from flockcore.measures.measured_frame import Options

from ..desktop.theme import DAYLIGHT
from ..playback.flocks import Flocks
from ..playback.measure_history import PLOT_SPAN, MeasureHistory, needed_for
from ..playback.replay import largest_replay
from ..playback.side import SIDE_NAMES
from ..plots.measure_charts import chart
from ..view.composer import Look
from ..view.shot import Pixels
from ..workspace.lesson_steps import Lesson
from ..workspace.opening import open_step, take_step
from ..workspace.sides import central_bird
from .film import Film, pictures
from .report import chart_image

SIZE = (900, 560)
# Each step flies for so many seconds before its picture is taken. A provoked flock is shown sooner, in the act.
SECONDS, PROVOKED_SECONDS = 5.0, 1.2
_LINES = '<div class="line"></div>' * 2
_STYLE = """
@page { margin: 16mm }
body { font: 11pt/1.4 system-ui, sans-serif; color: black; max-width: 180mm; margin: auto }
section { break-inside: avoid; border-top: 1px solid #888; margin-top: 4mm }
p { margin: 2mm 0 }
img { height: 48mm; max-width: 100%; object-fit: contain; margin-right: 2mm }
pre { font-size: 9pt; white-space: pre-wrap; border-left: 3px solid #bbb; padding-left: 3mm }
.line { height: 8mm; border-bottom: 1px dotted #666 }
.figure { height: 70mm; border: 1px dashed #666; padding: 2mm; margin: 2mm 0 }
"""


def _stop(_side: object, error: Exception) -> None:
    raise error


def _flown_steps(lesson: Lesson) -> Iterator[Flocks]:
    """The flocks at each step in turn, once it has been on screen for a few seconds."""
    flocks = None
    for index, step in enumerate(lesson.steps):
        if flocks is None or lesson.begins_afresh(index):
            flocks = open_step(lesson, index, None, no_progress)
        else:
            take_step(flocks, lesson, index)
        flocks.go_to(flocks.clock + SECONDS, _stop)
        for side in flocks.sides:
            side.picked = central_bird(side.frame) if step.pick else None
        yield flocks


def _film(lesson: Lesson, index: int, flocks: Flocks, look: Look) -> Film:
    """The one picture that stands for a step."""
    step, replay = lesson.steps[index], None
    time = flocks.clock - (SECONDS - PROVOKED_SECONDS if step.provoke == "turn" else 0.0)
    statuses = [side.status(time, False, 1.0) for side in flocks.sides]
    if step.replay and any(event.kind == step.replay for each in statuses for event in each.events):
        replay = largest_replay(statuses, step.replay, 0.0, flocks.clock)
        time = replay.end
    return Film(Path("step.png"), SIZE, time, time, look, replay=replay)


def _figures(lesson: Lesson, index: int, flocks: Flocks, photograph: Callable[..., Pixels]) -> str:
    """The flock as the class sees it, and the step's first plot."""
    view, needs = lesson.view_for(index), lesson.needs_of(index, presenting=True)
    look = Look(view, DAYLIGHT, large=True, show_map=needs.map, captions=False)
    [shots] = pictures(flocks.sides, _film(lesson, index, flocks, look), no_progress)
    Image.fromarray(photograph(*shots)).save(file := io.BytesIO(), "JPEG", quality=88)
    picture = f'<img alt="The flock" src="data:image/jpeg;base64,{b64encode(file.getvalue()).decode()}">'
    if not (needs.plots and view.plots):
        return picture
    names, readouts = needed_for(view.plots[:1]), {}
    for name, side in zip(SIDE_NAMES, flocks.sides, strict=False):
        source, history = side.source, MeasureHistory(Options(view.border, view.order))
        for step in source.steps_between(side.frame.time - PLOT_SPAN, side.frame.time)[::-4]:
            history.measure(source.frame_at(step), set(names), source)
        readouts[name] = history.readout(side.frame, names, source.marks)
    return picture + chart_image(chart(names[0], readouts))


def _paragraph(label: str, text: str) -> str:
    return f"<p><b>{label}</b> {escape(text)}</p>" if text else ""


def _section(lesson: Lesson, number: int, figures: str, key: bool) -> str:
    """The worksheet has room to write wherever the key has an answer."""
    step = lesson.scene.lesson[number - 1]
    parts = [_paragraph(f"{number}.", step.caption), figures, _paragraph("Predict:", step.ask)]
    if isinstance(step.edit, str):
        parts.insert(1, f"<pre>{escape(step.edit)}</pre>")
    if key:
        parts += [
            _paragraph("Answer:" if step.ask else "Notice:", step.notice),
            _paragraph("Try:", step.suggestion),
        ]
        parts += [_paragraph("✓", each) for each in step.learnt]
    else:
        parts += [
            _LINES if step.ask else "",
            _paragraph("Try:", step.suggestion),
            f"<p><b>What do you see?</b></p>{_LINES}" if step.notice else "",
            '<div class="figure">Your figure</div>' if step.sweep else "",
            _LINES * len(step.learnt),
        ]
    return f"<section>{''.join(parts)}</section>"


def check_page_path(path: PathLike) -> None:
    check_writable(path)
    check_suffix(path, [".html"])


def write_worksheet(
    path: PathLike, lesson: Lesson, key: bool, photograph: Callable[..., Pixels], progress: Progress
) -> None:
    """A worksheet pictures a question before its answer is shown, and the key after."""
    check_page_path(path)
    sections = []
    for index, flocks in enumerate(_flown_steps(lesson)):
        progress(index / len(lesson.steps))
        step = lesson.steps[index]
        if step.ask if key else lesson.is_answer(index):
            continue
        # The text in the editor runs only when the class applies it, so the flock would not show its effect.
        figures = "" if step.edit or step.learnt else _figures(lesson, index, flocks, photograph)
        sections.append(_section(lesson, lesson.number(index), figures, key))
    title = escape(lesson.scene.title or "A lesson") + (": teacher's key" if key else "")
    write_text(
        path,
        f'<!DOCTYPE html><html><head><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style></head>\n'
        f"<body><h1>{title}</h1>{_paragraph('', lesson.scene.description)}"
        + ("" if key else '<div class="line">Name and date:</div>')
        + "\n".join(sections)
        + f"<p><small>Made with Flockview {VERSION}.</small></p></body></html>\n",
    )
