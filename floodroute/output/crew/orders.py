"""A vehicle's stops that are to come, each with its route and with what is to be done there."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from floodroute.fleet.audit import is_open
from floodroute.messages.message import joined, say, say_counted
from floodroute.operation.dispatcher import Dispatcher
from floodroute.operation.ledger.cargo import by_item
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import Times, times_of
from floodroute.operation.ledger.tours import Stop, Tour
from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.operation.rescue.ways import is_wet
from floodroute.operation.roads.given_tours import GivenTours, boat_of, gaps_in, plain_load
from floodroute.output.language import generated_name
from floodroute.output.operation.rescues import room_for, water_at_the_place
from floodroute.output.sheets.tour_sheet import goods_texts
from floodroute.routing.route import Route
from floodroute.routing.route_warnings import check_ends

DO_NOT_GO = say("This way is closed, or has more water now. Do not take it: ask the desk for a new route.")
NO_WAY_YET = say("The way to this stop is not known. Ask the desk for a new route.")
_OFF_THE_ROAD_M = 30.0


class Line(NamedTuple):
    """Holds one thing that a crew may report a part of."""

    label: str
    amount: float | None
    is_whole: bool


@dataclass(frozen=True)
class Order:
    """Holds a stop. Without a `route`, it is where the vehicle stands, or else `trouble` says why it has none."""

    at: int
    stop: Stop
    name: str
    times: Times
    texts: list[str]
    lines: list[Line]
    contacts: list[str]
    notes: list[str]
    route: Route | None
    trouble: str

    @property
    def means(self) -> str:
        """Say how a boat gets here. Other vehicles have only one means."""
        texts = {"boat": say("By boat"), "trailer": say("By road, with the boat on its trailer")}
        return texts.get(self.stop.leg.by, "")

    @property
    def way_back(self) -> str:
        length = round(self.stop.leg.turn_back_m)
        return say("First turn back {length} m, to where this route starts.", length=length) if length else ""


def last_tour_of(vehicle: Vehicle, state: State) -> Tour | None:
    return next(state.tours_of(vehicle.id), None)


def orders_of(tour: Tour, state: State, dispatcher: Dispatcher, given: GivenTours) -> list[Order]:
    times = times_of(tour, given.now)
    gaps = gaps_in(tour)
    call = dispatcher.call_list.for_the_roads(state, given).get(tour.id)
    orders = []
    for at in tour.to_come:
        stop = tour.stops[at]
        if tour.is_planned:
            route = None if at in gaps else given.route_to(tour, at, times)
        else:
            route = dispatcher.call_list.route_to(stop, given, given.router_of(tour), given.leaving_at(tour))
        is_closed = route is not None and bool(route.edges) and not is_open(route, boat_of(tour))
        is_worse = call is not None and (call.stop == at or not tour.is_planned)
        contacts, notes = _whom_to_ring(stop, state)
        order = Order(
            at=at,
            stop=stop,
            name=generated_name(state.sites[stop.site].name if stop.site else stop.place.label),
            times=times[at],
            texts=list(_texts(tour, at, state, given)),
            lines=_lines(stop, state),
            contacts=contacts,
            notes=notes,
            route=route if route and route.length_m else None,
            trouble=NO_WAY_YET if route is None else DO_NOT_GO if is_closed or is_worse else "",
        )
        orders.append(order)
    return orders


def _texts(tour: Tour, at: int, state: State, given: GivenTours) -> Iterator[str]:
    stop = tour.stops[at]
    if stop.is_a_launching:
        yield say("Put the boat into the water") if stop.leg.by == "trailer" else say("Put the boat on its trailer")
    for party in (each for each in stop.boarding if each.rescue in state.rescues):
        text = say_counted("Pick up {count} person", "Pick up {count} people", count=party.people)
        is_for_several = stop.kind == "handover"
        yield joined([text, room_for(party, state), f"#{state.rescues[party.rescue].number}" * is_for_several], " · ")
    if stop.boarding and stop.kind == "handover":
        yield say("A boat brings them here")
    if stop.alighting:
        people = sum(party.people for party in stop.alighting)
        yield say_counted("Set down {count} person", "Set down {count} people", count=people)
        yield from [say("The others stay on board")] * stop.keeps_others
        yield from [say("They wait here for a vehicle")] * (stop.shelter is None)
    if not stop.parties:
        yield from goods_texts(given.stop_as_planned(tour, at, state))
    if stop.leg.to_handover:
        yield say("This route ends at a hand-over point, short of its site.")
    if stop.kind == "rescue":
        yield from _off_the_road(tour, at, given)


def _off_the_road(tour: Tour, at: int, given: GivenTours) -> Iterator[str]:
    """Tell what lies between the end of a route and the people, since a dry road may pass a flooded house."""
    place = given.places.of(tour.stops[at].place)
    router = given.router_of(tour)
    arrival = max(times_of(tour, given.now)[at].arrive, given.now)
    (end,) = check_ends(router, router.window(given.time.departure_at(arrival)), [place], [""])
    if end.gap_depth_m and is_wet(end.gap_depth_m):
        yield water_at_the_place(end.gap_depth_m)
    if place.snap_m > _OFF_THE_ROAD_M:
        yield say("They are {length} m from the road. The water there may be deeper.", length=round(place.snap_m))


def _lines(stop: Stop, state: State) -> list[Line]:
    if stop.parties:
        rescues = (state.rescues.get(party.rescue) for party in stop.parties)
        return [
            Line(own.label if own else "?", party.people, True)
            for own, party in zip(rescues, stop.parties, strict=True)
        ]
    lines = []
    for goods in by_item(stop.dropped or stop.loaded):
        site = state.sites[goods.site].name if goods.site and stop.kind == "handover" else ""
        lines.append(Line(joined([plain_load(goods).text, site], " · "), goods.amount, False))
    return lines


def _whom_to_ring(stop: Stop, state: State) -> tuple[list[str], list[str]]:
    """List the contacts and the notes of those who wait at a stop, and of nobody else."""
    if stop.boarding:
        calls = [state.rescues[party.rescue].details for party in stop.boarding if party.rescue in state.rescues]
        return [each.contact for each in calls if each.contact], [each.note for each in calls if each.note]
    known = state.shelters.get(stop.shelter or "") or state.sites.get(stop.site or "")
    return [f"{header}: {text}" if header else text for header, text in (known.details if known else ())], []
