"""The base of the windows whose tools fly the live flock's set-up."""

from flockcore.flights.flight import Flight
from flockcore.scenes.scene import Scene

from .form import LARGEST
from .window import LabWindow


class SceneWindow(LabWindow):
    """Its controls `warm_up` and `steps` follow the live flock. An edit stays until the flock's own value changes."""

    _followed_timing: tuple[int, int] | None = None

    def build(self) -> None:
        self.flock = self.form.note()

    def follow(self, scene: Scene) -> None:
        rule, warm_up = scene.rule(), scene.warm_up
        self.flock.setText(f"The live flock: {rule.title}, {rule.n:,} birds")
        for status in self.workspace.statuses:
            # A switch of rule drops the scene's warm-up, but the new rule needs as many seconds to settle.
            source = status.source
            if isinstance(source, Flight) and status.frame.model == scene.model != source.scene.model:
                seconds = source.scene.warm_up / source.scene.rule().steps_per_second
                warm_up = warm_up or round(seconds * rule.steps_per_second)
        if self._followed_timing != (warm_up, scene.steps):
            self._followed_timing = warm_up, scene.steps
            self.form.controls["warm_up"].setValue(min(warm_up, LARGEST))
            self.form.controls["steps"].setValue(min(scene.steps, LARGEST))
