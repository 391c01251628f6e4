"""Moves a stop to the nearest junction that the largest bus can get to and leave, if a lane or a gate keeps it out."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from floodroute.arrays import Flags
from floodroute.evacuation.load import bases_of
from floodroute.evacuation.neighbourhoods import CUT_OFF, Neighbourhood
from floodroute.evacuation.scene import Scene
from floodroute.fleet.listing import Fleet
from floodroute.fleet.vehicle import Boat
from floodroute.network.places.snap import Place, node_place
from floodroute.routing.reach import Reach
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.vehicles import Vehicle
from floodroute.search.tree import NO_NODE, grow
from floodroute.search.workspace import plant
from floodroute.supply.fleet_day.roster import home_of

_LONGEST_WALK_M = 500.0


def with_stops_for_buses(scene: Scene, fleet: Fleet, neighbourhoods: Sequence[Neighbourhood]) -> list[Neighbourhood]:
    """Return the neighbourhoods, each with its stop as its origin."""
    by_road = [row for row in fleet.rows if row.in_service and not isinstance(row.vehicle, Boat)]
    if not by_road or scene.router.network.positions is None:
        return list(neighbourhoods)
    bus = max(by_road, key=lambda row: row.capacity.number)
    assert not isinstance(bus.vehicle, Boat)
    bases = bases_of(scene.lists.shelters.sites, scene.lists.depots)
    router = scene.router.changed(Vehicle.of(bus.vehicle))
    stops = [each.origin for each in neighbourhoods]
    depot = bases.places[home_of(bus, bases)]
    outward = TripGraph(router, [depot], stops)
    homeward = TripGraph(router, stops, [depot])
    there = Reach(outward, router.dry, [0]).reached
    back = Reach(homeward, router.dry, [len(stops)], inward=True).reached
    is_served = there[outward.nodes[1:]] & back[homeward.nodes[:-1]]
    layout = outward.layout
    serves_junction = np.bincount(layout.junction, there[: layout.node_count] & back[: layout.node_count]) > 0
    return [
        each
        if is_served[number] or each.last_phase == CUT_OFF
        else replace(each, origin=_nearest(scene, each, serves_junction) or each.origin)
        for number, each in enumerate(neighbourhoods)
    ]


def _nearest(scene: Scene, neighbourhood: Neighbourhood, serves_junction: Flags) -> Place | None:
    """Walk from a home in its middle, on roads that stay open for as long as its own."""
    trip_graph = scene.trip_graph
    conditions = scene.phases[neighbourhood.last_phase].conditions
    metres = trip_graph.of_arcs(conditions, lambda grades: grades.length_m)
    arcs = trip_graph.with_weights(np.where(np.isfinite(trip_graph.graph(conditions).cost), metres, np.inf)).forward
    tree = plant("bus stop", arcs, [trip_graph.nodes[neighbourhood.homes[len(neighbourhood.homes) // 2]]])
    grow(arcs, tree, _LONGEST_WALK_M, NO_NODE)
    layout = trip_graph.layout
    nodes = tree.touched[: tree.sizes[1]]
    nodes = nodes[(nodes < layout.node_count) & (tree.distance[nodes] <= _LONGEST_WALK_M)]
    nodes = nodes[serves_junction[layout.junction[nodes]] & ~layout.is_barrier[layout.junction[nodes]]]
    if not len(nodes):
        return None
    return node_place(trip_graph.network, int(layout.junction[nodes[tree.distance[nodes].argmin()]]))
