"""The command that shows and exports an operation's log, and restores it from a backup."""

import json
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated

from floodroute.cli.console import tell, working
from floodroute.cli.options import output_option
from floodroute.cli.results import announce
from floodroute.disk.files import check_outputs, write_bytes
from floodroute.messages.message import say
from floodroute.messages.notices import SYNTHETIC
from floodroute.options.declare import Option
from floodroute.options.maps import language_code


def log(
    *,
    shipments: Annotated[Path, Option("The operation's shipments file, or its .sqlite log.", "FILE")] = Path(
        "shipments.geojson"
    ),
    table: Annotated[
        str, Option("events, shipments, balances, vehicles, rescues, shelters or backups.", "NAME")
    ] = "events",
    report: Annotated[bool, Option("Write the evening's report: one page with a map.")] = False,
    lang: Annotated[str, Option("The language of the report, such as es or zh.", "TAG")] = "en",
    restore: Annotated[
        str | None, Option("Make this backup the log, or the `latest`. Stop the servers first.", "FILE")
    ] = None,
    clock: Annotated[
        str | None, Option("Take this as the present; by default the last server's clock.", "TIME")
    ] = None,
    output: Annotated[
        Sequence[Path],
        output_option("FILE", ".csv or .json; for the report .html, .pdf or .xlsx. Repeatable.", "-o", "--output"),
    ] = (),
    as_json: Annotated[bool, output_option(None, "Print the rows as JSON.", "--json")] = False,
) -> None:
    """Show who did what in an operation, or write it as a table or a report. Servers may be running."""
    if restore is not None:
        _restore(shipments, restore, clock)
        return
    if report:
        _report(shipments, output or [Path("report.html")], clock, lang)
        return
    with working():
        from floodroute.operation.clock import FloodTime
        from floodroute.operation.last_server import clock_of, inputs_of
        from floodroute.operation.store.backups import Backups
        from floodroute.operation.store.opening import log_beside, read_only_store
        from floodroute.output.operation import tables
        from floodroute.output.operation.history import is_synthetic

        warnings: list[str] = []
        check_outputs(output, [shipments, log_beside(shipments)], tables.SUFFIXES)
        if table == "backups":  # which must be listed even when the log cannot be read
            rows = tables.backup_rows(Backups(log_beside(shipments)))
        else:
            with closing(read_only_store(shipments)) as store:
                check_outputs(output, inputs_of(store.log), tables.SUFFIXES)
                own = clock_of(store.log, clock)
                rows = tables.table_rows(store, table, FloodTime(own, None, {}, own.now()))
                warnings += store.incidents
                if is_synthetic(store.state()):
                    warnings.append(say(SYNTHETIC, file=store.log.path.name))
        for path in output:
            tables.write_table(rows, table, path)
    for warning in warnings:
        tell("warning", warning)
    if as_json:
        print(json.dumps(rows, allow_nan=False))
    elif not output:
        tables.show_table(rows, table)
    announce(list(output), False)


def _report(shipments: Path, output: Sequence[Path], clock: str | None, lang: str) -> None:
    lang = language_code(lang)
    with working():
        from floodroute.operation.last_server import inputs_of
        from floodroute.operation.store.opening import log_beside, read_only_store
        from floodroute.output.report.files import MEDIA_TYPES, report_files
        from floodroute.output.report.stored import stored_sources

        with closing(read_only_store(shipments)) as store:
            check_outputs(output, [shipments, log_beside(shipments), *inputs_of(store.log)], list(MEDIA_TYPES))
            with stored_sources(store, clock) as sources:
                contents = report_files(sources, [path.suffix for path in output], lang)
        for path, content in zip(output, contents, strict=True):
            write_bytes(path, content)
    for warning in sources.notices.warnings:
        tell("warning", warning)
    announce(list(output), False)


def _restore(shipments: Path, backup: str, clock: str | None) -> None:
    with working():
        from floodroute.operation.clock import Clock
        from floodroute.operation.store.restoring import restore

        source, set_aside = restore(shipments, backup, Clock(clock).now())
    print(f"The log is now a copy of {source}.")
    for path in set_aside:
        print(f"Set aside: {path}")
