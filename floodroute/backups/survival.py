"""What all routes of a set share, and how often one of them survives."""

from dataclasses import dataclass

import numpy as np

from floodroute.arrays import Floats, run_starts
from floodroute.backups.ponds import DRAWS, JUDGING_SEED, PondField
from floodroute.options.routing import PondModel
from floodroute.routing.conditions import Legs
from floodroute.routing.route import Route, RouteDetail


@dataclass(frozen=True)
class SharedStretch:
    """A stretch that every passable route uses: a single point of failure."""

    edges: list[str]
    streets: list[str]
    length_m: float
    points: Floats | None


@dataclass(frozen=True)
class Survival:
    """The share of draws in which one of the first 1, 2, ... passable routes stays open."""

    by_count: list[float]
    model: PondModel
    with_backups: float = 0.0
    draws: int = DRAWS

    @property
    def first_route(self) -> float:
        return self.by_count[0] if self.by_count else 0.0

    @property
    def any_route(self) -> float:
        return self.by_count[-1] if self.by_count else 0.0

    @property
    def weak(self) -> bool:
        """Whether the backups leave a real risk, and remove less than half of the first route's."""
        return len(self.by_count) > 1 and 0.03 < 1 - self.any_route > (1 - self.first_route) / 2


def shares_with_first(routes: list[Route]) -> list[float]:
    """The share of each route's length that is also on route 1."""
    first = RouteDetail(routes[0]).leg_keys
    shares = []
    for detail in map(RouteDetail, routes):
        common = detail.grades.length_m[np.isin(detail.leg_keys, first)].sum()
        shares.append(float(common / total) if (total := detail.grades.length_m.sum()) else 1.0)
    return shares


def shared_stretches(routes: list[Route]) -> list[SharedStretch]:
    if not (passable := [route for route in routes if route.passable]):
        return []
    lead = RouteDetail(passable[0])
    shared = np.all([np.isin(lead.leg_keys, RouteDetail(route).leg_keys) for route in passable], axis=0)
    stretches = []
    for run in np.split(np.arange(len(shared)), np.flatnonzero(run_starts(shared)))[1:]:
        if shared[run[0]]:
            names = lead.network.roads.tags.name[lead.legs.road[run]]
            points = None if lead.network.roads.lines is None else lead.lines.take(run).joined(run == run[0]).points
            edges = passable[0].edges[run[0] : run[-1] + 1]
            length = float(lead.grades.length_m[run].sum())
            stretches.append(SharedStretch(edges, list(filter(None, dict.fromkeys(names))), length, points))
    return stretches


def estimate_survival(routes: list[Route], backups: list[Route], model: PondModel) -> Survival:
    """On draws other than those that the `diverse` method chooses on."""
    details = [RouteDetail(route) for route in [*routes, *backups] if route.passable]
    if not details:
        return Survival([], model)
    keys, first = np.unique(np.concatenate([detail.leg_keys for detail in details]), return_index=True)
    legs = Legs(*(np.concatenate(column)[first] for column in zip(*(d.legs for d in details), strict=True)))
    blocked = details[0].setting.router.kept(PondField, model, JUDGING_SEED).blocked(legs)
    failures = np.array([np.bitwise_or.reduce(blocked[np.searchsorted(keys, d.leg_keys)], axis=0) for d in details])
    lost = np.bitwise_count(np.bitwise_and.accumulate(failures, axis=0)).sum(axis=1)
    shares = (1 - lost / DRAWS).tolist()
    return Survival(shares[: len(shares) - len(backups)], model, shares[-1])
