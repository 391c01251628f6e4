"""The warnings that routes and their ends call for."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Flags, Ints, distinct
from floodroute.flood.stretches import UNKNOWN, deepest
from floodroute.flood.timeline import Window
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.network.places.snap import Place
from floodroute.network.roads import Span
from floodroute.routing.conditions import Conditions
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.router import REPORTS, Router

FAR_SNAP_M = 100.0
NO_FLOOD_DATA = say("No flood data: every road is taken as dry")
NOT_FOR_REAL_USE = say("Synthetic data: not for real use")
_NO_GAP_M = 0.5


class TripEnd(NamedTuple):
    """A place, with the deepest water between it and its road; None if the data does not cover the way."""

    name: str
    place: Place
    gap_depth_m: float | None


def check_ends(router: Router, window: Window, places: Sequence[Place], names: Sequence[str]) -> list[TripEnd]:
    return list(map(TripEnd, names, places, _gap_depths(router, window, places)))


def _gap_depths(router: Router, window: Window, places: Sequence[Place]) -> list[float | None]:
    depths: list[float | None] = [0.0] * len(places)
    if not (apart := [at for at, place in enumerate(places) if place.snap_m > _NO_GAP_M]):
        return depths
    gaps = Lines.straight(np.array([places[at].asked for at in apart]), np.array([places[at].position for at in apart]))
    parts = [area.stretches(gaps) for area in router.closures.areas]
    if router.flood is not None:
        parts.append(router.flood.along(gaps).deepest(window))
    water = deepest(parts)
    found = np.where(water.may_be_deeper, np.inf, water.depth)
    for at in np.argsort(found, kind="stable"):
        depths[apart[water.line[at]]] = None if found[at] == UNKNOWN else float(found[at])
    return depths


def warn_about_ends(router: Router, ends: Sequence[TripEnd], notices: Notices) -> None:
    """Warn where the way from a place to its road is long, wet or unknown, since routes start and end on roads."""

    def measured(name: str, amount: str) -> str:
        return say("{name} ({amount} m)", name=name, amount=amount)

    is_deep = router.vehicle.is_stopped_by
    if far := [measured(name, f"{place.snap_m:,.0f}") for name, place, _ in ends if place.snap_m > FAR_SNAP_M]:
        notices.warn("Far from the nearest road, where the route stops: {places}.", places=some_of(far))
    wet = sorted(((depth, name) for name, _, depth in ends if depth), reverse=True)
    if deep := [measured(name, f"{depth:.2f}" if depth < np.inf else "?") for depth, name in wet if is_deep(depth)]:
        notices.danger("Water too deep for this vehicle lies between the road and: {places}.", places=some_of(deep))
    if shallow := [measured(name, f"{depth:.2f}") for depth, name in wet if not is_deep(depth)]:
        notices.warn("Water lies between the road and: {places}.", places=some_of(shallow))
    if unknown := [name for name, _, depth in ends if depth is None]:
        notices.warn("The flood data does not cover the way between the road and: {places}.", places=some_of(unknown))


def warnings_for_driver(router: Router, ends: Sequence[TripEnd], *, has_synthetic_lists: bool = False) -> list[str]:
    """Return what a driver must know besides the water on the route."""
    first = [NOT_FOR_REAL_USE] * (has_synthetic_lists or router.notices.synthetic) + router.alarms
    notices = Notices()
    if router.flood is None:
        notices.warn(NO_FLOOD_DATA.code)
    elif router.water_data == REPORTS:
        notices.warn("The only water known is from reports. A road with no water reported may be flooded too.")
    if router.flood and router.flood.rise_m:
        notices.danger("A what-if, with all water {rise} m higher than is known", rise=router.flood.rise_m)
    elif router.flood and router.flood.has_estimates:
        notices.warn(
            "Water that is marked as estimated was worked out from the terrain. It may be deeper, or not there."
        )
    warn_about_ends(router, ends, notices)
    return [*first, *notices.by_harm]


def warn_about_way_back(seconds: float | None, against_m: float | None, notices: Notices) -> None:
    if seconds is None and against_m:
        notices.danger(
            "There is no way back, but for one that runs {length} m against one-way traffic.[[ {option.contraflow} "
            "allows that.]]",
            length=max(round(against_m), 1),
        )
    elif seconds is None:
        notices.danger("There is no way back: a vehicle that gets there cannot return.")
    elif against_m:
        notices.danger("The way back runs {length} m against one-way traffic.", length=max(round(against_m), 1))


def _has_limits(network: Network) -> bool:
    return bool(np.isfinite(network.roads.tags.limits).any() or np.isfinite(network.details.barriers.limits).any())


def warn_about_roads(conditions: Conditions, roads: Ints, notices: Notices) -> None:
    """Warn of what was assumed about these roads, and about the network's doubtful bridges."""
    network = conditions.network
    tags = network.roads.tags

    def listed(which: Flags, among: Ints) -> dict[str, object]:
        chosen = among[which[among]]
        return {"count": len(chosen), "names": some_of(network.road_labels(chosen[:200]))} if len(chosen) else {}

    if any(conditions.vehicle.traveller.size) and not network.kept(_has_limits):
        notices.warn("The network has no limits of height, width or weight, so the vehicle's size was not checked.")
    if conditions.rules.ignore_turn_bans and len(network.details.bans):
        notices.warn("Turn restrictions are ignored. Take a banned turn only under blue lights.")
    is_spread = conditions.water.flood is not None and conditions.water.flood.estimates
    if idle := not is_spread and conditions.closures.outdone_by(conditions.water.stretches):
        notices.warn(
            "These reports change nothing, since a report never takes water away and more is known there: {reports}.",
            reports=some_of(idle),
        )
    is_overruled = np.zeros(len(network.roads), bool)
    for sighting in conditions.closures.sightings:
        if conditions.vehicle.wades_as_deep_as(sighting.wading_m):
            is_overruled[sighting.roads] = ~conditions.is_passable[sighting.roads] & ~conditions.shut[sighting.roads]
    if is_overruled.any():
        notices.warn(
            "These roads were seen passable, but deep water was reported on them or comes later, so they are "
            "closed ({count}): {names}.",
            **listed(is_overruled, np.arange(len(network.roads))),
        )
    if swept := listed(conditions.closed_by_current(conditions.roads), np.arange(len(network.roads))):
        notices.warn(
            "The current closes roads that this vehicle could wade in still water ({count}): {names}.", **swept
        )
    if bridges := listed(conditions.water.assumed_dry, roads):
        notices.warn(
            "Bridges over water are assumed dry ({count}): {names}.[[ {option.flood_bridges} floods them.]]", **bridges
        )
    if fords := listed(tags.ford, roads):
        notices.warn("Roads mapped as fords or as prone to flood are used ({count}): {names}.", **fords)
    if merged := listed((tags.bridge == Span.SOMEWHERE) & (conditions.roads.wet_m > 0), np.arange(len(network.roads))):
        notices.warn(
            "Roads merged from several ways have a bridge whose deck cannot be located, so water counts all along "
            "them ({count}): {names}.[[ {option.trust_bridges} spares them.]]",
            **merged,
        )


def warn_about_routes(routes: Sequence[Route], conditions: Conditions, notices: Notices) -> None:
    details = [RouteDetail(route) for route in routes]
    warn_about_roads(
        conditions,
        distinct(np.concatenate([np.empty(0, np.int64), *(d.legs.road for d in details)])),
        notices,
    )
    if against := [detail.legs.road[detail.is_against] for detail in details if detail.is_against.any()]:
        notices.danger(
            "There is no lawful way, so routes run up to {length} m against one-way traffic, on: {names}. Have the "
            "traffic stopped first.",
            length=max(round(max(route.against_one_way_m for route in routes)), 1),
            names=some_of(conditions.network.road_labels(distinct(np.concatenate(against))[:200])),
        )
    if details and len(private := distinct(np.concatenate([d.legs.road[d.is_private] for d in details]))):
        notices.warn(
            "A private road, a track or a gate is the only way to or from a place, and may be shut: {names}.",
            names=some_of(conditions.network.road_labels(private[:200])),
        )
    if relied_on := [roads for detail in details for _, roads in detail.sightings]:
        notices.warn(
            "The flood data closes {names}. Routes go there only because a crew saw it passable.",
            names=some_of(conditions.network.road_labels(distinct(np.concatenate(relied_on))), 8),
        )
    if unknown := [length for detail in details if (length := detail.grades.unknown_m.sum()) > 0]:
        notices.danger(
            "{count} of {total} routes leave the area of the flood data, for up to {length} m. "
            "The water there is unknown, not dry.",
            count=len(unknown),
            total=len(routes),
            length=int(np.ceil(max(unknown))),
        )
    if blocked := sum(not route.passable for route in routes):
        notices.danger(
            "The search ignored the flood, and {count} of {total} routes are not passable.",
            count=blocked,
            total=len(routes),
        )
    if (
        details
        and (flood := details[0].setting.router.flood)
        and (departure := details[0].setting.departure) is not None
    ):
        arrival = departure + max(detail.grades.time_s.sum() for detail in details)
        if departure <= flood.seconds[-1] < arrival:
            notices.warn(
                "Some routes arrive after the flood series ends at {last}. That last step is used from then on.",
                last=flood.label(flood.seconds[-1]),
            )


def warn_about_worse(trips: Sequence[Sequence[Route]], notices: Notices) -> None:
    """Warn of the floods that may come, given the routes of each trip."""
    for name, conditions in RouteDetail(trips[0][0]).setting.router.worse if trips else ():
        left = [[RouteDetail(route) for route in routes if name in route.survives] for routes in trips]
        if (lost := sum(not each for each in left)) and len(trips) == 1:
            notices.danger("If {flood} comes, none of these routes stays open.", flood=name)
        elif lost:
            notices.danger("If {flood} comes, {count} shipments have no route left.", flood=name, count=lost)
        if any(conditions.grade(detail.legs).unknown_m.any() for each in left for detail in each):
            notices.warn(
                "Routes that survive {flood} leave the area that it covers. The water there is unknown, not dry.",
                flood=name,
            )
