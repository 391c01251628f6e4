"""The names of columns: in any case and spacing, in two languages, or under a heading that spans several."""

import re
from functools import lru_cache

from floodroute.reading.values.cells import folded

UNDER = " › "  # joins a heading to the name below it, and a nested property to its parent
UNIT_WORD = re.compile(r"[kcm]?m|ft|in|mi|km/h|mph|deg(rees)?|°|kg|t|l|h|min|s|pcs|%|[厘毫千]?米|公里|吨|度")
_AXES = frozenset({"lat", "latitude", "lon", "lng", "longitude"})
_LATIN = "\u0000-\u036f\u1e00-\u1eff"


def header_words(header: object) -> list[str]:
    """Return the words of a header: `maxDepth (cm)` gives max, depth, cm."""
    return re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(header))))


def header_key(header: object) -> str:
    """Reduce a header to its key, without case, spacing and punctuation."""
    return "".join(header_words(header))


@lru_cache(4096)
def header_keys(header: str) -> tuple[str, ...]:
    """Return a header's key, and then the others that it answers to: its last part, and each of its languages."""
    own = header.rpartition(UNDER)[2]
    runs = re.findall(f"[{_LATIN}]+|[^{_LATIN}]+", folded(own))
    latin, other = (header_key(" ".join(run for run in runs if (run[0] < "\u0370") == side)) for side in (True, False))
    languages = [latin, other] if other and len(latin) > 2 and not UNIT_WORD.fullmatch(latin) else []
    axes = [key for part in re.split(r"[/|()]", folded(own)) if (key := header_key(part)) in _AXES]
    return tuple(dict.fromkeys([header_key(header), header_key(own), *languages, *axes * (len(axes) == 1)]))
