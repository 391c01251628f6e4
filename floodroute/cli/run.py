"""The command that runs a scenario file."""

import time
from pathlib import Path
from typing import Annotated

from floodroute.cli.console import tell, tell_notices, working
from floodroute.errors import InputError
from floodroute.options.declare import Option


def run(
    scenario: Annotated[Path, Option("The scenario file.", "SCENARIO.toml", is_positional=True)],
    folder: Annotated[Path | None, Option("In place of the file's own.", "FOLDER", flags=("-o", "--output"))] = None,
    scheduler: Annotated[str | None, Option("A Dask scheduler to run the cases on.", "ADDRESS")] = None,
    fresh: Annotated[bool, Option("Run again the cases that are already done.")] = False,
) -> None:
    """Run a scenario: every combination of its floods, vehicles, times and searches. An interrupted run resumes."""
    with working():
        from floodroute.output import sweeps
        from floodroute.scenarios.executors import cluster, local
        from floodroute.scenarios.schema import load_scenario
        from floodroute.scenarios.sweep import Sweep

        sweep = Sweep(load_scenario(scenario), folder, time.time())
        sweeps.prepare_folder(sweep)
        with cluster(scheduler) if scheduler else local() as workers:
            outcomes = sweep.run(workers, sweeps.render_case, fresh=fresh)
        written = [*sweeps.write_tables(sweep, outcomes), sweeps.write_index(sweep, outcomes, scenario.stem)]
    sweeps.show(outcomes)
    tell_notices(sweep.notices(outcomes))
    for path in written:
        tell("wrote", path)
    if failed := [outcome for outcome in outcomes if outcome.error]:
        raise InputError(
            f"{len(failed)} of {len(outcomes)} cases failed, first {failed[0].name}: {failed[0].error} "
            "Run again to retry only those."
        )
