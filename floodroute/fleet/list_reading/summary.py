"""Tells a fleet back in its user's terms."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

from floodroute.fleet.list_reading.shifts import time_text
from floodroute.fleet.listing import FleetRow, WorkingHours, care_places_in_words
from floodroute.messages.notices import some_of
from floodroute.reading.tables.amounts import amount_text
from floodroute.reading.tables.dimensions import Dimension, unit_called
from floodroute.reading.tables.reading import counted

_NOUNS = {
    "lorry": ("lorry", "lorries"),
    "bus": ("bus", "buses"),
    "4wd": ("four-wheel drive",),
    "emergency": ("emergency vehicle",),
    "high-water": ("high-water vehicle",),
}


def summary_of(rows: Sequence[FleetRow], *, is_seats: bool) -> tuple[str, dict[str, Any]]:
    """Return words such as "2 lorries, 7 t in all, from 08:00 to 10:00", and the same as totals."""
    working = [row for row in rows if row.in_service]
    idle = [name for row in rows if not row.in_service for name in row.names]
    kinds: Counter[str] = Counter()
    shown: Counter[str] = Counter()
    for row in working:
        kinds[row.kind] += row.count
        shown["bus" if row.is_a_bus else row.kind] += row.count
    capacities = _capacities(working, "seats" if is_seats else "")
    wheelchairs = sum(row.wheelchairs * row.count for row in working)
    stretchers = sum(row.stretchers * row.count for row in working)
    seats = sum(row.seats * row.count for row in working)
    *first, last = [counted(count, *_NOUNS.get(kind, (kind,))) for kind, count in shown.items()] or [""]
    parts = [f"{', '.join(first)} and {last}" if first else last]
    if working:
        room = [amount_text(round(sum_, 3), unit) for unit, sum_ in capacities.items() if sum_]
        room += [counted(seats, "seat")] if seats else []
        parts.append(" and ".join([*room, *care_places_in_words(wheelchairs, stretchers)]) + " in all")
        parts.append(some_of((_hours_text(hours) for row in working for hours in row.hours), 4).replace(", ", " or "))
    summary = ", ".join(parts) or "no vehicle in service"
    if idle:
        summary += f"; out of service: {some_of(idle, 8)}"
    totals = {
        "vehicles": kinds.total(),
        "by_class": dict(kinds),
        "capacity": [{"amount": round(amount, 6), "unit": unit or None} for unit, amount in capacities.items()],
        "out_of_service": len(idle),
    }
    if seats:
        totals["seats"] = seats
    if wheelchairs or stretchers:
        totals |= {"wheelchairs": wheelchairs, "stretchers": stretchers}
    return summary, totals


def _capacities(rows: Sequence[FleetRow], bare_unit: str) -> dict[str, float]:
    """Add up the capacities, each in the first unit of its kind that the list has."""
    sums: defaultdict[str, float] = defaultdict(float)
    for row in rows:
        name = row.capacity.unit or bare_unit
        amount = row.capacity.number * row.count
        own = unit_called(name)
        for earlier in filter(None, map(unit_called, sums)):
            if own and earlier.dimension is own.dimension and own.dimension is not Dimension.PIECES:
                name = earlier.text
                amount *= own.size / earlier.size
                break
        sums[name] += amount
    return dict(sums)


def _hours_text(hours: WorkingHours) -> str:
    start = "" if hours.available_from is None else f"from {time_text(hours.available_from, padded=True)} "
    if hours.available_until is None:
        return f"{start}for {hours.longest_s / 3600:g} h"
    return f"{start}{'to' if start else 'until'} {time_text(hours.available_until, padded=True)}"
