"""Units of length and of speed, as files spell them."""

import re

from floodroute.reading.values.cells import folded

METRES_IN = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_SPELLINGS = {
    "m": "m meter meters metre metres 米 公尺 メートル м",
    "cm": "cm centimeter centimeters centimetre centimetres 厘米 公分 センチ см",
    "mm": "mm millimeter millimeters millimetre millimetres 毫米 ミリ мм",
    "ft": "ft foot feet ' ′ ’",
    "in": 'in inch inches " ′′ ”',
}
UNIT_NAMES = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
# GDAL, PROJ and ESRI name the survey foot in many ways. It is longer by two parts in a million.
_FOOT = re.compile(
    r"(us|survey|international|intl|int|[ _.()-])*(f[oe]{2}t|ft)(us|survey|international|intl|[ _.()-])*"
)


def length_unit(text: str) -> str | None:
    """Return the unit of length that a text names, as a key of METRES_IN."""
    return UNIT_NAMES.get(folded(text)) or ("ft" if _FOOT.fullmatch(folded(text)) else None)


def metres_a_second(text: str) -> float | None:
    """Return the metres a second in one of this unit of speed."""
    text = folded(text).strip("()[]")
    if found := re.fullmatch(
        r"(.+?) ?(?:(?:/|per) ?s(?:ec(?:ond)?)?|[.*]? ?s(?:ec(?:ond)?)? ?(?:\^|\*\*)?[-−]1)", text
    ):
        return METRES_IN.get(length_unit(found[1]) or "")
    return {"fps": 0.3048, "mps": 1.0, "km/h": 1 / 3.6, "mph": 0.44704}.get(text) or (
        1852 / 3600 if re.fullmatch(r"kn(ots?)?|kts?", text) else None
    )
