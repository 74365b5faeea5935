"""Rows in order of merit on one choice of test items, with intervals and paired gaps."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import lcm
from statistics import fmean, stdev

from orthvec.evaluation.bootstrap import Estimate, difference, interval
from orthvec.evaluation.outcome import HEADLINE, Outcome
from orthvec.reporting.rows import Row

# One row's outcomes: a list for each seed.
Seeds = Sequence[Sequence[Outcome]]


@dataclass(frozen=True)
class Score:
    """A mean over seeds, its 95% interval over test items, and its deviation between seeds."""

    value: float
    low: float
    high: float
    spread: float | None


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
    def ranked(self) -> list[Standing]:
        """The standings that have a mean."""
        return [standing for standing in self.standings if standing.mean]

    @cached_property
    def alike(self) -> bool:
        """Whether all the rows that were put to a benchmark cover as many of its items."""
        return all(len({o.covered for o in self._outcomes(name)}) == 1 for name in self.benchmarks)

    def example(self, benchmark: str) -> Outcome:
        """Return the outcome that covers most of a benchmark."""
        return max(self._outcomes(benchmark), key=lambda outcome: outcome.covered)

    def gap(self, first: Standing, second: Standing) -> Estimate | None:
        """Return the paired difference of two ranked rows' means, on the items that both cover."""
        seeds = lcm(len(first.row.runs), len(second.row.runs))
        return difference(self._repeated(first, seeds), self._repeated(second, seeds))

    def _outcomes(self, benchmark: str) -> list[Outcome]:
        return [s.outcomes[benchmark][0] for s in self.standings if benchmark in s.outcomes]

    def _repeated(self, standing: Standing, seeds: int) -> list[Outcome]:
        """Repeat each outcome alike, which pairs unequal numbers of seeds and keeps the mean."""
        copies = seeds // len(standing.row.runs)
        return [outcome for name in self.averaged for outcome in standing.outcomes[name] * copies]


def rank(title: str, about: str, outcomes: dict[Row, Seeds]) -> Ranking:
    """Score every row on the given outcomes, and sort the rows."""
    named = {row: _by_benchmark(seeds) for row, seeds in outcomes.items()}
    scores = {
        row: {name: score for name in found if (score := _score(found, [name]))}
        for row, found in named.items()
    }
    benchmarks = list(dict.fromkeys(name for found in named.values() for name in found))
    averaged = _to_average(benchmarks, [set(scored) for scored in scores.values()])
    standings = []
    for row, found in named.items():
        complete = averaged and set(averaged) <= set(scores[row])
        mean = _score(found, averaged) if complete else None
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


def _score(outcomes: dict[str, list[Outcome]], names: Sequence[str]) -> Score | None:
    estimate = interval([outcome for name in names for outcome in outcomes[name]])
    if estimate is None:
        return None
    seeds = zip(*(outcomes[name] for name in names), strict=True)
    means = [fmean(outcome.score() or 0.0 for outcome in seed) for seed in seeds]
    spread = stdev(means) if len(means) > 1 else None
    return Score(estimate.value, estimate.low, estimate.high, spread)
