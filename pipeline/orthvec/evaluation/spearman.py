"""Spearman's rho for many resamples of the same pairs at once."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def spearman(x: Array, y: Array, counts: Array) -> Array:
    """Return rho for each row of `counts` (samples x n), which says how often each pair is taken.

    Ties share their mean rank. A sample in which `x` or `y` is constant gives NaN.
    """
    rank_x, rank_y = _centred_ranks(x, counts), _centred_ranks(y, counts)

    def product(u: Array, v: Array) -> Array:
        return np.einsum("sn,sn,sn->s", counts, u, v)

    with np.errstate(invalid="ignore"):
        return product(rank_x, rank_y) / np.sqrt(product(rank_x, rank_x) * product(rank_y, rank_y))


def _centred_ranks(values: Array, counts: Array) -> Array:
    """Rank without sorting each sample: a value's rank is the count below it, plus half its own."""
    _, level, sizes = np.unique(values, return_inverse=True, return_counts=True)
    at_most = (
        counts.take(np.argsort(values), axis=1).cumsum(axis=1).take(sizes.cumsum() - 1, axis=1)
    )
    own = np.diff(at_most, axis=1, prepend=0)
    return (at_most - (own + at_most[:, -1:]) / 2).take(level, axis=1)
