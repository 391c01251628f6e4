"""What the benchmarks share: the real data, clocks, peak memory and Markdown tables."""

import multiprocessing
import os
import platform
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from scipy.sparse import csr_array

from floodroute.arrays import Floats, Ints

Value = TypeVar("Value")
CITIES = ("Zhengzhou", "Bremen", "Seattle", "Moscow")
JAKARTA_ROADS, JAKARTA_FLOOD = "jakarta/jakarta_roads.shp", "jakarta/Flood_Current_Depth_Jakarta_geographic.asc"


def data_file(name: str) -> Path:
    if not (folder := os.environ.get("FLOODROUTE_TEST_DATA")):
        sys.exit("Set FLOODROUTE_TEST_DATA to the folder of real data: see docs/development.md.")
    return Path(folder, name).resolve()


def city_arcs(city: str) -> tuple[Ints, Ints, Floats]:
    """Directed arcs between nodes numbered from 0, with their loops, parallels and zero weights."""
    if city == "Bremen":
        u, v, length = np.loadtxt(data_file("bench/bremen_dist.gr"), usecols=(1, 2, 3), unpack=True)
        return u.astype(np.int64), v.astype(np.int64), length
    if city == "Zhengzhou":
        table = np.loadtxt(data_file("zhengzhou/edges.csv"), delimiter=",", skiprows=1)
        u, v = np.unique(table[:, 1:3], return_inverse=True)[1].reshape(-1, 2).T
        length = table[:, 3]
    else:
        places, pairs = (
            np.fromfile(data_file(f"bench/{city.lower()}-roads.{part}.bin"), "<i4").reshape(-1, 2)
            for part in ("co", "gr")
        )
        u, v = (pairs - 1).T
        length = np.hypot(*(places[u] - places[v]).T.astype(float))
    return np.concatenate([u, v]), np.concatenate([v, u]), np.tile(length, 2)


def scipy_graph(count: int, tail: Ints, head: Ints, cost: Floats) -> Any:
    """The open arcs, without loops. Of parallel ones it has the cheapest, where SciPy would add them up."""
    order = np.argsort(cost, kind="stable")[: np.isfinite(cost).sum()]
    keep = order[np.unique((tail.astype(np.int64) * count + head)[order], return_index=True)[1]]
    keep = keep[tail[keep] != head[keep]]
    return csr_array((cost[keep], (tail[keep].astype(np.int32), head[keep].astype(np.int32))), shape=(count, count))


def timed(work: Callable[..., Value], *arguments: Any, **options: Any) -> tuple[float, Value]:
    began = time.perf_counter()
    value = work(*arguments, **options)
    return time.perf_counter() - began, value


def peak_mb() -> float:
    """This process's greatest resident memory. Linux's own count, unlike getrusage, starts afresh at exec."""
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    import resource  # Windows lacks it, and the tests import this module there too

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def in_fresh_process(work: Callable[..., Value], *arguments: Any) -> Value:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(work, arguments)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    names = (
        [line.split(":")[1].strip() for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    processor = names[0] if names else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def markdown(headers: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"


def figure(value: float) -> str:
    """To about three digits."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 10 else f"{value:.2f}"
