"""The transport problem: who sends how much to whom."""

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.errors import InputError


def allocate(costs: Floats, stock: Floats, need: Floats, priority: Floats) -> Floats:
    """The amount from each depot (row) to each site (column). An infinite cost means no route.

    It serves as much as possible, greater priorities first, and then at the least amount × cost. The amounts
    that can be served form a polymatroid, so any weights that rise with priority reach the first two aims
    at once; a second program then holds each priority's total and minimises the cost.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array, vstack

    flows = np.zeros(costs.shape)
    depot, site = np.nonzero(np.isfinite(costs) & (stock > 0)[:, None] & (need > 0))
    if not len(depot):
        return flows
    level = np.unique(priority, return_inverse=True)[1][site]
    # The solver's tolerances are absolute. A power of two rescales the amounts without rounding them.
    scale = 2.0 ** (np.floor(np.log2(need.max())) - 20)

    def totals(group: Ints, count: int) -> object:
        return coo_array((np.ones(len(group)), (group, np.arange(len(group)))), shape=(count, len(group)))

    within = {
        "A_ub": vstack([totals(depot, len(stock)), totals(site, len(need))]),
        "b_ub": np.concatenate([np.minimum(stock, need.sum()), need]) / scale,
    }

    def solve(objective: Floats, **more: object) -> Floats:
        result = linprog(objective, method="highs-ds", **within, **more)
        if not result.success:
            raise InputError(
                f"The amounts could not be allocated ({result.message}). Round them, or use one unit for all."
            )
        return np.asarray(result.x)

    served = np.bincount(level, solve(-1 - level.astype(np.float64)))
    amounts = solve(costs[depot, site], A_eq=totals(level, len(served)), b_eq=served)
    flows[depot, site] = np.where(amounts > 1e-7, amounts, 0) * scale
    return flows
