"""Files that come into a job without being dropped: the demo, downloaded roads, and those that lie in its folder."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from floodroute.job_folder.document import JobDocument, Part
from floodroute.job_folder.folder import JobFolder
from floodroute.job_folder.incoming import Batch, safe_name
from floodroute.job_folder.shelf import earlier_jobs
from floodroute.job_folder.taking import is_a_part
from floodroute.messages import progress
from floodroute.messages.notices import Notices
from floodroute.reading.formats.catalogue import FORMATS
from floodroute.reading.formats.layers import require_arrow
from floodroute.scenarios import situation

_DEMO_USES = {
    situation.DEMO_CITY: "roads",
    situation.DEMO_STORM: "water",
    situation.DEMO_STOCK: "supply",
    situation.DEMO_NEEDS: "demand",
    situation.DEMO_CREWS: "fleet",
    situation.DEMO_SHELTERS: "shelters",
    situation.DEMO_HOMES: "people",
    situation.DEMO_HOSPITALS: "facilities",
}
_READABLE = {".graphml", ".osm", ".pbf", *(ending for each in FORMATS for ending in each.endings.split())}
_DOWNLOAD_DEADLINE_S = 600.0


class RoadServers(NamedTuple):
    overpass_url: str
    nominatim_url: str


def copy_the_demo(batch: Batch) -> Callable[[JobDocument], None]:
    """Copy the synthetic demo's files, and return the change that says what each is for."""
    batch.copy_in(_DEMO_USES)
    uses = {path.name: use for path, use in _DEMO_USES.items()}

    def name_them(document: JobDocument) -> None:
        for part in (each for each in document.parts if each.name in uses):
            document.set_use(part, uses[part.name])
        document.set("", "times", [situation.DEMO_DEPARTURE])

    return name_them


def download_roads(batch: Batch, place: str, servers: RoadServers) -> list[str]:
    """Download a town's roads as `fetch` does, and return what the user must be told of them."""
    name = safe_name(re.sub(r"[\W_]+", "-", place).strip("-")[:60] or "roads") + ".osm.pbf"
    require_arrow(Path(name))
    from floodroute.network.osm import download

    said: list[str] = []

    def announce(text: str) -> None:
        said.append(text.replace("Downloading", "Downloaded", 1))
        progress.report(text)

    notices = Notices()
    wanted = download.Download(place, None, False, *servers)
    try:
        batch.folder.mkdir(parents=True, exist_ok=True)
        download.fetch(wanted, batch.folder / name, notices, announce, deadline_s=_DOWNLOAD_DEADLINE_S, refresh=False)
    except BaseException:
        batch.drop()
        raise
    return [*said, *notices.warnings, *notices.notes]


def files_lying_in(folder: JobFolder, document: JobDocument) -> list[Path]:
    """List the user's own files in the job's folder of which no job there has a copy."""
    jobs = [document, *(each.document for each in earlier_jobs(folder))]
    known = {Part(file).name.lower() for job in jobs for file in job.files}
    known |= {path.name for options in map(folder.options, jobs) for path in (options.closures, options.shipments)}
    stems = {Path(name).stem for name in known}
    found = []
    for path in sorted(folder.path.iterdir()):
        name = path.name.lower()
        is_wanted = Path(name).stem not in stems if is_a_part(name) else Path(name).suffix in _READABLE
        if is_wanted and name not in known and not name.startswith((".", "~$")) and path.is_file():
            found.append(path)
    return found
