"""Access and evacuations of a job, and the maps and notices that are kept of them."""

import hashlib
import json
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from itertools import count
from pathlib import Path

from floodroute.disk.files import write_bytes
from floodroute.errors import InputError
from floodroute.evacuation.result import EvacuationResult
from floodroute.job_folder.folder import JobFolder
from floodroute.job_folder.schema import JobOptions
from floodroute.job_folder.uses import USES
from floodroute.messages import progress
from floodroute.messages.message import joined, say
from floodroute.options.maps import MapOptions
from floodroute.output import export
from floodroute.output.evacuation_answer import answer_of, headline_of
from floodroute.output.language import on_a_page
from floodroute.output.results.access import AccessOutputs
from floodroute.output.results.base import AnyOutputs
from floodroute.output.results.evacuation import EvacuationOutputs
from floodroute.output.sheets.page import sheets_html
from floodroute.routing.router import NO_DATA
from floodroute.scenarios.input_reader import InputReader
from floodroute.supply.access import AccessSurvey

RESULT_FILES = ("map.html", "notices.html", "map.pdf", "tables.xlsx", "alerts.zip")
_SUMMARY = "summary.json"
_MOST_LISTED = 20
_OWN_CHOICES = ("within", "ready_minutes", "at_risk", "fetch_people")  # which change no other result


@dataclass(frozen=True)
class Study:
    """Describes a kept result. `basis` names the inputs that it rests on, and `name` its folder."""

    name: str
    kind: str
    made: str
    at: str | None
    headline: str
    answer: list[str]
    warnings: list[str]
    files: list[str]
    basis: str
    is_synthetic: bool


def survey_access(options: JobOptions, at: object, now: float) -> AccessOutputs:
    reader = _reader_of(options, now)
    reader.check_time(at)
    lists = reader.read_access(options.access)
    return AccessOutputs(AccessSurvey(reader.settled(reader.router), *reader.settled(lists), options.access, at))


def plan_evacuation(options: JobOptions, at: object, now: float) -> EvacuationOutputs:
    reader = _reader_of(options, now)
    reader.check_time(at, may_be_a_clock=True)
    lists = reader.read_evacuation(options.evacuation, options.evacuation_day)
    return EvacuationOutputs(EvacuationResult(reader.settled(reader.router), reader.settled(lists), at))


def _reader_of(options: JobOptions, now: float) -> InputReader:
    if options.access.people is None:
        raise InputError(say("The job has no list of people yet. Add one on its set-up page."))
    return InputReader.of(options.situation, now)


def run_study(
    kind: str, options: JobOptions, at: str | None, lang: str, basis: str, before_keeping: Callable[[], None]
) -> Study:
    """Work out `access` or an `evacuation`, and keep its files in a new folder among the results."""
    began = datetime.now().astimezone()
    wording = on_a_page(lang)
    look = MapOptions(lang=lang)
    if kind == "access":
        survey = survey_access(options, at, began.timestamp())
        outputs: AnyOutputs = survey
        headline, *answer = _answer_on_access(survey.found)
        contents = {}
    else:
        evacuation = plan_evacuation(options, at, began.timestamp())
        outputs = evacuation
        headline = headline_of(evacuation.found)
        answer = answer_of(evacuation.found)
        progress.report("Writing the notices")
        contents = {"notices.html": sheets_html(evacuation.jobs(), lang), "alerts.zip": evacuation.alerts(lang)}
    for name in ("map.html", "map.pdf", "tables.xlsx"):
        progress.report(f"Writing {name}")
        contents[name] = export.render(outputs, Path(name).suffix, look)
    notices = outputs.found.notices
    before_keeping()
    folder = _new_folder(options.scenario.outputs.folder, f"{kind}-{began:%Y-%m-%d-%H%M}")
    study = Study(
        name=folder.name,
        kind=kind,
        made=began.isoformat(),
        at=at,
        headline=wording(headline),
        answer=list(map(wording, answer)),
        warnings=list(map(wording, notices.by_harm)),
        files=[name for name in RESULT_FILES if name in contents],
        basis=basis,
        is_synthetic=notices.synthetic,
    )
    _keep(
        folder, contents | {_SUMMARY: json.dumps(asdict(study), ensure_ascii=False, indent=1).encode(errors="replace")}
    )
    return study


def kept_studies(options: JobOptions) -> list[Study]:
    """List the latest results, the newest first."""
    studies = []
    for path in options.scenario.outputs.folder.glob(f"*/{_SUMMARY}"):
        with suppress(OSError, ValueError, TypeError):  # somebody else's file
            studies.append(replace(Study(**json.loads(path.read_text("utf-8"))), name=path.parent.name))
    return sorted(studies, key=lambda study: study.made, reverse=True)[:_MOST_LISTED]


def basis_of(folder: JobFolder) -> str:
    """Name the water, the closures, the lists and the choices on them, alike in any copy of the job."""
    document = folder.saved()
    closures = folder.options(document).closures
    used = [folder.path / file for use in USES for file in document.files_of(use)]
    present = [path.stat() for path in used if path.exists()]
    stamps = [
        (status.st_size, int(status.st_mtime) // 2) for status in present
    ]  # a memory stick knows only even seconds
    document.set("", "files", None)
    document.set("", "outputs", None)
    for name in _OWN_CHOICES:
        document.set("lists", name, None)
    entered = closures.read_bytes() if closures.is_file() else b""
    return hashlib.sha256(ascii((document.text(), stamps)).encode() + entered).hexdigest()[:16]


def _answer_on_access(access: AccessSurvey) -> Iterator[str]:
    counts = {
        name: round(access.totals[name])
        for name in ("people", "cut_off", "flooded", "within", "dry_within", "unobserved")
    }
    headline = say("Cut off by the flood: {cut_off} of {people} people", **counts)
    more = say("NOT ON THE MAP, and not counted: {people} more", people=round(access.not_placed))
    yield joined([headline, more], " · ") if access.people.unplaced else headline
    yield say("Under water themselves: {flooded}.", **counts)
    yield say("Within {minutes} min of help: {within}; when dry, {dry_within}.", minutes=access.within_s / 60, **counts)
    if access.router.water_data == NO_DATA:
        yield say("No flood data: every road is taken as dry")
    elif counts["unobserved"]:
        yield say("At home where the water is unknown, which is not dry: {unobserved}.", **counts)


def _new_folder(results: Path, name: str) -> Path:
    folders = (results / (f"{name}-{number}" if number > 1 else name) for number in count(1))
    return next(folder for folder in folders if not folder.exists())


def _keep(folder: Path, contents: dict[str, bytes]) -> None:
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made ({error.strerror}). Make room in the job's folder.") from error
    try:
        for name, content in contents.items():
            write_bytes(folder / name, content)
    except InputError:
        shutil.rmtree(folder, ignore_errors=True)
        raise
