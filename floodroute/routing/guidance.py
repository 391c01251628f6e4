"""Landmarks for a large network. Dry costs bound those of every flood and closure from below, so one set serves all.

Finding them takes as long as some tens of searches, so they are found only once trips keep coming, and kept on disk.
"""

import hashlib
import threading
from contextlib import suppress

import numpy as np

from floodroute.disk.files import cache_folder
from floodroute.messages import progress
from floodroute.network.cache import UNREADABLE, store_arrays
from floodroute.network.driving.layout import Layout
from floodroute.network.model import Network
from floodroute.network.tagging.permissions import BARRED
from floodroute.search.graph import Graph
from floodroute.search.landmarks import COUNT, Landmarks, find_landmarks

LEAST_NODES = 50_000
TRIPS_WITHOUT = 2
_ENTRIES_KEPT = 4


class Guidance:
    """Keeps the landmarks for one layout and one kind of cost."""

    def __init__(self, network: Network, layout: Layout, cost: str, speed_factor: float) -> None:
        self._network, self._layout, self._cost = network, layout, cost
        self._speed_factor = speed_factor
        self._trips: set[frozenset[object]] = set()
        self._landmarks: Landmarks | None = None
        self._lock = threading.Lock()

    def for_trip(self, origin: object, dest: object) -> Landmarks | None:
        if self._landmarks is None and self._layout.node_count >= LEAST_NODES:
            self._trips.add(frozenset((origin, dest)))  # its way back is no new trip
            if len(self._trips) > TRIPS_WITHOUT:
                self.prepare()
        return self._landmarks

    def prepare(self) -> None:
        with self._lock:
            if self._landmarks is None and self._layout.node_count >= LEAST_NODES:
                self._landmarks = self._cached()

    def _cached(self) -> Landmarks:
        """Load the landmarks from the cache.

        The entry is named after the very arcs and costs, so it cannot be stale.
        """
        layout, roads = self._layout, self._network.roads
        time_s = 3.6 * (roads.length_m / roads.tags.speed_kmh) / self._speed_factor
        cost = time_s if self._cost == "time" else roads.length_m
        arcs = layout.tail, layout.head, np.where(layout.level > BARRED, cost[layout.road], np.inf)
        digest = hashlib.sha256(repr((COUNT, layout.node_count)).encode())
        for column in arcs:
            digest.update(np.ascontiguousarray(column).data)
        entry = cache_folder("landmarks") / f"{digest.hexdigest()}.npz"
        with suppress(*UNREADABLE), entry.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            return Landmarks(stored["table"], float(stored["unit"]))
        found = find_landmarks(
            Graph(layout.node_count, *arcs),
            lambda done: progress.report(f"Preparing this network for quick searches: {done / COUNT:.0%}"),
        )
        store_arrays(entry, found._asdict(), _ENTRIES_KEPT)
        return found
