"""The command that shows and exports an operation's log."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from floodroute.cli.console import tell, working
from floodroute.cli.options import output_option
from floodroute.cli.results import announce
from floodroute.disk.files import check_outputs
from floodroute.messages.message import say
from floodroute.messages.notices import SYNTHETIC
from floodroute.options.declare import Option


def log(
    *,
    shipments: Annotated[Path, Option("The operation's shipments file, or its .sqlite log.", "FILE")] = Path(
        "shipments.geojson"
    ),
    table: Annotated[str, Option("events, shipments or balances.", "NAME")] = "events",
    output: Annotated[Sequence[Path], output_option("FILE", ".csv or .json. Repeatable.", "-o", "--output")] = (),
    as_json: Annotated[bool, output_option(None, "Print the rows as JSON.", "--json")] = False,
) -> None:
    """Show who did what in an operation, or write it as a table. It changes nothing, so servers may be running."""
    with working():
        from floodroute.operation.desk import read_only_logbook
        from floodroute.output.operation import report
        from floodroute.output.operation.history import is_synthetic

        logbook = read_only_logbook(shipments)
        check_outputs(output, [shipments, logbook.log.path], report.SUFFIXES)
        rows = report.table_rows(logbook, table)
        for path in output:
            report.write_table(rows, table, path)
    if is_synthetic(logbook.state()):
        tell("warning", say(SYNTHETIC, file=logbook.log.path.name))
    if as_json:
        print(json.dumps(rows, allow_nan=False))
    elif not output:
        report.show_table(rows, table)
    announce(list(output), False)
