"""The scale-free test's window."""

from functools import partial

from flockcore.experiments.scaling import QUANTITIES, SEEDS, SIZES, SNAPSHOTS, scale_free
from flockcore.scenes.scene import Scene

from .scene_fields import SceneFields, flock_text
from .window import Experiment, LabWindow


class ScalingWindow(LabWindow):
    title, file_stem = "Scale-free test", "scale-free"
    purpose = "See whether the correlation length ξ grows with the flock's size L, as it does in starlings."

    def build(self) -> None:
        form = self.form
        self.flock = form.note()
        self.sizes = form.text("Birds", "Numbers of birds: a list with commas, or FIRST:LAST:COUNT.", SIZES)
        self.quantity = form.choice(
            "Correlate", "Whose fluctuations to correlate.", {name: name.capitalize() for name in QUANTITIES}
        )
        self.seeds = form.seeds(SEEDS, " of each size")
        self.snapshots = form.whole("Snapshots", "Points taken from each run.", SNAPSHOTS)
        self.timing = SceneFields(form)

    def follow(self, scene: Scene) -> None:
        self.flock.setText(flock_text(scene))
        self.timing.follow(scene, self.host.statuses)

    def experiment(self) -> Experiment:
        return partial(
            scale_free,
            self.host.current_scene(),
            self.sizes.text(),
            quantity=self.quantity.currentData(),
            seeds=self.seeds.value(),
            snapshots=self.snapshots.value(),
            **self.timing.values(),
        )
