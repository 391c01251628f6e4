"""A fleet's day as a JSON object. docs/fleet.md describes every field."""

from collections.abc import Callable, Iterator
from math import inf

from floodroute.arrays import tidy
from floodroute.fleet.tour import Consignment, Leg, Stop, Tour
from floodroute.fleet.vehicle import Boat
from floodroute.fleet.warnings import late_stops
from floodroute.messages.message import COMMAND_LINE, Wording
from floodroute.output.dispatch_records import amounts_record, load_record, places_record, reopen_records, unmet_records
from floodroute.output.language import generated_name, translate
from floodroute.output.records import Draw, Record, notices_record, onward_records, route_record, setting_record
from floodroute.routing.route import RouteDetail, work_out_together
from floodroute.routing.vehicles import Vehicle
from floodroute.supply.fleet_day.plan import FleetPlan

Label = Callable[[float], str]  # writes a time of the day


def fleet_record(plan: FleetPlan, *, draw: Draw | None = None, wording: Wording = COMMAND_LINE) -> Record:
    demand, tours = plan.demand, plan.tours
    work_out_together((leg.route for tour in tours for leg in tour.legs), steps=True)
    return {
        **setting_record(plan.router, plan.departure),
        **amounts_record(
            demand, plan.delivered, sum(each.departures for each in tours), sum(each.seconds for each in tours)
        ),
        "tours": [tour_record(tour, plan.clock.label, draw, wording.lang) for tour in tours],
        "idle": plan.idle,
        "late": [_late_record(tour, stop, plan.clock.label) for tour, stop in late_stops(tours)],
        "urgent": _urgent_record(plan),
        "shipments": [row for tour in tours for row in _deliveries(tour, plan.clock.label)],
        "unmet": unmet_records(demand, plan.unmet, draw, wording),
        "one_more": [
            {
                "like": each.like,
                "vehicle": each.vehicle.kind,
                "is_a_bus": each.vehicle.is_a_bus,
                "depot": each.vehicle.home.name,
                "delivers": list(map(load_record, each.delivers)),
            }
            for each in plan.one_more
        ],
        "reopen": reopen_records(demand, plan.diagnosis.reopenings, draw, wording),
        **places_record(plan.router.network, demand, plan.shipped, plan.delivered),
        **notices_record(plan.notices, wording),
    }


def _late_record(tour: Tour, stop: Stop, label: Label) -> Record:
    return {
        "demand": stop.place.name,
        "items": [each.load.good.name for each in stop.served if stop.later_than(each.due_s) and each.load.good.name],
        "tour": tour.vehicle.id,
        "due": label(stop.due_s),
        "arrive": label(stop.begin_s),
        "late_s": stop.late_s,
    }


def _urgent_record(plan: FleetPlan) -> Record | None:
    """Say when the urgent sites have all that they get of their urgent needs."""
    urgent = {job.id for job in plan.cells if job.is_urgent}
    served_s: dict[str, float] = {}
    for stop in (stop for tour in plan.tours for stop in tour.stops if stop.kind == "site"):
        if any(each.job in urgent for each in stop.dropped):
            served_s[stop.place.name] = max(served_s.get(stop.place.name, 0.0), stop.begin_s)
    if not served_s:
        return None
    last = max(served_s, key=served_s.__getitem__)
    short = (job.site.name for job, left in plan.planned.left.items() if left and job.is_urgent)
    mean_s = sum(served_s.values()) / len(served_s)
    return {
        "sites": len(served_s),
        "mean_s": round(mean_s, 3),
        "mean": plan.clock.label(mean_s),
        "last_s": served_s[last],
        "last": plan.clock.label(served_s[last]),
        "last_site": last,
        "short": list(dict.fromkeys(short)),
    }


def tour_record(tour: Tour, label: Label, draw: Draw | None, lang: str) -> Record:
    return {
        "unit": tour.vehicle.id,
        "vehicle": tour.vehicle.kind,
        "limit_m": None if isinstance(tour.vehicle.limits, Boat) else Vehicle.of(tour.vehicle.limits).limit_m,
        "is_a_bus": tour.vehicle.is_a_bus,
        "capacity": translate(generated_name(tour.vehicle.capacity_text), lang),
        "depot": tour.stops[-1].place.name,
        "departures": tour.departures,
        "hours": round(tour.seconds / 3600, 3),
        "length_m": tidy(sum(leg.route.length_m for leg in tour.legs)),
        "until_s": tour.vehicle.until_s,
        "until": label(tour.vehicle.until_s),
        "on_board": list(map(load_record, tour.on_board)),
        "stops": [
            {"number": number}
            | stop_record(stop, label)
            | {"name": translate(name_of_stop(stop), lang)}
            | _leg_record(stop.leg, draw, lang)
            for number, stop in zip(tour.numbers, tour.stops, strict=True)
        ],
    }


def name_of_stop(stop: Stop) -> str:
    """Return a stop's name, as a message if we made it up. A site's is the user's, whatever it reads like."""
    return stop.place.name if stop.kind == "site" else generated_name(stop.place.name)


def stop_record(stop: Stop, label: Label) -> Record:
    lon, lat = stop.place.asked or stop.place.position or (None, None)
    return {
        "name": stop.place.name,
        "kind": stop.kind,
        "lat": lat,
        "lon": lon,
        "arrive_s": round(stop.arrive_s, 3),
        "leave_s": round(stop.leave_s, 3),
        "arrive": label(stop.arrive_s),
        "leave": label(stop.leave_s),
        "loaded": list(map(consignment_record, stop.loaded)),
        "dropped": list(map(consignment_record, stop.dropped)),
        **({"wait_s": stop.wait_s, "opens": label(stop.begin_s)} if stop.wait_s else {}),
        **({"due": label(stop.due_s), "late_s": stop.late_s} if stop.due_s < inf else {}),
        **({"returned": list(map(load_record, stop.returned))} if stop.returned else {}),
    }


def consignment_record(goods: Consignment) -> Record:
    return load_record(goods.load) | ({"demand": goods.site.name} if goods.site else {})


def _leg_record(leg: Leg | None, draw: Draw | None, lang: str) -> Record:
    """A boat's `route` is only ever by water, so the way of its trailer has a key of its own."""
    if leg is None:
        return {"by": None, "route": None}
    route = route_record(leg.route, draw, lang)
    if leg.by == "trailer":
        return {"by": leg.by, "route": None, "trailer_route": route, "towed_by": leg.tows and leg.tows.vehicle}
    return {"by": leg.by, "route": route | ({"legs": onward_records(leg.stretches)} if leg.by == "boat" else {})}


def _deliveries(tour: Tour, label: Label) -> Iterator[Record]:
    """Give a row for each item that reaches a site. A boat's comes from its hand-over point."""
    for stop in (stop for stop in tour.stops if stop.kind == "site" and stop.leg):
        assert stop.leg is not None
        for goods in stop.dropped:
            source = goods.depot or RouteDetail(stop.leg.route).ends[0]
            yield (
                {"supply": source.name, "demand": stop.place.name}
                | load_record(goods.load)
                | {"tour": tour.vehicle.id, "arrive_s": round(stop.begin_s, 3)}
                | {"due": label(goods.due_s) if goods.due_s < inf else None, "late_s": stop.later_than(goods.due_s)}
            )
