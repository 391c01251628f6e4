"""Logs where a crew is, where that matters to the next plan."""

from collections.abc import Mapping
from contextlib import suppress

from floodroute.errors import ConflictError
from floodroute.operation.crews.taps import name_of_its_phone
from floodroute.operation.dispatcher import Dispatcher
from floodroute.operation.ledger.commands import SetService
from floodroute.operation.ledger.crews import CrewNote
from floodroute.operation.ledger.events import Author
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import overdue_s, times_of
from floodroute.operation.ledger.vehicles import Sighting
from floodroute.operation.roads.places import named_by_its_street
from floodroute.operation.roads.turning_back import turning_back
from floodroute.routing.router_set import RouterSet

_ELSEWHERE_M = 200.0
_OFF_THE_ROAD_M = 100.0


def note_positions(dispatcher: Dispatcher, state: State, routers: RouterSet, positions: Mapping[str, Sighting]) -> None:
    """Log the phones of vehicles that have no tour, are overdue or need a new way. The others keep their next stop."""
    given = dispatcher.given_tours(state, routers)
    calls = dispatcher.call_list.for_the_roads(state, given) if positions else {}
    for name, position in positions.items():
        vehicle = state.vehicles[name]
        seen = state.whereabouts(vehicle)
        tour = state.tour_under_way(name)
        is_on_its_plan = tour is not None and tour.id not in calls and not overdue_s(tour, given.now)
        has_moved = position.when > seen.when and position.place.metres_to(seen.place) > _ELSEWHERE_M
        place = given.places.of(position.place)
        if is_on_its_plan or not has_moved or not vehicle.in_service or place.snap_m > _OFF_THE_ROAD_M:
            continue
        if vehicle.build.limits:  # a vehicle that stands before a closure is not on it
            router = routers.of_vehicle(vehicle.build.limits, given.now)
            conditions = router.conditions(router.window(given.time.departure_at(given.now)))
            if not all(conditions.is_passable[road] for road, _ in place.spots):
                continue
        command = SetService(name, True, dispatcher.named(position.place), position.when)
        with suppress(ConflictError):
            dispatcher.folder.execute(command, Author(name_of_its_phone(vehicle)))


def turn_back_from(dispatcher: Dispatcher, note: CrewNote, routers: RouterSet, author: Author) -> None:
    """Put a crew that has just closed its own way at the open junction behind it."""
    state = dispatcher.folder.store.state()
    vehicle = state.vehicles[note.vehicle]
    tour = state.tour_under_way(vehicle.id)
    is_outdated = state.whereabouts(vehicle).when > note.happened
    if tour is None or not tour.is_planned or vehicle.build.is_a_boat or is_outdated or tour.untold == "new_way":
        return
    given = dispatcher.given_tours(state, routers)
    at = tour.to_come[0]
    route = given.route_to(tour, at, times_of(tour, given.now))
    if route is None or route.passable:
        return
    turn = turning_back(route, given.places.of(note.place), given.place_of(tour, tour.stops[at].place))
    if turn:
        junction = named_by_its_street(dispatcher.network, turn.junction)
        dispatcher.folder.execute(SetService(vehicle.id, True, junction, note.happened), author)
