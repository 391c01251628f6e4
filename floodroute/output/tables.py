"""Plans as tables of features, for the GIS formats."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from floodroute.backups.trip_plan import TripPlan
from floodroute.network.places.snap import Place
from floodroute.network.roads import BACKWARD, TWO_WAY, Span
from floodroute.network.tagging.tags import as_columns
from floodroute.output import records
from floodroute.output.access import facility_rows, place_rows
from floodroute.output.directions import sighting_texts
from floodroute.output.records import Record
from floodroute.routing.road_depths import RoadDepths
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.router import Router
from floodroute.supply.access import AccessSurvey, head_count
from floodroute.supply.dispatch import DispatchPlan
from floodroute.supply.isolation import Stretch

Result = TripPlan | DispatchPlan | RoadDepths | AccessSurvey


@dataclass(frozen=True)
class Features:
    """A layer: rows with the same keys, and a Shapely geometry or None for each."""

    name: str
    rows: list[Record]
    shapes: Sequence[Any]
    routes: Sequence[Route] = ()  # that the rows are of

    def to_geodataframe(self) -> Any:
        import geopandas

        frame = geopandas.GeoDataFrame(self.rows, geometry=list(self.shapes), crs="EPSG:4326")
        # A column of numbers that happens to be all null would otherwise be written as text.
        return frame.astype(
            {
                name: float
                for name in frame.columns
                if name.endswith(("_s", "_m", "amount", "shipped", "behind", "_lat", "_lon"))
            }
        )


def features_of(result: Result, *, empty_too: bool = False) -> list[Features]:
    if isinstance(result, TripPlan):
        layers = [_routes([({}, route) for route in result.routes], result.router)]
    elif isinstance(result, DispatchPlan):
        layers = _dispatch_layers(result)
    elif isinstance(result, AccessSurvey):
        layers = _access_layers(result)
    else:
        layers = [_roads(result)]
    if result.notices.synthetic:
        for row in (row for layer in layers for row in layer.rows):
            row["synthetic"] = True
    return [layer for layer in layers if layer.rows or empty_too] or layers[:1]


def _routes(routes: list[tuple[Record, Route]], router: Router) -> Features:
    rows = [
        about | {"rank": route.rank, **records.route_measures(route), "nodes": " ".join(map(str, route.nodes))}
        for about, route in routes
    ]
    if any(relied_on := [" ".join(sighting_texts(route, "en")) for _, route in routes]):
        rows = [row | {"relies_on": text} for row, text in zip(rows, relied_on, strict=True)]
    if any(letters := [RouteDetail(route).letter for _, route in routes]):
        rows = [row | {"backup": letter} for row, letter in zip(rows, letters, strict=True)]
    if router.worse:
        rows = [row | {"survives": "; ".join(route.survives)} for row, (_, route) in zip(rows, routes, strict=True)]
    drawn = router.network.positions is not None
    return Features(
        "routes", rows, [route.geometry if drawn else None for _, route in routes], [route for _, route in routes]
    )


def _dispatch_layers(dispatch: DispatchPlan) -> list[Features]:
    depots, sites = dispatch.depots, dispatch.sites
    routes = [
        (
            {"supply": depots.names[each.supply], "demand": sites.names[each.demand], "amount": each.amount},
            route,
        )
        for each in dispatch.shipments
        for route in each.routes
    ]
    unmet = [records.unmet_record(dispatch, each) for each in dispatch.unmet]
    for row, each in zip(unmet, dispatch.unmet, strict=True):
        handover = records.handover_record(each.handover) or {}
        row |= {f"handover_{name}": handover.get(name) for name in ("lat", "lon", "remaining_m", "max_depth_m")}
        nearest = row.pop("nearest_reachable") or {}
        row |= {f"nearest_{name}": nearest.get(name) for name in ("lat", "lon", "distance_m")}
    reopen = [
        (each.stretch, {"amount": each.amount, "sites": "; ".join(sites.names[at] for at in each.places)})
        for each in dispatch.reopenings
    ]
    return [
        _routes(routes, dispatch.router),
        Features("unmet", unmet, [_point(sites.places[each.demand]) for each in dispatch.unmet]),
        _stretches("reopen", reopen),
    ]


def _access_layers(access: AccessSurvey) -> list[Features]:
    people, homes = access.people, access.people.homes
    shapes = [
        shape or _point(homes[home])
        for shape, home in zip(people.shapes.tolist(), access.typical_homes.tolist(), strict=True)
    ]
    facilities = [
        {name: row[name] for name in ("name", "flooded", "people", "dry_people")} for row in facility_rows(access)
    ]
    critical = [(each.stretch, {"people": head_count(each.people), "behind": each.behind}) for each in access.critical]
    return [
        Features("places", place_rows(access), shapes),
        Features("facilities", facilities, list(map(_point, access.facilities.places))),
        _stretches("critical", critical),
        _stretches("reopen", [(each.stretch, {"people": head_count(each.amount)}) for each in access.reopenings]),
    ]


def _point(place: Place) -> Any:
    return place.position and shapely.points(place.asked or place.position)


def _stretches(name: str, ranked: list[tuple[Stretch, Record]]) -> Features:
    rows = [
        {"rank": rank, "streets": "; ".join(each.streets), "length_m": each.length_m, "max_depth_m": each.max_depth_m}
        | more
        for rank, (each, more) in enumerate(ranked, 1)
    ]
    return Features(name, rows, [each.lines and shapely.multilinestrings(each.lines.shapes()) for each, _ in ranked])


def _roads(depths: RoadDepths) -> Features:
    """One row a road, under the column names that make the file a network again."""
    network, conditions = depths.router.network, depths.router.conditions(depths.window)
    roads, tags, grades = network.roads, network.roads.tags, conditions.roads
    edges, passable = network.first_edges(np.arange(len(roads))), conditions.passable(grades)
    ids = network.ids if network.ids.dtype != object else np.array(list(map(str, network.ids)), object)
    backward = roads.direction == BACKWARD
    columns = {
        "edge": np.array(network.edge_names(edges), object),
        "u": ids[roads.u],
        "v": ids[roads.v],
        "key": network.edge_key[edges],
        "oneway": roads.direction != TWO_WAY,
        "from": ids[np.where(backward, roads.v, roads.u)],
        "to": ids[np.where(backward, roads.u, roads.v)],
        "name": tags.name,
        "highway": tags.kind,
        "osmid": tags.osmid,
        "maxspeed": np.round(tags.speed_kmh, 3),
        "bridge": np.where(tags.bridge != Span.NONE, "yes", "no"),
        "tunnel": np.where(tags.tunnel != Span.NONE, "yes", "no"),
        "ford": np.where(tags.ford, "yes", "no"),
        "exact_spans": (tags.bridge != Span.SOMEWHERE) & (tags.tunnel != Span.SOMEWHERE),
        **{name: cells for name, cells in as_columns(tags, tags.access | tags.access_back).items() if any(cells)},
        "length_m": np.round(grades.length_m, 6),
        "time_s": np.where(passable, np.round(grades.time_s, 6), np.array(None)),
        "max_depth_m": grades.max_depth_m,
        "wet_length_m": np.round(grades.wet_m, 6),
        "unknown_length_m": np.round(grades.unknown_m, 6),
        "passable": passable,
        "assumed_dry": conditions.water.assumed_dry,
        **({"seen_passable": conditions.seen} if conditions.seen.any() else {}),
    }
    if depths.router.has_current:
        columns["max_current_ms"] = grades.max_current_ms.astype(np.float64).round(3)
        columns["closed_by_current"] = conditions.closed_by_current(grades)
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*(c.tolist() for c in columns.values()), strict=True)]
    return Features("edges", rows, [None] * len(rows) if roads.lines is None else roads.lines.shapes().tolist())
