"""The decorator that compiles a kernel."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, in which a damaged or unwritable file costs a compilation, not the fit."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(Exception):
                self.flush()  # An empty index, so that what is compiled next can be kept.
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def kernel(function: Function) -> Function:
    """Compile `function` on first use, release the GIL in it, and cache the machine code.

    The cache follows the kernel's own file only, so keep a kernel beside those it calls. Each
    new array layout compiles again: pass writable C-contiguous arrays.
    """
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    # Neither the installation nor the home folder may be writable, or compiling may be turned off.
    with suppress(RuntimeError, AttributeError):
        compiled._cache = _ForgivingCache(compiled.py_func)  # noqa: SLF001 (numba has no hook)
    return cast(Function, compiled)
