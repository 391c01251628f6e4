"""Makes a backup an operation's log. Whatever that takes the place of is set aside, and never deleted."""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path

from floodroute.closures.feature_file import locked
from floodroute.disk.files import replacing
from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.operation.ledger.commands import Record
from floodroute.operation.ledger.events import FLOODROUTE, LogRestored
from floodroute.operation.store.backups import Backups, goes_further
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log import Log
from floodroute.operation.store.log_errors import LogError
from floodroute.operation.store.opening import LOG_SUFFIX, log_beside
from floodroute.operation.store.shipments_file import ShipmentsFile, read_head

LATEST = "latest"


def restore(shipments: Path, backup: str, now: float) -> tuple[Path, list[Path]]:
    """Make a backup the log. Return it, and where the files that it takes the place of were set aside.

    A backup that is named puts the operation back to then. After the `latest`, the shipments file stays, so that the
    next start takes in whichever shipments are later still.
    """
    path = log_beside(shipments)
    backups = Backups(path)
    shipments = _shipments_file(shipments)
    source = _latest(backups, shipments, path) if backup == LATEST else _named(backups, backup)
    with closing(Log(source)) as log:
        mirror = backups.mirror_path(log.operation or "")
        replaced = [path]
        if source.resolve() != mirror.resolve():
            replaced.append(mirror)
        if backup != LATEST:
            replaced.append(shipments)
        # A server that was left running may be just writing the shipments file.
        with _held(shipments), replacing(path) as draft:
            log.copy_to(draft)
            log.close()
            _note_the_restoring(draft, source, now)
            _check_free(replaced)
            aside = [moved for each in replaced if (moved := backups.set_aside(each))]
    with closing(EventStore(Log(path), backups)) as store:
        backups.follow(store.log)
        # The snapshots until now may hold changes that were given up, so the newest must be of this log.
        backups.take_snapshot(store.log, only_if_due=False)
        if not shipments.exists():
            ShipmentsFile(shipments, store).write_now()
    return source, aside


@contextmanager
def _held(shipments: Path) -> Iterator[None]:
    with ExitStack() as stack:
        with suppress(OSError):  # what keeps the lock from being made is told when the log is written
            stack.enter_context(locked(shipments))
        yield


def _check_free(paths: list[Path]) -> None:
    """Refuse before the first file is set aside if a later one cannot be. Windows renames none that is open."""
    for path in paths:
        real = path.resolve()
        try:
            if real.exists():
                real.rename(real)
        except PermissionError as error:
            raise InputError(
                f"{path} is open in a server or another program, so nothing was changed. Stop the server, or close "
                "the file there, and try again."
            ) from error


def _note_the_restoring(draft: Path, source: Path, now: float) -> None:
    with closing(EventStore(Log(draft, durable=False))) as store:
        store.execute(Record([LogRestored(source.name, 0)]), FLOODROUTE, now)


def _shipments_file(named: Path) -> Path:
    """Find the shipments file, where its log was named in its place."""
    if named.suffix != LOG_SUFFIX:
        return named
    as_json = named.with_suffix(".json")
    return as_json if read_head(as_json).seq else named.with_suffix(".geojson")


def _named(backups: Backups, name: str) -> Path:
    path = next((path for path in (Path(name), backups.folder / name) if path.is_file()), None)
    if path is None:
        raise InputError(phrase("There is no backup {name}.[[ List them with {option.table:backups}.]]", name=name))
    if not _is_sound(path):
        raise InputError(f"{path} is damaged, or holds no operation. Nothing was changed. Name another backup.")
    return path


def _latest(backups: Backups, shipments: Path, log: Path) -> Path:
    operation = read_head(shipments).operation or backups.latest_operation()
    source = next(filter(_is_sound, backups.newest_first(operation) if operation else ()), None)
    if source is None:
        raise InputError(
            f"{backups.folder} holds no backup of this operation. Name a copy of its log; or move the log away, and "
            "the shipments are imported anew."
        )
    if goes_further(log, source) and _is_sound(log):
        raise InputError(
            f"{log} is sound, and is later than every backup, so nothing was changed. To go back to a backup all the "
            "same, give its name."
        )
    return source


def _is_sound(path: Path) -> bool:
    with suppress(LogError), closing(Log(path)) as log:
        log.check()
        return EventStore(log).state().seq > 0
    return False
