"""The VisPy canvas in the window: drawing, and the mouse and keys that move the camera."""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from typing import Any

import numpy as np
from PyQt6.QtCore import QMetaObject, QPoint, Qt
from PyQt6.QtWidgets import QMenu, QWidget
from vispy import app, gloo

from flockcore.base.errors import describe
from flockcore.base.frame import Frame, Space
from flockcore.flights.source import Source

from ..desktop.theme import rgb
from ..playback.provoking import LOOK, POINTERS, Aim
from ..playback.side import Status
from ..view.camera import ZOOM_PER_NOTCH, Camera
from ..view.composer import Look, Moment, ShotComposer
from ..view.pacing import Pacing
from ..view.painting.painter import Painter
from ..view.shot import Pixels, Shot
from ..view.split import SplitComposer
from ..workspace.signals import Signal
from ..workspace.workspace import Workspace

ORBIT_PER_PIXEL, ORBIT_PER_KEY = 0.006, 0.08
# The camera eases for some seconds after the last change; after that a paused picture is left alone.
SETTLE_SECONDS = 6.0
# Drawing shares a thread with the controls. After a picture that took longer than so many seconds, the canvas
# rests for this share of the excess.
SLOWEST_DRAW, REST = 0.04, 0.5
# Shown until the first flock is ready, so that the scenery is made meanwhile.
EMPTY_SKY = Frame(
    0, 0.0, np.zeros((0, 3)), np.zeros((0, 3)), Space(3, None, False, 1.0, 1.0, None, "", "s", 1.0)
)
LEFT_BUTTON, RIGHT_BUTTON = 1, 2
_ARROWS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, -1), "Down": (0, 1)}


class FlockCanvas:
    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        self.workspace, self.camera = workspace, Camera()
        self.canvas = app.Canvas(
            app="pyqt6", parent=parent, size=(640, 480), autoswap=False, dpi=96, config={"depth_size": 0}
        )
        self.canvas.events.ignore_callback_errors = False  # or VisPy swallows a broken shader's error
        self.widget: QWidget = self.canvas.native
        self.widget.setMinimumSize(200, 200)
        self.widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.widget.setAccessibleName("The flock. Arrow keys orbit; plus and minus zoom.")
        for name in ("draw", "mouse_move", "mouse_release", "mouse_wheel", "touch", "key_press"):
            getattr(self.canvas.events, name).connect(getattr(self, f"_on_{name}"))
        self.split = SplitComposer(self.camera)
        self._pacing = Pacing()
        self.map_clicked = Signal()
        self.failure: str | None = None
        self.frame_rate, self._draw_seconds, self.pictures = 0.0, 0.0, 0
        self._painter: Painter | None = None
        self._seen: object = None
        self._drawn_at = self._changed_at = self._rested_at = time.perf_counter()
        self._requests: deque[tuple[Sequence[Shot], Future[Pixels]]] = deque()
        workspace.display.changed.connect(self.wake)
        workspace.display.changed.connect(self._show_cursor)

    @property
    def composer(self) -> ShotComposer:
        """The composer of the first side that the controls act on."""
        return self.split.composers[min(self.workspace.sides.places[0], len(self.split.composers) - 1)]

    @property
    def resting(self) -> bool:
        """Whether nothing has changed for so long that the picture is left alone."""
        return time.perf_counter() > self._changed_at + SETTLE_SECONDS

    def wake(self) -> None:
        self._changed_at = time.perf_counter()

    def reframe(self) -> None:
        self.split.camera_in_use.reframe()
        self.wake()

    def zoom(self, notches: float) -> None:
        self.split.camera_in_use.zoom_by(notches)
        self.wake()

    def look(self) -> Look:
        workspace, scale = self.workspace, self.widget.devicePixelRatioF()
        return Look(
            workspace.view,
            workspace.theme,
            scale,
            workspace.display.presenting,
            workspace.display.setting("show_map"),
            workspace.display.setting("captions"),
            workspace.settings.map_bins,
        )

    def photograph(self, *shots: Shot) -> Future[Pixels]:
        """Have a picture drawn off the screen. Any thread may ask; only the window's thread may draw."""
        future: Future[Pixels] = Future()
        self._requests.append((shots, future))
        return future

    def tick(self) -> None:
        if self._requests:
            self._serve(*self._requests.popleft())
        statuses, now = self.workspace.statuses, time.perf_counter()
        recorded = self.workspace.showing_recording
        if (seen := (statuses, *map(self.workspace.readout, statuses))) != self._seen or recorded:
            self._seen, self._changed_at = seen, now
        hidden = bool((window := self.widget.window()) and window.isMinimized())
        if (statuses or recorded) and now > self._rested_at and not (self.resting or hidden or self.failure):
            self._repaint()

    def _repaint(self) -> None:
        """Draw now: a picture that was only queued would hold up the next control that is painted.

        `widget.repaint()` would keep Python's lock while Qt copies the picture to the screen, and the stepping
        thread would wait for it. Invoked by name, it does not.
        """
        QMetaObject.invokeMethod(self.widget, "repaint", Qt.ConnectionType.DirectConnection)

    def _serve(self, shots: Sequence[Shot], future: Future[Pixels]) -> None:
        try:
            self.canvas.set_current()
            self._painter = self._painter or Painter()
            future.set_result(self._painter.photograph(*shots))
        except Exception as error:
            future.set_exception(error)

    def _on_draw(self, event: Any) -> None:
        statuses, began = self.workspace.statuses, time.perf_counter()
        if self.failure:
            gloo.clear(color=(*rgb(self.workspace.theme.zenith), 1.0))
            return
        elapsed, self._drawn_at = began - self._drawn_at, began
        try:
            self._draw(statuses, min(elapsed, 0.25))
        except Exception as error:
            self.failure = describe(error)
            advice = "Run 'flockview doctor' in a terminal to check the graphics."
            self.workspace.said.emit(f"The flock cannot be drawn. {advice} {self.failure}", True)
            return
        # Timed here and not round `repaint`, which Qt defers on every system but X11.
        taken = time.perf_counter() - began
        self._draw_seconds += 0.3 * (min(taken, 0.15) - self._draw_seconds)
        # A slow renderer rests between pictures, so that the flight and the controls get their share.
        rest = REST * max(self._draw_seconds - SLOWEST_DRAW, 0.0)
        self._rested_at = began + max(taken + rest, self._pacing.least_gap)
        self.pictures += bool(statuses)
        self.frame_rate += (1 / max(elapsed, 1e-3) - self.frame_rate) * min(elapsed, 1.0)

    def _moment(self, place: int, status: Status) -> Moment:
        lead = self._pacing.lead(status)
        if (replay := self.workspace.replays.current) and (stage := replay.stage_of(place, status)):
            return Moment(status.frame, lead, stage=stage)
        shown = readout.neighbour_map if (readout := self.workspace.readout(status)) else None
        return Moment(status.frame, lead, status.events, shown, status.picked, status.inside)

    def _flocks(self, statuses: Sequence[Status]) -> Sequence[tuple[Source | None, Moment]]:
        if (first := self.workspace.first_start) and first.playing:
            if not statuses:
                return [(None, Moment(first.frame()))]
            if first.end() is statuses[0].source:
                self.split.carry_on_with(statuses[0].source)
        if not statuses:
            return [(None, Moment(EMPTY_SKY))]
        return [(status.source, self._moment(place, status)) for place, status in enumerate(statuses)]

    def _draw(self, statuses: Sequence[Status], elapsed: float) -> None:
        self._pacing.next_picture(statuses, self.workspace.time.speed, elapsed)
        flocks = self._flocks(statuses)
        ratio = self.widget.devicePixelRatioF()
        # VisPy's own size is wrong at fractional screen scales; Qt's is not.
        size = max(int(self.widget.width() * ratio + 0.5), 1), max(int(self.widget.height() * ratio + 0.5), 1)
        self._painter = self._painter or Painter()
        self._painter.draw(*self.split.shoot(flocks, self.look(), size, elapsed))
        gloo.finish()
        for status, composer in zip(statuses, self.split.composers, strict=False):
            self.workspace.follow_group(status, composer.placed.followed)

    def _on_mouse_move(self, event: Any) -> None:
        if event.is_dragging and event.last_event is not None:
            across, down = (event.pos - event.last_event.pos) * ORBIT_PER_PIXEL
            self.split.camera_in_use.orbit(across, down)
            self.wake()
        elif (over := self._over_map(event)) != bool(self.widget.toolTip()):
            self.widget.setToolTip("Click to enlarge the map." if over else "")
            self._show_cursor()

    def _show_cursor(self) -> None:
        shapes = Qt.CursorShape
        usual = shapes.ArrowCursor if self.workspace.display.pointer == LOOK else shapes.CrossCursor
        self.widget.setCursor(shapes.PointingHandCursor if self.widget.toolTip() else usual)

    def _on_mouse_release(self, event: Any) -> None:
        pressed = event.press_event
        if not self.pictures or pressed is None or abs(event.pos - pressed.pos).max() >= 4:
            return
        place, pixel = self._pointed_at(event)
        if event.button == RIGHT_BUTTON:
            self._offer(place, pixel, self.widget.mapToGlobal(QPoint(*map(int, event.pos))))
        elif event.button == LEFT_BUTTON and self._over_map(event):
            self.map_clicked.emit()
        elif event.button == LEFT_BUTTON:
            self._click_action(self.workspace.display.pointer, place, pixel)()

    def _click_action(self, pointer: str, place: int, pixel: tuple[float, float]) -> Callable[[], None]:
        """What a kind of click does at a pixel of the picture now shown. Two sides are aimed at alike."""
        if pointer != LOOK:
            return partial(self.workspace.steering.provoke, pointer, self._aims(pointer, pixel), place)
        if self.workspace.replays.current:
            return lambda: None
        bird = self.split.composers[place].bird_at(*pixel, 14 * self.widget.devicePixelRatioF())
        return partial(self.workspace.sides.pick, place, bird)

    def _aims(self, kind: str, pixel: tuple[float, float] | None) -> dict[int, Aim]:
        return {place: composer.aim(kind, pixel) for place, composer in enumerate(self.split.composers)}

    def provoke(self, kind: str) -> None:
        """Provoke the flock at the usual place for that kind, in a way that the camera can see."""
        self.workspace.steering.provoke(kind, self._aims(kind, None))

    def _offer(self, place: int, pixel: tuple[float, float], on_screen: QPoint) -> None:
        menu = QMenu(self.widget.window())
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for pointer, text in POINTERS.items():
            menu.addAction(f"{text} here", self._click_action(pointer, place, pixel))
        menu.popup(on_screen)

    def _pointed_at(self, event: Any) -> tuple[int, tuple[float, float]]:
        """The side under the pointer, and the pixel of that side's picture."""
        ratio = self.widget.devicePixelRatioF()
        place, x = self.split.side_at(event.pos[0] * ratio)
        return place, (x, event.pos[1] * ratio)

    def _over_map(self, event: Any) -> bool:
        place, pixel = self._pointed_at(event)
        return bool(self.pictures) and self.split.composers[place].card_at(*pixel) == "map"

    def _on_mouse_wheel(self, event: Any) -> None:
        self.zoom(event.delta[1])

    def _on_touch(self, event: Any) -> None:
        """A pinch on a Mac's touchpad. Windows sends one as turns of the wheel."""
        if event.type == "gesture_zoom" and event.scale > -1:
            self.zoom(math.log1p(event.scale) / math.log(ZOOM_PER_NOTCH))

    def _on_key_press(self, event: Any) -> None:
        if event.key is not None and event.key.name in _ARROWS:
            across, down = _ARROWS[event.key.name]
            self.split.camera_in_use.orbit(across * ORBIT_PER_KEY, down * ORBIT_PER_KEY)
            self.wake()
