"""Whether a raster holds depths at all, by what it says of itself."""

import re
from pathlib import Path
from typing import NamedTuple

from floodroute.errors import InputError
from floodroute.flood.interpret.evidence import Evidence
from floodroute.messages.message import phrase
from floodroute.reading.gridded.grid import Wanted
from floodroute.reading.tables.headers import header_words
from floodroute.reading.values.cells import folded
from floodroute.reading.values.units import height_unit, metres_a_second

DEPTH, LEVEL, SPEED = Wanted.DEPTH.value, Wanted.LEVEL.value, Wanted.SPEED.value
TERRAIN = "terrain heights"
_HAZARD = "a hazard rating"
_RAINFALL = "rainfall"
_IF_A_DEPTH = "Take the model's depth output instead"


class Claim(NamedTuple):
    """A quantity, and where the raster names it."""

    quantity: str
    origin: str
    by_name_alone: bool = False


# Each is searched for in lower-case words, joined by spaces, and the first that is found counts.
_WORDS = {
    "the product of depth and velocity": r"\b(dx?v|vx?d|(depth|d) (x |times |by )?(vel\w*|v)"
    r"|vel\w* (x |times )?depth|z[0-9] max)\b",
    DEPTH: r"depth|\b(dep|d max|wd|waterdiepte|diepte)\b|水深|深度|침수심"
    r"|tiefe|profond|profund|kedalaman|глубин",
    SPEED: r"velocit|\b(vel|speed|vmax|v max|vitesse|velocidade?)\b|流速|geschwindigkeit|snelheid",
    _HAZARD: r"\b(hazard|haz|risk)\b|危险",
    "probabilities": r"(?<!high )(?<!medium )(?<!low )\b(prob|probability|likelihood|susceptibility)\b|概率",
    "times of arrival": r"\barrival\b",
    LEVEL: r"\b(wse[lv]?\d*|wsl|wl|zs(max)?|waterlevels?|waterstand|wasserspiegel\w*|water surface)\b"
    r"|\b(water|flood|max|peak) (levels?|elev\w*)|水位",
    TERRAIN: r"^(?!.*(flood|inund|rp ?\d|\d ?yr)).*\b(dem|dtm|dsm|terrain|elevation|bed level)\b",
}
_ONLY_IN_A_BAND = {
    LEVEL: r"\b(stage|level)\b",
    "durations": r"^(flood |inundation )?duration|^time\b.*\b(peak|max|wet)",
}
_ONLY_RAIN = (
    r"\b(precip\w*|prcp|apcp|qp[ef]|imerg|chirps|gsmap|curah hujan|rain(fall)? (depth|total|sum|accum\w*))\b|降水|雨量"
)
_RAIN_IN_A_BAND = rf"{_ONLY_RAIN}|\b(rainfall|tp|lluvia|chuva|pluie|niederschlag)\b|降雨"
_RAIN = rf"{_RAIN_IN_A_BAND}|\b(rain|hujan)\b"
_UNITS = {
    "the product of depth and velocity": r"m\^?2 ?(/s|s-1)",
    "probabilities": r"%|percent",
    LEVEL: r"(m|ft) ?above .*",
}


def claim_of(layer: Evidence) -> Claim | None:
    """Find what a band claims to hold, from its unit first, then its description and tags, and then the file's name."""
    if metres_a_second(layer.other_unit):
        return Claim(SPEED, f"its unit {layer.other_unit!r}")
    if (height := height_unit(layer.other_unit)) and height.has_datum:
        return Claim(LEVEL, f"its unit {layer.other_unit!r}")
    for quantity, pattern in _UNITS.items():
        if re.fullmatch(pattern, folded(layer.other_unit)):
            return Claim(quantity, f"its unit {layer.other_unit!r}")
    is_in_millimetres = layer.stated_unit == "mm"
    for label in layer.labels:
        if _is_rain(label, _RAIN if is_in_millimetres else _RAIN_IN_A_BAND):
            return Claim(_RAINFALL, f"its label {label[:60]!r}")
        if named := _named_in(label, _WORDS) or _named_in(re.sub("(?i)sea.level", "", label), _ONLY_IN_A_BAND):
            return Claim(named, f"its label {label[:60]!r}")
    # A flood of rain is often named after its rain, so a file's name needs more than that word.
    is_named_for_rain = _is_rain(layer.path.stem, _RAIN if is_in_millimetres else _ONLY_RAIN)
    if is_named_for_rain:
        return Claim(_RAINFALL, "its name", by_name_alone=True)
    # TUFLOW's h is a level, where other models' hmax is a depth.
    named = _named_in(layer.path.stem, _WORDS) or (LEVEL if re.search(r"_h_(HR_)?Max", layer.path.stem) else None)
    if named == "probabilities" and layer.census and 1 < layer.census.greatest < 20:
        return None  # neither a share nor a percentage: the name is that of a scenario
    if named == _HAZARD and layer.stated_unit:
        return None  # a hazard map in metres is a map of depths
    return Claim(named, "its name", by_name_alone=True) if named else None


def check_is_depth(layer: Evidence) -> None:
    """Refuse a raster that says that it holds something else."""
    claim, name = claim_of(layer), layer.path.name
    if claim and claim.quantity != DEPTH and not (claim.by_name_alone and "depth_unit" in layer.asked.scopes):
        mend = "Give the terrain with {option.ground:FILE}" if claim.quantity == LEVEL else _IF_A_DEPTH
        mend += ", and give this one with {option.velocity}" * (claim.quantity == SPEED)
        mend += "; or, if these are depths, say so with {option.depth_unit:{name}:m}" * claim.by_name_alone
        raise InputError(
            phrase(
                "{path} holds {what}, by {origin}, and not depths.[[ {mend}.]]",
                path=layer.path,
                what="flow velocity" if claim.quantity == SPEED else claim.quantity,
                origin=claim.origin,
                mend=phrase(mend, name=name),
            )
        )
    if layer.options.depth_unit is None and layer.other_unit:
        raise InputError(
            phrase(
                "{path} is in {other_unit}, which is not a unit of depth.[[ Pass {option.depth_unit} if it is one.]]",
                path=layer.path,
                other_unit=repr(layer.other_unit),
            )
        )
    if layer.has_palette and not (layer.options.depth_unit or layer.stated_unit):
        raise InputError(
            phrase(
                "{path} is a picture with a palette, whose cells are colours and not depths.[[ Export the depths "
                "themselves, or give each colour's number its depth with {option.depth_classes}.]]",
                path=layer.path,
            )
        )


def check_is_level(layer: Evidence) -> None:
    """Refuse depths that are given as levels, since taking the terrain off them would leave the roads dry."""
    claim = claim_of(layer)
    if claim and claim.quantity != LEVEL and not (claim.by_name_alone and "ground" in layer.asked.scopes):
        raise InputError(
            phrase(
                "{path} holds {quantity}, by {origin}, but {option.ground} is for water levels.[[ Leave it out, "
                "or name the file of levels that it is for: {option.ground:FILE:{ground}}]]",
                path=layer.path,
                quantity=claim.quantity,
                origin=claim.origin,
                ground=layer.options.ground,
            )
        )
    if layer.options.depth_unit is None and layer.other_unit and not height_unit(layer.other_unit):
        raise unknown_unit(layer.path, layer.other_unit)


def unknown_unit(path: Path, unit: str) -> InputError:
    return InputError(
        phrase(
            "{path} says that its heights are in {unit}, which is not understood. Convert it to metres[[, or name its "
            "unit, as in {option.depth_unit:{name}:ft}]].",
            path=path,
            unit=repr(unit[:60]),
            name=path.name,
        )
    )


def check_is_speed(layer: Evidence) -> None:
    claim = claim_of(layer)
    if claim and claim.quantity != SPEED:
        raise InputError(
            phrase(
                "{path} holds {quantity}, by {origin}, but {option.velocity} is for the speed of the current. "
                "Take the model's velocity output instead.",
                path=layer.path,
                quantity=claim.quantity,
                origin=claim.origin,
            )
        )
    if (unit := layer.other_unit or layer.stated_unit) and not metres_a_second(unit):
        raise InputError(f"{layer.path} is in {unit!r}, which is not a unit of speed. Convert it to m/s.")


def _is_rain(text: str, pattern: str) -> bool:
    """Tell whether a text names rain, and no depth or flood that the rain causes."""
    words = " ".join(header_words(text))
    rest = re.sub(rf"({pattern})( depth)?", "", words)
    return rest != words and not re.search(f"{_WORDS[DEPTH]}|flood|inund", rest)


def _named_in(text: str, patterns: dict[str, str]) -> str | None:
    words = " ".join(header_words(text))
    return next((quantity for quantity, pattern in patterns.items() if re.search(pattern, words)), None)
