"""What units measure, and the unit that a header names."""

import re
from collections.abc import Collection
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.rates import rate_in, without_rate
from floodroute.reading.values.cells import folded


class Dimension(Enum):
    """Says what a unit measures."""

    MASS = "mass"
    VOLUME = "volume"
    PIECES = "pieces"
    PEOPLE = "people"
    HOUSEHOLDS = "households"
    LENGTH = "length"
    AREA = "area"
    TIME = "time"
    SPEED = "speed"
    SHARE = "share"
    MONEY = "money"
    OTHER = "other"  # flows, densities, power and all else that no role is measured in


class Unit(NamedTuple):
    """Holds a unit as it was written. `size` is in kg, litres, people, metres, square metres, seconds or m/s."""

    text: str
    dimension: Dimension
    size: float


class HeaderUnit(NamedTuple):
    """Holds a header's unit and its other words. A letter that ends a header may be no unit, and is not `sure`."""

    unit: Unit
    rest: str
    is_sure: bool


_SIZES: dict[Dimension, dict[float, str]] = {
    Dimension.MASS: {
        0.001: "g gram grams",
        0.45359237: "lb lbs pound pounds",
        1: "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes 公斤 千克 кг",
        1000: "t mt ton tons tonne tonnes tonnen tonelada toneladas metrictons 吨 噸 トン т",
    },
    Dimension.VOLUME: {
        0.001: "ml",
        1: "l ltr litre litres liter liters litro litros 升 リットル л",
        3.785411784: "gal gallon gallons",
        28.316846592: "ft3 cuft cubicfeet",
        1000: "m3 cbm cubicmetres cubicmeters 立方米 立方",
    },
    Dimension.PIECES: {
        1: "pc pcs piece pieces units box boxes caja cajas caixa caixas dus pallet pallets kit kits bag bags sack "
        "sacks bottle bottles pack packs meal meals carton cartons crate crates parcels stuks stuck 件 个 個 箱 袋 瓶",
    },
    Dimension.PEOPLE: {
        1: "people person persons pers pax individuals seat seats places beds passengers personas pessoas personnes "
        "personen plazas lugares orang jiwa 人 名 座 명",
        1000: "千人",
        10_000: "万人",
    },
    Dimension.HOUSEHOLDS: {
        1: "household households hh hhs family families familia familias famille familles hogares domicilios menages "
        "haushalte familien huishoudens gezinnen kk keluarga 户 戸 戶 世帯 家庭 가구",
    },
    Dimension.LENGTH: {
        0.001: "mm millimetres millimeters 毫米 мм",
        0.01: "cm centimetres centimeters 厘米 公分 см",
        0.1: "dm decimetres decimeters 分米",
        0.0254: "in inch inches",
        0.3048: "ft foot feet",
        0.9144: "yd yard yards",
        1: "m metre metres meter meters metros 米 公尺 メートル м",
        1000: "km kilometre kilometres kilometer kilometers 公里 千米 км",
        1609.344: "mi mile miles",
    },
    Dimension.AREA: {
        0.09290304: "ft2 sqft sqfeet squarefeet squarefoot",
        1: "m2 sqm qm squaremetres squaremeters squaremetre squaremeter metroscuadrados 平方米 平米 平方公尺 м2",
        666.67: "亩",
        4046.86: "acre acres",
        10_000: "ha hectare hectares 公顷",
        1e6: "km2 sqkm 平方公里",
    },
    Dimension.TIME: {
        1: "s sec secs seconds 秒",
        60: "min mins minute minutes minutos minuten menit 分钟",
        3600: "h hr hrs hour hours horas heures stunden uur jam 小时",
        86_400: "days dias jours tage dagen 天",
        604_800: "weeks",
        2_629_800: "months",
        31_557_600: "years",
    },
    Dimension.SPEED: {1 / 3.6: "kmh kph kmperh", 0.44704: "mph", 1852 / 3600: "kn kt kts knot knots", 1: "mps"},
    Dimension.SHARE: {0.01: "percent percentage pct perc porcentaje persen"},
    Dimension.MONEY: {1: "usd eur gbp cny rmb jpy idr inr php brl dollars euro euros yuan 元 万元 円"},
    Dimension.OTHER: {
        1: "kw kwh kva mw hp cc rpm psi kpa hpa volts degc degf celsius cfs cms cumecs m3s lps mpg kcal gb mb",
    },
}
_UNITS = {
    word: (dimension, float(size))
    for dimension, sizes in _SIZES.items()
    for size, words in sizes.items()
    for word in words.split()
}
_SIGNS = {"%": " percent ", "$": " usd ", "€": " eur ", "£": " gbp ", "¥": " cny ", "°c": " degc ", "°f": " degf "}
_MAY_BE_WORDS = {"in", "min", "mt", "ml", "mi", "kt", "pc", "cc", "hp", "jam", "units", "名", "座", "天"}
_LEADS_IN = re.compile(r"^(?:in|en|em|dalam|unit|units|no of|number of) (?=\S)|^(?:单位|単位) ?")
_IN_THOUSANDS = re.compile(r"(?<![a-z\d])([x×*] ?1[,. ]?000|(in[ _])?thousands?([ _]of)?|'?000s?)(?![a-z\d])", re.I)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")


def unit_called(text: str) -> Unit | None:
    """Return the unit that a whole text names. One unit per another is a speed, or else of no use to any role."""
    above, *below = re.split(r"/|\bper\b", _spelt_out(text), maxsplit=1)
    upper = _UNITS.get(_key(above))
    if not below:
        return None if upper is None else Unit(text.strip(), *upper)
    lower = _UNITS.get(_key(below[0]))
    if lower is None or (upper is None and above.strip()):
        return None
    if upper and (upper[0], lower[0]) == (Dimension.LENGTH, Dimension.TIME):
        return Unit(text.strip(), Dimension.SPEED, upper[1] / lower[1])
    return Unit(text.strip(), Dimension.OTHER, 1.0)


@lru_cache(4096)
def unit_of_header(header: str) -> HeaderUnit | None:
    """Find a unit in a header's brackets, at its end or at its start. A header that is only a unit has none."""
    text = folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    found = _in_brackets(text) or _at_an_end(text)
    return found if found and plain_words(found.rest) else None


def with_unit(header: str, unit: str) -> str:
    """Put a unit in place of any that a header names. What it says of a rate stays."""
    plain = without_rate(header)
    found = unit_of_header(plain)
    if found is None or not found.is_sure:
        return f"{header} ({unit})"
    rate = rate_in(header)
    return f"{found.rest.strip()} ({unit}) {'per day' if rate.is_daily else rate.other}".strip()


def without_thousands(header: str) -> tuple[str, float]:
    """Return a header without a mark such as (x1000) or "in thousands", and how many a 1 under it stands for."""
    rest, count = _IN_THOUSANDS.subn(" ", header)
    return (rest, 1000.0) if count else (header, 1.0)


def unit_among(header: str, dimensions: Collection[Dimension]) -> Unit | None:
    """Find a unit of one of these dimensions in a header, even between its other words."""
    found = unit_of_header(header)
    words = (word for word in reversed(plain_words(header).split()) if _is_sure(word))
    units = [found.unit if found else None, *map(unit_called, words)]
    return next((unit for unit in units if unit and unit.dimension in dimensions), None)


def _in_brackets(text: str) -> HeaderUnit | None:
    for bracket in _BRACKETS.finditer(text):
        words = _LEADS_IN.sub("", bracket[1].replace(":", " ").strip()).split()
        for count in range(len(words), 0, -1):  # a datum may follow the unit
            unit = unit_called(" ".join(words[:count]))
            if unit:
                rest = " ".join([text[: bracket.start()], *words[count:], text[bracket.end() :]])
                return HeaderUnit(unit, rest, is_sure=True)
    return None


def _at_an_end(text: str) -> HeaderUnit | None:
    words = re.findall(r"[^\W_]+(?:/[^\W_]+)?", _spelt_out(text))
    if not words:
        return None
    endings = [(words[-count:], words[:-count]) for count in (3, 2, 1) if count < len(words)]
    last = words[-1]
    if not last.isascii():  # Chinese and Japanese have no spaces
        endings += [([last[at:]], [*words[:-1], last[:at]]) for at in range(1, len(last)) if last[at] > "\u2e7f"]
    for own, rest in endings:
        unit = unit_called(" ".join(own))
        if unit:
            return HeaderUnit(unit, re.sub(r" (in|en|em|dalam)$", "", " ".join(rest)), _is_sure(unit.text))
    unit = unit_called(words[0])
    return HeaderUnit(unit, " ".join(words[1:]), is_sure=True) if unit and _is_sure(unit.text) else None


def _is_sure(word: str) -> bool:
    return word not in _MAY_BE_WORDS and (len(word) > 1 or not word.isascii())


def _spelt_out(text: str) -> str:
    text = folded(text)
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    return text


def _key(text: str) -> str:
    return plain_words(text).replace(" ", "")
