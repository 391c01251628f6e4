"""Lengths and times as people read them."""

from contextlib import suppress
from datetime import UTC, datetime


def distance_text(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:.2f} km"


def clock_text(timestamp: float) -> str:
    moment = datetime.fromtimestamp(max(timestamp, 0), UTC)
    with suppress(OSError, OverflowError):  # Windows knows no local time around 1970, which some files are dated
        moment = moment.astimezone()
    return moment.isoformat(" ", "minutes")
