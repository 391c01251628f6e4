"""The command that serves the live map."""

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import click

from floodroute.cli.checking import stop_if_asked
from floodroute.cli.console import tell_notices, working
from floodroute.cli.options import OnlyCheck, OpenMap
from floodroute.errors import InputError
from floodroute.messages.notices import Notices
from floodroute.messages.problems import messages_of
from floodroute.options.declare import Option
from floodroute.options.inputs import FleetOptions, RescueOptions, SiteOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import SearchOptions, Situation
from floodroute.options.servers import ListeningOptions

if TYPE_CHECKING:
    from floodroute.scenarios.input_reader import InputReader


def serve(
    *,
    port: Annotated[int, Option("0 takes a free one.", "N")] = 8000,
    listening: ListeningOptions,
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
    people: RescueOptions,
    situation: Situation,
    search: SearchOptions,
    look: MapOptions,
    open_map: OpenMap = False,
    check: OnlyCheck = False,
) -> None:
    """Serve a live map on which a dispatcher plans by clicking, closes roads, and sends shipments and rescues."""
    with working():
        from floodroute.operation.clock import Clock
        from floodroute.operation.folder import shipments_beside
        from floodroute.scenarios.situation import or_demo, or_demo_lists, or_demo_rescues, site_files

        of_the_demo, asked = or_demo_lists(listed, day, situation)
        situation = or_demo(situation)
        files = site_files(listed, situation) if asked == day else of_the_demo
        if people.files and asked == day:  # the demo's goods would not suit a fleet of one's own
            files = [listed.supply, listed.demand]
        people, asked = or_demo_rescues(people, asked, situation)
        read_everything = partial(_read_everything, situation, closures, files, listed, asked, people)
        if check:
            stop_if_asked(check, read_everything(), situation.at, search.max_snap)
        from floodroute.web import guard, server
        from floodroute.web.app import create_app
        from floodroute.web.live_operation import LiveOperation
        from floodroute.web.live_state import LiveState
        from floodroute.web.phone_address import PhoneAddress

        admission = guard.Admission.of(listening)
        certificate = server.Certificate.checked(listening.tls_cert, listening.tls_key)
        public_url = listening.public_url
        listener = server.listen(listening.host, port)
        try:
            live = LiveState(situation, closures, search, Clock(clock, situation.at))
            operation = LiveOperation(live, shipments or shipments_beside(closures), files, listed, asked, people)
        except InputError as error:
            problems = read_everything().problems
            if set(messages_of(error)) < set(problems.messages):
                problems.refuse()
            raise
        app = create_app(operation, admission, look, _told(click.get_current_context()))
        live.warm_up()
        operation.warm_up()
    notices = Notices.joined([live.router().notices, *(each.sites.notices for each in operation.folder.lists or ())])
    if operation.folder.fleet_list:
        notices += operation.folder.fleet_list.fleet.notices
    if operation.folder.people_lists:
        notices += operation.folder.people_lists.notices
    if operation.folder.fleet_list:
        for text in PhoneAddress.notes_on(
            is_only_here=not (admission.public or public_url),
            has_tls=bool(certificate) or str(public_url).startswith("https"),
            is_public=bool(public_url),
        ):
            notices.note(text)
    operation.folder.warn(operation.state(), notices)
    tell_notices(notices)
    server.run(app, listener, admission, operation.planning.close, open_page=open_map, certificate=certificate)


def _read_everything(
    situation: Situation,
    closures: Path,
    files: Sequence[Path | None],
    listed: SiteOptions,
    day: FleetOptions,
    people: RescueOptions,
) -> "InputReader":
    """Read all that a server would, without touching the files that it keeps."""
    from floodroute.scenarios.input_reader import InputReader

    close = list(dict.fromkeys([*situation.closures.close, *([closures] if closures.is_file() else [])]))
    reader = InputReader.of(replace(situation, closures=replace(situation.closures, close=close)), time.time())
    reader.read_operation(files, listed, day, people)
    return reader


def _told(context: click.Context) -> set[str]:
    """Find which of k and the method the user gave, even if as their defaults. Giving ARSA's caps asks for ARSA."""
    sources = {name: context.get_parameter_source(name) for name in ("k", "method", "h", "tiers", "no_widen")}
    return {
        name if name == "k" else "method" for name, source in sources.items() if source and source.name != "DEFAULT"
    }
