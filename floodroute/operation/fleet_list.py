"""The file of a fleet, which is read again when it changes, and whose vehicles go into the log."""

from collections.abc import Sequence
from pathlib import Path

from floodroute.errors import FloodrouteError, InputError
from floodroute.fleet.list_reading.load import load_fleet
from floodroute.fleet.list_reading.seats import MixedFleet
from floodroute.fleet.listing import Fleet, FleetRow
from floodroute.fleet.vehicle import Boat
from floodroute.messages.message import message_of
from floodroute.messages.notices import Notices, some_of
from floodroute.operation.ledger.commands import ReadFleet
from floodroute.operation.ledger.events import Author
from floodroute.operation.ledger.sites import Site
from floodroute.operation.ledger.vehicles import Build, Vehicle
from floodroute.operation.store.event_store import EventStore
from floodroute.options.inputs import ListOptions
from floodroute.reading.values.times import format_moment
from floodroute.reading.watched import Watched


class FleetList:
    """Follows the list of a fleet. Each version is logged once, so that two servers do not undo each other for ever."""

    def __init__(self, path: Path, options: ListOptions, mixed: MixedFleet | None = None) -> None:
        self.path = path
        self.problem: str | None = None  # why the log does not have the vehicles of this version
        self._watched = Watched([path], lambda: _with_its_part_for_goods(load_fleet(path, options, mixed)))
        self._looked_at: tuple[Fleet, int, object] | None = None
        self._logged: list[Vehicle] | None = None

    @property
    def fleet(self) -> Fleet:
        return self._watched.value[0]

    @property
    def for_goods(self) -> Fleet:
        """Return the fleet without the vehicles that carry only people."""
        return self._watched.value[1]

    @property
    def stamp(self) -> object:
        return self._watched.stamp

    def row_of(self, name: str) -> FleetRow | None:
        return next((row for row in self.fleet.rows if name in row.names), None)

    def refresh(self, store: EventStore, depots: Sequence[Site], now: float) -> None:
        self._watched.refresh()
        state = store.state()
        last = self._looked_at
        if last and last[0] is self.fleet and last[1] == state.sites_seq and last[2] is state.shelters:
            return
        bases = [*depots, *(Site(each.id, "supply", each.place) for each in state.listed_shelters)]
        try:
            vehicles = [vehicle for row in self.fleet.rows for vehicle in _vehicles_of(row, bases)]
            if vehicles != self._logged:
                store.execute(ReadFleet(vehicles), Author(self.path.name, is_a_file=True), now)
        except FloodrouteError as error:
            self.problem = message_of(error)
            return
        self._looked_at = self.fleet, state.sites_seq, state.shelters
        self._logged = vehicles
        self.problem = None

    def warn(self, notices: Notices) -> None:
        self._watched.warn(notices)
        if self.problem:
            notices.warn("The changes in {file} do not count yet. {cause}", file=self.path, cause=self.problem)


def _with_its_part_for_goods(fleet: Fleet) -> tuple[Fleet, Fleet]:
    return fleet, fleet._replace(rows=[row for row in fleet.rows if row.capacity.number])


def _vehicles_of(row: FleetRow, depots: Sequence[Site]) -> list[Vehicle]:
    home = _home_of(row, depots)
    limits = None if isinstance(row.vehicle, Boat) else row.vehicle
    draught_m = row.vehicle.draught_m if isinstance(row.vehicle, Boat) else None
    hours = "; ".join(
        f"{format_moment(each.available_from) if each.available_from else ''}–"
        f"{format_moment(each.available_until) if each.available_until else ''} {each.longest_s:g}"
        for each in row.hours
    )
    return [
        Vehicle(
            id="",
            build=Build(row.kind, name, row.capacity_text, limits, draught_m, row.details, row.is_a_bus),
            home=home.place,
            given_id=given_id,
            driver=row.driver,
            contact=row.contact,
            hours=hours,
            in_service=row.in_service,
            in_service_by_list=row.in_service,
        )
        for name, given_id in zip(row.names, row.ids, strict=True)
    ]


def _home_of(row: FleetRow, depots: Sequence[Site]) -> Site:
    home = row.depot_among([depot.name for depot in depots], [depot.given_id for depot in depots])
    if home is None:
        names = some_of((depot.name for depot in depots), 12) or "–"
        raise InputError(f"{row.where}: its depot {row.depot!r} is not among the depots. Write one of: {names}.")
    return depots[home]
