"""Cheapest insertion, the most urgent first; then a local search that relocates and exchanges pick-ups."""

import numpy as np

from floodroute.fleet.rescue.search.costing import cost_of
from floodroute.fleet.rescue.search.records import NOBODY, PICK_UP, VEHICLE, Model, Schedule
from floodroute.search.compiled import Ints, inner_kernel, kernel

_POSITIONS_TRIED = 16  # at the head of a vehicle's queue, besides its end
_EXCHANGED = 6  # pick-ups at the head of each queue
_MOST_ROUNDS = 6
_LEAST_GAIN_S = 1.0


@inner_kernel
def _copy(schedule: Schedule, source: int, target: int, left_out: int) -> None:
    length = 0
    unloads = False
    for at in range(schedule.lengths[source]):
        unloads = unloads or schedule.unloads[source, at]
        if schedule.order[source, at] != left_out:
            schedule.order[target, length] = schedule.order[source, at]
            schedule.unloads[target, length] = unloads
            unloads = False
            length += 1
    schedule.lengths[target] = length


@inner_kernel
def _with_one_more(schedule: Schedule, source: int, target: int, pick_up: int, position: int, way: int) -> None:
    """Copy a row with a further pick-up. The bits of `way` say whether it unloads before that, and after it."""
    length = schedule.lengths[source]
    for at in range(length - 1, -1, -1):
        schedule.order[target, at + (at >= position)] = schedule.order[source, at]
        schedule.unloads[target, at + (at >= position)] = schedule.unloads[source, at]
    schedule.order[target, position] = pick_up
    schedule.unloads[target, position] = way & 1
    if position < length:
        schedule.unloads[target, position + 1] = way >> 1
    schedule.lengths[target] = length + 1


@inner_kernel
def _relocate(model: Model, schedule: Schedule, pick_up: int) -> bool:
    """Put a pick-up where it costs the least, and tell whether that changed anything."""
    count = len(model.vehicles)
    without = count
    trial = count + 1
    owner = schedule.vehicle_of[pick_up]
    saved = np.inf
    cost_without = 0.0
    if owner != NOBODY:
        _copy(schedule, owner, without, pick_up)
        cost_without = cost_of(model, schedule, owner, without)
        if cost_without == np.inf:
            return False
        saved = schedule.costs[owner] - cost_without - _LEAST_GAIN_S * model.pick_ups[pick_up]["weight"]
    best = (saved, NOBODY, 0, 0, 0.0)
    for number in range(count):
        if model.crossing_s[number, pick_up] == np.inf:
            continue
        row = without if number == owner else number
        cost_before = cost_without if number == owner else schedule.costs[number]
        length = schedule.lengths[row]
        for position in range(length + 1):
            if _POSITIONS_TRIED <= position < length:
                continue
            for way in range(4 if position < length else 2):
                _with_one_more(schedule, row, trial, pick_up, position, way)
                cost = cost_of(model, schedule, number, trial)
                if cost - cost_before < best[0]:
                    best = (cost - cost_before, number, position, way, cost)
    _, number, position, way, cost = best
    if number == NOBODY:
        return False
    if owner != NOBODY:
        _copy(schedule, without, owner, NOBODY)
        schedule.costs[owner] = cost_without
    _with_one_more(schedule, number, number, pick_up, position, way)
    schedule.costs[number] = cost
    schedule.vehicle_of[pick_up] = number
    return True


@inner_kernel
def _exchange(model: Model, schedule: Schedule, one: int, other: int) -> bool:
    """Swap pick-ups at the heads of two vehicles' queues wherever that pays."""
    has_changed = False
    for at in range(min(schedule.lengths[one], _EXCHANGED)):
        for other_at in range(min(schedule.lengths[other], _EXCHANGED)):
            first = schedule.order[one, at]
            second = schedule.order[other, other_at]
            schedule.order[one, at] = second
            schedule.order[other, other_at] = first
            cost = cost_of(model, schedule, one, one)
            other_cost = cost_of(model, schedule, other, other) if cost < np.inf else np.inf
            least_gain = _LEAST_GAIN_S * (model.pick_ups[first]["weight"] + model.pick_ups[second]["weight"])
            if cost + other_cost < schedule.costs[one] + schedule.costs[other] - least_gain:
                schedule.costs[one] = cost
                schedule.costs[other] = other_cost
                schedule.vehicle_of[first] = other
                schedule.vehicle_of[second] = one
                has_changed = True
            else:
                schedule.order[one, at] = first
                schedule.order[other, other_at] = second
    return has_changed


@kernel
def search(model: Model, schedule: Schedule, by_urgency: Ints) -> None:
    """Complete and improve a schedule whose rows can all be driven, and whose costs are filled in."""
    count = len(model.vehicles)
    for pick_up in by_urgency:
        if schedule.vehicle_of[pick_up] == NOBODY:
            _relocate(model, schedule, pick_up)
    for _ in range(_MOST_ROUNDS):
        has_changed = False
        for pick_up in by_urgency:
            has_changed |= _relocate(model, schedule, pick_up)
        for one in range(count):
            for other in range(one):
                has_changed |= _exchange(model, schedule, one, other)
        if not has_changed:
            break
    for number in range(count):
        cost_of(model, schedule, number, number)


def compile_search() -> None:
    """Search a problem without vehicles, which loads the kernels or compiles them."""
    model = Model(
        pick_ups=np.zeros(0, PICK_UP),
        vehicles=np.zeros(0, VEHICLE),
        crossing_s=np.zeros((0, 0)),
        drive_s=np.zeros((0, 0, 0, 0), np.float32),
        nearest_shelter=np.zeros((0, 0, 0), np.int64),
        afloat_m=np.zeros((0, 0)),
        horizons_s=np.zeros(0),
        stop_s=0.0,
    )
    search(model, Schedule.empty(0, 0), np.zeros(0, np.int64))
