"""Compilation of the inner loops, and the array types that they take."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile, NullCache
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
    compiled._cache = _Cache(function)
    return cast(Function, compiled)


class _Cache(NullCache):  # type: ignore[misc]
    """Numba's own goes by the date of one file, so after an upgrade a kernel would still call old code.

    One that cannot be read or written only costs time.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _files(self) -> Any:
        files = FunctionCache(self._function)
        stamp = _digest(Path(self._function.__code__.co_filename)), _digest(*_SHARED)
        files._cache_file = IndexDataCacheFile(files.cache_path, files._impl.filename_base, stamp)
        return files

    def load_overload(self, signature: object, context: Any) -> object:
        try:
            if (stored := self._files._cache_file.load(self._files._index_key(signature, context.codegen()))) is None:
                return None
            # Numba would first ready its whole compiler, which takes longer than a small plan. Only code that
            # calls its runtime needs that.
            if b"NRT_" in pickle.dumps(stored[0]):
                context.refresh()
            return self._files._impl.rebuild(context, stored)
        except Exception:  # cut short by a crash, or naming classes of another release
            with suppress(Exception):
                self._files.flush()
            return None

    def save_overload(self, signature: object, result: object) -> None:
        with suppress(Exception):
            self._files.save_overload(signature, result)


@cache
def _digest(*paths: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


@cache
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
