"""A fleet's day as a JSON object. docs/fleet.md describes every field."""

from collections.abc import Callable, Iterator

from floodroute.arrays import tidy
from floodroute.fleet.listing import Boat
from floodroute.messages.message import COMMAND_LINE, Wording
from floodroute.output.dispatch_records import amounts_record, load_record, places_record, reopen_records, unmet_records
from floodroute.output.records import Draw, Record, notices_record, onward_records, route_record, setting_record
from floodroute.routing.route import RouteDetail, work_out_together
from floodroute.routing.vehicles import Vehicle
from floodroute.supply.fleet.plan import FleetPlan
from floodroute.supply.fleet.tours import Consignment, PlannedTour, TourLeg, TourStop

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
        "shipments": [row for tour in tours for row in _deliveries(tour)],
        "unmet": unmet_records(demand, plan.unmet, draw, wording),
        "one_more": [
            {
                "like": each.row.name,
                "vehicle": each.row.kind,
                "depot": each.depot,
                "delivers": list(map(load_record, each.delivers)),
            }
            for each in plan.one_more
        ],
        "reopen": reopen_records(demand, plan.diagnosis.reopenings, draw, wording),
        **places_record(plan.router.network, demand, plan.shipped, plan.delivered),
        **notices_record(plan.notices, wording),
    }


def tour_record(tour: PlannedTour, label: Label, draw: Draw | None, lang: str) -> Record:
    return {
        "unit": tour.unit,
        "vehicle": tour.vehicle,
        "limit_m": None if isinstance(tour.limits, Boat) else Vehicle.of(tour.limits).limit_m,
        "capacity": tour.capacity,
        "depot": tour.stops[-1].place.name,
        "departures": tour.departures,
        "hours": round(tour.seconds / 3600, 3),
        "length_m": tidy(sum(leg.route.length_m for leg in tour.legs)),
        "until_s": tour.until_s,
        "until": label(tour.until_s),
        "stops": [stop_record(stop, label) | _leg_record(stop.leg, draw, lang) for stop in tour.stops],
    }


def stop_record(stop: TourStop, label: Label) -> Record:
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
        **({"returned": list(map(load_record, stop.returned))} if stop.returned else {}),
    }


def consignment_record(goods: Consignment) -> Record:
    return load_record(goods.load) | ({"demand": goods.site.name} if goods.site else {})


def _leg_record(leg: TourLeg | None, draw: Draw | None, lang: str) -> Record:
    """A boat's `route` is only ever by water, so the way of its trailer has a key of its own."""
    if leg is None:
        return {"by": None, "route": None}
    route = route_record(leg.route, draw, lang)
    if leg.by == "trailer":
        return {"by": leg.by, "route": None, "trailer_route": route, "towed_by": leg.tows and leg.tows.vehicle}
    return {"by": leg.by, "route": route | ({"legs": onward_records(leg.stretches)} if leg.by == "boat" else {})}


def _deliveries(tour: PlannedTour) -> Iterator[Record]:
    """Give a row for each item that reaches a site. A boat's comes from its hand-over point."""
    for stop in (stop for stop in tour.stops if stop.kind == "site" and stop.leg):
        assert stop.leg is not None
        for goods in stop.dropped:
            source = goods.depot or RouteDetail(stop.leg.route).ends[0]
            yield (
                {"supply": source.name, "demand": stop.place.name}
                | load_record(goods.load)
                | {"tour": tour.unit, "arrive_s": round(stop.arrive_s, 3)}
            )
