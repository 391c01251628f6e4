"""Depths as people write them, their units, and whether they can be believed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from floodroute.arrays import Floats
from floodroute.errors import InputError, require_choice
from floodroute.notices import Notices, some_of
from floodroute.reading.cells import NumberStyle, as_id, folded
from floodroute.reading.table import header_words

METRES_IN = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_SPELLINGS = {
    "m": "m meter meters metre metres 米 公尺 メートル м",
    "cm": "cm centimeter centimeters centimetre centimetres 厘米 公分 センチ см",
    "mm": "mm millimeter millimeters millimetre millimetres 毫米 ミリ мм",
    "ft": "ft foot feet ' ′ ’",
    "in": 'in inch inches " ′′ ”',
}
UNIT_NAMES = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_UNIT = "|".join(sorted(map(re.escape, UNIT_NAMES), key=len, reverse=True))
_NUMBER = r"\d(?:[\d.,]|[ '’](?=\d{3}))*(?:e[+-]?\d+)?|[.,]\d+"
_AMOUNT = rf"({_NUMBER}) ?({_UNIT})?\.?"
_FORMS = {
    "exact": rf"(?:[~≈约約+]|about|approx\.?|ca\.?)? ?{_AMOUNT}(?: ?(?:左右|程度|deep))?",
    "below": rf"(?:<=?|≤|under|below|up to|less than|小于|不足) ?{_AMOUNT}|{_AMOUNT} ?(?:未満|以下|以内|or less)",
    "above": rf"(?:>=?|≥|over|above|more than|at least|大于|超过) ?{_AMOUNT}|{_AMOUNT} ?(?:\+|以上|or more|[-~〜])",
    "range": rf"{_AMOUNT} ?(?:[-~〜至到]|to|以上~?) ?{_AMOUNT}(?:未満|以下)?",
    "sum": rf"({_NUMBER}) ?(ft|feet|foot|'|′) ?({_NUMBER}) ?(in|inch|inches|\"|′′)?",
}
_DRY_WORDS = ("dry", "no water", "无积水", "浸水なし")
TYPICAL_LIMIT_M, EXTREME_LIMIT_M, SHALLOWEST_LIMIT_M = 10.0, 30.0, 3.0
Depth = tuple[float, bool]  # metres, and whether that is only a lower bound


@dataclass(frozen=True)
class DepthOptions:
    """What the user said about a flood's depths."""

    column: str | None = None
    unit: str | None = None
    classes: Mapping[str, Depth] | None = None
    depth_m: float | None = None
    radius_m: float | None = None

    def __post_init__(self) -> None:
        if self.unit is not None:
            require_choice("depth unit", self.unit, METRES_IN)
        for flag, value in (("--depth", self.depth_m), ("--radius", self.radius_m)):
            if value is not None and not 0 < value <= 100_000:
                raise InputError(f"{flag} must be a number of metres above 0, not {value}.")

    def unit_for(self, source: str, stated: str | None, notices: Notices) -> str:
        """The flag's unit, else the one that the file states, else metres, which is said."""
        if self.unit and stated and self.unit != stated:
            notices.warn(
                "{file} says that its depths are in {stated}, but --depth-unit says {unit}, and was obeyed.",
                file=source,
                stated=stated,
                unit=self.unit,
            )
        if not self.unit and not stated:
            notices.warn(
                "{file} names no unit, so its depths were read as metres. If they are not, pass --depth-unit.",
                file=source,
            )
        return self.unit or stated or "m"

    def depth_of_class(self, code: object) -> Depth:
        """Raises ValueError for a code that was not given. Code 0 is dry unless it was."""
        key = folded(as_id(code))
        if self.classes is None or (key not in self.classes and key != "0"):
            raise ValueError("is not among the codes of --depth-classes")
        return self.classes.get(key, (0.0, False))


def rounded(metres: Floats) -> Floats:
    """To a micrometre, so that a float32's 0.76 or 76 × 0.01 does not slip under a limit of 0.76."""
    return np.round(metres, 6)


def parse_depth(cell: object, unit: str, style: NumberStyle) -> tuple[float, bool, bool]:
    """Metres (NaN if unreadable), whether that is only a lower bound, and whether the cell named its unit.

    A range gives its upper bound. Raises ValueError for a number that can be read in two ways.
    """
    text = " ".join(folded(cell).split())
    if text in _DRY_WORDS:
        return 0.0, False, True
    style = style if isinstance(cell, str) else NumberStyle(".")
    for form, pattern in _FORMS.items():
        if len(text) < 60 and (found := re.fullmatch(pattern, text)):
            groups = found.groups()
            amounts = [(n, UNIT_NAMES.get(u)) for n, u in zip(groups[::2], groups[1::2], strict=True) if n]
            named = next((u for _, u in reversed(amounts) if u), None)
            fallback = "in" if form == "sum" else named or unit
            metres = [
                style.number(n, small=(u or fallback) in ("m", "ft")) * METRES_IN[u or fallback] for n, u in amounts
            ]
            return sum(metres) if form == "sum" else max(metres), form == "above", named is not None
    return np.nan, False, False


def parse_classes(classes: str | Mapping[Any, Any] | None) -> dict[str, Depth] | None:
    """From a mapping, or from text such as 1=0.5,2=1.5,3=>1.5. Depths are metres unless they say otherwise."""
    if classes is None:
        return None
    pairs = [part.partition("=")[::2] for part in classes.split(",")] if isinstance(classes, str) else classes.items()
    parsed = {}
    for code, depth in pairs:
        try:
            metres, bottomless, _ = parse_depth(depth, "m", NumberStyle("."))
        except ValueError:
            metres = np.nan
        if np.isnan(metres) or folded(as_id(code)) in parsed:
            raise InputError(f"--depth-classes: cannot use {code!r}. Give each code one depth, like 1=0.5,2=1.5,3=3.")
        parsed[folded(as_id(code))] = (metres, bottomless)
    return parsed


def unit_in_header(header: str) -> str | None:
    """The unit in depth_cm, Depth (ft), DEPTHCM or 积水深度(cm)."""
    words = header_words(header)
    for at, word in reversed(list(enumerate(words))):
        if word in UNIT_NAMES and (word != "in" or at == len(words) - 1):
            return UNIT_NAMES[word]
        if glued := re.fullmatch(rf".*(?:depth|深度?)({_UNIT})", word):
            return UNIT_NAMES[glued[1]]
    return None


def looks_like_classes(values: Floats, least_kinds: int = 2) -> bool:
    kinds = np.unique(values[values > 0])
    return len(kinds) >= least_kinds and bool((kinds == np.round(kinds)).all() and kinds.max() <= 9)


def refuse_class_codes(what: str, values: Floats) -> InputError:
    codes = some_of((f"{code:g}" for code in np.unique(values[values > 0])), 9)
    return InputError(
        f"{what} holds only {codes}, which look like class codes and not depths. Give each its depth, as in "
        "--depth-classes 1=0.5,2=1.5,3=3; or if they are depths, pass --depth-unit."
    )


def check_plausible(what: str, metres: Floats, unit: str) -> None:
    """Refuse depths that are more likely another unit, a water level or a stand-in for no data."""
    wet = metres[metres > 0]
    if not len(wet):
        return
    typical, greatest = float(np.median(wet)), float(wet.max())
    raw = greatest / METRES_IN[unit]
    if greatest > 3 * EXTREME_LIMIT_M and (raw > 1e6 or re.fullmatch(r"9+|255|32767|65535", f"{raw:.0f}")):
        problem = f"holds {raw:g}, which looks like an undeclared nodata value. Declare or remove it"
    elif typical > TYPICAL_LIMIT_M or np.quantile(wet, 0.99) > EXTREME_LIMIT_M:
        problem = (
            f"would mean water typically {typical:.3g} m and up to {greatest:.3g} m deep, which is implausible. "
            "They may be centimetres, or water levels from which the ground must be subtracted"
        )
    elif wet.min() > SHALLOWEST_LIMIT_M and len(np.unique(wet)) >= 20:
        problem = f"has no water shallower than {wet.min():.3g} m, so it looks like water levels. Subtract the ground"
    elif unit in ("cm", "mm") and raw < 3 and raw != round(raw):
        problem = f"is said to be in {unit}, but reaches only {raw:g}, which looks like metres. Check the unit"
    else:
        return
    raise InputError(f"{what} {problem}; or pass --depth-unit to name the unit and accept the values.")
