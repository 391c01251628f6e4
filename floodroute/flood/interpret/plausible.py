"""Whether numbers can be believed as depths."""

import re

from floodroute.errors import InputError
from floodroute.flood.interpret.census import Census
from floodroute.messages.message import phrase
from floodroute.messages.notices import some_of
from floodroute.reading.values.units import METRES_IN

TYPICAL_LIMIT_M, EXTREME_LIMIT_M, SHALLOWEST_LIMIT_M = 10.0, 30.0, 3.0
FRACTION_LIMIT = 3  # centimetres or millimetres under this are seldom written with a fraction


def looks_like_classes(census: Census, least_kinds: int = 2) -> bool:
    return len(census.wet_kinds) >= least_kinds and census.is_whole and census.greatest <= 9


def refuse_class_codes(what: str, census: Census) -> InputError:
    codes = some_of((f"{code:g}" for code in census.wet_kinds), 9)
    return InputError(
        phrase(
            "{what} holds only {codes}, which look like class codes and not depths.[[ Give each its depth, as in "
            "{option.depth_classes:1=0.5,2=1.5,3=3}; or if they are depths, pass {option.depth_unit}.]]",
            what=what,
            codes=codes,
        )
    )


def doubt_about(census: Census, unit: str, *, by_most: bool = False) -> str | None:
    """Say why the numbers are more likely in another unit, levels, or a mark for no data.

    `by_most` lets a few odd ones pass.
    """
    if not census.wet:
        return None
    scale, raw = METRES_IN[unit], census.greatest
    typical, high, least = (census.quantile(share) * scale for share in (0.5, 0.99, 0))
    is_round = raw > 1e6 or re.fullmatch(r"9+|255|32767|65535", f"{raw:.0f}")
    if not by_most and raw * scale > 3 * EXTREME_LIMIT_M and is_round:
        return f"holds {raw:g}, which looks like an undeclared nodata value. Declare or remove it"
    if typical > TYPICAL_LIMIT_M or (high > EXTREME_LIMIT_M and not by_most):
        return phrase(
            "would mean water typically {typical} m and up to {deepest} m deep, which is implausible. They may "
            "be centimetres, or water levels, which need the terrain[[ ({option.ground})]]",
            typical=f"{typical:,.0f}",
            deepest=f"{raw * scale:,.0f}",
        )
    if least > SHALLOWEST_LIMIT_M and len(census.wet_kinds) >= 20:
        return phrase(
            "has no water shallower than {least} m, so it looks like water levels. Give the terrain[[ "
            "({option.ground})]]",
            least=f"{least:.1f}",
        )
    if unit in ("cm", "mm") and raw < FRACTION_LIMIT and raw != round(raw) and not by_most:
        return f"is said to be in {unit}, but reaches only {raw:g}, which looks like metres. Check the unit"
    return None


def leaves_next_to_nothing(census: Census, unit: str) -> bool:
    """Tell whether the unit leaves a few centimetres of what would be a likely flood in metres."""
    scale = METRES_IN[unit]
    is_slight = census.quantile(0.5) * scale < 0.05 or census.greatest * scale < 0.1
    return unit != "m" and census.wet > 0 and is_slight and doubt_about(census, "m") is None
