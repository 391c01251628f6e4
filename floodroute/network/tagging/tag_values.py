"""Reads the value of an OpenStreetMap tag, which may be a list, or hold only under conditions."""

import re
from collections.abc import Mapping

Tagged = Mapping[str, str]
HEADINGS = ("", ":forward", ":backward")
_CLAUSE = re.compile(r"(?:\([^)]*\)?|[^;(])+")  # a semicolon in brackets belongs to opening hours


def values_of(tags: Tagged, key: str) -> list[str]:
    return [value.strip() for value in tags[key].split(";")] if tags.get(key) else []


def clauses_of(tags: Tagged, key: str) -> list[tuple[str, str]]:
    """Read a key's conditional form, such as "yes @ (06:00-11:00); no @ wet", as pairs of a value and its condition."""
    parts = [clause.partition("@") for clause in _CLAUSE.findall(tags.get(f"{key}:conditional", ""))]
    has_conditions = any(mark for _, mark, _ in parts)
    return [(value.strip(), when.strip(" ()")) for value, mark, when in parts if mark or not has_conditions]
