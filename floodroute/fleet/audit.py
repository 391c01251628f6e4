"""Drives a finished plan again, apart from the search, and lists what it breaks.

Its test of the water, `is_open`, is also the one that a tour must pass when it is sent, and while it is under way.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from floodroute.fleet.afloat import can_float
from floodroute.fleet.job import Job
from floodroute.fleet.load import Good
from floodroute.fleet.problem import Problem
from floodroute.fleet.tour import Consignment, Stop, Tour, is_rest
from floodroute.fleet.vehicle import Boat
from floodroute.messages.message import say
from floodroute.network.places.snap import Place
from floodroute.routing.boat_route import BoatRoute
from floodroute.routing.known_route import KnownRoute
from floodroute.routing.route import Route, RouteDetail

_ROUNDING = 1e-6
_ROUNDING_S = 0.01


class Fault(NamedTuple):
    """Says what a plan breaks. If that is a leg by road, `leg` has its ends."""

    text: str
    leg: tuple[Place, Place] | None = None


def is_open(route: Route, boat: Boat | None) -> bool:
    """Tell whether a leg can be travelled, in the water of the time at which it sets out."""
    if isinstance(route, BoatRoute):
        return boat is not None and can_float(route, boat)
    return route.passable


def audit(problem: Problem, tours: Sequence[Tour], left: Mapping[Job, float]) -> list[Fault]:
    """Check each leg, each tour, the hand-overs, the stock, and that every job is either done or counted as `left`."""
    jobs = {job.id: job for job in problem.jobs}
    faults = [fault for tour in tours for fault in _of_the_legs(tour)]
    texts = [text for tour in tours for text in (*_of_the_hours(tour, jobs), *_of_the_loads(tour, jobs))]
    texts += _of_the_hand_overs(problem, tours)
    texts += _of_the_totals(problem, tours, left)
    return [*faults, *map(Fault, texts)]


def _of_the_legs(tour: Tour) -> Iterator[Fault]:
    boat = tour.vehicle.limits if isinstance(tour.vehicle.limits, Boat) else None
    for before, stop in pairwise(tour.stops):
        assert stop.leg is not None
        route = stop.leg.route
        if is_rest(before, stop):
            continue
        is_in_time = before.leave_s + (route.time_s or 0.0) <= stop.arrive_s + _ROUNDING_S
        if not (is_open(route, boat) and is_in_time and (stop.leg.by == "boat" or _is_lawful(route))):
            text = say("{vehicle} cannot get to {name} as planned.", vehicle=tour.vehicle.id, name=stop.place.name)
            yield Fault(text, None if stop.leg.by == "boat" else (before.place, stop.place))


def _is_lawful(route: Route) -> bool:
    """Tell whether a route takes only the private roads that its own ends need."""
    detail = RouteDetail(route)
    return not detail.is_private.any() or KnownRoute.along(detail.setting.router, *detail.ends, route.edges) is not None


def _of_the_hours(tour: Tour, jobs: Mapping[str, Job]) -> Iterator[str]:
    vehicle = tour.vehicle
    has_work = any(stop.loaded or stop.dropped for stop in tour.stops)
    for stop in tour.stops:
        is_in_a_shift = any(_is_within(stop.arrive_s, stop.leave_s, *shift) for shift in vehicle.shifts_left)
        is_on_its_way_home = vehicle.state is not None and not (stop.loaded or stop.dropped)
        if has_work and not is_in_a_shift and not is_on_its_way_home:
            yield say("{vehicle} is at {name} outside its hours.", vehicle=vehicle.id, name=stop.place.name)
        for job in (jobs[each.job] for each in stop.served if each.job):
            if not _is_within(stop.begin_s, stop.begin_s + job.stop_s, job.ready_s, min(job.closes_s, stop.leave_s)):
                yield say("{vehicle} is at {name} while that is shut.", vehicle=vehicle.id, name=stop.place.name)


def _is_within(since_s: float, until_s: float, opens_s: float, closes_s: float) -> bool:
    return opens_s - _ROUNDING_S <= since_s and until_s <= closes_s + _ROUNDING_S


def _of_the_loads(tour: Tour, jobs: Mapping[str, Job]) -> Iterator[str]:
    """Add up what is dropped between one loading and the next, in each measure."""
    vehicle = tour.vehicle
    carried: defaultdict[str, float] = defaultdict(float)
    for stop in tour.stops:
        for consignment in stop.dropped:
            for measure, size in jobs[consignment.job or ""].needs.items():
                carried[measure] += size * _amount(consignment)
        if any(load > vehicle.capacity.get(measure, 0.0) * (1 + _ROUNDING) for measure, load in carried.items()):
            yield say("{vehicle} is overloaded on its way to {name}.", vehicle=vehicle.id, name=stop.place.name)
        if stop.loaded or stop.kind == "depot":
            carried.clear()


def _of_the_hand_overs(problem: Problem, tours: Sequence[Tour]) -> Iterator[str]:
    lying: defaultdict[str | None, float] = defaultdict(float)
    for job in problem.jobs:
        lying[job.id] += job.amount * job.is_landed
    before = dict(lying)
    for _, stop, amount, consignment in moves_at_hand_overs(tours, problem.handling_s):
        lying[consignment.job] += amount
        if lying[consignment.job] < -_ROUNDING:
            yield say("A load is taken from {name} before it is there.", name=stop.place.name)
    for job in problem.jobs:
        if lying[job.id] > before[job.id] + _ROUNDING:
            yield say("A load of {name} is left at its hand-over point.", name=job.site.name)


def moves_at_hand_overs(tours: Sequence[Tour], handling_s: float) -> list[tuple[float, Stop, float, Consignment]]:
    """List in the order of time what is dropped at the hand-over points, and with an amount below 0 what is taken."""
    moves = []
    for stop in (stop for tour in tours for stop in tour.stops if stop.kind == "handover"):
        moves += [(stop.arrive_s + handling_s, stop, _amount(each), each) for each in stop.dropped]
        moves += [(stop.leave_s - handling_s + _ROUNDING_S, stop, -_amount(each), each) for each in stop.loaded]
    return sorted(moves, key=lambda move: move[0])


def _of_the_totals(problem: Problem, tours: Sequence[Tour], left: Mapping[Job, float]) -> Iterator[str]:
    unaccounted: defaultdict[str | None, float] = defaultdict(float)
    for job in problem.jobs:
        unaccounted[job.id] += job.amount - left[job]
    drawn: Counter[tuple[Place, Good]] = Counter()
    for stop in (stop for tour in tours for stop in tour.stops):
        for consignment in stop.served:
            unaccounted[consignment.job] -= _amount(consignment)
        for consignment in (*stop.loaded, *stop.dropped) if stop.kind == "depot" else ():
            drawn[stop.place, consignment.load.good] += _amount(consignment)  # type: ignore[assignment]
    for job in problem.jobs:
        if abs(unaccounted[job.id]) > _ROUNDING * max(job.amount, 1):
            yield say("What {name} gets and lacks is not its need.", name=job.site.name)
    for depot in problem.depots:
        if any(drawn[depot.place, good] > stock + _ROUNDING * max(stock, 1) for good, stock in depot.stock.items()):
            yield say("{name} is asked for more than it has.", name=depot.place.name)


def _amount(consignment: Consignment) -> float:
    return 1.0 if consignment.load.amount is None else consignment.load.amount
