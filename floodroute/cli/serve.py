"""The command that serves the live map."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import click

from floodroute.cli.console import tell_notices, working
from floodroute.cli.options import OpenMap
from floodroute.errors import InputError
from floodroute.messages.notices import Notices
from floodroute.options.declare import Option
from floodroute.options.inputs import FleetOptions, SiteOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import SearchOptions, Situation


def serve(
    *,
    host: Annotated[str, Option("Any but loopback needs a token.", "ADDRESS")] = "127.0.0.1",
    port: Annotated[int, Option("0 takes a free one.", "N")] = 8000,
    token: Annotated[str | None, Option("What users must present.", "SECRET", variable="FLOODROUTE_TOKEN")] = None,
    allow_host: Annotated[Sequence[str], Option("A name that this server goes by. Repeatable.", "NAME")] = (),
    closures: Annotated[Path, Option("The .geojson file that keeps closures.", "FILE")] = Path("closures.geojson"),
    shipments: Annotated[
        Path | None,
        Option("The .geojson file of what was sent, with the log beside it; by default beside the closures.", "FILE"),
    ] = None,
    clock: Annotated[
        str | None, Option("Start the clock at this time, for an exercise: 08:00, or 2026-03-01T08:00.", "TIME")
    ] = None,
    listed: SiteOptions,
    day: FleetOptions,
    situation: Situation,
    search: SearchOptions,
    look: MapOptions,
    open_map: OpenMap = False,
) -> None:
    """Serve a live map on which a dispatcher plans by clicking, closes roads and sends shipments."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {port}.")
    with working():
        from floodroute.operation.clock import Clock
        from floodroute.operation.folder import shipments_beside
        from floodroute.scenarios.situation import or_demo, or_demo_lists, site_files

        try:
            from floodroute.web import guard, server
            from floodroute.web.app import create_app
            from floodroute.web.live_operation import LiveOperation
            from floodroute.web.live_state import LiveState
        except ModuleNotFoundError as error:
            raise InputError(
                f'serve needs {error.name}. Install floodroute with its extra: pip install ".[serve]"'
            ) from error

        admission = guard.Admission.for_address(host, token, list(allow_host))
        listener = server.listen(host, port)
        live = LiveState(or_demo(situation), closures, search, Clock(clock, or_demo(situation).at))
        files, (of_the_demo, asked) = site_files(listed, or_demo(situation)), or_demo_lists(listed, day, situation)
        operation = LiveOperation(
            live, shipments or shipments_beside(closures), files if asked == day else of_the_demo, listed, asked
        )
        app = create_app(operation, admission, look, _told(click.get_current_context()))
        live.warm_up()
        operation.warm_up()
    notices = Notices.joined([live.router().notices, *(each.sites.notices for each in operation.folder.lists or ())])
    if operation.folder.fleet_list:
        notices += operation.folder.fleet_list.fleet.notices
    operation.folder.warn(operation.state(), notices)
    tell_notices(notices)
    server.run(app, listener, admission, operation.planning.close, open_page=open_map)


def _told(context: click.Context) -> set[str]:
    """Find which of k and the method the user gave, even if as their defaults. Giving ARSA's caps asks for ARSA."""
    sources = {name: context.get_parameter_source(name) for name in ("k", "method", "h", "tiers", "no_widen")}
    return {
        name if name == "k" else "method" for name, source in sources.items() if source and source.name != "DEFAULT"
    }
