"""The threshold ramp's window."""

from functools import partial

from flockcore.base.errors import UserError
from flockcore.experiments.ramping import SAMPLE_EVERY, threshold_ramp
from flockcore.models.mti import Mti

from .window import Experiment, LabWindow


class RampWindow(LabWindow):
    title, file_stem = "Threshold ramp", "ramp"
    purpose = "Lower MTI's threshold to 0 and raise it again, to see whether the flock returns to how it was."

    def build(self) -> None:
        form = self.form
        self.birds = form.whole("Birds", "Birds in each run.", Mti.default_n, 2)
        form.options(threshold_ramp, "top", "levels", "hold", "seeds")
        form.controls["hold"].setSingleStep(SAMPLE_EVERY)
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
        return partial(threshold_ramp, settings=settings | {"n": self.birds.value()})
