"""Plan on one real flood map, let another come, and count the trips on which some route stays open.

    python scripts/benchmark_real_floods.py [--trips 300] [--seed 0]

Trips are seeded pairs of junctions that still have some way through. The ceiling, by SciPy, is the share of them
with a way that is open in both floods and takes at most 1.4 times the best route's time.
"""

import argparse
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import rasterio
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file, markdown, scipy_graph
from scipy.sparse import csgraph

import floodroute as fr
from floodroute.arrays import Floats
from floodroute.backups import hazards
from floodroute.routing.route import RouteDetail

JAKARTA_DESIGN = "jakarta/Flood_Design_Depth_Jakarta_geographic.asc"
COUNTS, STRETCH = (1, 2, 5), 1.4


class Case(NamedTuple):
    name: str
    network: fr.Network
    told: fr.Flood
    came: fr.Flood
    seconds: tuple[float, float]  # of a trip


def cases() -> Iterator[Case]:
    jakarta, design = fr.load_network(data_file(JAKARTA_ROADS)), fr.load_flood(data_file(JAKARTA_DESIGN))
    with rasterio.open(data_file(JAKARTA_DESIGN)) as file, tempfile.TemporaryDirectory() as folder:
        cells = file.read(1, masked=True)
        with rasterio.open(path := Path(folder, "less.tif"), "w", **file.profile | {"driver": "GTiff"}) as less:
            less.write((cells - 0.5).clip(0).filled(file.nodata), 1)
        lesser = fr.load_flood(path)
    yield Case("Jakarta's design flood less 0.5 m → itself", jakarta, lesser, design, (600, 2400))
    miami = fr.load_network(data_file("miami_beach/base_graph_edges.gpkg"))
    told, came = (fr.load_flood(data_file(f"miami_beach/RP_{years}.tif")) for years in (1, 20))
    yield Case("Miami Beach, 1 → 20 years", miami, told, came, (100, np.inf))
    other = fr.load_flood(data_file(JAKARTA_FLOOD))
    yield Case("Jakarta's design flood → its other flood", jakarta, design, other, (600, 2400))


def _times_from(network: fr.Network, road_s: Floats) -> Callable[[int], Floats]:
    matrix = scipy_graph(len(network.ids), network.tail, network.head, road_s[network.edge_road] + 1e-9)
    return lambda origin: np.asarray(csgraph.dijkstra(matrix, indices=origin))


class Experiment:
    def __init__(self, case: Case, trips: int, seed: int) -> None:
        self.case, network, random = case, case.network, np.random.default_rng(seed)
        self.planner = fr.Planner(network, case.told)
        now, later = (fr.Planner(network, flood).overlay().to_geodataframe() for flood in (case.told, case.came))
        self.stays_open = later.passable.to_numpy()
        road_s = now.time_s.fillna(np.inf).to_numpy()
        best_from, left_from = (
            _times_from(network, np.where(open_, road_s, np.inf)) for open_ in (True, self.stays_open)
        )
        self.pairs: list[tuple[object, object]] = []
        within = []
        while len(self.pairs) < trips:
            origin = int(random.integers(len(network.ids)))
            best, left = best_from(origin), left_from(origin)
            fitting = np.flatnonzero((best >= case.seconds[0]) & (best <= case.seconds[1]) & np.isfinite(left))
            if len(fitting):
                dest = int(random.choice(fitting))
                self.pairs.append((network.ids[origin], network.ids[dest]))
                within.append(left[dest] <= STRETCH * best[dest])
        self.ceiling = float(np.mean(within))

    def survived(
        self, planner: fr.Planner, routes_of: Callable[[fr.Plan], list[fr.Route]], **options: object
    ) -> Floats:
        """The share of trips on which one of the first 1, 2, 5 and all routes stays open."""
        rows = []
        for pair in self.pairs:
            routes = routes_of(planner.plan(*pair, **options))  # type: ignore[arg-type]
            is_open = [self.stays_open[RouteDetail(route).legs.road].all() for route in routes]
            rows.append([any(is_open[:count]) for count in (*COUNTS, None)])
        return np.asarray(np.mean(rows, axis=0))

    def diverse(self, planner: fr.Planner) -> Floats:
        return self.survived(planner, lambda plan: plan.routes, k=max(COUNTS), method="diverse")

    def with_ponds_alone(self) -> Floats:
        with mock.patch.object(hazards, "_spread_of", return_value=None):
            return self.diverse(fr.Planner(self.case.network, self.case.told))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--trips", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    arguments, rows = parser.parse_args(), []
    for case in cases():
        trial = Experiment(case, arguments.trips, arguments.seed)
        before, now = trial.with_ponds_alone(), trial.diverse(trial.planner)
        told = trial.diverse(fr.Planner(case.network, case.told, worse=case.came))
        alone, backed = (
            trial.survived(trial.planner, routes_of)[-1]
            for routes_of in (lambda plan: plan.routes, lambda plan: plan.routes + plan.backups)
        )
        closed = (now - before) / (trial.ceiling - before)
        pairs = (f"{shares[1]:.1%} / {shares[2]:.1%}" for shares in (before, now, closed))
        rows.append(
            [
                case.name,
                f"{now[0]:.1%}",
                *pairs,
                f"{told[1]:.1%}",
                f"{trial.ceiling:.1%}",
                f"{alone:.1%} / {backed:.1%}",
            ]
        )
    headers = [
        "Told → came",
        "Route 1",
        "Ponds alone, 2 / 5",
        "`diverse`, 2 / 5",
        "Gap closed",
        "With `--worse`, 2",
        "Ceiling",
    ]
    print(markdown([*headers, "`arsa`'s 20 / with backups"], rows))


if __name__ == "__main__":
    main()
