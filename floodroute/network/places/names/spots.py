"""Finds the junction or the stretch of a street that a text names."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Floats, Ints, distinct
from floodroute.network.model import Network
from floodroute.network.places.names import phrases
from floodroute.network.places.names.entries import Entries, Entry
from floodroute.network.places.names.streets import ONE_JUNCTION_M, Junction, Street, Streets
from floodroute.network.places.names.words import words_of
from floodroute.network.places.snap import LonLat
from floodroute.network.places.way_between import way_between
from floodroute.network.roads import TWO_WAY

NO_ROADS: Ints = np.empty(0, np.int64)
_LONGEST_TEXT, _MOST_PAIRS = 300, 12
_LEAST_ON_THE_STREET = 0.7  # of a stretch, whose street may lose its name at a bridge or a roundabout
_POSITION = re.compile(r"(-?\d+\.\d+) (-?\d+\.\d+)")


class Spot(NamedTuple):
    """Describes what a name means on the ground. Its `kind` is junction, stretch, street or place.

    A junction has the `points` where its streets meet, and a stretch or a street its `roads`.
    """

    name: str
    kind: str
    position: LonLat
    points: Floats | None = None
    roads: Ints = NO_ROADS


def spots_named(network: Network, text: str) -> list[Spot]:
    """List each junction or stretch that a text may mean. A locality or a position after a comma chooses among them."""
    if len(text) > _LONGEST_TEXT or network.roads.lines is None:
        return []
    head, _, qualifier = text.rpartition(",")
    return _spots(network, text) or [each for each in _spots(network, head) if lies_in(network, each, qualifier)]


def label_of(network: Network, spot: Spot, rivals: Sequence[Spot]) -> str:
    """Return a text that finds this spot and none of its rivals."""
    if len(rivals) < 2:
        return spot.name
    own = localities_of(network, spot)[:1]
    is_telling = own and all(own[0] not in localities_of(network, other) for other in rivals if other is not spot)
    return f"{spot.name}, {own[0]}" if is_telling else f"{spot.name}, {spot.position[1]:.5f} {spot.position[0]:.5f}"


def junctions_of(network: Network, one: str, other: str) -> list[Spot]:
    return [_junction(network, each) for each in network.kept(Streets).junctions(one, other)]


def stretches_of(network: Network, street: str, start: str, end: str) -> list[Spot]:
    """List each stretch of a street that runs from a junction with one street to a junction with another."""
    streets = network.kept(Streets)
    starts, ends = streets.junctions(street, start), streets.junctions(street, end)
    if len(starts) * len(ends) > _MOST_PAIRS:
        return []
    found = (_stretch(network, first, last) for first in starts for last in ends)
    return _distinct(each for each in found if each)


def _spots(network: Network, text: str) -> list[Spot]:
    if not text:
        return []
    if offset := phrases.offset_in(text):
        junctions = (
            each
            for pair in phrases.junction_readings(offset.junction)
            for each in network.kept(Streets).junctions(*pair)
        )
        return _distinct(each for junction in junctions if (each := _beside(network, junction, offset)))
    stretches = _distinct(each for parts in phrases.stretch_readings(text) for each in stretches_of(network, *parts))
    pairs = dict.fromkeys(phrases.junction_readings(text))
    return stretches or _distinct(each for pair in pairs for each in junctions_of(network, *pair))


def _distinct(spots: Iterable[Spot]) -> list[Spot]:
    return list({(each.position, each.roads.tobytes()): each for each in spots}.values())


def _junction(network: Network, junction: Junction) -> Spot:
    points = network.plane.to_lonlat(junction.points).round(7)
    return Spot(f"{junction.one.name} & {junction.other.name}", "junction", tuple(points[0].tolist()), points)


def _beside(network: Network, junction: Junction, offset: phrases.Offset) -> Spot | None:
    """Find the point at some distance from a junction, if one of its two streets runs that way."""
    angle = np.radians(offset.degrees)
    aimed = shapely.Point(junction.points[0] + offset.metres * np.array([np.sin(angle), np.cos(angle)]))
    lines = shapely.shortest_line([junction.one.flat, junction.other.flat], aimed)
    if shapely.length(lines).min() > max(offset.metres / 2, ONE_JUNCTION_M / 2):
        return None
    point = network.plane.to_lonlat(shapely.get_coordinates(lines[shapely.length(lines).argmin()])[:1]).round(7)
    return Spot(f"{offset.metres:g} m from {_junction(network, junction).name}", "place", tuple(point[0].tolist()))


def _stretch(network: Network, first: Junction, last: Junction) -> Spot | None:
    street = max(first.one, last.one, key=lambda each: len(each.roads))
    (starts, at_start), (ends, at_end) = first.nodes, last.nodes
    if not (starts and ends) or np.array_equal(first.points, last.points):
        return None
    way = way_between(network, starts, ends, street.graph)
    if way is None or not len(roads := distinct(np.concatenate([at_start, way, at_end]))):
        return None
    lengths = network.roads.length_m[way]
    if lengths[np.isin(way, street.roads)].sum() < _LEAST_ON_THE_STREET * lengths.sum():
        return None
    middle = way[np.searchsorted(np.cumsum(lengths), lengths.sum() / 2)] if len(way) else roads[0]
    lon, lat = network.lines.point_at(np.array([middle]), np.array([0.5]))[0].round(7).tolist()
    name = f"{street.name} from {first.other.name} to {last.other.name}"
    return Spot(name, "stretch", (lon, lat), roads=_with_other_carriageway(network, street, roads))


def _with_other_carriageway(network: Network, street: Street, roads: Ints) -> Ints:
    """Add the street's one-way roads that run beside these."""
    if not len(one_way := roads[network.roads.direction[roads] != TWO_WAY]):
        return roads
    beside = shapely.buffer(
        shapely.line_merge(shapely.multilinestrings(network.flat_shapes(one_way))), ONE_JUNCTION_M, cap_style="flat"
    )
    near = street.tree.query(beside, "intersects")
    near = near[network.roads.direction[street.roads[near]] != TWO_WAY]
    inside, lines = shapely.length(shapely.intersection(street.flat_lines[near], beside)), street.flat_lines[near]
    return np.union1d(roads, street.roads[near[inside >= np.minimum(shapely.length(lines) / 2, ONE_JUNCTION_M)]])


def localities_of(network: Network, spot: Spot) -> list[str]:
    return network.kept(Entries).localities(Entry(spot.name, spot.kind, spot.position))


def lies_in(network: Network, spot: Spot, qualifier: str) -> bool:
    if found := _POSITION.fullmatch(qualifier.strip()):
        return bool(np.allclose(spot.position, (float(found[2]), float(found[1])), rtol=0, atol=1e-4))
    return words_of(qualifier) in map(words_of, localities_of(network, spot))
