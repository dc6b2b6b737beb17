"""The genetic algorithm's window."""

from functools import partial
from typing import Any

from flockcore.experiments.optimising import (
    GENERATIONS,
    POPULATION,
    RETESTS,
    RUNS,
    WEIGHTS,
    Optimisation,
    optimise,
)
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
        self.counts = {
            "generations": form.whole(
                "Generations", "How many generations follow the start.", GENERATIONS, 0
            ),
            "population": form.whole("Population", "Sets of weights in a generation.", POPULATION, 2),
            "runs": form.whole("Flights", "Flights whose mean γ scores a set of weights.", RUNS),
            "retests": form.whole("Retests", "Flights of the winner on fresh seeds.", RETESTS),
            "seed": form.whole("Seed", "The same seed gives the same search.", 1, 0),
        }
        self.no_collisions = form.switch("No collisions", "Reject weights under which two birds touch.", True)
        self.no_break_up = form.switch("No break-up", "Reject weights under which a bird strays far.", True)
        self.apply_button = button("Apply to the flock", "Give the live flock the best weights.", self._apply)
        self.actions_row.addWidget(self.apply_button)

    def experiment(self) -> Experiment:
        counts: dict[str, Any] = {name: box.value() for name, box in self.counts.items()}
        return partial(
            optimise,
            self.model.currentData(),
            settings={"n": self.birds.value()},
            allow_collisions=not self.no_collisions.isChecked(),
            allow_break_up=not self.no_break_up.isChecked(),
            **counts,
        )

    def presented(self, result: Optimisation | None) -> None:
        self._found = result
        self.apply_button.setEnabled(result is not None)

    def _apply(self) -> None:
        if self._found:
            self.load(self._found.model, dict(self._found.weights), "these weights")
