"""The `auto` method: orthogonalise until the components rest, polish, and replace idle ones."""

from dataclasses import replace

import numpy as np

from orthvec.factoring.alternating import als_step, last_redraw, orth_step, random_start
from orthvec.factoring.dense import DenseTensor
from orthvec.factoring.factored import Residual
from orthvec.factoring.linalg import random_columns
from orthvec.factoring.loop import Method, Outcome, run
from orthvec.factoring.state import Options, State
from orthvec.factoring.sweeps import als_sweep, component_gram, movement, power_sweep
from orthvec.factoring.tensor import Tensor

_AT_REST = 1e-3
# Components that model noise never rest.
_MOST_ORTHOGONAL_SWEEPS = 20
# A sweep that removes less than this share of the error has stalled.
_STALLED = 0.02
_SWEEPS_BETWEEN_REPAIRS = 5
# An error below this is rounding: the fit comes from a difference of squares.
_EXACT = 1e-7
_CANDIDATES = 4
_CANDIDATE_SWEEPS = 8
# Keeps the Gram matrix of two equal components invertible.
_RIDGE = 1e-12
# Spare directions in the core keep the light components that noise has pushed down the spectrum.
_CORE_MARGIN = 5


def auto_start(tensor: Tensor, options: Options) -> State:
    """Start at random or, where a dense tensor has a much smaller core, from that core's model."""
    size = options.rank + _CORE_MARGIN
    core_entries = np.prod(np.minimum(tensor.shape, size))
    if not isinstance(tensor, DenseTensor) or 2 * core_entries > tensor.array.size:
        return random_start(tensor, options)
    core, bases = tensor.compress(size)
    small = run(Method(random_start, auto_step), core, options)
    factors = [basis @ factor for basis, factor in zip(bases, small.factors, strict=True)]
    return State(small.weights, factors, fallbacks=small.fallbacks, polishing=True)


def auto_step(tensor: Tensor, state: State, options: Options) -> Outcome:
    if state.polishing:
        return polish_step(tensor, state, options)
    before = state.factors[0]
    fit = orth_step(tensor, state, options).fit
    undisturbed = state.sweep + 1 - last_redraw(tensor.shape, options)
    at_rest = undisturbed > 1 and movement(before, state.factors[0]) < _AT_REST
    state.polishing = at_rest or undisturbed >= min(_MOST_ORTHOGONAL_SWEEPS, options.sweeps // 2)
    return Outcome(fit, converged=False)


def polish_step(tensor: Tensor, state: State, options: Options) -> Outcome:
    """Make an ALS sweep. If that gains little, try to trade a component for a better one."""
    fit, converged = als_step(tensor, state, options)
    stalled = state.sweep > 0 and fit - state.fits[-1] < _STALLED * (1 - fit)
    due = converged or (stalled and state.sweep % _SWEEPS_BETWEEN_REPAIRS == 0)
    if due and 1 - fit > _EXACT and _replace_idlest(tensor, state, options, 1 - fit):
        return Outcome(als_sweep(tensor, state), converged=False)
    return Outcome(fit, converged)


def _replace_idlest(tensor: Tensor, state: State, options: Options, error: float) -> bool:
    """Put the residual's best rank-1 term in place of the least useful component, if that helps."""
    term = _best_term(Residual(tensor, state.weights, state.factors), options.rng(state.sweep))
    cosines = [new.T @ old for new, old in zip(term.factors, state.factors, strict=True)]
    overlap = np.prod(cosines, axis=0)
    gram = np.block([[component_gram(state.factors), overlap.T], [overlap, np.ones((1, 1))]])
    inverse = np.linalg.inv(gram + _RIDGE * np.eye(len(gram)))

    # After an ALS sweep the residual is orthogonal to every component, which gives the best weights
    # w of the enlarged model. Dropping component r then adds w[r]^2 / inv(G)[r,r] to the squared
    # error. That is small for a dead component and for a duplicate alike.
    weights = np.append(state.weights, 0) + term.weights[0] * inverse[-1]
    costs = weights**2 / inverse.diagonal() / tensor.norm**2
    idlest = int(np.argmin(costs))
    if costs[-1] - costs[idlest] <= 2 * error * max(options.tolerance, _EXACT):
        return False
    for mode, column in enumerate(term.factors):
        state.factors[mode] = state.factors[mode].copy()
        state.factors[mode][:, idlest] = column[:, 0]
    return True


def _best_term(tensor: Tensor, rng: np.random.Generator) -> State:
    """Return the heaviest rank-1 term that the power method finds from a few starts."""
    state = State.from_factors([random_columns(rng, size, _CANDIDATES) for size in tensor.shape])
    for _ in range(_CANDIDATE_SWEEPS):
        power_sweep(tensor, state)
    best = [int(np.argmax(state.weights))]
    return replace(state, weights=state.weights[best], factors=[f[:, best] for f in state.factors])
