"""The command that opens a job in the browser."""

import re
import socket
import webbrowser
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import Annotated

from floodroute.cli.console import tell, working
from floodroute.errors import InputError
from floodroute.options.declare import Option
from floodroute.options.servers import NOMINATIM_URL, OVERPASS_URL, ListeningOptions, NominatimUrl, OverpassUrl

_USUAL_PORTS = range(8000, 8010)
_LOCK = ".open.lock"
_ADDRESS = ".open.address"


def open_job(
    folder: Annotated[
        Path | None, Option("The job's folder; by default this one.", "[FOLDER]", is_positional=True)
    ] = None,
    *,
    port: Annotated[int | None, Option("By default 8000, or the next that is free. 0 takes any.", "N")] = None,
    browser: Annotated[bool, Option("Only print the page's address.", flags=("--no-browser",))] = True,
    listening: ListeningOptions,
    overpass_url: OverpassUrl = OVERPASS_URL,
    nominatim_url: NominatimUrl = NOMINATIM_URL,
) -> None:
    """Open a job in the browser: drop the files on its set-up page, check how they were read, and go to the desk."""
    folder = folder or Path()
    folder = folder.parent if folder.name == "job.toml" else folder
    with _alone_in(folder) as is_alone:
        if not is_alone:
            _show_the_open_one(folder, browser)
            return
        with working():
            from floodroute.job_folder.folder import JobFolder
            from floodroute.job_folder.sources import RoadServers
            from floodroute.web import guard, server
            from floodroute.web.job.app import job_app
            from floodroute.web.job.live_job import LiveJob

            admission = guard.Admission.of(listening)
            files = (path and path.resolve() for path in (listening.tls_cert, listening.tls_key))
            certificate = server.Certificate.checked(*files)
            listener = _listen(listening.host, port)
        # All paths count from the job's folder, so that its log and its messages hold wherever it is moved.
        with listener, chdir(folder):
            job = LiveJob(JobFolder(Path()), admission)
            Path(_ADDRESS).write_text(server.address_of(listener, certificate), "utf-8")
            with working():
                job.reopen()
            for problem in job.trouble:
                tell("warning", problem)
            tell("note", f"The job is in {Path.cwd()}. Keep this window open while you work; Ctrl+C ends it.")
            app = job_app(job, admission, RoadServers(overpass_url, nominatim_url))
            server.run(app, listener, admission, job.stop_planning, open_page=browser, certificate=certificate)


@contextmanager
def _alone_in(folder: Path) -> Iterator[bool]:
    """Make the folder if need be, and tell whether no other `open` has it."""
    from filelock import FileLock, Timeout

    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, and a job is a folder. Open a folder, and drop the file on its page.")
    folder = folder.resolve()
    lock = FileLock(folder / _LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        yield False
        return
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Open a folder of your own.") from error
    try:
        (folder / _ADDRESS).unlink(missing_ok=True)
        yield True
    finally:
        with suppress(OSError):
            (folder / _ADDRESS).unlink()
        lock.release()


def _show_the_open_one(folder: Path, browser: bool) -> None:
    try:
        address = (folder / _ADDRESS).read_text("utf-8")
    except OSError:
        raise InputError(f"{folder} is just being opened in another window. Wait for that one.") from None
    print(f"This job is open already, on {address}", flush=True)
    if browser and re.fullmatch(r"https?://[\w.:\[\]-]+/", address):
        webbrowser.open(address)


def _listen(host: str, port: int | None) -> socket.socket:
    from floodroute.web.server import listen

    for usual in _USUAL_PORTS if port is None else ():
        with suppress(InputError):
            return listen(host, usual)
    return listen(host, port or 0)
