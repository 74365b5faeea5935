"""Rows in order of merit on one choice of test items, with intervals and paired gaps."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from orthvec.evaluation.bootstrap import Estimate, estimate, resample
from orthvec.evaluation.outcome import HEADLINE, Outcome
from orthvec.reporting.rows import Row

# One row's outcomes: a list for each seed.
Seeds = Sequence[Sequence[Outcome]]


@dataclass(frozen=True)
class Score(Estimate):
    """A mean over seeds, its 95% interval over test items, and its deviation between seeds.

    `resampled` has a row for each seed, as `bootstrap.resample` gives it.
    """

    spread: float | None
    resampled: NDArray[np.float64] = field(compare=False, repr=False)

    def lead_over(self, other: "Score") -> Estimate:
        """Return the paired difference from a score on the same items."""
        return estimate(self.resampled.mean(axis=0) - other.resampled.mean(axis=0))


@dataclass(frozen=True)
class Standing:
    """One row's results. `outcomes` has, under each benchmark's name, an outcome for each seed."""

    row: Row
    outcomes: dict[str, list[Outcome]]
    scores: dict[str, Score]
    mean: Score | None


@dataclass(frozen=True)
class Ranking:
    """`standings` has the best first, by their mean over the benchmarks in `averaged`."""

    title: str
    about: str
    benchmarks: list[str]
    averaged: list[str]
    standings: list[Standing]

    @property
    def means(self) -> dict[Row, Score]:
        """The rows that have a mean, best first."""
        return {standing.row: standing.mean for standing in self.standings if standing.mean}

    @cached_property
    def alike(self) -> bool:
        """Whether all the rows that were put to a benchmark cover as many of its items."""
        return all(len({o.covered for o in self._outcomes(name)}) == 1 for name in self.benchmarks)

    def example(self, benchmark: str) -> Outcome:
        """Return the outcome that covers most of a benchmark."""
        return max(self._outcomes(benchmark), key=lambda outcome: outcome.covered)

    def _outcomes(self, benchmark: str) -> list[Outcome]:
        return [s.outcomes[benchmark][0] for s in self.standings if benchmark in s.outcomes]


def rank(title: str, about: str, outcomes: dict[Row, Seeds]) -> Ranking:
    """Score every row on the given outcomes, and sort the rows."""
    named = {row: _by_benchmark(seeds) for row, seeds in outcomes.items()}
    scores = {row: _scores(found) for row, found in named.items()}
    benchmarks = list(dict.fromkeys(name for found in named.values() for name in found))
    averaged = _to_average(benchmarks, [set(scored) for scored in scores.values()])
    standings = []
    for row, found in named.items():
        complete = averaged and set(averaged) <= set(scores[row])
        mean = _mean([scores[row][name] for name in averaged]) if complete else None
        standings.append(Standing(row, found, scores[row], mean))
    standings.sort(key=lambda standing: -standing.mean.value if standing.mean else float("inf"))
    return Ranking(title, about, benchmarks, averaged, standings)


def _by_benchmark(seeds: Seeds) -> dict[str, list[Outcome]]:
    return {outcomes[0].name: list(outcomes) for outcomes in zip(*seeds, strict=True)}


def _to_average(benchmarks: Sequence[str], scored: Sequence[set[str]]) -> list[str]:
    """Choose the paper's four sets if most rows have them, or else the sets that most rows have."""
    scored = [names for names in scored if names]
    if 2 * sum(names >= set(HEADLINE) for names in scored) >= max(len(scored), 1):
        return list(HEADLINE)
    shared = [name for name in benchmarks if scored and all(name in names for names in scored)]
    usual = max(scored, key=scored.count, default=set())
    return shared or [name for name in benchmarks if name in usual]


def _scores(outcomes: dict[str, list[Outcome]]) -> dict[str, Score]:
    resampled = {name: resample(seeds) for name, seeds in outcomes.items()}
    return {name: _score(figures) for name, figures in resampled.items() if figures is not None}


def _mean(scores: Sequence[Score]) -> Score:
    return _score(np.mean([score.resampled for score in scores], axis=0))


def _score(resampled: NDArray[np.float64]) -> Score:
    found = estimate(resampled.mean(axis=0))
    spread = float(resampled[:, 0].std(ddof=1)) if len(resampled) > 1 else None
    return Score(found.value, found.low, found.high, spread, resampled)
