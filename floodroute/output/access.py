"""Access, and a matrix of travel times, as JSON objects and as rows. docs/access.md describes every field."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages.message import COMMAND_LINE, Wording, say, say_counted
from floodroute.output.records import Draw, Record, notices_record, place_record, setting_record, stretch_record
from floodroute.supply.access import AccessSurvey, head_count
from floodroute.supply.matrix import Matrix
from floodroute.supply.sites import Sites

_STATUS = np.array(["served", "served", "cut off", "flooded", "cut off when dry"], object)  # by Standing


def access_summary(access: AccessSurvey, *, draw: Draw | None = None, wording: Wording = COMMAND_LINE) -> Record:
    """Describe the result without its places."""
    return {
        **setting_record(access.router, access.departure),
        "access_to": wording(access_to(access.facilities)),
        "totals": access.totals,
        "facilities": facility_rows(access),
        "critical": [
            stretch_record(rank, each.stretch, draw, wording)
            | {"people": head_count(each.people), "behind": each.behind}
            for rank, each in enumerate(access.critical, 1)
        ],
        "reopen": [
            stretch_record(rank, each.stretch, draw, wording) | {"people": head_count(each.amount)}
            for rank, each in enumerate(access.reopenings, 1)
        ],
        "curve": [
            {"at": each.label, "cut_off": head_count(each.cut_off), "within": head_count(each.in_time)}
            for each in access.curve
        ],
        **notices_record(access.notices, wording),
    }


def access_to(facilities: Sites) -> str:
    """Say in a few words what the people must reach."""
    kinds = {"hospital": say("a hospital"), "fire_station": say("a fire station"), "shelter": say("a shelter")}
    if len(facilities.names) == 1:
        return facilities.names[0]
    listed = say_counted(
        "the {count} facility in {file}",
        "the {count} facilities in {file}",
        count=len(facilities.names),
        file=Path(facilities.source).name,
    )
    return kinds.get(facilities.source, listed)


def facility_rows(access: AccessSurvey) -> list[Record]:
    count = len(access.facilities.places)
    now, dry = (np.bincount(each + 1, access.weights, count + 1)[1:] for each in (access.facility, access.dry_facility))
    return [
        place_record(access.router.network, place)
        | {
            "flooded": bool(access.facility_is_flooded[at]),
            "unobserved": bool(access.facility_is_unobserved[at]),
            "people": head_count(now[at]),
            "dry_people": head_count(dry[at]),
        }
        for at, place in enumerate(access.facilities.places)
    ]


def place_rows(access: AccessSurvey) -> list[Record]:
    people, home = access.people, access.typical_homes
    names = np.array([*access.facilities.names, None], object)
    columns: dict[str, Any] = {
        "name": people.names,
        "people": map(head_count, people.counts.tolist()),
        "status": _STATUS[access.standing[home]].tolist(),
        "cut_off": map(head_count, np.bincount(people.row_of_home, access.weights * access.is_cut_off).tolist()),
        "unobserved": map(head_count, np.bincount(people.row_of_home, access.weights * access.is_unobserved).tolist()),
        "facility": names[access.facility[home]].tolist(),
        "time_s": _or_none(access.time_s[home]),
        "dry_facility": names[access.dry_facility[home]].tolist(),
        "dry_time_s": _or_none(access.dry_time_s[home]),
        "unknown_length_m": _or_none(access.unknown_m[home]),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def matrix_rows(matrix: Matrix) -> Iterator[Record]:
    marks = {"synthetic": True} if matrix.notices.synthetic else {}
    for row, origin in enumerate(matrix.origins):
        columns = [_or_none(column[row]) for column in matrix.columns.values()]
        for dest, *cells in zip(matrix.dests, *columns, strict=True):
            yield {"from": origin, "to": dest, **dict(zip(matrix.columns, cells, strict=True)), **marks}


def _or_none(values: Floats) -> list[float | None]:
    return np.where(np.isfinite(values), values.round(6), np.array(None)).tolist()  # type: ignore[no-any-return]
