"""Shipments, and the calls that their drivers need, as JSON objects."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from datetime import timedelta

from floodroute.arrays import tidy
from floodroute.fleet.clock import DayClock
from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import COMMAND_LINE, Wording, joined, say
from floodroute.messages.notices import some_of
from floodroute.operation.clock import MINUTE_S, FloodTime
from floodroute.operation.ledger.balances import balance_of
from floodroute.operation.ledger.cargo import by_item
from floodroute.operation.ledger.sites import MOVED_M, Item, conversion
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import overdue_s, times_of
from floodroute.operation.ledger.tours import Goods, Status, Stop, Tour, Track
from floodroute.operation.roads.calls import Call
from floodroute.operation.rules.settling import on_board_after
from floodroute.output.dispatch_records import all_loads_record
from floodroute.output.operation.rescues import people_at
from floodroute.output.records import Draw, Record, handover_record, route_record
from floodroute.reading.tables.amounts import amount_text
from floodroute.reading.values.times import iso_time, parse_moment


def tours_with(state: State, status: Status | None) -> list[Tour]:
    """List the tours that have a status, or all, in the order in which they were sent."""
    tours = state.open_tours if status == "sent" else state.tours
    return sorted((tour for tour in tours.values() if status in (None, tour.status)), key=lambda tour: tour.seq)


def shipment_record(tour: Tour, state: State, time: FloodTime, wording: Wording = COMMAND_LINE) -> Record:
    """Describe a shipment, with its depot and its site by the names that they have now."""
    stop = tour.next_stop or tour.stops[-1]
    flags = dict(_flags(tour, state, time))
    vehicle = state.vehicles.get(tour.vehicle or "")
    record = {
        "id": tour.id,
        "status": tour.status,
        **ends_record(tour, state),
        **loads_record(tour.stops),
        "driver": tour.driver,
        "vehicle": tour.build.kind,
        "vehicle_id": vehicle and (vehicle.given_id or vehicle.id),
        "at": tour.at,
        "sent": tour.sent,
        "sent_by": tour.sent_by,
        "changed": tour.changed,
        "happened_at": _happened_at(tour.stops[-1]),
        "overdue_s": round(overdue_s(tour, time.now)),
        "origin": asdict(stop.leg.origin),
        "dest": asdict(stop.place),
        "to_handover": stop.leg.to_handover,
        "awaits_boat": stop.awaits_a_boat,
        "flags": list(flags),
        "warnings": list(map(wording, flags.values())),
    }
    if tour.is_planned:
        record |= {"tour": vehicle_name(tour, state), "stops": _stop_records(tour, state, time)}
    return record


def ends_record(tour: Tour, state: State) -> Record:
    """Name a single load's depot and its site. A planned tour has its home, and no one site."""
    if tour.is_planned:
        return {"supply": name_of(tour.stops[-1], state), "demand": None}
    depot, site = (state.sites[stop.site].name if stop.site else None for stop in tour.stops)
    return {"supply": depot, "demand": site}


def name_of(stop: Stop, state: State) -> str:
    return state.sites[stop.site].name if stop.site else stop.place.label


def vehicle_name(tour: Tour, state: State) -> str:
    """Give the name that a tour's vehicle has now, or "" if it is none of the fleet."""
    return state.vehicles[tour.vehicle].name if tour.vehicle in state.vehicles and tour.vehicle else ""


def loads_record(stops: Sequence[Stop]) -> Record:
    """Add up what is dropped at some stops. `item`, `amount` and `unit` are filled in where there is just one item."""
    made = [stop for stop in stops if stop.dropped and stop.status != "cancelled"] or stops
    return sum_record(goods for stop in made for goods in stop.dropped)


def sum_record(listed: Iterable[Goods]) -> Record:
    sums: dict[tuple[Item, str | None], float | None] = {}
    for goods in listed:
        key = goods.item, goods.unit
        before = sums.get(key)
        sums[key] = goods.amount if before is None or goods.amount is None else tidy(before + goods.amount)
    loads = [{"item": item, "amount": amount, "unit": unit} for (item, unit), amount in sums.items()]
    return all_loads_record(loads) if loads else dict.fromkeys(("item", "amount", "unit")) | {"loads": []}


def goods_text(loads: Iterable[Record]) -> str:
    return joined([amount_text(each["amount"], each["unit"], each["item"]) for each in loads], "; ")


def goods_record(goods: Goods, state: State) -> Record:
    record: Record = {"item": goods.item, "amount": goods.amount, "unit": goods.unit}
    if goods.site:
        record["demand"] = state.sites[goods.site].name
    if goods.planned is not None:
        record["planned"] = goods.planned
    return record


def late_drops(tour: Tour, state: State, time: FloodTime) -> Iterator[tuple[int, Goods, float, float]]:
    """Yield each drop to come that has a deadline, by its stop, with that and by how much it will be missed."""
    times = None
    for at in tour.to_come:
        stop = tour.stops[at]
        for goods in stop.dropped if stop.kind == "site" else ():
            holding = state.sites[goods.site].holding(goods.item) if goods.site else None
            if holding is None or holding.due is None or _is_met(goods, state):
                continue
            times = times or times_of(tour, time.now)
            served = times[at].leave - stop.slot.work_s
            deadline = time.deadline_of(holding, times[at].arrive)
            if deadline is not None:
                yield at, goods, deadline, served - deadline if served > deadline + MINUTE_S / 2 else 0.0


def _is_met(goods: Goods, state: State) -> bool:
    """Tell whether the need that some goods are bound for has been met without them."""
    return goods.site is not None and balance_of(state, state.sites[goods.site], goods.item).is_met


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
        "is_only_news": call.is_only_news,
    }


def _happened_at(stop: Stop) -> str | None:
    when = stop.finished
    return iso_time(when) if when and stop.is_done else None


def _stop_records(tour: Tour, state: State, time: FloodTime) -> list[Record]:
    assert tour.duty is not None
    start = parse_moment(tour.duty.start)

    def label(instant: float) -> str:
        if isinstance(start, timedelta):  # an older log's tour, which was tied to no clock
            return DayClock(start, tour.at is not None).label(instant - tour.began)
        return time.clock.label(instant, time.now)

    deadlines: dict[int, Record] = {}
    for at, _, deadline, late_s in sorted(late_drops(tour, state, time), key=lambda each: -each[2]):
        deadlines[at] = {"due": time.clock.label(deadline, time.now), "late_s": round(late_s)}
    records = []
    for at, (stop, times, expected) in enumerate(
        zip(tour.stops, times_of(tour), times_of(tour, time.now), strict=True)
    ):
        returned = on_board_after(state, tour, at - 1) if stop.unloads and stop.is_to_come else stop.returned
        record = {
            "number": at + 1,
            "name": name_of(stop, state),
            "kind": stop.kind,
            "status": stop.status,
            "lat": stop.place.lat,
            "lon": stop.place.lon,
            "arrive_s": round(times.arrive - tour.began, 3),
            "leave_s": round(times.leave - tour.began, 3),
            "arrive": label(times.arrive),
            "leave": label(times.leave),
            "planned_at": iso_time(tour.began + stop.slot.arrive_s),
            "expected_at": iso_time(expected.arrive) if stop.is_to_come else None,
            "happened_at": _happened_at(stop),
            "loaded": [goods_record(goods, state) for goods in by_item(stop.loaded)],
            "dropped": [goods_record(goods, state) for goods in by_item(stop.dropped)],
            "returned": [goods_record(goods, state) for goods in by_item(returned)],
        }
        arrival = {"arrived_at": iso_time(stop.arrived)} if stop.arrived else {}
        records.append(record | deadlines.get(at, {}) | arrival | people_at(stop, tour, at, state))
    return records


def _flags(tour: Tour, state: State, time: FloodTime) -> Iterator[tuple[str, str]]:
    """Give a code and a sentence for each thing that is amiss with a shipment."""
    late_s = overdue_s(tour, time.now)
    if late_s and tour.next_stop:
        name = name_of(tour.next_stop, state)
        yield "overdue", say("Overdue at {name} by {time}.", name=name, time=duration_text(late_s))
    for at, _, _, late_s in sorted(late_drops(tour, state, time), key=lambda each: each[3]):
        if late_s:
            name = name_of(tour.stops[at], state)
            yield "late", say("{name} will be served LATE, by {time}.", name=name, time=duration_text(late_s))
    ahead = (goods for at in tour.to_come for goods in tour.stops[at].dropped if tour.is_planned and goods.amount)
    met = [state.sites[goods.site].name for goods in ahead if goods.site and _is_met(goods, state)]
    if met:
        yield "not_needed", say("It brings what is no longer needed at {names}. Plan again.", names=some_of(met))
    for stop in (stop for stop in tour.stops if stop.status != "cancelled"):
        for goods in stop.dropped:
            yield from _flags_of_goods(tour, stop, goods, state)


def _flags_of_goods(tour: Tour, stop: Stop, goods: Goods, state: State) -> Iterator[tuple[str, str]]:
    depot, site = (state.sites[name] if name else None for name in (goods.depot, goods.site))
    if site and not site.is_listed:
        yield "site_gone", say("{name} is no longer listed.", name=site.name)
    elif site and tour.is_open and site.place.metres_to(goods.bound_for or stop.place) > MOVED_M:
        yield "site_moved", say("{name} is now listed at another place than this goes to.", name=site.name)
    if depot and not depot.is_listed:
        yield "depot_gone", say("{name} is no longer listed.", name=depot.name)
    holdings = [own for each in (depot, site) if each and (own := each.holding(goods.item)).total is not None]
    if holdings and goods.amount is None:
        yield "no_amount", say("It has no amount, so it counts as nothing.")
    elif any(conversion(goods.unit, each.unit) is None for each in holdings):
        yield "other_unit", say("Its unit is not that of the lists, so it counts as nothing.")
