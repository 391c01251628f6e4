"""Takes from a list of lorries and buses those that a delivery, or an evacuation, can use."""

from collections.abc import Sequence
from dataclasses import replace

from floodroute.errors import InputError
from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.messages.notices import some_of
from floodroute.reading.tables import choosing, fleet_roles
from floodroute.reading.tables.amounts import Amount
from floodroute.reading.tables.dimensions import Dimension, unit_among
from floodroute.reading.tables.table import Table


def serves_both(table: Table) -> bool:
    """Tell whether a table has a column of seats, and another that surely holds payloads."""
    seats = choosing.candidates_with_figures(table, fleet_roles.OWN_SEATS)
    payloads = [name for name in choosing.candidates(table, fleet_roles.PAYLOAD) if name not in seats]
    texts = (text for name in payloads for text in (table.heading(name), *table.texts(name)))
    return bool(seats) and any(unit_among(text, [Dimension.MASS]) for text in texts)


def only_for_goods(fleet: Fleet) -> Fleet:
    kept = [replace(row, seats=0, wheelchairs=0, stretchers=0) for row in fleet.rows if row.capacity.number]
    return _with_only(fleet, kept, "a payload")


def only_for_people(fleet: Fleet) -> Fleet:
    kept = [replace(row, capacity=Amount(row.seats, "people"), seats=0) for row in fleet.rows if any(row.places)]
    return _with_only(fleet, kept, "seats")


def _with_only(fleet: Fleet, kept: Sequence[FleetRow], room: str) -> Fleet:
    if not kept:
        raise InputError(f"{fleet.source} lists no vehicle that has {room}. Fill that in, or leave the list out.")
    names = {row.name for row in kept}
    others = [row.name for row in fleet.rows if row.name not in names]
    if others:
        fleet.notices.note(f"vehicles without {room} are not used here: {some_of(others, 8)}.", fleet.source)
    return fleet._replace(rows=list(kept))
