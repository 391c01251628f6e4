"""Takes a batch of files into a job: copies them, guesses what each is for, and lets it replace an older version."""

import os
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from floodroute.errors import InputError
from floodroute.job_folder.document import JobDocument, Part
from floodroute.job_folder.folder import JobFolder, digest_of
from floodroute.job_folder.incoming import Batch, delete_copies, stem_of
from floodroute.job_folder.recognising import Guess, recognise
from floodroute.job_folder.schema import StoredFile
from floodroute.job_folder.uses import OF_THE_WATER, USES, settings_of
from floodroute.messages import progress
from floodroute.messages.message import message_of, say
from floodroute.reading.formats.catalogue import FORMATS, companions

_MAIN_ENDINGS = {ending for each in FORMATS for ending in each.endings.split()}
_ENDINGS_OF_PARTS = {ending for each in FORMATS for ending in each.parts.split()} - _MAIN_ENDINGS
_NEEDED_PARTS = {".shp": (".shx", ".dbf")}


@dataclass
class Arrival:
    """Holds a file that was copied in, with what it is taken for. One that waits for its other parts has no guesses."""

    file: StoredFile
    guesses: list[Guess]
    with_parts: list[Path]


@dataclass
class Delivery:
    """Holds what became of a batch. A refused file has left no trace."""

    arrivals: list[Arrival] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def copies(self) -> list[Path]:
        return [path for each in self.arrivals for path in each.with_parts]


def receive(batch: Batch, folder: JobFolder) -> Delivery:
    """Move a batch into the job's folder, and look at each file. The scenario file stays as it is."""
    job = folder.path
    document = folder.working()
    if not batch.files:
        raise InputError(say("No file has arrived whole. Add it again."))
    batch.copy_in(_parts_that_came_earlier(batch.files, job, document))
    moved = batch.move_in([*document.files, *folder.saved().files])
    delivery = Delivery()
    stored = document.stored
    try:
        for path in _main_files(moved):
            try:
                _look_at(path, job, stored, delivery)
            except InputError as error:
                delivery.refusals.append(message_of(error))
    except BaseException:
        delete_copies(moved)
        raise
    delete_copies(set(moved) - set(delivery.copies))
    return delivery


def is_a_part(name: str) -> bool:
    """Tell whether a file means nothing without another of the same name, as a shapefile's .dbf does."""
    return name.lower().endswith((*_ENDINGS_OF_PARTS, ".aux.xml"))


def lacks_parts(path: Path) -> list[str]:
    present = {each.suffix.lower() for each in companions(path)}
    return [ending for ending in _NEEDED_PARTS.get(path.suffix.lower(), ()) if ending not in present]


def _parts_that_came_earlier(new: Sequence[Path], job: Path, document: JobDocument) -> list[Path]:
    """Find the copies that complete these files. A new main file never gets the parts of a whole older one."""
    names = {path.name.lower() for path in new}
    with_a_main = {stem_of(name) for name in names if not is_a_part(name)}
    stems = set(map(stem_of, names))
    earlier = []
    for path in (job / each.path for each in document.stored):
        stem = stem_of(path.name)
        is_waiting = is_a_part(path.name) or bool(lacks_parts(path))
        if stem in stems and path.is_file() and (is_waiting or stem not in with_a_main):
            takes_parts = is_waiting or any(
                path.suffix.lower() in each.endings.split() and each.parts for each in FORMATS
            )
            earlier += companions(path) if takes_parts else []
    return list({path.name.lower(): path for path in earlier if path.name.lower() not in names}.values())


def _main_files(paths: Sequence[Path]) -> list[Path]:
    mains = [path for path in paths if not is_a_part(path.name)]
    parts = {part.resolve() for path in mains for part in companions(path)[1:]}
    return [path for path in paths if path.resolve() not in parts]


def _look_at(path: Path, job: Path, stored: Sequence[StoredFile], delivery: Delivery) -> None:
    progress.report(f"Looking at {path.name}")
    with_parts = [path] if is_a_part(path.name) else companions(path)
    if any(each.resolve().parent != path.resolve().parent for each in with_parts):
        raise InputError(say("{file} draws on files in other folders. Export it as one GeoTIFF.", file=path.name))
    digest = digest_of(path)
    if any(_is_the_same(with_parts, job / each.path) for each in stored if each.sha256 == digest):
        delivery.remarks.append(say("{file} is in the job already, and has not changed.", file=path.name))
        return
    is_waiting = is_a_part(path.name) or bool(lacks_parts(path))
    guesses = [] if is_waiting else recognise(path)
    arrived = datetime.now(UTC).replace(microsecond=0)
    for each in with_parts:
        os.utime(each, (arrived.timestamp(), arrived.timestamp()))
    sheets = [each.sheet for each in guesses if each.sheet and each.use is not None]
    if guesses and all(each.use is None for each in guesses):
        raise InputError(say("{file} holds no list. Fill it in, save it, and add it again.", file=path.name))
    file = StoredFile(path=path.relative_to(job).as_posix(), arrived=arrived, sha256=digest, sheets=sheets)
    delivery.arrivals.append(Arrival(file, [each for each in guesses if each.use is not None], with_parts))


def _is_the_same(new: Sequence[Path], old: Path) -> bool:
    if old.name != new[0].name or not old.is_file():
        return False
    return [(each.name, digest_of(each)) for each in companions(old)] == [(each.name, digest_of(each)) for each in new]


def add_to(document: JobDocument, arrivals: Sequence[Arrival], replaced: Sequence[str] = ()) -> None:
    """Name the files in a document. Each replaces the one of its name, and together they replace some more."""
    before = document.copy()
    former_uses = {before.use_of(part) for part in before.parts if part.file in replaced}
    if replaced:
        _check_replacement(replaced[0], former_uses, arrivals)
    names = {path.name.lower() for arrival in arrivals for path in arrival.with_parts}
    for path in before.files:
        if path in replaced or Part(path).name.lower() in names:
            document.remove(path)
    for arrival in arrivals:
        document.store(arrival.file)
        if not arrival.guesses:
            document.set_guess(Part(arrival.file.path), "")
    by_name = {Part(path).name.lower(): path for path in before.files}
    one_for_one = replaced[0] if len(replaced) == len(arrivals) == 1 else None
    new = []
    for arrival in arrivals:
        for guess in arrival.guesses:
            part = Part(arrival.file.path, guess.sheet)
            older = by_name.get(part.name.lower(), one_for_one)
            if not (older and _take_over(document, part, before, older, guess.use)):
                new.append((part, guess))
    for part, guess in sorted(new, key=lambda each: not each[1].is_sure):
        may_come = guess.use == "water" and former_uses == {"worse"}
        _use_as_guessed(document, part, guess._replace(use="worse") if may_come else guess)


def _check_replacement(replaced: str, uses: Set[str | None], arrivals: Sequence[Arrival]) -> None:
    """Refuse to take away a file's water for something that brings none, or a file for what is surely another thing."""
    wanted = {"water" if use == "worse" else use for use in uses if use}
    for arrival in arrivals:
        guesses = [each for each in arrival.guesses if each.is_sure or wanted == {"water"}]
        if wanted and (not arrival.guesses or (guesses and wanted.isdisjoint(each.use for each in guesses))):
            raise InputError(
                say(
                    "{file} does not seem to hold the same as {older}, so it has not replaced that. Add it on the "
                    "set-up page, with any other parts that it has.",
                    file=Part(arrival.file.path).name,
                    older=Part(replaced).name,
                )
            )


def supersede(document: JobDocument, file: str, older: str) -> None:
    """Let a file that waits take the place of an older one, as far as it has the same lists."""
    before = document.copy()
    for part in (each for each in before.parts if each.file == file and before.use_of(each) is None):
        use = before.guess_for(part) or ""
        if use in USES and before.rival_of(part, use) == older:
            _take_over(document, part, before, older, use)
            document.set_use(part, use)
            for replaced in (each for each in before.parts_for(use) if each.file == older):
                document.set_use(replaced, None)
    if not any(document.use_of(each) for each in document.parts if each.file == older):
        document.remove(older)


def _take_over(document: JobDocument, part: Part, before: JobDocument, older: str, guess: str | None) -> bool:
    """Give a part the use and the choices of its older version, if it has one whose use was settled.

    That is the sheet of the same name, or else the only one that is used as this is guessed to be.
    """
    alike = [each for each in before.parts if each.file == older and guess and before.use_of(each) == guess]
    old = alike[0] if len(alike) == 1 and Part(older, part.sheet) not in before.parts else Part(older, part.sheet)
    use = before.use_of(old)
    if old not in before.parts or (use is None and before.guess_for(old) is not None):
        return False
    document.set_use(part, use)
    document.set_guess(part, before.guess_for(old))
    if use is None or (use in (*OF_THE_WATER, "roads") and old.name.lower() != part.name.lower()):
        return True  # it is another producer's, for all that is known
    for each in before.choices_of(old):
        if each.option != "worksheet" and each.sheet == old.sheet:
            document.choose(part, each.option, each.key, each.value, is_negated=each.is_negated)
    for name in settings_of(use):
        document.change_setting(part, name, before.setting(old, name))
    return True


def _use_as_guessed(document: JobDocument, part: Part, guess: Guess) -> None:
    """Use a part, unless another file has that use, which it may be meant to replace.

    Then the one that is less sure waits for the user's word.
    """
    use = guess.use or ""
    if use == "demand" and not guess.is_sure and document.rival_of(part, use) and not document.files_of("supply"):
        use = "supply"
    if not use or (part.sheet and not USES[use].kind and use != "roads"):
        document.set_guess(part, use)
        return
    rival = document.rival_of(part, use)
    rivals = [each for each in document.parts_for(use) if each.file == rival] if rival else []
    if rivals and not (guess.is_sure and all(document.guess_for(each) for each in rivals)):
        document.set_guess(part, use)
        return
    for each in rivals:
        document.set_use(each, None)
    document.set_use(part, use)
    document.set_guess(part, None if guess.is_sure else use)
    for each in rivals:
        _use_as_guessed(document, each, Guess(each.sheet, use, is_sure=False))
