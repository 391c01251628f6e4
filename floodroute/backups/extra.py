"""Real backups, for a set of routes that would fail together."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from floodroute.arrays import THREADS
from floodroute.backups.hazards import likely_damage
from floodroute.messages import progress
from floodroute.options.routing import SearchOptions
from floodroute.routing.approach import Approach
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.routing.trip_graph import TripGraph

LETTERS = "XY"  # A and B mark the ends of a trip, and D a depot
_REAL_RISK, _REAL_GAIN = 0.03, 0.01  # shares of the draws


def backups_for(routes: list[Route], options: SearchOptions) -> list[Route]:
    """Find up to two more routes for a weak set. Their ranks follow the set's.

    A set is weak if it leaves a real risk and over half of the first route's, or if a flood that may come closes it.
    """
    work_out_together(routes)
    is_a_set = options.k > 1 or RouteDetail(routes[0]).setting.router.worse
    if options.method == "diverse" or options.ignore_flood or not is_a_set or not routes[0].length_m:
        return []
    setting, paths = RouteDetail(routes[0]).setting, [RouteDetail(route).arcs for route in routes]
    damage = likely_damage(setting.router, setting.trip_graph, setting.conditions, options, routes[0].length_m)
    failures = damage.failures(paths)
    lost, draws = np.bitwise_and.reduce(failures, axis=0), 64 * (failures.shape[1] - damage.vital_words)
    risk, first_risk = (np.bitwise_count(each).sum() / draws for each in (lost, failures[0]))
    if not (_REAL_RISK < risk > first_risk / 2 or damage.vital(lost).any()):
        return []
    approach = Approach(setting.router, setting.trip_graph, setting.dest, likely_damage, paths)
    wanted = replace(options, k=len(LETTERS) + 1, method="diverse", h=None, tiers=None)
    backups: list[Route] = []
    others = list(map(RouteDetail, approach.search(setting.origin, wanted, setting.departure).routes))
    for found, failed in zip(others, damage.failures([each.arcs for each in others]) if others else (), strict=True):
        saved = lost & ~failed
        if len(backups) < len(LETTERS) and (
            np.bitwise_count(saved).sum() > _REAL_GAIN * draws or damage.vital(saved).any()
        ):
            backups.append(Route(len(routes) + len(backups) + 1, found.arcs, found.setting, LETTERS[len(backups)]))
            lost &= ~saved
    return backups


def a_backup_each(routes: Sequence[Route], options: SearchOptions) -> dict[Route, Route]:
    """Find a backup for each of these routes that has one."""
    backups: dict[Route, Route] = {}
    with ThreadPoolExecutor(THREADS) as threads:
        found = threads.map(partial(one_backup, options=options), routes)
        for done, (route, backup) in enumerate(zip(routes, found, strict=True), 1):
            progress.report(f"Looking for backups: route {done:,} of {len(routes):,}")
            backups |= {route: backup} if backup else {}
    return backups


def one_backup(route: Route, options: SearchOptions) -> Route | None:
    """Find the one other route that adds most to the chance of getting through, if there is any."""
    detail = RouteDetail(route)
    if not route.length_m:
        return None
    setting, wanted = detail.setting, replace(options, k=2, method="diverse", h=None, tiers=None)
    trip_graph = TripGraph(setting.router, detail.ends[:1], detail.ends[1:])
    found = Approach(setting.router, trip_graph, 1, likely_damage).search(0, wanted, setting.departure).routes
    return next(
        (other for other in reversed(found) if not np.array_equal(RouteDetail(other).edges, detail.edges)), None
    )
