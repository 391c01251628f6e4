"""What must be said of a fleet's tours, whether they carry goods or people."""

from collections import defaultdict, deque
from collections.abc import Sequence

from floodroute.fleet.afloat import NOT_A_SAFE_PASSAGE
from floodroute.fleet.audit import moves_at_hand_overs
from floodroute.fleet.clock import DayClock
from floodroute.fleet.load import PEOPLE
from floodroute.fleet.planner import TourPlan
from floodroute.fleet.tour import Stop, Tour
from floodroute.flood.timeline import Window
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.places.snap import Place
from floodroute.routing.route import RouteDetail
from floodroute.routing.route_warnings import TripEnd, check_ends
from floodroute.routing.router import Router

_LONG_WAIT_OF_GOODS_S = 3600.0
_LONG_WAIT_OF_PEOPLE_S = 1800.0


def duration_text(seconds: float) -> str:
    """Write a length of time, rounded up to the minute. It never looks like a time of the day."""
    hours, minutes = divmod(int(-(-seconds // 60)), 60)
    if not hours:
        return say("{minutes} min", minutes=minutes)
    return say("{hours} h {minutes} min", hours=hours, minutes=minutes) if minutes else say("{hours} h", hours=hours)


def late_stops(tours: Sequence[Tour]) -> list[tuple[Tour, Stop]]:
    """List the latest stop of each site that is served late, the worst first."""
    late = [(tour, stop) for tour in tours for stop in tour.stops if stop.late_s]
    worst: dict[Place, tuple[Tour, Stop]] = {}
    for tour, stop in sorted(late, key=lambda pair: -pair[1].late_s):
        worst.setdefault(stop.place, (tour, stop))
    return list(worst.values())


def warn_about_tours(planned: TourPlan, clock: DayClock, notices: Notices) -> None:
    tours = planned.tours
    for fault in planned.faults:
        notices.alarm("This plan failed its own check, so do not send it as it is: {fault}", fault=fault.text)
    late = [
        say("{name} by {time}", name=stop.place.name, time=duration_text(stop.late_s)) for _, stop in late_stops(tours)
    ]
    if late and any(job.is_fetched for job in planned.problem.jobs):
        notices.danger(
            "At these stops the last vehicle comes later than the first water: {names}.", names=some_of(late)
        )
    elif late:
        notices.danger("These sites are served LATE: {names}.", names=some_of(late))
    if planned.stranded:
        names = some_of(vehicle.id for vehicle in planned.stranded)
        notices.danger("These vehicles have no way home from their last stop: {names}.", names=names)
    overtime = [tour.vehicle.id for tour in tours if tour.stops[-1].arrive_s > tour.vehicle.until_s + 1]
    if overtime:
        notices.warn(
            "These vehicles are sent straight home, and still get there after their shift: {names}.",
            names=some_of(overtime),
        )
    _warn_of_flooded_homes(planned, clock, notices)
    if any(leg.by == "boat" for tour in tours for leg in tour.legs):
        notices.danger(NOT_A_SAFE_PASSAGE.code)
        notices.warn("Each boat is taken to have a trailer, and a vehicle of its own that tows it.")
    _warn_of_long_waits(tours, planned.problem.handling_s, clock, notices)


def _warn_of_flooded_homes(planned: TourPlan, clock: DayClock, notices: Notices) -> None:
    by_home: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for vehicle in (each for each in planned.problem.vehicles if each.in_service):
        floods_s = planned.home_floods_s(vehicle)
        if floods_s is not None:
            by_home[vehicle.home.name][vehicle.id] = floods_s
    for home, floods in by_home.items():
        notices.danger(
            "From {time}, the water at {depot} gets too deep for: {names}. Move them.",
            time=clock.label(min(floods.values())),
            depot=home,
            names=some_of(floods),
        )


def _warn_of_long_waits(tours: Sequence[Tour], handling_s: float, clock: DayClock, notices: Notices) -> None:
    """Follow the loads through each hand-over point, first in and first out, and tell of the longest wait there."""
    lying: defaultdict[str | None, deque[list[float]]] = defaultdict(deque)
    longest: dict[tuple[str, bool], tuple[float, float]] = {}
    for time_s, stop, amount, consignment in moves_at_hand_overs(tours, handling_s):
        queue = lying[consignment.job]
        if amount > 0:
            queue.append([time_s, amount])
        while amount < -1e-9 and queue:
            since_s, there = queue[0]
            key = stop.place.name, consignment.load.good.unit == PEOPLE.unit
            longest[key] = max(longest.get(key, (0.0, 0.0)), (round(time_s - since_s), since_s))
            queue[0][1] += amount
            amount += there
            if queue[0][1] <= 1e-9:
                queue.popleft()
    for (name, are_people), (wait_s, since_s) in longest.items():
        about = {"name": name, "wait": duration_text(wait_s), "time": clock.label(since_s)}
        if are_people and wait_s > _LONG_WAIT_OF_PEOPLE_S:
            notices.danger("People wait up to {wait} at {name}, from {time}. See that they have shelter.", **about)
        elif wait_s > _LONG_WAIT_OF_GOODS_S:
            notices.warn("Goods wait up to {wait} at {name}, from {time}. See that they are guarded and dry.", **about)


def ends_of(tours: Sequence[Tour], router: Router) -> list[TripEnd]:
    """Check the way from the road to each stop of a road vehicle, in the water of the time when that is there."""
    by_water: defaultdict[Window, dict[Place, None]] = defaultdict(dict)
    for tour in tours:
        settings = [RouteDetail(leg.route).setting for leg in tour.legs]
        if not settings:
            continue
        start = settings[0].departure
        start = None if start is None else start - tour.stops[0].leave_s
        for stop in tour.stops:
            if stop.leg is None or stop.leg.by != "boat":
                since = None if start is None else start + stop.arrive_s
                by_water[router.window(since, stop.leave_s - stop.arrive_s)][stop.place] = None
    worst: dict[Place, TripEnd] = {}
    for window, places in by_water.items():
        for end in check_ends(router, window, list(places), [place.name for place in places]):
            if end.place not in worst or _danger_of(end) > _danger_of(worst[end.place]):
                worst[end.place] = end
    return list(worst.values())


def _danger_of(end: TripEnd) -> tuple[float, bool]:
    return end.gap_depth_m or 0.0, end.gap_depth_m is None
