"""Makes the vehicles of a fleet's list, each with its home among the depots."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from floodroute.errors import InputError
from floodroute.fleet.clock import DayClock
from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.fleet.vehicle import FleetVehicle, Shift, VehicleState
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.values.cells import folded
from floodroute.supply.sites import Sites


class Availability(NamedTuple):
    """Holds a vehicle's hours, and its state if it is anything but empty at its home."""

    shifts: tuple[Shift, ...]
    state: VehicleState | None = None


def home_of(row: FleetRow, depots: Sites) -> int:
    """Find a row's depot by its name or its id. Raises InputError."""
    home = row.depot_among(depots.names, [own for own, _ in depots.given])
    if home is not None:
        return home
    problem = f"its depot {row.depot!r} is not in {depots.source}" if folded(row.depot) else "it names no depot"
    raise InputError(f"{row.where}: {problem}. Write one of: {some_of(depots.names, 12)}.")


def vehicles_of(
    fleet: Fleet,
    capacities: Sequence[Mapping[str, float]],
    depots: Sites,
    usable_depots: Collection[int],
    clock: DayClock,
    notices: Notices,
    known: Mapping[str, Availability] | None = None,
) -> list[FleetVehicle]:
    """List the vehicles, given each row's capacity. What is `known` of them takes the place of their rows' hours.

    Raises InputError if none goes by road.
    """
    vehicles = []
    astray = []
    for row, capacity in zip(fleet.rows, capacities, strict=True):
        home = home_of(row, depots)
        if home not in usable_depots:
            astray += row.names
            continue
        text = row.capacity_text
        place = depots.places[home]
        for name in row.names:
            if known is None:
                shifts = clock.shifts_of(row)
                state = None if row.in_service else VehicleState(place, 0.0, in_service=False)
            else:
                shifts, state = known[name]
            vehicles.append(
                FleetVehicle(
                    name, row.kind, row.vehicle, capacity, place, shifts, text, row.details, state, row.is_a_bus
                )
            )
    if astray:
        notices.danger(
            "These vehicles get no tour, since their depot is far from any road: {names}.", names=some_of(astray)
        )
    if known is None:
        _warn_of_those_that_cannot_work(vehicles, notices)
    if all(vehicle.is_a_boat for vehicle in vehicles):
        raise InputError(f"{fleet.source} lists no vehicle that goes by road. Add one, at a depot that is near a road.")
    return vehicles


def _warn_of_those_that_cannot_work(vehicles: Sequence[FleetVehicle], notices: Notices) -> None:
    broken = [vehicle.id for vehicle in vehicles if not vehicle.in_service]
    if broken:
        notices.warn("These vehicles are out of service, and get no tour: {names}.", names=some_of(broken))
    ended = [vehicle.id for vehicle in vehicles if vehicle.in_service and not vehicle.shifts_left]
    if ended:
        notices.warn("The hours of these vehicles are over before the day begins: {names}.", names=some_of(ended))
