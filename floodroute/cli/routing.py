"""The commands that work on one situation: plan, dispatch and overlay."""

import json
import webbrowser
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from floodroute.cli.console import tell, tell_notices, working
from floodroute.cli.options import AsJson, Look, Outputs, RouteCount, Search, Situation, option, with_groups
from floodroute.cli.startup import prepare_maps, prepare_search
from floodroute.errors import InputError, NoRouteError
from floodroute.files import check_outputs, write_bytes
from floodroute.notices import Notices

if TYPE_CHECKING:
    from floodroute.output.tables import Result

DEFAULT_MAP = Path("routes.html")


@with_groups
def plan(
    *,
    origin: Annotated[str, typer.Option(metavar="PLACE", help="A node id, or lat,lon.")],
    dest: Annotated[str, typer.Option(metavar="PLACE", help="A node id, or lat,lon.")],
    k: RouteCount = 20,
    situation: Situation,
    search: Search,
    output: Outputs = None,
    as_json: AsJson = False,
    explain: Annotated[bool, option("Output", None, "Show the tiers and the fuzzy inference.", "--explain")] = False,
    look: Look,
) -> None:
    """Find k alternative routes between two places, and draw them over the water."""
    with working():
        from floodroute.backups.trip_plan import plan_trip
        from floodroute.output import export, records, terminal

        prepare_search()
        inputs, options, paths = situation.inputs(), search.options(k), _paths(output, as_json, look)
        check_outputs(paths, inputs.files, export.SUFFIXES)
        router = inputs.router()
        try:
            trip = plan_trip(router, origin, dest, options, inputs.at, search.max_snap)
        except NoRouteError as error:
            tell_notices(router.notices)
            if as_json:
                _print_json(records.no_route_record(error, router.notices))
            raise
        record = records.trip_record(trip, explain=explain)
        written = _write(trip, paths, look, asked=bool(output))
    tell_notices(trip.notices)
    (_print_json if as_json else terminal.show_trip)(record)
    _announce(written, look)


@with_groups
def dispatch(
    *,
    supply: Annotated[Path | None, typer.Option(metavar="FILE", help="The depots. Without files, the demo's.")] = None,
    demand: Annotated[Path | None, typer.Option(metavar="FILE", help="The sites to serve.")] = None,
    sites_crs: Annotated[str | None, typer.Option(metavar="CRS", help="The CRS of both files.")] = None,
    k: RouteCount = 3,
    situation: Situation,
    search: Search,
    output: Outputs = None,
    sheets: Annotated[
        Path | None, option("Output", "FILE", "The drivers' sheets (.html); by default beside the map.")
    ] = None,
    as_json: AsJson = False,
    look: Look,
) -> None:
    """Decide which depot serves which site, by which routes, and say who cannot be reached."""
    with working():
        from floodroute.output import export, records, terminal
        from floodroute.output.sheets import sheets_html
        from floodroute.scenarios.inputs import DEMO_DEPOTS, DEMO_SITES
        from floodroute.supply.dispatch import Dispatch
        from floodroute.supply.sites import load_sites

        prepare_search()
        if situation.network and not (supply and demand):
            raise InputError("With --network, name the depots with --supply and the sites with --demand.")
        files = [supply or DEMO_DEPOTS, demand or DEMO_SITES]
        inputs, options, paths = situation.inputs(), search.options(k), _paths(output, as_json, look)
        sheets = sheets or next((path.with_name(f"{path.stem}-sheets.html") for path in _maps(paths)), None)
        check_outputs(paths, [*inputs.files, *files], export.SUFFIXES)
        if sheets:
            check_outputs([sheets], [*inputs.files, *files], [".html"])
            if sheets.resolve() in [path.resolve() for path in paths]:
                raise InputError(f"{sheets} is named for both the map and the sheets. Give them different names.")
        router = inputs.router()
        depots, sites = (load_sites(path, router.network, sites_crs, situation.encoding) for path in files)
        result = Dispatch(router, depots, sites, options, inputs.at, search.max_snap)
        record = records.dispatch_record(result)
        written = _write(result, paths, look, asked=bool(output))
        if sheets:
            write_bytes(sheets, sheets_html(result, look.options().lang))
    tell_notices(result.notices)
    (_print_json if as_json else terminal.show_dispatch)(record)
    _announce([*written, sheets] if sheets else written, look)


@with_groups
def overlay(
    *,
    output: Annotated[
        list[Path], option("Output", "FILE", ".geojson, .gpkg, .csv or .html. Repeatable.", "-o", "--output")
    ],
    situation: Situation,
    look: Look,
) -> None:
    """Write every road with its depth, its wet length and whether it is passable."""
    with working():
        from floodroute.output import export, terminal
        from floodroute.routing.road_depths import road_depths

        inputs = situation.inputs()
        check_outputs(_paths(output, False, look), inputs.files, [each for each in export.SUFFIXES if each != ".gpx"])
        result = road_depths(inputs.router(), inputs.at)
        written = _write(result, output, look, asked=True)
    tell_notices(result.notices)
    terminal.show_road_depths(result.router.conditions(result.window))
    _announce(written, look)


def _paths(output: list[Path] | None, as_json: bool, look: Look) -> list[Path]:
    look.options()  # a bad option is refused before the work, not after it
    paths = list(output or [])
    return [*paths, DEFAULT_MAP] if not (output or as_json) or (look.open_map and not _maps(paths)) else paths


def _maps(paths: list[Path]) -> list[Path]:
    return [path for path in paths if path.suffix.lower() == ".html"]


def _write(result: "Result", paths: list[Path], look: Look, *, asked: bool) -> list[Path]:
    from floodroute.output import export

    if paths and not asked and result.router.network.positions is None:
        tell_notices(Notices(notes=["The network has no coordinates, so no map is drawn."]))
        return []
    if _maps(paths):
        prepare_maps()
    for path in paths:
        export.write(result, path, look.options())
    return paths


def _print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record, allow_nan=False))


def _announce(written: list[Path], look: Look) -> None:
    for path in written:
        tell("wrote", path)
    if look.open_map and (maps := _maps(written)):
        webbrowser.open(maps[0].resolve().as_uri())
