"""Recognising and checking the tensors and starts that callers bring.

Other libraries' types are known by their attributes, so none of those libraries is imported.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from orthvec.errors import UsageError
from orthvec.factoring.dense import DenseTensor
from orthvec.factoring.factored import FactoredTensor
from orthvec.factoring.linalg import normalize
from orthvec.factoring.problem import Problem
from orthvec.factoring.state import State
from orthvec.factoring.tensor import Array, Shape, Tensor

# Entries between 2^-40 and 2^40 are safe to square and sum, even in single precision.
_SAFE_EXPONENT = 40


def as_problem(tensor: Any) -> Problem:
    """Check any supported kind of tensor, and wrap it for the methods."""
    if isinstance(tensor, Tensor):
        problem = Problem(tensor, checked_shape(tensor.shape))
    elif (model := _as_model(tensor)) is not None:
        problem = _factored_problem(*model)
    else:
        problem = _dense_problem(real_array(tensor, "The tensor"))
    if not math.isfinite(problem.tensor.norm):
        raise UsageError("The tensor holds NaN or infinity.")
    if problem.tensor.norm == 0:
        raise UsageError("The tensor is all zero, so there is nothing to decompose.")
    return problem


def as_start(start: Any, problem: Problem, rank: int) -> State:
    """Check a model, or just its three factors, and return it as the state before any sweep."""
    model = _as_model(start) or (None, start)
    _, factors = _checked_model(*model, "The start")
    found, wanted = [factor.shape for factor in factors], [(size, rank) for size in problem.shape]
    if found != wanted:
        raise UsageError(f"The start's factors have the shapes {found}, but must have {wanted}.")
    state = problem.inward(State.from_factors(factors))
    for factor in state.factors:
        normalize(factor)
    return state


def checked_shape(shape: Sequence[int]) -> Shape:
    """Refuse a shape that is not that of a third-order tensor."""
    if len(shape) != 3 or min(shape) < 1:
        raise UsageError(
            f"The tensor must have three dimensions, none empty, but its shape is {tuple(shape)}."
        )
    return int(shape[0]), int(shape[1]), int(shape[2])


def real_array(values: Any, name: str) -> Array:
    """Return `values` as float64, without a copy where they are that already."""
    if np.ma.is_masked(values):
        raise UsageError(f"{name} has masked entries. Use orthvec.complete for missing data.")
    is_pyttb = hasattr(values, "ttv") and hasattr(values, "double")
    try:
        array = np.asarray(values.double() if is_pyttb else values)
    except ValueError as error:
        raise UsageError(f"{name} has no regular shape: {error}") from error
    if array.dtype.kind not in "biuf":
        raise UsageError(f"{name} must hold real numbers, not {array.dtype}.")
    return array.astype(np.float64, copy=False)


def safe_scale(values: Array, name: str = "The tensor") -> float:
    """Refuse NaN and infinity. Return 1, or for extreme values a power of two to divide them by."""
    largest = max(values.max(initial=0), -values.min(initial=0))
    if not math.isfinite(largest):
        raise UsageError(
            f"{name} holds NaN or infinity. Replace such values or, if they mark missing entries, "
            "leave them out of the mask of orthvec.complete."
        )
    exponent = math.frexp(largest)[1] - 1
    return math.ldexp(1, exponent) if abs(exponent) > _SAFE_EXPONENT else 1.0


def _dense_problem(array: Array) -> Problem:
    shape, scale = checked_shape(array.shape), safe_scale(array)
    return Problem(DenseTensor(array if scale == 1 else array / scale), shape, scale)


def _factored_problem(weights: Any, factors: Any) -> Problem:
    weights, factors = _checked_model(weights, factors, "The tensor")
    shape, scale = checked_shape([len(factor) for factor in factors]), safe_scale(weights)
    return Problem(FactoredTensor(weights / scale, factors), shape, scale)


def _as_model(model: Any) -> tuple[Any, Any] | None:
    """Return the weights and factors of a CP model in any known form, or None."""
    for name in ("factors", "factor_matrices"):
        if hasattr(model, name) and hasattr(model, "weights"):
            return model.weights, getattr(model, name)
    if isinstance(model, tuple | list) and len(model) == 2 and isinstance(model[1], tuple | list):
        weights, factors = model
        if weights is None or (np.iterable(weights) and all(map(np.isscalar, weights))):
            is_matrix = all(np.iterable(f) and all(map(np.iterable, f[:1])) for f in factors)
            return (weights, factors) if is_matrix else None
    return None


def _checked_model(weights: Any, factors: Any, name: str) -> tuple[Array, list[Array]]:
    """Return a model as new arrays, with unit columns."""
    factors = [real_array(factor, name) for factor in factors] if np.iterable(factors) else []
    shapes = [factor.shape for factor in factors]
    if len(shapes) != 3 or any(len(s) != 2 or 0 in s or s[1] != shapes[0][1] for s in shapes):
        raise UsageError(
            f"{name} must have three factors of shape (size, rank), but their shapes are {shapes}."
        )
    rank = shapes[0][1]
    weights = np.ones(rank) if weights is None else real_array(weights, name)
    if weights.shape != (rank,):
        raise UsageError(f"{name} has {rank} components, but weights of shape {weights.shape}.")
    for mode, factor in enumerate(factors):
        scale = safe_scale(factor, name)
        factors[mode] = np.divide(factor, scale, order="C")
        weights = weights * (scale * normalize(factors[mode]))
    return weights, factors
