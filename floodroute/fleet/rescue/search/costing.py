"""Drives one vehicle's pick-ups in their order, and adds up the weighted waits."""

import numpy as np

from floodroute.fleet.rescue.search.records import NOBODY, Model, Schedule
from floodroute.search.compiled import inlined_kernel, kernel

CLEAR_GAIN_S = 600.0  # for which a crew gives up its next stop
ONTO_THE_TRAILER_S = 600.0  # to haul a boat out, and to launch it again
_WORTH_A_CHANGE_S = 300.0  # for which a later stop is taken from a crew that has it
_A_VISIT_S = 300.0  # so that two vehicles do not go where one would do
_SHARE_OF_THE_RIDE = 0.25  # time on board counts for less than time in the water
_PAST_DUE = 10.0


@inlined_kernel
def _arrival_s(model: Model, profile: int, start: int, end: int, leave_s: float) -> float:
    arrival_s = np.inf
    for water in range(len(model.horizons_s)):
        arrival_s = leave_s + model.drive_s[profile, water, start, end]
        if arrival_s <= model.horizons_s[water]:
            break
    return arrival_s


@inlined_kernel
def _to_a_shelter(model: Model, profile: int, start: int, leave_s: float) -> tuple[int, float]:
    shelter = start
    arrival_s = np.inf
    for water in range(len(model.horizons_s)):
        shelter = model.nearest_shelter[profile, water, start]
        if shelter == NOBODY:
            return start, np.inf
        arrival_s = leave_s + model.drive_s[profile, water, start, shelter]
        if arrival_s <= model.horizons_s[water]:
            break
    return shelter, arrival_s


@kernel
def cost_of(model: Model, schedule: Schedule, number: int, row: int) -> float:
    """Return the cost of a row of the schedule for one vehicle, or infinity. It notes each pick-up's time and trip."""
    vehicle = model.vehicles[number]
    length = schedule.lengths[row]
    here = vehicle["place"]
    launch = vehicle["launch"]
    to_launch_s = vehicle["to_launch_s"]
    time_s = vehicle["ready_s"]
    seated = vehicle["load"][0]
    in_wheelchairs = vehicle["load"][1]
    on_stretchers = vehicle["load"][2]
    weight_on_board = vehicle["load_weight"]
    visit = NOBODY
    trip = 0
    cost = 0.0
    is_bound = vehicle["next_pick_up"] != NOBODY and vehicle["next_rank"] != NOBODY
    if length == 0 and is_bound:
        return np.inf
    for at in range(length + 1):
        is_over = at == length
        own = 0 if is_over else schedule.order[row, at]
        must_unload = is_over or schedule.unloads[row, at]
        if not must_unload:
            pick_up = model.pick_ups[own]
            room = pick_up["room"]
            taken = seated if room == 0 else in_wheelchairs if room == 1 else on_stretchers
            is_too_far = launch != NOBODY and model.afloat_m[here, pick_up["place"]] == np.inf
            must_unload = is_too_far or taken + pick_up["people"] > vehicle["capacity"][room]
        keeps_its_stop = at == 0 and not is_over and own == vehicle["next_pick_up"]
        if must_unload and seated + in_wheelchairs + on_stretchers > 0 and not keeps_its_stop:
            if at == 0 and is_bound:
                return np.inf
            if at == 0 and vehicle["next_set_down"] != NOBODY:
                here = vehicle["next_set_down"]
                time_s = vehicle["next_arrival_s"]
            elif launch != NOBODY:
                here = launch
                time_s += to_launch_s
            else:
                here, time_s = _to_a_shelter(model, vehicle["profile"], here, time_s)
            if time_s == np.inf:
                return np.inf
            cost += _SHARE_OF_THE_RIDE * weight_on_board * time_s
            time_s += model.stop_s
            seated = in_wheelchairs = on_stretchers = 0
            weight_on_board = 0.0
            launch = visit = NOBODY
            keeps_its_stop = True
            trip += 1
        if is_over:
            break

        pick_up = model.pick_ups[own]
        weight = pick_up["weight"]
        crossing_s = model.crossing_s[number, own]
        if crossing_s == np.inf or pick_up["people"] > vehicle["capacity"][pick_up["room"]]:
            return np.inf
        if at == 0 and not keeps_its_stop and vehicle["next_rank"] != NOBODY:
            if pick_up["rank"] <= vehicle["next_rank"]:
                return np.inf
            cost += weight * CLEAR_GAIN_S
        if at == 0 and own == vehicle["next_pick_up"] and vehicle["next_arrival_s"] >= 0:
            time_s = vehicle["next_arrival_s"]
        elif launch != NOBODY and model.afloat_m[here, pick_up["place"]] < np.inf:
            time_s += model.afloat_m[here, pick_up["place"]] / vehicle["speed_ms"]
        elif vehicle["is_a_boat"]:
            if launch != NOBODY:
                here = launch
                time_s += to_launch_s
            if here != pick_up["launch"]:
                time_s = _arrival_s(model, vehicle["profile"], here, pick_up["launch"], time_s) + ONTO_THE_TRAILER_S
            time_s += crossing_s
        else:
            time_s = _arrival_s(model, vehicle["profile"], here, pick_up["place"], time_s)
        if pick_up["visit"] == visit and at > 0:
            time_s -= model.stop_s
        else:
            cost += weight * _A_VISIT_S
        time_s = max(time_s, pick_up["ready_s"])
        if time_s == np.inf or (time_s > vehicle["until_s"] and not (is_bound and own == vehicle["next_pick_up"])):
            return np.inf

        schedule.pick_up_s[own] = time_s
        schedule.trip_of[own] = trip
        cost += weight * ((1 - _SHARE_OF_THE_RIDE) * time_s + _PAST_DUE * max(time_s - pick_up["due_s"], 0.0))
        if at == 0:
            cost += weight * vehicle["reluctance_s"]
        is_moved = pick_up["given_to"] != number or trip > pick_up["given_trip"]
        if pick_up["given_to"] != NOBODY and is_moved:
            cost += weight * _WORTH_A_CHANGE_S
        time_s += model.stop_s + pick_up["boarding_s"]
        here = pick_up["place"]
        visit = pick_up["visit"]
        if vehicle["is_a_boat"]:
            launch = pick_up["launch"]
            to_launch_s = crossing_s
        seated += pick_up["people"] * (pick_up["room"] == 0)
        in_wheelchairs += pick_up["people"] * (pick_up["room"] == 1)
        on_stretchers += pick_up["people"] * (pick_up["room"] == 2)
        weight_on_board += weight
    return cost
