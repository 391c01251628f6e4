"""Plans as tables of features, for the GIS formats."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import shapely

from floodroute.backups.extra import LETTERS
from floodroute.network.places.snap import Place
from floodroute.output import records
from floodroute.output.directions import sighting_texts, water_words
from floodroute.output.handover import handover_text, leg_lines, pick_up_text
from floodroute.output.records import Record
from floodroute.routing.handover import Handover
from floodroute.routing.pick_up import PickUp
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.router import MAPPED, Router
from floodroute.routing.undriven_way import UndrivenWay
from floodroute.supply.isolation import Stretch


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
                and not any(isinstance(row.get(name), str) for row in self.rows)
            }
        )


def route_features(
    routes: list[tuple[Record, Route]], router: Router, backups: Collection[Route] | None = None
) -> Features:
    """Make the layer of some routes. Those that are among the `backups` get a letter in a column of that name."""
    rows = [
        about | {"rank": route.rank, **records.route_measures(route), "nodes": " ".join(map(str, route.nodes))}
        for about, route in routes
    ]
    if any(relied_on := [" ".join(sighting_texts(route, "en")) for _, route in routes]):
        rows = [row | {"relies_on": text} for row, text in zip(rows, relied_on, strict=True)]
    letters = [RouteDetail(route).letter or LETTERS[0] * (route in (backups or ())) or None for _, route in routes]
    if backups is not None or any(letters):
        rows = [row | {"backup": letter} for row, letter in zip(rows, letters, strict=True)]
    if router.water_data != MAPPED:
        rows = [row | {"water": str(water_words(route))} for row, (_, route) in zip(rows, routes, strict=True)]
    if router.worse:
        rows = [row | {"survives": "; ".join(route.survives)} for row, (_, route) in zip(rows, routes, strict=True)]
    for end, prefix in ((1, ""), (0, "from_")):
        rows = with_details(rows, [RouteDetail(route).ends[end].details for _, route in routes], prefix)
    drawn = router.network.positions is not None
    return Features(
        "routes", rows, [route.geometry if drawn else None for _, route in routes], [route for _, route in routes]
    )


def with_details(rows: list[Record], details: Sequence[Sequence[tuple[str, str]]], prefix: str = "") -> list[Record]:
    """Add each row's contacts and notes as columns, under their own headers unless we use those ourselves."""
    used = {name.lower() for row in rows[:1] for name in row} | {"geometry", "geom", "fid", "synthetic"}
    names = {}
    for header in dict.fromkeys(header for own in details for header, _ in own):
        names[header] = prefix + header
        while names[header].lower() in used:
            names[header] += "_listed"
        used.add(names[header].lower())
    if not names:
        return rows
    return [
        row | {name: dict(own).get(header) for header, name in names.items()}
        for row, own in zip(rows, details, strict=True)
    ]


def point_of(place: Place) -> Any:
    return place.position and shapely.points(place.asked or place.position)


def stretch_features(name: str, ranked: list[tuple[Stretch, Record]]) -> Features:
    rows = [
        {"rank": rank, "streets": "; ".join(each.streets), "length_m": each.length_m, "max_depth_m": each.max_depth_m}
        | more
        | {"label": str(each.label)}
        for rank, (each, more) in enumerate(ranked, 1)
    ]
    return Features(name, rows, [each.lines and shapely.multilinestrings(each.lines.shapes()) for each, _ in ranked])


def handover_features(handovers: list[tuple[Record, Handover]], router: Router) -> list[Features]:
    """Return the layer of the routes to hand-over points, and that of the legs from there."""
    routes = [
        (about | {"remaining_m": round(each.remaining_m, 1), "text": handover_text(each, "en")}, each.route)
        for about, each in handovers
    ]
    return [replace(route_features(routes, router), name="handovers"), _leg_features(handovers)]


def pick_up_features(pick_up: PickUp, router: Router) -> list[Features]:
    """Return the layer of what the vehicle drives, and that of the legs before and after it."""
    text = pick_up_text(pick_up, "en")
    routes = []
    drive = pick_up.drive
    if drive and drive.approach:
        routes.append(({"part": "approach", "text": text}, drive.approach))
    if drive:
        routes.append(({"part": "drive_to_handover" if drive.onward else "drive", "text": text}, drive.route))
    ways = [({"part": part}, way) for part, way in zip(("way_out", "onward"), pick_up.undriven, strict=False)]
    return [replace(route_features(routes, router), name="pick_up"), _leg_features(ways)]


def _leg_features(ways: Sequence[tuple[Record, UndrivenWay]]) -> Features:
    legs = [about | leg for about, way in ways for leg in records.onward_records(way.legs, with_seen=True)]
    lines = [shapely.LineString(points) for _, way in ways for points in leg_lines(way)]
    return Features("legs", legs, lines or [None] * len(legs))
