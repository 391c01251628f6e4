"""Compilation of the inner loops, and the array types that they take."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]
# In a kernel, this keeps a constant or an int32 from making Numba compile another copy of what it calls.
int64 = cast(Callable[[int], int], np.int64)
_SHARED = sorted(Path(__file__).parent.glob("*.py"))
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a loop that allocates nothing, which lets Numba leave out reference counting.

    It may call the kernels of its own file and of this package, and no others: only those are watched for changes.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", _nrt=False)(function)
    # With no folder that a cache could be written to, it is compiled anew in each run.
    with suppress(RuntimeError, OSError):
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


class _Cache(FunctionCache):  # type: ignore[misc]
    """Numba's own goes by the date of one file, so after an upgrade a kernel would still call old code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = _digest(Path(function.__code__.co_filename)), _digest(*_SHARED)
        self._cache_file = IndexDataCacheFile(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # cut short by a crash, or naming classes of another release
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(Exception):  # a cache that cannot be written only costs time
            super().save_overload(signature, result)


@cache
def _digest(*paths: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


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
