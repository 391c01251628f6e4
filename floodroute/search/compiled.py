"""Compilation of the inner loops, and the array types that they take."""

import hashlib
import os
import pickle
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile, NullCache
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Floats = NDArray[np.float64]
Bits = NDArray[np.uint64]
# In a kernel, this keeps a constant or an int32 from making Numba compile another copy of what it calls.
int64 = cast(Callable[[int], int], np.int64)
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a loop that allocates nothing, which lets Numba leave out reference counting.

    It may call the kernels of its own folder and of this package, and no others: only those are watched for changes.
    """
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = _Cache(function)
    return cast(Function, compiled)


def inner_kernel(function: Function) -> Function:
    """Compile a loop that only kernels may call. That compiles sooner, and it is cached as a part of its callers."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def inlined_kernel(function: Function) -> Function:
    """Mark a step of a kernel that is compiled in place, wherever it is called.

    Numba compiles all that a function calls once more for each level above it. This saves a level.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


class _TriesOnce:
    """Tests a folder for the cache with one file. Numba asks tempfile, which on Windows tries new names for hours."""

    get_cache_path: Callable[[], str]

    def ensure_cache_path(self) -> None:
        folder = Path(self.get_cache_path())
        folder.mkdir(parents=True, exist_ok=True)
        trial = folder / f"trial-{os.urandom(8).hex()}"
        trial.touch()
        with suppress(OSError):  # a virus scanner may be holding it
            trial.unlink()


class _CacheFolders(CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = tuple(
        type(locator.__name__, (_TriesOnce, locator), {}) for locator in CompileResultCacheImpl._locator_classes
    )


class _FunctionCache(FunctionCache):  # type: ignore[misc]
    _impl_class = _CacheFolders


class _Cache(NullCache):  # type: ignore[misc]
    """Replaces Numba's cache, which goes by the date of one file, so that after an upgrade kernels would call old code.

    A cache that cannot be read or written only costs time. A change in Numba's private API is not hidden.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _files(self) -> Any:
        try:
            files = _FunctionCache(self._function)
        except RuntimeError:  # Numba found no folder that it can write to
            return None
        stamp = _digest(Path(self._function.__code__.co_filename).parent), _digest(Path(__file__).parent)
        files._cache_file = IndexDataCacheFile(files.cache_path, files._impl.filename_base, stamp)
        return files

    def load_overload(self, signature: object, context: Any) -> object:
        if (files := self._files) is None:
            return None
        load, rebuild, key = files._cache_file.load, files._impl.rebuild, files._index_key(signature, context.codegen())
        try:
            if (stored := load(key)) is None:
                return None
            # Numba would first ready its whole compiler, which takes longer than a small plan. Only code that
            # calls its runtime needs that.
            if b"NRT_" in pickle.dumps(stored[0]):
                context.refresh()
            return rebuild(context, stored)
        except (
            Exception
        ) as error:  # a file that was cut short, or that names another release's classes, fails in any way
            warnings.warn(f"A compiled search could not be loaded, and is compiled again: {error!r}", stacklevel=1)
            with suppress(OSError):
                files.flush()
            return None

    def save_overload(self, signature: object, result: object) -> None:
        if self._files is not None:
            with suppress(OSError):
                self._files.save_overload(signature, result)


@cache
def _digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).hexdigest()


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
