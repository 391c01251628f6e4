"""Lets a command take its files and its options from a job's folder."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from floodroute.cli.console import tell
from floodroute.errors import InputError
from floodroute.options.declare import Declared, Option

if TYPE_CHECKING:
    from floodroute.job_folder.folder import JobFolder

JOB = Declared(
    "job", Path | None, None, Option("Take the files and the choices of this job. Flags outrank them.", "FOLDER")
)
COMMANDS_WITH_A_JOB = ("plan", "dispatch", "evacuate", "access", "matrix", "overlay", "serve", "log")
_LISTS_NEEDED = {"dispatch": ("supply", "demand"), "evacuate": ("people",), "access": ("people",)}


def warn_of_a_draft(folder: "JobFolder") -> None:
    if folder.has_a_draft:
        tell("warning", "The job has changes that are not in force yet, and do not count here. See its set-up page.")


def arguments_of(path: Path, command: str, given: set[str]) -> dict[str, Any]:
    """Return what a job says for a command's arguments, by their names. The options that were `given` need no job."""
    from floodroute.job_folder.folder import JobFolder

    folder = JobFolder.existing(path)
    warn_of_a_draft(folder)
    job = folder.options()
    if command == "log":
        return {"shipments": job.shipments}
    for name in _LISTS_NEEDED.get(command, ()):
        if not getattr(job.scenario.lists, name) and name not in given:
            raise InputError(f"The job in {folder.path} has no list for --{name}. Add one on its set-up page.")
    common = {"situation": job.situation, "look": job.look, "listed": job.sites}
    search = {"search": job.search if command == "dispatch" else job.search_of_a_trip}
    if command == "evacuate":
        return common | {"asked": job.evacuation, "day": job.evacuation_day}
    if command == "access":
        return common | {"asked": job.access}
    if command == "serve":
        files = {"closures": job.closures, "shipments": job.shipments}
        return common | search | files | {"day": job.desk_day, "people": job.rescues}
    return common | search | ({"day": job.delivery_day} if command == "dispatch" else {})
