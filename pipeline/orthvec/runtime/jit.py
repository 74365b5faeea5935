"""The one way that orthvec compiles a function."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and cache it on disk if any cache folder is writable.

    Kernels are serial and release the GIL, so that callers can run them under threads of their own.
    numba's threading layers are not safe under both forks and threads. Kernels check no bounds.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:
        return numba.njit(**options)(function)
