"""Plans as JSON objects. docs/outputs.md describes every field."""

import sys
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import numpy as np

from floodroute.arrays import Floats, Ints, tidy
from floodroute.backups.survival import SharedStretch, Survival, shares_with_first
from floodroute.messages.message import COMMAND_LINE, Wording
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.network.places.snap import Place
from floodroute.output.directions import arrow_of, cautions, instruction, sighting_texts
from floodroute.output.handover import handover_text, leg_lines
from floodroute.output.packing import pack_indices
from floodroute.planning.trip_plan import TripPlan
from floodroute.routing.conditions import Profile
from floodroute.routing.handover import Handover
from floodroute.routing.no_route import FailedTrip
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.routing.router import Router
from floodroute.search.fuzzy import SETS
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.dispatch.shipments import Shipment
from floodroute.supply.dispatch.unmet import Unmet
from floodroute.supply.isolation import Stretch

Record = dict[str, Any]
Draw = Callable[[Floats], Any]  # how a line's longitudes and latitudes are written


def geojson_line(points: Floats) -> Record:
    return {"type": "LineString", "coordinates": np.round(points, 6).tolist()}


def trip_record(
    trip: TripPlan, *, draw: Draw | None = None, explain: bool = False, wording: Wording = COMMAND_LINE
) -> Record:
    """Describe a trip as JSON. With `draw`, routes also get what a map needs: their roads and a depth profile."""
    network, found = trip.router.network, trip.found
    rounds, offered = found.outcome.rounds, [*trip.routes, *trip.backups]
    work_out_together(offered, steps=True)
    routes = [
        route_record(route, draw, wording.lang)
        | {
            "shared_with_first": round(share, 4),
            "delay_s": None if route.time_s is None else round(route.time_s - trip.dry_time_s, 3) + 0,
        }
        for route, share in zip(offered, shares_with_first(offered), strict=True)
    ]
    record = {
        "origin": place_record(network, trip.origin),
        "destination": place_record(network, trip.destination),
        **setting_record(trip.router, found.setting.departure),
        "flood_steps": list(found.setting.window),
        "search": {
            "method": trip.options.method,
            "k": int(trip.options.k),
            "h": int(rounds[-1].h) if rounds else None,
            "tiers": [int(cap) for cap in rounds[-1].caps] if rounds else [],
            "widened": trip.widened,
            "exact": found.outcome.exact,
            "ripples": sum(each.ripples for each in rounds),
            "seconds": round(found.seconds, 6),
        },
        "routes": routes[: len(trip.routes)],
        "backups": routes[len(trip.routes) :],
        "dry_time_s": trip.dry_time_s,
        "return_time_s": trip.return_time_s,
        "return_against_one_way_m": trip.return_against_one_way_m,
        "shared": [_shared_record(stretch, draw) for stretch in trip.shared],
        "survival": _survival_record(trip.survival),
        "advice": trip.advice and wording(trip.advice),
        **notices_record(trip.notices, wording),
    }
    return record | {"explain": _explanation(trip)} if explain else record


def no_route_record(trip: FailedTrip, wording: Wording = COMMAND_LINE, draw: Draw | None = None) -> Record:
    origin, dest = (place_record(trip.router.network, place) for place in trip.setting.trip_graph.places)
    return {
        "routes": [],
        "no_route": wording(trip.reason),
        "least_depth_m": trip.least_depth_m,
        "against_one_way_m": trip.against_one_way_m,
        "handover": handover_record(trip.handover, draw, wording.lang),
        "origin": origin,
        "destination": dest,
        **setting_record(trip.router, trip.setting.departure),
        **notices_record(trip.notices, wording),
    }


def onward_records(handover: Handover) -> list[Record]:
    lengths = ("from_m", "length_m", "wet_length_m", "unknown_length_m")
    return [leg._asdict() | {name: round(getattr(leg, name), 1) for name in lengths} for leg in handover.legs]


def handover_record(handover: Handover | None, draw: Draw | None = None, lang: str = "en") -> Record | None:
    if handover is None:
        return None
    lon, lat = handover.place.position or (None, None)
    lengths = ("remaining_m", "wet_length_m", "unknown_length_m", "closed_length_m")
    record = {
        "lat": lat,
        "lon": lon,
        "from": RouteDetail(handover.route).ends[0].name or None,
        "route": route_record(handover.route, draw, lang),
        **{name: getattr(handover, name) for name in ("return_time_s", "depth_here_m", "max_depth_m", "may_be_deeper")},
        **{name: round(getattr(handover, name), 1) for name in lengths},
        **({"max_current_ms": handover.max_current_ms} if handover.max_current_ms else {}),
        "depths": _rounded(handover.profile),
        "legs": onward_records(handover),
        "text": handover_text(handover, lang),
    }
    if draw and handover.points is not None:
        record["line"] = draw(handover.points)
        for leg, points in zip(record["legs"], leg_lines(handover), strict=True):
            leg["line"] = draw(points)
    return record


def place_record(network: Network, place: Place) -> Record:
    lon, lat = place.position or (None, None)
    record = {
        "node": None if place.node is None else str(network.ids[place.node]),
        "lat": lat,
        "lon": lon,
        "snap_m": round(place.snap_m, 2),
    }
    record |= {"name": place.name} if place.name else {}
    return record | {"asked": {"lat": place.asked[1], "lon": place.asked[0]}} if place.asked else record


def route_measures(route: Route) -> Record:
    names = ("length_m", "time_s", "max_depth_m", "wet_length_m", "unknown_length_m", "passable", "leave_by")
    current = {} if route.max_current_ms is None else {"max_current_ms": route.max_current_ms}
    may_go_against = RouteDetail(route).setting.router.rules.contraflow
    return {name: getattr(route, name) for name in (*names, *["against_one_way_m"] * may_go_against)} | current


def step_records(route: Route, lang: str = "en") -> list[Record]:
    return [
        step.as_dict() | {"arrow": arrow_of(step), "text": instruction(step, lang), "cautions": cautions(step, lang)}
        for step in RouteDetail(route).steps
    ]


def route_record(route: Route, draw: Draw | None, lang: str) -> Record:
    detail = RouteDetail(route)
    record = {
        "rank": route.rank,
        **({"letter": detail.letter} if detail.letter else {}),
        "nodes": list(map(sys.intern, map(str, route.nodes))),
        "edges": route.edges,
        **route_measures(route),
        **({"deadline": detail.deadline} if detail.deadline else {}),
        "survives": route.survives,
        "steps": step_records(route, lang),
        "relies_on": [
            {
                "streets": _names_or_ids(detail.network, roads),
                "expires": datetime.fromtimestamp(each.until, UTC).isoformat(),
                "note": each.note,
                "text": text,
            }
            for (each, roads), text in zip(detail.sightings, sighting_texts(route, lang), strict=True)
        ],
    }
    if draw is not None:
        road, start, end = detail.legs
        ends = np.append(start[:1], end[-1:]).round(5).tolist()
        record["path"] = {"roads": pack_indices(2 * road + (end < start)), "ends": ends}
        if detail.is_against.any():
            record["path"]["against"] = np.flatnonzero(detail.is_against).tolist()
        record["profile"] = _rounded(detail.setting.conditions.profile(detail.legs))
    return record


def _names_or_ids(network: Network, roads: Ints) -> list[str]:
    ids = network.edge_names(network.first_edges(roads))
    return list(dict.fromkeys(name or edge for name, edge in zip(network.roads.tags.name[roads], ids, strict=True)))


def _rounded(profile: Profile) -> list[list[Any]]:
    return [[round(start, 1), round(end, 1), *rest] for start, end, *rest in profile]


def dispatch_record(dispatch: DispatchPlan, *, draw: Draw | None = None, wording: Wording = COMMAND_LINE) -> Record:
    network, lang = dispatch.router.network, wording.lang
    work_out_together((route for each in dispatch.shipments for route in each.routes + each.backups), steps=True)
    ends = {
        "depots": (dispatch.depots, dispatch.flows.sum(axis=1)),
        "sites": (dispatch.sites, dispatch.flows.sum(axis=0)),
    }
    return {
        **setting_record(dispatch.router, dispatch.departure),
        "unit": dispatch.travel.unit,
        "totals": _dispatch_totals(dispatch),
        "shipments": [_shipment_record(dispatch, shipment, draw, lang) for shipment in dispatch.shipments],
        "unmet": [
            unmet_record(dispatch, unmet, wording) | {"handover": handover_record(unmet.handover, draw, lang)}
            for unmet in dispatch.unmet
        ],
        "reopen": [
            stretch_record(rank, each.stretch, draw, wording)
            | {"sites": [dispatch.sites.names[at] for at in each.places.tolist()]}
            | {"amount": None if dispatch.sites.amounts is None else each.amount}
            for rank, each in enumerate(dispatch.diagnosis.reopenings, 1)
        ],
        **{
            role: [
                {"name": name, **place_record(network, place)}
                | {"amount": None if sites.amounts is None else float(sites.amounts[at])}
                | {"shipped": None if dispatch.sites.amounts is None else tidy(moved[at])}
                for at, (name, place) in enumerate(zip(sites.names, sites.places, strict=True))
            ]
            for role, (sites, moved) in ends.items()
        },
        **notices_record(dispatch.notices, wording),
    }


def _dispatch_totals(dispatch: DispatchPlan) -> Record:
    has_amounts = dispatch.sites.amounts is not None
    seconds = sum((each.routes[0].time_s or 0) + (each.return_time_s or 0) for each in dispatch.shipments)
    return {
        "need": tidy(dispatch.travel.need.sum()) if has_amounts else None,
        "delivered": tidy(dispatch.flows.sum()) if has_amounts else None,
        "departures": len(dispatch.shipments),
        "vehicle_hours": round(seconds / 3600, 3),
    }


def stretch_record(rank: int, stretch: Stretch, draw: Draw | None, wording: Wording) -> Record:
    record = {"rank": rank} | {name: getattr(stretch, name) for name in ("edges", "streets", "length_m", "max_depth_m")}
    record["label"] = wording(stretch.label)
    if draw and stretch.lines:
        record["lines"] = [draw(part) for part in np.split(stretch.lines.points, stretch.lines.offsets[1:-1])]
    return record


def unmet_record(dispatch: DispatchPlan, unmet: Unmet, wording: Wording = COMMAND_LINE) -> Record:
    nearest = unmet.nearest and {
        "lat": round(unmet.nearest[0][1], 7),
        "lon": round(unmet.nearest[0][0], 7),
        "distance_m": round(unmet.nearest[1], 1),
    }
    return {
        "demand": dispatch.sites.names[unmet.demand],
        "amount": unmet.amount,
        "reason": unmet.reason,
        "detail": " ".join(map(wording, unmet.details)),
        "least_depth_m": unmet.least_depth_m,
        "vehicle": unmet.vehicle,
        "nearest_reachable": nearest,
        "opens_at": unmet.opens_at,
        "against_one_way_m": unmet.against_one_way_m,
    }


def _shipment_record(dispatch: DispatchPlan, shipment: Shipment, draw: Draw | None, lang: str) -> Record:
    best = shipment.routes[0]
    return {
        "supply": dispatch.depots.names[shipment.supply],
        "demand": dispatch.sites.names[shipment.demand],
        "amount": shipment.amount,
        "time_s": best.time_s,
        "length_m": best.length_m,
        "return_time_s": shipment.return_time_s,
        "return_against_one_way_m": shipment.return_against_one_way_m,
        "routes": [route_record(route, draw, lang) for route in shipment.routes],
        "backups": [route_record(route, draw, lang) for route in shipment.backups],
        "shared": [_shared_record(stretch, draw) for stretch in shipment.shared],
        "survival": _survival_record(shipment.survival),
    }


def setting_record(router: Router, departure: float | None) -> Record:
    return {
        "vehicle": {"name": router.vehicle.name, "limit_m": router.vehicle.limit_m},
        "at": None if router.flood is None or departure is None else router.flood.label(departure),
        "worse": [each.name for each in router.worse],
        "water_data": router.water_data,
    }


def notices_record(notices: Notices, wording: Wording) -> Record:
    """Give what a result says of itself. A page gets the warnings in the order of their harm."""
    return {
        "warnings": list(map(wording, notices.warnings if wording.gives_advice else notices.by_harm)),
        "notes": notices.notes,
        "layers": list(map(wording, notices.layers)),
        "skipped": [{"file": each.file, "row": each.row, "reason": each.reason} for each in notices.skipped],
    }


def _shared_record(stretch: SharedStretch, draw: Draw | None) -> Record:
    record = {"edges": stretch.edges, "streets": stretch.streets, "length_m": round(stretch.length_m, 3)}
    record["label"] = str(stretch.label)
    return record | {"geometry": draw(stretch.points)} if draw else record


def _survival_record(survival: Survival) -> Record:
    return {
        "any_route": round(survival.any_route, 4),
        "first_route": round(survival.first_route, 4),
        "with_backups": round(survival.with_backups, 4),
        "by_count": [round(share, 4) for share in survival.by_count],
        "pond_radius_m": survival.model.radius_m,
        "ponds_per_km2": survival.model.per_km2,
        "draws": survival.draws,
    }


def _explanation(trip: TripPlan) -> Record:
    rounds = [
        {
            "h": int(each.h),
            "caps": [int(cap) for cap in each.caps],
            "tier_sizes": each.tier_sizes,
            "ripples": each.ripples,
            "routes": each.found,
            "inference": [
                {
                    "inputs": list(map(float, tier.inputs)),
                    "memberships": [dict(zip(SETS, grades, strict=True)) for grades in tier.memberships],
                    "output": tier.output,
                }
                for tier in each.inferences
            ],
        }
        for each in trip.found.outcome.rounds
    ]
    found, there = trip.true_best_found()
    return {"rounds": rounds, "true_best_found": found, "true_best": there}
