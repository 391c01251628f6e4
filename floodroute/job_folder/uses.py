"""What a file or a sheet can be used for, where the scenario file says so, and which settings go with that."""

from typing import NamedTuple


class Use(NamedTuple):
    """Describes a use.

    table, key: Where the scenario file names its files. The top of the file is the table "".
    kind: What `worksheet` calls the list, or "" if it is none.
    option: The input as which `--check` tells it back.
    """

    table: str
    key: str
    kind: str
    option: str
    takes_several: bool = False


LISTS = ("supply", "demand", "fleet", "shelters", "people", "rescues", "exits", "facilities")
USES = {
    "roads": Use("network", "file", "", "network"),
    "nodes": Use("network", "nodes", "", "network"),
    "water": Use("floods", "files", "water", "flood", takes_several=True),
    "worse": Use("floods", "worse", "", "flood", takes_several=True),
    "terrain": Use("floods", "ground", "", "flood"),
    "current": Use("floods", "velocity", "", "flood"),
    "closures": Use("", "close", "closures", "close", takes_several=True),
    **{name: Use("lists", name, name, name, takes_several=True) for name in LISTS},
}
OF_THE_WATER = tuple(name for name, use in USES.items() if use.table == "floods")


class Setting(NamedTuple):
    """Describes a key that the page can set. `form` is text, number or switch, unless there are `choices`."""

    table: str
    key: str
    form: str = "text"
    choices: tuple[str, ...] = ()
    is_per_file: bool = True


_UNITS = ("m", "cm", "mm", "ft", "in")
# By the names with which messages refer to the options.
SETTINGS = {
    "network_crs": Setting("network", "crs", is_per_file=False),
    "network_layer": Setting("network", "layer", is_per_file=False),
    "two_way": Setting("network", "two_way", "switch", is_per_file=False),
    "depth_unit": Setting("floods", "depth_unit", choices=_UNITS),
    "nodata": Setting("floods", "nodata", choices=("dry", "unknown")),
    "depth": Setting("floods", "depth", "number"),
    "radius": Setting("floods", "radius", "number"),
    "depth_classes": Setting("floods", "depth_classes"),
    "depth_column": Setting("floods", "depth_column"),
    "flood_crs": Setting("floods", "crs"),
    "flood_layer": Setting("floods", "layer"),
    "flood_times": Setting("floods", "times"),
    "spread": Setting("floods", "spread", "switch", is_per_file=False),
    "close_crs": Setting("", "close_crs"),
    "sites_crs": Setting("lists", "crs"),
    "encoding": Setting("", "encoding"),
}
_OF_A_FLOOD = (
    "depth_unit", "nodata", "depth", "radius", "depth_classes", "depth_column", "flood_crs", "flood_layer",
    "flood_times", "encoding",
)  # fmt: skip
_SETTINGS_OF = {
    "roads": ("network_crs", "network_layer", "two_way", "encoding"),
    "nodes": ("encoding",),
    "water": _OF_A_FLOOD,
    "worse": _OF_A_FLOOD,
    "terrain": ("spread", "depth_unit", "flood_crs", "flood_layer"),
    "current": ("flood_crs", "flood_layer"),
    "closures": ("close_crs", "encoding"),
    "fleet": ("encoding",),
}


def settings_of(use: str) -> tuple[str, ...]:
    return _SETTINGS_OF.get(use, ("sites_crs", "encoding"))
