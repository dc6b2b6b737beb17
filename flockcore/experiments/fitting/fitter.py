"""A fit from start to end: the search, the choice among its finalists, the probes, and the test on fresh seeds."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.checks import LARGEST_SEED, whole_number
from ...base.errors import UserError
from ...base.files import PathLike, Progress, no_progress
from ...base.parameters import Values
from ...flights.opening import open_file
from ...flights.playback import Playback
from ...flights.source import Source
from ...scenes.scene import Scene
from ...tracks import Tracks
from ..estimates import numbers
from ..runner.trials import Bench, Outcome, Trial, part, run_trials, some_bench
from ..scene_runs import essentials, resolved
from .axes import Axis, axes_of
from .freedom import freedoms
from .goals import misfit, offsets
from .outcome import STAGES, Fit
from .search import FitSearch
from .targets import STARLINGS, Animals, Starlings, Target

POPULATION = 10
# The search ends early once the best candidate has matched every row in so many generations running.
SATISFIED = 4


class Effort(NamedTuple):
    generations: int
    runs: int  # for each candidate
    probes: int  # for each finalist, and for each parameter halved or doubled
    retests: int


# A large flock is dear to fly, and its own birds average out much of the noise.
SMALL_FLOCK, LARGE_FROM, LARGE_FLOCK = Effort(24, 2, 6, 12), 500, Effort(9, 1, 1, 3)
# The shares of the progress bar: measuring the target, the search, the finalists, the probes and the retest.
_READING, _SEARCHED, _CHOSEN, _PROBED = 0.01, 0.72, 0.78, 0.91


class _Flier:
    """Flies candidates. Those of one call share their seeds, and no later call uses those seeds again."""

    def __init__(self, bench: Bench, target: Target, axes: list[Axis], first_seed: int) -> None:
        self._bench, self._target, self.axes = bench, target, axes
        self.seeds = range(first_seed, first_seed)

    def values(self, place: Floats) -> dict[str, float]:
        return {
            axis.parameter.name: axis.value(at) for axis, at in zip(self.axes, place.tolist(), strict=True)
        }

    def fly(
        self, candidates: Sequence[Values], runs: int, progress: Progress, thorough: bool = False
    ) -> list[list[Outcome]]:
        """Each candidate's flights; none for values that do not go together."""
        self.seeds, planned = range(self.seeds.stop, self.seeds.stop + runs), list[list[Trial]]()
        for values in candidates:
            try:
                table = essentials(self._target.scene, values)
            except UserError:
                planned.append([])
            else:
                planned.append([self._target.trial(table, seed, thorough) for seed in self.seeds])
        outcomes = iter(run_trials(self._bench, [trial for each in planned for trial in each], progress))
        return [[next(outcomes) for _ in each] for each in planned]

    def offsets(
        self, places: Sequence[Floats], runs: int, progress: Progress, thorough: bool = False
    ) -> list[Floats | None]:
        flown = self.fly([self.values(place) for place in places], runs, progress, thorough)
        return [offsets(self._target.goals, each) if each else None for each in flown]


def _misfits(found: Sequence[Floats | None]) -> list[float]:
    return [math.inf if each is None else misfit(each) for each in found]


def _freedom(
    flier: _Flier, place: Floats, tolerances: Floats, runs: int, progress: Progress
) -> dict[str, str]:
    probes = [
        (axis.parameter.name, moved)
        for axis, direction in zip(flier.axes, np.eye(len(place)), strict=True)
        for moved in (place - math.log(2) * direction, place + math.log(2) * direction)
        if flier.values(moved) != flier.values(place)
    ]
    centre, *found = flier.offsets([place, *(moved for _, moved in probes)], runs, progress)
    moves: dict[str, list[Floats]] = {name: [] for name in flier.values(place)}
    for (name, _), each in zip(probes, found, strict=True):
        if each is not None and centre is not None:
            moves[name].append((each - centre) / tolerances)
    return freedoms(moves)


def _target(
    to: PathLike | Tracks | Source, scene: Scene, first_step: int | None, progress: Progress
) -> Target:
    if to == STARLINGS:
        if first_step is not None:
            raise UserError("the starlings' scorecard has no steps to skip: first_step is for a file")
        return Starlings(scene)
    if isinstance(to, Tracks):
        to = Playback(to, "the tracks", lambda _: progress(0.0))
    elif not isinstance(to, Source):
        to = open_file(str(to), {}, lambda _: progress(0.0))
    return Animals(to, scene, first_step, progress)


def fit(
    scene: Scene | PathLike,
    to: PathLike | Tracks | Source = STARLINGS,
    *,
    vary: Iterable[str] | str | None = None,
    seed: int = 1,
    generations: int | None = None,
    retests: int | None = None,
    settings: Values | None = None,
    steps: int | None = None,
    first_step: int | None = None,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Fit], None] | None = None,
) -> Fit:
    """Find the parameters with which a scene measures most like a target, and test them on fresh seeds.

    `scene` is a model's name or a TOML file. `to` is "starlings", a file of tracks or a recording, or what
    `read_tracks` returns; it is measured from `first_step` on. `vary` names the parameters to change, by default
    all the numbers in use but the alignment. `settings` holds parameters, or starts those that `vary` names.
    """
    scene, seed = resolved(scene, settings, steps=steps), whole_number("seed", seed, 0, LARGEST_SEED)
    axes_of(scene.rule(), vary := vary if vary is None or isinstance(vary, str) else list(vary))
    target = _target(to, scene, first_step, part(progress, 0.0, _READING))
    rule, goals = target.scene.rule(), target.goals
    axes, effort = axes_of(rule, vary, settings or {}), LARGE_FLOCK if rule.n >= LARGE_FROM else SMALL_FLOCK
    rounds = whole_number("generations", effort.generations if generations is None else generations, 1, 1000)
    retests = whole_number("retests", effort.retests if retests is None else retests, 2, 1000)
    random, tolerances = np.random.default_rng(seed), numbers(goal.tolerance for goal in goals)

    with some_bench(bench) as ready:
        flier = _Flier(ready, target, axes, int(random.integers(2**31)))
        search, history, streak = FitSearch(len(axes), POPULATION, random), list[list[float]](), 0
        size = (_SEARCHED - _READING) / rounds
        while len(history) < rounds and streak < SATISFIED:
            found = flier.offsets(
                search.ask(), effort.runs, part(progress, _READING + size * len(history), size)
            )
            search.tell(found)
            history.append(_misfits(found))
            best = found[int(np.argmin(history[-1]))]
            streak = streak + 1 if best is not None and (np.abs(best) <= tolerances).all() else 0
            result = Fit(
                target.title, goals, target.notes, target.scene, seed, flier.values(search.centre), [*history]
            )
            if watch:
                watch(result)

        # The start is a finalist too, so a scene that cannot be bettered stays as it is.
        hopefuls = (np.zeros(len(axes)), search.centre, search.guess(), search.best())
        finalists = [place for place in hopefuls if place is not None]
        judged = flier.offsets(finalists, effort.probes, part(progress, _SEARCHED, _CHOSEN - _SEARCHED), True)
        place = finalists[int(np.argmin(_misfits(judged)))]
        freedom = _freedom(
            flier, place, tolerances, effort.probes, part(progress, _CHOSEN, _PROBED - _CHOSEN)
        )
        flights = flier.fly([{}, flier.values(place)], retests, part(progress, _PROBED, 1 - _PROBED), True)
    return replace(
        result,
        parameters=flier.values(place),
        fresh_seeds=flier.seeds,
        flights=dict(zip(STAGES, flights, strict=True)),
        freedom=freedom,
    )
