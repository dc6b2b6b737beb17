"""A fit from start to end: the search, the choice among its finalists, the probes, and the test on fresh seeds."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from ...base.arrays import Floats
from ...base.checks import MOST_STEPS
from ...base.errors import UserError
from ...base.files import PathLike, Progress, between, no_progress, part_of
from ...base.parameters import Values
from ...flights.opening import open_file
from ...flights.playback import Playback
from ...flights.source import Source
from ...models import Model
from ...scenes.library import scene_of
from ...scenes.scene import Scene
from ...tracks import Tracks
from ..estimates import numbers
from ..options import Option, Seed
from ..results import experiment
from ..runner.trials import Bench, Outcome, Trial, run_batches, some_bench
from ..scene_runs import essentials
from .axes import Axis, axes_of
from .freedom import PINNED, confirmed, freedoms
from .goals import misfit, offsets
from .outcome import STAGES, Fit
from .search import FitSearch
from .targets import STARLINGS, Animals, Starlings, Target

History = list[list[float]]  # the misfit of each candidate in each generation

POPULATION = 10
# The search ends early once the best candidate has matched every row in this many generations in a row.
SATISFIED = 4


class Effort(NamedTuple):
    generations: int
    runs: int  # for each candidate
    probes: int  # for each finalist, and for each parameter halved or doubled
    retests: int


# A large flock is slow to fly, and its many birds average out much of the noise, so it gets fewer flights.
SMALL_FLOCK, LARGE_FROM, LARGE_FLOCK = Effort(24, 2, 6, 12), 500, Effort(9, 1, 1, 3)
# Before a parameter is called pinned, this many more searches must find it, from starts up to this factor away.
MORE_SEARCHES, OTHER_STARTS = 2, 2.0
# Where on the progress bar each stage ends: measuring the target, the search, the probes and the retest.
# The rest is for the further searches, which most fits do not need.
_READING, _SEARCHED, _PROBED, _RETESTED = 0.01, 0.56, 0.65, 0.72


class _Searched(NamedTuple):
    place: Floats
    converged: bool
    matches: bool  # whether every row matched in the flights that chose it


def _misfits(found: Sequence[Floats | None]) -> list[float]:
    return [math.inf if each is None else misfit(each) for each in found]


class _Fitter:
    """Flies candidate parameters. The candidates of one call share their seeds, which no later call uses again."""

    def __init__(self, bench: Bench, target: Target, axes: list[Axis], effort: Effort, seed: int) -> None:
        self._bench, self._target, self._axes, self._effort = bench, target, axes, effort
        self._tolerances = numbers(goal.tolerance for goal in target.goals)
        self.random = np.random.default_rng(seed)
        self.seeds = range(first := int(self.random.integers(2**31)), first)  # of the last call

    def values(self, place: Floats) -> dict[str, float]:
        return {
            axis.parameter.name: axis.value(at) for axis, at in zip(self._axes, place.tolist(), strict=True)
        }

    def fly(
        self, candidates: Sequence[Values], runs: int, progress: Progress, thorough: bool
    ) -> list[list[Outcome]]:
        """Each candidate's flights. A candidate whose values cannot be combined has none."""
        self.seeds = range(self.seeds.stop, self.seeds.stop + runs)

        def trials(values: Values) -> list[Trial]:
            try:
                table = essentials(self._target.scene, values)
            except UserError:
                return []
            return [self._target.trial(table, seed, thorough) for seed in self.seeds]

        return run_batches(self._bench, [trials(values) for values in candidates], progress)

    def _offsets(
        self, places: Sequence[Floats], runs: int, progress: Progress, thorough: bool = False
    ) -> list[Floats | None]:
        flown = self.fly([self.values(place) for place in places], runs, progress, thorough)
        return [offsets(self._target.goals, each) if each else None for each in flown]

    def _matches(self, found: Floats | None) -> bool:
        return found is not None and bool((np.abs(found) <= self._tolerances).all())

    def search(
        self, start: Floats, progress: Progress, watch: Callable[[Floats, History], None] | None = None
    ) -> _Searched:
        """One search and the choice among its finalists. `watch` sees its centre and its history."""
        search, history, streak = FitSearch(POPULATION, self.random, start), History(), 0
        effort, searching = self._effort, between(progress, 0.0, 0.92)
        while len(history) < effort.generations and streak < SATISFIED:
            found = self._offsets(
                search.ask(), effort.runs, part_of(searching, len(history), effort.generations)
            )
            search.tell(found)
            history.append(_misfits(found))
            streak = streak + 1 if self._matches(found[int(np.argmin(history[-1]))]) else 0
            if watch:
                watch(search.centre, [*history])
        # The start is a finalist too, so a scene that cannot be improved stays as it is.
        finalists = [
            each for each in (start, search.centre, search.guess(), search.best()) if each is not None
        ]
        judged = self._offsets(finalists, effort.probes, between(progress, 0.92, 1.0), thorough=True)
        best = int(np.argmin(_misfits(judged)))
        converged = streak == SATISFIED or search.has_narrowed
        return _Searched(finalists[best], converged, self._matches(judged[best]))

    def freedom(self, place: Floats, progress: Progress) -> dict[str, str]:
        """How firmly the data hold each parameter, judged by halving it and doubling it."""
        probes = [
            (axis.parameter.name, moved)
            for axis, direction in zip(self._axes, np.eye(len(place)), strict=True)
            for moved in (place - math.log(2) * direction, place + math.log(2) * direction)
            if self.values(moved) != self.values(place)
        ]
        centre, *found = self._offsets(
            [place, *(moved for _, moved in probes)], self._effort.probes, progress
        )
        moves: dict[str, list[Floats]] = {name: [] for name in self.values(place)}
        for (name, _), each in zip(probes, found, strict=True):
            if each is not None and centre is not None:
                moves[name].append((each - centre) / self._tolerances)
        return freedoms(moves)


def _target(
    to: PathLike | Tracks | Source, scene: Scene, first_step: int | None, progress: Progress
) -> Target:
    to = getattr(to, "source", to)  # of what `flockview.load` returns
    if to == STARLINGS:
        if first_step is not None:
            raise UserError("the starlings' scorecard has no steps to skip: first_step is for a file")
        return Starlings(scene)
    if isinstance(to, Tracks):
        to = Playback(to, "the tracks", lambda _: progress(0.0))
    elif not isinstance(to, Source):
        to = open_file(str(to), {}, lambda _: progress(0.0))
    return Animals(to, scene, first_step, progress)


def _effort(name: str, text: str, least: int) -> Option:
    usual = f"{getattr(SMALL_FLOCK, name)}, or {getattr(LARGE_FLOCK, name)} from {LARGE_FROM} birds"
    return Option(name.capitalize(), text, (least, 1000), usual)


_STEPS = Option("Steps", "For tracks, a flight's length.", (0, MOST_STEPS), "the scene's, and at least 10 s")
_FIRST_STEP = Option("From", "Measure the target from this step.", (0, MOST_STEPS), "0")


@experiment
def fit(
    scene: Scene | Model,
    to: PathLike | Tracks | Source = STARLINGS,
    *,
    vary: Iterable[str] | str | None = None,
    seed: Seed = 1,
    generations: Annotated[int | None, _effort("generations", "The most that a search takes.", 1)] = None,
    retests: Annotated[int | None, _effort("retests", "Flights on fresh seeds.", 2)] = None,
    settings: Values | None = None,
    steps: Annotated[int | None, _STEPS] = None,
    first_step: Annotated[int | None, _FIRST_STEP] = None,
    bench: Bench | None = None,
    progress: Progress = no_progress,
    watch: Callable[[Fit], None] | None = None,
) -> Fit:
    """Find the parameters with which a scene measures most like a target, and test them on fresh seeds.

    `to` is "starlings", a file of tracks or a recording, or what `read_tracks` returns. `vary` names the
    parameters to change, by default all the numbers in use but the alignment. A parameter in `settings` is
    held at that value, or starts there if `vary` names it.

    The result has the fitted `parameters`, the misfit `before` and `after`, and `write_scene(path)`. Its JSON
    adds their `start` and errors; `score_before` and `score_after`, the mean number of rows that one flight
    matches; `rows`; `unmatched`; `freedom`, and `free`, which lists the free and the tied parameters;
    `converged`; the parameters of each of the `searches`; `fresh_seeds`; and `notes`.
    """
    scene = scene_of(scene, settings, steps=steps)
    axes_of(scene.rule(), vary := vary if vary is None or isinstance(vary, str) else list(vary))
    target = _target(to, scene, first_step, between(progress, 0.0, _READING))
    rule, goals = target.scene.rule(), target.goals
    axes, effort = axes_of(rule, vary, settings or {}), LARGE_FLOCK if rule.n >= LARGE_FROM else SMALL_FLOCK
    effort = effort._replace(generations=generations or effort.generations, retests=retests or effort.retests)
    seen: list[Fit] = []

    def look_in(centre: Floats, history: History) -> None:
        seen.append(
            Fit(target.title, goals, target.notes, target.scene, seed, fitter.values(centre), history)
        )
        if watch:
            watch(seen[-1])

    with some_bench(bench) as ready:
        fitter = _Fitter(ready, target, axes, effort, seed)
        first = fitter.search(np.zeros(len(axes)), between(progress, _READING, _SEARCHED), look_in)
        freedom = fitter.freedom(first.place, between(progress, _SEARCHED, _PROBED))
        values = fitter.values(first.place)
        retested = fitter.fly([{}, values], effort.retests, between(progress, _PROBED, _RETESTED), True)
        flights = dict(zip(STAGES, retested, strict=True))
        result = replace(seen[-1], parameters=values, fresh_seeds=fitter.seeds, flights=flights)

        searches, doubt = [values], ""
        if result.unmatched():
            doubt = "the fit does not match"
        elif not first.converged:
            doubt = "the search had not converged; give it more generations"
        for begin, end in pairwise(np.linspace(_RETESTED, 1, MORE_SEARCHES + 1).tolist()):
            if doubt or PINNED not in freedom.values():
                break
            start = fitter.random.uniform(-1, 1, len(axes)) * math.log(OTHER_STARTS)
            other = fitter.search(start, between(progress, begin, end))
            searches.append(fitter.values(other.place))
            doubt = "" if other.matches else "a search from another start found no match"
    progress(1.0)
    if doubt and PINNED in freedom.values():
        result = replace(result, notes=[*result.notes, f"No parameter is called pinned, because {doubt}."])
    freedom = confirmed(freedom, [] if doubt else searches)
    return replace(result, freedom=freedom, converged=first.converged, searches=searches)
