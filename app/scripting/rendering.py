"""Pictures and films of a flock, drawn with no window."""

import os
from base64 import b64encode
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from flockcore.base.checks import MOST_STEPS, one_of, shown, whole_number
from flockcore.base.errors import UserError
from flockcore.base.files import PathLike, Progress, between, guarding_inputs, no_progress, part_of
from flockcore.scenes.library import scene_of
from flockcore.scenes.scene import Scene

from ..desktop.theme import THEMES
from ..exports.film import Film, check_destination, make_film
from ..playback.animals import first_view
from ..playback.flocks import Flocks
from ..playback.replay import REPLAYED, largest_replay
from ..playback.side import SIDE_NAMES, OpenedFile, Side
from ..view.colouring import COLOURINGS
from ..view.composer import Look
from ..view.habitats import ANIMALS
from ..view.painting.offscreen import hidden_canvas
from ..view.painting.painter import Painter
from ..view.viewpoints import CAMERAS
from ..workspace.opening import open_flocks, open_side
from .sources import fly_to_end, is_flown, load
from .trajectory import Trajectory

# A larger film is not copied into a notebook.
LARGEST_EMBEDDED = 20 * 2**20


@dataclass(frozen=True)
class Rendered(os.PathLike[str]):
    """The file that `render` wrote, which a notebook shows."""

    path: Path
    notes: tuple[str, ...]

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"<Rendered {self.path}>"

    def _repr_html_(self) -> str | None:
        if not self.path.is_file() or self.path.stat().st_size > LARGEST_EMBEDDED:
            return None
        kind, data = self.path.suffix.lower()[1:], b64encode(self.path.read_bytes()).decode()
        if kind == "mp4":
            return f'<video controls loop style="max-width:100%" src="data:video/mp4;base64,{data}"></video>'
        return f'<img alt="A flock" src="data:image/{kind};base64,{data}">'


def _wanted(flock: Any, steps: int | None) -> Scene | OpenedFile | Trajectory:
    if is_flown(flock):
        return scene_of(flock, steps=steps)
    if isinstance(flock, str | os.PathLike):
        return OpenedFile(os.fspath(flock), {})
    return flock if isinstance(flock, OpenedFile) else load(flock)


def _side(what: Scene | OpenedFile | Trajectory, progress: Progress) -> Side:
    return Side(what.source) if isinstance(what, Trajectory) else open_side(what, None, progress)


def _flown(wanted: list[Scene | OpenedFile | Trajectory], progress: Progress) -> Flocks:
    """A scene flies all its steps; on the right of two, it flies for as long as the left does."""
    opening, flying = between(progress, 0.0, 0.2), between(progress, 0.2, 1.0)
    if len(wanted) == 1 and not isinstance(wanted[0], Trajectory):
        flocks = open_flocks(wanted[0], None, opening)  # It may be a comparison.
    else:
        flocks = Flocks(*(_side(what, part_of(opening, at, 2)) for at, what in enumerate(wanted)))
    for at, (side, what) in enumerate(zip(flocks.sides, wanted * 2, strict=False)):
        if isinstance(what, Scene) and (flight := side.flight):
            steps = round((flocks.sides[0].end - side.start) / flight.step_length(side.frame)) if at else None
            fly_to_end(flight, part_of(flying, at, len(flocks.sides)), steps)
    return flocks


def render(
    flock: Any,
    path: PathLike,
    size: tuple[int, int] = (1280, 720),
    *,
    beside: Any = None,
    first_step: int = 0,
    steps: int | None = None,
    colour: str | None = None,
    camera: str | None = None,
    animal: str | None = None,
    replay: str | None = None,
    theme: str = "dusk",
    show_map: bool = True,
    map_bins: bool = False,
    progress: Progress = no_progress,
) -> Rendered:
    """Draw a film (.mp4 or .gif) or a picture of the last step (.png), as `flockview render` does.

    `flock` and `beside` are each a `Trajectory`, a scene, or anything that `load` takes. The film runs from
    `first_step` to `steps`. `colour`, `camera` and `animal` overrule the scene's view, and `theme` is "dusk" or
    "daylight". With `replay` = "turn", "explosion" or "split", it shows the largest such event of that stretch in
    slow motion. No display is needed.
    """
    if not (isinstance(size, tuple | list) and len(size) == 2):
        raise UserError(
            f"size = {shown(size)} is not allowed: give the width and the height, as in (1280, 720)"
        )
    size = whole_number("width", size[0], 0, 10**9), whole_number("height", size[1], 0, 10**9)
    asked = ("colour", colour, COLOURINGS), ("camera", camera, CAMERAS), ("animal", animal, ANIMALS)
    changes = {name: one_of(name, value, choices) for name, value, choices in asked if value is not None}
    if replay is not None:
        one_of("replay", replay, REPLAYED)
    colours = THEMES[one_of("theme", theme, THEMES)]
    span = MOST_STEPS if steps is None else whole_number("steps", steps, 0, MOST_STEPS)
    with guarding_inputs() as inputs:
        wanted = [_wanted(each, steps) for each in (flock, beside) if each is not None]
        inputs.update(*(each.source.inputs for each in wanted if isinstance(each, Trajectory)))
        check_destination(path, size)
        flying = 0.3 if any(isinstance(each, Scene) for each in wanted) else 0.05
        with hidden_canvas():
            sides = _flown(wanted, between(progress, 0.0, flying)).sides
            left, source = sides[0], sides[0].source
            first = source.frame_at(whole_number("first_step", first_step, 0, min(source.latest.step, span)))
            last = source.frame_at(source.frames[0].step + span)
            start, end = first.time + left.offset, last.time + left.offset
            view = first_view(left).model_copy(update=changes if left.origin else changes | {"trails": False})
            look = Look(view, colours, show_map=show_map, map_bins=map_bins)
            film = Film(Path(path), size, start, end, look)
            if replay:
                event = largest_replay([side.status(end, False, 1.0) for side in sides], replay, start, end)
                film = replace(film, start=event.start, end=event.end, replay=event, speed=event.speed)
            make_film(sides, film, Painter().photograph, between(progress, flying, 1.0))
    notes = [note for side in sides for note in side.source.notes]
    for side, name in zip(sides, SIDE_NAMES, strict=False):
        if (spare := end - side.end) > 0.1:
            notes.append(f"The {name} side ends {spare:.1f} s before the other, and then stands still.")
    return Rendered(Path(path), tuple(notes))
