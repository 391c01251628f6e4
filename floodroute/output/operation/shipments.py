"""Shipments, and the calls that their drivers need, as JSON objects."""

from collections.abc import Iterator
from dataclasses import asdict

from floodroute.messages.message import COMMAND_LINE, Wording, say
from floodroute.operation.balances import conversion
from floodroute.operation.calls import Call
from floodroute.operation.listing import MOVED_M, metres_between
from floodroute.operation.model import Status, Tour, Track
from floodroute.operation.state import State
from floodroute.output.records import Draw, Record, handover_record, route_record


def tours_with(state: State, status: Status | None) -> list[Tour]:
    """List the tours that have a status, or all, in the order in which they were sent."""
    tours = state.open_tours if status == "sent" else state.tours
    return sorted((tour for tour in tours.values() if status in (None, tour.status)), key=lambda tour: tour.seq)


def shipment_record(tour: Tour, state: State, wording: Wording = COMMAND_LINE) -> Record:
    """Describe a shipment, with its depot and its site by the names that they have now."""
    (stop,) = tour.stops
    (load,) = stop.dropped
    depot, site = (state.sites[name].name if name else None for name in (load.depot, stop.site))
    flags = dict(_flags(tour, state))
    return {
        "id": tour.id,
        "status": stop.status,
        "supply": depot,
        "demand": site,
        "item": load.item,
        "amount": load.amount,
        "unit": load.unit,
        "driver": tour.unit.id,
        "vehicle": tour.unit.vehicle,
        "at": tour.at,
        "sent": tour.sent,
        "sent_by": tour.sent_by,
        "changed": tour.changed,
        "origin": asdict(stop.leg.origin),
        "dest": asdict(stop.place),
        "to_handover": stop.leg.to_handover,
        "awaits_boat": stop.awaits_a_boat,
        "flags": list(flags),
        "warnings": list(map(wording, flags.values())),
    }


def track_record(track: Track) -> Record:
    return {"edges": track.edges, "geometry": {"type": "LineString", "coordinates": list(map(list, track.line))}}


def call_record(call: Call | None, draw: Draw | None, wording: Wording) -> Record | None:
    if call is None:
        return None
    return {
        "reason": wording(call.reason),
        "position": call.position and list(call.position[::-1]),
        "route": call.route and route_record(call.route, draw, wording.lang),
        "return_time_s": call.return_time_s,
        "handover": handover_record(call.handover, draw, wording.lang),
        "no_route": wording(call.no_route),
    }


def _flags(tour: Tour, state: State) -> Iterator[tuple[str, str]]:
    """Give a code and a sentence for each thing that is amiss with a shipment."""
    (stop,) = tour.stops
    (load,) = stop.dropped
    if stop.status == "cancelled":
        return
    depot, site = (state.sites[name] if name else None for name in (load.depot, stop.site))
    if site and not site.is_listed:
        yield "site_gone", say("{name} is no longer listed.", name=site.name)
    elif site and tour.is_open and metres_between(site.place, stop.place) > MOVED_M:
        yield "site_moved", say("{name} is now listed at another place than this goes to.", name=site.name)
    if depot and not depot.is_listed:
        yield "depot_gone", say("{name} is no longer listed.", name=depot.name)
    holdings = [own for each in (depot, site) if each and (own := each.holding(load.item)).total is not None]
    if holdings and load.amount is None:
        yield "no_amount", say("It has no amount, so it counts as nothing.")
    elif any(conversion(load.unit, each.unit) is None for each in holdings):
        yield "other_unit", say("Its unit is not that of the lists, so it counts as nothing.")
