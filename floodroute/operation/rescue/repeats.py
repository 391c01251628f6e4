"""Finds the calls that may repeat an earlier one: by the same phone, the same words, or nearly the same place."""

import re
from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.people import Rescue
from floodroute.operation.ledger.state import State
from floodroute.reading.coordinates.crs import metres_per_degree
from floodroute.reading.values.cells import folded

NEAR_M = 60.0
_LAST_DIGITS = 8  # which stay the same with and without a country's code
_LEAST_DIGITS = 6
_AFTER_IT_WAS_SAFE_S = 6 * 3600.0  # relatives go on ringing


def likely_repeats(state: State) -> dict[str, list[Rescue]]:
    """List, for each call that still waits and that no dispatcher has judged, the earlier ones that it may repeat."""
    census = census_of(state)
    calls = [each for each in state.rescues.values() if each.ending not in ("cancelled", "repeat")]
    calls.sort(key=lambda each: each.number)
    alike: defaultdict[int, set[int]] = defaultdict(set)
    by_clue: defaultdict[str, list[int]] = defaultdict(list)
    for at, call in enumerate(calls):
        for clue in _clues_of(call):
            alike[at].update(by_clue[clue])
            by_clue[clue].append(at)
    for earlier, later in _neighbours(calls):
        alike[later].add(earlier)

    def may_repeat(call: Rescue, earlier: Rescue) -> bool:
        own = census.of[earlier.id]
        is_long_over = not own.not_safe and call.called > (own.safe_at or 0) + _AFTER_IT_WAS_SAFE_S
        are_of_one_list = call.is_of_an_evacuation and earlier.is_of_an_evacuation and call.called == earlier.called
        return not (is_long_over or are_of_one_list)

    found = {
        call.id: [calls[own] for own in sorted(alike[at]) if may_repeat(call, calls[own])]
        for at, call in enumerate(calls)
        if census.of[call.id].waiting and not call.is_no_repeat
    }
    return {name: earlier for name, earlier in found.items() if earlier}


def _clues_of(call: Rescue) -> set[str]:
    numbers = (re.sub(r"\D", "", each) for each in re.findall(r"\d[\d\s().-]*\d", call.details.contact))
    clues = {each[-_LAST_DIGITS:] for each in numbers if len(each) >= _LEAST_DIGITS}
    words = re.sub(r"\W+", " ", folded(call.details.asked)).strip()
    return clues | {f"at {words}"} if words else clues


def _neighbours(calls: list[Rescue]) -> list[tuple[int, int]]:
    placed = {at: call.details.place for at, call in enumerate(calls) if call.details.place}
    if len(placed) < 2:
        return []
    degrees = np.array([(place.lon, place.lat) for place in placed.values()])
    pairs = KDTree(degrees * metres_per_degree(degrees[:1, 1])).query_pairs(NEAR_M)
    numbers = list(placed)
    return [(numbers[one], numbers[other]) for one, other in pairs]
