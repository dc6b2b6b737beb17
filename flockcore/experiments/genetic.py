"""The genetic algorithm of Makiguchi and Inoue, "Optimization of artificial flockings by means of
anisotropy measurements", Appendix A. It knows genes and scores, and nothing of birds.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from ..base.errors import UserError

# Genes are weights in thousandths.
Genome = tuple[int, ...]
LOWEST, HIGHEST, LARGEST_NUDGE = 1, 999, 10
# A random start leaves out genomes above this γ, so that a high value is evolved and not drawn.
START_CEILING = 0.5
PRESET_SPREAD = 0.25
# This many failures in a row end the search.
PATIENCE = 150

# For each genome its γ on fresh seeds, or the reason why it is not feasible.
Evaluate = Callable[[Sequence[Genome]], list[float | str]]


class Member(NamedTuple):
    genome: Genome
    gamma: float


class Impossible(UserError):
    """No weights meet the constraints."""


class Evolution:
    """Candidates are drawn in batches whose size depends only on earlier scores, never on the workers."""

    def __init__(self, evaluate: Evaluate, genes: int, size: int, random: np.random.Generator) -> None:
        self._evaluate, self._genes, self._size, self._random = evaluate, genes, size, random
        self._scores: dict[Genome, list[float]] = defaultdict(list)
        self._failed: set[Genome] = set()
        self.population: list[Member] = []

    def start(self, preset: Sequence[float] | None = None) -> None:
        """Fill the population at random, or with some weights and random variations of them."""
        if preset is None:
            self.population = self._feasible([self._drawn] * self._size, "start", START_CEILING)
            return
        unused = [_scaled(np.array(preset))]

        def varied() -> Genome:
            factors = self._random.lognormal(0.0, PRESET_SPREAD, self._genes)
            return unused.pop() if unused else _scaled(preset * factors)

        self.population = self._feasible([varied] * self._size, "start")

    def advance(self, late: bool) -> None:
        """One generation. `late` sharpens the selection, as the paper does in its second half."""
        makers = [self._crossed, self._nudged, self._nudged, self._redrawn]
        pool = self.population + self._feasible(makers, "go on")
        chosen: list[Member] = []
        elite_wanted = True
        while missing := self._size - len(chosen):
            if not pool:
                raise Impossible(
                    "the optimisation cannot go on: every set of weights in the population broke a "
                    "constraint when it was flown again. Relax a constraint, or change the flock"
                )
            picks = [max(pool, key=lambda member: member.gamma)] if elite_wanted else []
            picks += self._roulette(pool, missing - len(picks), late)
            scores = self._scored([pick.genome for pick in picks])
            lost = {pick.genome for pick, score in zip(picks, scores, strict=True) if isinstance(score, str)}
            elite_wanted = elite_wanted and picks[0].genome in lost
            pool = [member for member in pool if member.genome not in lost]
            chosen += [
                Member(pick.genome, score)
                for pick, score in zip(picks, scores, strict=True)
                if not isinstance(score, str) and pick.genome not in lost
            ]
        self.population = chosen

    @property
    def feasible_found(self) -> int:
        return len(self._scores)

    def best(self) -> Genome:
        """The best ever, by its mean over all its evaluations.

        One lucky evaluation must not win, so a genome that never failed and was flown again comes first.
        """

        def merit(genome: Genome) -> tuple[bool, bool, float]:
            return genome not in self._failed, len(self._scores[genome]) > 1, fmean(self._scores[genome])

        return max(self._scores, key=merit)

    def _scored(self, genomes: Sequence[Genome], ceiling: float = 1.0) -> list[float | str]:
        scores = self._evaluate(genomes)
        for index, (genome, score) in enumerate(zip(genomes, scores, strict=True)):
            if isinstance(score, str):
                self._failed.add(genome)
            elif score > ceiling:
                scores[index] = f"had γ above the start's ceiling of {ceiling:g}"
            else:
                self._scores[genome].append(score)
        return scores

    def _feasible(self, makers: list[Callable[[], Genome]], aim: str, ceiling: float = 1.0) -> list[Member]:
        """A feasible genome from each maker, which tries again as often as it fails."""
        members, failures = [], Counter[str]()
        while makers:
            genomes, unlucky = [make() for make in makers], []
            for make, genome, score in zip(makers, genomes, self._scored(genomes, ceiling), strict=True):
                if isinstance(score, str):
                    failures[score] += 1
                    unlucky.append(make)
                else:
                    members.append(Member(genome, score))
                    failures.clear()
            if failures.total() >= PATIENCE:
                reasons = ", ".join(f"{count} {reason}" for reason, count in failures.most_common())
                raise Impossible(
                    f"the optimisation cannot {aim}: {failures.total()} sets of weights in a row failed "
                    f"({reasons}). Relax a constraint, or change the flock"
                )
            makers = unlucky
        return members

    def _roulette(self, pool: list[Member], count: int, late: bool) -> list[Member]:
        fitness = np.array([member.gamma for member in pool])
        fitness = fitness - late * fitness.min() + 1e-6
        return [pool[index] for index in self._random.choice(len(pool), count, p=fitness / fitness.sum())]

    def _gene(self) -> int:
        return int(self._random.integers(LOWEST, HIGHEST + 1))

    def _drawn(self) -> Genome:
        return tuple(self._gene() for _ in range(self._genes))

    def _changed(self, parent: Member, change: Callable[[int], int]) -> Genome:
        genes, place = list(parent.genome), self._random.integers(self._genes)
        genes[place] = min(max(change(genes[place]), LOWEST), HIGHEST)
        return tuple(genes)

    def _parent(self) -> Member:
        return self.population[self._random.integers(self._size)]

    def _crossed(self) -> Genome:
        taker, giver = (self.population[index] for index in self._random.choice(self._size, 2, replace=False))
        return self._changed(taker, lambda _: giver.genome[self._random.integers(self._genes)])

    def _nudged(self) -> Genome:
        nudge = int(self._random.integers(1, LARGEST_NUDGE + 1) * self._random.choice((-1, 1)))
        return self._changed(self._parent(), lambda gene: gene + nudge)

    def _redrawn(self) -> Genome:
        return self._changed(self._parent(), lambda _: self._gene())


def _scaled(weights: np.ndarray) -> Genome:
    """Only the ratios of the weights matter, so the largest becomes the highest gene."""
    return tuple(max(round(HIGHEST * weight / (weights.max() or 1.0)), LOWEST) for weight in weights.tolist())
