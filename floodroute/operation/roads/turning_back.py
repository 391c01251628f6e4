"""Where a driver turns back to, who is on a route that has been closed ahead and has no way on from there."""

from typing import NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Floats
from floodroute.messages.message import say, sentences
from floodroute.network.places.snap import Place, node_place
from floodroute.network.roads import TWO_WAY
from floodroute.routing.conditions import Legs, Profile
from floodroute.routing.reach import Reach
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.vehicles import Vehicle

_ON_THE_ROUTE_M = 40.0  # a place further from the route than this is on another road
_SAME_WATER_M = 1.0


class TurnBack(NamedTuple):
    """The way from where the driver is, back along the route that was given, to a `junction`."""

    junction: Place
    length_m: float
    points: Floats
    text: str


def turning_back(given: Route, here: Place, dest: Place) -> TurnBack | None:
    """Find the nearest junction behind the driver from which the destination can be reached, or else that is open.

    There is none if the driver has a way on, is not on the route, or would have to enter deep water that lies behind.
    """
    detail = RouteDetail(given)
    network, conditions, router = detail.network, detail.setting.conditions, detail.setting.router
    if (driven := _driven_to(detail, here)) is None:
        return None
    back = Legs(driven.road[::-1], driven.end[::-1], driven.start[::-1])
    ends = np.where(back.end < 0.5, network.roads.u[back.road], network.roads.v[back.road]).tolist()
    # The route may have begun in mid-road, and then that is the last place to turn back to.
    behind = [node_place(network, node) for node in ends[:-1]] + [detail.ends[0]]
    trip_graph = TripGraph(router, [here, *behind], [dest])
    leads_on = Reach(trip_graph, conditions, [len(behind) + 1], inward=True).reached[trip_graph.nodes[:-1]]
    is_open = np.append(conditions.passable(conditions.grade(back)), True)
    if leads_on[0] or trip_graph.is_same_place(0, len(behind) + 1) or (is_open[0] and not leads_on.any()):
        return None
    last = int((leads_on if leads_on.any() else is_open)[1:].argmax())
    back = back.take(np.arange(last + 1))
    grades = conditions.grade(back)
    if _enters_deep_water(conditions.profile(back), conditions.vehicle):
        return None
    length_m, depth_m = float(grades.length_m.sum()), float(grades.max_depth_m.max())
    text = sentences(
        say(
            "First turn back: {length} m along {road}, to the junction where this route starts.",
            length=round(length_m),
            road=network.road_labels(back.road[:1])[0],
        ),
        say("That is against a one-way street.") if (network.roads.direction[back.road] != TWO_WAY).any() else "",
        say("There is up to {depth} m of water on that stretch.", depth=f"{depth_m:.2f}") if depth_m > 0 else "",
    )
    return TurnBack(behind[last], round(length_m, 1), network.lines.cut(*back).points, text)


def _driven_to(detail: RouteDetail, here: Place) -> Legs | None:
    """Cut the route off at the point that is nearest to a place."""
    legs, flat = detail.legs, detail.network.plane.from_lonlat
    if not len(legs.road) or (position := here.asked or here.position) is None:
        return None
    lines, point = shapely.transform(detail.lines.shapes(), flat), shapely.points(flat(np.array([position]))[0])
    gaps = shapely.distance(lines, point)
    if gaps[at := int(gaps.argmin())] > _ON_THE_ROUTE_M:
        return None
    driven = Legs._make(column[: at + 1].copy() for column in legs)
    share = np.nan_to_num(shapely.line_locate_point(lines[at], point, normalized=True))
    driven.end[at] = legs.start[at] + share * (legs.end[at] - legs.start[at])
    return driven


def _enters_deep_water(profile: Profile, vehicle: Vehicle) -> bool:
    """Tell whether there is deep water on the way, other than that which the driver stands in and must leave."""
    reached_m = 0.0
    for start_m, end_m, depth_m, may_be_deeper in profile:
        if may_be_deeper or vehicle.is_stopped_by(depth_m or 0.0):
            if start_m > reached_m + _SAME_WATER_M:
                return True
            reached_m = end_m
    return False
