"""The commands that work on one situation: plan, dispatch and overlay."""

import json
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floodroute.cli.console import tell, tell_notices, working
from floodroute.cli.options import AsJson, OpenMap, Outputs, ShowSteps, output_option, with_groups
from floodroute.cli.startup import prepare_maps, prepare_search
from floodroute.errors import InputError, NoRouteError
from floodroute.files import check_outputs, write_bytes
from floodroute.notices import Notices
from floodroute.options.inputs import SiteOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import DISPATCH_ROUTES, SearchOptions, Situation

if TYPE_CHECKING:
    from floodroute.output.tables import Result

DEFAULT_MAP = Path("routes.html")
_FEW_ROUTES = SearchOptions(k=DISPATCH_ROUTES)


@with_groups
def plan(
    *,
    origin: Annotated[str, typer.Option(metavar="PLACE", help="A node id, a position such as lat,lon, or a map link.")],
    dest: Annotated[str, typer.Option(metavar="PLACE", help="A node id, a position such as lat,lon, or a map link.")],
    situation: Situation,
    search: SearchOptions,
    output: Outputs = None,
    as_json: AsJson = False,
    explain: Annotated[bool, output_option(None, "Show the tiers and the fuzzy inference.", "--explain")] = False,
    steps: ShowSteps = False,
    look: MapOptions,
    open_map: OpenMap = False,
) -> None:
    """Find k alternative routes between two places, and draw them over the water."""
    with working():
        from floodroute.backups.trip_plan import plan_trip
        from floodroute.output import export, records, terminal
        from floodroute.scenarios.situation import input_files, or_demo, router_for

        prepare_search()
        situation, paths = or_demo(situation), _paths(output, as_json, open_map)
        check_outputs(paths, input_files(situation), export.SUFFIXES)
        router = router_for(situation)
        try:
            trip = plan_trip(router, origin, dest, search, situation.at)
        except NoRouteError as error:
            tell_notices(router.notices)
            if as_json:
                _print_json(records.no_route_record(error, router.notices))
            raise
        record = records.trip_record(trip, explain=explain)
        written = _write(trip, paths, look, asked=bool(output))
    tell_notices(trip.notices)
    (_print_json if as_json else terminal.show_trip)(record)
    for route in record["routes"] if steps and not as_json else ():
        terminal.show_steps(f"Route {route['rank']}", route)
    _announce(written, open_map)


@with_groups
def dispatch(
    *,
    listed: SiteOptions,
    situation: Situation,
    search: SearchOptions = _FEW_ROUTES,
    output: Outputs = None,
    sheets: Annotated[
        Path | None, output_option("FILE", "The drivers' sheets (.html); by default beside the map.")
    ] = None,
    as_json: AsJson = False,
    steps: ShowSteps = False,
    look: MapOptions,
    open_map: OpenMap = False,
) -> None:
    """Decide which depot serves which site, by which routes, and say who cannot be reached."""
    with working():
        from floodroute.output import export, records, terminal
        from floodroute.output.sheets import sheets_html
        from floodroute.scenarios.situation import DEMO_DEPOTS, DEMO_SITES, input_files, or_demo, router_for
        from floodroute.supply.dispatch import Dispatch
        from floodroute.supply.sites import ROLES, load_sites

        prepare_search()
        if situation.network.file and not (listed.supply and listed.demand):
            raise InputError("With --network, name the depots with --supply and the sites with --demand.")
        files = [listed.supply or DEMO_DEPOTS, listed.demand or DEMO_SITES]
        situation, paths = or_demo(situation), _paths(output, as_json, open_map)
        sheets = sheets or next((path.with_name(f"{path.stem}-sheets.html") for path in _maps(paths)), None)
        check_outputs(paths, [*input_files(situation), *files], export.SUFFIXES)
        if sheets:
            check_outputs([sheets], [*input_files(situation), *files], [".html"])
            if sheets.resolve() in [path.resolve() for path in paths]:
                raise InputError(f"{sheets} is named for both the map and the sheets. Give them different names.")
        router = router_for(situation)
        depots, sites = (load_sites(*each, router.network, listed) for each in zip(files, ROLES, strict=True))
        result = Dispatch(router, depots, sites, search, situation.at)
        record = records.dispatch_record(result)
        written = _write(result, paths, look, asked=bool(output))
        if sheets:
            write_bytes(sheets, sheets_html(result, look.lang))
    tell_notices(result.notices)
    (_print_json if as_json else terminal.show_dispatch)(record)
    for each in record["shipments"] if steps and not as_json else ():
        terminal.show_steps(f"{each['supply']} to {each['demand']}", each["routes"][0])
    _announce([*written, sheets] if sheets else written, open_map)


@with_groups
def overlay(
    *,
    output: Annotated[
        list[Path], output_option("FILE", ".geojson, .gpkg, .csv or .html. Repeatable.", "-o", "--output")
    ],
    situation: Situation,
    look: MapOptions,
    open_map: OpenMap = False,
) -> None:
    """Write every road with its depth, its wet length and whether it is passable."""
    with working():
        from floodroute.output import export, terminal
        from floodroute.routing.road_depths import road_depths
        from floodroute.scenarios.situation import input_files, or_demo, router_for

        situation = or_demo(situation)
        check_outputs(
            _paths(output, False, open_map),
            input_files(situation),
            [each for each in export.SUFFIXES if each != ".gpx"],
        )
        result = road_depths(router_for(situation), situation.at)
        written = _write(result, output, look, asked=True)
    tell_notices(result.notices)
    terminal.show_road_depths(result.router.conditions(result.window))
    _announce(written, open_map)


def _paths(output: list[Path] | None, as_json: bool, open_map: bool) -> list[Path]:
    paths = list(output or [])
    return [*paths, DEFAULT_MAP] if not (output or as_json) or (open_map and not _maps(paths)) else paths


def _maps(paths: list[Path]) -> list[Path]:
    return [path for path in paths if path.suffix.lower() == ".html"]


def _write(result: "Result", paths: list[Path], look: MapOptions, *, asked: bool) -> list[Path]:
    from floodroute.output import export

    if paths and not asked and result.router.network.positions is None:
        tell_notices(Notices(notes=["The network has no coordinates, so no map is drawn."]))
        return []
    if _maps(paths):
        prepare_maps()
    for path in paths:
        export.write(result, path, look)
    return paths


def _print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record, allow_nan=False))


def _announce(written: list[Path], open_map: bool) -> None:
    for path in written:
        tell("wrote", path)
    if open_map and (maps := _maps(written)):
        webbrowser.open(maps[0].resolve().as_uri())
