"""Makes the vehicles of a fleet's list, each with its home among the depots."""

from collections.abc import Collection, Mapping, Sequence

from floodroute.errors import InputError
from floodroute.fleet.clock import DayClock
from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.fleet.vehicle import FleetVehicle
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables.amounts import amount_text
from floodroute.reading.values.cells import folded
from floodroute.supply.sites import Sites


def home_of(row: FleetRow, depots: Sites) -> int:
    """Find a row's depot by its name or its id. Raises InputError."""
    wanted = folded(row.depot)
    ids = [own for own, _ in depots.given]
    for names in (depots.names, ids):
        keys = list(map(folded, names))
        if wanted and wanted in keys:
            return keys.index(wanted)
    if not wanted and len(depots.places) == 1:
        return 0
    problem = f"its depot {row.depot!r} is not in {depots.source}" if wanted else "it names no depot"
    raise InputError(f"{row.where}: {problem}. Write one of: {some_of(depots.names, 12)}.")


def vehicles_of(
    fleet: Fleet,
    capacities: Sequence[Mapping[str, float]],
    depots: Sites,
    usable_depots: Collection[int],
    clock: DayClock,
    notices: Notices,
) -> list[FleetVehicle]:
    """List the vehicles that can work, given each row's capacity. Raises InputError if none goes by road."""
    vehicles = []
    astray = []
    for row, capacity in zip(fleet.rows, capacities, strict=True):
        home = home_of(row, depots)
        if home not in usable_depots:
            astray += row.names
            continue
        text = amount_text(row.capacity.number, row.capacity.unit)
        if row.volume_m3:
            text += f", {amount_text(row.volume_m3, 'm3')}"
        shifts = clock.shifts_of(row)
        vehicles += [
            FleetVehicle(name, row.kind, row.vehicle, capacity, depots.places[home], shifts, text, row.details)
            for name in row.names
        ]
    if astray:
        notices.danger(
            "These vehicles get no tour, since their depot is far from any road: {names}.", names=some_of(astray)
        )
    ended = [vehicle.id for vehicle in vehicles if not vehicle.shifts_left]
    if ended:
        notices.warn("The hours of these vehicles are over before the day begins: {names}.", names=some_of(ended))
    if all(vehicle.is_a_boat for vehicle in vehicles):
        raise InputError(f"{fleet.source} lists no vehicle that goes by road. Add one, at a depot that is near a road.")
    return vehicles
