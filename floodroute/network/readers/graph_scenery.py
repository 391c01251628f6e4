"""Named places and rivers in a graph: as GeoJSON in its attribute `scenery`, each with a `kind` and a `name`."""

import json
from dataclasses import replace
from typing import Any

import shapely

from floodroute.network.details import NamedLines, PointsOfInterest
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.reading import limits
from floodroute.reading.formats.geojson import table_of

SCENERY_KEY = "scenery"


def read_scenery(network: Network, about: dict[str, Any], source: str) -> None:
    """Read a graph's scenery, in which points are points of interest and lines are rivers."""
    if not str(about.get(SCENERY_KEY)).startswith("{"):
        return
    with limits.read_as(f"The {SCENERY_KEY} of {source}", "GeoJSON"):
        table = table_of(json.loads(about[SCENERY_KEY]), source)
    assert table.geometry is not None
    kind, name, town = (table.texts(table.find(column)) for column in ("kind", "name", "locality"))
    is_point, is_line = (
        (shapely.get_type_id(table.geometry) == wanted) & ~shapely.is_empty(table.geometry)
        for wanted in (shapely.GeometryType.POINT, shapely.GeometryType.LINESTRING)
    )
    points = shapely.get_coordinates(table.geometry[is_point])
    network.details = replace(
        network.details,
        points_of_interest=PointsOfInterest(kind[is_point], name[is_point], town[is_point], points),
        rivers=NamedLines(name[is_line], Lines.of_shapes(table.geometry[is_line])),
    )
