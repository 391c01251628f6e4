"""The place that somebody means by a node's id, a position or a name."""

import re
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Flags
from floodroute.errors import InputError
from floodroute.messages.message import phrase, say, sentences
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.network.places.ground import place_on_ground
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.network.places.snap import Place, node_place, snap
from floodroute.options.kinds import Where
from floodroute.options.routing import SearchOptions
from floodroute.reading.coordinates.crs import parse_crs
from floodroute.reading.coordinates.typed_positions import parse_position
from floodroute.reading.tables.positions import warn_of_google_in_china


def place_of_node(network: Network, node: int) -> Place:
    """Return the place of a node. A node that has lost its roads is taken as its position."""
    if network.details.edge_key is None or network.positions is None or network.kept(_has_roads)[node]:
        return node_place(network, node)
    return place_on_ground(network, network.positions[node : node + 1])[0]


def _has_roads(network: Network) -> Flags:
    return np.bincount(np.append(network.roads.u, network.roads.v), minlength=len(network.ids)) > 0


def locate(
    network: Network,
    where: Where,
    role: str,
    max_snap_m: float = SearchOptions.max_snap,
    notices: Notices | None = None,
    names: Gazetteer | None = None,
) -> Place:
    """Return the place that a node id, a (lat, lon) pair, a position as text or a name means.

    `role` is for messages.
    """
    if isinstance(where, Place):
        return where
    if hasattr(where, "geom_type") or hasattr(where, "geometry"):
        return _near(network, *_of_a_point(where, role), role, max_snap_m)
    where = tuple(where) if isinstance(where, list | np.ndarray) else where
    if (node := network.find_node(where)) is not None:
        return place_of_node(network, node)
    if (position := _position(where, role, notices or Notices())) is not None:
        return _near(network, *position, role, max_snap_m)
    return _by_name(names or Gazetteer(network), str(where), role, max_snap_m)


def is_read_as_a_name(network: Network, text: str) -> bool:
    """Tell whether the text will be looked up as a name, and not read as a node's id or a position."""
    try:
        return network.find_node(text) is None and _position(text, "", Notices()) is None
    except InputError:
        return False


def _by_name(names: Gazetteer, text: str, role: str, max_snap_m: float) -> Place:
    network, (offered, sure) = names.network, names.find(text)
    if sure is not None:
        entry = sure.entry
        if entry.place is not None and entry.place.snap_m <= max_snap_m:
            return entry.place._replace(name=sure.label)
        assert entry.position is not None
        return _near(network, *entry.position[::-1], role, max_snap_m, sure.label)._replace(name=sure.label)
    if offered and re.search(r"[^\W\d]", text):
        raise InputError(
            say(
                "The {role} {text} is not the name of just one place. Give one of these in full: {names}.",
                role=_in_words(role),
                text=repr(text[:80]),
                names="; ".join(match.label for match in offered),
            )
        )
    raise InputError(
        say(
            "The {role} {text} was not found. Check its spelling, or give a street, a junction or a position as "
            "lat,lon.[[ It is not a node of this network either, whose ids look like {ids}.]]",
            role=_in_words(role),
            text=repr(text[:80]),
            ids=some_of(network.ids[:4], 3),
        )
    )


def _in_words(role: str) -> str:
    return {"origin": say("origin"), "destination": say("destination"), "place": say("place")}.get(role, role)


def _near(network: Network, lat: float, lon: float, role: str, max_snap_m: float, name: str = "") -> Place:
    if abs(lat) <= 90 and abs(lon) <= 180:
        place = place_on_ground(network, np.array([[lon, lat]]))[0]
        if place.snap_m <= max_snap_m:
            return place
        problem = say(
            "is {distance} m from the nearest road, over the limit of {limit} m",
            distance=f"{place.snap_m:,.0f}",
            limit=f"{max_snap_m:,.0f}",
        )
    else:
        problem = say("is not a latitude and a longitude")
    swapped = abs(lon) <= 90 and abs(lat) <= 180 and snap(network, np.array([[lat, lon]]))[0].snap_m <= max_snap_m
    mend = (
        say("The two look swapped: write {position}.", position=f"{lon},{lat}")
        if swapped
        else say("Check it, latitude first.[[ {option.max_snap} raises the limit.]]")
    )
    where = f"{name!r} at {lat},{lon}" if name else f"{lat},{lon}"
    raise InputError(
        sentences(say("The {role} {where} {problem}.", role=_in_words(role), where=where, problem=problem), mend)
    )


def _of_a_point(where: Any, role: str) -> tuple[float, float]:
    """Return the position of a point. A Shapely point is taken to be in degrees, and a GeoSeries knows its own CRS."""
    shape = getattr(where, "geometry", where)
    points = shapely.get_coordinates(shape)
    if len(points) != 1:
        raise InputError(f"The {role} is not a single point. Give one, such as the shape's centroid.")
    if (crs := getattr(shape, "crs", None)) is not None:
        points = parse_crs(crs, f"The {role}").to_lonlat(points)
    lon, lat = points[0].tolist()
    if abs(lat) > 90 or abs(lon) > 180:
        raise InputError(f"The {role} {lon:g}, {lat:g} is not a longitude and a latitude. Give it in EPSG:4326.")
    return lat, lon


def _position(where: object, role: str, notices: Notices) -> tuple[float, float] | None:
    if isinstance(where, tuple) and len(where) == 2 and all(isinstance(n, int | float | np.number) for n in where):
        return float(where[0]), float(where[1])
    try:
        position = parse_position(str(where))
    except ValueError as error:
        if "link" in str(error):
            cause = say(
                "The link for the {role} gives no position: paste the full link, or type lat,lon.", role=_in_words(role)
            )
            raise InputError(
                sentences(cause, phrase("[[{link} {error}.]]", link=repr(str(where)[:80]), error=error))
            ) from None
        return None
    if position.doubt:
        warn_of_google_in_china(role, notices)
    return position.lat, position.lon
