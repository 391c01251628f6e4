"""What a sheet's small map shows of a trip or a tour."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, is_among
from floodroute.fleet.tour import Tour
from floodroute.messages.message import say
from floodroute.network.geometry.lines import Lines
from floodroute.output.sheets.jobs import Job, NoticeJob
from floodroute.routing.conditions import Conditions
from floodroute.routing.onward_legs import BOAT
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.undriven_way import UndrivenWay


class Sketch(NamedTuple):
    """Holds lines by their CSS class, from the bottom up; and marks, each with a class, a text and a position.

    The map shows all the lines, or else just the `frame`, in longitude and latitude.
    Its roads show the water of the `conditions` and of each flood in `worse`. The `undriven` ways lie under that.
    """

    conditions: Conditions
    lines: list[tuple[str, Lines]]
    marks: list[tuple[str, str, Sequence[float | None]]]
    frame: Floats | None = None
    undriven: Sequence[UndrivenWay] = ()
    worse: Sequence[Conditions] = ()

    @property
    def waters(self) -> list[Conditions]:
        return [self.conditions, *self.worse]


def sketch_of_trip(job: Job, backup: Route | None) -> Sketch:
    detail = RouteDetail(job.route)
    under = [("backup", RouteDetail(backup).line)] if backup else []
    drive = job.pick_up.drive if job.pick_up else None
    for kind, other in (("home", job.way_back), ("approach", drive.approach if drive else None)):
        if other:
            legs = RouteDetail(other).legs
            under.append((kind, detail.network.lines.cut(*legs.take(~is_among(legs.road, detail.legs.road)))))
    before = job.pick_up.way_out if job.pick_up else None
    after = drive.onward if drive else job.handover
    marks: list[tuple[str, str, Sequence[float | None]]] = []
    for letter, way, end in (("A", before, 0), ("B", after, -1)):
        end_of_the_drive = (detail.steps[end].lon, detail.steps[end].lat)
        if way is None or way.points is None:
            marks.append(("end", letter, end_of_the_drive))
        else:
            marks += [("end", letter, way.points[end].tolist()), ("flag", "⚑", end_of_the_drive)]
    marks += [
        ("end" if step.type == "via" else "step", str(number), (step.lon, step.lat))
        for number, step in enumerate(detail.steps[1:-1], 2)
    ]
    undriven = [way for way in (before, after) if way]
    return Sketch(detail.setting.conditions, _on_top(under, [job.route]), marks, undriven=undriven)


def sketch_of_zone(job: NoticeJob, route: Route | None) -> Sketch:
    """Draw a zone's outline with its streets' names, the start of its route, and its stop."""
    stop = job.order.stop
    lines = [("zone", job.outline)] if job.outline else []
    marks: list[tuple[str, str, Sequence[float | None]]] = []
    if stop and stop.position:
        marks.append(("end", say("STOP"), stop.position))
    elif route:
        marks.append(("end", "A", RouteDetail(route).ends[0].position or ()))
    frame = np.array([position for *_, position in marks]).reshape(-1, 2)
    marks += [("place", street, position) for street, position in job.street_labels]
    if job.outline:
        frame = np.vstack([frame, job.outline.points])
    return Sketch(job.conditions, _on_top(lines, [route]) if route else lines, marks, frame, worse=job.worse)


def sketch_of_tour(tour: Tour) -> Sketch:
    """Draw a tour in all the water that it meets, with the numbers of the stops at each place."""
    driven = [leg.route for leg in tour.legs if leg.by != "boat"]
    settings = [RouteDetail(route).setting for route in driven or [leg.route for leg in tour.legs]]
    window = min(each.window[0] for each in settings), max(each.window[1] for each in settings)
    afloat = [
        (BOAT, RouteDetail(stop.leg.route).line)
        for stop in tour.stops
        if stop.leg and stop.leg.by == "boat" and (stop.kind == "site" or stop.dropped) and stop.leg.route.length_m
    ]
    numbers: defaultdict[Sequence[float], list[str]] = defaultdict(list)
    for number, stop in zip(tour.numbers, tour.stops, strict=True):
        numbers[stop.place.position or ()].append(str(number))
    marks = [("end", ",".join(own), position) for position, own in numbers.items()]
    return Sketch(settings[0].router.conditions(window), _on_top(afloat, driven), [*marks])


def _on_top(under: list[tuple[str, Lines]], routes: Sequence[Route]) -> list[tuple[str, Lines]]:
    """Draw routes over other lines. Their water lies over them, and never under."""
    if not routes:
        return under
    details = list(map(RouteDetail, routes))
    cut, pools = details[0].network.lines.cut, []
    for detail in details:
        water = detail.setting.conditions.water.stretches.within(*detail.legs)[0]
        pools.append(cut(water.line[water.wet], *water.take(water.wet).fractions))
    drawn = [
        *under,
        *((kind, each.line) for kind in ("casing", "route") for each in details),
        *(("against", cut(*each.legs.take(each.is_against))) for each in details if each.is_against.any()),
        *((kind, lines) for kind in ("pool", "ripples") for lines in pools),
    ]
    return [(kind, lines) for kind, lines in drawn if len(lines)]
