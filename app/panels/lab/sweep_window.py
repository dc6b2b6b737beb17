"""The sweep's window. A click on a point loads its values into the live flock."""

import math
from functools import partial
from typing import Any

import numpy as np
from PyQt6.QtCore import QPointF

from flockcore.base.errors import UserError
from flockcore.base.parameters import Parameter, value_text
from flockcore.experiments.sweep_measures import RUN_MEASURES, RunMeasure, usual_measure
from flockcore.experiments.sweeping import Sweep, sweep, sweepable
from flockcore.measures.catalogue import MEASURES, Measure
from flockcore.models import MODELS
from flockcore.scenes.scene import ReadySweep, Scene

from ...playback.rule_versions import added_sliders
from ..kit.widgets import Choice
from .form import Form
from .scene_window import SceneWindow
from .window import CSV_KINDS, Experiment

POINTS, OWN_RULE_SEEDS = 9, 3
_VALUES_TIP = "FIRST:LAST:COUNT for evenly spaced values, as in 0.2:2:10, or a list with commas."


def _usual_values(parameter: Parameter) -> str:
    if not parameter.is_number:
        return ", ".join(parameter.choices or ("off", "on"))
    low, high = parameter.slider or parameter.bounds
    return f"{low:g}:{math.floor(high * 1000) / 1000:g}:{POINTS}"


class _Axis:
    def __init__(self, form: Form, label: str, tip: str, optional: bool) -> None:
        self.name, self.values = form.choice(label, tip, {}), form.text("Values", _VALUES_TIP)
        self._hint = form.note("first:last:count, or a list with commas", "note")
        self._form, self._optional, self._declared = form, optional, dict[str, Parameter]()
        self.name.currentIndexChanged.connect(self._suggest)

    def offer(self, model: str, edited: bool) -> None:
        """List a model's parameters. After an edit of the same rule, the chosen one and its values are kept."""
        self._declared = declared = sweepable(model)
        labels = {name: f"{each.label} {each.symbol}".strip() for name, each in declared.items()}
        tips = {name: each.help for name, each in declared.items()}
        chosen, typed = self.name.currentData(), self.values.text()
        self.name.fill({None: "nothing"} | labels if self._optional else labels, tips)
        if edited and chosen in declared:
            self.name.select(chosen)
            self.values.setText(typed)

    def _suggest(self) -> None:
        parameter = self._declared.get(self.name.currentData())
        self.values.setText(_usual_values(parameter) if parameter else "")
        self._form.show_row(self.values, parameter is not None)
        self._form.show_row(self._hint, bool(parameter and parameter.is_number))


class SweepWindow(SceneWindow):
    title, file_stem = "Sweep", "sweep"
    purpose = "Measure the live flock's set-up over a range of one or two parameters."

    def build(self) -> None:
        super().build()
        form = self.form
        measures: dict[str, Measure | RunMeasure] = {**MEASURES, **RUN_MEASURES}
        self._model, self._birds_followed, self._points = "", 0, list[dict[str, Any]]()
        self.axes = (
            _Axis(form, "Vary", "The parameter along the bottom of the plot.", optional=False),
            _Axis(form, "And", "A second parameter makes a heat map.", optional=True),
        )
        titles = {name: each.title for name, each in measures.items()}
        tips = {name: each.help for name, each in measures.items()}
        self.measure = form.choice("Measure", "What to measure in each run.", titles, tips)
        self.at = form.number("Read at", "For a curve: the neighbour's rank, or the distance.", 2, 0, 1e6)
        self.measure.currentIndexChanged.connect(self._measure_changed)
        self._measure_changed()
        form.options(sweep, "seeds")
        self._usual_seeds = form.controls["seeds"].value()
        self.birds = form.whole("Birds", "Birds in each run, unless that is varied. Fewer are faster.", 2, 2)
        form.options(sweep, "warm_up", "steps")

        self.point = Choice("A point of the sweep; or click one on the plot.", {})
        self.point.setAccessibleName("Point")
        self.point.currentIndexChanged.connect(self._mark)
        self.actions_row.addWidget(self.point, 4)
        self.load_button = self.add_use("Load", "Give the live flock this point's values.", self._load_point)
        self.add_saver("Save runs…", "Save each run's value and seed as CSV.", CSV_KINDS, Sweep.write_runs)
        self.plots.setToolTip("Click a point to load its values into the live flock.")
        self.plots.clicked.connect(self._clicked)

    def _measure_changed(self) -> None:
        measure = MEASURES.get(self.measure.currentData())
        self.form.show_row(self.at, bool(measure and measure.across))
        self.at.setDecimals(2 if measure and measure.across == "distance" else 0)
        self.at.setSingleStep(0.05 if self.at.decimals() else 1)

    def follow(self, scene: Scene) -> None:
        super().follow(scene)
        rule = scene.rule()
        # A user's rule is several times slower than a compiled one: with a flock of thousands it would take an hour.
        own = scene.model not in MODELS
        if (n := min(rule.n, rule.default_n) if own else rule.n) != self._birds_followed:
            self._birds_followed = n
            self.birds.setValue(n)
        if scene.model == self._model:
            return
        before, self._model = self._model, scene.model
        edited = own and before.partition("@")[:2] == scene.model.partition("@")[:2]
        for axis in self.axes:
            axis.offer(scene.model, edited)
        known = added_sliders(before) if edited else []
        if new := [name for name in added_sliders(scene.model) if name not in known]:
            self.axes[0].name.select(new[-1])
        if own != (bool(before) and before not in MODELS):
            self.form.controls["seeds"].setValue(OWN_RULE_SEEDS if own else self._usual_seeds)
        if not edited:
            self.measure.select("polarisation" if own else usual_measure(rule.space))

    def fill_in(self, ready: ReadySweep) -> None:
        self.catch_up()
        first, second = self.axes
        if self.job is None and first.name.findData(ready.vary) >= 0:  # The user may have switched rule.
            first.name.select(ready.vary)
            first.values.setText(ready.values)
            second.name.setCurrentIndex(0)
            self.measure.select(ready.measure)

    def experiment(self) -> Experiment:
        scene = self.workspace.current_scene()
        chosen = [(name, axis.values.text()) for axis in self.axes if (name := axis.name.currentData())]
        if len(vary := dict(chosen)) < len(chosen):
            raise UserError("the two parameters to vary must differ")
        measure = self.measure.currentData() + ("" if self.at.isHidden() else f":{self.at.value():g}")
        return partial(sweep, scene, vary, measure, settings={"n": self.birds.value()})

    def presented(self, result: Sweep | None) -> None:
        if (points := result.points if result else []) != self._points:
            self._points = points
            self.point.clear()
            self.point.addItems(
                ", ".join(f"{name} = {value_text(value)}" for name, value in point.items())
                for point in points
            )
        self.point.setEnabled(bool(points))
        self._mark()

    def _mark(self) -> None:
        if self.shown and (index := self.point.currentIndex()) >= 0:
            x, *others = self.found.places()[index]
            y = others[0] if others else self.shown.charts[0].series[0].y[index]
            self.plots.panels[0].mark([(x, y)] if math.isfinite(y) else [])

    def _clicked(self, place: QPointF) -> None:
        if self.found:
            places, x, y = np.array(self.found.places()), place.x(), place.y()
            self.point.setCurrentIndex(int(np.abs(places - (x, y)[: places.shape[1]]).sum(axis=1).argmin()))
            self._load_point(self.found)

    def _load_point(self, found: Sweep) -> None:
        # The rest of the set-up comes too, since the live flock may have changed since the sweep began.
        scene, declared = found.scene, sweepable(found.scene.model)
        held = {name: value for name, value in scene.parameters.items() if not declared[name].restart}
        self.load(scene.model, held | self._points[self.point.currentIndex()], self.point.currentText())
