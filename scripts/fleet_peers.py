"""What a fleet's plans are measured against: PyVRP, VROOM, and a dispatcher's plain rule. All are given the times."""

import heapq
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pyvrp
from fleet_cases import DEPOTS, KINDS, LOAD_S, SHIFT_S, STOP_S
from pyvrp.stop import MaxRuntime

from floodroute.arrays import Ints

PEER_S = 20
CAPACITY_KG = KINDS["lorry"][0]


class Outcome(NamedTuple):
    kilograms: float
    hours: float
    arrive_s: dict[int, float]  # by site, of its last load


def by_pyvrp(seconds: Ints, needs: list[int], homes: list[int]) -> Outcome:
    durations: Any = seconds.copy()
    durations[:, DEPOTS:] += STOP_S
    durations[:DEPOTS, DEPOTS:] += LOAD_S
    np.fill_diagonal(durations, 0)
    clients = [
        pyvrp.Client(at, delivery=[need], prize=SHIFT_S + 30 * need, required=False)
        for at, need in enumerate(needs, DEPOTS)
    ]
    vehicles = [
        pyvrp.VehicleType(homes.count(home), [CAPACITY_KG], home, home, tw_late=SHIFT_S, reload_depots=[*range(DEPOTS)])
        for home in sorted(set(homes))
    ]
    locations = [pyvrp.Location(0, 0) for _ in seconds]
    depots = list(map(pyvrp.Depot, range(DEPOTS)))
    data = pyvrp.ProblemData(locations, clients, depots, vehicles, [durations], [durations])
    best = pyvrp.solve(data, MaxRuntime(PEER_S), collect_stats=False).best
    assert best.is_feasible()
    arrive_s = {}
    for route in best.routes():
        time_s = 0
        here = route.start_depot()
        for activity in route:
            place = activity.idx + DEPOTS * activity.is_client()
            time_s += durations[here, place]
            here = place
            if activity.is_client():
                arrive_s[activity.idx] = float(time_s - STOP_S)
    return Outcome(sum(route.delivery()[0] for route in best.routes()), best.distance() / 3600, arrive_s)


def by_vroom(seconds: Ints, needs: list[int], homes: list[int]) -> Outcome:
    """VROOM cannot reload, so it picks each need up at the depot nearest to it. A setup is made once a visit."""
    import vroom

    problem = vroom.Input()
    problem.set_durations_matrix("car", seconds.tolist())
    for number, home in enumerate(homes):
        hours = vroom.TimeWindow(LOAD_S, SHIFT_S)
        problem.add_vehicle(vroom.Vehicle(number, home, home, capacity=[CAPACITY_KG], time_window=hours))
    for at, need in enumerate(needs, DEPOTS):
        depot = int((seconds[:DEPOTS, at] + seconds[at, :DEPOTS]).argmin())
        pickup = vroom.ShipmentStep(at, depot, default_setup=LOAD_S)
        delivery = vroom.ShipmentStep(at, at, default_service=STOP_S)
        problem.add_shipment(pickup, delivery, vroom.Amount([need]))
    steps = problem.solve(exploration_level=5, nb_threads=2, timeout=timedelta(seconds=PEER_S)).routes
    delivered = sum(needs[int(at) - DEPOTS] for at in steps[steps.type == "delivery"].id)
    # It makes no setup where a vehicle starts, so the first loading there is added.
    first_loads = steps[steps.type == "pickup"].groupby("vehicle_id").setup.first()
    work_s = steps[["setup", "service"]].to_numpy().sum() + LOAD_S * (first_loads == 0).sum()
    return Outcome(delivered, float(work_s + steps[steps.type == "end"].duration.sum()) / 3600, {})


def by_the_plain_rule(seconds: Ints, needs: list[int], homes: list[int], urgent: list[int]) -> dict[int, float]:
    """Return when each urgent site is served, if whichever lorry is free drives straight to the nearest one.

    A lorry that has too little left for that site first reloads, at the depot that is least out of its way.
    """
    waiting = set(urgent)
    free = [(float(LOAD_S), home, CAPACITY_KG) for home in homes]
    heapq.heapify(free)
    arrive_s = {}
    while waiting:
        time_s, here, aboard = heapq.heappop(free)
        site = min(sorted(waiting), key=lambda site: seconds[here, DEPOTS + site])
        if needs[site] > aboard:
            depot = int((seconds[here, :DEPOTS] + seconds[:DEPOTS, DEPOTS + site]).argmin())
            heapq.heappush(free, (time_s + seconds[here, depot] + LOAD_S, depot, CAPACITY_KG))
            continue
        waiting.remove(site)
        arrive_s[site] = time_s + seconds[here, DEPOTS + site]
        heapq.heappush(free, (arrive_s[site] + STOP_S, DEPOTS + site, aboard - needs[site]))
    return arrive_s
