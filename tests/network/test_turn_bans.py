"""Turn restrictions.

  5---4
  |   |
6-3---2---7      from 1 to 6 is left at 2, or else round by 4 and 5
      |
      1
"""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import latlon, osm, write

import floodroute as fr
from floodroute.network.places.locate import locate
from floodroute.options.routing import METHODS
from floodroute.routing.reach import reach_bands

NODES = {1: (0, -200), 2: (0, 0), 3: (-200, 0), 4: (0, 200), 5: (-200, 200), 6: (-400, 0), 7: (900, 0)}
WAYS = [([1, 2],), ([2, 3],), ([2, 4],), ([4, 5, 3],), ([3, 6],), ([2, 7],)]
LEFT, ROUND = 600, 1000


def best(relations, ways=WAYS, ends=(1, 6), method="exact", **options):
    planner = fr.Planner(fr.load_network(osm(NODES, ways, relations)), **options)
    return round(planner.plan(*ends, k=3, method=method).routes[0].length_m)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "relation",
    [
        ("restriction=no_left_turn", [1], 2, [2]),
        ("restriction=only_straight_on", [1], 2, [3]),
        ("restriction=no_left_turn", [1], None, [2]),
        ("restriction=no_entry", [6, 1], 2, [2]),
        ("restriction=no_straight_on", [1], [2], [5]),
        ("restriction=only_straight_on", [1], [3], [4]),
        ("'restriction:conditional=no_left_turn @ (07:00-09:00)'", [1], 2, [2]),
    ],
)
def test_every_form_by_every_method(relation, method):
    assert best([relation], method=method) == ROUND and best([relation], ends=(6, 1), method=method) == LEFT
    assert best([relation], method=method, ignore_turn_bans=True) == LEFT


@pytest.mark.parametrize(
    ("tags", "options", "is_bound"),
    [
        ("restriction=no_left_turn except=psv;bicycle", {}, True),
        ("restriction=no_left_turn except=motorcar", {}, False),
        ("restriction=no_left_turn except=motorcar", {"weight": 8}, True),
        ("restriction=no_left_turn except=hgv", {"weight": 8}, False),
        ("restriction=no_left_turn", {"vehicle": "emergency"}, True),
        ("restriction=no_left_turn except=emergency", {"vehicle": "emergency"}, False),
        ("restriction:hgv=no_left_turn", {}, False),
        ("restriction:hgv=no_left_turn", {"weight": 8}, True),
        ("type=restriction:hgv restriction=no_left_turn", {}, False),
        ("restriction:bicycle=no_left_turn", {}, False),
    ],
)
def test_whom_it_binds(tags, options, is_bound):
    assert best([(tags, [1], 2, [2])], **options) == (ROUND if is_bound else LEFT)


def test_ways_that_were_not_split_at_the_junction_and_ways_that_do_not_meet():
    unsplit = [([1, 2, 4],), ([7, 2, 3, 6],), ([4, 5, 3],)]
    assert [best([("restriction=no_left_turn", [1], 2, [2])], unsplit, (1, end)) for end in (6, 7)] == [ROUND, 1100]
    assert "do not meet" in fr.load_network(osm(NODES, WAYS, [("restriction=no_left_turn", [1], 2, [5])])).warnings[0]


def test_a_route_turns_round_at_a_dead_end_and_never_in_mid_street():
    ways = [([1, 2],), ([2, 3, 6],), ([2, 4], "name=A"), ([4, 5], "name=B")]
    network = fr.load_network(osm(NODES, ways, [("restriction=no_left_turn", [1], 2, [2])]))
    (route,) = fr.Planner(network).plan(1, 6).routes
    assert route.nodes == [1, 2, 4, 5, 4, 2, 6] and "uturn" in [step["modifier"] for step in route.steps]


def test_places_in_mid_road_dispatch_and_reach_obey_too(cli):
    ban = [("restriction=no_left_turn", [1], 2, [2])]
    assert best(ban, ends=(latlon(0, -100), latlon(-100, 0))) == 800
    write("depots.csv", f"lat,lon\n{latlon(0, -100)}\n")
    write("sites.csv", f"lat,lon\n{latlon(-100, 0)}\n{latlon(0, 20)}\n{latlon(0, 0)}\n{latlon(0, -100)}\n")
    shipments = cli("dispatch --json --network roads.osm --supply depots.csv --demand sites.csv").json["shipments"]
    assert [round(each["length_m"]) for each in shipments] == [800, 120, 100, 0]
    planner = fr.Planner(
        fr.load_network(osm(NODES, [([1, 2], "oneway=yes"), ([2, 3], "oneway=yes"), ([2, 4], "oneway=yes")], ban))
    )
    assert reach_bands(planner._router, locate(planner._router.network, 1, ""), None).tolist() == [0, 4, 0]
    with pytest.raises(fr.NoRouteError, match="turn restriction"):
        planner.plan(1, 3)


def lawful_walks(streets, banned, origin, dest):
    """Every walk with no banned turn, no loop that could be cut out, and no U-turn in mid-street."""

    def exits(node):
        return [head for tail, head in streets if tail == node]

    banned = banned | {(tail, head, tail) for tail, head in streets if len(exits(head)) == 2}

    def is_lawful(walk):
        return not any(walk[at : at + len(ban)] == ban for ban in banned for at in range(len(walk)))

    def grown(walk):
        loops = (pair for pair in combinations(range(len(walk)), 2) if walk[pair[0]] == walk[pair[1]])
        # Once the longest ban lies behind a loop, cutting it out is lawful or not for good.
        settled = len(walk) if walk[-1] == dest else len(walk) - 3
        if is_lawful(walk) and not any(end < settled and is_lawful(walk[:start] + walk[end:]) for start, end in loops):
            if walk[-1] == dest:
                yield walk
                return
            for onward in exits(walk[-1]):
                yield from grown((*walk, onward))

    return list(grown((origin,)))


@settings(max_examples=examples(150))
@given(st.integers(0, 10**6), st.sampled_from([1, 4, 200]))
def test_exact_equals_brute_force(seed, k):
    random = np.random.default_rng(seed)
    nodes = {n + 1: tuple(200 * np.array(divmod(n, 3)) + random.uniform(-60, 60, 2)) for n in range(9)}
    links = [(n, n + step) for n in nodes for step in (1, 3) if n + step <= 9 and (step == 3 or n % 3)]
    links = [(link[:: random.choice([1, -1])], random.random() < 0.2) for link in links if random.random() < 0.9]
    streets = {pair: way for way, (link, one_way) in enumerate(links, 1) for pair in [link, link[::-1]][: 2 - one_way]}
    banned, relations = set(), []
    for _ in range(random.integers(1, 7)):
        walk, length = list(list(streets)[random.integers(len(streets))]), random.choice([3, 3, 4])
        while len(walk) < length and (onward := [b for a, b in streets if a == walk[-1] and b not in walk]):
            walk.append(int(random.choice(onward)))
        ways, is_only = [streets[pair] for pair in pairwise(walk)], len(walk) == 3 and random.random() < 0.3
        if len(walk) > 2 and not any(ban[:2] == tuple(walk[:2]) for ban in banned):
            others = {(*walk[:2], b) for a, b in streets if a == walk[1] and b != walk[2]}
            banned |= others if is_only else {tuple(walk)}
            relations.append(
                (f"restriction={'only' if is_only else 'no'}_turn", ways[:1], ways[1:-1] or walk[1], ways[-1:])
            )
    named = [(link, f"name={way} oneway={'yes' if one_way else 'no'}") for way, (link, one_way) in enumerate(links)]
    origin, dest = random.choice(sorted({node for pair in streets for node in pair}), 2, replace=False).tolist()
    walks = {
        walk: round(sum(np.hypot(*np.subtract(nodes[a], nodes[b])) for a, b in pairwise(walk)), 6)
        for walk in lawful_walks(streets, banned, origin, dest)
    }
    planner = fr.Planner(fr.load_network(osm(nodes, named, relations)))
    try:
        found = {
            method: [tuple(route.nodes) for route in planner.plan(origin, dest, k, method).routes] for method in METHODS
        }
    except fr.NoRouteError:
        assert not walks
        return
    shortest = sorted(walks.values())[:k]  # By length, since a loop is as long in either direction.
    assert [walks[route] for route in found["exact"]] == shortest
    for routes in found.values():
        assert walks[routes[0]] == walks[found["exact"][0]] and len(set(routes) & set(walks)) == len(routes)
