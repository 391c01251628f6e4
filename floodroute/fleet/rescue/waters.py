"""How boats get to places that come and go: from a hand-over point, and from one to the next."""

from collections.abc import Sequence
from math import inf

import numpy as np

from floodroute.arrays import Floats
from floodroute.fleet.crossings import Crossing, CrossingFinder, Shore, metres_afloat
from floodroute.fleet.phases import Phases
from floodroute.fleet.vehicle import Boat
from floodroute.network.places.snap import Place
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.tree import NO_NODE, grow
from floodroute.search.workspace import plant

# Ground counts so many times its length that no way within this has more of it than a boat can be dragged over.
_LONGEST_HOP_M = 3000.0


class GrowingCrossings:
    """Keeps each site's quickest crossing in one water. The `shores` are tried in turn, the least able first."""

    def __init__(self, afloat: Router, shores: Sequence[Shore], boats: Sequence[Boat], phases: Phases) -> None:
        self.boats = boats
        self._afloat = afloat
        self._shores = shores
        self._phases = phases
        self._crossings: dict[Place, Crossing | None] = {}
        self._hops: tuple[list[Place], Floats] = ([], np.empty((0, 0)))

    def to(self, sites: Sequence[Place]) -> dict[Place, Crossing]:
        """Find the crossings of those sites that some road vehicle cannot get to, and a boat can."""
        new = [site for site in sites if site not in self._crossings]
        self._crossings |= dict.fromkeys(new)
        for shore in self._shores:
            lacking = [site for site in new if self._crossings[site] is None]
            if not lacking:
                break
            finder = CrossingFinder(
                self._afloat, [shore], self.boats, lacking, self._phases, in_hand={}, settled=(), named=()
            )
            for crossing in sorted(finder.crossings(), key=_slowness, reverse=True):
                self._crossings[crossing.site] = crossing
        found = {site: self._crossings[site] for site in sites}
        return {site: crossing for site, crossing in found.items() if crossing}

    def hops_m(self, sites: list[Place]) -> Floats:
        """Tabulate the way by water between sites that are near each other, in metres afloat for the deepest boat."""
        if sites != self._hops[0]:
            self._hops = sites, self._searched(sites)
        return self._hops[1]

    def _searched(self, sites: list[Place]) -> Floats:
        metres = np.full((len(sites), len(sites)), inf)
        if not sites:
            return metres
        trip_graph = TripGraph(self._afloat, sites, sites)
        legs = trip_graph.legs(np.arange(len(trip_graph.against_m)))[1]
        conditions = self._afloat.conditions(self._phases.whole)
        graph = trip_graph.with_weights(metres_afloat(conditions, legs, max(boat.draught_m for boat in self.boats)))
        ends = np.array(trip_graph.nodes[len(sites) :])
        beyond_m = np.array([site.snap_m for site in sites])
        for start in range(len(sites)):
            tree = plant("full", graph.forward, [trip_graph.nodes[start]])
            grow(graph.forward, tree, _LONGEST_HOP_M, NO_NODE)
            along_m = tree.distance[ends]
            along_m[[at for at in trip_graph.at_the_same_place(start) if at < len(sites)]] = 0
            metres[start] = np.where(along_m <= _LONGEST_HOP_M, along_m + beyond_m + beyond_m[start], inf)
            metres[start, start] = 0
        return metres


def _slowness(crossing: Crossing) -> tuple[int, float]:
    """Order crossings by how many kinds of boat cannot take them, and then by their time."""
    return int(np.isinf(crossing.seconds).sum()), float(crossing.seconds.min())
