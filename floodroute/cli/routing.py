"""The commands that find routes: plan and dispatch."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import click

from floodroute.cli.checking import stop_if_asked
from floodroute.cli.console import NO_ROUTE, tell, tell_notices, working
from floodroute.cli.options import (
    AsJson,
    OnlyCheck,
    OpenMap,
    OutputFiles,
    ShowSteps,
    Verbose,
    WithBackups,
    output_option,
)
from floodroute.cli.results import (
    announce,
    check_with_sheets,
    maps_among,
    output_paths,
    print_json,
    write_result,
    write_sheets,
)
from floodroute.errors import InputError, NoRouteError
from floodroute.messages.notices import Notices
from floodroute.options.declare import Option
from floodroute.options.inputs import FleetOptions, SiteOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import DISPATCH_ROUTES, SearchOptions, Situation, ViaOptions

_Place = Annotated[str, Option("A name, a node id, a position such as lat,lon, or a map link.", "PLACE")]
_FEW_ROUTES = SearchOptions(k=DISPATCH_ROUTES)


def plan(
    *,
    origin: _Place,
    dest: _Place,
    stops: ViaOptions,
    listed: SiteOptions,
    situation: Situation,
    search: SearchOptions,
    output: OutputFiles = (),
    sheets: Annotated[Path | None, output_option("FILE", "Write the driver's sheet (.html).")] = None,
    route: Annotated[
        str | None, output_option("RANK|LETTER", "Write this route or backup alone, and lead the sheet with it.")
    ] = None,
    backups: WithBackups = False,
    as_json: AsJson = False,
    verbose: Verbose = False,
    explain: Annotated[bool, output_option(None, "Show the tiers and the fuzzy inference.", "--explain")] = False,
    steps: ShowSteps = False,
    look: MapOptions,
    open_map: OpenMap = False,
    check: OnlyCheck = False,
) -> None:
    """Find k alternative routes between two places, and draw them over the water."""
    with working():
        from floodroute.output import records, terminal
        from floodroute.output.results.failed_trip import FailedTripOutputs
        from floodroute.output.results.trip import TripOutputs
        from floodroute.output.sheets.jobs import job_of_trip
        from floodroute.planning.via import plan_via
        from floodroute.scenarios.input_reader import InputReader
        from floodroute.scenarios.situation import input_files, or_demo, site_files

        situation, paths = or_demo(situation), output_paths(output, as_json, open_map)
        files = site_files(listed, situation)
        check_with_sheets(paths, sheets, [*input_files(situation), *filter(None, files)], TripOutputs.suffixes)
        reader = InputReader.of(situation, time.time())
        reader.check_time(situation.at)
        names = reader.read_trip(files, listed, {"origin": origin, "destination": dest}, stops.via, search.max_snap)
        stop_if_asked(check, reader, situation.at, search.max_snap, as_json=as_json)
        router = reader.settled(reader.router)
        try:
            trip = plan_via(router, origin, dest, stops, search, situation.at, names)
        except NoRouteError as error:
            failed = FailedTripOutputs(error.failed_trip)
            written = write_result(failed, paths, look, asked=bool(output))
            written += write_sheets(sheets, failed.jobs, look)
            failure: NoRouteError | None = error
        else:
            failure, record = None, records.trip_record(trip, explain=explain)
            chosen = trip if route is None else trip.only(route)
            written = write_result(TripOutputs(chosen, backups=backups), paths, look, asked=bool(output))
            written += write_sheets(sheets, lambda: [job_of_trip(trip, route)], look)
    if failure:
        _tell_no_route(failed.record(), failed.found.notices, as_json=as_json, steps=steps)
        announce(written, open_map)
        raise click.exceptions.Exit(NO_ROUTE)
    if as_json:
        print_json(record)
    else:
        terminal.show_trip(record, verbose=verbose)
    for each in record["routes"] + record["backups"] if steps and not as_json else ():
        if route is None or each["rank"] == chosen.routes[0].rank:
            terminal.show_steps(f"Route {each.get('letter', each['rank'])}", each)
    tell_notices(trip.notices)
    announce(written, open_map)


def _tell_no_route(record: dict[str, Any], notices: Notices, *, as_json: bool, steps: bool) -> None:
    from floodroute.output import terminal

    pick_up = record["pick_up"]
    shown = pick_up or record["handover"]
    tell("no route", f"{record['no_route']} {shown['text']}" if shown else record["no_route"])
    if as_json:
        print_json(record)
    elif pick_up and steps:
        if pick_up["approach"]:
            terminal.show_steps("From the destination to the hand-over point", pick_up["approach"])
        if pick_up["route"]:
            terminal.show_steps("From the hand-over point", pick_up["route"])
    elif shown and steps:
        terminal.show_steps("To the hand-over point", shown["route"])
    tell_notices(notices)


def dispatch(
    *,
    listed: SiteOptions,
    day: FleetOptions,
    situation: Situation,
    search: SearchOptions = _FEW_ROUTES,
    output: Annotated[
        Sequence[Path],
        output_option("FILE", ".html, .png, .pdf, .geojson, .gpkg, .csv, .gpx or .xlsx. Repeatable.", "-o", "--output"),
    ] = (),
    sheets: Annotated[
        Path | None, output_option("FILE", "The drivers' sheets (.html); by default beside the map.")
    ] = None,
    backups: WithBackups = False,
    as_json: AsJson = False,
    verbose: Verbose = False,
    steps: ShowSteps = False,
    look: MapOptions,
    open_map: OpenMap = False,
    check: OnlyCheck = False,
) -> None:
    """Decide which depot serves which site, or plan a fleet's day, and say who is left."""
    with working():
        from floodroute.output import terminal
        from floodroute.output.dispatch_terminal import show_dispatch
        from floodroute.output.fleet_terminal import show_day
        from floodroute.output.results.dispatch import DispatchOutputs
        from floodroute.output.results.kinds import outputs_of
        from floodroute.scenarios.input_reader import InputReader
        from floodroute.scenarios.situation import input_files, or_demo, or_demo_lists
        from floodroute.supply.planning import plan_supply

        if situation.network.file and not (listed.supply and listed.demand):
            raise InputError("With --network, name the depots with --supply and the sites with --demand.")
        files, day = or_demo_lists(listed, day, situation)
        situation, paths = or_demo(situation), output_paths(output, as_json, open_map)
        sheets = sheets or next((path.with_name(f"{path.stem}-sheets.html") for path in maps_among(paths)), None)
        check_with_sheets(
            paths, sheets, [*input_files(situation), *files, *filter(None, [day.fleet])], DispatchOutputs.suffixes
        )
        reader = InputReader.of(situation, time.time())
        lists = reader.read_supply(files, listed, day, situation.at)
        stop_if_asked(check, reader, situation.at, search.max_snap, as_json=as_json)
        result = plan_supply(reader.settled(reader.router), *reader.settled(lists), day, search, situation.at)
        outputs = outputs_of(result, backups=backups)
        record = outputs.record()
        written = write_result(outputs, paths, look, asked=bool(output))
        written += write_sheets(sheets, outputs.jobs, look)
    if as_json:
        print_json(record)
    else:
        (show_day if day.fleet else show_dispatch)(record, verbose=verbose)
    for title, route in _titled_routes(record) if steps and not as_json else ():
        terminal.show_steps(title, route)
    tell_notices(result.notices)
    announce(written, open_map)


def _titled_routes(record: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    if "tours" not in record:
        return list(
            {f"{each['supply']} to {each['demand']}": each["routes"][0] for each in record["shipments"]}.items()
        )
    return [
        (f"{tour['unit']} to {stop['name']}", stop["route"] or stop["trailer_route"])
        for tour in record["tours"]
        for stop in tour["stops"][1:]
    ]
