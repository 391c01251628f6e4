"""The command that runs a scenario file."""

import time
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from floodroute.cli.checking import tell_check
from floodroute.cli.console import Finished, tell, tell_notices, working
from floodroute.cli.of_a_job import warn_of_a_draft
from floodroute.cli.options import OnlyCheck
from floodroute.errors import InputError
from floodroute.options.declare import Option

if TYPE_CHECKING:
    from floodroute.scenarios.schema import Scenario


def run(
    scenario: Annotated[Path, Option("The scenario file, or a job's folder.", "SCENARIO.toml", is_positional=True)],
    folder: Annotated[Path | None, Option("In place of the file's own.", "FOLDER", flags=("-o", "--output"))] = None,
    scheduler: Annotated[str | None, Option("A Dask scheduler to run the cases on.", "ADDRESS")] = None,
    fresh: Annotated[bool, Option("Run again the cases that are already done.")] = False,
    check: OnlyCheck = False,
) -> None:
    """Run a scenario: every combination of its floods, vehicles, times and searches. An interrupted run resumes."""
    with working():
        from floodroute.scenarios.schema import JOB_VERSION, load_scenario, read_document

        is_a_job = scenario.is_dir() or read_document(scenario).get("version") == JOB_VERSION
    if is_a_job:
        _run_job(scenario, folder, scheduler, fresh, check)
        return
    asked = load_scenario(scenario)
    if check or asked.check:
        with working():
            from floodroute.scenarios.scenario_check import check_scenario

            raise Finished(partial(tell_check, check_scenario(asked, time.time())))
    _sweep(asked, scenario.stem, folder, scheduler, fresh)


def _run_job(path: Path, results: Path | None, scheduler: str | None, fresh: bool, check: bool) -> None:
    """Run a job's deliveries, its access and its evacuation, as far as it has their lists, each into a folder."""
    with working():
        from floodroute.job_folder.folder import JobFolder
        from floodroute.job_folder.reading import read_job

        job = JobFolder.existing(path)
        if check:
            raise Finished(partial(tell_check, read_job(job, job.saved(), time.time()).check))
        options = job.options()
        scenarios = options.sweeps()
    warn_of_a_draft(job)
    if not scenarios:
        raise InputError(f"The job in {job.path} has nothing to run. Give it depots and needs, or people.")
    for name, asked in scenarios.items():
        _sweep(asked, name, (results or options.scenario.outputs.folder) / name, scheduler, fresh)


def _sweep(asked: "Scenario", title: str, folder: Path | None, scheduler: str | None, fresh: bool) -> None:
    with working():
        from floodroute.output import sweeps
        from floodroute.scenarios.executors import cluster, local
        from floodroute.scenarios.sweep import Sweep

        sweep = Sweep(asked, folder, time.time())
        sweeps.prepare_folder(sweep)
        with cluster(scheduler) if scheduler else local() as workers:
            outcomes = sweep.run(workers, sweeps.render_case, fresh=fresh)
        written = [*sweeps.write_tables(sweep, outcomes), sweeps.write_index(sweep, outcomes, title)]
    sweeps.show(outcomes)
    tell_notices(sweep.notices(outcomes))
    for path in written:
        tell("wrote", path)
    if failed := [outcome for outcome in outcomes if outcome.error]:
        raise InputError(
            f"{len(failed)} of {len(outcomes)} cases failed, first {failed[0].name}: {failed[0].error} "
            "Run again to retry only those."
        )
