"""The search engine against brute force, a plain reference ARSA, and graph libraries."""

import heapq
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import osmnx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from measuring import city_arcs

import floodroute as fr
from floodroute.search import packed_heap, workspace
from floodroute.search.arsa import arsa, rsa
from floodroute.search.bottleneck import bottlenecks
from floodroute.search.corridor import Corridor
from floodroute.search.exact import shortest_paths
from floodroute.search.graph import Graph
from floodroute.search.landmarks import find_landmarks
from floodroute.search.tree import NO_BEARING
from floodroute.search.workspace import Target

COUNTEREXAMPLE = [(0, 1, 9), (0, 2, 3), (1, 3, 3), (2, 1, 3), (2, 3, 7), (2, 4, 4), (3, 2, 3)]
multigraphs = st.lists(
    st.tuples(st.integers(0, 6), st.integers(0, 6), st.sampled_from([0, 0, 1, 1, 2, 3, 0.1, 0.2, 0.3, 50, np.inf])),
    min_size=10,
    max_size=30,
)


def graph_of(arcs, nodes=7):
    tail, head, cost = np.array(arcs, float).T
    return Graph(nodes, tail.astype(int), head.astype(int), cost)


def all_paths(arcs, node, dest, seen=()):
    if node == dest:
        yield ()
        return
    for at, (tail, head, cost) in enumerate(arcs):
        if tail == node and cost < np.inf and head not in (*seen, node):
            yield from ((at, *rest) for rest in all_paths(arcs, head, dest, (*seen, node)))


def costs(graph, paths):
    return [graph.cost[list(path)].sum() for path in paths]


def reference_arsa(arcs, origin, dest, k, h, caps):
    """The method as written: no guidance, no fences, and whole paths in the heap."""
    cap, tier = {}, {dest}
    for tier_cap in caps:
        tier = {tail for tail, head, _ in arcs if head in tier} - {origin, dest} - set(cap)
        cap |= dict.fromkeys(tier, tier_cap)
    leaving = {}
    for at, (tail, head, cost) in enumerate(arcs):
        leaving.setdefault(tail, []).append((at, head, cost))
    started, found, heap = Counter(), [], [(0, (origin,), ())]
    while heap and len(found) < k:
        so_far, nodes, path = heapq.heappop(heap)
        if nodes[-1] == dest:
            found.append(path)
        elif started[nodes[-1]] < cap.get(nodes[-1], h):
            started[nodes[-1]] += 1
            for at, head, cost in leaving.get(nodes[-1], []):
                if head not in nodes:
                    heapq.heappush(heap, (so_far + cost, (*nodes, head), (*path, at)))
    return found


def roadlike(seed, side):
    """A lattice with gaps, one-way streets and chains, and distinct weights."""
    random = np.random.default_rng(seed)
    lattice = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side))
    arcs = []
    for u, v in lattice.edges:
        if random.random() < 0.75:
            arcs += [(a, b, random.uniform(1, 3)) for a, b in ((u, v), (v, u)) if random.random() < 0.93]
    return arcs, *random.choice(side * side, 2, replace=False).tolist()


@given(multigraphs, st.integers(1, 40))
def test_exact_equals_brute_force(arcs, k):
    graph, every = graph_of(arcs), set(all_paths(arcs, 0, 6))
    paths = [tuple(path) for path in shortest_paths(Target(graph, 6), 0, k)]
    assert len(set(paths)) == len(paths) and set(paths) <= every
    assert costs(graph, paths) == pytest.approx(sorted(costs(graph, every))[:k])


@given(st.integers(0, 10**6), st.integers(1, 60))
def test_exact_equals_igraph_on_lattices(seed, k):
    arcs, origin, dest = roadlike(seed, 12)
    graph = graph_of(arcs, 144)
    oracle = igraph.Graph(144, [arc[:2] for arc in arcs], True)
    expected = []
    if dest in oracle.subcomponent(origin, "out"):
        expected = oracle.get_k_shortest_paths(origin, dest, k, weights=graph.cost, output="epath")
    assert [path.tolist() for path in shortest_paths(Target(graph, dest), origin, k)] == expected


@pytest.mark.parametrize("name", ["Zhengzhou", "Bremen"])
def test_exact_equals_igraph_on_real_multigraphs(real, name):
    u, v, length = city_arcs(name)
    oracle = igraph.Graph(int(u.max()) + 1, np.column_stack([u, v]).tolist(), True)
    planner = fr.Planner(fr.Network.from_edges(u, v, length), cost="length")
    for origin in np.random.default_rng(0).choice(max(oracle.components(), key=len), 4).tolist():
        dest = oracle.neighborhood(origin, 25, "out", mindist=25)[0]
        expected = [
            length[path].sum() for path in oracle.get_k_shortest_paths(origin, dest, 20, length, output="epath")
        ]
        assert [route.length_m for route in planner.plan(origin, dest, method="exact").routes] == pytest.approx(
            expected
        )


def test_rsa_misses_the_path_that_exact_and_widening_find():
    graph = graph_of(COUNTEREXAMPLE)
    assert costs(graph, rsa(Target(graph, 4), 0, 2).paths) == [7]
    assert costs(graph, shortest_paths(Target(graph, 4), 0, 2)) == [7, 19]
    widened = arsa(Target(graph, 4), 0, 2, size=(5, 6))
    assert costs(graph, widened.paths) == [7, 19] and widened.exact


@pytest.mark.parametrize("method", ["exact", "arsa"])
def test_a_five_by_five_grid_has_8512_paths(method):
    u, v = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).to_directed().edges).T
    plan = fr.Planner(fr.Network.from_edges(u, v, np.ones(len(u)))).plan(0, 24, k=10_000, method=method)
    assert len({tuple(route.nodes) for route in plan.routes}) == len(plan.routes) == 8512
    assert plan.warnings == ["Only 8,512 of 10,000 routes: no more exist."]


@given(
    st.integers(0, 10**6), st.integers(1, 4), st.sampled_from([(9, 6, 5), (20, 20, 20), (0,), (12, 0)]), st.booleans()
)
def test_ripples_equal_the_reference(seed, h, caps, guided):
    arcs, origin, dest = roadlike(seed, 24)
    found = arsa(
        Target(graph_of(arcs, 576), dest), origin, 20, size=(576, 900), h=h, caps=caps, widen=False, guided=guided
    )
    assert [tuple(path) for path in found.paths] == reference_arsa(
        arcs, origin, dest, 20, h, [cap or h for cap in caps]
    )


@given(
    st.integers(0, 10**6),
    st.integers(1, 4),
    st.sampled_from([(9, 6, 5), (40, 40, 40), (0,), (12, 0), None]),
    st.sampled_from([5, 40]),
    st.booleans(),
)
def test_each_round_of_widening_is_the_reference_with_its_caps(seed, h, caps, k, has_landmarks):
    arcs, origin, dest = roadlike(seed, 16)
    graph, caps = graph_of(arcs, 256), caps and [min(cap, k) for cap in caps]
    bearing = find_landmarks(graph, lambda _: None).bearing(graph, origin) if has_landmarks else NO_BEARING
    outcome = arsa(Target(graph, dest, bearing), origin, k, size=(256, 400), h=h, caps=caps)
    expected = [reference_arsa(arcs, origin, dest, k, each.h, each.caps) for each in outcome.rounds]
    assert all(len(paths) < k for paths in expected[:-1])
    assert all(each.found == len(paths) for each, paths in zip(outcome.rounds, expected, strict=True) if each.ripples)
    assert outcome.exact == (len(expected[-1]) < k)
    assert outcome.exact or [tuple(path) for path in outcome.paths] == expected[-1]


def test_ripples_are_led_round_full_nodes_and_do_not_flood_the_graph():
    lattice = nx.convert_node_labels_to_integers(nx.grid_2d_graph(60, 60)).to_directed()
    weights = np.random.default_rng(0).uniform(1, 2, lattice.number_of_edges())
    # The destination has a near way in and a far one, and each can pass only half of the routes.
    arcs = [*((u, v, cost) for (u, v), cost in zip(lattice.edges, weights, strict=True))]
    arcs += [(1830, 3600, 1), (3540, 3600, 50)]
    graph, asked = graph_of(arcs, 3601), {"size": (3601, 7000), "h": 50, "caps": [0]}
    plain, led = (arsa(Target(graph, 3600), 1800, 100, **asked, widen=widen) for widen in (False, True))
    assert [path.tolist() for path in led.paths] == [path.tolist() for path in plain.paths] and len(led.paths) == 100
    assert led.rounds[0].ripples < plain.rounds[0].ripples / 5


@given(multigraphs, st.integers(1, 30))
def test_widened_arsa_gives_k_simple_paths_or_all_there_are(arcs, k):
    graph, every = graph_of(arcs), set(all_paths(arcs, 0, 6))
    paths = [tuple(path) for path in arsa(Target(graph, 6), 0, k, size=(7, 12), h=1).paths]
    assert len(set(paths)) == len(paths) == min(k, len(every)) and set(paths) <= every
    assert costs(graph, paths) == pytest.approx(sorted(costs(graph, paths)))
    assert costs(graph, paths[:1]) == pytest.approx(sorted(costs(graph, every))[:1])


def test_a_starved_search_stops_long_before_it_floods_the_graph():
    lattice = nx.convert_node_labels_to_integers(nx.grid_2d_graph(100, 100))
    nx.add_path(lattice, [5050, *range(10_000, 10_010)])
    weights = np.random.default_rng(0).uniform(1, 2, 2 * lattice.number_of_edges())
    graph = Graph(10_010, *np.array(lattice.to_directed().edges).T, weights)
    (only,) = arsa(Target(graph, 10_009), 4040, 20, size=(10_010, 20_000), h=3, widen=False).rounds
    assert only.found == 3 and only.ripples < 1000


def test_ripples_past_their_budget_hand_over_to_the_exact_search(monkeypatch):
    arcs, origin, dest = roadlike(1, 12)
    graph = graph_of(arcs, 144)
    monkeypatch.setattr("floodroute.search.arsa.RIPPLE_BUDGET", 40)
    outcome = arsa(Target(graph, dest), origin, 50, size=(144, 200))
    assert outcome.exact and sum(each.ripples for each in outcome.rounds) <= 40
    assert costs(graph, outcome.paths) == costs(graph, shortest_paths(Target(graph, dest), origin, 50))


def test_searches_outgrow_their_first_buffers_and_then_refuse(monkeypatch):
    arcs, origin, dest = roadlike(1, 12)
    graph = graph_of(arcs, 144)
    searches = [
        lambda: shortest_paths(Target(graph, dest), origin, 300),
        lambda: rsa(Target(graph, dest), origin, 300).paths,
    ]
    expected = [costs(graph, search()) for search in searches]
    monkeypatch.setattr(workspace, "FIRST_ENTRIES", 64)
    monkeypatch.setattr(workspace, "ENTRIES_A_PATH", 0)
    assert [costs(graph, search()) for search in searches] == expected and len(expected[0]) == 300
    monkeypatch.setattr(workspace, "MAX_ENTRIES", 256)
    for search in searches:
        with pytest.raises(fr.InputError, match="Lower k"):
            search()


@given(st.lists(st.none() | st.integers(0, 400), max_size=300))
def test_the_packed_heap_equals_pythons(keys_or_pops):
    heap, size, mask, expected = np.zeros(len(keys_or_pops) + 3, np.int64), 0, packed_heap.item_mask(300), []
    for item, key in enumerate([*keys_or_pops, *[None] * len(keys_or_pops)]):
        if key is not None:
            size = packed_heap.push(heap, size, key / 8, item, mask)
            heapq.heappush(expected, (key, item))
        elif expected:
            assert heap[0] & mask == heapq.heappop(expected)[1]
            size = packed_heap.drop_least(heap, size)
        assert size == len(expected)


@given(multigraphs)
def test_bottlenecks_equal_brute_force(arcs):
    graph = graph_of(arcs)
    expected = min((graph.cost[list(path)].max() for path in all_paths(arcs, 0, 6)), default=np.inf)
    assert bottlenecks(graph, [0])[6] == expected


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9), st.integers(0, 5), st.booleans()), min_size=9, max_size=16)
)
def test_a_corridor_keeps_every_path_within_its_bound(links):
    arcs = [arc for u, v, cost, both in links for arc in [(u, v, cost), (v, u, cost)][: 1 + both]]
    arcs.append((0, 9, 12))
    graph = graph_of(arcs, 10)
    corridor = Corridor(Target(graph, 9), 0, 12)
    chains = list(zip(corridor.graph.tail, corridor.graph.head, corridor.graph.cost, strict=True))
    kept = {tuple(corridor.expand(np.array(path))) for path in all_paths(chains, corridor.origin, corridor.dest)}
    every = set(all_paths(arcs, 0, 9))
    assert {path for path in every if graph.cost[list(path)].sum() <= 12} <= kept <= every


def test_k_shortest_paths_is_a_drop_in_for_osmnx():
    arcs, origin, dest = roadlike(1, 8)
    graph = nx.MultiDiGraph(
        [(u, v, {"length": cost}) for u, v, cost in arcs + [(u, v, c * 0.9) for u, v, c in arcs[::3]]]
    )
    found = list(fr.k_shortest_paths(graph, origin, dest, 30))
    assert len(found) == 30 and found == list(osmnx.k_shortest_paths(graph, origin, dest, 30))
    assert list(fr.k_shortest_paths(graph, origin, origin, 3)) == [[origin]]
    graph.add_node("island")
    for caught in (nx.NetworkXNoPath, fr.NoRouteError):
        with pytest.raises(caught):
            fr.k_shortest_paths(graph, origin, "island", 1)
    with pytest.raises(nx.NodeNotFound):
        fr.k_shortest_paths(graph, origin, "nowhere", 1)
    with pytest.warns(UserWarning, match="missing"):
        assert len(next(fr.k_shortest_paths(graph, origin, dest, 1, weight="toll"))) == len(
            nx.shortest_path(graph, origin, dest)
        )
