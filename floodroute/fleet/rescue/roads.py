"""Travel times between places that come and go. Only a new place costs a search."""

from collections.abc import Sequence
from math import inf

import numpy as np

from floodroute.arrays import Flags
from floodroute.fleet.phases import Phases
from floodroute.fleet.travel import RoadsBetween, Table
from floodroute.flood.timeline import Window
from floodroute.network.driving.contraflow import without_surcharge
from floodroute.network.places.snap import Place
from floodroute.routing.router import Router
from floodroute.search.workspace import distances_from, full_tree


class GrowingTable:
    """Keeps the seconds between the places that it was last asked about, for one vehicle in one water."""

    def __init__(self, router: Router, window: Window) -> None:
        self._router = router
        self._phases = Phases(None, [window], [inf], 0.0)
        self._index_of: dict[Place, int] = {}
        self._seconds: Table = np.empty((0, 0), np.float32)

    def between(self, places: Sequence[Place]) -> Table:
        known = np.array([self._index_of.get(place, -1) for place in places], np.int64)
        is_new = known < 0
        seconds = np.full((len(places), len(places)), inf, np.float32)
        seconds[np.ix_(~is_new, ~is_new)] = self._seconds[np.ix_(known[~is_new], known[~is_new])]
        if is_new.any():
            self._fill(seconds, places, is_new)
            self._index_of = {place: at for at, place in enumerate(places)}
            self._seconds = seconds
        return seconds

    def _fill(self, seconds: Table, places: Sequence[Place], is_new: Flags) -> None:
        """Search from each new place, and back from it to the others."""
        roads = RoadsBetween(self._router, places, self._phases)
        conditions = roads.conditions(0, 0)
        prices = roads.prices(conditions)
        new = np.flatnonzero(is_new).tolist()
        for group, starts in enumerate(roads.groups):
            graph = roads.graph(group, prices)
            old = [start for start in starts if not is_new[start]]
            searches_back = len(new) < len(old)
            for start in (each for each in starts if is_new[each] or not searches_back):
                seconds[start] = without_surcharge(distances_from(graph, roads.starts[start], roads.ends))
            for end in new if searches_back else ():
                to_it = full_tree(graph.backward, [int(roads.ends[end])])[0]
                seconds[old, end] = without_surcharge(to_it[[roads.starts[start] for start in old]])
        is_dry = roads.is_dry(conditions)
        for start in range(len(places)):
            same = [at for at in roads.trip_graph.at_the_same_place(start) if at < len(places)]
            seconds[start, same] = np.where(is_dry[same] & is_dry[start], 0, inf)
