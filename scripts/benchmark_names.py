"""Write real junctions as two street names, and see where they land and how long a long list of names takes.

    python scripts/benchmark_names.py [SEED]

The lists are synthetic, and made from the networks' own names.
"""

import sys
from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas
from measuring import JAKARTA_ROADS, data_file, figure, hardware, markdown, timed

import floodroute as fr
from floodroute.arrays import Floats
from floodroute.options.inputs import ListOptions
from floodroute.reading.coordinates.crs import GEOD
from floodroute.reading.formats.in_memory import as_path
from floodroute.supply.sites import Sites, load_places

CITIES = {"Kampen": "kampen/kampen.osm.pbf", "Jakarta": JAKARTA_ROADS}
JUNCTIONS, ROWS, NEAR_M = 200, 10_000, 50.0
FORMS = ("{} & {}", "{} / {}", "{} and {}", "corner of {} and {}")
Meeting = tuple[tuple[str, str], int]  # two names, and a node at which roads of both end


class Score(NamedTuple):
    unique: int  # junctions whose streets meet only there
    unique_found: int
    listed: int  # as doubtful or not found
    wrong: int


def meetings_of(network: fr.Network) -> list[Meeting]:
    """List where named roads meet, from the roads' ends alone."""
    roads, names = network.roads, defaultdict(set)
    for name, u, v in zip(roads.tags.name.tolist(), roads.u.tolist(), roads.v.tolist(), strict=True):
        for node in (u, v) if name else ():
            names[node].add(name)
    return [(pair, node) for node, own in sorted(names.items()) for pair in combinations(sorted(own), 2)]


def drawn(meetings: list[Meeting], count: int, seed: int) -> list[Meeting]:
    random = np.random.default_rng(seed)
    return [meetings[at] for at in random.choice(len(meetings), count, replace=count > len(meetings))]


def as_list(meetings: list[Meeting]) -> pandas.DataFrame:
    places = [FORMS[at % len(FORMS)].format(*pair[:: 1 if at % 3 else -1]) for at, (pair, _) in enumerate(meetings)]
    return pandas.DataFrame({"name": map(str, range(len(places))), "place": places})


def load(frame: pandas.DataFrame, network: fr.Network) -> Sites:
    return load_places(as_path(frame, "origins"), "origins", network, ListOptions())


def score(network: fr.Network, seed: int) -> Score:
    positions, meetings, nodes_of = network.positions, meetings_of(network), defaultdict(list)
    assert positions is not None
    for pair, node in meetings:
        nodes_of[pair].append(node)
    chosen = drawn(meetings, JUNCTIONS, seed)
    landed = {int(place.name): place.asked for place in load(as_list(chosen), network).places}

    def is_near(one: Floats, other: Floats) -> bool:
        return bool(GEOD.inv(*one, *other)[2] <= NEAR_M + 0.5)

    unique = [
        at
        for at, (pair, node) in enumerate(chosen)
        if all(is_near(positions[node], positions[each]) for each in nodes_of[pair])
    ]
    right = {at for at, asked in landed.items() if is_near(np.array(asked), positions[chosen[at][1]])}
    return Score(len(unique), len(right.intersection(unique)), JUNCTIONS - len(landed), len(landed) - len(right))


def speeds(city: str, seed: int) -> list[list[str]]:
    """Time lists of each kind on a network that has indexed no name yet, against the same places as coordinates."""
    network, random, rows = fr.load_network(data_file(CITIES[city])), np.random.default_rng(seed), []
    marks, names = network.details.points_of_interest, network.roads.tags.name
    meetings = drawn(meetings_of(network), ROWS, seed)
    on_street = defaultdict(list)
    for (one, other), _ in meetings_of(network):
        on_street[one].append(other)
    stretches = [f"{one} from {other} to {random.choice(on_street[one])}" for (one, other), _ in meetings]
    lists = {
        "Junctions": as_list(meetings)["place"],
        "Stretches": stretches,
        "Streets": random.choice(names[names != ""], ROWS),
    }
    if len(addresses := marks.name[marks.kind == "address"]):
        lists["Addresses"] = random.choice(addresses, ROWS, replace=False)
    for kind, places in lists.items():
        network = fr.load_network(data_file(CITIES[city]))
        seconds, sites = timed(load, pandas.DataFrame({"name": map(str, range(ROWS)), "place": places}), network)
        typed = pandas.DataFrame([place.asked for place in sites.places], columns=["lon", "lat"])
        peer = timed(load, typed, fr.load_network(data_file(CITIES[city])))[0]
        rows.append([city, kind, f"{len(sites.places):,}", figure(seconds), figure(seconds / peer)])
    return rows


def main(seed: int) -> None:
    scores = {city: score(fr.load_network(data_file(file)), seed) for city, file in CITIES.items()}
    print(hardware(), end="\n\n")
    headers = ["City", "Meet only there", "Of those, within 50 m", "Listed as doubtful", "Silently wrong"]
    print(markdown(headers, [[city, *own] for city, own in scores.items()]))
    headers = ["City", f"{ROWS:,} rows of", "Placed", "Seconds", "× the same as coordinates"]
    print(markdown(headers, [row for city in CITIES for row in speeds(city, seed)]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 0)
