"""A backup, told only where it differs from the route."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Ints
from floodroute.backups.extra import LETTERS
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.steps import Step


class Detour(NamedTuple):
    """A detour leaves the route in the step `leaves`, and is back on it in the step `rejoins`. Both count from 1."""

    leaves: int
    rejoins: int
    at_m: float  # along the route
    steps: list[Step]


def best_backup(route: Route, others: Sequence[Route]) -> Route | None:
    """Choose a route's backup.

    First come the floods that it survives and the route may not, then being a real backup, then how much of the route
    it avoids.
    """
    own = RouteDetail(route)
    avoided_m = {
        other: float(own.grades.length_m[~np.isin(own.edges, RouteDetail(other).edges, kind="sort")].sum())
        for other in others
        if other is not route and other.passable
    }

    def worth(other: Route) -> tuple[int, bool, float]:
        return len(set(other.survives) - set(route.survives)), RouteDetail(other).letter == LETTERS[0], avoided_m[other]

    return max((other for other, metres in avoided_m.items() if metres > 0), key=worth, default=None)


def detours(route: Route, backup: Route) -> list[Detour]:
    own, other = RouteDetail(route), RouteDetail(backup)
    leg_of = {edge: leg for leg, edge in enumerate(own.edges.tolist())}
    same = np.array(
        [leg_of.get(edge, -1) for edge in other.edges.tolist()]
    )  # the route's leg, for each of the backup's
    spans = _spans(_follows_on(same, len(own.edges)))
    steps, first = other.steps_broken_at([leg for span in spans for leg in span])
    own_first, found = own.first_legs, []
    for begin, end in spans:
        left = int(same[begin - 1]) + 1 if begin else 0
        back = int(same[end]) if end < len(same) else len(own.edges)
        # The manoeuvre by which it gets back onto the route is told too.
        told = steps[int(np.searchsorted(first, begin, "right")) - 1 : int(np.searchsorted(first, end, "right"))]
        leaves, rejoins = np.searchsorted(own_first, [max(left - 1, 0), back], "right").tolist()
        found.append(Detour(leaves, rejoins, float(own.grades.length_m[:left].sum()), told))
    return found


def _follows_on(same: Ints, legs: int) -> Flags:
    """Tell whether each leg of the backup is on the route, and further along it than those before."""
    is_shared = same > np.append(-1, np.maximum.accumulate(same)[:-1])
    # A jump along the route with no leg of its own between, as where only one of the two loops, is a detour too.
    before = np.append(-1, same[:-1])
    is_shared &= (same == before + 1) | ~np.append(True, is_shared[:-1])
    is_shared[-1] &= same[-1] == legs - 1
    return is_shared


def _spans(is_shared: Flags) -> list[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(np.concatenate([[True], is_shared, [True]])))
    return list(zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True))
