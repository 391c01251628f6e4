"""When a tour's stops were made, and when the rest will be. Each follows from the last that was really made."""

from typing import NamedTuple

from floodroute.operation.ledger.tours import Tour

GRACE_S = 900.0  # a driver who is less late than this may only not have reported yet
CLOCKS_DIFFER_S = 300.0  # by this much, a time may seem to lie ahead


class Times(NamedTuple):
    """Holds the timestamps at which a vehicle sets out for a stop, arrives there, and is done."""

    set_out: float
    arrive: float
    leave: float


def times_of(tour: Tour, now: float | None = None) -> list[Times]:
    """Time each stop. Given `now`, a driver who is overdue is taken to have the whole next leg still to drive."""
    times = _as_made(tour)
    is_overdue = now is not None and overdue_s(tour, now) > 0
    ready = times[tour.last_seen].leave if tour.progress >= 0 else tour.began + tour.stops[0].slot.arrive_s
    if now is not None and is_overdue:
        ready = max(ready, now)
    for at in tour.to_come:
        slot = tour.stops[at].slot
        arrive = round(ready + slot.drive_s, 3)
        if slot.waits_to_set_out:
            arrive = max(arrive, tour.began + slot.arrive_s)
        arrive = tour.stops[at].arrived or arrive
        ready = round(arrive + slot.work_s, 3)
        if now is not None and tour.stops[at].arrived:
            ready = max(ready, now)
        if slot.waits_there:
            ready = max(ready, tour.began + slot.leave_s)
        times[at] = Times(round(arrive - slot.drive_s, 3), arrive, ready)
    return times


def overdue_s(tour: Tour, now: float) -> float:
    """Return how long ago the next stop should have been reported, or 0 while that is within the grace."""
    ahead = tour.to_come
    if not ahead or not tour.stops[-1].slot.leave_s:  # a load from a file has no times
        return 0.0
    late_s = now - times_of(tour)[ahead[0]].leave
    return late_s if late_s > GRACE_S else 0.0


def _as_made(tour: Tour) -> list[Times]:
    """Time the stops that are done, and leave the others as planned. None was made after a later one was."""
    times = []
    latest = float("inf")
    for stop in reversed(tour.stops):
        leave = tour.began + stop.slot.leave_s
        arrive = tour.began + stop.slot.arrive_s
        if stop.is_done and (stop.happened is not None or leave > latest):
            leave = latest if stop.happened is None else stop.happened
            arrive = leave
            latest = leave
        times.append(Times(arrive - stop.slot.drive_s, arrive, leave))
    return times[::-1]
