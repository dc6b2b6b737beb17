"""The threshold ramp's window."""

from functools import partial

from flockcore.base.errors import UserError
from flockcore.experiments.ramping import HOLD, LEVELS, SAMPLE_EVERY, SEEDS, TOP, threshold_ramp
from flockcore.models.mti import Mti

from .window import Experiment, LabWindow


class RampWindow(LabWindow):
    title, file_stem = "Threshold ramp", "ramp"
    purpose = "Lower MTI's threshold to 0 and raise it again, to see whether the flock retraces its steps."

    def build(self) -> None:
        form = self.form
        self.birds = form.whole("Birds", "Birds in each run.", Mti.default_n, 2)
        self.top = form.number("Top (rad)", "The first and last threshold, in radians.", TOP, 0.01, 1.57)
        self.levels = form.whole("Levels", "Equal moves from the top to 0.", LEVELS)
        self.hold = form.whole(
            "Hold", f"Steps at each level, a multiple of {SAMPLE_EVERY}.", HOLD, SAMPLE_EVERY
        )
        self.hold.setSingleStep(SAMPLE_EVERY)
        self.seeds = form.seeds(SEEDS)
        self.live = form.switch(
            "Use the live MTI flock's settings",
            "Take all but the threshold and the number of birds from the live flock, instead of from the paper.",
            False,
        )

    def experiment(self) -> Experiment:
        settings = {}
        if self.live.isChecked():
            if (scene := self.host.current_scene()).model != Mti.name:
                raise UserError(f"the live flock flies {scene.model}, so it has no MTI settings to use")
            settings = {name: value for name, value in scene.parameters.items() if name != "threshold"}
        return partial(
            threshold_ramp,
            seeds=self.seeds.value(),
            top=self.top.value(),
            levels=self.levels.value(),
            hold=self.hold.value(),
            settings=settings | {"n": self.birds.value()},
        )
