"""What a figure shows of a result, besides the roads and the water."""

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

import shapely

from floodroute.arrays import Floats
from floodroute.flood.timeline import Window
from floodroute.messages.message import say
from floodroute.network.places.snap import Place
from floodroute.output.handover import leg_lines
from floodroute.routing.handover import Handover
from floodroute.routing.pick_up import PickUp
from floodroute.routing.route import Route
from floodroute.routing.undriven_way import UndrivenWay
from floodroute.supply.isolation import Stretch

MOST_TOLD_APART = 6  # routes or tours that each get a colour


class Stroke(Enum):
    """These are the kinds of line, in the order in which they are drawn."""

    BY_WATER = auto()
    ALTERNATIVE = auto()
    BACKUP = auto()
    TO_HANDOVER = auto()
    ROUTE = auto()
    KEY_ROAD = auto()
    TO_REOPEN = auto()


class Mark(Enum):
    """These are the kinds of point, in the order in which they are drawn."""

    PEOPLE = auto()
    PEOPLE_LATE = auto()
    PEOPLE_LEFT = auto()
    CLOSURE = auto()
    SERVED = auto()
    DEMAND = auto()
    SUPPLY = auto()
    CUT_OFF = auto()
    EXIT = auto()
    HANDOVER = auto()
    UNMET = auto()
    OUT_OF_USE = auto()
    SHELTER = auto()
    CALL = auto()
    VEHICLE = auto()
    VEHICLE_STOPPED = auto()


class Strokes(NamedTuple):
    """Holds lines that share a line of the legend. Each `Stroke.ROUTE` of a figure has a colour of its own."""

    kind: Stroke
    label: str
    shapes: Sequence[Any]


class Marks(NamedTuple):
    """Holds places that share a line of the legend. People are drawn to the size of their `counts`."""

    kind: Mark
    label: str
    places: Sequence[Place]
    counts: Floats | None = None


class FigureContent(NamedTuple):
    title: str
    window: Window
    strokes: Sequence[Strokes] = ()
    marks: Sequence[Marks] = ()
    shows_what_may_come: bool = False  # so that the floods given as worse are drawn too


def of_routes(kind: Stroke, label: str, routes: Iterable[Route]) -> Strokes:
    return Strokes(kind, label, [route.geometry for route in routes])


def of_stretches(kind: Stroke, label: str, stretches: Iterable[Stretch]) -> Strokes:
    return Strokes(kind, label, [shape for each in stretches if each.lines for shape in each.lines.shapes()])


def of_handovers(handovers: Sequence[Handover]) -> list[Strokes]:
    """Give the ways to these hand-over points, and those on from there."""
    return [
        of_routes(Stroke.TO_HANDOVER, say("To the hand-over point"), (each.route for each in handovers)),
        *_of_undriven(handovers),
    ]


def of_pick_up(pick_up: PickUp) -> list[Strokes]:
    """Give the legs from the origin, the drive, and the vehicle's way to its start."""
    strokes = _of_undriven(pick_up.undriven)
    drive = pick_up.drive
    if drive:
        strokes.append(of_routes(Stroke.ROUTE, say("From the hand-over point"), [drive.route]))
    if drive and drive.approach and set(drive.approach.nodes) != set(drive.route.nodes):
        strokes.append(of_routes(Stroke.TO_HANDOVER, say("To the hand-over point"), [drive.approach]))
    return strokes


def _of_undriven(ways: Sequence[UndrivenWay]) -> list[Strokes]:
    lines = [shapely.LineString(points) for way in ways for points in leg_lines(way)]
    return [Strokes(Stroke.BY_WATER, say("Onward, by boat or on foot"), lines)]


def of_people(kind: Mark, label: str, homes: Sequence[Place], counts: Floats) -> Marks:
    return Marks(
        kind, label, [home for home, count in zip(homes, counts, strict=True) if count > 0], counts[counts > 0]
    )
