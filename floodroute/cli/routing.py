"""The commands that find routes: plan and dispatch."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import click

from floodroute.cli.console import NO_ROUTE, tell, tell_notices, working
from floodroute.cli.options import AsJson, OpenMap, OutputFiles, ShowSteps, Verbose, output_option
from floodroute.cli.results import announce, maps_among, output_paths, print_json, write_result
from floodroute.disk.files import check_outputs, write_bytes
from floodroute.errors import InputError, NoRouteError
from floodroute.messages.notices import Notices
from floodroute.options.declare import Option
from floodroute.options.inputs import SiteOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import DISPATCH_ROUTES, SearchOptions, Situation

if TYPE_CHECKING:
    from floodroute.output.sheets.jobs import Job

_Place = Annotated[str, Option("A name, a node id, a position such as lat,lon, or a map link.", "PLACE")]
_FEW_ROUTES = SearchOptions(k=DISPATCH_ROUTES)


def plan(
    *,
    origin: _Place,
    dest: _Place,
    listed: SiteOptions,
    situation: Situation,
    search: SearchOptions,
    output: OutputFiles = (),
    sheets: Annotated[Path | None, output_option("FILE", "Write the driver's sheet (.html).")] = None,
    route: Annotated[
        str | None, output_option("RANK|LETTER", "Write this route or backup alone, and lead the sheet with it.")
    ] = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
    explain: Annotated[bool, output_option(None, "Show the tiers and the fuzzy inference.", "--explain")] = False,
    steps: ShowSteps = False,
    look: MapOptions,
    open_map: OpenMap = False,
) -> None:
    """Find k alternative routes between two places, and draw them over the water."""
    with working():
        from floodroute.output import records, terminal
        from floodroute.output.results.failed_trip import FailedTripOutputs
        from floodroute.output.results.trip import TripOutputs
        from floodroute.output.sheets.jobs import job_of_trip
        from floodroute.planning.trip_plan import plan_trip
        from floodroute.scenarios.situation import input_files, or_demo, router_for, site_files
        from floodroute.supply.sites import gazetteer_of, load_listed

        situation, paths = or_demo(situation), output_paths(output, as_json, open_map)
        files = site_files(listed, situation)
        _check(paths, sheets, [*input_files(situation), *filter(None, files)], TripOutputs.suffixes)
        router = router_for(situation, time.time())
        names = gazetteer_of(router.network, load_listed(files, router.network, listed))
        try:
            trip = plan_trip(router, origin, dest, search, situation.at, names)
        except NoRouteError as error:
            failed = FailedTripOutputs(error.failed_trip)
            written = write_result(failed, paths, look, asked=bool(output))
            written += _write_sheets(sheets, failed.jobs, look)
            failure: NoRouteError | None = error
        else:
            failure, record = None, records.trip_record(trip, explain=explain)
            chosen = trip if route is None else trip.only(route)
            written = write_result(TripOutputs(chosen), paths, look, asked=bool(output))
            written += _write_sheets(sheets, lambda: [job_of_trip(trip, route)], look)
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

    handover = record["handover"]
    tell("no route", f"{record['no_route']} {handover['text']}" if handover else record["no_route"])
    if as_json:
        print_json(record)
    elif handover and steps:
        terminal.show_steps("To the hand-over point", handover["route"])
    tell_notices(notices)


def dispatch(
    *,
    listed: SiteOptions,
    situation: Situation,
    search: SearchOptions = _FEW_ROUTES,
    output: OutputFiles = (),
    sheets: Annotated[
        Path | None, output_option("FILE", "The drivers' sheets (.html); by default beside the map.")
    ] = None,
    as_json: AsJson = False,
    verbose: Verbose = False,
    steps: ShowSteps = False,
    look: MapOptions,
    open_map: OpenMap = False,
) -> None:
    """Decide which depot serves which site, by which routes, and say who cannot be reached."""
    with working():
        from floodroute.output import terminal
        from floodroute.output.dispatch_terminal import show_dispatch
        from floodroute.output.results.dispatch import DispatchOutputs
        from floodroute.scenarios.situation import DEMO_DEPOTS, DEMO_SITES, input_files, or_demo, router_for
        from floodroute.supply.dispatch.plan import DispatchPlan
        from floodroute.supply.sites import ROLES, load_sites

        if situation.network.file and not (listed.supply and listed.demand):
            raise InputError("With --network, name the depots with --supply and the sites with --demand.")
        files = [listed.supply or DEMO_DEPOTS, listed.demand or DEMO_SITES]
        situation, paths = or_demo(situation), output_paths(output, as_json, open_map)
        sheets = sheets or next((path.with_name(f"{path.stem}-sheets.html") for path in maps_among(paths)), None)
        _check(paths, sheets, [*input_files(situation), *files], DispatchOutputs.suffixes)
        router = router_for(situation, time.time())
        depots, sites = (load_sites(*each, router.network, listed) for each in zip(files, ROLES, strict=True))
        result = DispatchPlan(router, depots, sites, search, situation.at)
        outputs = DispatchOutputs(result)
        record = outputs.record()
        written = write_result(outputs, paths, look, asked=bool(output))
        written += _write_sheets(sheets, outputs.jobs, look)
    if as_json:
        print_json(record)
    else:
        show_dispatch(record, verbose=verbose)
    for each in record["shipments"] if steps and not as_json else ():
        terminal.show_steps(f"{each['supply']} to {each['demand']}", each["routes"][0])
    tell_notices(result.notices)
    announce(written, open_map)


def _check(paths: list[Path], sheets: Path | None, inputs: list[Path], suffixes: Sequence[str]) -> None:
    check_outputs(paths, inputs, suffixes)
    if sheets:
        check_outputs([sheets], inputs, [".html"])
        if sheets.resolve() in [path.resolve() for path in paths]:
            raise InputError(f"{sheets} is named for both the map and the sheets. Give them different names.")


def _write_sheets(path: Path | None, jobs: Callable[[], list["Job"]], look: MapOptions) -> list[Path]:
    from floodroute.output.sheets.page import sheets_html

    if path is None:
        return []
    write_bytes(path, sheets_html(jobs(), look.lang))
    return [path]
