"""The water on a network's roads, with the rules for bridges and tunnels."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Ints, components, distinct, ranges
from floodroute.flood.joined import JoinedFlood
from floodroute.flood.model import Flood
from floodroute.flood.over_time import RoadHistories, as_closures
from floodroute.flood.stretches import DRY, Stretches, deepest, moved_to
from floodroute.flood.timeline import Timeline, Window
from floodroute.network.model import Network
from floodroute.network.roads import Span
from floodroute.options.routing import RoadRules
from floodroute.reading.gridded.sweep import sweeping

PORTAL_M = 2.0  # water this near the end of a tunnel is at its portal


@dataclass(frozen=True)
class Water:
    """The stretches of water on the roads, and the roads that a rule closes or spares."""

    flood: Flood | None
    window: Window
    stretches: Stretches
    sealed: Flags  # tunnels with a wet portal
    assumed_dry: Flags  # bridges with water under them
    sealed_by: Callable[[Stretches], Flags]


class FloodOnRoads:
    """Joins a flood to a network."""

    def __init__(
        self, network: Network, flood: Flood | None, rules: RoadRules, like: "FloodOnRoads | None" = None
    ) -> None:
        self.network = network
        self.flood = flood
        spans = [] if rules.flood_bridges else [Span.WHOLE, Span.SOMEWHERE] if rules.trust_bridges else [Span.WHOLE]
        self._spared = np.isin(network.roads.tags.bridge, spans)
        self._joined: JoinedFlood | None = flood.along(network.lines, like._joined if like else None) if flood else None
        self.histories = RoadHistories(len(network.roads), len(flood.seconds) if flood else 0, self._timeline_on)

    def water(self, window: Window) -> Water:
        """Return the deepest water over these steps of the flood."""
        stretches = self._joined.deepest(window) if self._joined else DRY
        under_deck = self._is_under_deck(stretches)
        assumed_dry = np.zeros(len(self._spared), bool)
        assumed_dry[stretches.line[under_deck]] = True
        stretches = stretches.take(~under_deck)
        return Water(self.flood, window, stretches, self.sealed_by(stretches), assumed_dry, self.sealed_by)

    def with_reports(self, water: Water, reports: Stretches) -> tuple[Water, Ints]:
        """Add depths that were reported on the roads themselves, bridge decks included.

        Also return the roads that changed.
        """
        touched = distinct(reports.line)
        rest = water.stretches.take(~np.isin(water.stretches.line, touched))
        both = Stretches.concatenate([rest, deepest([water.stretches.on(touched), reports])])
        sealed = self.sealed_by(reports)
        changed = replace(
            water, stretches=both.take(np.argsort(both.start, kind="stable")), sealed=water.sealed | sealed
        )
        return changed, np.union1d(touched, np.flatnonzero(sealed))

    def reported_on(self, roads: Ints, window: Window) -> Stretches:
        """Return the water that the flood's own point reports put on these sorted roads."""
        if self.flood is None:
            return DRY
        return moved_to(self.flood.reported_along(self.network.lines.take(roads)).deepest(window), roads)

    def _timeline_on(self, roads: Ints) -> Timeline:
        """Return the water of all the steps on these sorted roads, sorted by line."""
        assert self.flood is not None and self._joined is not None
        joined, read = self._joined, roads
        if len(roads) < len(self._spared):
            if self.network.roads.tags.tunnel[roads].any():  # a portal on any of its roads seals a tunnel
                tunnel_of = self._tunnels[0]
                read = np.union1d(roads, np.flatnonzero(np.isin(tunnel_of, tunnel_of[roads]) & (tunnel_of >= 0)))
            joined = self.flood.along(self.network.lines.take(read))
        timeline = joined.timeline(self.flood.whole)
        timeline = self._with_rules(replace(timeline, water=moved_to(timeline.water, read)))
        return timeline.take(np.isin(timeline.water.line, roads))

    def closures_over_time(self, stops: Callable[[Stretches], Flags]) -> Timeline:
        """Return where and when the water on all the roads `stops` a vehicle, sorted by line."""
        assert self.flood is not None and self._joined is not None
        with sweeping():
            parts = map(self._with_rules, self._joined.step_by_step(self.flood.whole))
            return as_closures(part.take(stops(part.water)) for part in parts)

    def _with_rules(self, timeline: Timeline) -> Timeline:
        return self.with_seals(timeline.take(~self._is_under_deck(timeline.water)))

    def with_seals(self, timeline: Timeline) -> Timeline:
        """Sort the water by line, and close a tunnel from end to end for as long as one of its portals is wet."""
        cause, road = self._seals(timeline.water)
        seals = Timeline(Stretches.whole(road, 0, may_be_deeper=True), timeline.first[cause], timeline.last[cause])
        return Timeline.concatenate([timeline, seals]).by_line()

    def _is_under_deck(self, stretches: Stretches) -> Flags:
        return np.logical_and(self._spared[stretches.line], stretches.wet)

    def sealed_by(self, stretches: Stretches) -> Flags:
        return np.bincount(self._seals(stretches)[1], minlength=len(self.network.roads)) > 0

    def _seals(self, stretches: Stretches) -> tuple[Ints, Ints]:
        """Pair each wet stretch at a portal with each road of that tunnel.

        On a merged road, a portal could be anywhere.
        """
        roads = self.network.roads
        wet = np.flatnonzero(stretches.wet & (roads.tags.tunnel[stretches.line] != Span.NONE))
        if not len(wet):
            return wet, wet
        tunnel_of, is_portal = self._tunnels
        road, (start, end) = stretches.line[wet], stretches.take(wet).fractions
        measured, same = np.unique(road, return_inverse=True)
        reach = PORTAL_M / np.maximum(self.network.lines.take(measured).metres[same], PORTAL_M)
        at_portal = (is_portal[roads.u[road]] & (start <= reach)) | (is_portal[roads.v[road]] & (end >= 1 - reach))
        at_portal |= roads.tags.tunnel[road] == Span.SOMEWHERE
        below = np.flatnonzero(tunnel_of >= 0)
        below = below[np.argsort(tunnel_of[below])]
        first, last = (
            np.searchsorted(tunnel_of[below], tunnel_of[road[at_portal]], side) for side in ("left", "right")
        )
        sealed, cause = ranges(first, last - first)
        return wet[at_portal][cause], below[sealed]

    @cached_property
    def _tunnels(self) -> tuple[Ints, Flags]:
        """Return a number for each road's tunnel (-1 above ground), and the nodes at which tunnels come up."""
        roads, nodes = self.network.roads, len(self.network.ids)
        below = roads.tags.tunnel != Span.NONE
        is_portal = np.bincount(np.concatenate([roads.u, roads.v]), minlength=nodes) == 1
        is_portal[roads.u[~below]] = is_portal[roads.v[~below]] = True
        # Two tunnels that meet at an open junction are separate, so each end at a portal is a node of its own.
        own = nodes + np.arange(len(roads))
        ends = np.concatenate([roads.u[below], roads.v[below]])
        inner = ~is_portal[ends]
        label = components(nodes + len(roads), np.tile(own[below], 2)[inner], ends[inner])
        return np.where(below, label[own], -1), is_portal
