"""Steps and hand-overs in words, for the terminal, the map, the GPX and the sheets alike."""

from functools import lru_cache
from typing import NamedTuple

from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.network.model import Network
from floodroute.network.places.snap import Place
from floodroute.output.language import translate
from floodroute.output.units import distance_text
from floodroute.reading.values.times import clock_text
from floodroute.routing.handover import Handover
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.steps import Step

_ARROWS = {
    "left": "←", "right": "→", "slight left": "↖", "slight right": "↗", "sharp left": "↙", "sharp right": "↘",
    "straight": "↑", "uturn": "↶",
}  # fmt: skip


class _Gist(NamedTuple):
    """Holds the parts of a step that go into its words."""

    type: str
    modifier: str | None
    exit: int | None
    name: str
    ref: str
    destination: str


def arrow_of(step: Step) -> str:
    return {"depart": "●", "arrive": "■", "roundabout": "⟳"}.get(step.type) or _ARROWS[step.modifier or "straight"]


def instruction(step: Step, lang: str) -> str:
    return _in_words(_Gist(step.type, step.modifier, step.exit, step.name, step.ref, step.destination), lang)


@lru_cache(1 << 14)  # the routes of a dispatch share most of their turns
def _in_words(step: _Gist, lang: str) -> str:
    if step.type == "arrive":
        return translate(say("Arrive"), lang)
    road = f"{step.name} ({step.ref})" if step.name and step.ref else step.name or step.ref
    text: str = _action(step)
    if road:
        text = (
            say("{action} on {road}", action=text, road=road)
            if step.type in ("depart", "new name")
            else say("{action} onto {road}", action=text, road=road)
        )
    if step.destination:
        text = say("{action} towards {place}", action=text, place=step.destination)
    return translate(text, lang)


def cautions(step: Step, lang: str) -> str:
    """Return the water on the step, and what else may stop a driver there."""
    found = [
        *([] if step.passable else [say("NOT PASSABLE")]),
        *([f"{max(step.max_depth_m, 0.01):.2f} m"] if step.max_depth_m else []),
        *([say("current {speed} m/s", speed=f"{step.max_current_ms:.1f}")] if step.max_current_ms >= 0.05 else []),
        *([say("water unknown")] if step.unknown_length_m else []),
        *([say("seen passable by a crew")] if step.seen_passable else []),
        *([say("bridge assumed dry")] if step.bridge_assumed_dry else []),
        *([say("private road, track or gate")] if step.private else []),
    ]
    return " · ".join(translate(text, lang) for text in found)


def place_text(network: Network, place: Place) -> str:
    """Return a place's name, or else what it was given as."""
    if place.name:
        return place.name
    if place.asked is None and place.node is not None:
        return say("node {node}", node=str(network.ids[place.node]))
    return (
        say("a point in mid-road")
        if place.position is None
        else "{1:.5f},{0:.5f}".format(*place.asked or place.position)
    )


def handover_text(handover: Handover, lang: str) -> str:
    route, depth = handover.route, f"{handover.max_depth_m:.2f}"
    detail = RouteDetail(route)
    point = place_text(detail.network, handover.place._replace(asked=handover.place.position))
    if street := detail.steps[-1].name:
        point = f"{street} ({point})"
    lengths = {"left": distance_text(handover.remaining_m), "wet": distance_text(handover.wet_length_m)}
    sentences = [
        say("Hand over at {point}, after {length}.", point=point, length=distance_text(route.length_m)),
        say("{left} are left for a boat, {wet} of that in water up to {depth} m deep.", depth=depth, **lengths)
        if handover.max_depth_m
        else say("{left} are left.", **lengths),
    ]
    if handover.max_current_ms:
        sentences.append(say("The current reaches {speed} m/s.", speed=f"{handover.max_current_ms:.1f}"))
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


def sighting_texts(route: Route, lang: str) -> list[str]:
    """Return a line for each report of a road seen passable that the route relies on."""
    detail = RouteDetail(route)
    return [
        translate(
            say(
                "Relies on a crew's report that {road} is passable, which holds until {time}.",
                road=some_of(detail.network.road_labels(roads)) + f" ({each.note})" * bool(each.note),
                time=clock_text(each.until),
            ),
            lang,
        )
        for each, roads in detail.sightings
    ]


def _action(step: _Gist) -> str:
    modifier = step.modifier or "straight"
    side = say("left") if "left" in modifier else say("right")
    if step.type == "depart":
        return say("Set out")
    if step.type == "roundabout":
        return say("At the roundabout, take exit {exit}", exit=step.exit) if step.exit else say("Enter the roundabout")
    if step.type == "exit roundabout":
        return say("Leave the roundabout")
    if modifier == "uturn":
        return say("Make a U-turn")
    if modifier == "straight":
        return say("Take the ramp ahead") if "ramp" in step.type else say("Continue")
    if step.type == "off ramp":
        return say("Take the exit on the {side}", side=side)
    if step.type == "on ramp":
        return say("Take the ramp on the {side}", side=side)
    if step.type == "merge":
        return say("Merge {side}", side=side)
    if step.type == "fork":
        return say("At the fork, keep {side}", side=side)
    if step.type == "end of road":
        return say("At the end of the road, turn {side}", side=side)
    if modifier.startswith("slight"):
        return say("Bear {side}", side=side)
    return say("Turn sharp {side}", side=side) if modifier.startswith("sharp") else say("Turn {side}", side=side)
