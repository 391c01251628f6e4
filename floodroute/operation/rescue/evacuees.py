"""Turns the rows of a list of people that are new into the stops and the doors at which the fleet fetches them."""

import hashlib
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from floodroute.arrays import Flags
from floodroute.evacuation.bus_stops import with_stops_for_buses
from floodroute.evacuation.calls import Call, calls_of
from floodroute.evacuation.margins import Margins
from floodroute.evacuation.needs import Need
from floodroute.evacuation.scene import EvacuationLists, Scene
from floodroute.evacuation.who_goes import needs_in, neighbourhoods_of
from floodroute.fleet.listing import Fleet
from floodroute.messages.notices import Notices
from floodroute.operation.ledger.commands import ReadEvacuees
from floodroute.operation.ledger.people import MOST_PEOPLE, CallDetails, Rescue, RoomNeeded
from floodroute.operation.ledger.state import State
from floodroute.operation.people_lists import PeopleLists
from floodroute.operation.roads.given_tours import GivenTours
from floodroute.operation.roads.places import location_of
from floodroute.operation.site_list import new_id
from floodroute.options.inputs import FleetOptions
from floodroute.reading.tables.amounts import Amount
from floodroute.supply.call_list import USUAL_PRIORITY
from floodroute.supply.people import People
from floodroute.supply.sites import Sites

_ROOM: dict[Need, RoomNeeded] = {Need.WHEELCHAIR: "wheelchair", Need.STRETCHER: "stretcher"}


def new_evacuees(lists: PeopleLists, fleet: Fleet | None, state: State, given: GivenTours) -> ReadEvacuees | None:
    """Gather those of the rows that the log has not seen, in the water from now on."""
    assert lists.people is not None
    assert lists.shelters is not None
    people = lists.people.value
    keys = _keys_of(people)
    known = set(state.evacuees_read)
    is_new = np.array([key not in known for key in keys], bool)
    if not is_new.any():
        return None
    ordered = max(given.now, given.time.beginning)
    buses = _in_seats(fleet)
    homes = [given.places.of(each.home) for each in state.fleet if each.is_listed]
    depots = Sites.plain("", list(dict.fromkeys(homes)), people.notices) if homes else None
    evacuation = EvacuationLists(people, lists.shelters.value, lists.options, buses, depots, FleetOptions())
    scene = Scene(given.routers.of(None, given.now), evacuation, given.time.label_at(ordered))
    stops = list(_stops_of(scene, is_new[: len(people.counts)], ordered, given.now))
    for row, is_wanted in zip(people.unplaced, is_new[len(people.counts) :], strict=True):
        if is_wanted:
            details = CallDetails(row.name, None, _whole(row.load.amount or 1))
            stops.append(Rescue(new_id(), details, given.now, problem=str(row.detail), is_of_an_evacuation=True))
    return ReadEvacuees([key for key in keys if key not in known], stops)


def _keys_of(people: People) -> list[str]:
    """Name each row by all that it says of its people, and then each row that is not on the map."""
    first_home = dict(zip(people.row_of_home.tolist()[::-1], people.homes[::-1], strict=True))
    columns = [people.counts, people.without_car, people.wheelchair, people.stretcher, people.trapped]
    counts = np.column_stack([np.zeros(len(people.counts)) if each is None else each for each in columns]).tolist()
    spots = (
        np.round(first_home[row].asked or first_home[row].position or (), 5).tolist() for row in range(len(counts))
    )
    clues = [repr(pair) for pair in zip(spots, counts, strict=True)]
    clues += [repr((row.name, row.load.amount)) for row in people.unplaced]
    seen: Counter[str] = Counter()
    keys = []
    for clue in clues:
        seen[clue] += 1
        keys.append(hashlib.sha256(f"{clue} {seen[clue]}".encode(errors="replace")).hexdigest()[:14])
    return keys


def _in_seats(fleet: Fleet | None) -> Fleet:
    rows = [replace(row, capacity=Amount(row.seats, "people")) for row in (fleet.rows if fleet else ()) if row.seats]
    return fleet._replace(rows=rows) if fleet else Fleet("", [], Notices())


def _stops_of(scene: Scene, is_new: Flags, ordered: float, now: float) -> Iterator[Rescue]:
    people = scene.lists.people
    needs = needs_in(scene)
    margins = Margins.of(scene.lists.options)
    waiting = needs.waiting * is_new[people.row_of_home]
    if (waiting * ~scene.is_far).any():
        assert scene.lists.fleet is not None
        neighbourhoods = with_stops_for_buses(scene, scene.lists.fleet, neighbourhoods_of(scene, needs, margins))
        for call in calls_of(scene, needs, neighbourhoods, waiting * ~scene.is_far, margins):
            yield _as_a_rescue(scene, call, margins, ordered, now)
    for home in np.flatnonzero(scene.is_far & waiting.any(axis=0)).tolist():
        details = CallDetails(people.names[people.row_of_home[home]], None, _whole(waiting[:, home].sum()))
        problem = f"It is {people.homes[home].snap_m:,.0f} m from the nearest road. Check its position."
        yield Rescue(new_id(), details, now, problem=problem, is_of_an_evacuation=True)


def _as_a_rescue(scene: Scene, call: Call, margins: Margins, ordered: float, now: float) -> Rescue:
    people = scene.lists.people
    priority = 0.0 if people.priorities is None else float(people.priorities[people.row_of_home[call.homes]].max())
    if call.need is Need.DOOR:  # the trapped wait like any caller
        priority = max(priority, USUAL_PRIORITY)
    note = " · ".join(f"{header}: {text}" if header else text for header, text in call.place.details)
    place = location_of(scene.router.network, call.place._replace(name=str(call.place.name)))
    details = CallDetails(place.name, place, _whole(call.people), priority, "", note, _ROOM.get(call.need, "seat"))
    return Rescue(
        id=new_id(),
        details=details,
        called=now,
        is_of_an_evacuation=True,
        is_a_bus_stop=call.need is Need.SEAT and call.has_a_way,
        ready_at=0.0 if call.need is Need.DOOR or not call.has_a_way else ordered + margins.ready_s,
        cut_off_at=ordered + call.closes_s if math.isfinite(call.closes_s) else None,
    )


def _whole(people: float) -> int:
    return min(max(math.ceil(people - 1e-6), 1), MOST_PEOPLE)
