"""Times of the day as people type them into a list, or as a spreadsheet stores them."""

import re
from datetime import date, datetime, time, timedelta

from floodroute.reading.values.cells import folded
from floodroute.reading.values.times import Moment, parse_moment

_A_DAY = timedelta(days=1)
_BEFORE = re.compile(r"^(?:(?:by|before|at|from|until|till|after|latest|no later than|today|today at|<=?|≤)\s*)+")
_AFTER = re.compile(r"\s*(?:o'?clock|uhr|uur|latest|at the latest|today|之前|以前|前|まで)$")
_TOMORROW = re.compile(r"\b(?:tomorrow|next day|morgen|demain|besok)(?: at| by| om| um)?\b|明天|明日|次日")
_NAMED = {"noon": "12:00", "midday": "12:00", "12 noon": "12:00", "midnight": "24:00"}
_CLOCK = re.compile(r"(\d\d?)(?:\s*[:.,hu]\s*([0-5]\d)|([0-5]\d))?\s*(?:([ap])\.?\s?m\.?|h|hs|hrs|u)?")
_RANGE = re.compile(r"\s*(?:[–—~～至到]|(?<![\d-]{5})-|\s-\s|\bto\b|\buntil\b|\btill\b)\s*")
_BETWEEN_RANGES = re.compile(r"\s*(?:[;&+、]|,\s|(?<=[:.]\d\d),|\s/\s|\band\b)\s*")


def parse_typed_time(cell: object, *, is_an_end: bool = False) -> Moment:
    """Read a time such as 8:45, 8.45, 0845, 8h45, 2 pm, noon or a date and time. Raises ValueError.

    One without a date is given as the time since midnight. A date alone is its start, or with `is_an_end` its end.
    """
    if isinstance(cell, time):
        return timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, date | timedelta):
        return _whole_day(parse_moment(cell), is_an_end)
    text, is_tomorrow = _TOMORROW.subn("", folded(cell))
    text = _AFTER.sub("", _BEFORE.sub("", text.strip()))
    moment: Moment | None = _of_a_clock(_NAMED.get(text, text))
    if moment is None:
        if re.search(r":[6-9]\d", text):
            raise ValueError("is not a time")
        moment = parse_moment(text, unit_s=3600)
        moment = moment if re.search(r"\d:\d\d", text) else _whole_day(moment, is_an_end)
    return moment + _A_DAY * is_tomorrow


def parse_typed_ranges(cell: object) -> list[tuple[Moment, Moment]]:
    """Read ranges such as 9am to 5pm, or 08:00-12:00, 13:00-17:00. Raises ValueError."""
    return [_range(text) for text in _BETWEEN_RANGES.split(folded(cell))]


def _range(text: str) -> tuple[Moment, Moment]:
    ends = _RANGE.split(text)
    if len(ends) != 2:
        raise ValueError("is not two times; write it like 08:00-16:00")
    return parse_typed_time(ends[0]), parse_typed_time(ends[1], is_an_end=True)


def _of_a_clock(text: str) -> timedelta | None:
    if re.fullmatch(r"0[.,]\d{3,}", text):  # a spreadsheet's share of a day
        return timedelta(minutes=round(1440 * float(text.replace(",", "."))))
    if re.fullmatch(r"\d\d?[.,][1-4]", text):  # a spreadsheet has dropped the last zero of 8.30
        text += "0"
    found = _CLOCK.fullmatch(text)
    if not found or int(found[1]) > (12 if found[4] else 24):
        return None
    if found[3] and text.endswith("h") and len(text) < 5:  # 120h is five days
        return None
    hours = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    return timedelta(hours=hours, minutes=int(found[2] or found[3] or 0))


def _whole_day(moment: Moment, is_an_end: bool) -> Moment:
    is_a_date = isinstance(moment, datetime) and moment.time() == time()
    return moment + _A_DAY if is_a_date and is_an_end else moment
