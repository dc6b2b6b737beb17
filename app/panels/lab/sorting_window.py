"""The window that maps where birds with different weights sit."""

from functools import partial

from flockcore.experiments.sorting import USUAL_SPREAD, Sorting, weight_sorting
from flockcore.scenes.scene import Scene

from ..kit.widgets import button
from .scene_fields import SceneFields, flock_text
from .window import Experiment, LabWindow


class SortingWindow(LabWindow):
    title, file_stem = "Birds that differ", "sorting"
    purpose = (
        "Give each bird weights of its own, and see whether the cohesive ones end up inside or in front."
    )

    def build(self) -> None:
        form, self._spread_followed = self.form, 0.0
        self.flock = form.note()
        tip = "The standard deviation of each weight among the birds, as a share of its mean."
        self.spread = form.number("Weight spread", tip, USUAL_SPREAD, 0.01, 10.0)
        form.options(weight_sorting, "seeds")
        self.timing = SceneFields(form, weight_sorting)
        tip = "Give the live flock this spread. Colour by a weight to watch the birds sort themselves."
        self.apply_button = button("Apply to the flock", tip, self._apply)
        self.actions_row.addWidget(self.apply_button)

    def follow(self, scene: Scene) -> None:
        self.flock.setText(flock_text(scene))
        self.timing.follow(scene, self.host.statuses)
        if (spread := scene.rule().values.get("weight_spread")) and spread != self._spread_followed:
            self._spread_followed = spread
            self.spread.setValue(spread)

    def experiment(self) -> Experiment:
        scene = self.host.current_scene()
        settings = {"weight_spread": self.spread.value()} if "weight_spread" in scene.rule().values else {}
        return partial(weight_sorting, scene, settings=settings)

    def presented(self, result: Sorting | None) -> None:
        self._found = result
        self.apply_button.setEnabled(result is not None)

    def _apply(self) -> None:
        if self._found:
            spread = self._found.scene.rule().values["weight_spread"]
            self.load(self._found.scene.model, {"weight_spread": spread}, f"a weight spread of {spread:g}")
