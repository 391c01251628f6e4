"""Calls for rescue and shelters, as JSON objects."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from math import inf

from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import COMMAND_LINE, Wording, say
from floodroute.messages.notices import some_of
from floodroute.operation.clock import FloodTime
from floodroute.operation.ledger.census import Whereabouts, assigned_of, census_of, status_of
from floodroute.operation.ledger.people import Rescue, Shelter
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import overdue_s, times_of
from floodroute.operation.ledger.tours import Party, Stop, Tour
from floodroute.operation.rescue.desk import ONLY_ITS_STREET
from floodroute.operation.rescue.prospects import Prospects
from floodroute.operation.rescue.repeats import likely_repeats
from floodroute.operation.rescue.ways import is_wet
from floodroute.operation.rules.passengers import key_of
from floodroute.output.records import Record
from floodroute.reading.values.times import iso_time

_TOLD_WITHIN_S = 600.0


class Board:
    """Describes the calls and the shelters. Without `prospects`, only the tours in the log say when help comes."""

    def __init__(
        self, state: State, time: FloodTime, prospects: Prospects | None = None, wording: Wording = COMMAND_LINE
    ) -> None:
        self._state = state
        self._time = time
        self._prospects = prospects or Prospects()
        self._knows_the_plan = prospects is not None
        self._wording = wording
        self._census = census_of(state)
        self._assigned = assigned_of(state)

    def rescues(self) -> list[Record]:
        """Describe every call, the oldest first."""
        by_age = sorted(self._state.rescues.values(), key=lambda each: (each.called, each.number))
        return [self.rescue(each.id) for each in by_age]

    def rescue(self, name: str) -> Record:
        rescue = self._state.rescues[name]
        own = self._census.of[rescue.id]
        details = rescue.details
        now = self._time.now
        pick_up = self.pick_up_of(rescue)
        water = self._prospects.waters.get(rescue.id)
        waited_until = now if own.waiting else own.picked_up_at or rescue.ended or now
        return {
            "id": rescue.id,
            "number": rescue.number,
            "status": status_of(own, sum(self._assigned.get(rescue.id, {}).values())),
            "place": details.place.label if details.place else details.asked,
            "lat": details.place and details.place.lat,
            "lon": details.place and details.place.lon,
            "people": details.people,
            "priority": details.priority,
            "needs": details.needs,
            "contact": details.contact,
            "note": details.note,
            "called_at": iso_time(rescue.called),
            "waited_s": round(max(waited_until - rescue.called, 0)),
            "pick_up_s": pick_up and round(max(pick_up - now, 0)),
            "pick_up_at": pick_up and iso_time(max(pick_up, now)),
            "picked_up_at": own.picked_up_at and iso_time(own.picked_up_at),
            "safe_at": iso_time(own.safe_at) if own.safe_at and not own.not_safe else None,
            "waiting": own.waiting,
            "on_board": own.aboard.total(),
            "landed": own.landed.total(),
            "safe": own.safe.total(),
            "shelters": [self._state.shelters[each].name for each in +own.safe if each],
            "stops": [self._stop(rescue, *each) for each in self._stops.get(rescue.id, ())],
            "may_repeat": [each.number for each in self._repeats.get(rescue.id, ())],
            "repeats": self._state.rescues[rescue.repeats].number if rescue.repeats else None,
            "needs_a_decision": self._needs_a_decision(rescue),
            "was_taken_from_a_crew": bool(rescue.taken_from),
            "is_held": self._census.is_held(rescue),
            "is_ended_by_hand": rescue.ending is not None,
            "is_of_an_evacuation": rescue.is_of_an_evacuation,
            "is_shown_dry": bool(water and not is_wet(water.soon_m) and not rescue.is_of_an_evacuation),
            "remarks": list(map(self._wording, self.remarks(rescue))),
        }

    def pick_up_of(self, rescue: Rescue) -> float | None:
        """Return when the next vehicle comes for those who wait."""
        if not self._census.of[rescue.id].waiting:
            return None
        planned = [each.instant for each in self._prospects.help.get(rescue.id, ()) if each.is_at_the_door]
        at_the_door = ((tour, at) for tour, at in self._stops.get(rescue.id, ()) if tour.stops[at].kind == "rescue")
        now = self._time.now
        given = [max(times_of(tour, now)[at].arrive, now) + overdue_s(tour, now) for tour, at in at_the_door]
        return min(planned or given, default=None)

    def remarks(self, rescue: Rescue) -> Iterator[str]:
        own = self._census.of[rescue.id]
        if own.waiting and rescue.details.place is None:
            yield say("It is NOT ON THE MAP, so nobody is on the way. Give it a place.")
        elif own.waiting and not self._knows_the_plan and rescue.id not in self._assigned:
            yield say("No crew has it. Only the running server knows whether one can get there.")
        water = self._prospects.waters.get(rescue.id)
        if own.waiting and water and is_wet(water.soon_m):
            yield water_at_the_place(water.soon_m)
        if own.waiting and rescue.problem:
            yield ONLY_ITS_STREET if rescue.problem == ONLY_ITS_STREET else rescue.problem
        if self._census.is_held(rescue):
            yield say("A crew came away without anybody. Ring them, and then send again or end the call.")
        if own.not_safe and rescue.id in self._prospects.reasons:
            yield self._prospects.reasons[rescue.id]
        if any(vehicle in self._prospects.without_room for vehicle in self._assigned.get(rescue.id, ())):
            yield say("No shelter has room for all whom that crew picks up.")
        yield from self._on_their_way(own)
        fetches = next((each for each in self._prospects.help.get(rescue.id, ()) if not each.is_at_the_door), None)
        if fetches and (+own.landed or self._stuck_with(own)):
            name = self._state.vehicles[fetches.vehicle].name
            yield say("{name} is to fetch them from there at {time}.", name=name, time=self._label(fetches.instant))
        yield from self._of_its_crews(rescue)
        at_the_door = [each.instant for each in self._prospects.help.get(rescue.id, ()) if each.is_at_the_door]
        later = self._prospects.for_later.get(rescue.id)
        if later:
            yield say("The plan holds only the next trips. People without a time yet: {count}.", count=later)
        elif at_the_door and at_the_door[-1] > at_the_door[0] + 600:
            yield say(
                "They do not all fit at once. The last are picked up at {time}.", time=self._label(at_the_door[-1])
            )
        last_fetched = inf if later else max(at_the_door, default=inf)
        if own.waiting and rescue.cut_off_at and last_fetched > rescue.cut_off_at:
            yield say(
                "Water may close its roads from {time}, before all are fetched.", time=self._label(rescue.cut_off_at)
            )
        for name in self._flooded_shelters_of(own):
            yield say("WATER reaches {name}, where they were brought. They may need help again.", name=name)
        if own.waiting and rescue.listed and rescue.listed.has_left_its_list:
            yield say("It is no longer in its list. It stays here until you end it.")

    def shelters(self) -> list[Record]:
        """Describe the listed shelters, and any other to which people were brought."""
        state = self._state
        others = (each for each in state.shelters.values() if not each.is_listed and each.id in self._census.arrivals)
        return [self.shelter(each.id) for each in (*state.listed_shelters, *others)]

    def shelter(self, name: str) -> Record:
        shelter = self._state.shelters[name]
        occupancy = self._census.occupancy(shelter)
        stops = (stop for tour in self._state.open_tours.values() for stop in tour.stops if stop.is_to_come)
        status = "flooded" if self._is_flooded(name) else "full" if occupancy.free == 0 else "open"
        return {
            "id": shelter.id,
            "name": shelter.name,
            "lat": shelter.place.lat,
            "lon": shelter.place.lon,
            "status": status if shelter.is_open and shelter.is_listed else "closed",
            "capacity": shelter.capacity,
            "present": occupancy.present,
            "brought": occupancy.brought,
            "expected": sum(party.people for stop in stops if stop.shelter == shelter.id for party in stop.alighting),
            "free": occupancy.free,
            "free_care_beds": occupancy.free_care_beds,
            "remarks": list(map(self._wording, self.shelter_remarks(shelter))),
        }

    def shelter_remarks(self, shelter: Shelter) -> Iterator[str]:
        water = self._prospects.waters.get(shelter.id)
        occupancy = self._census.occupancy(shelter)
        if not shelter.is_listed:
            yield say("No longer listed.")
        if occupancy.has_turned_away:
            yield say("It has turned people away, so it counts as full until it is counted or opened again.")
        if shelter.capacity is not None and occupancy.present > shelter.capacity:
            yield say("It has more people than places.")
        if water and is_wet(water.soon_m):
            yield say("WATER reaches it, so it gets nobody.")
            if occupancy.present:
                yield say("If those who are there need help, enter a call for them, and count it as empty.")
        elif water and is_wet(water.ever_m):
            yield say("Water may reach it later, so it gets people only if every shelter is like that.")
        elif water and water.is_unobserved:
            yield say("No flood map covers it, so it is not known to be dry.")

    def _needs_a_decision(self, rescue: Rescue) -> bool:
        """Tell whether the plan brings some of a call's people no further."""
        own = self._census.of[rescue.id]
        crews = [*+own.aboard, *self._assigned.get(rescue.id, ())]
        has_no_room = any(vehicle in self._prospects.without_room for vehicle in crews)
        is_left_out = rescue.id in self._prospects.reasons or (own.waiting > 0 and self.pick_up_of(rescue) is None)
        stops = self._stops.get(rescue.id, ())
        is_fetched = any(party.aboard for tour, at in stops for party in tour.stops[at].boarding)
        is_in_doubt = self._census.is_held(rescue) or any(self._is_silent(tour) for tour, _ in stops)
        is_amiss = is_left_out or has_no_room or is_in_doubt or (bool(self._stuck_with(own)) and not is_fetched)
        return (own.not_safe > 0 and is_amiss) or bool(self._flooded_shelters_of(own))

    def _is_silent(self, tour: Tour) -> bool:
        """Tell whether a crew is overdue, or should long since have set out and has not been told."""
        now = self._time.now
        is_untold = tour.untold == "new_way" and now > times_of(tour)[tour.to_come[0]].set_out + _TOLD_WITHIN_S
        return is_untold or overdue_s(tour, now) > 0

    def _stuck_with(self, own: Whereabouts) -> list[str]:
        """List the vehicles that have some of a call's people on board, and cannot go on."""
        vehicles = self._state.vehicles
        return [name for name in +own.aboard if not vehicles[name].can_work or name in self._prospects.stranded]

    def _is_flooded(self, shelter: str) -> bool:
        water = self._prospects.waters.get(shelter)
        return water is not None and is_wet(water.soon_m)

    def _flooded_shelters_of(self, own: Whereabouts) -> list[str]:
        """Name the shelters of a call's people that water reaches, unless those have since been counted as empty."""
        shelters = (self._state.shelters[name] for name in +own.safe if name and self._is_flooded(name))
        return [each.name for each in shelters if self._census.occupancy(each).present]

    @cached_property
    def _repeats(self) -> dict[str, list[Rescue]]:
        return likely_repeats(self._state)

    @cached_property
    def _stops(self) -> dict[str, list[tuple[Tour, int]]]:
        """List by call the stops that are still to be made for it."""
        found: defaultdict[str, list[tuple[Tour, int]]] = defaultdict(list)
        for tour in sorted(self._state.open_tours.values(), key=lambda each: each.seq):
            for at in tour.to_come:
                for party in tour.stops[at].parties:
                    found[party.rescue].append((tour, at))
        return found

    def _stop(self, rescue: Rescue, tour: Tour, at: int) -> Record:
        stop = tour.stops[at]
        vehicle = self._state.vehicles[tour.vehicle or ""]
        return {
            "shipment": tour.id,
            "stop": at,
            "key": key_of(stop),
            "vehicle": vehicle.name,
            "vehicle_id": vehicle.given_id or vehicle.id,
            "name": stop.place.label,
            "kind": stop.kind,
            "picks_up": bool(stop.boarding),
            "people": sum(party.people for party in stop.parties if party.rescue == rescue.id),
            "is_told": tour.untold is None,
            "has_arrived": stop.arrived is not None,
            "is_silent": self._is_silent(tour),
        }

    def _on_their_way(self, own: Whereabouts) -> Iterator[str]:
        for name in +own.aboard:
            vehicle = self._state.vehicles[name]
            if name in self._stuck_with(own):
                place = self._state.whereabouts(vehicle).place.label
                yield say("They are on board {name}, which is STUCK at {place}.", name=vehicle.name, place=place)
            elif name in self._prospects.without_room:
                yield say("They are on board {name}, and no shelter has room.", name=vehicle.name)
        if own.waiting and own.unconfirmed:
            yield say("A crew has taken them from a boat that has not reported picking them up. Ring the boat.")
        if +own.landed:
            places = some_of(place.label for place in +own.landed)
            yield say(
                "A boat has landed them at {place}, at {time}.", place=places, time=self._label(own.landed_at or 0)
            )

    def _of_its_crews(self, rescue: Rescue) -> Iterator[str]:
        for tour in {tour.id: tour for tour, _ in self._stops.get(rescue.id, ())}.values():
            name = self._state.vehicles[tour.vehicle or ""].name
            late_s = overdue_s(tour, self._time.now)
            if tour.untold:
                yield say("{name} has not yet been told.", name=name)
            if late_s:
                yield say("{name} is OVERDUE by {time}.", name=name, time=duration_text(late_s))

    def _label(self, instant: float) -> str:
        return self._time.clock.label(instant, self._time.now)


def people_at(stop: Stop, tour: Tour, at: int, state: State) -> Record:
    """Give who gets on or off at a stop of a tour. Of one that was made, that is who really did."""
    if not stop.parties:
        return {}
    planned = {party.rescue: party.planned or party.people for party in stop.parties}
    parties = census_of(state).moved.get((tour.id, at), stop.parties)
    listed = [
        {"rescue": party.rescue, "number": state.rescues[party.rescue].number, "people": party.people}
        | ({"planned": planned[party.rescue]} if planned.get(party.rescue, party.people) != party.people else {})
        for party in parties
        if party.rescue in state.rescues
    ]
    return {"key": key_of(stop), "picked_up" if stop.boarding else "set_down": listed}


def water_at_the_place(depth_m: float) -> str:
    if depth_m == inf:
        return say("WATER of unknown depth where they are.")
    return say("WATER where they are: up to {depth} m.", depth=f"{depth_m:.2f}")


def room_for(party: Party, state: State) -> str:
    """Say what a party needs besides seats."""
    needs = state.rescues[party.rescue].details.needs
    return {"wheelchair": say("in wheelchairs"), "stretcher": say("on stretchers")}.get(needs, "")
