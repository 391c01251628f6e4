"""Can the routes be driven, and the steps be followed? And what do turn restrictions cost the search?

    python scripts/benchmark_driving.py [SEED]

Every route of every method is held against the file's own tags by traffic_law.py. With OSRM (see osrm_peer.py), its
manoeuvres are looked for among our steps wherever the two first routes run together, for 30 m before and after.
"""

import sys
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import osrm_peer
import shapely
from measuring import data_file, hardware, markdown, timed
from traffic_law import Law

import floodroute as fr
from floodroute.options.routing import METHODS

CITIES = {
    "Portland": "portland/portland.osm.pbf",
    "Kampen": "kampen/kampen.osm.pbf",
    "Porto": "bench/porto_portugal.osm.pbf",
}
TRIPS, TOGETHER_M, SAME_JUNCTION_M = 200, 30, 25
TURNS = ("turn", "continue", "end of road", "fork")
RAMPS, ROUNDABOUTS = ("on ramp", "off ramp"), ("roundabout", "rotary", "roundabout turn")
Trip = tuple[tuple[float, float], tuple[float, float]]


def random_trips(network: fr.Network, count: int, seed: int) -> list[Trip]:
    """Between addresses if the file has many; else between points some 15 m off residential streets."""
    random, landmarks = np.random.default_rng(seed), network.details.points_of_interest
    points = landmarks.points[landmarks.kind == "address"]
    if len(points) < 1000:
        streets = np.flatnonzero(network.roads.tags.kind == "residential")
        points = network.lines.point_at(streets, random.random(len(streets))) + random.normal(
            0, 1e-4, (len(streets), 2)
        )
    return [((a[1], a[0]), (b[1], b[0])) for a, b in points[random.integers(0, len(points), (count, 2))].tolist()]


def faults_of(planner: fr.Planner, law: Law, trips: list[Trip]) -> tuple[int, int, list[str]]:
    """The number of routes, of trips with none, and the faults. A gate may be passed where the plan warns of it."""
    routes, stranded, faults = 0, 0, []
    for trip in trips:
        try:
            found = [route for method in METHODS for route in planner.plan(*trip, k=5, method=method).routes]
        except fr.NoRouteError:
            stranded += 1
            continue
        routes += len(found)
        for route in found:
            faults += law.faults(
                list(route.geometry.coords), may_pass_gates=any(step["private"] for step in route.steps)
            )
    return routes, stranded, faults


def side_of(step: dict[str, Any]) -> str:
    return str(step.get("modifier") or "straight").split()[-1]


def compare_steps(network: fr.Network, route: fr.Route, theirs: dict[str, Any]) -> list[tuple[dict[str, Any], bool]]:
    """Each of OSRM's manoeuvres on the common line, and whether we have it."""
    flat = network.plane.from_lonlat
    ours, line = shapely.transform(route.geometry, flat), shapely.linestrings(flat(np.array(theirs["line"])))
    spots = shapely.points(flat(np.array([(step["lon"], step["lat"]) for step in route.steps])))
    compared = []
    for step, following in zip(theirs["steps"], theirs["steps"][1:], strict=False):
        is_roundabout = step["type"] in ROUNDABOUTS and "exit" in step
        if not (is_roundabout or step["type"] in RAMPS or (step["type"] in TURNS and side_of(step) != "straight")):
            continue
        here, there = shapely.points(flat(np.array([step["location"], following["location"]])))
        start, end = line.project(here), line.project(there if is_roundabout else here)
        around = shapely.line_interpolate_point(line, np.linspace(max(start - TOGETHER_M, 0), end + TOGETHER_M, 15))
        if shapely.distance(around, ours).max() > 1 or (np.diff(shapely.line_locate_point(ours, around)) < 0).any():
            continue
        near = [own for own, spot in zip(route.steps, spots, strict=True) if spot.distance(here) < SAME_JUNCTION_M]
        if is_roundabout:
            compared.append((step, any(own["exit"] == step["exit"] for own in near)))
        elif side_of(step) == "straight":  # a ramp, with no side to agree on
            compared.append((step, any(own["modifier"] for own in near if own["type"] != "new name")))
        else:
            compared.append((step, any(side_of(own) == side_of(step) for own in near if own["modifier"])))
    return compared


def steps_row(path: Path, network: fr.Network, trips: list[Trip]) -> list[str]:
    if not osrm_peer.PYTHON:
        return ["no OSRM"] * 2
    with tempfile.TemporaryDirectory() as folder:
        osrm_peer.copy_with_positive_ids(path, copy := Path(folder, "city.osm.pbf"))
        osrm_peer.prepare(copy)
        found = osrm_peer.routes(copy, [[end[::-1] for end in trip] for trip in trips])
    planner, tally = fr.Planner(network), Counter[bool]()
    for trip, theirs in zip(trips, found, strict=True):
        with suppress(fr.NoRouteError):
            route = planner.plan(*trip, k=1, method="exact").routes[0]
            tally.update(has for _, has in (compare_steps(network, route, theirs) if theirs else []))
    return [f"{tally.total():,}", f"{tally[True] / tally.total():.1%}"]


def slowdown(network: fr.Network, seed: int) -> list[str]:
    """Median time with the restrictions over that without, between seeded nodes, in turns."""
    planners = fr.Planner(network), fr.Planner(network, ignore_turn_bans=True)
    on_streets = network.ids[network.roads.u[network.roads.tags.kind == "residential"]]
    pairs, ratios = np.random.default_rng(seed).choice(on_streets, (TRIPS, 2)).tolist(), []
    for method, k in (("exact", 20), ("arsa", 20), ("diverse", 5)):
        seconds = []
        for pair in pairs * 2:
            with suppress(fr.NoRouteError):
                seconds.append([timed(planner.plan, *pair, k=k, method=method)[0] for planner in planners])
        obeying, ignoring = np.median(seconds, axis=0)
        ratios.append(f"{obeying / ignoring:.2f} ×")
    return ratios


def main(seed: int) -> None:
    rows = []
    for city, name in CITIES.items():
        network = fr.load_network(path := data_file(name))
        trips = random_trips(network, TRIPS, seed)
        routes, stranded, faults = faults_of(fr.Planner(network), Law(path), trips)
        print(*sorted(set(faults)), sep="\n", end="\n" * bool(faults))
        counts = f"{len(network.details.bans):,}", f"{routes:,}", len(faults), stranded
        rows.append([city, *counts, *steps_row(path, network, trips), *slowdown(network, seed)])
    headers = ["City", "Bans", "Routes", "Faults", "Trips with no route", "OSRM's manoeuvres", "Among ours"]
    print(f"{hardware()}.\n\n{markdown([*headers, 'exact', 'arsa', 'diverse'], rows)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 0)
