"""The vehicles as JSON objects: where each is, what it carries, and whom to call."""

from collections.abc import Iterator, Mapping

from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import COMMAND_LINE, Wording, say
from floodroute.operation.clock import FloodTime
from floodroute.operation.crews.presence import Heard
from floodroute.operation.ledger.cargo import by_item
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import overdue_s
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.operation.planning.shifts import last_shift
from floodroute.output.operation.shipments import goods_record, name_of, tours_with
from floodroute.output.records import Record
from floodroute.reading.values.times import iso_time


def vehicle_records(
    state: State, time: FloodTime, wording: Wording = COMMAND_LINE, heard: Mapping[str, Heard] | None = None
) -> list[Record]:
    """Describe the fleet, and any vehicle that has left its list while it is out or loaded."""
    shown = (each for each in state.fleet if each.is_listed or state.cargo_of(each.id) or state.tour_under_way(each.id))
    return [vehicle_record(vehicle, state, time, wording) | _phone((heard or {}).get(vehicle.id)) for vehicle in shown]


def _phone(heard: Heard | None) -> Record:
    position = heard and heard.located and {"lat": heard.lat, "lon": heard.lon, "at": iso_time(heard.located)}
    return {"heard_at": heard and iso_time(heard.when), "phone_position": position or None}


def vehicle_record(vehicle: Vehicle, state: State, time: FloodTime, wording: Wording = COMMAND_LINE) -> Record:
    tour = state.tour_under_way(vehicle.id)
    seen = state.whereabouts(vehicle)
    last = tour or next(state.tours_of(vehicle.id), None)
    driver, contact = _crew(vehicle, last)
    return {
        "id": vehicle.given_id or vehicle.id,
        "name": vehicle.name,
        "status": "in_service" if vehicle.in_service else "out_of_service",
        "lat": seen.place.lat,
        "lon": seen.place.lon,
        "place": seen.place.label,
        "seen_at": iso_time(seen.when) if seen.when else None,
        "cargo": [goods_record(goods, state) for goods in by_item(state.cargo_of(vehicle.id))],
        "passengers": sum(census_of(state).passengers_of(vehicle.id).values()),
        "driver": driver,
        "contact": contact,
        "vehicle": vehicle.build.kind,
        "capacity": vehicle.build.capacity,
        "depot": vehicle.home.label,
        "shipment": tour and tour.id,
        "overdue_s": round(overdue_s(tour, time.now)) if tour else 0,
        "is_listed": vehicle.is_listed,
        "note": vehicle.note,
        "remarks": list(map(wording, _remarks(vehicle, tour, state, time))),
    }


def _crew(vehicle: Vehicle, tour: Tour | None) -> tuple[str, str]:
    """Give the driver and the phone. Somebody else who was named for the last tour is not reached by the list's."""
    is_another = tour is not None and tour.driver not in ("", vehicle.crew, vehicle.name, vehicle.driver)
    is_present = tour is not None and (tour.next_stop is not None or tour.status == "cancelled" or not vehicle.crew)
    if tour is not None and is_another and is_present:
        return tour.driver, "" if vehicle.driver else vehicle.contact
    return vehicle.driver, vehicle.contact


def _remarks(vehicle: Vehicle, tour: Tour | None, state: State, time: FloodTime) -> Iterator[str]:
    if not vehicle.is_listed:
        yield say("No longer listed.")
    if tour and tour.next_stop:
        name = name_of(tour.next_stop, state)
        late_s = overdue_s(tour, time.now)
        if late_s:
            yield say("Overdue at {name} by {time}.", name=name, time=duration_text(late_s))
        else:
            yield say("Its next stop is {name}.", name=name)
        return
    for other in tours_with(state, "sent"):
        if any(stop.from_vehicle == vehicle.id and stop.is_to_come for stop in other.stops):
            yield say("{name} is to fetch from its cargo.", name=other.build.name)
    shift = last_shift(state, vehicle)
    if vehicle.can_work and shift and shift.ends <= time.now < shift.rested:
        yield say("Its shift is over. No new one begins before {time}.", time=time.clock.label(shift.rested, time.now))
