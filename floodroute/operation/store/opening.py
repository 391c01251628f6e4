"""Opens an operation's log, after making sure that it is the right one and is whole; and restores one from a backup."""

from contextlib import closing
from pathlib import Path

from floodroute.disk.files import replacing
from floodroute.errors import InputError
from floodroute.messages.message import message_of, phrase, say, sentences
from floodroute.operation.ledger.commands import Record
from floodroute.operation.ledger.events import Author, LogRestored
from floodroute.operation.store.backups import Backups
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log import Log, LogError
from floodroute.operation.store.shipments_file import ShipmentsFile, read_head

LOG_SUFFIX = ".sqlite"
LATEST = "latest"


def log_beside(shipments: Path) -> Path:
    """Name the log. It lies beside the real file, so that servers which reach that through links share it."""
    return shipments.resolve().with_suffix(LOG_SUFFIX)


def open_store(shipments: Path, now: float) -> EventStore:
    """Open the log, or begin one. Where none can be made, one in memory stands in, so that routes are still planned."""
    path = log_beside(shipments)
    was_there = path.exists()
    has_content = was_there and path.stat().st_size > 0
    if has_content and path.stat().st_nlink > 1:
        raise InputError(
            f"{path} has a second name (a hard link), under which SQLite is not safe. Make it a symbolic link."
        )
    try:
        return _checked(Log(path), shipments, now, was_there=was_there)
    except LogError as error:
        if has_content:
            raise
        return _in_memory(path, sentences(message_of(error), say("Then start the server again.")))


def read_only_store(shipments: Path) -> EventStore:
    """Open an operation without changing any file. One that has no log is read from its backup or its shipments."""
    path = log_beside(shipments)
    backups = Backups(path)
    filed = read_head(shipments)
    log = Log(path) if path.exists() else None
    operation = filed.operation or (log and (log.operation or backups.latest_operation())) or None
    if log and log.operation and log.operation != operation:
        raise _not_its_log(path, shipments)
    mirror = Log(backups.mirror_path(operation)) if operation and backups.mirror_path(operation).exists() else None
    if mirror and mirror.last_seq > (log.last_seq if log else 0):
        store = EventStore(mirror)
        text = say("{file} is missing or is an older copy, so its latest backup was read instead.", file=path.name)
        store.incidents.append(text)
        return store
    if log and log.operation:
        return EventStore(log)
    if not shipments.exists() or shipments.resolve() == path:
        raise InputError(
            phrase(
                "There is no operation here: neither {file} nor its log exists.[[ Name it with {option.shipments}.]]",
                file=shipments,
            )
        )
    store = _in_memory(path, None)
    ShipmentsFile(shipments, store).take_in()
    return store


def restore(shipments: Path, backup: str, now: float) -> tuple[Path, list[Path]]:
    """Make a backup the log. Return it, and where the files that it takes the place of were set aside."""
    path = log_beside(shipments)
    backups = Backups(path)
    source = _backup_meant(backups, shipments, backup)
    with closing(Log(source)) as log:
        operation = log.operation
        if operation is None or not EventStore(log).state().seq:
            raise InputError(f"{source} holds no operation. Name another backup.")
        with replacing(path) as draft:
            log.copy_to(draft)
            log.close()
            replaced = [path, backups.mirror_path(operation), *[shipments.resolve()] * (shipments.suffix != LOG_SUFFIX)]
            aside = [moved for each in replaced if (moved := backups.set_aside(each))]
    with closing(open_store(shipments, now)) as store:
        store.execute(Record([LogRestored(source.name, 0)]), Author("floodroute", is_a_file=True), now)
        if shipments.suffix != LOG_SUFFIX:
            ShipmentsFile(shipments, store).write_now()
    return source, aside


def _backup_meant(backups: Backups, shipments: Path, backup: str) -> Path:
    if backup == LATEST:
        wanted = read_head(shipments).operation or backups.latest_operation()
        own = [each for each in backups.listed() if each.operation == wanted and "set-aside" not in each.path.name]
        if own:
            return max(own, key=lambda each: (each.path == backups.mirror_path(each.operation), each.events)).path
        raise InputError(
            f"{backups.folder} holds no backup of this operation. Name a copy of its log; or move the log away, and "
            "the shipments are imported anew."
        )
    for path in (Path(backup), backups.folder / backup):
        if path.is_file():
            return path
    raise InputError(phrase("There is no backup {name}.[[ List them with {option.table:backups}.]]", name=backup))


def _checked(log: Log, shipments: Path, now: float, *, was_there: bool) -> EventStore:
    backups = Backups(log.path)
    store = EventStore(log, backups)
    filed = read_head(shipments)
    own = log.operation
    if own and not ShipmentsFile(shipments, store).is_of_this_operation():
        raise _not_its_log(log.path, shipments)
    earlier = backups.latest_operation()
    if own and log.version == 1:
        store.state()
        backups.copy(log, f"{own}-version-1.sqlite")
    if not store.make_whole(own or filed.operation or (earlier if was_there else None), now):
        raise LogError(
            say(
                "{file} and its backup in {folder} have gone on in different ways, so one of them is a copy that was "
                "used elsewhere. Choose one with: floodroute log {option.restore:FILE}",
                file=log.path,
                folder=backups.folder.name,
            )
        )
    log.upgrade()
    backups.follow(log)
    if filed.operation and not log.operation:
        ShipmentsFile(shipments, store).adopt()
    if filed.seq > log.last_seq:
        text = say(
            "{file} is missing or is an older copy, and has no backup that is later. Shipments were read from "
            "{shipments}, but bookings and other changes by hand may be lost. Check the stock.",
            file=log.path.name,
            shipments=shipments.name,
        )
        store.incidents.append(text)
    elif earlier and not log.operation:
        text = say(
            "There was no log, so a new operation begins. To go on with the earlier one in {folder}, stop the server "
            "and run: floodroute log {option.restore:{backup}}",
            folder=backups.folder.name,
            backup=backups.mirror_path(earlier).name,
        )
        store.incidents.append(text)
    return store


def _in_memory(path: Path, refusal: str | None) -> EventStore:
    log = Log(path, in_memory=True)
    log.upgrade()
    return EventStore(log, refusal=refusal)


def _not_its_log(path: Path, shipments: Path) -> LogError:
    text = say(
        "{file} is the log of another operation than {shipments}, so neither was changed. Put the right one back; or "
        "choose one with: floodroute log {option.restore:latest}, or with the log's name in place of latest.",
        file=path,
        shipments=shipments.name,
    )
    return LogError(text)
