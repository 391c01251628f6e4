"""Says what a file is likely for, from its format, its name, its shapes and its columns."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from floodroute.closures.feeds import feed_of
from floodroute.closures.load import FORMAT_KEY, SHIPMENTS_KEY
from floodroute.errors import InputError
from floodroute.flood.interpret.from_raster import evidence_of
from floodroute.flood.interpret.quantity import SPEED, TERRAIN, claim_of
from floodroute.messages.message import message_of, option_name, options_named, say
from floodroute.messages.notices import Notices
from floodroute.network.load import load_network
from floodroute.network.readers.tabular import heads_roads
from floodroute.options.inputs import FloodOptions, NetworkOptions
from floodroute.options.per_file import for_file
from floodroute.reading import limits
from floodroute.reading.formats.catalogue import Reader, format_of
from floodroute.reading.formats.features import read_forgivingly
from floodroute.reading.formats.workbooks import sheets_with_tables
from floodroute.reading.gridded.bands import read_bands
from floodroute.reading.gridded.grid import Wanted
from floodroute.reading.list_forms import without_examples
from floodroute.reading.sheet_choice import kind_by_name, kind_of_list
from floodroute.reading.tables import choosing, fleet_roles, roles, water_roles
from floodroute.reading.tables.headers import header_key, plain_words
from floodroute.reading.tables.positions import CrsOption, is_a_coordinate, names_a_position
from floodroute.reading.tables.table import Table

_OF_THE_GROUND = (
    r"\b(ground|heights?|lidar|srtm|ahn\d?|maaiveld|hoogte|gelande|dgm\d*|mnt|mdt|terreno|relief)\b|地形|高程|標高"
)
_OF_PEOPLE = r"\b(pop|population|people|residents|ppp|worldpop|ghs pop)\b|人口"
_OF_ROADS = r"\b(roads?|streets?|edges|network|links|segments|wegen|strassen|calles|vias|routes|jalan)\b|道路|路网"
_HINTS_IN_NAMES = {
    "closures": r"\b(close|closing|blocked|afgesloten|stremming\w*|gesperrt|cerrad\w+)\b",
    "facilities": r"health|ziekenhui|krankenh|hopita",
    "supply": r"\bstores?\b",
}
_ROAD_COLUMNS = ("highway", "oneway", "fclass", "mtfcc", "connectors", "subtype", "maxspeed")
_ANY_PLANE = "EPSG:3857"
_FEWEST_ROADS = 50  # in a layer of lines that says nothing else of itself
Read = TypeVar("Read")


class Guess(NamedTuple):
    """Says what a sheet, or with "" the file, is taken for: "" if nothing tells, and None if it is empty."""

    sheet: str
    use: str | None
    is_sure: bool = True


def recognise(path: Path) -> list[Guess]:
    """Guess a use for a file, or for each of its sheets. Raises InputError if no setting could make it readable."""
    if _is_a_graph(path):
        return [_of_a_graph(path)]
    kind = format_of(path)
    if kind.is_gridded:
        return [_of_a_raster(path)]
    if kind.reader is Reader.SWMM:
        return [Guess("", "water")]
    if kind.reader is Reader.WORKBOOK:
        sheets = sheets_with_tables(path)
        if not sheets:
            raise InputError(say("{file} holds no list. Fill it in, save it, and add it again.", file=path.name))
        tables = read_forgivingly(path, Notices(), is_header=_heads_anything, kinds=(), worksheets=sheets)
        return [_of_a_table(without_examples(table, Notices()), path) for table in tables]
    for shapes in (("LineString",), ("Polygon",), ("Point",)):  # which choose among the layers of a file
        try:
            return [_of_a_table(read_forgivingly(path, Notices(), is_header=_heads_anything, kinds=shapes)[0], path)]
        except InputError as error:
            _raise_unless_mendable(error)
    return [Guess("", "")]


def _is_a_graph(path: Path) -> bool:
    if path.suffix.lower() != ".xml":
        return path.suffix.lower() in (".graphml", ".osm", ".pbf")
    return re.search(rb"<(graphml|osm)\b", limits.first_bytes(path, 4096)) is not None


def _of_a_graph(path: Path) -> Guess:
    _read_if_it_can_be(lambda crs: load_network(NetworkOptions(path, crs=crs)))
    return Guess("", "roads")


def _read_if_it_can_be(read: Callable[[str | None], Read]) -> Read | None:
    """Read a file, or give None if it only lacks a setting, such as its CRS. Raises InputError for any other fault."""
    try:
        return read(None)
    except InputError as error:
        with suppress(InputError):
            read(_ANY_PLANE)
            return None
        _raise_unless_mendable(error)
    return None


def _raise_unless_mendable(error: InputError) -> None:
    if not options_named(message_of(error)):
        raise error


def _of_a_raster(path: Path) -> Guess:
    """Take a raster for water unless it says otherwise, since that mistake closes roads and opens none."""
    words = plain_words(path.stem)
    bands = (
        _read_if_it_can_be(
            lambda crs: read_bands(path, Wanted.DEPTH, None, CrsOption(crs, option_name("flood_crs")), Notices())
        )
        or []
    )
    claims = [claim_of(evidence_of(path, band, for_file(FloodOptions(), path))) for band in bands]
    quantities = {claim.quantity for claim in claims if claim}
    if quantities == {TERRAIN}:
        return Guess("", "terrain")
    if quantities == {SPEED}:
        return Guess("", "current")
    if quantities or re.search("flood|inund|water|forecast", words):
        return Guess("", "water")
    if re.search(rf"{_OF_THE_GROUND}|\b(dem|dtm|terrain)\b", words):
        return Guess("", "terrain", is_sure=False)
    return Guess("", "people" if re.search(_OF_PEOPLE, words) else "water", is_sure=False)


def _heads_anything(keys: set[str]) -> int:
    """Rate a row as the header of any kind of list, by how many of its cells are known."""
    known = (roles.NAME, roles.PLACE, roles.ROAD, roles.NODE, roles.AMOUNT, roles.DEPTH, fleet_roles.DEPOT)
    count = sum(not keys.isdisjoint(role.keys) for role in known)
    return count + names_a_position(keys) + heads_roads(keys) + water_roles.heads_gauges(keys)


def _of_a_table(table: Table, path: Path) -> Guess:
    sheet = table.worksheet or ""
    name = sheet or path.stem
    if SHIPMENTS_KEY in table.document:
        raise InputError(say("{file} lists what another desk has sent, and is no input.", file=path.name))
    if not len(table) and table.geometry is None and table.columns:
        return Guess(sheet, None)
    if FORMAT_KEY in table.document or feed_of(table):
        return Guess(sheet, "closures")
    shapes = table.geometry if table.geometry is not None else _written_shapes(table)
    dimension = int(np.max(shapely.get_dimensions(shapes), initial=0))
    if dimension == 1:
        return _of_lines(table, name)._replace(sheet=sheet)
    kind = kind_of_list(table, name) or (kind_of_list(table, path.stem) if sheet else None)
    if dimension == 2 and kind not in ("people", "closures", "shelters", "facilities"):
        return Guess(sheet, "water", is_sure=kind == "water")
    if kind is None and _is_an_edge_list(table):
        return Guess(sheet, "roads")
    if kind is None and not sheet and re.search(r"\bnodes?\b|节点", plain_words(name)):
        return Guess(sheet, "nodes")
    return Guess(sheet, kind) if kind else Guess(sheet, _likeliest(table, name), is_sure=False)


def _likeliest(table: Table, name: str) -> str:
    """Guess at a list that says nothing sure. Amounts are needs, so that none is lost."""
    for use, pattern in _HINTS_IN_NAMES.items():
        if re.search(pattern, plain_words(name)):
            return use
    if any(choosing.candidates(table, role) for role in (roles.EDGE, roles.RADIUS, roles.EXPIRES)):
        return "closures"
    if _has_amounts(table):
        return "demand"
    return "closures" if choosing.candidates(table, roles.ROAD) else ""


def _written_shapes(table: Table) -> np.ndarray:
    column = next(iter(choosing.candidates(table, roles.SHAPE)), None)
    return np.asarray(shapely.from_wkt(table.texts(column)[:100], on_invalid="ignore"))


def _of_lines(table: Table, name: str) -> Guess:
    kind = kind_by_name(name)
    if kind == "closures":
        return Guess("", kind)
    has_depths = bool(choosing.candidates(table, roles.DEPTH))
    is_like_a_network = table.find(*_ROAD_COLUMNS) and len(table) >= _FEWEST_ROADS
    if kind == "water" and (has_depths or not is_like_a_network or "flooded" in plain_words(name)):
        return Guess("", kind, is_sure=has_depths)
    if table.find(*_ROAD_COLUMNS) or _is_an_edge_list(table) or re.search(_OF_ROADS, plain_words(name)):
        return Guess("", "roads", is_sure=kind != "water")
    if has_depths:
        return Guess("", "water")
    return Guess("", "roads" if len(table) >= _FEWEST_ROADS else "closures", is_sure=False)


def _is_an_edge_list(table: Table) -> bool:
    """Tell whether the rows join nodes. With a road beside them, `from` and `to` are the streets that end a closure."""
    with suppress(InputError):
        if table.find_pair([("from", "to")]) and choosing.candidates(table, roles.ROAD):
            return False
    return heads_roads({header_key(name) for name in table.columns} - set(roles.SHAPE.keys))


def _has_amounts(table: Table) -> bool:
    figures = (name for name in table.columns if table.has_numbers(name) and not is_a_coordinate(name))
    return any(not any(choosing.fits(role, name) for role in (roles.NODE, roles.ID, roles.CONTACT)) for name in figures)
