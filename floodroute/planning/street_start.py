"""Where on a street a trip starts, when the street was given only by its name."""

import numpy as np

from floodroute.messages.notices import Notices
from floodroute.network.places.locate import is_read_as_a_name
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.network.places.snap import Place, onto_roads
from floodroute.network.roads import Span
from floodroute.options.kinds import Where
from floodroute.reading.coordinates.crs import GEOD
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.components import strong_components
from floodroute.search.workspace import reachable

_FOR_A_WAY_BACK_M = 500.0  # how much further from the middle a part may lie, if one can also return to it


def start_on_street(
    router: Router,
    asked: Where,
    ends: tuple[Place, Place],
    departure: float | None,
    names: Gazetteer,
    notices: Notices,
) -> Place:
    """Return the origin; or if it is the middle of a named street and cannot be left, the nearest part that can.

    A part can be left if it leads to the destination, or failing that, to the greater part of the open roads.
    """
    origin, network = ends[0], router.network
    if not (isinstance(asked, str) and is_read_as_a_name(network, asked) and len(roads := names.street_named(asked))):
        return origin
    trip_graph, conditions = TripGraph(router, ends[:1], ends[1:]), router.conditions(router.window(departure))
    graph, layout = trip_graph.graph(conditions), trip_graph.layout
    lawful = (
        graph
        if not router.rules.contraflow
        else trip_graph.with_weights(np.where(trip_graph.against_m, np.inf, graph.cost))
    )
    edges = np.flatnonzero(np.isin(layout.network.edge_road, roads))  # which are the first arcs
    edges = edges[np.isfinite(lawful.cost[edges])]
    leads_on = reachable(lawful.backward, trip_graph.nodes[1:])
    if leads_on[trip_graph.nodes[0]] or trip_graph.is_same_place(0, 1):
        return origin
    district = strong_components(lawful.forward)
    in_the_main = [int((district == np.bincount(district).argmax()).argmax())]
    if not leads_on[layout.head[edges]].any():
        leads_on = reachable(lawful.backward, in_the_main)
    if leads_on[trip_graph.nodes[0]] or not len(edges := edges[leads_on[layout.head[edges]]]):
        return origin
    parts, tags = layout.road[edges], network.roads.tags
    middles = network.lines.point_at(parts, np.full(len(parts), 0.5))
    metres = np.array(
        GEOD.inv(*middles.T.tolist(), *np.broadcast_to(origin.position or 0, middles.shape).T.tolist())[2]
    )
    has_a_way_back = reachable(lawful.forward, in_the_main)[layout.tail[edges]]
    is_off_the_ground = (tags.bridge[parts] == Span.WHOLE) | (tags.tunnel[parts] == Span.WHOLE)
    best = np.lexsort((metres + _FOR_A_WAY_BACK_M * ~has_a_way_back, is_off_the_ground))[:1]
    (start,) = onto_roads(network, middles[best], parts[best], np.zeros(1, bool))
    notices.warn(
        "The middle of {street} cannot be left, so the trip starts {length} m from there, at {position}.",
        street=origin.name,
        length=round(float(metres[best[0]])),
        position="{1:.5f},{0:.5f}".format(*middles[best[0]]),
    )
    return start._replace(name=origin.name)
