"""The jobs that were put aside in a folder, such as the demo or an earlier flood. No copy and no log is moved."""

from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import NamedTuple

from floodroute.disk.files import write_bytes
from floodroute.errors import InputError
from floodroute.job_folder.document import JobDocument
from floodroute.job_folder.folder import JobFolder

_NAMES = "job-[0-9]*.toml"


class EarlierJob(NamedTuple):
    scenario_file: Path
    document: JobDocument


def earlier_jobs(folder: JobFolder) -> list[EarlierJob]:
    """List the jobs that were put aside, the latest first."""
    jobs = []
    for path in sorted(folder.path.glob(_NAMES), reverse=True):
        with suppress(InputError):  # somebody's own scenario
            jobs.append(EarlierJob(path, JobFolder(folder.path, path.name).saved()))
    return jobs


def another_job(folder: JobFolder) -> JobDocument:
    """Begin an empty job, with a folder of its own for its log and its results."""
    name = next(name for number in count(2) if not (folder.path / (name := f"job-{number}")).exists())
    try:
        (folder.path / name).mkdir()
    except OSError as error:
        raise InputError(f"{name}: cannot be made ({error.strerror}). Make room in the job's folder.") from error
    document = JobDocument()
    document.set("", "closures", f"{name}/closures.geojson")
    document.set("outputs", "folder", f"{name}/results")
    return document


def put_aside_for(folder: JobFolder, successor: JobDocument) -> None:
    """Keep the job's scenario file under today's date, unless it is empty, and put another in its place."""
    present = folder.saved()
    if present.files or folder.has_a_log:
        stamp = f"job-{datetime.now():%Y-%m-%d-%H%M}"
        paths = (folder.path / f"{stamp}{f'-{number}' if number > 1 else ''}.toml" for number in count(1))
        write_bytes(next(path for path in paths if not path.exists()), present.text().encode())
    folder.save(successor)
