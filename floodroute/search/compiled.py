"""Compilation of the inner loops, and the array types that they take."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]
# In a kernel, this keeps a constant or an int32 from making Numba compile another copy of what it calls.
int64 = cast(Callable[[int], int], np.int64)
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a loop that allocates nothing, which lets Numba leave out reference counting."""
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder that the cache could be written to
        return cast(Function, numba.njit(**options)(function))


def on_first_compilation(announce: Callable[[], None]) -> None:
    """Call `announce` once, if a kernel turns out not to be in the cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                announce()

        def on_end(self, _: object) -> None:
            """Numba requires this method; there is nothing to say at the end."""

    event.register("numba:compile", Listener())
