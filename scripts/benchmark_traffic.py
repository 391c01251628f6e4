"""Drive evacuation plans in the traffic simulator SUMO, and hold what they promise against what happens.

    python scripts/benchmark_traffic.py [--city NAME] [--people N] [--seed N] [--only ours|rush] [--jams]
                                        [--keep FOLDER] [-- FLAGS FOR floodroute evacuate]

Synthetic residents, 2.5 to a car, leave a circle of a city by four main roads. There is no flood. In our plan, each
move's cars leave at random times in its window, with no time allowed for getting ready. In the rush, all take their
quickest route (--no-queues) and leave at random times in the first half hour. The rush is planned from the same homes
without their districts, so that floodroute groups them in small squares and the cars set out near their homes.

A trip counts from when its car wanted to leave. SUMO teleports a car that has stood for five minutes at the head of
a queue, which flatters a run with many such cars. The planner is tuned on Kampen and Porto; Portland is held out.
SUMO's programs sumo and netconvert must be on the PATH: PyPI's eclipse-sumo has both.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from measuring import data_file, hardware, markdown
from scipy.cluster.vq import kmeans2
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components
from sumo_peer import Outcome, Trip, build_network, edge_line, require_sumo, simulate

import floodroute as fr
from floodroute.arrays import Flags, Floats, Ints
from floodroute.network.driving.layout import Layout
from floodroute.network.model import Network
from floodroute.network.tagging.permissions import FREE, Traveller

PEOPLE_A_CAR = 2.5
PEOPLE_A_HOME = 6
DISTRICTS = 10
EXITS = 4
EXITS_APART = 0.85  # of the radius at least, which is 50 degrees
EXIT_CLASSES = ("motorway", "trunk", "primary", "secondary")
HOMES_WITHIN = 0.92  # of the radius, so that nobody lives at a way out
ROADS_BEYOND_M = 500.0  # SUMO gets the roads this far beyond the rim, and any others that a route takes
RUSH_S = 1800.0
JAMS_LISTED = 10

LEAST_SHARE_OUT = 0.95
MOST_STATED_RATIO = 1.5
MOST_TRIP_RATIO = 0.5


@dataclass(frozen=True)
class City:
    """The circle that is evacuated, and the file of its roads."""

    roads: str
    lon: float
    lat: float
    radius_m: float
    people: int
    is_held_out: bool = False


CITIES = {
    "Kampen": City("kampen/kampen.osm.pbf", lon=5.918, lat=52.551, radius_m=3000, people=20_000),
    "Porto": City("bench/porto_portugal.osm.pbf", lon=-8.615, lat=41.162, radius_m=2750, people=25_000),
    "Portland": City(
        "portland/portland.osm.pbf", lon=-122.665, lat=45.520, radius_m=2500, people=25_000, is_held_out=True
    ),
}
PLAN_FLAGS = {
    "ours": ["--people", "people.csv", "--ready-minutes", "0"],
    "rush": ["--people", "people-without-districts.csv", "--no-queues"],
}
HEADERS = (
    "City",
    "Cars",
    "Stated clear, min",
    f"Out by then (≥ {LEAST_SHARE_OUT:.0%})",
    f"Stated / SUMO's (≤ {MOST_STATED_RATIO})",
    "All out, min: ours / rush (no later)",
    "95% out, min: ours / rush (no later)",
    "Mean trip, min: ours / rush",
    f"Trip ratio (≤ {MOST_TRIP_RATIO})",
    "Teleported: ours / rush",
)


class Crossing(NamedTuple):
    """A point at which a road leaves the circle."""

    street: str
    point: Floats


class Area:
    """A city's circle on its roads. Points are in the metres of the network's plane."""

    def __init__(self, network: Network, city: City) -> None:
        assert network.positions is not None
        self.network = network
        self.radius_m = city.radius_m
        self.centre: Floats = network.plane.from_lonlat(np.array([[city.lon, city.lat]]))[0]
        self.node_distance_m: Floats = np.hypot(*(network.plane.from_lonlat(network.positions) - self.centre).T)
        self.layout = Layout(network, Traveller(), obeys_turn_bans=True)
        self.is_in_core, self.is_reachable = self._connected_edges()

    def _connected_edges(self) -> tuple[Flags, Flags]:
        """Mark the edges that cars can both reach and leave on public roads, and those that they can at least reach."""
        layout = self.layout
        is_public = layout.level == FREE
        ends = (layout.tail[is_public], layout.head[is_public])
        graph = csr_array((np.ones(is_public.sum()), ends), shape=(layout.node_count, layout.node_count))
        component = connected_components(graph, connection="strong")[1]
        core = np.flatnonzero(component == np.bincount(component).argmax())
        reached = breadth_first_order(graph, core[0], return_predecessors=False)
        arc_is_reachable = is_public & np.isin(layout.tail, reached)
        arc_is_in_core = arc_is_reachable & np.isin(layout.head, core)
        edges = np.arange(len(self.network.tail))
        return np.isin(edges, layout.edge[arc_is_in_core]), np.isin(edges, layout.edge[arc_is_reachable])

    def edges_within(self, distance_m: float) -> Flags:
        is_inside = self.node_distance_m <= distance_m
        return np.asarray(is_inside[self.network.tail] & is_inside[self.network.head])

    def edges_of_class(self, *classes: str) -> Flags:
        return np.isin(self.network.roads.tags.kind, classes)[self.network.edge_road]

    def simulated_edges(self) -> Ints:
        return np.flatnonzero(self.edges_within(self.radius_m + ROADS_BEYOND_M) & self.is_reachable)

    def homes(self, count: int, random: np.random.Generator) -> Floats:
        """Scatter homes evenly along the residential streets."""
        is_street = self.edges_of_class("residential", "living_street") & self.is_in_core
        streets = np.unique(self.network.edge_road[is_street & self.edges_within(HOMES_WITHIN * self.radius_m)])
        length_m = self.network.roads.length_m[streets]
        shapes = self.network.flat_shapes(random.choice(streets, count, p=length_m / length_m.sum()))
        points = shapely.line_interpolate_point(shapes, random.uniform(0.05, 0.95, count), normalized=True)
        return np.asarray(shapely.get_coordinates(points))

    def exits(self) -> dict[str, Floats]:
        """Choose four ways out, far apart on the rim. A lower class of road serves only if the higher are too few."""
        crossings: list[Crossing] = []
        for road_class in EXIT_CLASSES:
            crossings += self._crossings(road_class)
            farthest = max(combinations(crossings, EXITS), key=gaps_m, default=None)
            if farthest and min(gaps_m(farthest)) >= EXITS_APART * self.radius_m:
                return {f"Exit {number} ({street})": point for number, (street, point) in enumerate(farthest, 1)}
        sys.exit("Too few main roads leave the circle in different directions.")

    def _crossings(self, road_class: str) -> list[Crossing]:
        """Find where cars can leave the circle on roads of this class."""
        network = self.network
        is_inside = self.node_distance_m <= self.radius_m
        is_leaving = is_inside[network.tail] & ~is_inside[network.head]
        rim = shapely.Point(self.centre).buffer(self.radius_m, quad_segs=256).exterior
        crossings = []
        for edge in np.flatnonzero(is_leaving & self.is_reachable & self.edges_of_class(road_class)).tolist():
            point = shapely.get_coordinates(shapely.shortest_line(edge_line(network, edge), rim))[0]
            crossings.append(Crossing(network.road_labels([network.edge_road[edge]])[0], point))
        return crossings


def gaps_m(crossings: Sequence[Crossing]) -> list[float]:
    """Return the distances between all pairs, the least first."""
    return sorted(float(np.hypot(*(one.point - other.point))) for one, other in combinations(crossings, 2))


def write_csv(path: Path, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([headers, *rows])


def write_people(area: Area, people: int, seed: int, folder: Path) -> None:
    """Write the synthetic homes twice: with their districts, and without."""
    random = np.random.default_rng(seed)
    count = max(people // PEOPLE_A_HOME, 1)
    homes = area.homes(count, random)
    residents = 1 + random.multinomial(people - count, np.full(count, 1 / count))
    districts = kmeans2(homes, min(DISTRICTS, count), iter=30, minit="++", seed=random)[1]
    lon, lat = area.network.plane.to_lonlat(homes).round(6).T
    names = [f"Synthetic district {district + 1}" for district in districts]
    headers = ["lat", "lon", "people"]
    write_csv(folder / "people.csv", [*headers, "district"], zip(lat, lon, residents, names, strict=True))
    write_csv(folder / "people-without-districts.csv", headers, zip(lat, lon, residents, strict=True))


def write_exits(network: Network, exits: dict[str, Floats], folder: Path) -> None:
    lon, lat = network.plane.to_lonlat(np.array(list(exits.values()))).round(6).T
    write_csv(folder / "exits.csv", ["name", "lat", "lon"], zip(exits, lat, lon, strict=True))


def make_plan(city: City, run: str, extra_flags: Sequence[str], folder: Path) -> Any:
    """Run `floodroute evacuate` for "ours" or for the "rush", and return its JSON."""
    command = [sys.executable, "-m", "floodroute", "evacuate", "--network", str(data_file(city.roads)), "--json"]
    command += ["--exits", "exits.csv", *PLAN_FLAGS[run], *extra_flags]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(f"floodroute evacuate failed:\n{done.stderr}")
    (folder / f"{run}.json").write_text(done.stdout, encoding="utf-8")
    return json.loads(done.stdout)


def make_trips(network: Network, moves: list[Any], exits: dict[str, Floats], seed: int, *, is_rush: bool) -> list[Trip]:
    random = np.random.default_rng(seed)
    # Rounding the running total, and not each move, keeps the number of cars.
    cars_so_far = np.rint(np.cumsum([move["people"] for move in moves]) / PEOPLE_A_CAR).astype(int)
    trips = []
    for move, cars in zip(moves, np.diff(cars_so_far, prepend=0), strict=True):
        edges = tuple(find_edge(network, name) for name in move["route"]["edges"])
        end_fraction = edge_line(network, edges[-1]).project(shapely.Point(exits[move["to"]]), normalized=True)
        first_s = 0.0 if is_rush else move["leave_from_s"]
        last_s = RUSH_S if is_rush else move["leave_until_s"]
        trips += [Trip(leave_s, edges, end_fraction) for leave_s in random.uniform(first_s, last_s, cars).tolist()]
    return trips


def find_edge(network: Network, name: str) -> int:
    edge = network.find_edge(name)
    if edge is None:
        sys.exit(f"A route takes the edge {name}, which is not in the network.")
    return edge


def judged(text: str, is_met: bool) -> str:
    return f"{text}, {'met' if is_met else 'MISSED'}"


def promise_cells(clear_s: float, ours: Outcome) -> list[str]:
    """Hold the time by which our plan says that all are out against SUMO's."""
    share_out = float(np.mean(ours.arrival_s <= clear_s))
    ratio = clear_s / float(ours.arrival_s.max())
    return [
        f"{clear_s / 60:.0f}",
        judged(f"{share_out:.1%}", share_out >= LEAST_SHARE_OUT),
        judged(f"{ratio:.2f}", ratio <= MOST_STATED_RATIO),
    ]


def comparison_cells(outcomes: dict[str, Outcome]) -> list[str]:
    """Set our run beside the rush. A run that was left out gets dashes, and then nothing is judged."""

    def side_by_side(values: dict[str, float], form: str) -> str:
        return " / ".join(format(values[run], form) if run in values else "-" for run in PLAN_FLAGS)

    has_both = len(outcomes) == len(PLAN_FLAGS)
    cells = []
    for share in (1.0, 0.95):
        minutes = {run: float(np.quantile(each.arrival_s, share)) / 60 for run, each in outcomes.items()}
        text = side_by_side(minutes, ".0f")
        cells.append(judged(text, minutes["ours"] <= minutes["rush"]) if has_both else text)
    trip_minutes = {run: float(each.trip_s.mean()) / 60 for run, each in outcomes.items()}
    cells.append(side_by_side(trip_minutes, ".1f"))
    if has_both:
        ratio = trip_minutes["ours"] / trip_minutes["rush"]
        cells.append(judged(f"{ratio:.2f}", ratio <= MOST_TRIP_RATIO))
    else:
        cells.append("-")
    cells.append(side_by_side({run: each.teleported_share for run, each in outcomes.items()}, ".1%"))
    return cells


def jams_table(network: Network, lanes: Ints, outcome: Outcome) -> str:
    """List the edges on which most time was lost. The wait to set out is on no edge, so it is told apart."""
    worst = sorted(outcome.traffic, key=lambda edge: -outcome.traffic[edge].lost_s)[:JAMS_LISTED]
    rows = []
    for edge, name in zip(worst, network.edge_names(np.array(worst)), strict=True):
        road = network.edge_road[edge]
        traffic = outcome.traffic[edge]
        counts = (lanes[edge], network.roads.length_m[road], traffic.lost_s / 3600, traffic.cars, traffic.peak_per_hour)
        street = network.road_labels([road])[0]
        rows.append([street, name, network.roads.tags.kind[road], *(f"{count:,.0f}" for count in counts)])
    headers = ["Street", "Edge", "Class", "Lanes", "Metres", "Hours lost", "Cars", "Cars an hour, busiest 15 min"]
    waited_h = outcome.wait_to_set_out_s.sum() / 3600
    return f"{markdown(headers, rows)}\nBesides, cars waited {waited_h:,.0f} hours for a gap in which to set out.\n"


def measure(name: str, options: argparse.Namespace, folder: Path) -> tuple[list[str], str]:
    """Plan and drive one city. Return its row of the table, and its jams."""
    folder.mkdir(parents=True, exist_ok=True)
    city = CITIES[name]
    people = options.people or city.people
    network: Any = fr.load_network(data_file(city.roads))
    lanes = network.lanes.count
    area = Area(network, city)
    exits = area.exits()
    write_people(area, people, options.seed, folder)
    write_exits(network, exits, folder)

    runs = [options.only] if options.only else list(PLAN_FLAGS)
    plans = {run: make_plan(city, run, options.flags, folder) for run in runs}
    trips = {}
    for run, plan in plans.items():
        # A plan that left people behind would seem the quicker for it.
        moved = sum(move["people"] for move in plan["moves"])
        if abs(moved - people) > 0.001 * people:
            sys.exit(f"{name}, {run}: the plan moves {moved:,.0f} of {people:,} people.")
        trips[run] = make_trips(network, plan["moves"], exits, options.seed, is_rush=run == "rush")

    routes = list({trip.edges for run in runs for trip in trips[run]})
    built = build_network(network, lanes, area.simulated_edges(), routes, folder)
    outcomes = {run: simulate(network, built, trips[run], options.seed, folder / run) for run in runs}

    row = [f"{name} (held out)" if city.is_held_out else name, f"{len(trips[runs[0]]):,}"]
    row += promise_cells(plans["ours"]["totals"]["clear_s"], outcomes["ours"]) if "ours" in runs else ["-"] * 3
    row += comparison_cells(outcomes)
    return row, f"Jams in {name} ({runs[0]}):\n\n{jams_table(network, lanes, outcomes[runs[0]])}"


def main(options: argparse.Namespace, folder: Path) -> None:
    version = require_sumo()
    results = [measure(name, options, folder / name.lower()) for name in options.city or CITIES]
    print(f"{hardware()}, {version}. The residents are synthetic, from seed {options.seed}.", end="\n\n")
    print(markdown(HEADERS, [row for row, _ in results]))
    if options.jams:
        print("\n".join(jams for _, jams in results))


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--city", action="append", type=str.title, choices=CITIES, help="repeatable; by default all")
    parser.add_argument("--people", type=int, help="by default 20,000 in Kampen and 25,000 in the others")
    parser.add_argument("--seed", type=int, default=1, help="of the homes, the times of leaving and the drivers")
    parser.add_argument("--only", choices=PLAN_FLAGS, help="plan and drive just one of the two")
    parser.add_argument("--jams", action="store_true", help="list where most time is lost in our run, or the only one")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the inputs and outputs")
    parser.add_argument("flags", nargs="*", help="after --, further flags for both runs of floodroute evacuate")
    return parser.parse_args()


if __name__ == "__main__":
    given = parse_options()
    with tempfile.TemporaryDirectory() as scratch:
        main(given, (given.keep or Path(scratch)).resolve())
