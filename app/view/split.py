"""One picture of one flock, or of two side by side through one camera."""

from collections.abc import Sequence
from dataclasses import replace

from flockcore.flights.source import Source

from ..playback.replay import Stage
from .camera import Camera
from .composer import Look, Moment, ShotComposer
from .overlays.captions import Announcer
from .shot import Shot
from .viewpoints import replay_camera

GAP = 3  # nominal pixels between the sides


class SplitComposer:
    def __init__(self, camera: Camera | None = None, replayed: Stage | None = None) -> None:
        """Give `replayed` if `camera` is already showing that replay, so that it is kept as it is."""
        self.camera = camera or Camera()
        self.composers: list[ShotComposer] = []
        self._sources: list[Source | None] = []
        self._lefts = [0]
        self._announcer = Announcer()
        self.camera_in_use = self.camera  # A replay has one of its own, and leaves the usual one as it was.
        self._replayed = replayed

    def shoot(
        self,
        flocks: Sequence[tuple[Source | None, Moment]],
        look: Look,
        size: tuple[int, int],
        elapsed: float,
    ) -> list[Shot]:
        sources, moments = [source for source, _ in flocks], [moment for _, moment in flocks]
        if sources != self._sources:
            # Both begin afresh, so that equal flocks are drawn alike.
            self._sources = sources
            self.composers = [ShotComposer(moment.frame, self.camera, source) for source, moment in flocks]
        camera, composers = self._camera_for(moments), self.composers
        composers[0].placed.ungrouped = sources == [None]  # a first start's recording
        radii = [each.follow(moment, look, elapsed) for each, moment in zip(composers, moments, strict=True)]
        riders = [at for at, composer in enumerate(composers) if composer.riding]
        if riders:
            camera.yaw += composers[riders[0]].swing
        # One scale for both, in neighbour spacings: the one that shows all of the larger.
        camera.fit(max(radii[at] for at in riders or range(len(flocks))), elapsed)
        self._announcer.next_picture(elapsed, any(composer.placed.jumped for composer in composers))
        if look.captions and not self._replayed:
            moments = [replace(m, caption=self._announcer.caption(m.events, m.frame.time)) for m in moments]
        width = size[0] if len(flocks) == 1 else max((size[0] - round(GAP * look.scale)) // 2, 1)
        self._lefts, look = [0, size[0] - width][: len(flocks)], replace(look, halved=len(flocks) > 1)
        return [
            replace(composer.compose(moment, look, (width, size[1]), elapsed), left=left)
            for composer, moment, left in zip(composers, moments, self._lefts, strict=True)
        ]

    def _camera_for(self, moments: Sequence[Moment]) -> Camera:
        stage = next((moment.stage for moment in moments if moment.stage and moment.stage.event), None)
        if stage is not self._replayed:
            self._replayed = stage
            self.camera_in_use = replay_camera(stage, self.camera) if stage else self.camera
        for composer in self.composers:
            composer.camera = self.camera_in_use
        return self.camera_in_use

    def carry_on_with(self, source: Source) -> None:
        """The one flock in view goes on under another source, with no cut."""
        self._sources = [source] * len(self.composers)

    def side_at(self, x: float) -> tuple[int, float]:
        """The place of the side that a pixel is in, and the pixel's distance from that side's left edge."""
        place = len(self._lefts) - 1 if x >= self._lefts[-1] else 0
        return place, x - self._lefts[place]
