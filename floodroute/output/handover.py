"""A hand-over or a pick-up in words, and their legs as lines."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely.ops import substring

from floodroute.arrays import Floats
from floodroute.messages.message import joined, say
from floodroute.output.directions import place_text
from floodroute.output.language import translate
from floodroute.output.units import distance_text
from floodroute.routing.handover import Handover
from floodroute.routing.onward_legs import BOAT, WADING, OnwardLeg
from floodroute.routing.pick_up import Drive, PickUp
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.undriven_way import UndrivenWay

_MOST_LEGS_TOLD = 5  # more are summed by their kinds
_NOT_SAFE_ON_FOOT = say("Do not assume that it is safe on foot.")


def handover_text(handover: Handover, lang: str) -> str:
    route = handover.route
    sentences = [
        say("Hand over at {point}, after {length}.", point=_end_text(route, -1), length=distance_text(route.length_m)),
        what_is_left(handover),
        *_cautions([handover]),
    ]
    if handover.return_time_s is None:
        sentences.append(say("The vehicle has no way back from there."))
    return " ".join(translate(sentence, lang) for sentence in [*sentences, _NOT_SAFE_ON_FOOT])


def pick_up_text(pick_up: PickUp, lang: str) -> str:
    way_out = pick_up.way_out
    legs = _legs_text(way_out.legs)
    if len(way_out.legs) > _MOST_LEGS_TOLD:
        legs = say("{count} legs, with in all {legs}", count=len(way_out.legs), legs=legs)
    sentences: list[str] = []
    if pick_up.drive is None:
        sentences.append(say("No drive shortens the way."))
    if way_out.legs:
        sentences.append(say("From the origin: {legs}.", legs=legs))
    if pick_up.drive:
        sentences += _about_the_drive(pick_up.drive)
    sentences += [*_cautions(pick_up.undriven), _NOT_SAFE_ON_FOOT]
    return " ".join(translate(sentence, lang) for sentence in sentences)


def _about_the_drive(drive: Drive) -> Iterator[str]:
    length = distance_text(drive.route.length_m)
    yield say("Hand over at {point}, and drive {length} from there.", point=_end_text(drive.route, 0), length=length)
    if drive.onward:
        yield say("Hand over again at {point}.", point=_end_text(drive.route, -1))
        yield what_is_left(drive.onward)
    if drive.approach:
        minutes = f"{max((drive.approach.time_s or 0) / 60, 1):.0f}"
        yield say("A vehicle from the destination gets to the hand-over point in {minutes} min.", minutes=minutes)
    elif drive.onward is None:
        yield say("No vehicle of this class gets from the destination to the hand-over point.")
    elif not drive.can_be_reached:
        yield say("No vehicle of this class gets from the second hand-over point to the first.")
    setting = RouteDetail(drive.route).setting
    if setting.router.flood and setting.departure is not None:
        time = setting.router.flood.label(setting.departure, to_the_minute=True)
        yield say("The drive from there is planned for {time}.", time=time)


def _end_text(route: Route, end: int) -> str:
    """Name the first (0) or the last (-1) point of a route by its street and its position."""
    detail = RouteDetail(route)
    place = detail.ends[end]
    point = place_text(detail.network, place._replace(asked=place.position))
    street = detail.steps[end].name
    return f"{street} ({point})" if street else point


def _cautions(ways: Sequence[UndrivenWay]) -> Iterator[str]:
    current_ms = max(way.max_current_ms for way in ways)
    unknown_m = sum(way.unknown_length_m for way in ways)
    closed_m = sum(way.closed_length_m for way in ways)
    flood = ways[0].conditions.water.flood
    if current_ms:
        yield say("The current reaches {speed} m/s.", speed=f"{current_ms:.1f}")
    if flood and flood.has_estimates:
        yield say("Its depths are in part estimates.")
    if any(way.may_be_deeper for way in ways):
        yield say("Some of the water is of unknown depth.")
    if unknown_m:
        yield say("{length} lie outside the flood data.", length=distance_text(unknown_m))
    if closed_m:
        yield say("{length} are on closed road.", length=distance_text(closed_m))


def what_is_left(way: UndrivenWay) -> str:
    left = distance_text(way.length_m)
    if not way.legs:
        return say("{left} are left.", left=left)
    if len(way.legs) <= _MOST_LEGS_TOLD:
        return say("{left} are left: {legs}.", left=left, legs=_legs_text(way.legs))
    return say("{left} are left, in {count} legs: {legs}.", left=left, count=len(way.legs), legs=_legs_text(way.legs))


def _legs_text(legs: Sequence[OnwardLeg]) -> str:
    """Tell a few legs in their order, and many by their kinds."""
    if len(legs) <= _MOST_LEGS_TOLD:
        return joined([_sum_text([leg]) for leg in legs], " → ")
    kinds: dict[str, list[OnwardLeg]] = {}
    for leg in legs:
        kinds.setdefault(leg.by, []).append(leg)
    return joined([_sum_text(own) for own in kinds.values()], "; ")


def _sum_text(alike: Sequence[OnwardLeg]) -> str:
    length_m = sum(leg.length_m for leg in alike)
    seen_m = sum(leg.seen_passable_m for leg in alike)
    depth_m = max(leg.max_depth_m for leg in alike)
    if not seen_m:
        return leg_text(alike[0].by, length_m, depth_m)
    values = {"length": distance_text(length_m), "wet": distance_text(seen_m)}
    if any(leg.may_be_deeper for leg in alike):
        return say("{length} by road, with {wet} in water of unknown depth that a crew got through", **values)
    depth = f"{max(depth_m, 0.01):.2f}"
    return say(
        "{length} by road, with {wet} in up to {depth} m of water that a crew got through", depth=depth, **values
    )


def leg_text(by: str, length_m: float, max_depth_m: float) -> str:
    values = {"length": distance_text(length_m), "depth": f"{max(max_depth_m, 0.01):.2f}"}
    if by == BOAT and max_depth_m:
        return say("{length} by boat, in up to {depth} m of water", **values)
    if by == BOAT:
        return say("{length} by boat", **values)
    return (
        say("{length} wading, in up to {depth} m of water", **values)
        if by == WADING
        else say("{length} by road", **values)
    )


def leg_lines(way: UndrivenWay) -> list[Floats]:
    """Return the longitudes and latitudes along each leg, or nothing for a network without them."""
    if way.points is None or not way.legs:
        return []
    plane = way.conditions.network.plane
    line, whole = shapely.LineString(plane.from_lonlat(way.points)), way.length_m
    parts = (
        substring(line, leg.from_m / whole, (leg.from_m + leg.length_m) / whole, normalized=True)
        if line.length
        else line
        for leg in way.legs
    )
    # A leg that is drawn as a point still needs two.
    return [plane.to_lonlat(np.resize(each, (max(len(each), 2), 2))) for each in map(shapely.get_coordinates, parts)]
