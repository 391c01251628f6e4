"""The set-up page, and what it shows. These routes may change from release to release."""

import json
import re
import time
from dataclasses import asdict
from functools import cache, lru_cache
from pathlib import Path

from fastapi import APIRouter, Request
from fastapi.responses import FileResponse, HTMLResponse, RedirectResponse, Response

from floodroute.errors import NotFoundError
from floodroute.job_folder.document import Part
from floodroute.job_folder.incoming import MAX_FILE_BYTES
from floodroute.job_folder.shelf import earlier_jobs
from floodroute.job_folder.sources import files_lying_in
from floodroute.job_folder.studies import RESULT_FILES, basis_of, kept_studies
from floodroute.messages.message import Wording, say
from floodroute.messages.notices import some_of
from floodroute.options.maps import LANGUAGES
from floodroute.output.blank_workbook import blank_workbook
from floodroute.output.language import catalogue, language_names
from floodroute.output.map import scene
from floodroute.output.map.selection import roads_in_view
from floodroute.output.records import Record
from floodroute.web.crew_page import MEDIA_TYPES, language_among
from floodroute.web.job.live_job import LiveJob
from floodroute.web.job.losses import losses_by
from floodroute.web.job.preview import Preview
from floodroute.web.job.view import JobView
from floodroute.web.job.wording import for_the_set_up
from floodroute.web.job.work import Work
from floodroute.web.replies import reply, wording_for
from floodroute.web.schema import Lang, RoadsRequest

SET_UP_PATH = "/setup"
_FOLDER = Path(__file__).parents[1] / "assets"
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def page_routes(job: LiveJob) -> APIRouter:
    routes = APIRouter()

    @lru_cache(1)
    def views(revision: str) -> tuple[JobView, Preview] | None:
        if job.reading is None:
            return None
        view = JobView(job.reading, job.folder.path)
        return view, Preview(job.reading, view.points())

    def preview() -> Preview:
        found = views(job.revision)
        if found is None or found[1].network is None:
            raise NotFoundError("There is nothing to draw yet.")
        return found[1]

    @routes.get("/")
    def to_the_set_up(request: Request) -> Response:
        return RedirectResponse(f"setup?{request.url.query}".removesuffix("?"), 303)

    @routes.get(SET_UP_PATH)
    def page(request: Request, lang: Lang | None = None) -> HTMLResponse:
        wanted = re.findall(r"[a-zA-Z]{2,3}(?:-\w+)*", request.headers.get("accept-language", ""))
        return HTMLResponse(
            _page_html(lang or language_among([each for each in wanted[:1] if each.startswith("zh")], "en"))
        )

    @routes.get("/page/job/assets/{folder}/{file}")
    def asset(folder: str, file: str) -> Response:
        name = f"{folder}/{file}"
        if name not in _assets():
            raise NotFoundError("The page has no such file.")
        return Response(_assets()[name], media_type=MEDIA_TYPES[Path(name).suffix])

    @routes.get("/page/job/status")
    def status(request: Request, is_at_the_desk: bool = False) -> Response:
        """Say what is going on. Only the set-up page needs the job to be read again."""
        if not is_at_the_desk:
            job.read_if_changed()
        wording = for_the_set_up(wording_for(request).lang)
        work = job.worker.latest and _work_record(job.worker.latest, wording)  # before the revision that it leads to
        desk = job.desk
        document = job.folder.working()
        unused = (part for part in document.parts if document.use_of(part) is None)
        return reply(
            {
                "work": work,
                "revision": job.revision,
                "layout": desk and desk.layout,
                "has_changes_to_apply": job.has_changes_to_apply,
                "has_a_draft": job.folder.has_a_draft,
                "undecided": [part.label for part in unused if document.guess_for(part) is not None],
                "water": [
                    {"file": part.file, "name": part.name}
                    for part in (desk.document if desk else document).parts_for("water")
                    if not part.sheet
                ],
                "trouble": list(map(wording, job.trouble)),
                "unplaced": desk.unplaced_rows if desk and is_at_the_desk else 0,
                "most_bytes": MAX_FILE_BYTES,
                "basis": "" if is_at_the_desk else basis_of(job.folder),
            }
        )

    @routes.get("/page/job/work/{number}")
    def one_work(number: int, request: Request) -> Response:
        return reply({"work": _work_record(job.worker.numbered(number), for_the_set_up(wording_for(request).lang))})

    @routes.get("/page/job/view")
    def view(request: Request) -> Response:
        revision = job.revision
        found = views(revision)
        wording = for_the_set_up(wording_for(request).lang)
        record = {
            "revision": revision,
            "folder": str(job.folder.path.resolve()),
            "lying": [path.name for path in files_lying_in(job.folder, job.folder.working())],
            "earlier": [
                {"name": each.scenario_file.stem, "files": some_of(Part(file).name for file in each.document.files)}
                for each in earlier_jobs(job.folder)
            ],
            "losses": list(map(wording, losses_by(job.reading, job.desk))) if job.reading and job.desk else [],
            "job": found and found[0].record(wording),
            "map": found and found[1].key,
            "studies": list(map(asdict, kept_studies(job.folder.options()))),
        }
        return reply(record)

    @routes.get("/page/job/map")
    def map_html(request: Request) -> Response:
        return reply({"html": preview().html(wording_for(request).lang)})

    @routes.get("/page/job/drawing")
    def drawing(request: Request) -> Response:
        return reply(preview().content(wording_for(request).lang))

    @routes.post("/page/job/roads")
    def roads(query: RoadsRequest) -> Response:
        network = job.reading.network if job.reading else None
        if network is None or not query.view:
            raise NotFoundError("There are no roads yet.")
        return reply(scene.roads_scene(network, roads_in_view(network, query.view)[0]))

    @routes.get("/page/job/floodroute-lists.xlsx")
    def workbook() -> Response:
        return Response(blank_workbook(), media_type=_WORKBOOK)

    @routes.get("/page/job/results/{study}/{name}")
    def result(study: str, name: str) -> Response:
        options = job.folder.options()
        path = options.scenario.outputs.folder / study / name
        if study not in (each.name for each in kept_studies(options)) or name not in RESULT_FILES or not path.is_file():
            raise NotFoundError(say("That result is no longer in the job's folder. Work it out again."))
        if path.suffix == ".html":
            return HTMLResponse(path.read_bytes())
        return FileResponse(path, filename=f"{study}-{name}")

    return routes


def _work_record(work: Work, wording: Wording) -> Record:
    is_running = work.is_running
    return {
        "number": work.number,
        "title": wording(work.title),
        "doing": wording(work.doing),
        "seconds": round(time.monotonic() - work.began),
        "is_running": is_running,
        "is_quiet": work.is_quiet,
        "is_cancelled": work.is_cancelled,
        "can_be_cancelled": work.can_be_cancelled,
        "remarks": [] if work.is_cancelled else list(map(wording, work.remarks)),
        "alarms": [] if work.is_cancelled else list(map(wording, work.alarms)),
        "refusals": [] if work.is_cancelled else list(map(wording, work.refusals)),
    }


@cache
def _assets() -> dict[str, bytes]:
    paths = [*sorted((_FOLDER / "job").iterdir()), _FOLDER / "crew" / "dom.js"]
    return {f"{path.parent.name}/{path.name}": path.read_bytes() for path in paths if path.suffix in MEDIA_TYPES}


def _page_html(lang: str) -> str:
    scripts = "\n".join(content.decode() for content in _assets().values())
    strings = {english: own for english, own in catalogue(lang).items() if f'"{english}"' in scripts}
    words = json.dumps({"lang": lang, "strings": strings, "languages": language_names()}).replace("<", "\\u003c")
    return (
        f'<!DOCTYPE html>\n<html lang="{LANGUAGES[lang]}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        '<title>floodroute</title><link rel="icon" href="data:,">'
        '<link rel="stylesheet" href="page/job/assets/job/job.css">'
        f'<script type="application/json" id="words">{words}</script>'
        '<script type="module" src="page/job/assets/job/main.js"></script></head>'
        "<body><noscript>This page needs JavaScript.</noscript></body></html>\n"
    )
