"""A job's folder, from Python."""

import time
from pathlib import Path
from typing import Any

from floodroute.api.operation import Operation
from floodroute.api.planner import Planner
from floodroute.api.results import Access, Dispatch, Evacuation
from floodroute.api.signatures import worded_for_python
from floodroute.errors import InputError
from floodroute.job_folder.folder import JobFolder as Folder
from floodroute.job_folder.studies import plan_evacuation, survey_access
from floodroute.options.declare import declared
from floodroute.options.kinds import File, Time
from floodroute.output.results.kinds import outputs_of
from floodroute.scenarios.input_reader import InputReader
from floodroute.supply.planning import plan_supply


class JobFolder:
    """The job that `floodroute open` keeps in a folder. Each method reads its files and its closures anew."""

    @worded_for_python
    def __init__(self, path: File) -> None:
        """Open a job, as it is in force. Raises InputError.

        path: Its folder.
        """
        self._folder = Folder.existing(Path(path))
        self._folder.options()

    def __repr__(self) -> str:
        return f"<JobFolder {self._folder.path}>"

    @worded_for_python
    def planner(self) -> Planner:
        """Give its roads, its water and its closures, for any query."""
        reader = InputReader.of(self._folder.options().situation, time.time())
        return Planner._of(reader.settled(reader.router), self._inputs())

    @worded_for_python
    def dispatch(self, *, at: Time | None = None) -> Dispatch:
        """Plan its deliveries from its lists, as `dispatch --job` does, whatever has been sent.

        at: The departure; by default the job's own.
        """
        job = self._folder.options()
        sites = job.sites
        if sites.supply is None or sites.demand is None:
            raise InputError("The job needs a list of depots and one of needs. Add them on its set-up page.")
        at = job.situation.at if at is None else at
        reader = InputReader.of(job.situation, time.time())
        lists = reader.read_supply([sites.supply, sites.demand], sites, job.delivery_day, at)
        result = plan_supply(reader.settled(reader.router), *reader.settled(lists), job.delivery_day, job.search, at)
        return Dispatch(outputs_of(result), self._inputs())

    @worded_for_python
    def access(self, *, at: Time | None = None) -> Access:
        """Find who of its people lose their nearest facility.

        at: The departure; by default the job's own.
        """
        job = self._folder.options()
        return Access(survey_access(job, job.situation.at if at is None else at, time.time()), self._inputs())

    @worded_for_python
    def evacuate(self, *, at: Time | None = None) -> Evacuation:
        """Plan the evacuation of its people.

        at: When the order is given; by default the job's own time.
        """
        job = self._folder.options()
        return Evacuation(plan_evacuation(job, job.situation.at if at is None else at, time.time()), self._inputs())

    @worded_for_python
    def operation(self, *, who: str | None = None) -> Operation:
        """Give its desk, which shares the log with an open page.

        who: The author of the changes; by default the user's login name.
        """
        job = self._folder.options()
        groups = (job.sites, job.desk_day, job.rescues)
        options: dict[str, Any] = {each.name: each.default for group in groups for each in declared(group)}
        return Operation(job.shipments, self.planner(), who=who, **options)

    def _inputs(self) -> list[Path]:
        folder = self._folder
        return [folder.scenario_file, folder.options().closures, *(folder.path / file for file in folder.saved().files)]
