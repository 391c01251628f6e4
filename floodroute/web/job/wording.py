"""Words messages for the set-up page, which has some of the options as settings of its own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from floodroute.job_folder.incoming import COPIES
from floodroute.job_folder.uses import SETTINGS
from floodroute.messages.message import ADVICE, Wording, say
from floodroute.output.language import on_a_page

_PASS = re.compile(r"\b[Pp]ass(?= {)")
_OPTION = re.compile(r"{option\.(\w+)")
_FOLDER_OF_A_COPY = re.compile(rf"(?<![\w/\\]){COPIES}[/\\](\d+[/\\])?")
_ROLE_AND_HEADER = re.compile(r":(?P<role>\w+)=(?P<header>.*)")
_ON_THE_PAGE = {"ground": say("Terrain"), "velocity": say("Current"), "nodes": say("Junctions of the roads")}
SETTING_LABELS = {
    "network_crs": say("Coordinate system"),
    "flood_crs": say("Coordinate system"),
    "close_crs": say("Coordinate system"),
    "sites_crs": say("Coordinate system"),
    "network_layer": say("Layer"),
    "flood_layer": say("Layer"),
    "two_way": say("All roads are two-way"),
    "depth_unit": say("Unit"),
    "nodata": say("Empty cells are"),
    "depth": say("Depth where none is given (m)"),
    "radius": say("Reach of a report (m)"),
    "depth_classes": say("Metres for each class"),
    "depth_column": say("Column of depths"),
    "flood_times": say("Times"),
    "spread": say("Estimate the water from the terrain"),
    "encoding": say("Encoding"),
}


@dataclass(frozen=True)
class _SetUpWording(Wording):
    """Keeps the advice that can be followed on the page, and calls each copy by its name alone."""

    def __call__(self, text: str) -> str:
        return _FOLDER_OF_A_COPY.sub("", super().__call__(text))

    def fill(self, template: str, values: Mapping[str, str]) -> str:
        return super().fill(
            _PASS.sub("choose", ADVICE.sub(_if_it_can_be_followed, template)).replace(". choose", ". Choose"), values
        )


def _if_it_can_be_followed(advice: re.Match[str]) -> str:
    options = _OPTION.findall(advice[1])
    return advice[1] if options and all(key in SETTINGS or key in _ON_THE_PAGE for key in options) else ""


@cache
def for_the_set_up(lang: str) -> Wording:
    plain = on_a_page(lang)

    def name_option(key: str, value: str) -> str:
        if key == "column" and (found := _ROLE_AND_HEADER.search(value)):
            header = found["header"] if found["header"] != "HEADER" else plain(say("its header"))
            return plain(say("“{role}” under {header}", role=found["role"].replace("_", " "), header=header))
        if key == "where":
            return f"“{plain(say('Filter'))}”"
        if key == "column":
            return plain(say("your choice"))
        label = SETTING_LABELS.get(key) or _ON_THE_PAGE.get(key)
        if label is None:
            return plain.name_option(key, value)
        return f"“{plain(label)}” {re.sub(r'^FILE:?|^[^:]*[.][a-z]+:', '', value)}".strip()

    return _SetUpWording(
        lang, plain.translations, name_option, plural=plain.plural, thousands_separator=plain.thousands_separator
    )
