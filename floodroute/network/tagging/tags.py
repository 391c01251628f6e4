"""What the attributes of a road mean: its class, speed, direction and structure."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Ints, Objects, mapped
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.roads import BACKWARD, FORWARD, LANES_NOT_GIVEN, TWO_WAY, Span, Tags
from floodroute.network.tagging import profile
from floodroute.network.tagging.permissions import CAR, EMERGENCY, FREE, LORRY, PUBLIC, level_for
from floodroute.network.tagging.size_limits import LIMIT_KEYS, as_condition
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import NO, YES, as_id, as_text, folded

DEFAULT_SPEED_KMH = 30.0
CLASS_SPEED_KMH = {
    "motorway": 90.0, "trunk": 70.0, "primary": 50.0, "secondary": 45.0, "tertiary": 40.0,
    "motorway_link": 50.0, "trunk_link": 45.0, "primary_link": 40.0, "secondary_link": 35.0, "tertiary_link": 30.0,
    "unclassified": 30.0, "road": 30.0, "residential": 25.0, "service": 15.0, "track": 15.0, "living_street": 10.0,
}  # fmt: skip
NOT_FOR_VEHICLES = frozenset({
    "footway", "footpath", "path", "pedestrian", "sidewalk", "steps", "cycleway", "bridleway", "corridor",
    "elevator", "escalator", "platform", "via_ferrata", "construction", "proposed", "planned", "abandoned",
    "disused", "razed", "raceway", "bus_guideway", "rail", "railway", "subway", "tram", "ferry",
})  # fmt: skip
_NO_ROADS = frozenset({
    "river", "stream", "canal", "ditch", "drain", "waterway", "coastline", "dam", "weir", "rail", "railway", "tram",
    "subway", "light_rail", "narrow_gauge", "monorail", "funicular", "ferry", "pipeline", "power_line", "fence",
    "boundary", "runway", "taxiway",
})  # fmt: skip
_KEYS_OF_OTHER_LINES = (
    "waterway", "railway", "aerialway", "aeroway", "barrier", "boundary", "man_made", "natural", "power", "route",
)  # fmt: skip
# Only these are known to stand clear of the water. A low_water_crossing, for one, is built to flood.
RAISED = YES | {"viaduct", "aqueduct", "cantilever", "covered", "movable", "trestle", "suspension"}
_AT_GROUND_LEVEL = NO | {"building_passage", "covered", "avalanche_protector"}
_DIRECTIONS = {
    **dict.fromkeys([*YES, "ft", "forward", "reversible"], FORWARD),
    **dict.fromkeys([*NO, "b", "both", "alternating"], TWO_WAY),
    **dict.fromkeys(["-1", "reverse", "tf", "backward"], BACKWARD),
}
_CLASS_COLUMNS = ("highway", "fclass", "type")
_IMPORTANCE = {"motorway": 2, "trunk": 2, "primary": 2, "secondary": 1, "tertiary": 1, "": 1}
OSM_KEYS = (
    *profile.WAY_KEYS,
    "area",
    "name",
    "ref",
    "destination",
    "destination:ref",
    "maxspeed",
    "bridge",
    "tunnel",
    "layer",
    "ford",
    "flood_prone",
)
_ALSO_CALLED = {"highway": _CLASS_COLUMNS, "motor_vehicle": ("motor_vehi",)}
_WAY_COLUMNS = ("osmid", "osmid_original", "osm_id")


def items(cell: Any) -> list[str]:
    """Return a cell's values. Merging ways leaves lists, which files hold as text such as "['a', 'b']"."""
    if isinstance(cell, list | tuple | set | np.ndarray):
        return [as_text(item) for item in cell]
    text = as_text(cell)
    if re.fullmatch(r"\[\s*(['\"\d-]|True|False|nan|None).*\]", text, re.S):
        listed = re.findall(r"'([^']*)'|\"([^\"]*)\"|([^,\s'\"]+)", text[1:-1])
        return [as_text("".join(parts)) for parts in listed]
    return [text] if text else []


def cell_values(cell: Any) -> list[str]:
    """Return a cell's values for comparing, whether they stand in a list or between semicolons."""
    return [folded(as_id(part)) for item in items(cell) for part in item.split(";")]


def drivable_rows(table: Table, notices: Notices, *, as_first_released: bool = False) -> Flags:
    """Tell which rows some vehicle may use. A road that is a footway in any part is left out."""
    barred = table.parse(
        table.find(*_CLASS_COLUMNS), lambda cell: min(NOT_FOR_VEHICLES & {*cell_values(cell)}, default="")
    )
    if not as_first_released:
        barred = np.where(barred == "", _other_lines(table), barred)
        is_tagged = table.parse(table.find("emergency"), lambda cell: folded(cell) in profile.OPEN_TO_EMERGENCY, bool)
        barred[is_tagged & np.isin(barred, profile.OPEN_IF_TAGGED_FOR_EMERGENCY)] = ""
    if (count := np.count_nonzero(barred)) > 0:
        kinds = some_of(sorted(barred[barred != ""]), 8)
        notices.note(f"{count:,} ways are not for vehicles ({kinds}) and are not routed.", table.source)
    return np.asarray(barred == "")


def _other_lines(table: Table) -> Objects:
    """Name what each row is, if it is a river, a railway or the like and no road."""
    classes = table.find(*_CLASS_COLUMNS)
    other = table.parse(classes, lambda cell: min(_NO_ROADS & {*cell_values(cell)}, default=""))
    has_no_class = table.texts(classes) == ""
    for key in _KEYS_OF_OTHER_LINES:
        # Without OpenStreetMap's column for roads, one of these names may mean something else.
        if (column := table.find(key)) is not None:
            values = table.parse(column, folded)
            is_other = ~np.isin(values, ["", *NO]) if table.find("highway") else np.isin(values, list(_NO_ROADS))
            other[has_no_class & is_other & ((key != "route") | (values == "ferry"))] = key
    return other


def warn_of_unknown_access(table: Table, notices: Notices) -> None:
    for column in filter(None, map(table.find, profile.MODES[LORRY])):
        values = {value for cell in set(table.parse(column, lambda cell: tuple(cell_values(cell)))) for value in cell}
        if unknown := sorted(values - {*profile.ACCESS_LEVELS, "unknown", ""}):
            notices.warn(
                "{file}: column {column} has values that are not understood ({values}), so those roads are used only "
                "as a last resort. Write yes, destination or no.",
                file=table.source,
                column=column,
                values=some_of(unknown),
            )


def read_tags(table: Table, notices: Notices) -> Tags:
    """Read the tags that decide whether lines merge, on which node ids depend.

    `with_rules` adds the rules of access.
    """
    kinds = table.find(*_CLASS_COLUMNS)
    posted = table.parse(table.find("maxspeed", "maxspeed_kmh", "maxspeed_kph"), _posted_speed, np.float64)
    if miles := table.find("maxspeed_mph"):
        posted = np.fmin(posted, table.parse(miles, lambda cell: _posted_speed(cell, "mph"), np.float64))
    speed = np.where(np.isnan(posted), table.parse(kinds, _class_speed, np.float64), posted)
    if (count := int(np.isnan(speed).sum())) > 0:
        notices.note(
            f"{count:,} roads have no maxspeed and no known class, and get {DEFAULT_SPEED_KMH:g} km/h.", table.source
        )
    merged = _merged(table)
    ford = _flag(table, "ford") | _flag(table, "flood_prone")
    sunken = table.parse(table.find("layer"), lambda cell: any(v.startswith("-") for v in cell_values(cell)), bool)
    bridge = _span(
        table.parse(table.find("bridge"), lambda cell: not RAISED.isdisjoint(cell_values(cell)), bool), merged
    )
    tunnel = _span(_flag(table, "tunnel", _AT_GROUND_LEVEL), merged)
    bridge[ford | sunken | (tunnel != Span.NONE)] = Span.NONE
    return Tags(
        name=table.parse(
            table.find("name", "street", "road_name", "名称", "路名"),
            lambda c: " / ".join(sorted(filter(None, items(c)))),
        ),
        kind=table.parse(kinds, lambda cell: ";".join(sorted(set(cell_values(cell))))),
        speed_kmh=np.nan_to_num(speed, nan=DEFAULT_SPEED_KMH),
        bridge=bridge,
        tunnel=tunnel,
        ford=ford,
        osmid=table.parse(table.find(*_WAY_COLUMNS), lambda cell: ";".join(cell_values(cell))),
        ref=np.full(len(table), "", object),
        destination=np.full(len(table), "", object),
        roundabout=np.zeros(len(table), bool),
        rough=np.zeros(len(table), bool),
        access=np.full(len(table), PUBLIC, np.int8),
        access_back=np.full(len(table), PUBLIC, np.int8),
        limits=np.full((len(table), 3), np.inf, np.float32),
        through_limits=np.full((len(table), 3), np.inf, np.float32),
        lanes=np.full((len(table), 2), LANES_NOT_GIVEN, np.int8),
    )


def with_rules(tags: Tags, table: Table, direction: Ints | None) -> tuple[Tags, Ints]:
    """Add the profile's rules of access to the tags, and return the directions that are then open to some vehicle.

    Without `direction` it is not known, or not wanted, which way the rows run; a road is then open if either way is.
    """
    along = np.full(len(table), TWO_WAY) if direction is None else direction
    columns = {key: column for key in profile.WAY_KEYS if (column := table.find(key, *_ALSO_CALLED.get(key, ())))}
    cells = [table.parse(column, lambda cell: ";".join(cell_values(cell))).tolist() for column in columns.values()]
    kinds: dict[tuple[Any, ...], int] = {}
    kind = np.array([kinds.setdefault(row, len(kinds)) for row in zip(along.tolist(), *cells, strict=True)], np.int64)
    rules = [profile.way_rules({k: v for k, v in zip(columns, row, strict=True) if v}, runs) for runs, *row in kinds]
    forward, backward, top_speed, rough, roundabout, limits, through_limits = (
        np.array(each)[kind] for each in zip(*rules, strict=True)
    )
    if direction is None:
        forward = backward = forward | backward
    tags = replace(
        tags.with_access(forward.astype(np.int8), backward.astype(np.int8)),
        speed_kmh=np.minimum(tags.speed_kmh, top_speed),
        ref=table.parse(table.find("ref"), _listed),
        destination=table.parse(table.find("destination", "destination:ref"), _listed),
        roundabout=roundabout,
        rough=rough,
        limits=limits.astype(np.float32),
        through_limits=through_limits.astype(np.float32),
    )
    open_ways = np.sign(forward) - np.sign(backward)
    return tags, np.where(forward | backward, open_ways, along).astype(np.int8)


def as_columns(tags: Tags, access: Ints) -> dict[str, Objects]:
    """Return the columns from which `with_rules` reads the same rules back; None where there is nothing to say."""
    words = np.array(["no", "private", "yes"], object)
    car, lorry = level_for(CAR, access), level_for(LORRY, access)
    columns = {
        "ref": tags.ref,
        "destination": tags.destination,
        "junction": np.where(tags.roundabout, "roundabout", ""),
        "access": np.where(car < FREE, words[car], ""),
        "hgv": np.where(lorry != car, words[lorry], ""),
        "emergency": np.where(level_for(EMERGENCY, access) > car, "yes", ""),
        "4wd_only": np.where(tags.rough, "yes", ""),
    }
    is_limited = np.isfinite(tags.through_limits).any(axis=1)
    columns["access:conditional"] = np.full(len(access), "", object)
    columns["access:conditional"][is_limited] = list(map(as_condition, tags.through_limits[is_limited].tolist()))
    limits = tags.limits.astype(np.float64).round(3).T
    columns |= {
        key: np.where(most < np.inf, most.astype(object), "") for key, most in zip(LIMIT_KEYS, limits, strict=True)
    }
    return {name: np.where(cells == "", np.array(None), cells) for name, cells in columns.items()}


def _listed(cell: Any) -> str:
    return "; ".join(dict.fromkeys(part.strip() for item in items(cell) for part in item.split(";") if part.strip()))


def importance(tags: Tags) -> Ints:
    """Return 2 for a main road, 1 for a through road or one with no class, and 0 for the rest."""
    return mapped(tags.kind, lambda kind: _IMPORTANCE.get(kind.split(";")[0].removesuffix("_link"), 0), np.int8)


def untagged(count: int) -> Tags:
    return read_tags(Table("", {}, np.arange(count)), Notices())


def read_directions(table: Table) -> Ints | None:
    """Return each row's direction by its `oneway` column, if there is one."""
    if (column := table.find("oneway")) is None:
        return None
    written = table.parse(column, lambda cell: ";".join(cell_values(cell)))
    present, meanings = set(written.tolist()), _DIRECTIONS
    if "b" in present or table.find("fclass"):
        meanings = _DIRECTIONS | {"f": FORWARD, "t": BACKWARD}  # Geofabrik's extracts
    elif present & {"t", "f"} or ("n" in present and present & {"ft", "tf"}):
        problem = f"the letters in column {column!r} mean different things to different programs. Write yes, no or -1."
        table.refuse(np.isin(written, ["t", "f", "n"]), problem)

    def direction(cell: Any) -> int:
        found = {meanings.get(value or "no") for value in cell_values(cell)} - {TWO_WAY}
        if None in found or len(found) > 1:
            raise ValueError("is not a direction such as yes, no or -1")
        return found.pop() or TWO_WAY if found else TWO_WAY

    circular = table.parse(table.find("junction"), lambda cell: folded(cell) in ("roundabout", "circular"), bool)
    return np.where(circular & (written == ""), FORWARD, table.parse(column, direction, np.int64))


def missing_data(table: Table, *, directions: bool) -> list[str]:
    """Return what follows from each kind of column that a layer lacks."""
    lacks = {
        ("oneway",): say("directions, so a route may go the wrong way up a one-way street"),
        _CLASS_COLUMNS: say("road classes, so a route may use a footpath, and its time is a guess"),
        ("bridge",): say("bridges, so a bridge over deep water counts as flooded"),
    }
    return [follows for columns, follows in list(lacks.items())[0 if directions else 1 :] if not table.find(*columns)]


def read_levels(table: Table, tags: Tags) -> Ints:
    """Return each row's layer, or without one, 1 for a bridge and -1 for a tunnel."""

    def number(cell: Any) -> int:
        return int(text) if re.fullmatch(r"[-+]?\d", text := as_id(cell)) else 0

    layer = table.parse(table.find("layer", "z_level", "level"), number, np.int64)
    return np.where(layer != 0, layer, (tags.bridge != Span.NONE).astype(np.int64) - (tags.tunnel != Span.NONE))


def _flag(table: Table, name: str, negatives: frozenset[str] = NO) -> Flags:
    return table.parse(table.find(name), lambda cell: bool({*cell_values(cell)} - negatives - {""}), bool)


def _merged(table: Table) -> Flags:
    """Mark the rows that were made of several ways, unless the file says that bridges and tunnels were kept apart."""
    merged = np.zeros(len(table), bool)
    if table.find("bridge", "tunnel"):
        for name in (
            *_WAY_COLUMNS,
            *_CLASS_COLUMNS,
            "name",
            "lanes",
            "maxspeed",
            "reversed",
            "bridge",
            "tunnel",
        ):
            split = cell_values if name in (*_WAY_COLUMNS, "bridge", "tunnel") else items
            merged |= table.parse(table.find(name), lambda cell, split=split: len(split(cell)) > 1, bool)  # type: ignore[misc]
    if vouched := table.find("exact_spans"):
        merged |= table.parse(vouched, lambda cell: folded(cell) in NO, bool)
        merged &= ~table.parse(vouched, lambda cell: folded(cell) in YES, bool)
    return merged


def _span(tagged: Flags, merged: Flags) -> Ints:
    return np.where(tagged, np.where(merged, Span.SOMEWHERE, Span.WHOLE), Span.NONE).astype(np.int8)


def _posted_speed(cell: Any, unit: str = "") -> float:
    speeds = []
    for value in cell_values(cell):
        if found := re.fullmatch(r"(\d{1,3}(?:[.,]\d+)?)\s*(mph|km/?h|kph)?", value):
            speeds.append(float(found[1].replace(",", ".")) * (1.609344 if (found[2] or unit) == "mph" else 1))
    return min((speed for speed in speeds if 1 <= speed <= 300), default=np.nan)


def _class_speed(cell: Any) -> float:
    kinds = (value.split("_grade")[0] for value in cell_values(cell))
    return min((CLASS_SPEED_KMH[kind] for kind in kinds if kind in CLASS_SPEED_KMH), default=np.nan)
