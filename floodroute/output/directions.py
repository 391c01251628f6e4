"""Steps and their water in words, for the terminal, the map, the GPX and the sheets alike."""

from functools import lru_cache
from typing import NamedTuple

from floodroute.messages.message import say, sentences
from floodroute.messages.notices import some_of
from floodroute.network.model import Network
from floodroute.network.places.snap import Place
from floodroute.output.language import translate
from floodroute.output.units import distance_text
from floodroute.reading.values.times import clock_text
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.router import MAPPED, NO_DATA, REPORTS
from floodroute.routing.steps import Step

STEPS_KEPT = 1 << 14  # in words, since the routes of a dispatch share most of their steps
_AT_ONCE_M = 5.0
_ARROWS = {
    "left": "←", "right": "→", "slight left": "↖", "slight right": "↗", "sharp left": "↙", "sharp right": "↘",
    "straight": "↑", "uturn": "↶",
}  # fmt: skip


class _Gist(NamedTuple):
    """Holds the parts of a step that go into its words, which are its first fields."""

    type: str
    modifier: str | None
    exit: int | None
    name: str
    ref: str
    destination: str


def arrow_of(step: Step) -> str:
    return {"depart": "●", "via": "◆", "arrive": "■", "roundabout": "⟳"}.get(step.type) or _ARROWS[
        step.modifier or "straight"
    ]


def instruction(step: Step, lang: str) -> str:
    return _in_words(step[: len(_Gist._fields)], lang)


@lru_cache(STEPS_KEPT)
def _in_words(gist: tuple[object, ...], lang: str) -> str:
    step = _Gist._make(gist)
    if step.type == "arrive":
        return translate(say("Arrive"), lang)
    if step.type == "via":
        return translate(say("Stop: {place}", place=step.destination), lang)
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
    return " · ".join([translate(text, lang) for text in caution_texts(step)])


def caution_texts(step: Step) -> list[str]:
    """List the water on the step, and what else may stop a driver there."""
    return [
        *([] if step.passable else [say("NOT PASSABLE")]),
        *([say("AGAINST ONE-WAY TRAFFIC")] if step.against_one_way else []),
        *([_estimate(_water_on(step), step.estimated)] if step.max_depth_m else []),
        *([say("current {speed} m/s", speed=f"{step.max_current_ms:.1f}")] if step.max_current_ms >= 0.05 else []),
        *([say("water unknown")] if step.unknown_length_m else []),
        *([say("seen passable by a crew")] if step.seen_passable else []),
        *([say("bridge assumed dry")] if step.bridge_assumed_dry else []),
        *([say("private road, track or gate")] if step.private else []),
    ]


def _estimate(water: str, is_estimated: bool) -> str:
    return say("estimated {water}", water=water) if is_estimated else water


def _water_on(step: Step) -> str:
    """Say how deep a step's water is, and where in the step, unless that is all of it."""
    depth, (start, end) = f"{max(step.max_depth_m, 0.01):.2f}", step.water_m or (0.0, step.length_m)
    if start < _AT_ONCE_M and step.length_m - end < _AT_ONCE_M:
        return say("water up to {depth} m", depth=depth)
    if start < _AT_ONCE_M:
        return say("water up to {depth} m in the first {end}", depth=depth, end=distance_text(end))
    return say(
        "water up to {depth} m, from {start} to {end}", depth=depth, start=distance_text(start), end=distance_text(end)
    )


def unwetted_words(water_data: str) -> str:
    """Return the words for a road with no water on it, which only a map of the flood can call dry."""
    return {MAPPED: say("dry"), REPORTS: say("no water reported"), NO_DATA: say("no flood data")}[water_data]


def water_words(route: Route) -> str:
    if route.wet_length_m or route.max_depth_m:
        return _estimate(say("water up to {depth} m", depth=f"{max(route.max_depth_m, 0.01):.2f}"), route.estimated)
    return (
        say("water unknown") if route.unknown_length_m else unwetted_words(RouteDetail(route).setting.router.water_data)
    )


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


def sighting_texts(route: Route, lang: str) -> list[str]:
    """Return a line for each report of a road seen passable that the route relies on."""
    detail = RouteDetail(route)
    return [
        translate(
            say(
                "Relies on a crew's report that {road} is passable, which holds until {time}.",
                road=sentences(some_of(detail.network.road_labels(roads)), f"({each.note})" if each.note else ""),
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
