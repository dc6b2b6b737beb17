"""The scale-free test's window."""

from functools import partial

from flockcore.experiments.scaling import scale_free
from flockcore.scenes.scene import Scene

from .scene_fields import SceneFields, flock_text
from .window import Experiment, LabWindow


class ScalingWindow(LabWindow):
    title, file_stem = "Scale-free test", "scale-free"
    purpose = "See whether the correlation length ξ grows with the flock's size L, as it does in starlings."

    def build(self) -> None:
        self.flock = self.form.note()
        self.form.options(scale_free, "sizes", "quantity", "seeds", "snapshots")
        self.timing = SceneFields(self.form, scale_free)

    def follow(self, scene: Scene) -> None:
        self.flock.setText(flock_text(scene))
        self.timing.follow(scene, self.host.statuses)

    def experiment(self) -> Experiment:
        return partial(scale_free, self.host.current_scene())
