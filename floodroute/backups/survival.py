"""What all routes of a set share, and how often one of them survives."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate, groupby, islice

import numpy as np

from floodroute.arrays import Floats, group_numbers, is_among
from floodroute.backups.ponds import DRAWS, JUDGING_SEED, PondField
from floodroute.messages import progress
from floodroute.network.model import label_of_roads
from floodroute.options.routing import PondModel
from floodroute.routing.conditions import Legs
from floodroute.routing.route import Route, RouteDetail
from floodroute.search.compiled import Bits

_ROUTES_A_BATCH = 400


@dataclass(frozen=True)
class SharedStretch:
    """A stretch that every passable route uses: a single point of failure."""

    edges: list[str]
    streets: list[str]
    length_m: float
    route: Route
    legs: list[int]  # of that route

    @cached_property
    def label(self) -> str:
        detail = RouteDetail(self.route)
        return label_of_roads(detail.network, detail.legs.road[self.legs])

    @property
    def points(self) -> Floats:
        legs, detail = np.array(self.legs), RouteDetail(self.route)
        return detail.network.lines.cut(*detail.legs.take(legs)).joined(legs == legs[0]).points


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
        """Tell whether the backups leave a real risk, and remove less than half of the first route's."""
        return len(self.by_count) > 1 and 0.03 < 1 - self.any_route > (1 - self.first_route) / 2


def shares_with_first(routes: list[Route]) -> list[float]:
    """Return the share of each route's length that is also on route 1."""
    first = RouteDetail(routes[0]).leg_keys
    shares = []
    for detail in map(RouteDetail, routes):
        common = detail.grades.length_m[is_among(detail.leg_keys, first)].sum()
        shares.append(float(common / total) if (total := detail.grades.length_m.sum()) else 1.0)
    return shares


def shared_stretches(routes: list[Route]) -> list[SharedStretch]:
    if not (passable := [route for route in routes if route.passable]):
        return []
    lead, *others = map(RouteDetail, passable)
    keys = lead.leg_keys.tolist()
    common = reduce(set.intersection, (each.leg_keys.tolist() for each in others), set(keys))
    stretches, names = [], lead.network.roads.tags.name[lead.legs.road].tolist()
    for is_shared, legs in groupby(range(len(keys)), lambda leg: keys[leg] in common):
        if is_shared:
            own = slice((run := list(legs))[0], run[-1] + 1)
            streets, length = list(filter(None, dict.fromkeys(names[own]))), float(lead.grades.length_m[own].sum())
            stretches.append(SharedStretch(passable[0].edges[own], streets, length, passable[0], run))
    return stretches


def estimate_survival(sets: Sequence[tuple[list[Route], list[Route]]], model: PondModel) -> list[Survival]:
    """Estimate how often each set of routes survives, on other draws than those that `diverse` chose the routes on."""
    passable = [[route for route in [*routes, *backups] if route.passable] for routes, backups in sets]
    every = [route for own in passable for route in own]
    batches = (every[at : at + _ROUTES_A_BATCH] for at in range(0, len(every), _ROUTES_A_BATCH))
    failures = (draws for batch in batches for draws in _failures(list(map(RouteDetail, batch)), model))
    found = []
    for own, (_, backups) in zip(passable, sets, strict=True):
        lost = accumulate(islice(failures, len(own)), np.bitwise_and)
        shares = [1 - int(np.bitwise_count(draws).sum()) / DRAWS for draws in lost]
        found.append(Survival(shares[: len(shares) - len(backups)], model, shares[-1] if shares else 0.0))
    return found


def _failures(routes: list[RouteDetail], model: PondModel) -> list[Bits]:
    progress.report("Estimating how often a route survives")
    legs = Legs._make(map(np.concatenate, zip(*(each.legs for each in routes), strict=True)))
    alike = group_numbers(legs.road, np.minimum(legs.start, legs.end), np.maximum(legs.start, legs.end))
    first = np.unique(alike, return_index=True)[1]
    blocked = routes[0].setting.router.kept(PondField, model, JUDGING_SEED).blocked(legs.take(first))
    own = np.split(alike, np.cumsum([len(each.edges) for each in routes])[:-1])
    return [np.bitwise_or.reduce(blocked[rows], axis=0) for rows in own]
