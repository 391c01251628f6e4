"""Shipments, and the calls that their drivers need, as JSON objects."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

from floodroute.arrays import tidy
from floodroute.messages.message import COMMAND_LINE, Wording, say
from floodroute.operation.balances import conversion
from floodroute.operation.calls import Call
from floodroute.operation.given_tours import clock_of
from floodroute.operation.listing import MOVED_M, metres_between
from floodroute.operation.model import Item, Load, Status, Stop, Tour, Track
from floodroute.operation.state import State
from floodroute.output.dispatch_records import all_loads_record
from floodroute.output.records import Draw, Record, handover_record, route_record
from floodroute.reading.tables.amounts import amount_text


def tours_with(state: State, status: Status | None) -> list[Tour]:
    """List the tours that have a status, or all, in the order in which they were sent."""
    tours = state.open_tours if status == "sent" else state.tours
    return sorted((tour for tour in tours.values() if status in (None, tour.status)), key=lambda tour: tour.seq)


def shipment_record(tour: Tour, state: State, wording: Wording = COMMAND_LINE) -> Record:
    """Describe a shipment, with its depot and its site by the names that they have now."""
    stop, flags = tour.next_stop or tour.stops[-1], dict(_flags(tour, state))
    return {
        "id": tour.id,
        "status": tour.status,
        **ends_record(tour, state),
        **loads_record(tour.stops),
        "driver": tour.driver,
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
        **(
            {"tour": tour.unit.id, "stops": [_stop_record(each, tour, state) for each in tour.stops]}
            if tour.shift
            else {}
        ),
    }


def ends_record(tour: Tour, state: State) -> Record:
    """Name a shipment's depot and its site. A fleet's tour has its home, and no one site."""
    if tour.shift is not None:
        return {"supply": name_of(tour.stops[-1], state), "demand": None}
    depot, site = (
        state.sites[name].name if name else None for name in (tour.stops[0].dropped[0].depot, tour.stops[0].site)
    )
    return {"supply": depot, "demand": site}


def name_of(stop: Stop, state: State) -> str:
    return state.sites[stop.site].name if stop.site else stop.place.label


def loads_record(stops: Sequence[Stop]) -> Record:
    """Add up what is dropped at some stops. `item`, `amount` and `unit` are filled in where there is just one item."""
    made = [stop for stop in stops if stop.status != "cancelled"] or stops
    sums: dict[tuple[Item, str | None], float | None] = {}
    for load in (load for stop in made for load in stop.dropped):
        before = sums.get(key := (load.item, load.unit))
        sums[key] = load.amount if before is None or load.amount is None else tidy(before + load.amount)
    loads = [{"item": item, "amount": amount, "unit": unit} for (item, unit), amount in sums.items()]
    return all_loads_record(loads) if loads else dict.fromkeys(("item", "amount", "unit")) | {"loads": []}


def goods_text(loads: Iterable[Record]) -> str:
    return "; ".join(filter(None, (amount_text(each["amount"], each["unit"], each["item"]) for each in loads)))


def _stop_record(stop: Stop, tour: Tour, state: State) -> Record:
    def goods(loads: Sequence[Load]) -> list[Record]:
        return [
            {"item": each.item, "amount": each.amount, "unit": each.unit}
            | ({"demand": state.sites[each.site].name} if each.site else {})
            for each in loads
        ]

    label = clock_of(tour).label
    return {
        "name": name_of(stop, state),
        "kind": stop.kind,
        "status": stop.status,
        "lat": stop.place.lat,
        "lon": stop.place.lon,
        "arrive_s": stop.arrive_s,
        "leave_s": stop.leave_s,
        "arrive": label(stop.arrive_s),
        "leave": label(stop.leave_s),
        "loaded": goods(stop.loaded),
        "dropped": goods(stop.dropped),
    }


def whole_track(tracks: Sequence[Track]) -> Track:
    return Track([edge for each in tracks for edge in each.edges], [point for each in tracks for point in each.line])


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
    for stop, load in ((each, own) for each in tour.stops if each.status != "cancelled" for own in each.dropped):
        depot, site = (state.sites[name] if name else None for name in (load.depot, load.site or stop.site))
        if site and not site.is_listed:
            yield "site_gone", say("{name} is no longer listed.", name=site.name)
        elif site and tour.is_open and metres_between(site.place, load.bound_for or stop.place) > MOVED_M:
            yield "site_moved", say("{name} is now listed at another place than this goes to.", name=site.name)
        if depot and not depot.is_listed:
            yield "depot_gone", say("{name} is no longer listed.", name=depot.name)
        holdings = [own for each in (depot, site) if each and (own := each.holding(load.item)).total is not None]
        if holdings and load.amount is None:
            yield "no_amount", say("It has no amount, so it counts as nothing.")
        elif any(conversion(load.unit, each.unit) is None for each in holdings):
            yield "other_unit", say("Its unit is not that of the lists, so it counts as nothing.")
