"""The one object that answers questions about a flooded network."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from floodroute.api.check import Check
from floodroute.api.given import by_name, has_names, is_data, labels, on_disk
from floodroute.api.loading import Network, load_flood
from floodroute.api.results import Access, Dispatch, Evacuation, Overlay, Plan, Unreached
from floodroute.api.signatures import with_options, worded_for_python
from floodroute.closures.load import load_closures
from floodroute.errors import InputError, NoRouteError
from floodroute.evacuation.load import evacuation_files
from floodroute.evacuation.result import EvacuationResult
from floodroute.flood.model import Flood
from floodroute.options.declare import picked
from floodroute.options.inputs import (
    AccessOptions,
    ClosureOptions,
    EvacuationOptions,
    FleetOptions,
    MatrixOptions,
    SiteOptions,
)
from floodroute.options.keywords import IN_PYTHON
from floodroute.options.kinds import Places, Source, Table, Time, Where
from floodroute.options.per_file import check_scopes
from floodroute.options.routing import DISPATCH_ROUTES, RoadRules, SearchOptions, VehicleOptions, ViaOptions
from floodroute.output import records
from floodroute.output.access import matrix_rows
from floodroute.output.results.access import AccessOutputs
from floodroute.output.results.evacuation import EvacuationOutputs
from floodroute.output.results.failed_trip import FailedTripOutputs
from floodroute.output.results.kinds import outputs_of
from floodroute.output.results.overlay import OverlayOutputs
from floodroute.output.results.trip import TripOutputs
from floodroute.planning.via import plan_via
from floodroute.reading.formats.in_memory import as_path, as_paths, is_frame
from floodroute.routing.road_depths import road_depths
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle
from floodroute.scenarios.check import check_of
from floodroute.scenarios.input_reader import InputReader
from floodroute.scenarios.situation import access_files
from floodroute.supply.access import AccessSurvey
from floodroute.supply.matrix import travel_matrix
from floodroute.supply.people import People
from floodroute.supply.planning import plan_supply
from floodroute.supply.sites import ROLES, load_places, sites_at

if TYPE_CHECKING:
    import pandas


class _Default(str):
    """A text that can be told, by its identity, from the same text given by the caller."""


_MARKED_SHELTERS = _Default("shelter")


class Planner:
    """Joins a flood to a network for one vehicle, and then answers any number of queries, from any thread."""

    @with_options(VehicleOptions, RoadRules, ClosureOptions)
    def __init__(
        self,
        network: Network,
        flood: Flood | None = None,
        vehicle: str = VehicleOptions.vehicle,
        max_depth: float | None = None,
        cost: str = RoadRules.cost,
        flood_bridges: bool = False,
        *,
        worse: Flood | Source | Sequence[Flood | Source] | None = (),
        **options: Any,
    ) -> None:
        """Join the water to the roads for one vehicle. Raises InputError.

        network: From `load_network`.
        flood: From `load_flood`. Without one, every road is taken as dry.
        worse: A flood that may come, or a list of them, which backups should survive. Each is a Flood or a file.

        >>> import floodroute as fr
        >>> planner = fr.Planner(fr.load_network("data/demo/city.graphml"), vehicle="4wd", height=2.8)
        """
        if not isinstance(network, Network) or not isinstance(flood, Flood | None):
            raise InputError(
                "A Planner takes a Network and a Flood: see load_network, Network.from_networkx and load_flood."
            )
        rules = RoadRules(cost, flood_bridges, **picked(RoadRules, options))
        close = options.get("close")
        close = as_paths(close) if is_frame(close) or close else []
        closures = ClosureOptions(**picked(ClosureOptions, options | {"close": close}))
        listed: Sequence[Any] = worse if isinstance(worse, list | tuple) else [] if worse is None else [worse]
        floods = [each if isinstance(each, Flood) else load_flood(each) for each in listed]
        vehicle_options = VehicleOptions(vehicle, max_depth, **picked(VehicleOptions, options))
        router = Router(network, flood, Vehicle.of(vehicle_options), rules, floods, now=time.time())
        self._prepared = router.changed(closures=load_closures(closures, network, router.now))
        self._inputs = on_disk(
            [*network.files, *(path for each in (flood, *floods) if each for path in each.files), *close]
        )

    @classmethod
    def _of(cls, router: Router, inputs: list[Path]) -> "Planner":
        planner = cls.__new__(cls)
        planner._prepared = router
        planner._inputs = inputs
        return planner

    @property
    def _router(self) -> Router:
        return self._prepared.at_time(time.time())

    @with_options(SearchOptions, ViaOptions, without=["via"])
    def plan(
        self,
        origin: Where,
        dest: Where,
        k: int = SearchOptions.k,
        method: str = SearchOptions.method,
        *,
        at: Time | None = None,
        via: Sequence[Where] = (),
        **options: Any,
    ) -> Plan:
        """Find up to k routes between two places. Raises NoRouteError, which says why, and InputError.

        origin: A node id, a (lat, lon) pair, a position as text, a name, a Shapely point in longitude and latitude,
            or a GeoSeries of one point in any CRS.
        dest: The same.
        at: The departure, in a flood series. Without it, each road has its greatest depth.
        via: A list of places at which to stop on the way, in their order.

        >>> import floodroute as fr
        >>> planner = fr.Planner(fr.load_network("data/demo/city.graphml"), fr.load_flood("data/demo/storm.geojson"))
        >>> planner.plan(97, 195, k=3, method="diverse", at="10h")
        <Plan of 3 routes by diverse>
        """
        stops = ViaOptions(list(by_name(via, "via").values()), **picked(ViaOptions, options))
        try:
            trip = plan_via(
                self._router, origin, dest, stops, SearchOptions(k, method, **picked(SearchOptions, options)), at
            )
        except NoRouteError as error:
            error.handover = records.handover_record(error.handover)
            error.pick_up = records.pick_up_record(error.pick_up)
            error.save = Unreached(FailedTripOutputs(error.failed_trip), self._inputs).save
            raise
        return Plan(TripOutputs(trip), self._inputs)

    @overload
    def dispatch(
        self,
        supply: Places,
        demand: Places,
        k: int = ...,
        method: str = ...,
        *,
        at: Time | None = None,
        fleet: Table | None = None,
        check: Literal[False] = False,
        **options: Any,
    ) -> Dispatch: ...
    @overload
    def dispatch(
        self,
        supply: Places,
        demand: Places,
        k: int = ...,
        method: str = ...,
        *,
        at: Time | None = None,
        fleet: Table | None = None,
        check: Literal[True],
        **options: Any,
    ) -> Check: ...
    @with_options(SearchOptions, SiteOptions, FleetOptions, without=["supply", "demand", "fleet"])
    def dispatch(
        self,
        supply: Places,
        demand: Places,
        k: int = DISPATCH_ROUTES,
        method: str = SearchOptions.method,
        *,
        at: Time | None = None,
        fleet: Table | None = None,
        check: bool = False,
        **options: Any,
    ) -> Dispatch | Check:
        """Decide which depot serves which site and by which routes, or plan a fleet's day. Raises InputError.

        supply: The depots: a file, a GeoDataFrame or a DataFrame, with amounts if they have any; or a list of places,
            or a dict of them by name.
        demand: The sites, in the same way.
        at: The departure, in a flood series.
        fleet: The vehicles, as a file or a DataFrame. With it, the result has tours.
        check: Only read the inputs, and return a `Check` with what they mean and every problem.

        >>> import floodroute as fr, pandas
        >>> planner = fr.Planner(fr.load_network("data/demo/city.graphml"))
        >>> sites = pandas.DataFrame({"name": ["School", "Clinic"], "node": [195, 300], "amount": [20, 5]})
        >>> planner.dispatch({"Depot": 97}, sites, k=1).to_geodataframe()[["supply", "demand", "amount"]]
          supply  demand  amount
        0  Depot  School    20.0
        1  Depot  Clinic     5.0
        """
        day = FleetOptions(None if fleet is None else as_path(fleet, "fleet"), **picked(FleetOptions, options))
        search = SearchOptions(k, method, **picked(SearchOptions, options))
        by_role = {"supply": supply, "demand": demand}
        paths = {role: as_path(given, role) for role, given in by_role.items() if is_data(given)}
        listed = SiteOptions(**picked(SiteOptions, options | dict(zip(ROLES, paths.values(), strict=False))))
        network = self._router.network
        sources = [paths.get(role) or sites_at(by_name(by_role[role], role), role, network) for role in ROLES]
        reader = InputReader.after(self._router)
        lists = reader.read_supply(sources, listed, day, at)
        if check:
            return Check(check_of(reader, at, search.max_snap))
        result = plan_supply(self._router, *reader.settled(lists), day, search, at)
        return Dispatch(outputs_of(result), self._inputs + on_disk([*paths.values(), *filter(None, [day.fleet])]))

    @worded_for_python
    def overlay(self, *, at: Time | None = None) -> Overlay:
        """Return every road with its depth, its wet length, and whether it is passable.

        at: A time in a flood series. Without it, each road has its greatest depth.

        >>> import floodroute as fr
        >>> planner = fr.Planner(fr.load_network("data/demo/city.graphml"), fr.load_flood("data/demo/storm.geojson"))
        >>> roads = planner.overlay(at="10h").to_geodataframe()
        >>> bool(roads[roads.max_depth_m >= 0.3].passable.any())
        False
        """
        return Overlay(OverlayOutputs(road_depths(self._router, at)), self._inputs)

    @overload
    def access(
        self,
        people: Source | Places,
        facilities: Places = ...,
        *,
        at: Time | None = None,
        check: Literal[False] = False,
        **options: Any,
    ) -> Access: ...
    @overload
    def access(
        self,
        people: Source | Places,
        facilities: Places = ...,
        *,
        at: Time | None = None,
        check: Literal[True],
        **options: Any,
    ) -> Check: ...
    @with_options(AccessOptions, without=["people", "facilities"])
    def access(
        self,
        people: Source | Places,
        facilities: Places = "hospital",
        *,
        at: Time | None = None,
        check: bool = False,
        **options: Any,
    ) -> Access | Check:
        """Find who loses their nearest facility, and which roads matter most. Raises InputError.

        people: Points or districts with a head count, or a raster of it, in a file or in memory; or a list of places,
            or a dict of them by name, with one person at each.
        facilities: A table, a list or a dict, in the same way; or a kind that the road file marks.
        at: The departure, in a flood series.
        check: Only read the inputs, and return a `Check` with what they mean and every problem.

        >>> import floodroute as fr
        >>> planner = fr.Planner(fr.load_network("data/demo/city.graphml"))
        >>> planner.access("data/demo/people.csv", {"Clinic": 195}).to_dict()["totals"]["cut_off"]
        0
        """
        network, given = self._router.network, {"people": people, "facilities": facilities}
        paths = {role: as_path(each, role) for role, each in given.items() if is_data(each)}
        asked = AccessOptions(**options, **paths)  # type: ignore[arg-type]
        listed = {
            role: sites_at(by_name(given[role], role), role, network, own_water=True) for role in given.keys() - paths
        }
        files = on_disk(access_files(asked))
        reader = InputReader.after(self._router)
        reader.check_time(at)
        homes = People.one_at_each(listed["people"]) if "people" in listed else None
        lists = reader.read_access(asked, homes, listed.get("facilities"))
        if check:
            return Check(check_of(reader, at, asked.max_snap))
        survey = AccessSurvey(self._router, *reader.settled(lists), asked, at)
        return Access(AccessOutputs(survey), self._inputs + files)

    @overload
    def evacuate(
        self,
        people: Source,
        shelters: Table = ...,
        *,
        at: Time | None = None,
        fleet: Table | None = None,
        depots: Table | None = None,
        exits: Table | None = None,
        check: Literal[False] = False,
        **options: Any,
    ) -> Evacuation: ...
    @overload
    def evacuate(
        self,
        people: Source,
        shelters: Table = ...,
        *,
        at: Time | None = None,
        fleet: Table | None = None,
        depots: Table | None = None,
        exits: Table | None = None,
        check: Literal[True],
        **options: Any,
    ) -> Check: ...
    @with_options(EvacuationOptions, FleetOptions, without=["people", "shelters", "exits", "depots", "fleet"])
    def evacuate(
        self,
        people: Source,
        shelters: Table = _MARKED_SHELTERS,
        *,
        at: Time | None = None,
        fleet: Table | None = None,
        depots: Table | None = None,
        exits: Table | None = None,
        check: bool = False,
        **options: Any,
    ) -> Evacuation | Check:
        """Place people in shelters, and say by when and how they must leave, and who is left. Raises InputError.

        people: Points or districts with a head count, or a raster of it, in a file or in memory.
        shelters: A table with capacities; or "shelter", for those that the road file marks.
        at: When people can begin to leave, in a flood series.
        fleet: A table of buses and boats, to fetch those who have no car or are cut off.
        depots: A table of the places at which those start, besides the shelters.
        exits: A table of ways out of the area. With it, there are shelters only if `shelters` is given too.
        check: Only read the inputs, and return a `Check` with what they mean and every problem.

        >>> import floodroute as fr
        >>> planner = fr.Planner(fr.load_network("data/demo/city.graphml"))
        >>> planner.evacuate("data/demo/homes.csv", "data/demo/shelters.csv").to_dict()["totals"]["placed"]
        30000
        """
        given = {"people": people, "shelters": shelters, "exits": exits, "depots": depots}
        if exits is not None and shelters is _MARKED_SHELTERS:
            del given["shelters"]
        paths = {role: as_path(each, role) for role, each in given.items() if each is not None}
        asked = EvacuationOptions(**picked(EvacuationOptions, options), **paths)  # type: ignore[arg-type]
        day = FleetOptions(None if fleet is None else as_path(fleet, "fleet"), **picked(FleetOptions, options))
        files = on_disk(evacuation_files(asked, [day.fleet]))
        reader = InputReader.after(self._router)
        reader.check_time(at, may_be_a_clock=True)
        lists = reader.read_evacuation(asked, day)
        if check:
            return Check(check_of(reader, at, asked.max_snap))
        result = EvacuationResult(self._router, reader.settled(lists), at)
        return Evacuation(EvacuationOutputs(result), self._inputs + files)

    @with_options(MatrixOptions)
    def matrix(self, origins: Places, dests: Places, *, at: Time | None = None, **options: Any) -> "pandas.DataFrame":
        """Return a DataFrame with a row for each pair, and NaN where there is no route. Read its `attrs["warnings"]`.

        origins: A file, a GeoDataFrame or a DataFrame; or a list of places, or a dict of them by name. In a list,
            a node is labelled by its id.
        dests: The same.
        at: The departure, in a flood series.

        >>> import floodroute as fr
        >>> planner = fr.Planner(fr.Network.from_edges([1, 2], [2, 3], [250, 500]))
        >>> planner.matrix({"A": 1, "C": 3}, {"B": 2})[["from", "to", "time_s"]]
          from to  time_s
        0    A  B    30.0
        1    C  B     NaN
        """
        import pandas

        network, asked = self._router.network, MatrixOptions(**options)
        given = {"origins": origins, "destinations": dests}
        paths = {role: as_path(each, role) for role, each in given.items() if is_data(each)}
        check_scopes(asked, list(paths.values()), without="encoding")
        starts, ends = (
            load_places(paths[role], role, network, asked)
            if role in paths
            else sites_at(by_name(each, role), role, network)
            for role, each in given.items()
        )
        found = travel_matrix(self._router, starts, ends, asked.max_snap, at)
        frame = pandas.DataFrame(matrix_rows(found)).astype(dict.fromkeys(found.columns, float))
        for column, (role, each) in zip(("from", "to"), given.items(), strict=True):
            if role not in paths and not has_names(each):
                frame[column] = frame[column].map(labels(network, by_name(each, role)))
        frame.attrs["warnings"] = list(map(str, map(IN_PYTHON, found.notices.warnings)))
        return frame
