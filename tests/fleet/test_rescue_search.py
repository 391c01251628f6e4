"""The search for the order of pick-ups, against a plain drive of its result and against brute force."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import city, graphml

import floodroute as fr
from floodroute.fleet.rescue.roads import GrowingTable
from floodroute.fleet.rescue.search.moves import search
from floodroute.fleet.rescue.search.records import NOBODY, PICK_UP, VEHICLE, Model, Schedule
from floodroute.network.places.locate import locate

STOP_S = 300.0
SHELTER = 0


def model_of(seed, calls, vehicles):
    """Place 0 is the shelter, at which all vehicles start."""
    random = np.random.default_rng(seed)
    points = random.uniform(0, 1800, (calls + 1, 2))
    pick_ups = np.zeros(calls, PICK_UP)
    pick_ups["place"] = pick_ups["visit"] = np.arange(1, calls + 1)
    pick_ups["launch"] = pick_ups["given_to"] = NOBODY
    pick_ups["people"] = random.integers(1, 5, calls)
    pick_ups["weight"] = random.choice([0.05, 1.0], calls)
    pick_ups["due_s"] = np.inf
    fleet = np.zeros(vehicles, VEHICLE)
    for name in ("launch", "next_pick_up", "next_set_down", "next_rank"):
        fleet[name] = NOBODY
    fleet["until_s"] = np.inf
    fleet["capacity"][:, 0] = random.integers(4, 9, vehicles)
    drive_s = np.linalg.norm(points[:, None] - points, axis=2).astype(np.float32)
    nearest = np.full((1, 1, calls + 1), SHELTER, np.int64)
    no_water = np.full(drive_s.shape, np.inf)
    crossing_s = np.zeros((vehicles, calls))
    return Model(pick_ups, fleet, crossing_s, drive_s[None, None], nearest, no_water, np.array([np.inf]), STOP_S)


def searched(model):
    """Give each vehicle's trips, and when each call is reached."""
    schedule = Schedule.empty(len(model.vehicles), len(model.pick_ups))
    search(model, schedule, np.argsort(-model.pick_ups["weight"], kind="stable"))
    queues = (schedule.order[number, : schedule.lengths[number]].tolist() for number in range(len(model.vehicles)))
    trips = [[list(own) for _, own in itertools.groupby(queue, schedule.trip_of.__getitem__)] for queue in queues]
    return trips, schedule.pick_up_s


def driven(model, vehicle, trips):
    """Give the times of each call's pick-up and of its arrival, or None if a trip has too many people."""
    drive_s = model.drive_s[0, 0]
    times = {}
    now = 0.0
    for trip in trips:
        if model.pick_ups["people"][trip].sum() > model.vehicles["capacity"][vehicle, 0]:
            return None
        here = SHELTER
        for call in trip:
            now += drive_s[here, call + 1]
            times[call] = [now]
            now += STOP_S
            here = call + 1
        now += drive_s[here, SHELTER]
        for call in trip:
            times[call].append(now)
        now += STOP_S
    return times


def waiting(model, times):
    """A minute on board counts as a quarter of one at home."""
    weights = model.pick_ups["weight"]
    return sum(weights[call] * (fetched + (safe - fetched) / 4) for call, (fetched, safe) in times.items())


def least_waiting(model, vehicle, calls):
    best = np.inf if calls else 0.0
    for order in itertools.permutations(calls) if calls else ():
        for cuts in itertools.product([0, 1], repeat=len(calls) - 1):
            trip_of = dict(zip(order, itertools.accumulate(cuts, initial=0), strict=True))
            times = driven(model, vehicle, [list(own) for _, own in itertools.groupby(order, trip_of.get)])
            if times:
                best = min(best, waiting(model, times))
    return best


@settings(max_examples=examples(40))
@given(st.integers(0, 10_000), st.integers(1, 25), st.integers(1, 4))
def test_every_call_is_fetched_once_within_the_seats_and_at_the_time_that_is_promised(seed, calls, vehicles):
    model = model_of(seed, calls, vehicles)
    trips, promised_s = searched(model)
    times = [driven(model, vehicle, own) for vehicle, own in enumerate(trips)]
    assert None not in times
    found = sorted(pair for own in times for pair in own.items())
    assert [call for call, _ in found] == list(range(calls))
    assert promised_s == pytest.approx([fetched for _, (fetched, _) in found], rel=1e-5)


def test_the_weighted_wait_is_near_the_least_that_two_vehicles_can_do():
    ratios = []
    for seed in range(12):
        model = model_of(seed, 5, 2)
        shares = itertools.product([0, 1], repeat=5)
        best = min(
            sum(least_waiting(model, own, [call for call in range(5) if share[call] == own]) for own in (0, 1))
            for share in shares
        )
        ratios.append(sum(waiting(model, driven(model, *each)) for each in enumerate(searched(model)[0])) / best)
    assert min(ratios) >= 1 - 1e-5
    assert np.mean(ratios) <= 1.05


def test_a_table_that_grows_and_shrinks_has_the_times_of_networkx():
    nodes = {10 * row + column: (400 * column + 90 * row, 300 * row) for row in range(1, 5) for column in range(1, 5)}
    graph = city(nodes, [(u, v) for u in nodes for v in (u + 1, u + 10) if v in nodes]).to_directed()
    graph.remove_edges_from([(12, 11), (22, 23), (33, 23), (43, 42)])
    network = fr.load_network(graphml(graph))
    router = fr.Planner(network)._router
    table = GrowingTable(router, router.window(None))
    roads = fr.Planner(network).overlay().to_networkx()
    for asked in ([11, 44, 23], [11, 44, 23, 32], [32, 14, 11, 44, 23], [41, 23]):
        expected = [[nx.shortest_path_length(roads, u, v, weight="travel_time") for v in asked] for u in asked]
        places = [locate(network, node, "place") for node in asked]
        assert table.between(places) == pytest.approx(np.array(expected), rel=1e-4)
