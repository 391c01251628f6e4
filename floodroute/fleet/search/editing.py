"""Puts visits into a schedule and takes them out, and keeps its times and its stock in step."""

from math import inf

import numpy as np

from floodroute.fleet.search.driving import drive, rate
from floodroute.fleet.search.records import EPSILON, NONE, Model, Record, Schedule, Scratch
from floodroute.search.compiled import inner_kernel, int64, kernel


@kernel
def put(model: Model, schedule: Schedule, placement: Record, job_index: int) -> None:
    """Make a visit at a placement. It is not yet booked, linked or timed."""
    tour = schedule.tours[placement.shift]
    visits = schedule.visits[placement.shift]
    for at in range(tour.length, placement.position, -1):
        visits[at] = visits[at - 1]
    tour.length += 1
    if placement.opens_trip and not placement.is_new_trip:
        visits[placement.position + 1].opens_trip = False
    job = model.jobs[job_index]
    is_ferried = placement.crossing != NONE
    by_boat = model.shifts[placement.shift].boat != NONE
    visit = visits[placement.position]
    visit.job = job_index
    visit.amount = placement.amount
    visit.place = model.launches[placement.crossing] if is_ferried else job.place
    visit.depot = placement.depot
    visit.crossing = placement.crossing
    visit.link = 0
    visit.partner = NONE
    visit.ready_s = 0.0 if is_ferried else job.opens_s
    visit.opens_trip = placement.opens_trip
    visit.is_doomed = False
    visit.is_fetched = job.is_fetched
    visit.is_at_site = by_boat or not is_ferried
    visit.stop_s = job.stop_s if visit.is_at_site else model.handling_s
    visit.hands_over = is_ferried and by_boat == job.is_fetched


@inner_kernel
def lift(schedule: Schedule, shift: int, position: int) -> None:
    """Undo `put`."""
    tour = schedule.tours[shift]
    visits = schedule.visits[shift]
    tour.length -= 1
    if visits[position].opens_trip and position < tour.length:
        visits[position + 1].opens_trip = True
    for at in range(position, tour.length):
        visits[at] = visits[at + 1]


@inner_kernel
def rounded(amount: float) -> float:
    """Round away what adding and subtracting leaves, so that a need that is met is 0."""
    return 0.0 if abs(amount) < EPSILON else float(np.rint(amount * 1e9) / 1e9)


@kernel
def book(model: Model, schedule: Schedule, visit: Record, amount: float) -> None:
    """Take an amount off the job and the stock that a visit draws on. An amount below 0 gives it back."""
    if visit.is_at_site:
        schedule.left[visit.job] = rounded(schedule.left[visit.job] - amount)
    if visit.depot != NONE:
        good = model.jobs[visit.job].good
        schedule.stock[visit.depot, good] = rounded(schedule.stock[visit.depot, good] - amount)


@inner_kernel
def position_of_partner(schedule: Schedule, visit: Record) -> int:
    position = 0
    while schedule.visits[visit.partner, position].link != visit.link:
        position += 1
    return position


@inner_kernel
def take_out(model: Model, schedule: Schedule, shift: int, position: int) -> None:
    """Remove a visit, with its partner if it has one. Their tours are left stale."""
    visit = schedule.visits[shift, position]
    if visit.partner != NONE:
        other = position_of_partner(schedule, visit)
        book(model, schedule, schedule.visits[visit.partner, other], -visit.amount)
        lift(schedule, visit.partner, other)
        schedule.tours[visit.partner].is_stale = True
    book(model, schedule, visit, -visit.amount)
    lift(schedule, shift, position)
    schedule.tours[shift].is_stale = True


@inner_kernel
def settle(model: Model, schedule: Schedule, scratch: Scratch, changed: int) -> tuple[float, float]:
    """Drive a changed tour again, and then each tour that waits for it at a hand-over point.

    Return by how much their cost and their share of late jobs have grown. The cost is infinite if one cannot be
    driven, and that one stays stale.
    """
    queue = scratch.queue
    queue[0] = changed
    queued = 1
    done = 0
    added_cost = 0.0
    added_late = 0.0
    while done < queued:
        shift = queue[done]
        done += 1
        tour = schedule.tours[shift]
        visits = schedule.visits[shift, : tour.length]
        scratch.tactics[0].effort += 8 + 4 * tour.length
        tour.is_changed = tour.is_stale = True
        if not drive(model, model.shifts[shift], tour, visits):
            return inf, added_late
        added_cost -= tour.cost
        added_late -= tour.late_share
        rate(model, model.shifts[shift], tour, visits)
        added_cost += tour.cost
        added_late += tour.late_share
        for at in range(len(visits)):
            visit = visits[at]
            if not visit.hands_over or visit.partner == NONE:
                continue
            partner = schedule.visits[visit.partner, position_of_partner(schedule, visit)]
            if partner.ready_s == visit.handed_s and not schedule.tours[visit.partner].is_stale:
                continue
            partner.ready_s = visit.handed_s
            schedule.tours[visit.partner].is_changed = schedule.tours[visit.partner].is_stale = True
            if queued == len(queue):  # two tours wait for each other
                tour.failing_visit = at
                return inf, added_late
            if queued == done or queue[queued - 1] != visit.partner:
                queue[queued] = visit.partner
                queued += 1
        tour.is_stale = False
    return added_cost, added_late


@kernel
def repair(model: Model, schedule: Schedule, scratch: Scratch) -> None:
    """Drive every stale tour again, and take visits out of it until it can be driven.

    Even a shorter tour may fail, since it meets the water at other times.
    """
    shift = int64(0)
    while shift < len(schedule.tours):
        tour = schedule.tours[shift]
        if not tour.is_stale:
            shift += 1
            continue
        settle(model, schedule, scratch, shift)
        if tour.is_stale and tour.length:
            take_out(model, schedule, shift, tour.failing_visit)
        elif tour.is_stale:  # it has no way home
            tour.is_available = tour.is_stale = False
            tour.cost = 0.0
        shift = int64(0)
