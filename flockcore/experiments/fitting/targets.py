"""What a scene can be fitted to: the starlings' scorecard, or tracked animals."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ...base.arrays import spread_over
from ...base.checks import whole_number
from ...base.errors import UserError
from ...base.files import Progress
from ...base.frame import Frame
from ...flights.source import Source
from ...measures.running.scores import SETTLING, rigid_cloud_text
from ...measures.scorecard import INTERVAL, RIGID_CLOUD_HOLDS, ROWS, SECOND_HAND, Row
from ...models import MODELS
from ...scenes.scene import Scene
from ...scenes.scene_files import scene_from, varied
from ..estimates import estimate, numbers
from ..runner.trials import Outcome, Trial
from ..scoring import score, score_at
from .goals import Goal
from .traits import TRAITS, pace, traits_of, traits_run

STARLINGS = "starlings"
FEWEST_ANIMALS, FEWEST_FRAMES, FEWEST_SPACINGS = 20, 20, 5.0
# Frames close in time are alike, so a target's errors come from this many stretches of its record.
BLOCKS, MOST_SNAPSHOTS = 5, 100
MATCH_WITHIN = 2.0
# Kept neighbours are counted after a third of the record, but no later than the scorecard counts them,
# which is about this many spacings of a starling's flight.
LAG_SHARE, LONGEST_LAG_IN_SPACINGS = 1 / 3, 20.0
# During a search the scorecard is estimated quickly, from so many snapshots a second apart.
GLANCES = 5


class Target(ABC):
    title: str
    scene: Scene  # the scene to fit, with the target's number of animals
    goals: list[Goal]
    notes: list[str]

    @abstractmethod
    def trial(self, table: dict[str, Any], seed: int, thorough: bool) -> Trial:
        """A flight that gives a value for each goal. One that need not be thorough may be shorter."""


def scorecard_run(scene: dict[str, Any], seed: int) -> Outcome:
    return {name: row.value for name, row in score(scene_from(scene), seed=seed).rows.items()}


def glance_run(scene: dict[str, Any], seed: int) -> Outcome:
    card = score_at(scene_from(scene | {"seed": seed}), [SETTLING + second for second in range(GLANCES)])
    return {name: row.value for name, row in card.rows.items()}


def _band_goal(row: Row) -> Goal:
    """The middle of a band, give or take half its width; for an open band, the end of the row's own range."""
    low, high = row.band
    value = row.scale[0] if low is None else row.scale[1] if high is None else (low + high) / 2
    reach = max(abs(end - value) for end in row.band if end is not None)
    return Goal(row.name, row.title, value, reach, low, high, row.second_hand)


class Starlings(Target):
    title = "the starlings' scorecard"

    def __init__(self, scene: Scene) -> None:
        space, self.scene = scene.rule().space, scene
        lacking = {
            name
            for name, row in ROWS.items()
            if (row.solid and space.dimensions == 2)
            or ((row.unit or name == "touching") and space.length_unit != "m")
        }
        self.goals = [_band_goal(row) for name, row in ROWS.items() if name not in lacking]
        self.notes = [
            f"The figures marked † are {SECOND_HAND}.",
            rigid_cloud_text(len(set(RIGID_CLOUD_HOLDS) - lacking), len(self.goals)),
        ]
        if lacking:
            names = ", ".join(name for name in ROWS if name in lacking)
            self.notes.append(f"These rows need metres or three dimensions, and are left out: {names}.")

    def trial(self, table: dict[str, Any], seed: int, thorough: bool) -> Trial:
        return Trial(scorecard_run if thorough else glance_run, scene=table, seed=seed)


class Animals(Target):
    def __init__(self, source: Source, scene: Scene, first_step: int | None, progress: Progress) -> None:
        self.title, self.notes = source.title, []
        frames = self._snapshots(source, first_step)
        animals = round(float(np.median([len(frame.positions) for frame in frames])))
        if animals < FEWEST_ANIMALS:
            raise self._refusal("too small", f"it shows {animals} animals at a time", FEWEST_ANIMALS)
        self.scene = self._like(scene, animals, frames[-1].space.dimensions)
        rate = 1 / source.step_length(frames[0])
        span, speed = frames[-1].time - frames[0].time, pace(frames, rate)
        if not (path := span * speed) >= FEWEST_SPACINGS:
            found = f"its animals move {np.nan_to_num(path):.2g} neighbour spacings in all"
            raise self._refusal("too short", found, FEWEST_SPACINGS)

        space, ours = frames[-1].space, self.scene.rule().space
        same_model = frames[-1].model == scene.model
        same_lengths = same_model or space.length_unit == ours.length_unit == "m"
        in_seconds = space.time_unit == ours.time_unit == "s" and math.isclose(space.dt * rate, 1.0)
        self._in_spacings = not (same_model or (same_lengths and in_seconds))
        lag = min(LAG_SHARE * span, LONGEST_LAG_IN_SPACINGS / speed if self._in_spacings else INTERVAL)
        self._lag = float(f"{lag * speed if self._in_spacings else lag:.6g}")
        if not same_lengths:
            self.notes.append(
                "The target and the rule do not share a unit of length, so they are compared in neighbour "
                "spacings, and the spacing itself is not fitted."
            )
        self.notes.append(
            f"Kept neighbours are counted after {self._lag:.3g} {'spacings of flight' if self._in_spacings else 's'}."
        )

        seen: list[dict[str, float]] = []
        for frame in frames:
            progress(len(seen) / len(frames))
            later = source.frame_at(source.step_at(frame.time + lag))
            seen.append(traits_of(frame, later if later.time - frame.time > 0.9 * lag else None))
        wanted = [name for name in TRAITS if same_lengths or name != "nearest"]
        found_goals = {name: _trait_goal(name, [each[name] for each in seen]) for name in wanted}
        self.goals = [goal for goal in found_goals.values() if goal]
        if lacking := [name for name, goal in found_goals.items() if goal is None]:
            self.notes.append(
                f"The target has no value for these rows, which are left out: {', '.join(lacking)}."
            )

    def _refusal(self, fault: str, found: str, needed: float) -> UserError:
        return UserError(f"{self.title} is {fault} to fit: {found}, and a fit needs at least {needed:g}")

    def _snapshots(self, source: Source, first_step: int | None) -> list[Frame]:
        frames, last = source.all_frames, source.latest
        first = 0 if first_step is None else whole_number("first_step", first_step, 0, last.step)
        if last.model is None:
            frames = frames[first:]
        else:  # Before a switch of rule, a recording is in other units.
            first = max([first, *(frame.step + 1 for frame in frames if frame.space != last.space)])
            frames = [frame for frame in frames if frame.step >= first]
        if len(frames) < FEWEST_FRAMES:
            raise self._refusal("too short", f"it has {len(frames)} frames to measure", FEWEST_FRAMES)
        return [frames[index] for index in spread_over(len(frames), MOST_SNAPSHOTS)]

    def _like(self, scene: Scene, animals: int, dimensions: int) -> Scene:
        rule, values = scene.rule(), {"n": animals}
        if rule.space.dimensions != dimensions:
            if "dimensions" not in rule.values:
                able = [
                    name
                    for name, kind in MODELS.items()
                    if "dimensions" in kind.parameters() or kind.always_flat == (dimensions == 2)
                ]
                raise UserError(
                    f"{self.title} is in {dimensions}D and {scene.model} flies in {rule.space.dimensions}D, "
                    f"so their measures cannot be compared. Choose from: {', '.join(able)}"
                )
            values["dimensions"] = dimensions
        if animals != rule.n:
            self.notes.append(f"The flock has the target's {animals:,} animals.")
        return varied(scene, values)

    def trial(self, table: dict[str, Any], seed: int, thorough: bool) -> Trial:
        return Trial(traits_run, scene=table, seed=seed, lag=self._lag, lag_in_spacings=self._in_spacings)


def _trait_goal(name: str, readings: list[float]) -> Goal | None:
    values, trait = numbers(readings), TRAITS[name]
    if len(values := values[np.isfinite(values)]) < BLOCKS:
        return None
    mean = float(values.mean())
    error = estimate(block.mean() for block in np.array_split(values, BLOCKS)).error
    if not (uncertainty := max(error, trait.floor, trait.relative_floor * abs(mean))) > 0:
        return None
    reach = MATCH_WITHIN * uncertainty
    return Goal(name, trait.title, mean, uncertainty, mean - reach, mean + reach)
