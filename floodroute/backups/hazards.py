"""All that backups should survive: unreported ponds, the known water spreading, and floods that may come."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from floodroute.arrays import Ints
from floodroute.backups.ponds import PondField
from floodroute.backups.spread import Spread
from floodroute.options.routing import SearchOptions
from floodroute.routing.conditions import Conditions
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.compiled import Bits
from floodroute.search.diverse import Damage

_MOST_PONDS_ON_A_ROUTE = 1.5
_spreads: WeakKeyDictionary[Conditions, Spread | None] = WeakKeyDictionary()


def likely_damage(
    router: Router, trip_graph: TripGraph, conditions: Conditions, options: SearchOptions, length_m: float
) -> Damage:
    """Choose the hazards that backups should survive.

    On a trip so long that nearly every draw would close every route, fewer ponds tell routes apart.
    """
    model = options.ponds
    while model.per_km2 * 2 * model.radius_m * length_m / 1e6 > _MOST_PONDS_ON_A_ROUTE:
        model = replace(model, per_km2=model.per_km2 / 4)
    ponds, spread = router.kept(PondField.for_choosing, model), _spread_of(conditions)
    worse = [each.conditions for each in router.worse]

    def blocked(arcs: Ints) -> tuple[Bits, Ints]:
        legs = trip_graph.legs(arcs)[1]
        table, row = ponds.hazards(legs, to_change=spread is not None)
        if spread is not None:
            spread.add_to(table, legs.road)
        if not worse:
            return table, row
        closed = np.zeros((len(arcs), -(-len(worse) // 64) * 64), bool)
        for at, each in enumerate(worse):
            closed[:, at] = ~trip_graph.is_open(each, arcs)
        return np.hstack([table[row], np.packbits(closed, axis=1).view(np.uint64)]), np.arange(len(arcs))

    return Damage(blocked, -(-len(worse) // 64))


def _spread_of(conditions: Conditions) -> Spread | None:
    conditions = conditions.same_water or conditions
    if conditions not in _spreads:
        flood = conditions.water.flood
        has_risks = conditions.water.stretches.wet.any() or (flood and flood.read_terrain)
        _spreads[conditions] = Spread(conditions) if has_risks else None
    return _spreads.get(conditions)
