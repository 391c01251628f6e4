"""Plans the drives as if the roads were empty: the exact assignment of least time, and each last time to set out."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import starmap

import numpy as np

from floodroute.arrays import THREADS, Floats, Ints
from floodroute.backups.hazards import likely_damage
from floodroute.evacuation.districts import middle_of_each
from floodroute.evacuation.moves import BEST_ROUTE, Driving, Move
from floodroute.evacuation.needs import Needs
from floodroute.evacuation.scene import Scene, seconds_of
from floodroute.messages import progress
from floodroute.routing.approach import Approach
from floodroute.routing.reach import Reach
from floodroute.routing.route import Route, RouteDetail, work_out_together
from floodroute.supply.dispatch.allocation import allocate, shortfall_of


@dataclass(frozen=True)
class Assignment:
    """Places as many drivers as the `room` allows, the greater priorities first, at the least time for them all."""

    scene: Scene
    needs: Needs
    room: Floats

    def driving(self) -> Driving:
        """Make a move of the people who go from each district to each shelter."""
        scene = self.scene
        flows = allocate(scene.costs, self.room, self.needs.driving, self.needs.priorities)
        used = np.flatnonzero(flows.any(axis=1)).tolist()
        # The threads would else each work these out.
        scene.outlook.arc_closes, scene.outlook.home_closes, scene.districts  # noqa: B018
        moves = []
        with ThreadPoolExecutor(THREADS) as threads:
            for done, own in enumerate(threads.map(self._to, used, flows[used]), 1):
                progress.report(f"Routing to shelter {done:,} of {len(used):,}")
                moves += own
        work_out_together(route for _, routes in moves for route in routes.values())
        no_room = shortfall_of(self.needs.driving, flows.sum(axis=0))
        return Driving(list(starmap(self._with_its_deadline, moves)), no_room, np.zeros(len(no_room)))

    def _with_its_deadline(self, move: Move, routes: dict[int, Route]) -> Move:
        leave_by_s = min(starmap(self._last_departure, routes.items()))
        return replace(move, leave_by_s=leave_by_s, leave_until_s=leave_by_s - (self.scene.departure or 0))

    def _to(self, shelter: int, people: Floats) -> list[tuple[Move, dict[int, Route]]]:
        """Return the moves to one shelter, each with the routes, by home, that will set its deadline."""
        scene = self.scene
        homes = np.flatnonzero(people)
        place = scene.home_count + shelter
        time_s = seconds_of(scene.costs[shelter])
        districts, group = np.unique(scene.districts.of_home[homes], return_inverse=True)
        middles = homes[middle_of_each(group, scene.points[homes], people[homes])]
        approach = Approach(scene.router, scene.trip_graph, place, likely_damage)
        spare_s = self._spare_s(place, homes, time_s)
        moves = []
        for at, (district, middle) in enumerate(zip(districts.tolist(), middles.tolist(), strict=True)):
            own = homes[group == at]
            spare = spare_s[group == at]
            # The district leaves by the deadline of its most pressed home, which may have another way out.
            routes = {
                home: approach.search(home, BEST_ROUTE, scene.departure).routes[0]
                for home in {middle, int(own[spare.argmin()]) if np.isfinite(spare.min()) else middle}
            }
            move = Move(
                district=district,
                shelter=shelter,
                people=float(people[own].sum()),
                homes=own,
                of_each_home=people[own],
                time_s=float(np.average(time_s[own], weights=people[own])),
                leave_from_s=0.0,
                leave_until_s=np.inf,
                safe_from_s=float(time_s[own].min()),
                safe_until_s=float(time_s[own].max()),
                route=routes[middle],
            )
            moves.append((move, routes))
        return moves

    def _spare_s(self, place: int, homes: Ints, time_s: Floats) -> Floats:
        """Guess each home's last time to leave from the tree of best ways, which is far quicker than a route each."""
        scene = self.scene
        if scene.departure is None:
            return np.full(len(homes), np.inf)
        window = scene.router.window(scene.departure, max(float(time_s[homes].max()), 1.0))
        reach = Reach(scene.trip_graph, scene.router.conditions(window), [place], inward=True)
        closes = reach.least(scene.outlook.arc_closes, np.array(scene.trip_graph.nodes)[homes])
        return scene.outlook.last_open_s(np.minimum(closes, scene.outlook.home_closes[homes])) - time_s[homes]

    def _last_departure(self, home: int, route: Route) -> float:
        scene = self.scene
        by_road = RouteDetail(route).last_departure
        at_home = float(scene.outlook.last_open_s(scene.outlook.home_closes[[home]])[0]) - (route.time_s or 0)
        return max(min(np.inf if by_road is None else by_road, at_home), scene.departure or 0)
