"""The decorator that compiles a kernel, and the array types that kernels exchange."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, release the GIL in it, and cache the machine code.

    The cache follows the kernel's own file only, so keep a kernel beside those it calls. Each
    new array layout compiles again: pass writable C-contiguous arrays.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the installation nor the home folder is writable.
        compiled = numba.njit(**options)(function)
    return cast(Function, compiled)
