"""Roads and kilometres wet and closed, in all and by class: the JSON object of `overlay`."""

import numpy as np

from floodroute.arrays import Ints
from floodroute.messages.message import COMMAND_LINE
from floodroute.output.records import Record, notices_record, setting_record
from floodroute.routing.road_depths import RoadDepths


def overlay_record(depths: RoadDepths) -> Record:
    return {
        **setting_record(depths.router, depths.departure),
        "totals": _sums(depths, np.zeros(len(depths.router.network.roads), np.int64))[0],
        "classes": _by_class(depths),
        **notices_record(depths.notices, COMMAND_LINE),
    }


def _by_class(depths: RoadDepths) -> list[Record]:
    kinds = depths.router.network.roads.tags.kind.tolist()
    number = {kind: at for at, kind in enumerate(dict.fromkeys(kinds))}
    sums = _sums(depths, np.array([number[kind] for kind in kinds]))
    rows = [{"class": kind or None} | own for kind, own in zip(number, sums, strict=True)]
    return sorted(rows, key=lambda row: -row["length_km"])


def _sums(depths: RoadDepths, group: Ints) -> list[Record]:
    """Add up the lengths. A closed road counts with all its length, and a wet one with its wet length."""
    conditions = depths.router.conditions(depths.window)
    grades, is_closed = conditions.roads, ~conditions.is_passable
    observed = conditions if conditions.water.stretches.observed is None else conditions.as_observed
    counts = {
        "roads": np.ones(len(group), bool),
        "wet_roads": grades.wet_m > 0,
        "closed_roads": is_closed,
        "unknown_roads": grades.unknown_m > 0,
        "closed_by_estimate_roads": is_closed & observed.is_passable,
        "swept_roads": conditions.closed_by_current(grades),
    }
    metres = {
        "length": grades.length_m,
        "wet": grades.wet_m,
        "closed": grades.length_m * is_closed,
        "unknown": grades.unknown_m,
    }
    columns = {name: np.bincount(group, each).astype(int).tolist() for name, each in counts.items()}
    columns |= {f"{name}_km": (np.bincount(group, each) / 1000).round(3).tolist() for name, each in metres.items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
