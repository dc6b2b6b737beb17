"""The windows of the tools that need only a form and plots."""

from functools import partial

from flockcore.base.errors import UserError
from flockcore.experiments.optimising import WEIGHTS, Optimisation, optimise
from flockcore.experiments.ramping import SAMPLE_EVERY, threshold_ramp
from flockcore.experiments.scaling import scale_free
from flockcore.experiments.sorting import USUAL_SPREAD, Sorting, weight_sorting
from flockcore.models import MODELS
from flockcore.models.mti import Mti
from flockcore.scenes.scene import Scene

from .scene_window import SceneWindow
from .window import Experiment, LabWindow


class OptimiseWindow(LabWindow):
    title, file_stem = "Optimise", "optimisation"
    purpose = "Evolve the weights that give the highest γ, by the genetic algorithm of Makiguchi and Inoue."

    def build(self) -> None:
        form, titles = self.form, {name: MODELS[name].title for name in WEIGHTS}
        tip = "Metric starts from random weights, and topological from its usual ones."
        self.model = form.choice("Rule", tip, titles)
        self.birds = form.whole("Birds", "Birds in each flight.", MODELS["metric"].default_n, 2)
        form.options(optimise, "generations", "population", "runs", "retests", "seed")
        form.options(optimise, "allow_collisions", "allow_break_up")
        self.apply_button = self.add_use(
            "Apply to the flock", "Give the live flock the best weights.", self._apply
        )

    def experiment(self) -> Experiment:
        return partial(optimise, self.model.currentData(), settings={"n": self.birds.value()})

    def _apply(self, found: Optimisation) -> None:
        self.load(found.model, dict(found.weights), "these weights")


class RampWindow(LabWindow):
    title, file_stem = "Threshold ramp", "ramp"
    purpose = "Lower MTI's threshold to 0 and raise it again, to see whether the flock returns to how it was."

    def build(self) -> None:
        form = self.form
        self.birds = form.whole("Birds", "Birds in each run.", Mti.default_n, 2)
        form.options(threshold_ramp, "top", "levels", "hold", "seeds")
        form.controls["hold"].setSingleStep(SAMPLE_EVERY)
        tip = "Take all but the threshold and the number of birds from the live flock, instead of from the paper."
        self.live = form.switch("Use the live MTI flock's settings", tip, False)

    def experiment(self) -> Experiment:
        settings = {}
        if self.live.isChecked():
            if (scene := self.workspace.current_scene()).model != Mti.name:
                raise UserError(f"the live flock flies {scene.model}, so it has no MTI settings to use")
            settings = {name: value for name, value in scene.parameters.items() if name != "threshold"}
        return partial(threshold_ramp, settings=settings | {"n": self.birds.value()})


class ScalingWindow(SceneWindow):
    title, file_stem = "Scale-free test", "scale-free"
    purpose = "See whether the correlation length ξ grows with the flock's size L, as it does in starlings."

    def build(self) -> None:
        super().build()
        self.form.options(scale_free, "sizes", "quantity", "seeds", "snapshots", "warm_up", "steps")

    def experiment(self) -> Experiment:
        return partial(scale_free, self.workspace.current_scene())


class SortingWindow(SceneWindow):
    title, file_stem = "Birds that differ", "sorting"
    purpose = "Give each bird its own weights, and see whether the cohesive ones end up inside or in front."

    def build(self) -> None:
        super().build()
        self._followed_spread = 0.0
        tip = "The standard deviation of each weight among the birds, as a share of its mean."
        self.spread = self.form.number("Weight spread", tip, USUAL_SPREAD, 0.01, 10.0)
        self.form.options(weight_sorting, "seeds", "warm_up", "steps")
        tip = "Give the live flock this spread. Colour by a weight to watch the birds sort themselves."
        self.apply_button = self.add_use("Apply to the flock", tip, self._apply)

    def follow(self, scene: Scene) -> None:
        super().follow(scene)
        if (spread := scene.rule().values.get("weight_spread")) and spread != self._followed_spread:
            self._followed_spread = spread
            self.spread.setValue(spread)

    def experiment(self) -> Experiment:
        scene = self.workspace.current_scene()
        settings = {"weight_spread": self.spread.value()} if "weight_spread" in scene.rule().values else {}
        return partial(weight_sorting, scene, settings=settings)

    def _apply(self, found: Sorting) -> None:
        self.load(found.scene.model, {"weight_spread": found.spread}, f"a weight spread of {found.spread:g}")
