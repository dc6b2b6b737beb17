"""Composes a shot from a frame: where the camera is, how the birds look, and what is laid over them."""

import math
from dataclasses import replace

import numpy as np

from flockcore.base.arrays import Floats, lengths
from flockcore.base.frame import Frame
from flockcore.flights.inspection import Inspection
from flockcore.flights.source import Source
from flockcore.models.provocations import dive_in, provoked_birds

from ..desktop.theme import Theme, rgb
from ..playback.provoking import Aim
from . import provoked, strokes, viewpoints
from .camera import Camera, Lens
from .colouring import Colourist, by_delay, fluctuations
from .flock_path import FlockPath
from .habitats import ANIMALS, habitat
from .moment import Look, Moment
from .overlays.overlay import Overlay
from .placed_flock import TRAIL_GAP, PlacedFlock
from .shot import BIRD, STROKE, DrawnBirds, Shot

# In spacings. A starling is nearer 0.3; a little more reads better from the back of a room.
WINGSPAN, HAWK_WINGSPAN = 0.46, 1.9
# Red stands out among dark birds on the sky. Among coloured ones, provoked birds take the colour of the text.
PROVOKED_RED = "#d4142e"


class ShotComposer:
    """One composer follows one flock; the camera's angles outlive it if the same camera is passed on."""

    def __init__(self, frame: Frame, camera: Camera | None = None, source: Source | None = None) -> None:
        """Without a source there is no past to show: no path, and no rate of turning."""
        self.placed, self.camera = PlacedFlock(frame, source), camera or Camera()
        self.camera.radius = math.nan
        self._colourist = Colourist(source)
        self._path, self._watcher = source and FlockPath(source), viewpoints.Watcher()
        self._viewpoint = "follow"
        self._lens: Lens | None = None
        self._middle = np.zeros(3)  # of what is framed, from the followed birds
        self._follower = viewpoints.Follower()
        self.overlay = Overlay()
        self._ridden: tuple[int | None, float] = (None, 0.0)
        self.swing = 0.0  # how far the camera should turn to keep up with the bird that it rides

    def bird_at(self, x: float, y: float, reach: float) -> int | None:
        """The bird drawn nearest to a pixel, if one is within reach."""
        if self._lens is None or not len(self.placed.places):
            return None
        pixels, depth = self._lens.project(self.placed.places)
        size = WINGSPAN / 2 * self._lens.focal / np.maximum(depth, 1e-6)
        misses = np.where(depth > WINGSPAN, lengths(pixels - (x, y)) - size, np.inf)
        return int(self.placed.ids[misses.argmin()]) if misses.min() <= reach else None

    def aim(self, kind: str, pixel: tuple[float, float] | None) -> Aim:
        """How to provoke the flock at a pixel, or wherever suits it."""
        return provoked.aim(kind, self.placed, self._lens, pixel) if self._lens else Aim()

    def card_at(self, x: float, y: float) -> str | None:
        """The name of the card that lies over a pixel."""
        return self.overlay.card_at(x, y)

    @property
    def riding(self) -> bool:
        return self._ridden[0] is not None

    def follow(self, moment: Moment, look: Look, elapsed: float) -> float:
        """Move the birds to a moment, and give the radius that the camera should frame."""
        placed, stage, space, viewpoint = self.placed, moment.stage, moment.frame.space, str(look.view.camera)
        placed.every_group = viewpoint == "whole" and moment.picked is None and not stage
        placed.boxed = placed.every_group and space.side is not None
        placed.show(moment.frame, moment.lead, elapsed, moment.picked)
        picked = placed.index_of(moment.picked)
        radius = self._ride(picked, moment.inside, elapsed)
        no_ground = space.dimensions == 2 and viewpoint == "ground"
        if stage and stage.space == space:
            viewpoint, radius = "still", viewpoints.replay_radius(stage)
        elif picked is not None or stage or no_ground or not (self._path or viewpoint == "whole"):
            viewpoint = "follow"
        if self._path and viewpoint in ("still", "ground", "above"):
            self._path.follow(placed, moment.lead)
            if viewpoint == "above":
                radius = max(viewpoints.overhead_radius(placed, self._path), radius)
        if placed.boxed:
            middle, radius = viewpoints.whole_box(space)
            placed.centre_on(placed.box_corner() + middle)
        else:
            middle = placed.framed.middle if picked is None else np.zeros(3)
            share = 1.0 if self._lens is None else -math.expm1(-elapsed / 0.7)
            self._middle += (middle - self._middle) * share
            placed.centre_on(self._middle)
        if viewpoint != self._viewpoint:
            self._viewpoint = viewpoint
            self.camera.hurry()
        placed.trail_gap = TRAIL_GAP * (1.7 if stage else 1.0)
        return radius

    def shoot(self, moment: Moment, look: Look, size: tuple[int, int], elapsed: float) -> Shot:
        """Follow, frame and compose in one call, for a flock that does not share its camera."""
        self.camera.fit(self.follow(moment, look, elapsed), elapsed)
        self.camera.yaw += self.swing
        return self.compose(moment, look, size, elapsed)

    def compose(self, moment: Moment, look: Look, size: tuple[int, int], elapsed: float) -> Shot:
        if stage := moment.stage:
            colour = "turning" if stage.event and stage.event.kind == "turn" else look.view.colour
            shown = {"colour": colour, "trails": True, "arrows": False, "zoom": 1.0}
            look = replace(look, view=look.view.model_copy(update=shown), show_map=False)
        placed, view, inside = self.placed, look.view, moment.inside
        theme = habitat(look.theme, view.animal)
        flat, picked = moment.frame.space.dimensions == 2, placed.index_of(moment.picked)
        shift, room = self.overlay.framing(moment, look, size, picked is not None, placed.boxed, elapsed)
        usual = self.camera.lens(size, flat, room * (view.zoom if picked is None else 1.0), shift)
        lens = self._lens = self._from_viewpoint(usual, moment, elapsed)

        colours, legend = (
            by_delay(stage, placed, theme)
            if stage and stage.wave
            else self._colourist.paint(view.colour, placed, lens, theme, elapsed)
        )
        dim = colours is not None or picked is not None or view.arrows
        if colours is None:
            colours = np.broadcast_to(rgb(theme.text if dim or flat else theme.bird), placed.places.shape)
        lines = [np.empty(0, STROKE), *strokes.walls(placed, theme)]
        if self._path and self._viewpoint in ("above", "still"):
            lines += self._path.strokes(placed, theme)
        if view.trails:
            lines += strokes.trails(placed, colours)
        if view.arrows:
            lines += strokes.fluctuation_arrows(placed, fluctuations(placed), colours, lens)
        if inside:
            lines.append(strokes.neighbour_lines(placed, inside, theme, view.pull))
            lines += strokes.zones(placed, inside, lens, theme)
        birds = [self._flock(colours, moment, look, picked, dim), *self._hawks(theme, dim)]
        if pillar := provoked.placed_pillar(placed):
            lines += provoked.pillar_strokes(pillar, placed, lens, theme, look.scale, dim)
            hidden = provoked.behind_pillar(pillar, placed, lens, placed.places)
            birds[0].rows["a_colour"][hidden, 3] = 0.0
        on_top = strokes.pulls(placed, inside, lens, theme, view.pull) if inside else lines[0]
        if stage and stage.wave and (first := placed.index_of(stage.wave.origin)) is not None:
            radius = max(0.65 * WINGSPAN, 11 * look.scale * lens.distance / lens.focal)
            on_top = strokes.ring(placed.places[first], radius, lens, theme.warning)
            birds[0].rows["a_colour"][first] = _marked(theme.warning)
        cards = self.overlay.lay_out(moment, look, lens, legend, picked is not None)
        # No arrows point to birds outside the picture if the user has zoomed in on purpose.
        if picked is None and self.camera.zoom < 1.1 and view.zoom < 2:
            cards += self.overlay.pointers(placed.places, lens, look)
        return Shot(
            lens=lens,
            theme=theme,
            scale=look.scale,
            time=placed.time,
            travel=placed.ground_position,
            radius=self.camera.radius,
            dim=dim,
            flat=flat,
            birds=birds,
            strokes=np.concatenate(lines),
            cards=cards,
            pulls=on_top,
            habitat=view.animal,
            riding=picked is not None,
        )

    def _from_viewpoint(self, usual: Lens, moment: Moment, elapsed: float) -> Lens:
        placed, camera, path = self.placed, self.camera, self._path
        if placed.boxed:
            return usual
        if self._viewpoint in ("follow", "whole") or not path:
            return self._follower.lens(usual, placed, self.riding or bool(moment.stage), elapsed)
        if moment.stage:
            return viewpoints.standing_still(usual, camera, placed, moment.stage, path.times[0])
        if self._viewpoint == "ground":
            return self._watcher.lens(usual, camera, placed, path)
        return viewpoints.overhead(usual, camera, placed, path)

    def _ride(self, picked: int | None, inside: Inspection | None, elapsed: float) -> float:
        """Set `swing` for the picked bird, and give the radius to frame: its neighbourhood, or else the flock."""
        placed, radius, bearing, self.swing = self.placed, self.placed.framed.radius, 0.0, 0.0
        rider = None if picked is None else int(placed.ids[picked])
        if rider != self._ridden[0]:
            self.camera.hurry()
        if picked is not None:
            reaches = [zone.radius / placed.frame.space.spacing for zone in inside.zones] if inside else []
            if inside and len(inside.neighbours):
                distances = lengths(strokes.neighbour_offsets(placed, inside))
                reaches.append(1.3 * float(np.quantile(distances, 0.8)))
            radius = 0.88 * max([2.5, *reaches])
            # The camera swings with the bird, but lazily, or it would share every twitch.
            bearing = math.atan2(placed.headings[picked, 1], placed.headings[picked, 0])
            if rider == self._ridden[0]:
                self.swing = math.remainder(bearing - self._ridden[1], math.tau) * -math.expm1(-elapsed / 1.5)
                bearing = self._ridden[1] + self.swing
            else:  # It first goes round to the bird's side, since pulls along the line of sight have no length.
                bearing -= math.remainder(bearing - math.pi / 2 - self.camera.yaw, math.pi)
        self._ridden = rider, bearing
        return radius

    def _flock(
        self, colours: Floats, moment: Moment, look: Look, picked: int | None, dim: bool
    ) -> DrawnBirds:
        placed, ids, inside = self.placed, self.placed.ids, moment.inside
        rows, own = np.empty(len(ids), BIRD), ids * 0.61803398875
        solid = 0.12 if inside else 0.55 if look.view.arrows else 1.0
        columns = *placed.places.T, own - np.floor(own), *placed.headings.T, placed.banks, *colours.T, solid
        for column, values in zip(rows.view(np.float32).reshape(-1, 12).T, columns, strict=True):
            column[:] = values
        if len(urged := provoked_birds(placed.frame.memory)):
            rows["a_colour"][np.isin(ids, urged)] = _marked(look.theme.text if dim else PROVOKED_RED)
        if inside:
            # Hundreds of solid neighbours would hide the bird.
            crowded = min(max(20 / max(len(inside.neighbours), 1), 0.28), 0.7)
            rows["a_colour"][np.searchsorted(ids, inside.neighbours), 3] = crowded
        if picked is not None:
            rows["a_colour"][picked] = _marked(look.theme.text if inside else look.theme.warning)
        # A few birds can be drawn larger than life without hiding each other. A crowd is drawn nearer its true size.
        count, animal = max(len(rows), 1), look.view.animal
        least = min(max(60 / count ** (1 / 3), 3.0 if dim else 0.0), 14.0)
        least *= 1.25 if look.large or moment.stage else 1.0
        shrinking = min(max((count / 1000) ** (-0.06 if dim else -0.15), 0.68), 1.0)
        span, flat = WINGSPAN * ANIMALS[animal].size * shrinking, moment.frame.space.dimensions == 2
        # A bird that is one of a few, or whose colour carries meaning, must not fade as it turns edge on.
        facing = 1.0 if dim else float(np.interp(count, (500, 2000), (0.6, 0.0)))
        ink = None if dim else rgb(look.theme.text if flat else habitat(look.theme, animal).bird)
        pale = 0.0 if dim or flat else 1.0
        return DrawnBirds(rows, span, least, 1.0, pale, animal, facing, ink, as_specks=not placed.ungrouped)

    def _hawks(self, theme: Theme, dim: bool) -> list[DrawnBirds]:
        memory = self.placed.frame.memory
        hawks = [memory["hawk"]] if "hawk" in memory else []
        if dive := dive_in(memory):
            hawks.append(np.array([dive.position, dive.heading]))
        if not hawks:
            return []
        rows, (positions, headings) = np.zeros(len(hawks), BIRD), np.swapaxes(hawks, 0, 1)
        rows["a_place"][:, :3], rows["a_pose"][:, :3] = self.placed.place(positions), headings
        if dive:  # It may begin more than half a periodic box away.
            way = (dive.position - dive.spot) / self.placed.frame.space.spacing
            rows["a_place"][-1, :3] = self.placed.place(dive.spot) + way
        rows["a_colour"] = _marked(theme.warning if dim else theme.hawk)
        return [DrawnBirds(rows, HAWK_WINGSPAN, 16.0, 0.4, 0.0 if dim else 1.0)]


def _marked(colour: str) -> tuple[float, ...]:
    """The colour of a bird that is singled out. An alpha over 1 keeps it solid, and never a mere speck."""
    return *rgb(colour), 1.7
