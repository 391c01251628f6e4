"""The command that serves the live map."""

from pathlib import Path
from typing import Annotated

import typer

from floodroute.cli.console import tell_notices, working
from floodroute.cli.options import OpenMap, with_groups
from floodroute.cli.startup import prepare_search
from floodroute.errors import InputError
from floodroute.notices import Notices
from floodroute.options.inputs import SiteOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import SearchOptions, Situation


@with_groups
def serve(
    *,
    context: typer.Context,
    host: Annotated[str, typer.Option(metavar="ADDRESS", help="Any but loopback needs a token.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="0 takes a free one.")] = 8000,
    token: Annotated[
        str | None, typer.Option(envvar="FLOODROUTE_TOKEN", metavar="SECRET", help="What users must present.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A name that this server goes by. Repeatable.")
    ] = None,
    closures: Annotated[Path, typer.Option(metavar="FILE", help="The .geojson file that keeps closures.")] = Path(
        "closures.geojson"
    ),
    shipments: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The .geojson file that keeps what was sent; by default beside that."),
    ] = None,
    listed: SiteOptions,
    situation: Situation,
    search: SearchOptions,
    look: MapOptions,
    open_map: OpenMap = False,
) -> None:
    """Serve a live map on which a dispatcher plans by clicking, closes roads and sends shipments."""
    with working():
        from floodroute.scenarios.situation import or_demo, site_files
        from floodroute.supply.sites import load_listed

        try:
            from floodroute.web import guard, server
            from floodroute.web.app import create_app
            from floodroute.web.live_dispatch import LiveDispatch, shipments_beside
            from floodroute.web.live_state import LiveState
        except ModuleNotFoundError as error:
            raise InputError(
                f'serve needs {error.name}. Install floodroute with its extra: pip install ".[serve]"'
            ) from error

        prepare_search()
        access = guard.Access.for_address(host, token, allow_host or [])
        listener = server.listen(host, port)
        live = LiveState(or_demo(situation), closures, search)
        sites = load_listed(site_files(listed, or_demo(situation)), live.network, listed)
        dispatch = LiveDispatch(live, sites, shipments or shipments_beside(closures))
        app = create_app(live, dispatch, access, look, _told(context))
        live.warm_up()
    tell_notices(Notices.joined([live.state().router.notices, *(each.notices for each in sites.values())]))
    server.run(app, listener, access, open_page=open_map)


def _told(context: typer.Context) -> set[str]:
    """Which of k and the method were asked for, even if as their defaults. ARSA's caps ask for ARSA."""
    sources = {name: context.get_parameter_source(name) for name in ("k", "method", "h", "tiers", "no_widen")}
    return {
        name if name == "k" else "method" for name, source in sources.items() if source and source.name != "DEFAULT"
    }
