"""Positions as people type or paste them. A link is read from its own text, and never followed."""

import re
import string
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

import numpy as np

from floodroute.reading.coordinates import china
from floodroute.reading.values.cells import as_text, folded

_DECIMAL = r"[-+]?\d+(?:\.\d*)?"
_PLAIN = re.compile(rf"({_DECIMAL})(?:\s*[,;]\s*|\s+)({_DECIMAL})")
_PAIR = rf"({_DECIMAL})\s*[, +]\s*({_DECIMAL})"
_PART = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_ANGLE = re.compile(
    rf"""([nsewxy]?)\s*([-+]?){_PART}(?:(?:\s*[°o˚度d:]\s*|\s+|$|(?=[nsew]$))(?:{_PART}"""
    rf"""(?:(?:\s*['′’分:]\s*|\s+|$|(?=[nsew]$))(?:{_PART}\s*(?:["”秒]|′′|''|’’)?)?)?)?)?\s*([nsew]?)"""
)
_WORDS = {
    r"北纬|north": "n", r"南纬|south": "s", r"东经|east": "e", r"西经|west": "w",
    r"(lat(itude)?|纬度)\s*[:=]?": "y", r"(lo?ng(itude)?|lon|经度)\s*[:=]?": "x",
}  # fmt: skip
_LINK = re.compile(r"(?i)\b(?:geo:|(?:https?|amapuri|androidamap|iosamap)://|(?:www|maps|uri|wb)\.(?=\w+\.))\S.*")
_SHORT_LINK_DIGITS = string.ascii_uppercase + string.ascii_lowercase + string.digits + "_~"


class Position(NamedTuple):
    """Holds a typed position.

    `settled` says that the text itself gave the datum, WGS 84. `doubt` is worth a warning.
    """

    lat: float
    lon: float
    settled: bool = False
    doubt: bool = False


def parse_position(text: str, *, lon_first: bool = False) -> Position:
    """Read two angles or a map link.

    Latitude comes first, unless letters or `lon_first` say otherwise. Raises ValueError.
    """
    if link := _LINK.search(as_text(text)):
        return _from_link(link[0])
    plain = folded(text).strip("()[] ")
    if found := _PLAIN.fullmatch(plain):
        readings = {((float(found[1]), ""), (float(found[2]), ""))}
    elif len(re.findall(r"\d+", plain)) < 2:
        readings = set()
    else:
        readings = _pairs_of_angles(_with_letters(plain)) if len(plain) < 100 else set()
    if len(readings) != 1:
        raise ValueError("is not a position such as 34.75,113.62")
    (first, axis), (second, _) = readings.pop()
    return Position(second, first) if axis == "x" or (lon_first and not axis) else Position(first, second)


def parse_degrees(cell: object) -> float:
    """Read one angle, such as 34.76°, 34.76 N or 34°45'36"N. An empty cell gives NaN. Raises ValueError."""
    if not (text := folded(cell)):
        return np.nan
    if (angle := _angle(_with_letters(text))) is None:
        raise ValueError("is not a number of degrees")
    return angle[0]


def _with_letters(text: str) -> str:
    for words, letter in _WORDS.items():
        text = re.sub(words, letter, text)
    return text


def _angle(text: str) -> tuple[float, str] | None:
    """Return an angle's degrees, and its axis (x, y or "") if a letter gives that."""
    if not (found := _ANGLE.fullmatch(text.strip())):
        return None
    before, sign, *written, after = found.groups()
    parts = [float(part.replace(",", ".")) for part in written if part]
    axes = {"x" if letter in "ewx" else "y" for letter in before + after}
    if len(axes) > 1 or any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        return None
    degrees = sum(part / 60**at for at, part in enumerate(parts))
    return -degrees if {before, sign, after} & {"-", "s", "w"} else degrees, "".join(axes)


def _pairs_of_angles(text: str) -> set[tuple[tuple[float, str], tuple[float, str]]]:
    """Return every way to cut the text into two angles, of which both or neither have a letter."""
    pairs = set()
    for cut in re.finditer(r"\s*[,;/]\s*|\s+|(?<=[nsew])|(?=[nsewxy])", text):
        one, other = _angle(text[: cut.start()]), _angle(text[cut.end() :])
        if one and other and one[1] + other[1] in ("", "xy", "yx"):
            pairs.add((one, other))
    return pairs


def _from_link(link: str) -> Position:
    if link.lower().startswith("geo:"):
        # Android puts a marker in the query, after a position of 0,0.
        place, _, marker = unquote(link[4:]).partition("?")
        if found := re.search(rf"\bq={_PAIR}", marker) or re.match(_PAIR, place):
            return _position(found[1], found[2], gcj02="crs=gcj" in place.lower())
        raise ValueError("is a link without a position")
    parts = urlsplit(link.split()[0] if "://" in link else f"//{link.split()[0]}")
    host, query = parts.hostname or "", dict(parse_qsl(parts.query))
    found_in = None
    if "amap" in parts.scheme or re.search(r"(^|\.)(amap|gaode)\.com$", host):
        found_in = _amap(query)
    elif re.search(r"(^|\.)(openstreetmap|osm)\.\w+$", host) and "directions" not in parts.path:
        found_in = _openstreetmap(parts.path, query, parts.fragment)
    elif re.search(r"(^|\.)google\.[a-z.]+$", host) and "/dir/" not in parts.path:
        found_in = _google(unquote(parts.path), query)
    elif "lat" in query and (lon := query.get("lon") or query.get("lng")) and "baidu" not in host:
        found_in = _position(query["lat"], lon)
    if found_in is None:
        raise ValueError(
            "is a link that holds no single position. Open it, and paste the place's coordinates, "
            "or its full address on OpenStreetMap, Google Maps or Amap"
        )
    return found_in


def _position(lat: str | float, lon: str | float, *, gcj02: bool = False) -> Position:
    point = np.array([[float(lon), float(lat)]])
    east, north = (china.undo(china.wgs84_to_gcj02, point) if gcj02 else point)[0].tolist()
    return Position(north, east, settled=True)


def _amap(query: dict[str, str]) -> Position | None:
    gcj02 = query.get("dev") != "1" and query.get("coordinate", "").lower() != "wgs84"
    for key in ("position", "to", "center"):
        if found := re.match(_PAIR, query.get(key, "")):
            return _position(found[2], found[1], gcj02=gcj02)
    if found := re.match(_PAIR, query.get("q", "")) or re.match(rf"\w*,{_PAIR}", query.get("p", "")):
        return _position(found[1], found[2], gcj02=gcj02)
    for lat, lon in (("lat", "lng"), ("lat", "lon"), ("dlat", "dlon")):
        with suppress(KeyError, ValueError):
            return _position(query[lat], query[lon], gcj02=gcj02)
    return None


def _openstreetmap(path: str, query: dict[str, str], fragment: str) -> Position | None:
    """Return the position of an OpenStreetMap link's marker, or else of the middle of its view."""
    for lat, lon in (("mlat", "mlon"), ("lat", "lon")):
        with suppress(KeyError, ValueError):
            return _position(query[lat], query[lon])
    if found := re.search(rf"map=[\d.]+/({_DECIMAL})/({_DECIMAL})", fragment):
        return _position(found[1], found[2])
    if found := re.fullmatch(r"/go/([\w~]{6,12})-*", path.replace("@", "~"), re.ASCII):
        # Each character holds three bits of longitude and three of latitude, in turns.
        bits = "".join(f"{_SHORT_LINK_DIGITS.index(char):06b}" for char in found[1])
        east, north = (int(bits[side::2], 2) / 2 ** (len(bits) // 2) for side in (0, 1))
        return _position(180 * north - 90, 360 * east - 180)
    return None


def _google(path: str, query: dict[str, str]) -> Position | None:
    """Return the position of a Google link's pin, or else its view.

    In mainland China, its map is offset but not its imagery.
    """
    texts = [query.get(key, "").removeprefix("loc:") for key in ("q", "query", "destination", "daddr")]
    texts += re.findall(r"/(?:place|search)/([^/@]+)", path.replace("+", " "))
    texts = [",".join(pin) for pin in re.findall(rf"!3d({_DECIMAL})!4d({_DECIMAL})", path)[-1:]] + texts
    texts += [*re.findall(rf"@({_DECIMAL},{_DECIMAL})", path), query.get("ll", ""), query.get("center", "")]
    for text in texts:
        with suppress(ValueError):
            lat, lon, *_ = parse_position(text.partition("(")[0])
            return Position(lat, lon, settled=True, doubt=china.is_mainland(lon, lat))
    return None
