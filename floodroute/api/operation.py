"""A relief operation, from Python. It shares its log with any servers that use the same shipments file."""

import getpass
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, Self

from floodroute.api.planner import Planner
from floodroute.api.signatures import with_options, worded_for_python
from floodroute.disk.files import check_outputs, write_bytes
from floodroute.errors import InputError, require_choice
from floodroute.fleet.list_reading.seats import MixedFleet
from floodroute.messages.message import COMMAND_LINE
from floodroute.messages.notices import Notices
from floodroute.operation.clock import Clock, FloodTime
from floodroute.operation.dispatcher import Dispatcher, ShownRoute
from floodroute.operation.fleet_list import FleetList
from floodroute.operation.folder import OperationFolder, author_of
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.sites import Role
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import STATUSES, Status
from floodroute.operation.orders import Order
from floodroute.operation.people_lists import PeopleLists
from floodroute.operation.rescue import desk
from floodroute.operation.rescue.prospects import Prospects
from floodroute.operation.rules.shelters import shelter_meant
from floodroute.operation.rules.vehicles import vehicle_meant
from floodroute.operation.site_list import site_lists
from floodroute.options.declare import picked
from floodroute.options.inputs import FleetOptions, RescueOptions, SiteOptions
from floodroute.options.kinds import File, Where
from floodroute.options.maps import language_code
from floodroute.options.routing import SearchOptions
from floodroute.output.operation import tables
from floodroute.output.operation.allocation import allocation_record
from floodroute.output.operation.balances import operation_record
from floodroute.output.operation.history import event_records, event_text
from floodroute.output.operation.rescues import Board
from floodroute.output.operation.shipments import call_record, shipment_record, tours_with
from floodroute.output.operation.vehicles import vehicle_records
from floodroute.output.report.content import Sources
from floodroute.routing.router_set import RouterSet
from floodroute.supply.sites import ROLES


class Operation:
    """What was sent, what is left, and who did what. Every change is on disk when its method returns.

    A change that the state of the operation forbids raises ConflictError, and one that makes no sense InputError.
    """

    @with_options(
        SiteOptions, FleetOptions, RescueOptions, without=["supply", "demand", "fleet", "shelters", "rescues", "people"]
    )
    def __init__(
        self,
        shipments: File = "shipments.geojson",
        planner: Planner | None = None,
        *,
        supply: File | None = None,
        demand: File | None = None,
        fleet: File | None = None,
        shelters: File | None = None,
        rescues: File | None = None,
        people: File | None = None,
        who: str | None = None,
        clock: str | datetime | None = None,
        **options: Any,
    ) -> None:
        """Open an operation, or begin one.

        shipments: Its .geojson file. The log lies beside that, and ends in .sqlite.
        planner: The roads and the water, which are needed to allocate, to send and to add a site.
        supply: The file of depots, which is read again when it changes. Without files, the log's own lists hold.
        demand: The file of sites, in the same way.
        fleet: The file of vehicles. With it, `allocate` plans their tours.
        shelters: The file of shelters. With it, vehicles with seats are sent to the calls for rescue as those come.
        rescues: A file of calls for rescue, which may grow.
        people: The file of residents to evacuate.
        who: The author of the changes; by default the user's login name.
        clock: The time at which its clock starts, for an exercise; by default the computer's.

        >>> import floodroute as fr
        >>> planner = fr.Planner(fr.load_network("data/demo/city.graphml"))
        >>> lists = {"supply": "data/demo/depots.csv", "demand": "data/demo/sites.csv"}
        >>> with fr.Operation("sent.geojson", planner, **lists) as day:
        ...     name = day.send(day.allocate()["shipments"][0]["offer"], amount=30, driver="Lorry 4")
        ...     [each["amount"] for each in day.shipments("sent")]
        [30.0]
        """
        files = [_path(supply), _path(demand)]
        asked = RescueOptions(_path(shelters), _path(rescues), _path(people), **picked(RescueOptions, options))
        if planner is None and (any(files) or fleet or asked.files):
            raise InputError("Lists of depots and sites are placed on the roads, so give a planner too.")
        network = planner._router.network if planner else None
        if planner is not None:
            planner._router.network.require_geography()
            check_outputs([Path(shipments)], planner._inputs, [".geojson", ".json"])
        listed = SiteOptions(*files, **picked(SiteOptions, options))
        day = FleetOptions(_path(fleet), **picked(FleetOptions, options))
        lists = site_lists(files, network, listed, day.fleet) if network and any(files) else None
        self._who = who or _login_name()
        self._inputs = [Path(shipments), *filter(None, [*files, day.fleet]), *asked.files]
        self._inputs += planner._inputs if planner else ()
        people_lists = PeopleLists(network, asked, listed) if network and asked.files else None
        mixed = MixedFleet(has_goods=demand is not None) if people_lists else None
        fleet_list = FleetList(day.fleet, listed, mixed) if day.fleet else None
        self._folder = OperationFolder(Path(shipments), Clock(clock), network, lists, fleet_list, people_lists)
        self._roads = planner and (
            Dispatcher(self._folder, planner._router.network, SearchOptions(), day),
            RouterSet(planner._router),
        )
        self._current()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        state = self._folder.store.state()
        return f"<Operation of {len(state.tours):,} shipments, {len(state.open_tours):,} of them open>"

    def close(self) -> None:
        """Bring the shipments file up to date at once, and let go of the log."""
        self._folder.close()

    @worded_for_python
    def balances(self) -> dict[str, Any]:
        """Give the `stock` of each depot and the `need` of each site: what is listed, sent, delivered and left."""
        state = self._folder.refresh()
        return operation_record(self._folder, state, self._time(state))

    @worded_for_python
    def vehicles(self) -> list[dict[str, Any]]:
        """List the vehicles of the fleet, each with its `status`, where it was last seen, and its `cargo`."""
        state = self._current()
        return vehicle_records(state, self._time(state))

    @worded_for_python
    def rescues(self) -> list[dict[str, Any]]:
        """List the calls for rescue, the oldest first. Each has a `status`, and `pick_up_s` until help comes."""
        return self._board().rescues()

    @worded_for_python
    def shelters(self) -> list[dict[str, Any]]:
        """List the shelters, each with who is `present`, who is `expected`, and the places that are `free`."""
        return self._board().shelters()

    @worded_for_python
    def shipments(self, status: Status | None = None) -> list[dict[str, Any]]:
        """List the shipments. With a planner, one whose driver must be called has a `call`.

        status: Only those that are "sent", "delivered", "ferried" or "cancelled".
        """
        if status is not None:
            require_choice("status", status, STATUSES)
        state = self._current()
        time = self._time(state)
        records = [shipment_record(tour, state, time) for tour in tours_with(state, status)]
        if not self._roads:
            return records
        calls = self._roads[0].calls(state, self._roads[1])
        return [each | {"call": call_record(calls.get(each["id"]), None, COMMAND_LINE)} for each in records]

    @worded_for_python
    def events(self, since: int = 0) -> list[dict[str, Any]]:
        """List the changes, the oldest first.

        since: Only those after the change with this `seq`.
        """
        self._folder.refresh()
        listed = list(self._folder.store.events(since))
        return list(event_records(listed, self._folder.store.state()))

    @worded_for_python
    def allocate(self, *, at: str | None = None) -> dict[str, Any]:
        """Allocate what is left. The result is that of `Dispatch.to_dict`, with an `offer` on each shipment or tour.

        at: The departure, in a flood series; or when a fleet's plan is to start.
        """
        dispatcher, routers = self._with_roads()
        return allocation_record(dispatcher.allocate(routers, None, at and str(at), dispatcher.with_alternatives))

    @worded_for_python
    def send(
        self,
        offer: str | None = None,
        *,
        origin: Where | None = None,
        dest: Where | None = None,
        amount: float | None = None,
        driver: str = "",
        at: str | None = None,
        key: str | None = None,
        item: str | None = None,
    ) -> str:
        """Send a load by the best route, or send a vehicle on a tour. Return the id of the shipment.

        offer: From `allocate`. It can be taken once.
        origin: In place of an offer, a depot's name or any place.
        dest: With an origin, a site's name or any place.
        amount: By default all that is offered, or all that is left.
        driver: Who drives it. The name of a vehicle of the fleet sends that vehicle.
        at: With an origin, the departure in a flood series.
        key: Any text of your own. A call that repeats it sends nothing, and gives the first call's id.
        item: The one item to send, where there are several.
        """
        dispatcher, routers = self._with_roads()
        order = Order(
            offer, origin, dest, None if amount is None else float(amount), str(driver), at=at and str(at), item=item
        )
        return dispatcher.send(order, ShownRoute(), routers, author_of(self._who, key, order)).id

    @worded_for_python
    def set_status(
        self,
        shipment: str,
        status: Status,
        *,
        stop: int | None = None,
        happened_at: str | datetime | None = None,
        amounts: Mapping[str | None, float] | None = None,
        people: int | Sequence[int] = (),
    ) -> None:
        """Say what has become of a shipment.

        shipment: Its id.
        status: "delivered", "cancelled" or "sent"; or "ferried", once a boat has taken it on from a hand-over point.
        stop: One stop of a fleet's tour, counted from 0. Without it, all that are still to come.
        happened_at: When it was made, if not now.
        amounts: What was really loaded or dropped there, by item, if not what was planned.
        people: How many really got on or off there; at a stop for several calls, of each.
        """
        require_choice("status", status, STATUSES)
        clock = self._folder.clock
        listed = [commands.Amount(item, float(amount)) for item, amount in (amounts or {}).items()]
        happened = clock.happened(happened_at, clock.now())
        counts = [people] if isinstance(people, int) else list(people)
        self._execute(commands.SetStatus(shipment, status, None, stop, happened, listed, people=counts))

    @worded_for_python
    def add_rescue(
        self, place: Where, people: int = 1, *, priority: float | str = "normal", contact: str = "", note: str = ""
    ) -> dict[str, Any]:
        """Enter a call for rescue, and give it as `rescues` does. One whose place is not found is kept.

        place: As `Planner.plan` takes it.
        people: How many they are.
        priority: A number, or low, normal, high, urgent or critical. A greater one is served first.
        contact: Whom the crew rings.
        note: What else the crew must know.
        """
        rescue = desk.enter_call(
            self._folder,
            desk.looked_up(self._with_roads()[0].names(), place),
            None,
            author_of(self._who),
            people=int(people),
            priority=desk.priority_meant(priority),
            contact=str(contact),
            note=str(note),
        )
        return self._board().rescue(rescue.id)

    @worded_for_python
    def set_rescue_status(
        self, call: int | str, status: Literal["safe", "cancelled", "waiting"], *, shelter: str | None = None
    ) -> None:
        """End a call by hand, or have it wait for a crew again. A pick-up is ticked off with `set_status`.

        call: Its number or its id.
        status: "safe", "cancelled" or "waiting".
        shelter: Where they got to by their own means.
        """
        require_choice("status", status, ("safe", "cancelled", "waiting"))
        ending = None if status == "waiting" else status
        desk.end_call(self._folder, str(call), ending, author_of(self._who), shelter, None)
        self._current()

    @worded_for_python
    def count_shelter(self, shelter: str, present: int) -> None:
        """Note a head count, which includes those who came by their own means.

        shelter: Its name or its id.
        present: How many are there now.
        """
        found = shelter_meant(self._folder.refresh(), str(shelter))
        self._execute(commands.CountShelter(found.id, 0, int(present), None))

    @worded_for_python
    def set_vehicle_status(
        self, vehicle: str, status: Literal["in_service", "out_of_service"], *, place: Where | None = None
    ) -> None:
        """Put a vehicle out of service, which cancels the rest of its tour and leaves its cargo on board; or back in.

        vehicle: Its id or its name.
        status: "out_of_service" or "in_service".
        place: Where it is, if not at its last stop.
        """
        require_choice("status", status, ("in_service", "out_of_service"))
        found = vehicle_meant(self._folder.refresh(), str(vehicle))
        location = None if place is None else self._with_roads()[0].location_meant(place)
        self._execute(commands.SetService(found.id, status == "in_service", location))

    @worded_for_python
    def add_site(
        self,
        name: str,
        place: Where,
        amount: float | None = None,
        *,
        priority: float = 0,
        role: Role = "demand",
        item: str | None = None,
    ) -> None:
        """Add a site or a depot that is in no list.

        name: It must differ from those of the others.
        place: As `Planner.plan` takes it.
        amount: Its need, or its stock.
        priority: A greater one is served first.
        role: "demand" for a site, or "supply" for a depot.
        item: What the amount is of, where there are several items.
        """
        require_choice("role", role, ROLES)
        amount = None if amount is None else float(amount)
        self._with_roads()[0].add_site(role, name, place, amount, float(priority), author_of(self._who), item)

    @worded_for_python
    def set_need(self, site: str, amount: float, *, item: str | None = None, priority: float | None = None) -> None:
        """Change a site's need.

        site: Its name or its id.
        amount: All that it needs from the start of the operation, including what was sent and delivered.
        item: Needed where it has several.
        priority: Its new priority. A greater one is served first.
        """
        self._execute(commands.SetNeed(self._id_of("demand", site), float(amount), item, priority=priority))

    @worded_for_python
    def book_stock(self, depot: str, amount: float, *, item: str | None = None) -> None:
        """Book stock in or out.

        depot: Its name or its id.
        amount: What has come in; or below 0, what has gone otherwise than by a shipment.
        item: Needed where it has several.
        """
        self._execute(commands.BookStock(self._id_of("supply", depot), float(amount), item))

    def undo(self, seq: int) -> str:
        """Undo a change, and give that change in words.

        seq: Its number, from `events`.
        """
        events = self._folder.store.events_of_request(seq)
        self._execute(commands.Undo(events))
        return str(event_text(events[0], self._folder.store.state()))

    @worded_for_python
    def save(self, path: File, table: str = "events") -> None:
        """Write a table, as `floodroute log` does.

        path: A .csv or .json file.
        table: "events", "shipments", "balances", "vehicles", "rescues" or "shelters".
        """
        check_outputs([Path(path)], self._inputs, tables.SUFFIXES)
        rows = tables.table_rows(self._folder.store, table, self._time(self._current()), self._prospects())
        tables.write_table(rows, table, Path(path))

    @worded_for_python
    def save_report(self, path: File, *, lang: str = "en") -> None:
        """Write the evening's report, as `floodroute log --report` does. With a planner, its map has roads and water.

        path: A .html, .pdf or .xlsx file.
        lang: A language's tag, such as "es" or "zh".
        """
        from floodroute.output.report.files import MEDIA_TYPES, report_files  # Matplotlib is slow to import

        lang = language_code(lang)
        check_outputs([Path(path)], self._inputs, list(MEDIA_TYPES))
        router = self._roads[1].own if self._roads else None
        sources = Sources.of(self._folder, self._current(), router, Notices(), self._prospects())
        write_bytes(Path(path), *report_files(sources, [Path(path).suffix], lang))

    def _current(self) -> State:
        """Give the state after looking at the lists, and fitting into the plan for rescues whatever has happened."""
        self._folder.refresh()
        self._prospects()
        return self._folder.store.state()

    def _prospects(self) -> Prospects | None:
        if not self._roads or not self._folder.people_lists:
            return None
        return self._roads[0].fit_rescues(self._roads[1])

    def _board(self) -> Board:
        state = self._current()
        return Board(state, self._time(state), self._prospects())

    def _time(self, state: State) -> FloodTime:
        return self._folder.flood_time(self._roads[1].own.flood if self._roads else None, state)

    def _execute(self, command: commands.Command) -> None:
        self._folder.execute(command, author_of(self._who))
        self._prospects()

    def _id_of(self, role: Role, name: str) -> str:
        return self._folder.site_meant(self._folder.refresh(), role, str(name)).id

    def _with_roads(self) -> tuple[Dispatcher, RouterSet]:
        if not self._roads:
            raise InputError("This needs the roads and the water. Open the operation with a planner.")
        return self._roads


def _path(file: File | None) -> Path | None:
    return file if file is None or isinstance(file, Path) else Path(file)


def _login_name() -> str | None:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container may run as a user that has no name
        return None
