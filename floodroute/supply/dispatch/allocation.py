"""The transport problem: who sends how much to whom.

Sites are taken in one by one, the greater priorities first, each along cheapest chains of exchanges: it takes from one
depot, which passes one of its sites on to another, and so on. A chain ends at a depot with stock left; or, if it can
reach none, by serving less to a site of the same priority. These are successive shortest paths, on the depots alone.
"""

from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats, Ints
from floodroute.messages import progress
from floodroute.search.compiled import int64, kernel

_CRUMB, _CRUMB_OF_STOCK = 1e-11, 1e-14  # the share of a need, and of a stock, that rounding may leave
_SITES_A_REPORT = 500


class _Problem(NamedTuple):
    costs: Floats  # a row a site
    stock: Floats
    need: Floats
    priority: Floats


class _Plan(NamedTuple):
    """The best allocation to the sites so far. `exchange[a, b]` is the least cost of passing a site from a to b.

    That site is `passed[a, b]`. The column after the depots stands for not serving it.
    """

    flows: Floats
    left: Floats
    served: Ints  # the first `size[a]` of row a are the sites that a serves
    size: Ints
    exchange: Floats
    passed: Ints
    potential: Floats  # which makes no exchange cost less than nothing


class _Chains(NamedTuple):
    """Holds the cheapest chain of exchanges to each depot."""

    cost: Floats
    before: Ints
    waiting: Floats
    is_settled: Flags


def share_out(costs: Floats, stock: Floats | None, need: Floats, priority: Floats) -> Floats:
    """Return the amount of each good that each depot sends to each site. Without stock, the cheapest sends it all."""
    flows = np.zeros((*costs.shape, need.shape[1]))
    if stock is None:
        flows[costs.argmin(axis=0), np.arange(len(need))] = need * np.isfinite(costs).any(axis=0, keepdims=True).T
    else:
        for good in range(need.shape[1]):
            flows[:, :, good] = allocate(costs, stock[:, good], need[:, good], priority[:, good])
    return flows


def shortfall_of(need: Floats, served: Floats) -> Floats:
    """Return what is not served, without the crumbs that rounding leaves."""
    return np.where(need - served > 1e-10 * need, need - served, 0.0)


def allocate(costs: Floats, stock: Floats, need: Floats, priority: Floats) -> Floats:
    """Return the amount to send from each depot (row) to each site (column). An infinite cost means no route.

    It serves as much as possible, greater priorities first, and then at the least amount × cost.
    """
    depots, sites = costs.shape
    stock = np.minimum(stock, 2 * need.sum()).astype(np.float64)
    by_site = np.ascontiguousarray(np.where(stock > 0, costs.T, np.inf))
    problem = _Problem(by_site, stock, need.astype(np.float64), priority.astype(np.float64))
    plan = _Plan(
        np.zeros(costs.shape), stock.copy(), np.empty(costs.shape, np.int32), np.zeros(depots, np.int64),
        np.full((depots, depots + 1), np.inf), np.full((depots, depots + 1), -1), np.zeros(depots),
    )  # fmt: skip
    chains = _Chains(np.empty(depots), np.empty(depots, np.int64), np.empty(depots), np.empty(depots, bool))
    # With the nearest first, those that come when the stock is gone are mostly turned away at once.
    order = np.lexsort((by_site.min(axis=1), -problem.priority))
    for done in range(0, sites, _SITES_A_REPORT):
        progress.report(f"Allocating to site {done + 1:,} of {sites:,}")
        _take_in(problem, plan, chains, order, done, min(done + _SITES_A_REPORT, sites))
    return plan.flows


@kernel
def _take_in(problem: _Problem, plan: _Plan, chains: _Chains, order: Ints, first: int, last: int) -> None:
    unserved = len(plan.left)
    for at in range(first, last):
        site = order[at]
        if at and problem.priority[site] != problem.priority[order[at - 1]]:
            for depot in range(unserved):
                plan.exchange[depot, unserved], plan.passed[depot, unserved] = np.inf, -1
        wanted = problem.need[site]
        while wanted > _CRUMB * problem.need[site]:
            _find_chains(problem.costs[site], plan, chains)
            end, least, has_stock = -1, 0.0, False
            for depot in range(unserved):
                if plan.left[depot] > 0 and chains.cost[depot] < (least if has_stock else np.inf):
                    end, least, has_stock = depot, chains.cost[depot], True
                elif not has_stock and chains.cost[depot] + plan.exchange[depot, unserved] < least - 1e-9:
                    end, least = depot, chains.cost[depot] + plan.exchange[depot, unserved]
            if end < 0:
                break
            wanted -= _pass_along(problem, plan, chains.before, site, int64(end), has_stock, wanted)


@kernel
def _find_chains(direct: Floats, plan: _Plan, chains: _Chains) -> None:
    """Run Dijkstra's search over all the depots, after which the potentials are its distances."""
    cost, before, waiting, is_settled = chains
    potential, reach = plan.potential, 0.0
    for depot in range(len(cost)):
        cost[depot], before[depot], is_settled[depot] = direct[depot], -1, False
        waiting[depot] = direct[depot] - potential[depot]
    while True:
        depot, least = -1, np.inf
        for other in range(len(cost)):
            if waiting[other] < least:
                depot, least = other, waiting[other]
        if depot < 0:
            break
        reach, waiting[depot], is_settled[depot] = least, np.inf, True
        so_far, exchange = cost[depot], plan.exchange[depot]
        for other in range(len(cost) if plan.size[depot] else 0):
            through = so_far + exchange[other]
            if through < cost[other] and not is_settled[other]:
                cost[other], before[other], waiting[other] = through, depot, through - potential[other]
    for depot in range(len(cost)):
        potential[depot] = cost[depot] if is_settled[depot] else potential[depot] + reach


@kernel
def _pass_along(
    problem: _Problem, plan: _Plan, before: Ints, site: int, end: int, has_stock: bool, wanted: float
) -> float:
    """Move as much as the chain can carry, and give that amount."""
    last = -1 if has_stock else plan.passed[end, len(plan.left)]
    amount, depot = wanted if has_stock else min(wanted, plan.flows[end, last]), end
    while before[depot] >= 0:
        amount, depot = min(amount, plan.flows[before[depot], plan.passed[before[depot], depot]]), before[depot]
    if has_stock:
        crumb = _CRUMB_OF_STOCK * problem.stock[end]
        amount = amount if amount <= plan.left[end] + crumb else plan.left[end]
        plan.left[end] = plan.left[end] - amount if plan.left[end] - amount > crumb else 0.0
    depot, priority = end, problem.priority[site]
    while depot >= 0:
        taken = site if before[depot] < 0 else plan.passed[before[depot], depot]
        _add(problem, plan, depot, taken, amount, priority)
        if last >= 0:
            _add(problem, plan, depot, last, -amount, priority)
        depot, last = before[depot], taken
    return amount


@kernel
def _add(problem: _Problem, plan: _Plan, depot: int, site: int, amount: float, priority: float) -> None:
    """Change a flow, and with it the depot's exchanges. Only sites of this priority may go unserved."""
    served, was_served = plan.served[depot], plan.flows[depot, site] > 0
    plan.flows[depot, site] += amount
    if not was_served:
        served[plan.size[depot]] = site
        plan.size[depot] += 1
        for other in range(len(plan.left) + 1):
            _offer(problem, plan, depot, other, site, priority)
    elif amount < 0 and plan.flows[depot, site] <= _CRUMB * problem.need[site]:
        plan.flows[depot, site] = 0
        plan.size[depot] -= 1
        for at in range(plan.size[depot]):
            if served[at] == site:
                served[at] = served[plan.size[depot]]
        for other in range(len(plan.left) + 1):
            if plan.passed[depot, other] == site:
                plan.exchange[depot, other], plan.passed[depot, other] = np.inf, -1
                for at in range(plan.size[depot]):
                    _offer(problem, plan, depot, other, int64(served[at]), priority)


@kernel
def _offer(problem: _Problem, plan: _Plan, depot: int, other: int, site: int, priority: float) -> None:
    there = (
        problem.costs[site, other] if other < len(plan.left) else 0.0 if problem.priority[site] == priority else np.inf
    )
    if there - problem.costs[site, depot] < plan.exchange[depot, other]:
        plan.exchange[depot, other], plan.passed[depot, other] = there - problem.costs[site, depot], site
