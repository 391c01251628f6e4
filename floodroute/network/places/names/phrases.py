"""Splits the ways in which people name a junction or a stretch. Each function yields every reading of a text.

A street's own name may hold "and" or "to", so only the network can say which reading is meant.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from floodroute.reading.values.cells import folded

_JUNCTION_BEFORE = re.compile(
    r"(at |near |on )?(the )?(corner|junction|intersection|crossing|cnr|jct|esquina|cruce|cruzamento|carrefour|"
    r"angle|hoek|"
    r"kruising|(per)?simpang(an)?|perempatan|pertigaan)\.?( of| de| da| do| entre| van)? "
)
_JUNCTION_AFTER = re.compile(
    r"( (junction|intersection|corner|crossroads)|(交叉|十字|丁字)?路?口处?|交[叉汇界会]口?处?|交差点|"
    r"立交桥?下?|下穿道?)"
    r"([东南西北]{1,2}[角侧]?|附近|周边|一带)?$"
)
_MEETS = re.compile(r"\s*[&/@+×、,]\s*|\s(and|at|with|x|-|y|con|e|com|et|en|dan|dengan)\s|[与和及跟と-]")
_ENDS_A_NAME = re.compile(r"(?<=[路街道巷桥线])(?=\w)")
_DISTRICTS = re.compile(r"^(\w{1,8}?[省市区县]){1,4}")
_BEGINS = re.compile(
    r"\s*[,:]?\s(from|between|desde|entre|de|depuis|dari|antara|tussen|van)\s|\s*[(:从自]\s*|(?<=[路街道巷线])\s*(?=\w)"
)
_UNTIL = re.compile(r"\s(to|and|until|hasta|y|até|e|a|à|et|sampai|hingga|ke|dan|tot|en)\s|\s*[至到~&-]+\s*")
_STRETCH_AFTER = re.compile(r"(之间)?(路?段|区间)?\)?(路?段)?$")
_BEARINGS = {
    word: degrees
    for degrees, words in enumerate(
        (
            "north 北",
            "northeast 东北",
            "east 东",
            "southeast 东南",
            "south 南",
            "southwest 西南",
            "west 西",
            "northwest 西北",
        )
    )
    for word in words.split()
}
_OFFSETS = (
    re.compile(r"(?P<metres>\d+) ?m(etres|eters)? (?P<way>[a-z]+) of (?P<rest>.+)"),
    re.compile(
        r"(?P<rest>.+?)[向往以]?(?P<way>[东西]?[南北]|[东西])(?:侧|方向)?约?(?P<metres>\d+) ?(米|m)(处|左右|附近)?"
    ),
)


class Offset(NamedTuple):
    """Says how far from a junction a place lies, and in which direction of the compass."""

    junction: str
    metres: float
    degrees: float


def junction_readings(text: str) -> Iterator[tuple[str, str]]:
    for whole in _without_districts(folded(text)):
        begun = whole[found.end() :] if (found := _JUNCTION_BEFORE.match(whole)) else whole
        # In 人民路口, the 路 belongs to the street's name.
        bare = [
            begun,
            *([begun[: found.start()], begun[: found.start() + 1]] if (found := _JUNCTION_AFTER.search(begun)) else []),
        ]
        for each in dict.fromkeys([whole, *bare]):
            yield from _splits(each, _MEETS)
            yield from _splits(each, _ENDS_A_NAME)


def stretch_readings(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield a street, and the two streets between which it is meant."""
    for whole in _without_districts(folded(text)):
        for street, rest in _splits(whole, _BEGINS):
            for start, end in _splits(_STRETCH_AFTER.sub("", rest, count=1), _UNTIL):
                yield street, start, end


def offset_in(text: str) -> Offset | None:
    for pattern in _OFFSETS:
        if (found := pattern.fullmatch(folded(text))) and found["way"] in _BEARINGS:
            return Offset(found["rest"], float(found["metres"]), 45.0 * _BEARINGS[found["way"]])
    return None


def _without_districts(text: str) -> list[str]:
    """Return a text, and what follows each Chinese city or district at its start."""
    found = _DISTRICTS.match(text)
    return [text, *(text[each.end() :] for each in re.finditer("[省市区县]", found[0] if found else ""))]


def _splits(text: str, separator: re.Pattern[str]) -> Iterator[tuple[str, str]]:
    for found in separator.finditer(text):
        if (before := text[: found.start()].strip()) and (after := text[found.end() :].strip()):
            yield before, after
