"""The genetic algorithm's window."""

from functools import partial

from flockcore.experiments.optimising import WEIGHTS, Optimisation, optimise
from flockcore.models import MODELS

from ..kit.widgets import button
from .window import Experiment, LabWindow


class OptimiseWindow(LabWindow):
    title, file_stem = "Optimise", "optimisation"
    purpose = "Evolve the weights that give the highest γ, by the genetic algorithm of Makiguchi and Inoue."

    def build(self) -> None:
        form, titles = self.form, {name: MODELS[name].title for name in WEIGHTS}
        self.model = form.choice(
            "Rule", "Metric starts from random weights, and topological from its usual ones.", titles
        )
        self.birds = form.whole("Birds", "Birds in each flight.", MODELS["metric"].default_n, 2)
        form.options(optimise, "generations", "population", "runs", "retests", "seed")
        form.options(optimise, "allow_collisions", "allow_break_up")
        self.apply_button = button("Apply to the flock", "Give the live flock the best weights.", self._apply)
        self.actions_row.addWidget(self.apply_button)

    def experiment(self) -> Experiment:
        return partial(optimise, self.model.currentData(), settings={"n": self.birds.value()})

    def presented(self, result: Optimisation | None) -> None:
        self._found = result
        self.apply_button.setEnabled(result is not None)

    def _apply(self) -> None:
        if self._found:
            self.load(self._found.model, dict(self._found.weights), "these weights")
