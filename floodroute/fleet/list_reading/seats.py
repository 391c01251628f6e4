"""Reads what each vehicle of a fleet for goods and for people takes: a payload, seats, or both."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags
from floodroute.fleet.list_reading.columns import Columns
from floodroute.fleet.list_reading.measures import read_capacities
from floodroute.messages.notices import Notices
from floodroute.reading.tables import fleet_roles, roles
from floodroute.reading.tables.amounts import Amount
from floodroute.reading.tables.dimensions import Dimension, unit_called
from floodroute.reading.tables.table import Table

_OF_GOODS_OR_PEOPLE = replace(fleet_roles.PAYLOAD, dimensions=(*roles.OF_GOODS, Dimension.PEOPLE))
_NO_PAYLOAD = Amount(0.0, "")


class MixedFleet(NamedTuple):
    """Says whether a fleet that carries people has goods to deliver too. If not, a bare capacity is its seats."""

    has_goods: bool


def read_payloads_and_seats(
    table: Table, columns: Columns, has_care_places: Flags, mixed: MixedFleet, notices: Notices
) -> tuple[list[Amount], list[int]]:
    """Read the seats from their own column, and else from a capacity such as "12 people" or "4 t or 20 people"."""
    may_be_none = np.ones(len(table), bool)
    payloads = [_NO_PAYLOAD] * len(table)
    seats = [0] * len(table)
    own_column = columns[fleet_roles.OWN_SEATS]
    if own_column:
        amounts = read_capacities(table, fleet_roles.SEATS, own_column, None, may_be_none, notices)
        seats = [int(each.number) if _is_in_people(each) or not each.unit else 0 for each in amounts]
    column = columns[fleet_roles.PAYLOAD]
    if column:
        units = columns[roles.UNIT]
        payloads = read_capacities(table, _OF_GOODS_OR_PEOPLE, column, units, may_be_none, notices)
        in_people = read_capacities(
            replace(table, rejected={}), fleet_roles.SEATS, column, units, may_be_none, Notices()
        )
        is_bare_in_seats = not (own_column or mixed.has_goods)
        for at, (payload, people) in enumerate(zip(payloads, in_people, strict=True)):
            is_in_seats = is_bare_in_seats and not payload.unit
            if not seats[at] and (_is_in_people(people) or is_in_seats):
                seats[at] = int(people.number)
            if _is_in_people(payload) or is_in_seats:
                payloads[at] = _NO_PAYLOAD
    takes_nothing = np.array([not (own.number or count) for own, count in zip(payloads, seats, strict=True)], bool)
    table.reject(takes_nothing & ~has_care_places, "it has neither a capacity nor seats. Fill one in.")
    return payloads, seats


def _is_in_people(amount: Amount) -> bool:
    unit = unit_called(amount.unit)
    return unit is not None and unit.dimension is Dimension.PEOPLE
