"""Reads the limits of height, width and weight. Of all that may bind a vehicle, at any hour, the least counts."""

import re
from collections.abc import Iterator
from math import inf

from floodroute.network.tagging.permissions import LORRY_OVER_T
from floodroute.network.tagging.tag_values import HEADINGS, Tagged, clauses_of, values_of

Limits = tuple[float, float, float]  # height and width in metres, weight in tonnes
HEIGHT, WIDTH, WEIGHT = range(3)
LIMIT_KEYS = ("maxheight", "maxwidth", "maxweight")
FITS_A_CAR: Limits = (2.0, 2.0, LORRY_OVER_T)  # what a limit counts as if it cannot be read

_LEAST_AXLES = 2
_MEASURES = {
    **dict.fromkeys(("maxheight", "maxheight:physical"), HEIGHT),
    **dict.fromkeys(("maxwidth", "maxwidth:physical"), WIDTH),
    **dict.fromkeys(("maxweight", "maxweightrating", "maxgcweight", "maxaxleload"), WEIGHT),
}
_VEHICLES = ("", ":hgv", ":goods", ":motorcar", ":motor_vehicle", ":vehicle")
_MEASURE_OF = {
    base + vehicle + heading: measure
    for base, measure in _MEASURES.items()
    for vehicle in _VEHICLES
    for heading in HEADINGS
}
SIZE_KEYS = ("width", *(key + form for key in _MEASURE_OF for form in ("", ":conditional")))
_UNITS = {
    "m meter meters metre metres t tonne tonnes": 1.0,
    "cm centimeters": 0.01,
    "km kilometers": 1000.0,
    "ft feet": 0.3048,
    "in inches": 0.0254,
    "yd": 0.9144,
    "kg kilograms": 0.001,
    "lb lbs pounds": 0.00045359237,
    "st ton tons": 0.90718474,  # of the tons that may be meant, the short one is the least
    "lt": 1.0160469,
}
_SIZE_OF = {"": 1.0} | {word: size for words, size in _UNITS.items() for word in words.split()}
_NO_LIMIT = ("", "none", "no", "default", "unsigned", "no_sign", "no_indications", "unknown", "unlimited")
_OVER_A_SIZE = re.compile(r"(?:max)?(height|width|weight)(?:rating)? ?>=? ?(.+)")


def limits_of(tags: Tagged, access_keys: tuple[str, ...]) -> Limits:
    """Return a way's or a node's limits. One may also be written under `access_keys`, as in "no @ (weight>7.5)"."""
    found = [inf, min((measure_of(value) or inf for value in values_of(tags, "width")), default=inf), inf]
    for measure, text, times in _stated(tags, access_keys):
        limit = measure_of(text)
        found[measure] = min(found[measure], FITS_A_CAR[measure] if limit is None else times * limit)
    return found[HEIGHT], found[WIDTH], found[WEIGHT]


def is_a_size_limit(value: str, condition: str) -> bool:
    """Tell whether a conditional access only keeps out vehicles over some size."""
    return value == "no" and (found := _OVER_A_SIZE.fullmatch(condition)) is not None and bool(measure_of(found[2]))


def measure_of(text: str) -> float | None:
    """Read a limit in metres or tonnes. It is infinite for words such as none, and None if it is not understood."""
    if text in _NO_LIMIT or text == "below_default":
        return inf if text in _NO_LIMIT else 3.0
    if found := re.fullmatch(r"""(\d+(?:\.\d+)?) ?(?:'|ft|feet)[ -]?(?:(\d+(?:\.\d+)?) ?(?:"|''|in)?)?""", text):
        return 0.3048 * float(found[1]) + 0.0254 * float(found[2] or 0)
    found = re.fullmatch(r"(-?\d+(?:[.,]\d+)?) ?([a-z]*)\.?", re.sub(r"(?<=\d),(?=\d{3}\b)", "", text))
    if not found or found[2] not in _SIZE_OF:
        return None
    return max(float(found[1].replace(",", ".")), 0) * _SIZE_OF[found[2]] or inf


def _stated(tags: Tagged, access_keys: tuple[str, ...]) -> Iterator[tuple[int, str, int]]:
    """Yield which measure each limit is of, its text, and what that must be multiplied by."""
    for key in dict.fromkeys(key.removesuffix(":conditional") for key in tags):
        if key in _MEASURE_OF:
            texts = [*values_of(tags, key), *(value for value, _ in clauses_of(tags, key))]
            yield from ((_MEASURE_OF[key], text, _LEAST_AXLES if "axle" in key else 1) for text in texts)
        elif key in access_keys:
            for value, condition in clauses_of(tags, key):
                if is_a_size_limit(value, condition) and (found := _OVER_A_SIZE.fullmatch(condition)):
                    yield LIMIT_KEYS.index(f"max{found[1]}"), found[2], 1
