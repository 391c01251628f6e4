"""Joins the rows that are the shifts of one vehicle."""

from collections import defaultdict
from dataclasses import replace
from datetime import datetime

from floodroute.errors import InputError
from floodroute.fleet.list_reading.crew import contact_in, driver_in
from floodroute.fleet.listing import FleetRow
from floodroute.fleet.vehicle import Details
from floodroute.reading.values.cells import folded
from floodroute.reading.values.times import Moment


def with_shifts_joined(rows: list[FleetRow]) -> list[FleetRow]:
    """Take rows that are alike but for the time at which they begin as the shifts of the same vehicles."""
    joined: dict[object, FleetRow] = {}
    shifts: defaultdict[object, list[FleetRow]] = defaultdict(list)
    for row in rows:
        room = row.capacity, row.volume_m3, row.places
        key = folded(row.name), folded(row.depot), row.vehicle, room, row.count
        first = joined.get(key)
        if first is None:
            joined[key] = row
        elif row.hours[0].available_from in [each.available_from for each in first.hours]:
            joined[row.where] = row  # which is then refused for its name
        else:
            joined[key] = replace(first, hours=(*first.hours, *row.hours))
        shifts[key].append(row)
    return [_as_all_shifts_say(row, shifts.get(key, [row])) for key, row in joined.items()]


def _as_all_shifts_say(row: FleetRow, shifts: list[FleetRow]) -> FleetRow:
    """Complete a vehicle from the rows of its shifts. It is out of service if any of them says so."""
    details = _details_of(shifts)
    return replace(
        row,
        details=details,
        given_id=_id_of(shifts),
        in_service=all(each.in_service for each in shifts),
        driver=driver_in(details),
        contact=contact_in(details),
    )


def _id_of(shifts: list[FleetRow]) -> str:
    """Return the id that the rows of a vehicle give. Raises InputError if they give several."""
    with_ids = [row for row in shifts if row.given_id]
    for row in with_ids[1:]:
        if folded(row.given_id) != folded(with_ids[0].given_id):
            raise InputError(
                f"{row.where}: {row.name!r} has the id {row.given_id!r} here, and {with_ids[0].given_id!r} in an "
                "earlier row. Give two vehicles two names, or the shifts of one vehicle the same id."
            )
    return with_ids[0].given_id if with_ids else ""


def _details_of(shifts: list[FleetRow]) -> Details:
    """Join what the rows of a vehicle say. Where they differ, as in their drivers, each tells when its shift begins."""
    details = []
    for row in shifts:
        begins = row.hours[0].available_from
        for header, text in row.details:
            is_shared = all((header, text) in each.details for each in shifts)
            details.append((header, text if is_shared or begins is None else f"{text} ({time_text(begins)}–)"))
    return tuple(dict.fromkeys(details))


def time_text(moment: Moment, *, padded: bool = False) -> str:
    if isinstance(moment, datetime):
        return moment.strftime("%H:%M")
    hours, minutes = divmod(int(moment.total_seconds()) // 60, 60)
    return f"{hours:02}:{minutes:02}" if padded else f"{hours}:{minutes:02}"
