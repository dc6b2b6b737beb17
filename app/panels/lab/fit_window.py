"""The window that fits a rule to the starlings' scorecard, or to tracked animals."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QFileDialog, QHeaderView, QSizePolicy

from flockcore.base.errors import UserError
from flockcore.base.files import Progress
from flockcore.experiments.fitting.axes import adjustable, usual_names
from flockcore.experiments.fitting.fitter import fit
from flockcore.experiments.fitting.freedom import MEANINGS
from flockcore.experiments.fitting.outcome import CHANGE_HEADINGS, TABLE_HEADINGS, Fit
from flockcore.experiments.fitting.targets import STARLINGS
from flockcore.flights.opening import open_file
from flockcore.models import MODELS
from flockcore.scenes.scene import Scene

from ...playback.side import OpenedFile
from ..kit.widgets import column, row
from .table import ResultTable
from .window import Experiment, LabWindow


class FitWindow(LabWindow):
    title, file_stem, wanted_size = "Fit", "fit", (1250, 650)
    purpose = "Find the parameters with which a rule measures most like starlings, or any tracked animals."

    def build(self) -> None:
        form = self.form
        self._files: list[OpenedFile] = []
        self._fitted_to: OpenedFile | None = None
        rules = {None: "The live flock"} | {name: kind.title for name, kind in MODELS.items()}
        self.rule = form.choice(
            "Fit", "Start from the live flock's set-up, or from a rule's defaults.", rules
        )
        tip = "To give a file's units or columns, open it in the main window first: it is then listed here."
        self.target = form.choice("To", tip, {None: "Starlings (the scorecard)"})
        form.button("Choose a file…", "Fit to tracks or to a recording.", self._choose_file)
        self.vary = form.text("Vary", "")
        self.vary.setPlaceholderText("all that are in use")
        form.options(fit, "generations", "seed")
        self.notes = form.note("", "muted")
        self.rule.currentIndexChanged.connect(self._offer_names)
        self._offer_names()

        self.rows = ResultTable("Rows", "Each measure on seeds that the search never used.", TABLE_HEADINGS)
        tip = "What the fit changed, and how far each value could move and still fit."
        self.changes = ResultTable("Parameters", tip, CHANGE_HEADINGS)
        for table in (self.rows, self.changes):
            table.setWordWrap(False)
            table.headings.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
            table.headings.setStretchLastSection(True)
        self.display.removeWidget(self.plots)
        right = column()
        for part in (self.changes, self.plots):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            right.addWidget(part, 1)
        self.display.addLayout(results := row(self.rows, right))
        results.setStretch(0, 5)
        results.setStretch(1, 3)
        tip = "Fly the fit beside the animals or, after a fit to the scorecard, beside the original scene."
        self.beside_button = self.add_use("Fly side by side", tip, self._fly_beside)
        tip = "Save the fitted scene, to open it again."
        self.add_saver("Save scene…", tip, {".toml": "Scene"}, Fit.write_scene)

    def _scene(self) -> Scene:
        model = self.rule.currentData()
        return Scene(model=model, title=MODELS[model].title) if model else self.workspace.current_scene()

    def _offer_names(self) -> None:
        tip = "The parameters to fit, with commas."
        with suppress(UserError):  # No flock is being simulated.
            usual = usual_names(rule := self._scene().rule())
            others = [name for name in adjustable(rule) if name not in usual]
            tip += f"\nUsually: {', '.join(usual)}.\nAlso: {', '.join(others)}."
        self.vary.setToolTip(tip)

    def follow(self, scene: Scene) -> None:
        self._offer_names()

    def offer(self, file: OpenedFile) -> None:
        """List a file as a target, and choose it."""
        if file not in self._files:
            self._files.append(file)
            given = ", ".join(f"{name} {value}" for name, value in file.options.items())
            self.target.addItem(Path(file.path).name + (f" ({given})" if given else ""), len(self._files) - 1)
        self.target.select(self._files.index(file))

    def _choose_file(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Tracks or a recording")[0]:
            self.offer(OpenedFile(name, {}))

    def catch_up(self) -> None:
        super().catch_up()
        for file in [status.file for status in self.workspace.statuses] if self.job is None else ():
            if file and file not in self._files:
                self.offer(file)
                try:
                    self._scene()
                except UserError:  # Only the animals are on screen.
                    self.rule.select("topological")

    def experiment(self) -> Experiment:
        scene, index = self._scene(), self.target.currentData()
        file = self._fitted_to = None if index is None else self._files[index]
        vary = self.vary.text().strip() or None

        def read_and_fit(progress: Progress, **more: Any) -> Fit:
            to = open_file(file.path, file.options, lambda _: progress(0.0)) if file else STARLINGS
            return fit(scene, to, progress=progress, vary=vary, **more)

        return read_and_fit

    def presented(self, result: Fit | None) -> None:
        self.notes.setText("\n\n".join(result.notes) if result else "")
        for cells in self.rows.fill(result.table() if result else []):
            for cell in cells if cells[-1].text() == "no" else ():
                cell.setForeground(QColor(self.workspace.theme.warning))
        for *_, freedom in self.changes.fill(result.changes() if result else []):
            if word := freedom.text():
                freedom.setToolTip(f"{word.capitalize()}: {MEANINGS[word]}.")

    def _fly_beside(self, found: Fit) -> None:
        self.workspace.open_pair(self._fitted_to or found.start, found.scene)
        self._tell("The fit flies on the right of the main window.")
