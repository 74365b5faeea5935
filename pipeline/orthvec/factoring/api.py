"""The public functions: check the arguments, run a method, and present the result."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orthvec.errors import UsageError
from orthvec.factoring import loop, methods
from orthvec.factoring.alternating import redraw_period
from orthvec.factoring.inputs import as_problem, as_start
from orthvec.factoring.loop import Callback, Method
from orthvec.factoring.problem import Problem
from orthvec.factoring.result import Decomposition, standardize
from orthvec.factoring.state import Options, State

DEFAULT_SWEEPS = 100
DEFAULT_TOLERANCE = 1e-7

Seed = int | np.random.Generator | np.random.RandomState | None


def decompose(
    tensor: Any,
    rank: int,
    method: str = "hybrid-als",
    *,
    seed: Seed = 0,
    sweeps: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    start: Any = None,
    callback: Callback | None = None,
    resume: Mapping[str, NDArray] | None = None,
    orthogonal_sweeps: int = 5,
    rerandomize: bool = False,
) -> Decomposition:
    """Fit a CP model to a third-order tensor."""
    problem = as_problem(tensor)
    options = Options(
        rank=_whole_number("rank", rank, 1),
        seed=_seed_number(seed),
        sweeps=DEFAULT_SWEEPS if sweeps is None else _whole_number("sweeps", sweeps, 1),
        tolerance=_checked_tolerance(tolerance),
        orthogonal_sweeps=_whole_number("orthogonal_sweeps", orthogonal_sweeps, 0),
        rerandomize=rerandomize,
    )
    if rerandomize and sweeps is None:
        schedule = options.rank * redraw_period(problem.tensor.shape, options.rank)
        options = replace(options, sweeps=options.sweeps + schedule)
    chosen = methods.choose(method, problem.tensor.shape, options)
    state = None
    if resume is not None:
        state = problem.inward(State.from_arrays(resume))
    elif start is not None:
        state = as_start(start, problem, options.rank)
    return _solve(problem, chosen, options, state, callback)


def _solve(
    problem: Problem,
    method: Method,
    options: Options,
    state: State | None,
    callback: Callback | None,
) -> Decomposition:
    report = (lambda state: callback(problem.outward(state))) if callback else None
    state = loop.run(method, problem.tensor, options, state, report)
    standardize(state)
    state = problem.outward(state)
    if state.fallbacks:
        warnings.warn(
            f"The normal equations were singular {state.fallbacks} times, and were solved by a "
            "pseudo-inverse. The tensor may have fewer components than the rank asks for.",
            RuntimeWarning,
            stacklevel=3,
        )
    return Decomposition(
        state.weights, state.factors, state.fits, state.seconds, state.converged, state.fallbacks
    )


def _whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise UsageError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def _checked_tolerance(value: Any) -> float:
    if not isinstance(value, Real) or not float(value) >= 0:
        raise UsageError(f"tolerance must be a number of at least 0, not {value!r}.")
    return float(value)


def _seed_number(seed: Seed) -> int:
    if seed is None:
        seed = np.random.default_rng()
    if isinstance(seed, np.random.Generator | np.random.RandomState):
        return int.from_bytes(seed.bytes(16))
    return _whole_number("seed", seed, 0)
