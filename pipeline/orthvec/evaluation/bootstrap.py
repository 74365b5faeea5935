"""Bootstrap intervals for scores, for their mean, and for paired differences.

Resamples depend only on a benchmark's name and covered items. Two sets of vectors on the same
items therefore meet the same resamples, which is what pairs their difference.
"""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from orthvec.evaluation.outcome import Outcome, on_common_items
from orthvec.evaluation.spearman import spearman

Array = NDArray[np.float64]

DRAWS = 1000
_PERCENTILES = (2.5, 97.5)
_BLOCK = 100_000  # counts at a time, so that the work stays in the cache


@dataclass(frozen=True)
class Estimate:
    """A figure and its 95% interval."""

    value: float
    low: float
    high: float


def interval(outcomes: Sequence[Outcome], rule: str = "3cosadd") -> Estimate | None:
    """Estimate the mean score of `outcomes`, unless one of them has no score."""
    figures = resample(outcomes, rule)
    return None if figures is None else estimate(figures.mean(axis=0))


def difference(
    first: Sequence[Outcome], second: Sequence[Outcome], rule: str = "3cosadd"
) -> Estimate | None:
    """Estimate the mean score of `first` less that of `second`, on the items that both cover."""
    if [(o.name, o.total) for o in first] != [(o.name, o.total) for o in second]:
        return None
    ours, theirs = (resample(row, rule) for row in on_common_items([first, second]))
    return None if ours is None or theirs is None else estimate((ours - theirs).mean(axis=0))


def resample(outcomes: Sequence[Outcome], rule: str = "3cosadd") -> Array | None:
    """Return a row for each outcome: its score, and then its score in each of `DRAWS` resamples.

    There is no result unless every outcome has a score.
    """
    rows = []
    for outcome in outcomes:
        if (score := outcome.score(rule)) is None:
            return None
        rows.append(np.append(score, _draws(outcome, rule)))
    return np.array(rows) if rows else None


def estimate(figures: Array) -> Estimate:
    """Summarise a row of `resample`, or a mean or difference of such rows."""
    low, high = np.nanpercentile(figures[1:], _PERCENTILES)
    return Estimate(float(figures[0]), float(low), float(high))


def _draws(outcome: Outcome, rule: str) -> Array:
    seed = zlib.crc32(outcome.name.encode(errors="replace"))
    if outcome.kind == "similarity":
        ratings, cosines = outcome.values("rating"), outcome.values("cosine")
        return _correlations(seed, ratings.tobytes(), cosines.tobytes())
    # Questions that ask for the same pair stand or fall together, so they are drawn together.
    group = _asked_pairs(outcome)
    right, sizes = np.bincount(group, outcome.values(rule)), np.bincount(group).astype(float)
    return _accuracies(seed, right.tobytes(), sizes.tobytes())


def _asked_pairs(outcome: Outcome) -> NDArray[np.intp]:
    """Number the covered questions' last two words, taken in either order, from 0."""
    items = outcome.items
    ids, words = pd.concat([items["word3"], items["word4"]]).factorize()
    pairs = ids.reshape(2, -1)[:, items["covered"].to_numpy(bool)]
    return pd.factorize(pairs.min(axis=0) * len(words) + pairs.max(axis=0))[0]


# Arrays are passed as bytes so that they can be the cache's keys: the tables of one report ask for
# the same draws several times.
@lru_cache(maxsize=256)
def _correlations(seed: int, ratings: bytes, cosines: bytes) -> Array:
    x, y = np.frombuffer(ratings), np.frombuffer(cosines)
    return np.concatenate([spearman(x, y, counts) for counts in _resamples(seed, len(x))])


@lru_cache(maxsize=256)
def _accuracies(seed: int, right: bytes, sizes: bytes) -> Array:
    hits, asked = np.frombuffer(right), np.frombuffer(sizes)
    return np.concatenate([c @ hits / (c @ asked) for c in _resamples(seed, len(hits))])


def _resamples(seed: int, size: int) -> Iterator[Array]:
    """Yield, in blocks of rows, how often each of `size` items is taken in each resample."""
    generator = np.random.default_rng(seed)
    step = max(1, _BLOCK // size)
    for start in range(0, DRAWS, step):
        rows = min(step, DRAWS - start)
        taken = generator.integers(size, size=(rows, size)) + size * np.arange(rows)[:, None]
        yield np.bincount(taken.ravel(), minlength=rows * size).reshape(rows, size).astype(float)
