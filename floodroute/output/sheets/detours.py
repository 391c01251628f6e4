"""A backup, told only where it differs from the route."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Ints, is_among
from floodroute.backups.extra import LETTERS
from floodroute.routing.route import Route, RouteDetail, steps_broken_at
from floodroute.routing.steps import Step

Backed = tuple[Route, Route]  # a route and its backup


class Detour(NamedTuple):
    """A detour leaves the route `after_m` into its step `leaves`, or with None, is taken in place of that step.

    Its `steps` lead up to the route's step `rejoins`, or with None, to the end. The route's steps count from 1.
    """

    leaves: int
    after_m: float | None
    steps: list[Step]
    rejoins: int | None


class _Match(NamedTuple):
    """Says how a backup's legs lie on the route. `same` has the route's leg for each of them, or -1."""

    same: Ints
    is_shared: Flags
    partings: Ints
    at_a_turn: Ints


def best_backup(route: Route, others: Sequence[Route]) -> Route | None:
    """Choose a route's backup.

    First come the floods that it survives and the route may not, then being a real backup, then how much of the route
    it avoids.
    """
    own = RouteDetail(route)
    avoided_m = {
        other: float(own.grades.length_m[~is_among(own.edges, RouteDetail(other).edges)].sum())
        for other in others
        if other is not route and other.passable
    }

    def worth(other: Route) -> tuple[int, bool, float]:
        return len(set(other.survives) - set(route.survives)), RouteDetail(other).letter == LETTERS[0], avoided_m[other]

    return max((other for other, metres in avoided_m.items() if metres > 0), key=worth, default=None)


def detours(pairs: Sequence[Backed]) -> dict[Backed, list[Detour]]:
    """Tell each backup from each place where it leaves its route, up to the next of the route's steps that it shares.

    Many pairs at once take far less time than each on its own.
    """
    matches = [_match(RouteDetail(route), RouteDetail(backup)) for route, backup in pairs]
    breaks = [np.append(each.partings, each.at_a_turn) for each in matches]
    told = steps_broken_at([backup for _, backup in pairs], breaks)
    return {
        pair: _detours(RouteDetail(pair[0]), match, *steps)
        for pair, match, steps in zip(pairs, matches, told, strict=True)
    }


def _match(own: RouteDetail, other: RouteDetail) -> _Match:
    leg_of = {edge: leg for leg, edge in enumerate(own.edges.tolist())}
    same = np.array([leg_of.get(edge, -1) for edge in other.edges.tolist()])
    is_shared = _follows_on(same, len(own.edges))
    # The route's words for a turn hold only for a driver who comes to it along the route.
    at_a_turn = np.flatnonzero(is_shared & np.append(False, is_shared[:-1]) & is_among(same, own.first_legs))
    return _Match(same, is_shared, np.flatnonzero(~is_shared & np.append(True, is_shared[:-1])), at_a_turn)


def _detours(own: RouteDetail, match: _Match, steps: list[Step], first: Ints) -> list[Detour]:
    (same, is_shared, _, at_a_turn), own_first = match, own.first_legs
    differs = np.logical_or.reduceat(~is_shared, first[:-1])
    is_the_routes = is_among(first[:-1], at_a_turn) & ~differs
    found, told = [], 0
    for start in np.flatnonzero(differs).tolist():
        if start < told:
            continue
        rejoins = start + np.flatnonzero(is_the_routes[start:])[:1]
        told = int(rejoins[0]) if len(rejoins) else len(steps)
        left = int(same[first[start] - 1]) + 1 if first[start] else 0
        leaves = int(np.searchsorted(own_first, left, "right"))
        after_m = float(own.grades.length_m[own_first[leaves - 1] : left].sum()) if left not in own_first else None
        back = int(np.searchsorted(own_first, same[first[told]], "right")) if len(rejoins) else None
        found.append(Detour(leaves, after_m, steps[start:told], back))
    return found


def _follows_on(same: Ints, legs: int) -> Flags:
    """Tell whether each leg of the backup is on the route, and further along it than those before."""
    is_shared = same > np.append(-1, np.maximum.accumulate(same)[:-1])
    # A jump along the route with no leg of its own between, as where only one of the two loops, is a detour too.
    before = np.append(-1, same[:-1])
    is_shared &= (same == before + 1) | ~np.append(True, is_shared[:-1])
    is_shared[-1] &= same[-1] == legs - 1
    return is_shared
