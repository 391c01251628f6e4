"""Holds each vehicle's capacity against the goods, in one measure of load for the whole fleet."""

from contextlib import suppress
from math import inf
from typing import NamedTuple

import numpy as np

from floodroute.errors import InputError
from floodroute.fleet.job import PAYLOAD, VOLUME
from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.fleet.load import Good
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables.amounts import factor
from floodroute.supply.demand import Demand

UNWEIGHED = (
    "{where}: its capacity in {unit} cannot be held against {what}. Write both in the same unit; or write "
    "the capacity in kg or t, and give the weight of one unit of the goods: in a column weight_kg, or where each "
    "item has its own column, in that header, as in Water (l, 1 kg each)."
)
_POURED = {"kg": 1.0, "l": 1.0, "lb": 1.0, "t": 0.001, "m3": 0.001}  # and the least amount that a load is split to
_LEAST_PARTS = 100


class Payloads(NamedTuple):
    """Holds for each good the room that one unit `needs`, and the least amount that is moved of it, its grain."""

    needs: list[dict[str, float]]
    grains: list[float]
    capacities: list[dict[str, float]]  # of each row of the fleet


def payloads_of(fleet: Fleet, demand: Demand, notices: Notices) -> Payloads:
    """Measure loads in one unit for the whole fleet, and by volume if some vehicle has one.

    Raises InputError, which names the row.
    """
    if not demand.has_amounts:
        return Payloads([{PAYLOAD: 1.0}], [1.0], [{PAYLOAD: float(len(demand.need))}] * len(fleet.rows))
    # The smallest unit, so that it does not matter which row comes first.
    in_units = [np.array(_sizes_for(row, demand.goods)) for row in fleet.rows]
    sizes = max(in_units, key=lambda own: float(own[0]))
    payloads = []
    for row, own in zip(fleet.rows, in_units, strict=True):
        if not np.allclose(in_units[0] / own, in_units[0][0] / own[0]):
            raise InputError(
                f"{row.where}: its capacity is in {row.capacity.unit}, and that of {fleet.rows[0].name} in "
                f"{fleet.rows[0].capacity.unit}. Write all capacities in one kind of unit, and any second limit in a "
                "column volume_m3."
            )
        payloads.append(row.capacity.number * float(sizes[0] / own[0]))
    grains = [
        _grain(good, bool((need % 1 == 0).all()), [each / size for each in payloads], is_weighed=size != 1)
        for good, size, need in zip(demand.goods, sizes.tolist(), demand.need.T, strict=True)
    ]
    needs = [{PAYLOAD: size} for size in sizes.tolist()]
    capacities = [{PAYLOAD: payload} for payload in payloads]
    if any(row.volume_m3 for row in fleet.rows):
        for own_needs, good in zip(needs, demand.goods, strict=True):
            own_needs[VOLUME] = _volume_m3(good) or 0.0
        for capacity, row in zip(capacities, fleet.rows, strict=True):
            capacity[VOLUME] = row.volume_m3 or inf
        unknown = [good.name or good.unit or "?" for good in demand.goods if not _volume_m3(good)]
        if unknown:
            notices.warn(
                "These goods have no volume, so a load may not fit its vehicle: {items}. Give them a column volume_m3.",
                items=some_of(unknown),
            )
    return Payloads(needs, grains, capacities)


def _volume_m3(good: Good) -> float | None:
    return good.volume_m3 or {"l": 0.001, "m3": 1.0}.get(good.unit or "")


def _sizes_for(row: FleetRow, goods: tuple[Good, ...]) -> list[float]:
    """Return the load of one unit of each good, in the unit of this row's capacity."""
    unit = row.capacity.unit
    if not unit and len(units := dict.fromkeys(good.unit or "no unit" for good in goods)) > 1:
        raise InputError(
            f"{row.where}: its capacity has no unit, and the goods have several ({some_of(units)}). Write it as a "
            f"weight, like {row.capacity.number:g} kg, and give the goods a column weight_kg."
        )
    return [size_of(good, row) if unit else 1.0 for good in goods]


def size_of(good: Good, row: FleetRow) -> float:
    """Return the load of one unit of a good, in the unit of a row's capacity. Raises InputError."""
    unit = row.capacity.unit
    with suppress(InputError):
        return factor(good.unit or "", unit, "")
    with suppress(InputError):
        if good.weight_kg:
            return good.weight_kg * factor("kg", unit, "")
    with suppress(InputError):
        if good.volume_m3:
            return good.volume_m3 * factor("m3", unit, "")
    what = f"{good.name or 'the goods'}, {f'counted in {good.unit}' if good.unit else 'with no unit'}"
    raise InputError(phrase(UNWEIGHED, where=row.where, unit=unit, what=what))


def _grain(good: Good, is_whole: bool, fitting: list[float], *, is_weighed: bool) -> float:
    """Keep things that are counted whole. `fitting` says how many of them each kind of vehicle takes."""
    if good.unit in _POURED:
        return _POURED[good.unit] if min(fitting) >= _LEAST_PARTS * _POURED[good.unit] else 0.001
    is_counted = is_whole and (is_weighed or good.unit or all(each % 1 == 0 for each in fitting))
    return 1.0 if is_counted else 0.001
