"""Why no route joins two places even when it is dry."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Ints, components
from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.network.driving.layout import Layout
from floodroute.network.places.snap import Place
from floodroute.network.tagging.permissions import BARRED, Traveller
from floodroute.routing.conditions import Conditions
from floodroute.search.graph import Graph
from floodroute.search.workspace import reachable

_QUAY_M = 200.0  # a ferry often ends on a pier or a slipway that is no road


class WhyApart:
    """Lifts one kind of rule after another, until the places are joined."""

    def __init__(self, conditions: Conditions) -> None:
        self._network, self._traveller = conditions.network, conditions.vehicle.traveller
        self._reached: dict[object, Flags] = {}

    def reasons(self, origins: Sequence[Place], dest: Place, against_m: float | None) -> list[str]:
        """Say why the places are apart. `against_m` is set where one-way streets are already known to be a cause."""
        reason = self._of(origins, dest)
        if not against_m:
            return [reason]
        one_way = say(
            "One-way streets block it: a way is open that runs {length} m against one-way traffic.[[ "
            "{option.contraflow} takes it.]]",
            length=max(round(against_m), 1),
        )
        return [one_way] if reason == _no_way() else [one_way, reason]

    def _of(self, origins: Sequence[Place], dest: Place) -> str:
        starts, ends = (
            [node for place in origins for node in self._nodes(place, leaving=True)],
            self._nodes(dest, leaving=False),
        )
        own = self._traveller
        if not np.isin(self._pieces[ends], self._pieces[starts]).any():
            return self._ferry(starts, ends) or _no_way()
        if self._joins(own, starts, ends):
            return say(
                "Every way breaks a turn restriction[[ ({option.ignore_turn_bans})]], or cuts through private roads."
            )
        if self._joins(replace(own, height_m=0, width_m=0, weight_t=0), starts, ends):
            return say("Every way is too low, too narrow or too weak for this vehicle, or is barred to lorries.")
        if self._joins(Traveller(is_off_road=True), starts, ends):
            return say("Every way is too rough for this vehicle. The class 4wd gets through.")
        if self._joins(Traveller(is_emergency=True), starts, ends):
            return say("The only way is reserved for emergency vehicles. The class emergency may use it.")
        if self._joins(None, starts, ends):
            return say("Every way meets a barrier, or a road that is closed to motor vehicles.")
        return _no_way()

    def _nodes(self, place: Place, *, leaving: bool) -> list[int]:
        if place.node is not None:
            return [place.node]
        edges = [edge for road, _ in place.spots for edge in self._network.edges_of(road)]
        return (self._network.head if leaving else self._network.tail)[edges].tolist()  # type: ignore[no-any-return]

    def _joins(self, traveller: Traveller | None, starts: list[int], ends: list[int]) -> bool:
        """Tell whether the places are joined without turn bans or private roads.

        With no traveller, only one-way streets count.
        """
        if (key := (traveller, *starts)) not in self._reached:
            network = self._network
            barred = (
                network.kept(Layout, traveller, False).level == BARRED
                if traveller
                else np.zeros(len(network.tail), bool)
            )
            graph = Graph(len(network.ids), network.tail, network.head, np.where(barred, np.inf, 1.0))
            self._reached[key] = reachable(graph.forward, list(set(starts)))
        return bool(self._reached[key][ends].any())

    @cached_property
    def _pieces(self) -> Ints:
        return components(len(self._network.ids), self._network.roads.u, self._network.roads.v)

    def _ferry(self, starts: list[int], ends: list[int]) -> str | None:
        network, ferries = self._network, self._network.details.ferries
        if not len(ferries.lines):
            return None
        tips = np.concatenate([ferries.lines.starts, ferries.lines.ends])
        road, distance = network.index.nearest(tips)
        # A tip with no road near joins the next way of the same crossing.
        at_sea = len(network.ids) + np.unique(tips, axis=0, return_inverse=True)[1].ravel()
        one, other = np.where(distance <= _QUAY_M, self._pieces[network.roads.u[road]], at_sea).reshape(2, -1)
        joined, (here, there) = (
            components(len(network.ids) + len(tips), one, other),
            (self._pieces[n] for n in (starts, ends)),
        )
        if np.isin(there, here).any() or not np.isin(joined[there], joined[here]).any():
            return None
        names = ferries.name[(np.isin(one, there) | np.isin(other, there)) & (one != other)]
        return say(
            "Only a ferry connects the two ({names}), and ferries are not routed: it may not sail in a flood.",
            names=some_of(filter(None, names)) or "?",
        )


def _no_way() -> str:
    return say(
        "The roads do not connect even when dry: check for one-way streets[[ ({option.two_way})]] and gaps in the "
        "network."
    )
