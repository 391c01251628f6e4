"""The names of columns: in any case and spacing, in two languages, or under a heading that spans several."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from floodroute.reading.values.cells import folded

UNDER = " › "  # joins a heading to the name below it, and a nested property to its parent
UNIT_WORD = re.compile(r"[kcm]?m|ft|in|mi|km/h|mph|deg(rees)?|°|kg|t|l|h|min|s|pcs|%|[厘毫千]?米|公里|吨|度")
_AXES = frozenset({"lat", "latitude", "lon", "lng", "longitude"})
_HASHTAG = re.compile(r"#[a-z]\w*(\s*\+[a-z]\w*)*")
_LATIN = "\u0000-\u036f\u1e00-\u1eff"


def header_words(header: object) -> list[str]:
    """Return the words of a header: `maxDepth (cm)` gives max, depth, cm."""
    return re.findall(r"[^\W_]+", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(header))))


def plain_words(header: str) -> str:
    """Return a header's words without their accents, joined by spaces."""
    return _without_accents(" ".join(header_words(header)))


def header_key(header: object) -> str:
    """Reduce a header to its key, without case, spacing and punctuation."""
    return _key_of_text(header) if isinstance(header, str) else "".join(header_words(header))


@lru_cache(4096)  # every table is searched for the same few hundred words
def _key_of_text(header: str) -> str:
    return "".join(header_words(header))


@lru_cache(4096)
def header_keys(header: str) -> tuple[str, ...]:
    """Return a header's key, and then the others that it answers to: its last part, and each of its languages."""
    own = header.rpartition(UNDER)[2]
    runs = re.findall(f"[{_LATIN}]+|[^{_LATIN}]+", folded(own))
    latin, other = (header_key(" ".join(run for run in runs if (run[0] < "\u0370") == side)) for side in (True, False))
    languages = [latin, other] if other and len(latin) > 2 and not UNIT_WORD.fullmatch(latin) else []
    axes = [key for part in re.split(r"[/|()]", folded(own)) if (key := header_key(part)) in _AXES]
    in_a_group = [header_key(own.rpartition("/")[2])] if re.fullmatch(r"\w{2,}(/\w{3,})+", own) else []  # as in a form
    keys = [header_key(header), header_key(own), *languages, *axes * (len(axes) == 1), *in_a_group]
    return tuple(dict.fromkeys([*keys, *map(_without_accents, keys)]))


def is_hxl(cells: Sequence[object]) -> bool:
    """Tell whether a row holds HXL hashtags, such as #geo+lat, and nothing else."""
    texts = list(filter(None, map(folded, cells)))
    return bool(texts) and all(map(_HASHTAG.fullmatch, texts))


def _without_accents(text: str) -> str:
    plain = text if text.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", plain)
