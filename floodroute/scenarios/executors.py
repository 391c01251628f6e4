"""Where a sweep's cases run: on this machine's threads, or on a Dask cluster."""

import io
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from typing import Any

from floodroute.arrays import THREADS
from floodroute.errors import InputError
from floodroute.messages.message import phrase

CONNECT_TIMEOUT_S = 10


@dataclass(frozen=True)
class Workers:
    """An Executor, and the way to share a large value: its handle, given to `submit`, arrives as the value."""

    executor: Executor
    share: Callable[[Any], Any]


def portable_pickle(value: Any) -> bytes:
    """Pickle a value so that each path is made anew where it arrives, since Linux cannot unpickle a Windows path."""

    class Portable(pickle.Pickler):
        def reducer_override(self, item: Any) -> Any:
            is_path = type(item) in (type(Path()), PureWindowsPath)
            return (Path, (item.as_posix(),)) if is_path else NotImplemented

    Portable(file := io.BytesIO()).dump(value)
    return file.getvalue()


@contextmanager
def local() -> Iterator[Workers]:
    executor = ThreadPoolExecutor(THREADS)
    try:
        yield Workers(executor, lambda value: value)
    finally:
        executor.shutdown(cancel_futures=True)


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ModuleNotFoundError as error:
        raise InputError(
            phrase('{option.scheduler} needs Dask. Install floodroute with its extra: pip install ".[dask]"')
        ) from error
    try:
        client = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Check the address, and that it is running."
        ) from error

    def share(value: Any) -> Any:
        # A task's result goes once to each worker that needs it. Unlike scattered data, it outlives a lost worker.
        with warnings.catch_warnings(action="ignore"):
            return client.submit(pickle.loads, portable_pickle(value), pure=False)

    with client:
        try:
            client.wait_for_workers(1, timeout=6 * CONNECT_TIMEOUT_S)
        except TimeoutError as error:
            raise InputError(
                f"The Dask scheduler at {address} has no workers. Start some with `dask worker`."
            ) from error
        yield Workers(client.get_executor(pure=False), share)
