"""Zones: the homes of a district that get one and the same order. Each resident is in exactly one."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Ints
from floodroute.evacuation.calls import Call
from floodroute.evacuation.fates import Fate
from floodroute.evacuation.moves import Move
from floodroute.evacuation.needs import Need
from floodroute.evacuation.plan import EvacuationPlan
from floodroute.messages.message import joined, say

DAYS_A_YEAR = 366
Outcome = Move | Fate | None  # for those with a car; None where the list has nobody with one


@dataclass(frozen=True, eq=False)
class Zone:
    """Holds some homes, what becomes of those there who have a car, and the calls for those who have none.

    The people of one home who cannot all be given one order are told apart by their `birthdays`: a range of days.
    """

    district: int
    homes: Ints
    outcome: Outcome
    calls: Sequence[Call]
    people: float
    birthdays: range | None = None
    name: str = ""
    label: str = ""  # which tells it from the other zones of its district, if there are any

    @property
    def move(self) -> Move | None:
        return self.outcome if isinstance(self.outcome, Move) else None

    @property
    def share(self) -> float:
        """Return the share of its homes' people who are in it."""
        return 1.0 if self.birthdays is None else len(self.birthdays) / DAYS_A_YEAR


class _Part(NamedTuple):
    outcome: Outcome
    people: float


def zones_of(plan: EvacuationPlan) -> list[Zone]:
    """List the zones in the order of leaving, then those whose people are left, and last those that stay."""
    zones = sorted(_unnamed_zones(plan), key=_Turns(plan))
    counts = Counter(zone.district for zone in zones)
    numbers: Counter[int] = Counter()
    named = []
    for zone in zones:
        numbers[zone.district] += 1
        label = ""
        if counts[zone.district] > 1 and zone.birthdays is not None:
            label = say("group {number}", number=numbers[zone.district])
        elif counts[zone.district] > 1:
            label = say("zone {number}", number=numbers[zone.district])
        named.append(replace(zone, name=joined([plan.scene.districts.names[zone.district], label], ", "), label=label))
    return named


def zone_of_each_home(zones: Sequence[Zone], home_count: int) -> Ints:
    """Number each home's zone, or give -1. Of the groups of one home, that is the last."""
    zone_of = np.full(home_count, -1)
    for number, zone in enumerate(zones):
        zone_of[zone.homes] = number
    return zone_of


class _Turns:
    """Sorts zones by the first of their moves."""

    def __init__(self, plan: EvacuationPlan) -> None:
        self._of_move = {move: turn for turn, move in enumerate(plan.moves)}
        self._of_call: dict[Call, int] = {}
        for ride, move in zip(plan.fetching.rides, plan.fetching.moves, strict=True) if plan.fetching else ():
            self._of_call[ride.call] = min(self._of_call.get(ride.call, len(plan.moves)), self._of_move[move])

    def __call__(self, zone: Zone) -> tuple[int, bool, int]:
        never = len(self._of_move)
        by_bus = min((self._of_call.get(call, never) for call in zone.calls), default=never)
        turn = self._of_move[zone.move] if zone.move else by_bus if zone.outcome is None else never
        return turn, zone.outcome is Fate.STAYS, zone.district


def _unnamed_zones(plan: EvacuationPlan) -> Iterator[Zone]:
    parts = _parts_by_home(plan)
    everybody = plan.fates.sum(axis=0)
    calls_at: defaultdict[int, list[Call]] = defaultdict(list)
    for call in plan.fetching.calls if plan.fetching else ():
        for home in call.homes.tolist():
            calls_at[home].append(call)
    outcome_of, stop_of = _with_their_neighbours(plan, parts, calls_at)
    districts = plan.scene.districts.of_home.tolist()
    alike: defaultdict[tuple[int, Outcome, int], list[int]] = defaultdict(list)
    for home in np.flatnonzero((plan.lists.people.counts > 0)[plan.lists.people.row_of_home]).tolist():
        if len(parts[home]) <= 1:
            alike[districts[home], outcome_of[home], stop_of[home]].append(home)
            continue
        for part, days in zip(parts[home], _birthdays(parts[home]), strict=True):
            people = everybody[home] * part.people / plan.needs.driving[home]
            yield Zone(districts[home], np.array([home]), part.outcome, calls_at[home], people, days)
    for (district, outcome, _), homes in alike.items():
        calls = list(dict.fromkeys(call for home in homes for call in calls_at.get(home, ())))
        if everybody[homes].any():
            yield Zone(district, np.array(homes), outcome, calls, float(everybody[homes].sum()))


def _parts_by_home(plan: EvacuationPlan) -> defaultdict[int, list[_Part]]:
    parts: defaultdict[int, list[_Part]] = defaultdict(list)
    for move in (move for move in plan.moves if move.by == "car"):
        for home, people in zip(move.homes.tolist(), move.of_each_home.tolist(), strict=True):
            parts[home].append(_Part(move, people))
    for fate, left in ((Fate.NO_ROOM, plan.driving.no_room), (Fate.TOO_LATE, plan.driving.too_late)):
        for home in np.flatnonzero(left).tolist():
            parts[home].append(_Part(fate, float(left[home])))
    return parts


def _with_their_neighbours(
    plan: EvacuationPlan, parts: defaultdict[int, list[_Part]], calls_at: defaultdict[int, list[Call]]
) -> tuple[list[Outcome], list[int]]:
    """Return each home's outcome and stop. One without a car, or without a need for a bus, has its neighbours'."""
    scene = plan.scene
    stranded = Fate.NO_WAY_OUT if scene.usable else Fate.NO_ROOM
    outcome_of: list[Outcome] = [
        Fate.STAYS if not goes else None if has_a_way else stranded
        for goes, has_a_way in zip(plan.needs.goes.tolist(), scene.has_a_way.tolist(), strict=True)
    ]
    stop_of = [-1] * scene.home_count
    block = scene.streets.block.tolist()
    for number, neighbourhood in enumerate(plan.neighbourhoods):
        homes = neighbourhood.homes.tolist()
        of_block = {block[home]: parts[home][0].outcome for home in homes if len(parts[home]) == 1}
        has_a_stop = any(call.need is Need.SEAT for home in homes for call in calls_at.get(home, ()))
        latest = next(iter(of_block.values()), outcome_of[homes[0]])
        for home in homes:
            latest = parts[home][0].outcome if len(parts[home]) == 1 else of_block.get(block[home], latest)
            outcome_of[home] = latest
            stop_of[home] = number if has_a_stop else -1
    return outcome_of, stop_of


def _birthdays(parts: Sequence[_Part]) -> list[range]:
    """Divide the days of the year in proportion to some parts, with at least one for each while they last."""
    people = np.array([part.people for part in parts])
    spare_days = max(DAYS_A_YEAR - len(parts), 0)
    ends = np.arange(1, len(parts) + 1) + np.rint(spare_days * people.cumsum() / people.sum()).astype(int)
    ends = ends.clip(0, DAYS_A_YEAR).tolist()
    return [range(first, end) for first, end in zip([0, *ends], ends, strict=False)]
