"""The drives from each district to its shelters: the route, and the last time to set out on it."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import starmap
from typing import Literal

import numpy as np

from floodroute.arrays import THREADS, Floats, Ints
from floodroute.backups.hazards import likely_damage
from floodroute.evacuation.districts import middle_of_each
from floodroute.evacuation.outlook import Outlook
from floodroute.messages import progress
from floodroute.options.routing import SearchOptions
from floodroute.routing.approach import Approach
from floodroute.routing.reach import Reach
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph

BEST_ROUTE = SearchOptions(1, "exact")
A_LAST_RESORT_S = 1e6  # is added to the cost of a drive against one-way traffic


@dataclass(frozen=True)
class Move:
    """Describes people of one district who go to one shelter. `leave_by_s` counts from the first step of a series.

    Those who drive have a `route` from the middle of their `homes`, and `time_s` is their mean time. Those who are
    fetched have the `tour` that calls for them at the home `homes[0]`, `pick_up_s` after the departure.
    """

    district: int
    shelter: int
    people: float
    homes: Ints
    time_s: float
    leave_by_s: float
    by: Literal["car", "bus", "boat"] = "car"
    route: Route | None = None
    tour: str | None = None
    pick_up_s: float | None = None


@dataclass(frozen=True)
class Drives:
    """Works out the drives on a trip graph whose homes come first, at these `points`, and then its shelters."""

    router: Router
    trip_graph: TripGraph
    outlook: Outlook
    departure: float | None
    points: Floats

    def moves(self, flows: Floats, costs: Floats, district_of_home: Ints) -> list[Move]:
        """Make a move of the people who go from each district to each shelter. Both tables have a row for a shelter."""
        used, moves = np.flatnonzero(flows.any(axis=1)).tolist(), []
        self.outlook.arc_closes, self.outlook.home_closes  # noqa: B018 (so that the threads do not each work them out)
        with ThreadPoolExecutor(THREADS) as threads:
            found = threads.map(
                lambda shelter: self._to(shelter, flows[shelter], costs[shelter], district_of_home), used
            )
            for done, own in enumerate(found, 1):
                progress.report(f"Routing to shelter {done:,} of {len(used):,}")
                moves += own
        work_out_together(route for _, routes in moves for route in routes.values())
        return [replace(move, leave_by_s=min(starmap(self._last_departure, routes.items()))) for move, routes in moves]

    def _to(
        self, shelter: int, people: Floats, costs: Floats, district_of_home: Ints
    ) -> list[tuple[Move, dict[int, Route]]]:
        """Return the moves to one shelter, each with the routes, by home, that will set its deadline."""
        homes, place = np.flatnonzero(people), len(self.points) + shelter
        time_s = np.where(costs >= A_LAST_RESORT_S, costs - A_LAST_RESORT_S, costs)
        districts, group = np.unique(district_of_home[homes], return_inverse=True)
        middles = homes[middle_of_each(group, self.points[homes], people[homes])]
        approach, spare_s = (
            Approach(self.router, self.trip_graph, place, likely_damage),
            self._spare_s(place, homes, time_s),
        )
        moves = []
        for at, (district, middle) in enumerate(zip(districts.tolist(), middles.tolist(), strict=True)):
            own, spare = homes[group == at], spare_s[group == at]
            # The district leaves by the deadline of its most pressed home, which may have another way out.
            routes = {
                home: approach.search(home, BEST_ROUTE, self.departure).routes[0]
                for home in {middle, int(own[spare.argmin()]) if np.isfinite(spare.min()) else middle}
            }
            mean_s = float(np.average(time_s[own], weights=people[own]))
            move = Move(district, shelter, float(people[own].sum()), own, mean_s, np.inf, route=routes[middle])
            moves.append((move, routes))
        return moves

    def _spare_s(self, place: int, homes: Ints, time_s: Floats) -> Floats:
        """Guess each home's last time to leave from the tree of best ways, which is far quicker than a route each."""
        if self.departure is None:
            return np.full(len(homes), np.inf)
        window = self.router.window(self.departure, max(float(time_s[homes].max()), 1.0))
        reach = Reach(self.trip_graph, self.router.conditions(window), [place], inward=True)
        closes = reach.least(self.outlook.arc_closes, np.array(self.trip_graph.nodes)[homes])
        return self.outlook.last_open_s(np.minimum(closes, self.outlook.home_closes[homes])) - time_s[homes]

    def _last_departure(self, home: int, route: Route) -> float:
        by_road = RouteDetail(route).last_departure
        at_home = float(self.outlook.last_open_s(self.outlook.home_closes[[home]])[0]) - (route.time_s or 0)
        return max(min(np.inf if by_road is None else by_road, at_home), self.departure or 0)
