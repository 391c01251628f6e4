"""The area that a place's name means."""

from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.network.osm.servers import Servers
from floodroute.reading.coordinates.crs import GEOD, circles

AROUND_A_POINT_M = {"city": 15_000, "town": 6_000, "village": 3_000, "hamlet": 2_000, "suburb": 3_000}
FARTHEST_PART_KM = 50


def find_area(name: str, url: str, servers: Servers, notices: Notices) -> tuple[str, Any]:
    """Look up an area by name, and return its full name and its polygon."""
    progress.report(f"Looking up {name}")
    nothing = InputError(
        phrase(
            "No place was found for {name}.[[ Check the spelling, add the country, or use {option.bbox}.]]",
            name=repr(name),
        )
    )

    def check(reply: Any) -> None:
        if not isinstance(reply, list) or not reply:
            raise nothing

    query = {"q": name, "format": "json", "polygon_geojson": 1, "limit": 20, "dedupe": 0}
    results = servers.ask(name, check, "GET", f"{url.rstrip('/')}/search", params=query)
    try:
        return _chosen(results, notices)
    except (ValueError, TypeError, KeyError, AttributeError, IndexError, shapely.errors.ShapelyError) as error:
        servers.forget()
        raise nothing from error


def _chosen(results: list[dict[str, Any]], notices: Notices) -> tuple[str, Any]:
    """Choose among the results.

    A city may be mapped as a point, and then its station's outline must not stand for it.
    """
    ranked = sorted(results, key=lambda each: -float(each.get("importance") or 0))
    places = [each for each in ranked if each.get("class", each.get("category", "place")) in ("place", "boundary")]
    best = (places or [each for each in ranked if _outline(each) is not None])[0]
    centre = shapely.Point(float(best["lon"]), float(best["lat"]))
    for each in (best, *places):
        is_namesake = _own_name(best) in _own_name(each)
        if (outline := _outline(each)) is not None and (each is best or (is_namesake and outline.contains(centre))):
            return each["display_name"], _without_far_parts(outline, centre, notices)
    radius = AROUND_A_POINT_M.get(best.get("type", ""), AROUND_A_POINT_M["town"])
    notices.warn(
        "{place} has no outline, so the roads within {km} km of its centre are taken.[[ {option.bbox} sets "
        "another area.]]",
        place=best["display_name"],
        km=radius // 1000,
    )
    return best["display_name"], circles(shapely.get_coordinates(centre), np.array([radius]), 16)[0]


def _own_name(result: dict[str, Any]) -> str:
    return str(result.get("name") or result["display_name"].split(",")[0]).lower()


def _outline(result: dict[str, Any]) -> Any:
    drawn = result.get("geojson") or {}
    return shape(drawn).buffer(0) if drawn.get("type") in ("Polygon", "MultiPolygon") else None


def _without_far_parts(outline: Any, centre: Any, notices: Notices) -> Any:
    """Drop the parts of an area that lie far off, such as Tokyo's islands 1,000 km away."""
    parts = shapely.get_parts(outline)
    links = shapely.get_coordinates(shapely.shortest_line(parts[shapely.distance(parts, centre).argmin()], parts))
    is_near = GEOD.inv(*links[::2].T, *links[1::2].T)[2] <= 1000 * FARTHEST_PART_KM
    if not is_near.all():
        notices.warn(
            "{count} outlying part of the place, over {km} km from the rest, is left out.[[ {option.bbox} "
            "fetches it.]]",
            "{count} outlying parts of the place, over {km} km from the rest, are left out.[[ {option.bbox} "
            "fetches those.]]",
            count=int((~is_near).sum()),
            km=FARTHEST_PART_KM,
        )
    return shapely.multipolygons(parts[is_near])
