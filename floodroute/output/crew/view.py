"""All that a crew's page shows, worded in its language. It holds nothing of any other vehicle's tour."""

import hashlib
from collections.abc import Iterator, Sequence

import numpy as np

from floodroute.fleet.afloat import NOT_A_SAFE_PASSAGE
from floodroute.fleet.load import loads_text
from floodroute.messages.message import Wording, joined, say, say_counted
from floodroute.operation.dispatcher import Dispatcher
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.operation.roads.given_tours import GivenTours, plain_loads
from floodroute.output.crew.orders import Order, last_tour_of, orders_of
from floodroute.output.crew.route_map import map_around, way_of
from floodroute.output.directions import arrow_of, cautions, instruction
from floodroute.output.language import translation_note
from floodroute.output.operation.history import is_synthetic
from floodroute.output.records import Record
from floodroute.output.sheets.writer import TURN_BACK, measures_of
from floodroute.output.units import distance_text
from floodroute.routing.conditions import Conditions
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.routing.route_warnings import NOT_FOR_REAL_USE

_MOST_STEPS = 600  # the routes of later stops come once these are driven


def basis_of(vehicle: Vehicle, state: State, water: str) -> str:
    """Return a text that changes whenever a vehicle's view could. `water` does so for the flood and the closures."""
    tour = last_tour_of(vehicle, state)
    stops = [stop for stop in tour.stops if stop.is_to_come] if tour else []
    calls = [state.rescues.get(party.rescue) for stop in stops for party in stop.parties]
    places = [state.shelters.get(stop.shelter or "") or state.sites.get(stop.site or "") for stop in stops]
    basis = (
        state.vehicle_seqs.get(vehicle.id),
        [each and each.details for each in calls],
        [each and (each.name, each.details) for each in places],
        _notes_waiting(vehicle, state),
        water,
    )
    return hashlib.sha256(ascii(basis).encode()).hexdigest()[:16]


def view_of(vehicle: Vehicle, state: State, dispatcher: Dispatcher, given: GivenTours, wording: Wording) -> Record:
    tour = last_tour_of(vehicle, state)
    reported = _stops_reported(tour, state) if tour else set()
    orders = [each for each in orders_of(tour, state, dispatcher, given) if each.at not in reported] if tour else []
    work_out_together([order.route for order in orders if order.route], steps=True)
    routes = _within_the_limit([order.route for order in orders if order.route])
    here = state.whereabouts(vehicle).place
    position = np.array([here.lon, here.lat])
    return {
        "vehicle": vehicle.name,
        "in_service": vehicle.in_service,
        "tour": tour and tour.id,
        "seen": state.seq,
        "plan": tour and f"{tour.id} {tour.news_seq}",
        "is_cancelled": bool(tour and tour.status == "cancelled" and tour.untold),
        "made": [at for at, stop in enumerate(tour.stops if tour else ()) if stop.is_done or at in reported],
        "on_board": wording(_on_board(vehicle, state)),
        "notes_waiting": _notes_waiting(vehicle, state),
        "is_synthetic": is_synthetic(state),
        "alarms": [wording(each) for each in given.routers.own.alarms],
        "cautions": [wording(each) for each in _cautions(vehicle, state, given, wording.lang) if each],
        "here": position.tolist(),
        "stops": [_stop(order, order.route in routes, given, wording) for order in orders],
        "map": map_around(routes, position, _water_met(vehicle, tour, routes, given)),
    }


def _notes_waiting(vehicle: Vehicle, state: State) -> int:
    return sum(note.vehicle == vehicle.id for note in state.crew_notes.values())


def _stops_reported(tour: Tour, state: State) -> set[int]:
    """Find the stops whose report waits for a dispatcher. The crew has left them, and needs the next."""
    return {
        at
        for note in state.crew_notes.values()
        if note.report and note.report.outcome != "arrived" and note.report.seen >= tour.news_seq
        for at in tour.to_come
        if (note.report.tour, note.report.stop, note.place.spot) == (tour.id, at, tour.stops[at].place.spot)
    }


def _within_the_limit(routes: list[Route]) -> list[Route]:
    steps = np.cumsum([len(RouteDetail(route).steps) for route in routes])
    return routes[: max(int((steps <= _MOST_STEPS).sum()), 1)]


def _water_met(vehicle: Vehicle, tour: Tour | None, routes: Sequence[Route], given: GivenTours) -> Conditions:
    """Return the deepest water of the time that all the routes take."""
    if tour is None or not routes:
        limits = vehicle.build.limits
        router = given.routers.of_vehicle(limits, given.now) if limits else given.routers.of(None, given.now)
        return router.conditions(router.window(given.time.departure_at(given.now)))
    windows = [RouteDetail(route).setting.window for route in routes]
    return given.router_of(tour).conditions((min(each[0] for each in windows), max(each[1] for each in windows)))


def _on_board(vehicle: Vehicle, state: State) -> str:
    people = sum(census_of(state).passengers_of(vehicle.id).values())
    parts = [say_counted("{count} person", "{count} people", count=people) if people else ""]
    parts.append(loads_text(plain_loads(state.cargo_of(vehicle.id))))
    return say("On board: {goods}", goods=joined(parts, "; ")) if any(parts) else ""


def _cautions(vehicle: Vehicle, state: State, given: GivenTours, lang: str) -> Iterator[str]:
    limits = vehicle.build.limits
    yield NOT_FOR_REAL_USE if is_synthetic(state) else ""
    if limits:
        limit_m = given.routers.of_vehicle(limits, given.now).vehicle.limit_m
        yield say("Never drive into {limit} m of water or more", limit=f"{limit_m:.2f}")
    yield TURN_BACK if limits else NOT_A_SAFE_PASSAGE
    yield given.places.network.credit
    yield translation_note(lang)


def _stop(order: Order, has_its_way: bool, given: GivenTours, wording: Wording) -> Record:
    stop = order.stop

    def label(instant: float) -> str:
        return given.time.clock.label(instant, given.now)

    texts = list(order.texts)
    if stop.slot.waits_to_set_out and order.times.set_out > given.now + 300:
        texts.insert(0, say("Set out at {time}", time=label(order.times.set_out)))
    if stop.slot.waits_there and (stop.loaded or stop.dropped or stop.boarding):
        texts.append(say("Wait here until about {time}", time=label(order.times.leave)))
    return {
        "index": order.at,
        "name": wording(order.name),
        "lon": stop.place.lon,
        "lat": stop.place.lat,
        "time": label(order.times.arrive),
        "texts": list(map(wording, texts)),
        "lines": [
            {"label": wording(line.label), "amount": line.amount, "is_whole": line.is_whole} for line in order.lines
        ],
        "contacts": order.contacts,
        "notes": order.notes,
        "picks_up": bool(stop.boarding),
        "can_be_refused": bool(stop.dropped or stop.parties),
        "has_arrived": stop.arrived is not None,
        "trouble": wording(order.trouble),
        "is_way_to_come": order.route is not None and not has_its_way,
        "way": _way(order, order.route, wording) if order.route and has_its_way else None,
    }


def _way(order: Order, route: Route, wording: Wording) -> Record:
    steps = [
        {
            "arrow": arrow_of(step),
            "text": instruction(step, wording.lang),
            "street": step.name or step.ref,
            "cautions": cautions(step, wording.lang),
            "length": distance_text(step.length_m) if step.length_m else "",
            "at": [round(step.lon or 0, 5), round(step.lat or 0, 5)],
        }
        for step in RouteDetail(route).steps
    ]
    summary = joined([order.means, *measures_of(route), order.way_back], " · ")
    return {"summary": wording(summary), "steps": steps, **way_of(route)}
