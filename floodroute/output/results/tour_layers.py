"""Tours as GIS layers."""

from collections.abc import Mapping, Sequence

import shapely

from floodroute.fleet.load import loads_text
from floodroute.fleet.tour import Stop, Tour
from floodroute.messages.message import say
from floodroute.output.fleet_records import Label, stop_record
from floodroute.output.results.figure_content import MOST_TOLD_APART, Stroke, Strokes, of_routes
from floodroute.output.tables import Features, point_of, route_features, with_details
from floodroute.routing.route import Route
from floodroute.routing.router import Router


class TourLayers:
    def __init__(self, tours: Sequence[Tour], label: Label, router: Router) -> None:
        self._tours, self._label, self._router = tours, label, router

    def each_stop(self) -> list[tuple[Tour, int, Stop]]:
        return [(tour, number, stop) for tour in self._tours for number, stop in enumerate(tour.stops, 1)]

    def strokes(self) -> list[Strokes]:
        """Give the lines of a figure, with a colour for each vehicle on the roads if there are few."""
        driven = [(tour.vehicle.id, [leg.route for leg in tour.legs if leg.by != "boat"]) for tour in self._tours]
        if len(driven) > MOST_TOLD_APART:
            driven = [(say("Tours"), [route for _, routes in driven for route in routes])]
        by_boat = (leg.route for tour in self._tours for leg in tour.legs if leg.by == "boat")
        return [
            *(of_routes(Stroke.ROUTE, *each) for each in driven),
            of_routes(Stroke.BY_WATER, say("By boat"), by_boat),
        ]

    def legs(self, backups: Mapping[Route, Route] | None = None) -> Features:
        label = self._label
        legs = [
            (
                {"tour": tour.vehicle.id, "vehicle": tour.vehicle.kind, "leg": number - 1, "by": stop.leg.by}
                | {
                    "from": before.place.name,
                    "to": stop.place.name,
                    "leave": label(before.leave_s),
                    "arrive": label(stop.arrive_s),
                },
                route,
            )
            for tour, number, stop in self.each_stop()
            if stop.leg
            for before in [tour.stops[number - 2]]
            for route in (stop.leg.route, (backups or {}).get(stop.leg.route))
            if route
        ]
        return route_features(legs, self._router, None if backups is None else set(backups.values()))

    def stops(self) -> Features:
        stops, rows = self.each_stop(), []
        for tour, number, stop in stops:
            goods = {
                "loaded": loads_text(each.load for each in stop.loaded),
                "dropped": loads_text(each.load for each in stop.dropped),
            }
            rows.append({"tour": tour.vehicle.id, "stop": number} | stop_record(stop, self._label) | goods)
        for name in ("wait_s", "opens", "due", "late_s"):  # only some stops have these
            for row in rows if any(name in row for row in rows) else ():
                row.setdefault(name, None)
        places = [stop.place for _, _, stop in stops]
        return Features("stops", with_details(rows, [each.details for each in places]), list(map(point_of, places)))

    def tours(self) -> Features:
        label = self._label
        rows = [
            {
                "tour": tour.vehicle.id,
                "vehicle": tour.vehicle.kind,
                "depot": tour.stops[-1].place.name,
                "capacity": tour.vehicle.capacity_text,
            }
            | {
                "starts": label(tour.stops[0].arrive_s),
                "back": label(tour.stops[-1].arrive_s),
                "until": label(tour.vehicle.until_s),
            }
            | {"hours": round(tour.seconds / 3600, 2), "departures": tour.departures, "stops": len(tour.stops)}
            | {"length_m": round(sum(leg.route.length_m for leg in tour.legs), 1)}
            | {"max_depth_m": max(leg.route.max_depth_m for leg in tour.legs)}
            for tour in self._tours
        ]
        is_drawn = self._router.network.positions is not None
        shapes = [
            shapely.multilinestrings([leg.route.geometry for leg in tour.legs]) if is_drawn else None
            for tour in self._tours
        ]
        return Features("tours", with_details(rows, [tour.vehicle.details for tour in self._tours]), shapes)
