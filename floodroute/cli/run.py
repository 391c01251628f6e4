"""The command that runs a scenario file."""

from pathlib import Path
from typing import Annotated

import typer

from floodroute.cli.console import tell, tell_notices, working
from floodroute.cli.startup import prepare_search
from floodroute.errors import InputError


def run(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO.toml", help="The scenario file.")],
    folder: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="FOLDER", help="In place of the file's own.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run the cases on.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Run again the cases that are already done.")] = False,
) -> None:
    """Run a scenario: every combination of its floods, vehicles and times. An interrupted run resumes."""
    with working():
        from floodroute.output import sweeps
        from floodroute.scenarios.executors import cluster, local
        from floodroute.scenarios.schema import load_scenario
        from floodroute.scenarios.sweep import Sweep

        prepare_search()
        sweep = Sweep(load_scenario(scenario), folder)
        sweeps.prepare_folder(sweep)
        with cluster(scheduler) if scheduler else local() as workers:
            outcomes = sweep.run(workers, sweeps.render_case, fresh=fresh)
        written = sweeps.write_tables(sweep, outcomes)
    tell_notices(sweep.notices(outcomes))
    sweeps.show(outcomes)
    for path in written:
        tell("wrote", path)
    if failed := [outcome for outcome in outcomes if outcome.error]:
        raise InputError(
            f"{len(failed)} of {len(outcomes)} cases failed, first {failed[0].name}: {failed[0].error} "
            "Run again to retry only those."
        )
