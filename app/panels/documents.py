"""Opening, saving and exporting from the window. Dialogs ask; jobs do the work while the flock flies."""

import re
from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QWidget

from flockcore.base.chart import Chart
from flockcore.base.errors import UserError
from flockcore.base.files import Progress, guarding_inputs
from flockcore.base.provenance import Provenance
from flockcore.flights.exporting import export_tracks
from flockcore.flights.recording_files import write_comparison, write_source
from flockcore.flights.source import Source
from flockcore.measures.measured_frame import Options
from flockcore.measures.summary import write_measures
from flockcore.scenes.scene_files import varied, write_scene
from flockcore.tracks import AmbiguousColumns
from flockcore.tracks.options import JSON_SUFFIXES, SUFFIXES

from ..exports.film import Film, make_film
from ..playback.jobs import wait_for
from ..playback.side import SIDE_NAMES, OpenedFile, Side, Status
from ..workspace.saved_scenes import holds_lesson, words_for
from ..workspace.workspace import Workspace
from .canvas import FlockCanvas
from .dialogs.file_dialogs import ask_to_open, ask_to_save
from .dialogs.film_dialog import FilmDialog
from .dialogs.track_units import UnitsDialog

_SUFFIXES = ".toml", ".py", *SUFFIXES, *JSON_SUFFIXES, ".zip", ".tar", ".tgz"
_OPENABLE = f"Scenes, rules, recordings and tracks (*{' *'.join(_SUFFIXES)});;All files (*)"
_WITHOUT_ANIMALS = "A scene holds the rule and its values, but not the real animals. A recording keeps them."
_PICTURES = {".png": "PNG picture", ".svg": "SVG drawing", ".pdf": "PDF"}


class Documents:
    def __init__(self, workspace: Workspace, canvas: FlockCanvas, window: QWidget) -> None:
        self.workspace, self.canvas, self.window = workspace, canvas, window
        workspace.columns_needed.connect(self._choose_columns)

    def _show(self, dialog: QDialog, accepted: Callable[[], object]) -> None:
        """Dialogs never block: the window's timer must go on polling while one is open."""
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(accepted)
        dialog.open()

    def ask_open(self, folder: bool = False, place: int | None = None) -> None:
        title = "Open a folder of tracks" if folder else "Open"
        chosen = partial(self.workspace.open, place=place)
        ask_to_open(self.window, title, self.workspace.settings.folder, "" if folder else _OPENABLE, chosen)

    def _choose_columns(self, error: AmbiguousColumns, retry: Callable[[dict[str, Any]], None]) -> None:
        from .dialogs.column_chooser import ColumnChooser

        chooser = ColumnChooser(error, self.window)
        self._show(chooser, lambda: retry(chooser.options()))

    def real_tracks(self) -> dict[int, OpenedFile]:
        """The files of the real animals on screen by place, those of a chosen side first."""
        statuses = self.workspace.sides.chosen | dict(enumerate(self.workspace.statuses))
        return {
            place: each.file
            for place, each in statuses.items()
            if each.file and each.file.place is None and not each.origin
        }

    def ask_units(self) -> None:
        if tracks := self.real_tracks():
            place, (path, options, _) = next(iter(tracks.items()))
            side = place if self.workspace.sides.comparing else None
            dialog = UnitsDialog(options, self.window)
            self._show(dialog, lambda: self.workspace.open(path, options | dialog.units.options(), side))

    def ask_save(self, title: str, kinds: dict[str, str], save: Callable[[str], None]) -> None:
        if self.workspace.status is None:
            return
        stem = re.sub(r"\W+", "-", Path(self.workspace.title).stem.lower()).strip("-")
        if ".html" in kinds:  # A lesson's worksheet and its key must not replace each other.
            stem += f"-{title.split()[-1]}"
        # An export of b.csv is proposed as b-measures.csv, say, and never under the name of an input.
        taken = {path.name.lower() for path in self._inputs()}
        folder = Path(self.workspace.settings.folder)
        while any(stem + suffix in taken or holds_lesson(folder / (stem + suffix)) for suffix in kinds):
            stem += f"-{title.split()[-1].lower()}"
        ask_to_save(self.window, title, self.workspace.settings.folder, stem, kinds, save)

    def _inputs(self) -> list[Path]:
        return [path for status in self.workspace.statuses for path in status.inputs]

    def _write(self, path: str, work: Callable[[Progress], str | None], reopens: bool = False) -> None:
        def done(note: str | None) -> None:
            self.workspace.settings.folder = str(Path(path).parent)
            if reopens:
                self.workspace.settings.remember(path)
            self.workspace.said.emit(f"Saved {path}. {note or ''}".strip(), False)

        def guarded(progress: Progress) -> str | None:
            with guarding_inputs(inputs):
                return work(progress)

        inputs = self._inputs()
        self.workspace.run_job(f"Saving {Path(path).name}", guarded, done).saves = True

    def _write_from_sides(
        self, path: str, work: Callable[[list[Side], Progress], str | None], reopens: bool = False
    ) -> None:
        def request() -> None:
            sides = self.workspace.copy_of_sides()
            self._write(path, lambda progress: work(sides(progress), progress), reopens)

        self.workspace.loader.ask(request, waits=False, saves=True)

    def _write_from_source(self, path: str, work: Callable[[Source, Progress], str | None]) -> None:
        """A table holds one flock: of two, the first that is chosen."""
        place = self.workspace.sides.places[0]

        def from_side(sides: list[Side], progress: Progress) -> str:
            note = work(sides[min(place, len(sides) - 1)].source, progress) or ""
            return f"The file holds only the {SIDE_NAMES[place]} side. {note}" if len(sides) > 1 else note

        self._write_from_sides(path, from_side)

    def save_scene(self, path: str) -> None:
        """It waits for a flock that is loading, so that the scene has the last value given to each control."""
        workspace = self.workspace

        def request() -> None:
            if holds_lesson(Path(path)):
                raise UserError(
                    f"{Path(path).name} is a lesson, and would lose its steps. Choose another name"
                )
            scene = varied(workspace.whole_scene(), **words_for(Path(path)))
            note = _WITHOUT_ANIMALS if any(status.real_start for status in workspace.statuses) else None

            def work(_: Progress) -> str | None:
                write_scene(path, scene)
                return note

            self._write(path, work, reopens=True)

        workspace.loader.ask(request, saves=True)

    def save_lesson(self, path: str) -> None:
        if lesson := self.workspace.display.lesson:
            self._write(path, lambda _: write_scene(path, lesson.scene), reopens=True)

    def save_worksheet(self, path: str, key: bool = False) -> None:
        from ..exports.worksheet import write_worksheet  # Matplotlib is slow to import.

        if lesson := self.workspace.display.lesson:
            self._write(path, partial(self._photographing, partial(write_worksheet, path, lesson, key)))

    def _photographing(self, work: Callable[..., None], progress: Progress) -> None:
        """Call `work(photograph, progress)` in a job. The canvas takes the pictures, on the window's thread."""
        share = 0.0

        def note(done: float) -> None:
            nonlocal share
            progress(share := done)

        work(lambda *shots: wait_for(self.canvas.photograph(*shots), progress, share), note)

    def save_recording(self, path: str) -> None:
        def work(sides: list[Side], progress: Progress) -> None:
            if len(sides) > 1:
                write_comparison(path, [(side.source, side.offset) for side in sides], progress)
            else:
                write_source(path, sides[0].source, progress)

        self._write_from_sides(path, work, reopens=True)

    def save_measures(self, path: str) -> None:
        def work(source: Source, progress: Progress) -> None:
            with source.provenance.adding(border=options.border).beside(path):
                write_measures(path, source.all_frames, options, progress)

        options = Options(self.workspace.view.border, self.workspace.view.order)
        self._write_from_source(path, work)

    def save_tracks(self, path: str) -> None:
        self._write_from_source(path, lambda source, progress: export_tracks(path, source, progress))

    def ask_chart(self, chart: Chart | None) -> None:
        if chart:
            about = self._about(self.workspace.statuses)  # The flock flies on while the dialog is open.
            self.ask_save("Save the plot", _PICTURES, lambda path: self.save_chart(path, chart, about))

    def _about(self, statuses: Iterable[Status]) -> Provenance:
        """What a saved figure shows, so that it still means something on its own."""
        sides = [
            status.source.provenance.adding(f"at {status.frame.time:.1f} s", step=status.frame.step)
            for status in statuses
        ]
        view = self.workspace.view
        return Provenance.of_sides(*sides).adding(border=view.border, order=view.order)

    def save_chart(self, path: str, chart: Chart, about: Provenance | None = None) -> None:
        from flockcore.figures.charts import figure_of  # Matplotlib is slow to import.

        shown = about or self._about(self.workspace.statuses)
        self._write(path, lambda _: figure_of([chart]).captioned(shown).save(path))

    def ask_map(self) -> None:
        self.ask_save("Save the map", _PICTURES, self.save_map)

    def save_map(self, path: str) -> None:
        from ..exports.map_figure import map_figure

        if (status := self.workspace.status) and (readout := self.workspace.readout(status)):
            about, bins = self._about([status]), self.workspace.settings.map_bins
            self._write(path, lambda _: map_figure(readout.neighbour_map, bins).captioned(about).save(path))

    def ask_film(self) -> None:
        if self.workspace.status is None:
            return
        if replay := self.workspace.replays.current:
            self.workspace.time.play(False)  # or it would end while the dialog is open
        dialog = FilmDialog(self.workspace.status, replay, self.window)

        def chosen() -> None:
            size = dialog.across.value(), dialog.down.value()
            start, end = dialog.start.value(), dialog.end.value()
            kind = {dialog.kind.currentData(): dialog.kind.currentText()}
            self.ask_save("Save as", kind, lambda path: self.save_film(path, size, start, end))

        self._show(dialog, chosen)

    def save_film(self, path: str, size: tuple[int, int], start: float, end: float) -> None:
        """Film what is on screen: the usual view, or a replay at its slow speed."""
        canvas, replay = self.canvas, self.workspace.replays.current
        look = replace(canvas.look(), large=False)
        film = Film(Path(path), size, start, end, look, copy(canvas.camera))
        if replay:
            shown = canvas.split.camera_in_use  # It is the usual one until the replay has been drawn.
            camera = None if shown is canvas.camera else copy(shown)
            speed = self.workspace.time.speed or replay.speed
            film = replace(film, camera=camera, replay=replay, speed=speed)

        def work(sides: list[Side], progress: Progress) -> None:
            self._photographing(partial(make_film, sides, film), progress)

        self._write_from_sides(path, work)
