"""Puts every group into the queue of some vehicle, starting from the trips that crews have been given."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import accumulate, groupby, pairwise
from math import inf
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from floodroute.evacuation.fetching import BOARDING_S
from floodroute.evacuation.needs import Need
from floodroute.fleet.rescue.search.costing import cost_of
from floodroute.fleet.rescue.search.moves import search
from floodroute.fleet.rescue.search.records import NOBODY, PICK_UP, VEHICLE, Model, Records, Schedule
from floodroute.fleet.vehicle import Boat
from floodroute.operation.ledger.people import Rescue, RoomNeeded
from floodroute.operation.ledger.state import State
from floodroute.operation.rescue.groups import urgency_of
from floodroute.operation.rescue.loads import ROOMS, Loads, PickUp
from floodroute.operation.rescue.reach import Reach
from floodroute.operation.rescue.standing import Rescuer
from floodroute.operation.rescue.ways import HORIZONS_S

LONGEST_STOP_S = 300.0  # besides the boarding; these times are our assumptions
A_PERSON_S: dict[RoomNeeded, float] = {
    "seat": 15.0,
    "wheelchair": BOARDING_S[Need.WHEELCHAIR],
    "stretcher": BOARDING_S[Need.STRETCHER],
}

_A_RANK_COUNTS = 20.0  # times as much as the one below
_MOST_RANKS = 8
_TWICE_AS_URGENT_S = 6 * 3600.0  # after waiting so long; a call never passes one of a higher priority by waiting
_MOST_BY_WAITING = 4.0
_ON_THE_SHORE_COUNTS = 0.7
_LEAVING_GOODS_S = 1200.0


class Queued(NamedTuple):
    pick_up: PickUp
    trip: int
    instant: float


class Queues:
    """Holds each rescuer's pick-ups in their order. The `stranded` have people on board, and no way to bring them in.

    `doors` are the places of the shelters to make for.
    """

    def __init__(
        self,
        state: State,
        rescuers: Sequence[Rescuer],
        loads: Loads,
        reach: Reach,
        doors: Sequence[int],
        stop_s: float,
    ) -> None:
        self._state = state
        self._rescuers = rescuers
        self._reach = reach
        self._doors = doors
        self._now = reach.ways.given.now
        carried = (state.rescues[name] for each in rescuers for name in each.passengers)
        urgencies = sorted({*(each.group.urgency for each in loads.pick_ups), *map(urgency_of, carried)})
        steps = (min(max(round(higher[0] - lower[0]), 1), 2) for lower, higher in pairwise(urgencies))
        self._rank_of = dict(zip(urgencies, accumulate(steps, initial=0), strict=False))
        self._top_rank = max(self._rank_of.values(), default=0)
        self._pick_ups = loads.pick_ups
        numbers = [each.number for each in self._pick_ups]
        self._model = Model(
            pick_ups=np.array(list(map(self._pick_up_record, self._pick_ups)), PICK_UP),
            vehicles=self._vehicle_records(),
            crossing_s=np.ascontiguousarray(loads.passages_s[:, numbers]),
            drive_s=reach.drive_s,
            nearest_shelter=reach.nearest_of(doors),
            afloat_m=reach.afloat_m,
            horizons_s=np.array(HORIZONS_S) + max(reach.ways.given.time.beginning - self._now, 0.0),
            stop_s=stop_s,
        )
        self._schedule = Schedule.empty(len(rescuers), len(numbers))
        self.stranded = [each for number, each in enumerate(rescuers) if not self._adopt(number)]

    def searched(self) -> list[list[Queued]]:
        schedule = self._schedule
        self._resume()
        search(self._model, schedule, np.argsort([each.number for each in self._pick_ups], kind="stable"))
        queues = [
            [
                Queued(self._pick_ups[at], int(schedule.trip_of[at]), self._now + float(schedule.pick_up_s[at]))
                for at in schedule.order[number, : schedule.lengths[number]].tolist()
            ]
            for number in range(len(self._rescuers))
        ]
        self._reach.ways.queues = {
            rescuer.vehicle.id: [[each.pick_up.key for each in trip] for _, trip in groupby(own, attrgetter("trip"))]
            for rescuer, own in zip(self._rescuers, queues, strict=True)
        }
        return queues

    def _weight_of(self, rescue: Rescue, people: int) -> float:
        below_the_top = min(self._top_rank - self._rank_of[urgency_of(rescue)], _MOST_RANKS)
        by_waiting = min(1 + max(self._now - rescue.called, 0) / _TWICE_AS_URGENT_S, _MOST_BY_WAITING)
        everybody = max(rescue.details.people, people)
        of_the_call = _A_RANK_COUNTS**-below_the_top * by_waiting * min(everybody, 16) ** 0.25
        return float(of_the_call * (people / everybody) ** 0.5)

    def _pick_up_record(self, pick_up: PickUp) -> tuple[object, ...]:
        group = pick_up.group
        rescue = group.rescue
        site = self._reach.sites[pick_up.number]
        is_at_its_door = not (group.is_on_the_shore or group.aboard)
        return (
            site,
            self._reach.launches[site][0] if site in self._reach.launches else NOBODY,
            site if group.is_on_the_shore else len(self._reach.afloat_m) + pick_up.number,
            ROOMS.index(rescue.details.needs),
            pick_up.people,
            self._rank_of[group.urgency],
            self._weight_of(rescue, pick_up.people) * (_ON_THE_SHORE_COUNTS if group.is_on_the_shore else 1.0),
            A_PERSON_S[rescue.details.needs] * pick_up.people,
            max(group.ready - self._now, 0.0),
            rescue.cut_off_at - self._now if rescue.cut_off_at and is_at_its_door else inf,
            pick_up.given_to,
            pick_up.given_trip,
        )

    def _vehicle_records(self) -> Records:
        records = np.zeros(len(self._rescuers), VEHICLE)
        for name in ("launch", "next_pick_up", "next_set_down", "next_rank"):
            records[name] = NOBODY
        for number, rescuer in enumerate(self._rescuers):
            record = records[number]
            record["profile"] = self._reach.profile_of(rescuer)
            record["place"] = self._reach.starts[number]
            record["ready_s"] = rescuer.ready - self._now
            record["until_s"] = rescuer.until - self._now
            record["capacity"] = rescuer.row.places
            record["reluctance_s"] = _LEAVING_GOODS_S * rescuer.has_goods_to_deliver
            for name, people in rescuer.passengers.items():
                rescue = self._state.rescues[name]
                record["load"][ROOMS.index(rescue.details.needs)] += people
                record["load_weight"] += self._weight_of(rescue, people)
            if isinstance(rescuer.row.vehicle, Boat):
                self._launch(record, rescuer, rescuer.row.vehicle)
            if rescuer.ahead:
                self._note_its_next_stop(record, rescuer, number)
        return records

    def _launch(self, record: Records, rescuer: Rescuer, boat: Boat) -> None:
        place = int(record["place"])
        record["is_a_boat"] = True
        record["speed_ms"] = boat.speed_kmh / 3.6
        if is_afloat(rescuer, place, self._reach):
            record["launch"] = self._reach.launches[place][0]
            record["to_launch_s"] = self._reach.crossing_s(boat, place)
        elif rescuer.passengers:  # it lands them where it is, if a road leads there
            record["launch"] = place
            record["to_launch_s"] = 0.0 if self._reach.is_joined_by_road(place) else inf

    def _note_its_next_stop(self, record: Records, rescuer: Rescuer, number: int) -> None:
        stop = rescuer.stops_ahead[0]
        is_timed_anew = rescuer.is_located and not stop.arrived and not rescuer.vehicle.build.is_a_boat
        record["next_arrival_s"] = rescuer.next_arrival - self._now if rescuer.is_sound and not is_timed_anew else -1
        if stop.alighting:
            if not rescuer.keeps_its_stop:
                return
            ranks = [self._rank_of[urgency_of(self._state.rescues[name])] for name in rescuer.passengers]
            place = self._reach.index_of(stop.place, is_a_handover=stop.kind == "handover")
            if ranks and record["next_arrival_s"] >= 0 and (stop.shelter is None or place in self._doors):
                record["next_set_down"] = place
        else:
            own = [
                at
                for at, each in enumerate(self._pick_ups)
                if (each.given_to, each.given_at) == (number, rescuer.ahead[0])
            ]
            room = ROOMS.index(self._pick_ups[own[0]].group.rescue.details.needs) if own else 0
            if not own or record["load"][room] + self._pick_ups[own[0]].people > record["capacity"][room]:
                return
            record["next_pick_up"] = own[0]
            ranks = [self._rank_of[self._pick_ups[at].group.urgency] for at in own]
        if ranks and rescuer.keeps_its_stop:
            record["next_rank"] = self._top_rank if stop.arrived else max(ranks)

    def _adopt(self, number: int) -> bool:
        """Start a vehicle's queue with as much of its tour as can still be driven. Tell whether it can go at all."""
        schedule = self._schedule
        own = [at for at, each in enumerate(self._pick_ups) if each.given_to == number]
        trips = [0, *(self._pick_ups[at].given_trip for at in own)]
        schedule.order[number, : len(own)] = own
        schedule.unloads[number, : len(own)] = np.diff(trips) > 0
        for length in range(len(own), -1, -1):
            if length == 0 and self._model.vehicles[number]["next_pick_up"] != NOBODY:
                self._model.vehicles[number]["next_pick_up"] = NOBODY
                self._model.vehicles[number]["next_rank"] = NOBODY
            schedule.lengths[number] = length
            schedule.costs[number] = cost_of(self._model, schedule, number, number)
            if schedule.costs[number] < inf:
                schedule.vehicle_of[own[:length]] = number
                return True
        return False

    def _resume(self) -> None:
        """Put behind the trips in hand what the last search had there, so that a plan changes only for the better."""
        schedule = self._schedule
        unplanned: defaultdict[Hashable, list[int]] = defaultdict(list)
        for at in np.flatnonzero(schedule.vehicle_of == NOBODY).tolist():
            unplanned[self._pick_ups[at].key].append(at)
        for number, rescuer in enumerate(self._rescuers):
            for trip in self._reach.ways.queues.get(rescuer.vehicle.id, ()):
                begins_a_trip = True
                for key in trip:
                    if unplanned[key] and self._append(number, unplanned[key][-1], unloads=begins_a_trip):
                        unplanned[key].pop()
                        begins_a_trip = False

    def _append(self, number: int, pick_up: int, *, unloads: bool) -> bool:
        """Put a pick-up at the end of a queue, if that can then still be driven."""
        schedule = self._schedule
        length = schedule.lengths[number]
        schedule.order[number, length] = pick_up
        schedule.unloads[number, length] = unloads
        schedule.lengths[number] = length + 1
        cost = cost_of(self._model, schedule, number, number)
        if cost == inf:
            schedule.lengths[number] = length
            return False
        schedule.costs[number] = cost
        schedule.vehicle_of[pick_up] = number
        return True


def is_afloat(rescuer: Rescuer, place: int, reach: Reach) -> bool:
    """Tell whether a boat must go by water to a hand-over point, before a trailer can take it on."""
    return place in reach.launches and (rescuer.is_at_a_call or not reach.is_joined_by_road(place))
