"""Finds what room it can for those whom the flows left over, much as the heuristic CCRP does: one way after another."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from floodroute.arrays import Flags
from floodroute.evacuation.queues.draft import Limits, TimetableDraft
from floodroute.evacuation.queues.problem import EPSILON
from floodroute.evacuation.queues.ways import Way, WayFinder

_MOST_ROUNDS = 40
_MOST_WAYS_TRIED = 12
# What a search counts, in seconds, for a wet arc, and for a road or a shelter that has room for one more person.
_WADING_S = 3600.0
_FULL_ROAD_S = 300.0
_FULL_SHELTER_S = 30_000.0
_AMPLE = 1e9


def book_those_left_over(draft: TimetableDraft, finder: WayFinder) -> None:
    """Try the known ways and some new ones, the driest first, until nobody more can be booked."""
    problem = draft.problem
    for _ in range(_MOST_ROUNDS):
        crowds = [crowd for crowd, remainder in enumerate(draft.remainders) if remainder.people]
        if not crowds:
            return
        fresh = _ways_with_room(draft, finder, crowds)
        booked_before = len(draft.departures)
        crowds.sort(key=lambda crowd: (-problem.crowds[crowd].rank, np.isfinite(problem.access_s[:, crowd]).sum()))
        for crowd in crowds:
            least_part = draft.remainders[crowd].least_part
            known = [way for way in finder.of_crowd[crowd] if draft.room[way.destination] >= least_part - EPSILON]
            known.sort(key=lambda way: (way.wading[0], way.time_s[0]))
            _book_on_any(draft, crowd, list(dict.fromkeys([*fresh[crowd], *known[:_MOST_WAYS_TRIED]])))
        if len(draft.departures) == booked_before:
            return


def _book_on_any(draft: TimetableDraft, crowd: int, ways: Sequence[Way]) -> None:
    """Book on the driest way that takes all, or failing that, parts on each."""
    remainder = draft.remainders[crowd]
    choices = [(wading, way) for way in ways for wading in set(way.wading[np.isfinite(way.time_s)].tolist())]
    choices.sort(key=lambda choice: (choice[0], choice[1].time_s[0]))
    for are_dry in (True, False):
        for least_share in (1.0, 0.25, 0.0):
            for wading, way in (choice for choice in choices if (choice[0] <= choices[0][0]) == are_dry):
                most = min(remainder.people, draft.room[way.destination])
                least = max(least_share * remainder.people, min(remainder.least_group, most) * remainder.is_one_home)
                if remainder.people and most >= least - EPSILON:
                    draft.book_some(way, most, Limits(wading), least - EPSILON)


def _ways_with_room(draft: TimetableDraft, finder: WayFinder, crowds: Sequence[int]) -> defaultdict[int, list[Way]]:
    """Search in each phase for the quickest ways to the destinations that have room, and for ways round full roads."""
    problem = draft.problem
    roads = problem.roads
    least_part = min(draft.remainders[crowd].least_part for crowd in crowds)
    has_room = draft.room >= least_part - EPSILON
    destination_costs = np.where(has_room, _FULL_SHELTER_S / draft.room.clip(EPSILON), np.inf)
    found: defaultdict[int, list[Way]] = defaultdict(list)
    for phase, end_s in enumerate(problem.phase_ends_s.tolist()):
        open_crowds = [crowd for crowd in crowds if problem.access_s[phase, crowd] < end_s]
        if not open_crowds:
            continue
        spare = draft.book.spare_before(end_s).clip(EPSILON)
        roundabout = roads.time_s[phase] + _WADING_S * roads.wading[phase] + roads.over_gates(_FULL_ROAD_S / spare)
        for arc_costs in (roundabout, roads.time_s[phase]):
            costs, tree = finder.search(arc_costs, destination_costs)
            for crowd in (crowd for crowd in open_crowds if costs[crowd] < np.inf):
                found[crowd].append(finder.way_in(tree, crowd))
    return found


def are_out_of_room(draft: TimetableDraft, finder: WayFinder) -> Flags:
    """Mark the crowds that reach no destination with room for their next home, whatever the time."""
    room = draft.room.clip(0, _AMPLE)
    no_costs = np.where(np.isfinite(draft.problem.roads.time_s[0]), 0.0, np.inf)
    most_room = _AMPLE - finder.search(no_costs, _AMPLE - room)[0]
    for number, crowd in enumerate(draft.problem.crowds):
        most_room[number] = room[list(crowd.at_the_door)].max(initial=most_room[number])
    least_parts = np.array([remainder.least_part for remainder in draft.remainders])
    return np.asarray(most_room < least_parts - 1e-4)
