"""The outputs of an evacuation."""

from dataclasses import replace
from functools import cached_property
from itertools import compress

import numpy as np
import shapely

from floodroute.arrays import Flags
from floodroute.evacuation.result import EvacuationResult
from floodroute.messages.message import Wording, say
from floodroute.network.places.snap import Place
from floodroute.output import evacuation_records as records
from floodroute.output.cap import cap_archive
from floodroute.output.evacuation_answer import answer_of, headline_of
from floodroute.output.packing import pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import Drawing, Outputs
from floodroute.output.results.figure_content import FigureContent, Mark, Marks, Stroke, of_people, of_routes
from floodroute.output.results.people_scene import people_scene
from floodroute.output.results.tour_layers import TourLayers
from floodroute.output.results.zone_scene import drawn_zones, lookup_scene
from floodroute.output.sheets.evacuation_jobs import jobs_of_crews, jobs_of_zones
from floodroute.output.sheets.jobs import AnyJob
from floodroute.output.tables import Features, point_of, route_features, stretch_features, with_details
from floodroute.output.zone_orders import ZoneOrder, orders_of
from floodroute.routing.route import RouteDetail

_OF_A_MOVE = ("leave_from_s", "leave_until_s")
_OF_A_SHELTER = ("name", "capacity", "people", "floods", "cut_off", "unobserved", "unreachable", "is_exit")


class EvacuationOutputs(Outputs[EvacuationResult]):
    suffixes = (*Outputs.suffixes, ".xlsx", ".zip")

    @cached_property
    def _orders(self) -> list[ZoneOrder]:
        return orders_of(self.found)

    def record(self, *, is_for_people: bool = False) -> Record:
        return records.evacuation_record(self.found, self._orders, is_for_people=is_for_people)

    def alerts(self, lang: str) -> bytes:
        return cap_archive(self.found, self._orders, lang)

    def drawing(self, wording: Wording) -> Drawing:
        plan = self.found
        fate, home = np.nonzero(plan.fates)
        record = records.evacuation_record(plan, self._orders, draw=pack_points, wording=wording, is_for_people=True)
        record["answer"] = list(map(wording, answer_of(plan)))
        record["homes"] = people_scene(plan.lists.people, home, plan.fates[fate, home], fate, np.zeros(len(home)))
        record["lookup"] = lookup_scene(plan)
        for zone, more in zip(record["zones"], drawn_zones(plan, self._orders, wording), strict=True):
            zone |= more
        drawn = [move["route"] for move in record["moves"] if move["route"]]
        for route in drawn if plan.lists.options.queues else ():
            route.pop("deadline", None)  # of the empty road, and not of the zone
            route["leave_by"] = None
        stops = [stop for tour in record["tours"] for stop in tour["stops"]]
        drawn += filter(None, (stop["route"] or stop.get("trailer_route") for stop in stops))
        routes = [move.route for move in plan.moves if move.route]
        routes += [leg.route for tour in plan.tours for leg in tour.legs]
        roads = [RouteDetail(route).legs.road for route in routes]
        return Drawing(plan.scene.outlook.window, {"evacuation": record}, drawn, roads, shows_what_may_come=True)

    def figure(self) -> FigureContent:
        plan = self.found
        homes = plan.lists.people.homes
        outlook = plan.scene.outlook
        is_exit = plan.lists.shelters.is_exit
        is_out = outlook.shelter_floods | plan.is_unreachable
        is_cut_off = outlook.shelter_is_cut_off & ~is_out

        def places(which: Flags) -> list[Place]:
            return list(compress(plan.lists.shelters.sites.places, which))

        marks = [
            of_people(Mark.PEOPLE, say("People with a place"), homes, plan.placed),
            of_people(Mark.PEOPLE_LEFT, say("Left without a place"), homes, plan.left),
            Marks(Mark.SUPPLY, say("Shelters"), places(~is_exit & ~is_out & ~is_cut_off)),
            Marks(Mark.CUT_OFF, say("Shelters that will be cut off"), places(is_cut_off)),
            Marks(Mark.OUT_OF_USE, say("Shelters that are left out"), places(~is_exit & is_out)),
            Marks(Mark.EXIT, say("Exits"), places(is_exit & ~is_out)),
            Marks(Mark.UNMET, say("Exits that cannot be used"), places(is_exit & is_out)),
        ]
        driven = [move.route for move in plan.moves if move.route]
        strokes = [of_routes(Stroke.ALTERNATIVE, say("Routes by car"), driven), *self._tour_layers.strokes()]
        return FigureContent(headline_of(plan), outlook.window, strokes, marks, shows_what_may_come=True)

    def jobs(self) -> list[AnyJob]:
        return [*jobs_of_zones(self.found, self._orders), *jobs_of_crews(self.found)]

    @property
    def _tour_layers(self) -> TourLayers:
        return TourLayers(self.found.tours, self.found.scene.clock.day.label, self.found.router)

    def _layers(self) -> list[Features]:
        plan = self.found
        left = records.left_rows(plan)
        shelters = [{name: row[name] for name in _OF_A_SHELTER} for row in records.shelter_rows(plan)]
        places = plan.lists.shelters.sites.places
        main_roads = zip((each.stretch for each in plan.main_roads), records.main_road_rows(plan), strict=True)
        return [
            self._moves(),
            Features(
                "left",
                [row | {"reason": str(row["reason"])} for row in left],
                [None if row["lat"] is None else shapely.Point(row["lon"], row["lat"]) for row in left],
            ),
            Features(
                "shelters", with_details(shelters, [place.details for place in places]), list(map(point_of, places))
            ),
            stretch_features("main_roads", list(main_roads)),
        ]

    def _moves(self) -> Features:
        plan = self.found
        backups = plan.backups if self.has_backups else {}
        zone_of = {move: str(name) for move, name in records.zones_of_moves(plan).items()}
        time_is = "of the drive, in its window" if plan.lists.options.queues else "a lower bound, without traffic jams"
        ends = []
        times = []
        for move in (move for move in plan.moves if move.route):
            row = records.move_row(plan, move, plan.scene.clock.day.label)
            for route in filter(None, (move.route, move.route and backups.get(move.route))):
                ends.append(({"from": row["from"], "to": row["to"], "people": row["people"]}, route))
                leave_by = row["leave_by"] if route is move.route else route.leave_by
                times.append(
                    {"leave_by": leave_by, "time_is": time_is, "zone": zone_of.get(move)}
                    | {name: row[name] for name in _OF_A_MOVE}
                )
        routes = route_features(ends, plan.router, set(backups.values()) if self.has_backups else None)
        return replace(routes, name="moves", rows=[own | more for own, more in zip(routes.rows, times, strict=True)])

    def _further_layers(self) -> list[Features]:
        plan = self.found
        people = plan.lists.people
        homes = dict(zip(people.row_of_home.tolist(), people.homes, strict=True))
        shapes = [shape or point_of(homes[row]) for row, shape in enumerate(people.shapes.tolist())]
        zones = [_as_cells(records.zone_row(plan, number, order)) for number, order in enumerate(self._orders, 1)]
        return [
            Features("homes", with_details(records.home_rows(plan), people.details), shapes),
            Features("zones", zones, plan.outlines.tolist()),
            stretch_features(
                "bottlenecks", [(each.stretch, records.bottleneck_row(each)) for each in plan.bottlenecks]
            ),
            self._tour_layers.stops(),
            self._tour_layers.tours(),
        ]

    def worksheets(self) -> dict[str, list[Record]]:
        """Lead with who is left, and then the order of leaving."""
        plan = self.found
        tables = super().worksheets()
        districts = [row | {"shelters": "; ".join(row["shelters"])} for row in records.district_rows(plan)]
        answer = [{"answer": str(sentence)} for sentence in [headline_of(plan), *answer_of(plan)]]
        self._marked([Features("districts", [*districts, *answer], [])])
        return {"left": tables.get("left", []), "districts": districts, "answer": answer} | tables


def _as_cells(zone: Record) -> Record:
    """Join the lists of a zone's record into texts."""
    instructions = (
        " ".join(filter(None, (each["who"] and f"{each['who']}:", each["text"], *each["details"])))
        for each in zone["instructions"]
    )
    return zone | {
        "to": "; ".join(zone["to"]),
        "streets": ", ".join(zone["streets"]),
        "instructions": " ".join(instructions),
    }
