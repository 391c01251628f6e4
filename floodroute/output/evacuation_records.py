"""An evacuation as a JSON object and as rows. docs/evacuation.md describes every field."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from floodroute.arrays import Floats
from floodroute.evacuation.bottlenecks import Bottleneck, Saving
from floodroute.evacuation.fates import Fate
from floodroute.evacuation.moves import Move
from floodroute.evacuation.result import EvacuationResult
from floodroute.messages.message import COMMAND_LINE, Wording, say
from floodroute.output.fleet_records import tour_record
from floodroute.output.records import (
    Draw,
    Record,
    notices_record,
    place_record,
    route_record,
    setting_record,
    stretch_record,
)
from floodroute.output.zone_orders import ZoneOrder
from floodroute.routing.route import work_out_together
from floodroute.supply.access import head_count
from floodroute.supply.dispatch.shipments import MOST_WITH_BACKUPS

REASONS = {
    Fate.NO_ROOM: say("no room"),
    Fate.NO_VEHICLE: say("no vehicle"),
    Fate.NO_WAY_OUT: say("no way out"),
    Fate.TOO_LATE: say("too late"),
    Fate.NO_CARE_BED: say("no care bed"),
}


def evacuation_record(
    plan: EvacuationResult,
    orders: Sequence[ZoneOrder],
    *,
    draw: Draw | None = None,
    wording: Wording = COMMAND_LINE,
    is_for_people: bool = False,
) -> Record:
    """Give the whole record. One that `is_for_people` has no backups, and no time since the order like 1:47."""
    backups = plan.backups if len(plan.moves) <= MOST_WITH_BACKUPS and not is_for_people else {}
    work_out_together([*(move.route for move in plan.moves if move.route), *backups.values()], steps=True)
    clock = plan.scene.clock
    label: Callable[[float], str] = (
        (lambda seconds: wording(clock.label(seconds))) if is_for_people else clock.day.label
    )
    zone_of = {move: wording(name) for move, name in zones_of_moves(plan).items()}

    def routes(move: Move) -> Record:
        others = [backups[move.route]] if move.route and move.route in backups else []
        route = move.route and route_record(move.route, draw, wording.lang)
        return {"route": route, "backups": [route_record(each, draw, wording.lang) | {"rank": 2} for each in others]}

    return {
        **setting_record(plan.router, plan.scene.departure),
        "queues": plan.lists.options.queues,
        "ready_s": plan.margins.ready_s,
        "totals": plan.totals,
        "left": left_rows(plan, wording),
        "unobserved": unobserved_rows(plan),
        "districts": district_rows(plan, wording),
        "zones": [zone_row(plan, number, order, wording) for number, order in enumerate(orders, 1)],
        "moves": [move_row(plan, move, label) | {"zone": zone_of.get(move)} | routes(move) for move in plan.moves],
        "shelters": shelter_rows(plan),
        "bottlenecks": [
            stretch_record(rank, each.stretch, draw, wording) | bottleneck_row(each)
            for rank, each in enumerate(plan.bottlenecks, 1)
        ],
        "main_roads": [
            stretch_record(rank, each.stretch, draw, wording) | row
            for rank, (each, row) in enumerate(zip(plan.main_roads, main_road_rows(plan), strict=True), 1)
        ],
        "more_vehicles": [each._asdict() for each in plan.reinforcement.vehicles],
        "beyond_more_vehicles": head_count(plan.reinforcement.beyond_help),
        "curve": [{"time_s": round(time_s), "safe": round(safe, 1)} for time_s, safe in plan.curve],
        "tours": [tour_record(tour, label, draw, wording.lang) for tour in plan.tours],
        **notices_record(plan.notices, wording),
    }


def zones_of_moves(plan: EvacuationResult) -> dict[Move, str]:
    """Name the zone of each move by car. Without queues a move may have several, and then it gets none."""
    counts = Counter(zone.move for zone in plan.zones)
    return {zone.move: zone.name for zone in plan.zones if zone.move and counts[zone.move] == 1}


def move_row(plan: EvacuationResult, move: Move, label: Callable[[float], str]) -> Record:
    row: Record = {
        "from": plan.scene.districts.names[move.district],
        "to": plan.lists.shelters.sites.names[move.shelter],
        "people": head_count(move.people),
        "by": move.by,
        "time_s": round(move.time_s, 6),
        **_window(move.leave_from_s, move.leave_until_s),
        "safe_s": round(move.safe_until_s),
    }
    fetched = {"tour": move.tour, "pick_up": label(move.leave_from_s)} if move.tour else {}
    return row | _deadline(plan, move.leave_by_s) | fetched


def _window(from_s: float | None, until_s: float | None) -> Record:
    times_s = {"leave_from_s": from_s, "leave_until_s": until_s}
    return {name: None if each is None or np.isinf(each) else round(each, 3) for name, each in times_s.items()}


def _window_text(plan: EvacuationResult, from_s: float | None, until_s: float | None, wording: Wording) -> str | None:
    if from_s is None or until_s is None or not plan.lists.options.queues:
        return None
    return wording(plan.scene.clock.window(from_s, until_s))


def _deadline(plan: EvacuationResult, seconds: float) -> Record:
    return {"leave_by": plan.label(seconds), "deadline": plan.label(seconds, to_the_minute=True)}


def zone_row(plan: EvacuationResult, number: int, order: ZoneOrder, wording: Wording = COMMAND_LINE) -> Record:
    return {
        "order": number,
        "name": wording(order.zone.name),
        "district": plan.scene.districts.names[order.zone.district],
        "people": head_count(order.zone.people),
        "kind": order.kind,
        **_window(order.from_s, order.until_s),
        "leave": _window_text(plan, order.from_s, order.until_s, wording),
        "to": list(order.to),
        "stop": order.stop and order.stop.name,
        "only_for": wording(order.only_for) or None,
        "streets": [wording(street.text) for street in order.streets],
        "instructions": [
            {
                "who": wording(each.who) or None,
                "text": wording(each.text),
                "details": list(map(wording, each.details)),
                "is_unmet": each.is_unmet,
            }
            for each in order.instructions
        ],
    }


def district_rows(plan: EvacuationResult, wording: Wording = COMMAND_LINE) -> list[Record]:
    """List the districts from which anybody must go, in the order of leaving."""
    moves: dict[int, list[Move]] = {}
    for move in plan.moves:
        moves.setdefault(move.district, []).append(move)
    placed = plan.by_district(plan.placed)
    left = plan.by_district(plan.left)
    unobserved = plan.by_district(plan.needs.unobserved)
    rows = []
    for order, district in enumerate(dict.fromkeys([*moves, *np.flatnonzero(left).tolist()]), 1):
        own = moves.get(district, [])
        shelters = list(dict.fromkeys(plan.lists.shelters.sites.names[move.shelter] for move in own))
        timed = [move for move in own if move.route] or own
        from_s = min((move.leave_from_s for move in timed), default=None)
        until_s = max((move.leave_from_s if move.tour else move.leave_until_s for move in timed), default=None)
        row = {
            "order": order,
            "name": plan.scene.districts.names[district],
            "people": head_count(placed[district] + left[district]),
            "placed": head_count(placed[district]),
            "without_a_place": head_count(left[district]),
            "unobserved": head_count(unobserved[district]),
            "shelters": shelters,
            "is_split": len(shelters) > 1,
            **_window(from_s, until_s),
            "leave": _window_text(plan, from_s, until_s, wording),
        }
        rows.append(row | _deadline(plan, min((move.leave_by_s for move in own), default=np.inf)))
    return rows


def left_rows(plan: EvacuationResult, wording: Wording = COMMAND_LINE) -> list[Record]:
    """List who is left in each district, and why, with the most people first."""
    rows = []
    for fate, reason in REASONS.items():
        rows += [row | {"detail": None} for row in _rows_by_district(plan, plan.fates[fate], reason)]
    for name, load, why, detail in plan.lists.people.unplaced:
        row = {"district": name, "people": head_count(load.amount or 0), "reason": why, "lat": None, "lon": None}
        rows.append(row | {"detail": wording(detail)})
    return sorted(rows, key=lambda row: -row["people"])


def unobserved_rows(plan: EvacuationResult) -> list[Record]:
    """List who must go from each district only because their homes are not known to be dry, the most people first."""
    rows = _rows_by_district(plan, plan.needs.unobserved, plan.scene.outlook.why_unobserved)
    return sorted(rows, key=lambda row: -row["people"])


def _rows_by_district(plan: EvacuationResult, at_each_home: Floats, reason: str) -> list[Record]:
    rows = []
    for district, people, home in plan.gathered(at_each_home):
        place = plan.lists.people.homes[home]
        lon, lat = place.asked or place.position or (None, None)
        name = plan.scene.districts.names[district]
        rows.append({"district": name, "people": head_count(people), "reason": reason, "lat": lat, "lon": lon})
    return rows


def shelter_rows(plan: EvacuationResult) -> list[Record]:
    shelters = plan.lists.shelters
    outlook = plan.scene.outlook
    return [
        place_record(plan.router.network, place)
        | {
            "capacity": None if np.isnan(shelters.capacities[at]) else int(shelters.capacities[at]),
            "people": head_count(plan.arrivals[at]),
            "floods": bool(outlook.shelter_floods[at]),
            "cut_off": bool(outlook.shelter_is_cut_off[at]),
            "unobserved": bool(outlook.shelter_is_unobserved[at]),
            "unreachable": bool(plan.is_unreachable[at]),
            "is_exit": bool(shelters.is_exit[at]),
        }
        for at, place in enumerate(shelters.sites.places)
    ]


def bottleneck_row(bottleneck: Bottleneck) -> Record:
    def saved(name: str, saving: Saving | None) -> Record:
        return {
            f"{name}_saves_s": None if saving is None else round(saving.seconds),
            f"{name}_saves_people": None if saving is None else head_count(saving.people),
        }

    return {
        "people": head_count(bottleneck.people),
        "lanes": bottleneck.lanes,
        "lanes_assumed": not bottleneck.lanes_are_read,
        "full_s": round(bottleneck.full_s),
        **saved("one_more_lane", bottleneck.one_more_lane),
        **saved("contraflow", bottleneck.contraflow),
    }


def main_road_rows(plan: EvacuationResult) -> list[Record]:
    return [
        {
            "people": head_count(each.people),
            "lanes": each.lanes,
            "lanes_assumed": not each.lanes_are_read,
            "passing_s": round(each.passing_s),
            "open_until": plan.label(each.closes_s, to_the_minute=True),
            "overloaded": each.is_overloaded,
        }
        for each in plan.main_roads
    ]


def home_rows(plan: EvacuationResult) -> list[Record]:
    """Give each row of the people's list with what becomes of them, its zones, and where most of them go."""
    people = plan.lists.people
    row_of = people.row_of_home
    shelters = np.full(len(people.names), None)
    most = np.zeros(len(people.names))
    for move in plan.moves:
        rows = row_of[move.homes]
        np.maximum.at(most, rows, move.of_each_home)
        shelters[rows[move.of_each_home == most[rows]]] = plan.lists.shelters.sites.names[move.shelter]
    zones: list[list[str]] = [[] for _ in people.names]
    for zone in plan.zones:
        for row in set(row_of[zone.homes].tolist()):
            zones[row].append(zone.name)
    district = np.zeros(len(people.names), np.int64)
    district[row_of] = plan.scene.districts.of_home
    counts = {
        "staying": plan.fates[Fate.STAYS],
        "placed": plan.placed,
        "without_a_place": plan.left,
        "unobserved": plan.needs.unobserved,
    }
    columns: dict[str, Any] = {
        "name": people.names,
        **({"address": people.addresses} if any(people.addresses) else {}),
        "district": np.array(plan.scene.districts.names, object)[district].tolist(),
        **{name: map(head_count, np.bincount(row_of, each).tolist()) for name, each in counts.items()},
        "shelter": shelters.tolist(),
        "zone": map("; ".join, zones),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
