"""Plans as JSON objects. docs/outputs.md describes every field."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.backups.survival import SharedStretch, Survival, shares_with_first
from floodroute.messages.message import COMMAND_LINE, Wording
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.network.places.snap import Place
from floodroute.output.directions import STEPS_KEPT, arrow_of, cautions, instruction, sighting_texts
from floodroute.output.handover import handover_text, leg_lines, pick_up_text
from floodroute.output.packing import pack_indices
from floodroute.planning.trip_plan import TripPlan
from floodroute.routing.boat_route import BoatRoute
from floodroute.routing.conditions import Profile
from floodroute.routing.handover import Handover
from floodroute.routing.no_route import FailedTrip
from floodroute.routing.onward_legs import OnwardLeg
from floodroute.routing.pick_up import PickUp
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.routing.router import Router
from floodroute.routing.steps import Step
from floodroute.routing.undriven_way import UndrivenWay
from floodroute.search.fuzzy import SETS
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
        **({"via": [place_record(network, each) for each in trip.via]} if trip.via else {}),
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
        "shared": [shared_record(stretch, draw) for stretch in trip.shared],
        "survival": survival_record(trip.survival),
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
        "rests_on_an_estimate": trip.rests_on_an_estimate,
        "against_one_way_m": trip.against_one_way_m,
        "handover": handover_record(trip.handover, draw, wording.lang),
        "pick_up": pick_up_record(trip.pick_up, draw, wording.lang),
        "origin": origin,
        "destination": dest,
        **setting_record(trip.router, trip.setting.departure),
        **notices_record(trip.notices, wording),
    }


def onward_records(legs: Sequence[OnwardLeg], *, with_seen: bool = False) -> list[Record]:
    lengths = ("from_m", "length_m", "wet_length_m", "unknown_length_m", "seen_passable_m")
    rows = [leg._asdict() | {name: round(getattr(leg, name), 1) for name in lengths} for leg in legs]
    if not with_seen:
        for row in rows:
            del row["seen_passable_m"]
    return rows


def handover_record(handover: Handover | None, draw: Draw | None = None, lang: str = "en") -> Record | None:
    if handover is None:
        return None
    return {
        **_position(handover.place),
        "from": RouteDetail(handover.route).ends[0].name or None,
        "route": route_record(handover.route, draw, lang),
        "return_time_s": handover.return_time_s,
        "depth_here_m": handover.depth_here_m,
        **_undriven_record(handover, "remaining_m", draw),
        "text": handover_text(handover, lang),
    }


def pick_up_record(pick_up: PickUp | None, draw: Draw | None = None, lang: str = "en") -> Record | None:
    if pick_up is None:
        return None
    record: Record = dict.fromkeys(("lat", "lon", "depth_here_m", "route", "approach", "onward"))
    drive = pick_up.drive
    if drive:
        record |= _position(drive.place)
        record["depth_here_m"] = drive.depth_here_m
        record["route"] = route_record(drive.route, draw, lang)
    if drive and drive.approach:
        record["approach"] = route_record(drive.approach, draw, lang)
    if drive and drive.onward:
        second_point = RouteDetail(drive.route).ends[1]
        record["onward"] = _position(second_point) | _undriven_record(drive.onward, "length_m", draw)
    return record | _undriven_record(pick_up.way_out, "length_m", draw) | {"text": pick_up_text(pick_up, lang)}


def _position(place: Place) -> Record:
    lon, lat = place.position or (None, None)
    return {"lat": lat, "lon": lon}


def _undriven_record(way: UndrivenWay, length_name: str, draw: Draw | None) -> Record:
    record: Record = {
        "max_depth_m": way.max_depth_m,
        "may_be_deeper": way.may_be_deeper,
        length_name: round(way.length_m, 1),
        **{name: round(getattr(way, name), 1) for name in ("wet_length_m", "unknown_length_m", "closed_length_m")},
        **({"max_current_ms": way.max_current_ms} if way.max_current_ms else {}),
        "depths": _rounded(way.profile),
        "legs": onward_records(way.legs, with_seen=True),
    }
    if draw and way.points is not None:
        record["line"] = draw(way.points)
        for leg, points in zip(record["legs"], leg_lines(way), strict=True):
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
    router = RouteDetail(route).setting.router
    estimate = {"estimated": route.estimated} if router.flood and router.flood.has_estimates else {}
    may_go_against = router.rules.contraflow and not isinstance(route, BoatRoute)
    return (
        {name: getattr(route, name) for name in (*names, *["against_one_way_m"] * may_go_against)} | current | estimate
    )


def step_records(route: Route, lang: str = "en") -> list[Record]:
    return [step.as_dict() | _step_words(step, lang) for step in RouteDetail(route).steps]


@lru_cache(STEPS_KEPT)
def _step_words(step: Step, lang: str) -> Record:
    return {"arrow": arrow_of(step), "text": instruction(step, lang), "cautions": cautions(step, lang)}


def route_record(route: Route, draw: Draw | None, lang: str) -> Record:
    detail = RouteDetail(route)
    record = {
        "rank": route.rank,
        **({"letter": detail.letter} if detail.letter else {}),
        "nodes": detail.network.node_names(detail.nodes),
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
        record["profile"] = _rounded(detail.profile)
    return record


def _names_or_ids(network: Network, roads: Ints) -> list[str]:
    ids = network.edge_names(network.first_edges(roads))
    return list(dict.fromkeys(name or edge for name, edge in zip(network.roads.tags.name[roads], ids, strict=True)))


def _rounded(profile: Profile) -> list[list[Any]]:
    return [[round(start, 1), round(end, 1), *rest] for start, end, *rest in profile]


def stretch_record(rank: int, stretch: Stretch, draw: Draw | None, wording: Wording) -> Record:
    record = {"rank": rank} | {name: getattr(stretch, name) for name in ("edges", "streets", "length_m", "max_depth_m")}
    record["label"] = wording(stretch.label)
    if draw and stretch.lines:
        record["lines"] = [draw(part) for part in np.split(stretch.lines.points, stretch.lines.offsets[1:-1])]
    return record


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


def shared_record(stretch: SharedStretch, draw: Draw | None) -> Record:
    record = {"edges": stretch.edges, "streets": stretch.streets, "length_m": round(stretch.length_m, 3)}
    record["label"] = str(stretch.label)
    return record | {"geometry": draw(stretch.points)} if draw else record


def survival_record(survival: Survival) -> Record:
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
