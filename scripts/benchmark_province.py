"""Time a synthetic province under a synthetic flood, beside OSRM if there is one (see osrm_peer.py).

    python scripts/benchmark_province.py [--trips 40] [--keep FOLDER]

Trips are between seeded points in mid-road that the flood leaves connected. Route 1's time is checked against SciPy.
"""

import argparse
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import osrm_peer
from measuring import data_file, figure, hardware, in_fresh_process, markdown, peak_mb, scipy_graph, timed
from province import PORTO, write_flood, write_province
from scipy.sparse import csgraph

import floodroute as fr
from floodroute.routing.route import RouteDetail

Trip = tuple[tuple[float, float], tuple[float, float]]
SEARCHES = {"20 `exact` routes": (20, "exact"), "20 `arsa` routes": (20, "arsa"), "3 `diverse` routes": (3, "diverse")}


def load(path: Path) -> tuple[float, float]:
    return timed(fr.load_network, path)[0], peak_mb()


def compile_kernels(folder: Path) -> None:
    """On Porto alone. That is done once an installation, and is not what is measured."""
    flood = folder / "small.tif"
    work(data_file(PORTO), flood, connected_trips(data_file(PORTO), flood, 5))


def connected_trips(roads: Path, flood: Path, count: int) -> list[Trip]:
    network, random = fr.load_network(roads), np.random.default_rng(1)
    write_flood(flood, network.bounds)
    planner = fr.Planner(network, fr.load_flood(flood))
    trips: list[Trip] = []
    while len(trips) < count:
        ends = network.lines.point_at(random.integers(len(network.roads), size=2), np.array([0.4, 0.6]))
        trip = tuple((lat, lon) for lon, lat in ends.tolist())
        if planner.matrix(trip[:1], trip[1:]).time_s.notna().all():
            trips.append((trip[0], trip[1]))
    return trips


def by_scipy(route: fr.Route) -> float:
    """On the whole graph of its trip, with the flooded roads closed, and with none of our searches."""
    setting = RouteDetail(route).setting
    graph, (origin, dest) = setting.trip_graph.graph(setting.conditions), setting.trip_graph.nodes
    matrix = scipy_graph(graph.node_count, graph.tail, graph.head, graph.cost)
    return float(csgraph.dijkstra(matrix, indices=origin)[dest])


def work(roads: Path, flood: Path, trips: list[Trip]) -> dict[str, Any]:
    """Seconds, on a network that is loaded and has answered when dry."""
    network = fr.load_network(roads)
    fr.Planner(network).plan(*trips[0], method="exact")

    def flooded() -> fr.Planner:
        (planner := fr.Planner(network, fr.load_flood(flood))).plan(*trips[0], method="exact")
        return planner

    found: dict[str, Any] = {}
    found["New flood to first answer"], planner = timed(flooded)
    found["Landmarks, once a network"] = max(timed(planner.plan, *trip, method="exact")[0] for trip in trips[:4])
    for name, (k, method) in SEARCHES.items():
        found[name] = float(np.median([timed(planner.plan, *trip, k, method)[0] for trip in trips]))
    maps = [timed(planner.plan(*trip).save, flood.with_name(f"map-{at}.html"))[0] for at, trip in enumerate(trips[:5])]
    found["Saved map, the first"], found["Saved map, the next four"] = maps[0], float(np.median(maps[1:]))
    found["peak"] = peak_mb()
    for route in (planner.plan(*trip, method="exact").routes[0] for trip in trips[:10]):
        assert route.time_s is not None and abs(route.time_s / by_scipy(route) - 1) < 1e-9, "SciPy disagrees"
    return found


def main(folder: Path, count: int) -> None:
    os.environ["FLOODROUTE_CACHE"] = tempfile.mkdtemp(dir=folder)
    roads, flood = folder / "province.osm.pbf", folder / "flood.tif"
    if not roads.exists():
        in_fresh_process(write_province, roads)
    in_fresh_process(compile_kernels, folder)
    (first_s, first_mb), (again_s, _) = in_fresh_process(load, roads), in_fresh_process(load, roads)
    trips = in_fresh_process(connected_trips, roads, flood, count)
    ours = {"First load": first_s, "Load from the cache": again_s} | in_fresh_process(work, roads, flood, trips)
    peak, theirs = ours.pop("peak"), {}
    if osrm_peer.PYTHON:
        before, customize = (osrm_peer.prepare(roads, steps)[0] for steps in (osrm_peer.STEPS[:2], osrm_peer.STEPS[2:]))
        query = float(np.median(osrm_peer.query_seconds(roads, [[end[::-1] for end in trip] for trip in trips])))
        theirs = {"First load": before + customize, "New flood to first answer": customize} | dict.fromkeys(
            SEARCHES, query
        )
    rows = [
        [
            name,
            f"{seconds:.3g}",
            *((f"{theirs[name]:.3g}", f"{seconds / theirs[name]:.3g}") if name in theirs else ("", "")),
        ]
        for name, seconds in ours.items()
    ]
    print(f"{hardware()}.\n\n{markdown(['', 'Seconds', 'OSRM', 'Of OSRM'], rows)}")
    largest = max(path.stat().st_size for path in folder.glob("map-*.html")) / 1e6
    print(f"Peak MB: {figure(first_mb)} to load, {figure(peak)} at work. The largest map has {largest:.1f} MB.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trips", type=int, default=40)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the province for next time, and its maps")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(asked.keep or Path(scratch), asked.trips)
