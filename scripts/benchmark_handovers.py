"""Plan seeded trips across Jakarta's floods, and hold each hand-over's legs by boat against the depth grid itself.

python scripts/benchmark_handovers.py [SEED]
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file, hardware, markdown

import floodroute as fr
from floodroute.network.places.ground import street_junctions
from floodroute.output.handover import leg_lines

FLOODS = {"Current": JAKARTA_FLOOD, "Design": JAKARTA_FLOOD.replace("Current", "Design")}
TRIPS, SAMPLES = 200, 2000
MOST_DRY_SHARE, MOST_DRY_M = 0.25, 200.0


def dry_share(points: Any, grid: Any, depths: Any) -> float:
    """Sample the grid along a line, with none of floodroute's own code."""
    along = shapely.line_interpolate_point(shapely.LineString(points), np.linspace(0, 1, SAMPLES), normalized=True)
    rows, columns = map(np.array, rasterio.transform.rowcol(grid.transform, *shapely.get_coordinates(along).T))
    return float((depths[rows.clip(0, grid.height - 1), columns.clip(0, grid.width - 1)] <= 0).mean())


def measure(network: fr.Network, flood: Path, seed: int) -> list[object]:
    planner, ends = fr.Planner(network, fr.load_flood(flood)), network.ids[street_junctions(network)]
    failures = []
    for origin, dest in np.random.default_rng(seed).choice(ends, (TRIPS, 2)).tolist():
        try:
            planner.plan(origin, dest, k=1)
        except fr.NoRouteError as error:
            failures.append(error.failed_trip)
    handovers = [each.handover for each in failures if each.handover]
    with rasterio.open(flood) as grid:
        depths = grid.read(1)
        boats = [
            (leg.length_m, leg.length_m * dry_share(points, grid, depths))
            for each in handovers
            for leg, points in zip(each.legs, leg_lines(each), strict=True)
            if leg.by == "boat"
        ]
    too_dry = sum(dry_m > max(MOST_DRY_SHARE * length_m, MOST_DRY_M) for length_m, dry_m in boats)
    by_one_way = sum(each.against_one_way_m is not None for each in failures)
    return [len(failures), by_one_way, len(handovers), len(boats), too_dry, f"{max(dry_m for _, dry_m in boats):.0f}"]


def main(seed: int) -> None:
    network = fr.load_network(data_file(JAKARTA_ROADS))
    headers = ["Flood", "No route", "For one-way streets", "Hand-overs", "Legs by boat", "Too dry", "Most dry m in one"]
    print(hardware(), end="\n\n")
    print(markdown(headers, [[name, *measure(network, data_file(file), seed)] for name, file in FLOODS.items()]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 0)
