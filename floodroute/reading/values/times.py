"""Moments: a date and time, with or without a zone, or the time elapsed since a flood began."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any

from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.reading.values.cells import folded

Moment = datetime | timedelta

_SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "分", "分钟"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "时", "小时", "時間"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_STAMP = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ t_]*(\d\d?)(?::(\d\d)(?::(\d\d)(?:\.\d+)?)?)?)?"
    r"\s*(am|pm)?\s*(z|utc|[+-]\d\d(?::?\d\d)?)?"
)
_CHINESE_CLOCK = re.compile(
    r"(?P<part>凌晨|早上|早晨|上午|中午|下午|午前|午後|傍晚|晚上|夜里|晚)?\s*(?<![\d.])(?P<hour>\d\d?)\s*(?P<mark>[时時点點:])(?![間间])"
    r"\s*(?:(?P<half>半)|整|(?P<minute>\d\d?)\s*(?:[分:]\s*(?:(?P<second>\d\d?)\s*秒?)?)?)?"
)
_DAY = r"(?<!\d)((?:19|20)\d\d)[-_.]?(\d\d)[-_.]?(\d\d)"
_CLOCK = r"(?:[t_ -]?(\d\d)(?:[-_:h]?(\d\d)(?:[-_:]?(\d\d))?)?)?"
_CHINESE_DATE = r"\d{4}年\d\d?月\d\d?[日号](?:[上下]午)?(?:\d\d?[时時点](?:\d\d?分?)?)?"
# "10m" is more often a cell size than a time, unless it is padded as a counter is.
_ELAPSED = re.compile(
    r"(?<![\d.])(\d+(?:\.\d+)?)[-_ ]?(hours?|hrs?|h|minutes?|mins?)(?![a-z\d])|(?<![\d.])(\d{5})(m)(?![a-z])"
    r"|(?<![a-z\d])(hour|hr|h|minute|min)[-_ ]?(\d+)(?![a-z\d])"
)
# Beside a maximum, a return period or a sum of rain, hours are how long a design storm lasts.
_OF_A_DURATION = re.compile(
    r"max|peak|(?<![a-z])(dur(ation)?|rp|ari|aep|pmf|design|accum\w*)(?![a-z])"
    r"|\d[-_ ]?(yrs?|years?|y|mm)(?![a-z])|1[-_ ]?in[-_ ]?\d|历时|年一遇|最大"
)


def seconds_in(unit: str) -> int | None:
    return _SECONDS.get(unit)


def parse_moment(cell: object, unit_s: int | None = None, day_first: bool | None = None) -> Moment:
    """Read a time such as 2021-07-20T16:00+08:00, 10h, 1h30m or 10:30. Raises ValueError.

    A bare number needs `unit_s`, and a date such as 01/02/2021 needs `day_first`.
    """
    if isinstance(cell, datetime | timedelta):
        return cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    text = _year_first(_without_chinese(folded(cell)), day_first)
    try:
        if found := _STAMP.fullmatch(text):
            return _date_and_time(found)
        if found := re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d))?", text):
            return timedelta(hours=int(found[1]), minutes=int(found[2]), seconds=int(found[3] or 0))
        text = re.sub(r"^(hour|minute|day)\s*([\d.]+)$", r"\2\1", text.replace(",", "."))
        if re.fullmatch(r"-?\d+(\.\d+)?", text) and unit_s:
            return timedelta(seconds=float(text) * unit_s)
        if re.fullmatch(r"-?(\d+(\.\d+)?\s*[^\d\s.]+\s*)+", text):
            total = sum(float(n) * _SECONDS[unit] for n, unit in re.findall(r"([\d.]+)\s*([^\d\s.]+)", text))
            return timedelta(seconds=-total if text.startswith("-") else total)
    except (KeyError, ValueError, OverflowError):
        pass
    raise ValueError(
        "is not a clear time; write it year first, like 2021-07-20T16:00, or with a unit, like 10h or 90min"
    )


def is_clock(cell: object) -> bool:
    """Tell whether the moment is written as a time of day, with no date."""
    return re.fullmatch(r"([01]?\d|2[0-4]):\d\d(:\d\d)?", _without_chinese(folded(cell))) is not None


def _without_chinese(text: str) -> str:
    """Rewrite 2021年7月20日下午4点半 as 2021-7-20 16:30. A lone 16时 stays, since it may be hours that have passed."""
    if text.isascii():
        return _on_24_hours(text)
    text = re.sub(r"(\d{4})\s*年\s*(\d\d?)\s*月\s*(\d\d?)\s*[日号]?\s*(?:\(?(?:星期|周).\)?)?", r"\1-\2-\3 ", text)
    found = _CHINESE_CLOCK.search(text)
    if not found or not (found.start() or found["part"] or found["mark"] in "点點"):
        return text.strip()
    hour, part = int(found["hour"]), found["part"]
    if part in ("下午", "午後", "傍晚") or (part == "中午" and hour < 6):
        hour = hour % 12 + 12
    elif part in ("晚上", "晚", "夜里") and 5 <= hour <= 12:
        hour += 12
    elif part == "凌晨":
        hour %= 12
    minute = 30 if found["half"] else int(found["minute"] or 0)
    clock = f"{hour}:{minute:02}:{int(found['second'] or 0):02}"
    return f"{text[: found.start()].strip()} {clock}{text[found.end() :]}".strip()


def _on_24_hours(text: str) -> str:
    found = re.fullmatch(r"(\d\d?)(:\d\d(?::\d\d)?)?\s*([ap])m", text)
    return f"{int(found[1]) % 12 + 12 * (found[3] == 'p')}{found[2] or ':00'}" if found else text


def _year_first(text: str, day_first: bool | None) -> str:
    if found := re.match(r"(\d\d?)([./-])(\d\d?)\2(\d{4}),?", text):
        one, other = int(found[1]), int(found[3])
        if day_first is None and (found[2] == "." or max(one, other) > 12 or one == other):
            day_first = found[2] == "." or one > 12
        if day_first is not None:
            return f"{found[4]}-{other if day_first else one}-{one if day_first else other}{text[found.end() :]}"
    found = re.match(r"(?:(\d\d?)[ -]([a-z]{3})[a-z]*\.?|([a-z]{3})[a-z]*\.? (\d\d?)),?[ -](\d{4}),?", text)
    if found and (month := found[2] or found[3]) in _MONTHS:
        return f"{found[5]}-{_MONTHS.index(month) + 1}-{found[1] or found[4]}{text[found.end() :]}"
    return text


def _date_and_time(found: re.Match[str]) -> datetime:
    year, month, day, hour, minute, second = (int(part or 0) for part in found.groups()[:6])
    if found[7]:
        hour = hour % 12 + 12 * (found[7] == "pm")
    stamp = datetime(year, month, day, 0 if hour == 24 else hour, minute, second) + timedelta(days=hour == 24)
    return datetime.fromisoformat(stamp.isoformat() + (found[8] or "").replace("utc", "z").upper())


def moment_in_name(name: str) -> Moment | None:
    """Return the time in the name of a file or band: rain_20210720_1600, depth_10h, hour_10 or BP001_00020m."""
    return split_name(name)[0]


def split_name(name: str) -> tuple[Moment | None, str]:
    """Return the time in a name, and the name with that taken out. A duration is not a time, and stays in."""
    text = name.lower()
    if found := re.search(_DAY + _CLOCK + r"(z|\+\d\d:?\d\d|-\d\d:\d\d)?(?!\d)", text):
        year, month, day, hour, minute, second = (part or "00" for part in found.groups()[:6])
        written = f"{year}-{month}-{day}T{hour}:{minute}:{second}{found[7] or ''}"
        if found[4] and re.match(r"[-_ ]?(hrs?|hours?|mins?)", text[found.end() :]) and _OF_A_DURATION.search(text):
            return None, text
    elif found := re.search(_CHINESE_DATE, text):
        written = found[0]
    elif len(spans := list(_ELAPSED.finditer(text))) == 1 and not _OF_A_DURATION.search(text):
        found = spans[0]
        written = "".join(sorted(filter(None, found.groups())))  # the number, and then its unit
    else:
        return None, text
    try:
        return parse_moment(written), f"{text[: found.start()]}*{text[found.end() :]}"
    except ValueError:
        return None, text


def format_moment(moment: Moment) -> str:
    """Write a moment as text that `parse_moment` reads back, rounded down to the second."""
    if isinstance(moment, datetime):
        return moment.isoformat(timespec="seconds" if moment.second else "minutes")
    total = int(abs(moment).total_seconds())
    hours, minutes, seconds = total // 3600, total // 60 % 60, total % 60
    sign = "-" if moment < timedelta(0) else ""
    return f"{sign}{hours}h" + (f"{minutes:02}m" if minutes or seconds else "") + (f"{seconds:02}s" if seconds else "")


def kind_of(moment: Moment) -> str:
    """Return the kind of a moment. Only moments of one kind can be compared."""
    if isinstance(moment, timedelta):
        return "elapsed times"
    return "dates without a time zone" if moment.tzinfo is None else "dates with a time zone"


def check_comparable(source: str, moments: list[Moment]) -> list[Any]:
    """Return the moments, after checking that they are all of one kind."""
    if len(kinds := sorted(set(map(kind_of, moments)))) > 1:
        raise InputError(
            phrase(
                "{source}: the times mix {kinds}. Write them all in one way.", source=source, kinds=" and ".join(kinds)
            )
        )
    return moments


def iso_time(timestamp: float) -> str:
    """Write a timestamp as our own files store times: to the second, in UTC."""
    return datetime.fromtimestamp(timestamp, UTC).isoformat(timespec="seconds")


def timestamp_of(text: str) -> float:
    """Read a time as our own files store it. One that cannot be read gives 0."""
    try:
        return datetime.fromisoformat(text).timestamp()
    except (ValueError, OverflowError, OSError):
        return 0.0


def clock_text(timestamp: float) -> str:
    """Write a timestamp on this computer's clock, to the minute, for people to read."""
    moment = datetime.fromtimestamp(max(timestamp, 0), UTC)
    with suppress(OSError, OverflowError):  # Windows knows no local time around 1970, which some files are dated
        moment = moment.astimezone()
    return moment.isoformat(" ", "minutes")
