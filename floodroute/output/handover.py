"""A hand-over in words, and its onward legs as lines."""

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
from floodroute.routing.route import RouteDetail

_MOST_LEGS_TOLD = 5  # more are summed by their kinds


def handover_text(handover: Handover, lang: str) -> str:
    route = handover.route
    detail = RouteDetail(route)
    point = place_text(detail.network, handover.place._replace(asked=handover.place.position))
    if street := detail.steps[-1].name:
        point = f"{street} ({point})"
    sentences = [
        say("Hand over at {point}, after {length}.", point=point, length=distance_text(route.length_m)),
        what_is_left(handover),
    ]
    if handover.max_current_ms:
        sentences.append(say("The current reaches {speed} m/s.", speed=f"{handover.max_current_ms:.1f}"))
    if (flood := RouteDetail(handover.route).setting.router.flood) and flood.has_estimates:
        sentences.append(say("Its depths are in part estimates."))
    if handover.may_be_deeper:
        sentences.append(say("Some of the water is of unknown depth."))
    if handover.unknown_length_m:
        sentences.append(say("{length} lie outside the flood data.", length=distance_text(handover.unknown_length_m)))
    if handover.closed_length_m:
        sentences.append(say("{length} are on closed road.", length=distance_text(handover.closed_length_m)))
    if handover.return_time_s is None:
        sentences.append(say("The vehicle has no way back from there."))
    sentences.append(say("Do not assume that it is safe on foot."))
    return " ".join(translate(sentence, lang) for sentence in sentences)


def what_is_left(handover: Handover) -> str:
    legs, left = handover.legs, distance_text(handover.remaining_m)
    if len(legs) <= _MOST_LEGS_TOLD:
        told = joined([leg_text(leg.by, leg.length_m, leg.max_depth_m) for leg in legs], " → ")
        return say("{left} are left: {legs}.", left=left, legs=told) if legs else say("{left} are left.", left=left)
    kinds: dict[str, list[OnwardLeg]] = {}
    for leg in legs:
        kinds.setdefault(leg.by, []).append(leg)
    sums = [
        leg_text(by, sum(leg.length_m for leg in own), max(leg.max_depth_m for leg in own)) for by, own in kinds.items()
    ]
    return say("{left} are left, in {count} legs: {legs}.", left=left, count=len(legs), legs=joined(sums, "; "))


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


def leg_lines(handover: Handover) -> list[Floats]:
    """Return the longitudes and latitudes along each onward leg, or nothing for a network without them."""
    if handover.points is None or not handover.legs:
        return []
    plane = RouteDetail(handover.route).network.plane
    line, whole = shapely.LineString(plane.from_lonlat(handover.points)), handover.remaining_m
    parts = (
        substring(line, leg.from_m / whole, (leg.from_m + leg.length_m) / whole, normalized=True)
        if line.length
        else line
        for leg in handover.legs
    )
    # A leg that is drawn as a point still needs two.
    return [plane.to_lonlat(np.resize(each, (max(len(each), 2), 2))) for each in map(shapely.get_coordinates, parts)]
