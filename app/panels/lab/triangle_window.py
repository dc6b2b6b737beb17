"""The triangle's window. It is narrow, so that the sliders and the flock stay in sight beside it."""

from functools import partial

import numpy as np
from PyQt6.QtCore import QPoint, QTimer
from PyQt6.QtGui import QHideEvent, QShowEvent
from PyQt6.QtWidgets import QButtonGroup, QStackedWidget, QWidget

from flockcore.base.arrays import Floats
from flockcore.base.chart import FAULT_NAMES
from flockcore.base.errors import UserError
from flockcore.experiments.atlases import COLOUR_TITLES, Atlas, atlas, corner_weights, estimate_at, weights_at
from flockcore.experiments.optimising import WEIGHTS
from flockcore.experiments.weight_triangle import shares_of
from flockcore.models import MODELS
from flockcore.models.rule import Rule

from ...workspace.atlases import shipped_atlas
from ...workspace.workspace import Workspace
from ..kit.widgets import Choice, button, column, holder, label, rich, row
from .triangle_view import TriangleView
from .window import POLL_MILLISECONDS, Experiment, LabWindow, Shown


class TriangleWindow(LabWindow):
    title, file_stem, wanted_size = "Triangle of weights", "atlas", (470, 640)
    purpose = "See every choice of cohesion, alignment and separation at once, and drag the flock among them."

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        self._live: Rule | None = None  # None unless the live flock's rule has a triangle
        self._followed: object = None
        self._computed: dict[str, Atlas] = {}
        super().__init__(parent, workspace)
        self._watch = QTimer(self)
        self._watch.setInterval(POLL_MILLISECONDS)
        self._watch.timeout.connect(self._follow_flock)
        self.move(parent.mapToGlobal(QPoint(max(parent.width() - self.width() - 12, 0), 12)))

    def _lay_out(self) -> None:
        self.view, self.reading, self.holds = TriangleView(), label(), label("", "muted", wrap=True)
        self.differs = label("", "muted", wrap=True)
        self.reading.setMinimumWidth(1)
        self.view.chosen.connect(self._give)
        self.view.hovered.connect(self._read)
        self.view.held.connect(self.workspace.steering.grab)
        titles = {name: MODELS[name].title for name in WEIGHTS}
        tip = "The rule whose triangle is shown. It changes with the live flock."
        self.model = Choice(tip, titles, lambda _: self._pick())
        self.colour = Choice("What the colours show.", COLOUR_TITLES, lambda _: self.presented(self.found))
        self.model.setAccessibleName("Rule")
        self.colour.setAccessibleName("Colour by")
        choices = row(label("Rule"))
        choices.addWidget(self.model, 1)
        choices.addWidget(label("Colour by"))
        choices.addWidget(self.colour, 1)
        text = "The colours come from an atlas, for which a flock is flown at every point of the triangle."
        about = label(text, "muted", wrap=True)
        self.pages, self.page_buttons, segments = QStackedWidget(), QButtonGroup(self), row(spacing=2)
        self.page_buttons.idToggled.connect(lambda: self.pages.setCurrentIndex(self.page_buttons.checkedId()))
        for name, tip, page in (
            (
                "Triangle",
                "Every mix of the three weights, with the live flock as a red dot.",
                column(choices, self.view, self.reading),
            ),
            (
                "Share that works",
                "The share of all weights that reach each value of γ with no collision or break-up.",
                column(self.plots, self.headline, self.actions_row),
            ),
            ("Settings", "How finely to compute a new atlas.", column(about, self.holds, self.form, None)),
        ):
            segments.addWidget(segment := button(name, tip))
            segment.setObjectName("segment")
            segment.setCheckable(True)
            self.page_buttons.addButton(segment, self.pages.addWidget(holder(page)))
        self.page_buttons.buttons()[0].setChecked(True)
        self.start_button.setText("Compute for my flock")
        self.start_button.setToolTip("Measure the whole triangle with the live flock's other settings.")
        self.start_button.setDefault(False)  # type: ignore[attr-defined]
        tip = "Give the live flock the settings with which the colours were measured."
        self.match_button = button("Use the atlas's settings", tip, self._match)
        lines = self.differs, self.remark, self.problem
        work = row(self.start_button, self.match_button, self.bar, self.cancel_button)
        self.setLayout(whole := column(segments, *lines, work, margin=10))
        whole.insertWidget(1, self.pages, 1)

    def build(self) -> None:
        self.form.options(atlas, "divisions", "seeds")
        self.birds = self.form.whole(
            "Birds", "Birds in each flight. Fewer are faster.", MODELS["metric"].default_n, 2
        )

    @property
    def _live_if_shown(self) -> Rule | None:
        """The live flock's rule, if it is the one on show."""
        return self._live if self._live and self._live.name == self.model.currentData() else None

    def _follow_flock(self) -> None:
        try:
            rule = self.workspace.current_scene().rule()
        except UserError:  # Real animals have no weights.
            rule = None
        before, self._live = self._live, rule if rule and rule.name in WEIGHTS else None
        if self.view.dragging or (state := rule and (rule.name, rule.n, dict(rule.values))) == self._followed:
            return
        self._followed = state
        if self._live and self.job is None:
            if before is None or before.name != self._live.name:
                self.model.select(self._live.name)
            if before is None or before.n != self._live.n:
                self.birds.setValue(self._live.n)
        self._pick()

    def _pick(self) -> None:
        """Show the atlas that is most like the live flock: the one computed last, or the one that we ship."""
        model, live = self.model.currentData(), self._live_if_shown
        offered = [each for each in (self._computed.get(model), shipped_atlas(model)) if each]
        best = min(offered, key=lambda each: len(each.differences(live.n, live.values)) if live else 0)
        if self.job is None and best is not self.found:
            self._latest = Shown(best, best.charts(), best.headline())
            self._present(self._latest)
            self._tell()
        self._compare()

    def presented(self, result: Atlas | None) -> None:
        if result and result is not shipped_atlas(result.model):
            self._computed[result.model] = result
        self.view.show_triangle(
            result.triangle(self.colour.currentData()) if result else None, self.workspace.theme
        )
        self._compare()

    def _compare(self) -> None:
        shown, live = self.found, self._live_if_shown
        shares = shares_of(corner_weights(live.values)) if live else None
        self.view.show_dot(shares if shares is not None and np.isfinite(shares).all() else None)
        self.holds.setText(f"The colours were measured with: {shown.conditions()}." if shown else "")
        others = shown.differences(live.n, live.values) if shown and live else []
        note = "" if live else "Your flock has another rule. Click the triangle to give it this one."
        if others:
            named = "its other settings" if others[2:] else " and ".join(others)
            note = f"The colours were measured on another flock. With {named}, yours may differ."
        self.differs.setText(note)
        self.differs.setToolTip(
            rich(f"{self.holds.text()} Your flock has: {', '.join(others)}." if others else "")
        )
        self.differs.setVisible(bool(self.differs.text()))
        self.match_button.setVisible(bool(others) and self.job is None)
        self._read(None)

    def _read(self, pointed: Floats | None) -> None:
        """Say what the atlas holds under the pointer, or else under the dot."""
        shares, shown = self.view.dot if pointed is None else pointed, self.found
        if shares is None or shown is None:
            self.reading.setText("")
            return
        point = shown.point_near(shares)
        name = self.colour.currentData()
        value = estimate_at(point, name)
        faults = [words for fault, words in FAULT_NAMES.items() if point[fault]]
        place = point.get("name", "Near the dot" if pointed is None else "Near here")
        self.reading.setText(
            f"{place}: {COLOUR_TITLES[name]} {value}; it {' and '.join(faults) or 'flies safely'}."
        )

    def _give(self, shares: Floats) -> None:
        model = self.model.currentData()
        weights = weights_at(shares, (self._live_if_shown or shipped_atlas(model).rule).values)
        self.load(model, {name: min(round(value, 4), 1000.0) for name, value in weights.items()})
        self._read(None)

    def _match(self) -> None:
        if (shown := self.found) is not None:
            here = {} if self.view.dot is None else weights_at(self.view.dot, shown.rule.values)
            self.load(shown.model, {**shown.rule.values, **here, "n": shown.rule.n})

    def experiment(self) -> Experiment:
        settings = {**(self._live_if_shown.values if self._live_if_shown else {}), "n": self.birds.value()}
        self.page_buttons.buttons()[0].setChecked(True)
        return partial(atlas, self.model.currentData(), settings=settings)

    def _tell(self, remark: str = "", problem: str = "") -> None:
        super()._tell(remark, problem)
        busy = self.job is not None
        self.model.setEnabled(not busy)
        self.start_button.setVisible(not busy)
        self.bar.setVisible(busy)
        self.cancel_button.setVisible(busy)
        self._compare()
        if self.found is None and not busy and self.isVisible():  # cancelled before the first flight
            self._pick()

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self._follow_flock()
        self._pick()
        self._watch.start()

    def hideEvent(self, event: QHideEvent | None) -> None:
        self._watch.stop()
        super().hideEvent(event)
