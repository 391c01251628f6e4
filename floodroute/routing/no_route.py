"""Why a place cannot be reached, and what it would take."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.errors import NoRouteError
from floodroute.messages.message import message_of, say
from floodroute.messages.notices import Notices, some_of
from floodroute.options.routing import RoadRules
from floodroute.routing.apart import WhyApart
from floodroute.routing.closures_in_the_way import ClosuresInTheWay
from floodroute.routing.conditions import Conditions
from floodroute.routing.handover import Handover, handovers
from floodroute.routing.pick_up import PickUp, pick_up
from floodroute.routing.reach import against_one_way, opening_times
from floodroute.routing.route import RouteDetail, Setting
from floodroute.routing.route_warnings import warn_about_routes
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.routing.vehicles import CLASSES
from floodroute.search.bottleneck import bottlenecks
from floodroute.search.workspace import reachable

ON_AN_ESTIMATE_ALONE = say("This rests on an estimate alone: by the water that was observed, there is a way.")


class Need(NamedTuple):
    """What it takes to get somewhere: the deepest water on the shallowest way, the least class, and both in words."""

    least_depth_m: float | None
    vehicle: str | None
    reasons: list[str]

    def with_one_way(self, against_m: float | None) -> list[str]:
        """Give the reasons, and then any open way against one-way streets, which is a remedy and not the cause."""
        if not against_m:
            return self.reasons
        remedy = say(
            "The only open way runs {length} m against one-way traffic.[[ {option.contraflow} takes it.]]",
            length=max(round(against_m), 1),
        )
        return [*self.reasons, remedy]


class Needs:
    """Works out what it takes to get from some origins to each node."""

    def __init__(self, trip_graph: TripGraph, conditions: Conditions, origins: Sequence[int]) -> None:
        def least_depths(bit: int | None) -> Floats:
            graph = trip_graph.weighed(
                conditions,
                lambda grades: grades.need_m if bit is None else np.where(grades.is_swept(bit), np.inf, grades.need_m),
            )
            return bottlenecks(graph, [trip_graph.nodes[at] for at in origins])

        self._conditions, self._if_still = conditions, least_depths(None)
        self._closures = ClosuresInTheWay(trip_graph, conditions, origins)
        self._open_as_observed = None
        if conditions.water.stretches.observed is not None:
            observed = trip_graph.graph(conditions.as_observed)
            self._open_as_observed = reachable(observed.forward, [trip_graph.nodes[at] for at in origins])
        is_moving = conditions.roads.sweeps.any()
        self._own, *self._by_class = (
            least_depths(bit) if is_moving else self._if_still for bit in range(len(CLASSES) + 1)
        )

    def of(self, node: int | None, here: float) -> Need:
        """Work out what it takes to reach a node.

        `here` is the depth at the place itself, which without a node is an origin.
        """
        still, own, *by_class = (
            here if node is None else max(float(depths[node]), here)
            for depths in (self._if_still, self._own, *self._by_class)
        )
        able = [(each, depth) for each, depth in zip(CLASSES, by_class, strict=True) if not each.is_stopped_by(depth)]
        is_stopped_by = self._conditions.vehicle.is_stopped_by
        if is_stopped_by(own) and not is_stopped_by(still):
            reasons: list[str] = [say("The current is too strong for this vehicle on every way that it could wade.")]
        else:
            reasons = []
        is_open_as_observed = node is not None and self._open_as_observed is not None and self._open_as_observed[node]
        if is_open_as_observed and is_stopped_by(own):
            reasons.insert(0, ON_AN_ESTIMATE_ALONE)
        closed = [] if node is None else self._closures.to(node)
        if closed:
            roads = some_of(self._conditions.network.road_labels(closed), 3)
            reasons.insert(0, say("Closures block it: but for them, there would be a way by {roads}.", roads=roads))
        if able:
            (vehicle, depth), *_ = able
            text = say(
                "The least wading depth that gets through is just over {depth} m; "
                "the class {vehicle} wades up to {limit} m.",
                depth=f"{depth:.2f}",
                vehicle=vehicle.name,
                limit=f"{vehicle.limit_m:.2f}",
            )
            if is_stopped_by(own) and not is_stopped_by(still) and not is_stopped_by(depth):
                text = say("The class {vehicle} withstands it.", vehicle=vehicle.name)
            return Need(depth, vehicle.name, [*reasons, text])
        if not CLASSES[-1].is_stopped_by(still):
            reasons.append(say("Every vehicle class is stopped, by the depth or by the current."))
            return Need(own if own < np.inf else None, None, reasons)
        if closed and still == np.inf and not self._conditions.rules.avoid_unknown:
            return Need(None, None, reasons)
        return Need(
            still if still < np.inf else None, None, [*reasons, _beyond_any_class(still, self._conditions.rules)]
        )


def connected_when_dry(trip_graph: TripGraph, conditions: Conditions, origins: Sequence[int]) -> Flags:
    graph = trip_graph.weighed(conditions, lambda grades: grades.length_m)
    return reachable(graph.forward, [trip_graph.nodes[at] for at in origins])


def _beyond_any_class(depth_m: float, rules: RoadRules) -> str:
    if depth_m == np.inf and rules.avoid_unknown:
        return say(
            "No wading depth gets through: every way meets a closure, water of unknown depth, or road that the "
            "flood data did not observe, which is to be avoided[[ ({option.avoid_unknown})]]."
        )
    if depth_m == np.inf:
        return say(
            "No wading depth gets through: every way meets a closure, a flooded tunnel or water of unknown depth."
        )
    return say(
        "The least wading depth that gets through is just over {depth} m, more than any vehicle class wades.",
        depth=f"{depth_m:.2f}",
    )


@dataclass(frozen=True)
class FailedTrip:
    """Holds a trip that has no route, with the reason. If it has both, its `pick_up` is shown, not its `handover`."""

    router: Router
    setting: Setting
    reason: str
    least_depth_m: float | None
    against_one_way_m: float | None
    handover: Handover | None
    notices: Notices
    rests_on_an_estimate: bool
    pick_up: PickUp | None


def no_route(setting: Setting, conditions: Conditions, asked: Notices) -> NoRouteError:
    """Return the error for a trip whose first place cannot reach its second. `asked` has the query's warnings."""
    router, trip_graph, places = setting.router, setting.trip_graph, setting.trip_graph.places
    is_same = trip_graph.is_same_place(0, 1)
    connected = is_same or bool(connected_when_dry(trip_graph, conditions, [0])[trip_graph.nodes[1]])
    depths = [trip_graph.depth_at(conditions, end) for end in (0, 1)]
    (against_m,) = against_one_way(router, places[:1], places[1:], setting.departure)
    need = Needs(trip_graph, conditions, [0]).of(*((None, max(depths)) if is_same else (trip_graph.nodes[1], 0.0)))
    reasons: list[str] = [
        say("No route for a vehicle that is stopped by {limit} m of water.", limit=f"{router.vehicle.limit_m:.2f}")
    ]
    if connected or not against_m:
        reasons += _which_end(trip_graph, conditions, depths)
    if connected:
        reasons += need.with_one_way(against_m)
    else:
        reasons += WhyApart(conditions).reasons(places[:1], places[1], against_m)
    if connected and setting.departure is not None:
        reasons.append(when_it_opens(opening_times(router, trip_graph, [0], [1], setting.departure)[0]))
    error = NoRouteError(*reasons, *asked.warnings, least_depth_m=need.least_depth_m)
    if connected and not is_same:
        error.handover = handovers(router, trip_graph, [0], [1], setting.departure)[0]
    if not is_same and (router.vehicle.is_stopped_by(depths[0]) or (connected and not against_m)):
        error.pick_up = _pick_up_if_better(setting, error.handover)
    notices, error.against_one_way_m = router.notices + Notices(), against_m
    routes = error.pick_up.routes if error.pick_up else []
    if error.handover:
        routes.append(error.handover.route)
    if routes:
        warn_about_routes(routes, RouteDetail(routes[0]).setting.conditions, notices)
    error.failed_trip = FailedTrip(
        router,
        setting,
        message_of(error),
        need.least_depth_m,
        against_m,
        error.handover,
        notices,
        ON_AN_ESTIMATE_ALONE in reasons,
        error.pick_up,
    )
    return error


def _pick_up_if_better(setting: Setting, handover: Handover | None) -> PickUp | None:
    """Return the pick-up, unless a vehicle from the origin would leave no more of the way undriven."""
    found = pick_up(setting.router, setting.trip_graph, setting.departure)
    if found and handover and handover.remaining_m <= sum(way.length_m for way in found.undriven):
        return None
    return found


def _which_end(trip_graph: TripGraph, conditions: Conditions, depths: list[float]) -> list[str]:
    is_stopped_by, shown = (
        conditions.vehicle.is_stopped_by,
        [f"{each:.2f}" if each < np.inf else "?" for each in depths],
    )
    if is_stopped_by(max(depths)):
        return [
            *[say("The origin is under water ({depth} m).", depth=shown[0])] * is_stopped_by(depths[0]),
            *[say("The destination is under water ({depth} m).", depth=shown[1])] * is_stopped_by(depths[1]),
        ]
    graph = trip_graph.graph(conditions)
    sides = zip((graph.forward, graph.backward), trip_graph.nodes, strict=True)
    out, back = (reachable(adjacency, [node]).sum() for adjacency, node in sides)
    return [say("The origin is cut off.") if out < back else say("The destination is cut off.")]


def when_it_opens(opens: str | None) -> str:
    return (
        say("It opens again at {time}.", time=opens)
        if opens
        else say("It does not open again within the flood series.")
    )
