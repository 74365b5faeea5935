"""Fitting the observed entries alone."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthvec.errors import UsageError
from orthvec.factoring.alternating import (
    Sweep,
    als_step,
    hybrid_step,
    orth_step,
    random_start,
    svd_start,
)
from orthvec.factoring.auto import settle_step
from orthvec.factoring.linalg import normalize, orthonormalize
from orthvec.factoring.loop import Method, Outcome
from orthvec.factoring.state import Options, State
from orthvec.factoring.tensor import Array, Tensor, other_modes

# Relative to a row's own Gram matrix: enough to make it invertible, and too little to bias it.
_RIDGE = 1e-12
# How many times the ridge of a Gaussian prior a poor model gets.
_DAMPING = 4


def choose(name: str, mask: Tensor, rank: int) -> Method:
    """Return the named method for a tensor that is zero wherever the 0-1 tensor `mask` is."""
    steps: dict[str, Any] = {
        "als": als_step,
        "orth-als": orth_step,
        "hybrid-als": hybrid_step,
        "als-svd": als_step,
        "auto": _auto_step,
    }
    if name not in steps:
        raise UsageError(f"Completion has no method {name!r}. Choose from: {', '.join(steps)}.")
    if name == "als-svd" and rank > min(mask.shape[:2]):
        raise UsageError(
            f"als-svd cannot complete at a rank above {min(mask.shape[:2])}. Use hybrid-als."
        )
    start = svd_start if name == "als-svd" else random_start
    return Method(start, partial(steps[name], sweep=partial(_masked_sweep, mask)))


def _auto_step(tensor: Tensor, state: State, options: Options, sweep: Sweep) -> Outcome:
    """`auto` without its repairs, which would take the missing entries for zeros."""
    return (als_step if state.polishing else settle_step)(tensor, state, options, sweep)


def _masked_sweep(
    mask: Tensor, tensor: Tensor, state: State, *, orthogonalize: bool = False
) -> float:
    """Like `als_sweep`, but each row has its own normal equations, over the entries that it has."""
    factors = state.factors
    for mode in (1, 2):
        if orthogonalize and tensor.shape[mode] >= len(state.weights):
            factors[mode] = orthonormalize(factors[mode])

    error = 1 - state.fits[-1] if state.fits else 1
    for mode in range(3):
        # A[i] = inv(G[i] + damping I) M(B, C)[i]
        grams, product = _row_grams(mask, mode, factors), tensor.mttkrp(mode, factors)
        solution, singular = _solve_rows(
            grams, product, _damping(mask, mode, len(state.weights), error)
        )
        state.fallbacks += singular
        factors[mode] = solution.copy()
        state.weights = normalize(factors[mode])

    model_squared = np.vdot((grams @ solution[:, :, None])[:, :, 0], solution)
    squared_error = tensor.norm**2 - 2 * np.vdot(product, solution) + model_squared
    return 1 - math.sqrt(max(squared_error, 0)) / tensor.norm


def _damping(mask: Tensor, mode: int, rank: int, error: float) -> float:
    """Return the ridge that keeps a poor model from growing without bound where nothing is seen.

    It follows the variance of the residual over that of a factor's entries, as a Gaussian prior
    would have it. It vanishes as the fit becomes exact, and as the mask fills.
    """
    entries = math.prod(mask.shape)
    missing = max(0, 1 - mask.norm**2 / entries)
    return _DAMPING * missing * error**2 * rank * mask.shape[mode] / entries


def _row_grams(mask: Tensor, mode: int, factors: list[Array]) -> NDArray[np.float64]:
    """Return G[i,r,s] = sum over j, k of mask[i,j,k] B[j,r] B[j,s] C[k,r] C[k,s].

    That is an MTTKRP of the mask, with a column for each pair r <= s.
    """
    rank = factors[0].shape[1]
    r, s = np.triu_indices(rank)
    pairs = list(factors)
    for other in other_modes(mode):
        pairs[other] = factors[other][:, r] * factors[other][:, s]
    column = np.empty((rank, rank), np.intp)
    column[r, s] = column[s, r] = np.arange(len(r))
    return mask.mttkrp(mode, pairs).take(column, axis=1)


def _solve_rows(grams: NDArray[np.float64], product: Array, damping: float) -> tuple[Array, bool]:
    """Solve each row's equations, and tell whether those of any observed row were singular."""
    traces = np.einsum("irr->i", grams)
    ridges = np.where(traces > 0, _RIDGE * traces, 1)
    identity = np.eye(grams.shape[1])
    grams = grams + ridges[:, None, None] * identity
    # A pivot of the size of the ridge shows a direction that the data leave free.
    pivots = np.einsum("irr->ir", np.linalg.cholesky(grams)).min(axis=1) ** 2
    singular = bool(np.any((pivots < 100 * ridges) & (traces > 0)))
    grams += damping * identity
    return np.linalg.solve(grams, product[:, :, None])[:, :, 0], singular
