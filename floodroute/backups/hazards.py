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
_on_pieces: WeakKeyDictionary[TripGraph, dict[PondField, Bits]] = WeakKeyDictionary()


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
    first_piece, on_pieces = len(trip_graph.layout.edge), _ponds_on_pieces(ponds, trip_graph)
    worse = [each.conditions for each in router.worse]

    def blocked(arcs: Ints) -> tuple[Bits, Ints]:
        roads, is_piece = trip_graph.roads_of(arcs), arcs >= first_piece
        table, row = ponds.table_with(roads), roads
        if spread is not None or is_piece.any():
            table, row = table.take(roads, axis=0), np.arange(len(arcs))
            table[is_piece] = on_pieces[arcs[is_piece] - first_piece]
        if spread is not None:
            spread.add_to(table, roads)
        if not worse:
            return table, row
        closed = np.zeros((len(arcs), -(-len(worse) // 64) * 64), bool)
        for at, each in enumerate(worse):
            closed[:, at] = ~trip_graph.is_open(each, arcs)
        return np.hstack([table[row], np.packbits(closed, axis=1).view(np.uint64)]), np.arange(len(arcs))

    return Damage(blocked, -(-len(worse) // 64))


def _ponds_on_pieces(ponds: PondField, trip_graph: TripGraph) -> Bits:
    """Return the draws that block each piece of road to a place. All the trips of a dispatch share them."""
    known = _on_pieces.setdefault(trip_graph, {})
    if ponds not in known:
        known[ponds] = ponds.blocked(trip_graph.pieces)
    return known[ponds]


def _spread_of(conditions: Conditions) -> Spread | None:
    conditions = conditions.same_water or conditions
    if conditions not in _spreads:
        flood = conditions.water.flood
        has_risks = conditions.water.stretches.wet.any() or (flood and flood.read_terrain)
        _spreads[conditions] = Spread(conditions) if has_risks else None
    return _spreads.get(conditions)
