"""Opens an operation's log, after making sure that it is the right one and is whole."""

from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from floodroute.closures.feature_file import read_document
from floodroute.disk.files import closed_on_failure
from floodroute.errors import InputError
from floodroute.messages.message import message_of, phrase, say, sentences
from floodroute.operation.store.backups import Backups, gone_apart
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log import Log
from floodroute.operation.store.log_errors import DamagedLogError, LogError, restore_command
from floodroute.operation.store.log_format import VERSION
from floodroute.operation.store.shipments_file import ShipmentsFile, read_head
from floodroute.operation.store.shipments_format import FORMAT

LOG_SUFFIX = ".sqlite"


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
        backups = Backups(path)
        store = EventStore(Log(path), backups)
        with closed_on_failure(store):
            _check(store, backups, shipments, now, was_there=was_there)
        return store
    except LogError as error:
        if has_content:
            raise
        return _in_memory(path, sentences(message_of(error), say("Then start the server again.")))


def read_only_store(shipments: Path) -> EventStore:
    """Open an operation without changing any file. One that has no log is read from its backup or its shipments."""
    path = log_beside(shipments)
    log = Log(path) if path.exists() else Log(path, in_memory=True)
    with closed_on_failure(log):
        store = _best_to_read(log, shipments)
    if store.log is not log:
        log.close()
    return store


def _best_to_read(log: Log, shipments: Path) -> EventStore:
    path = log.path
    backups = Backups(path)
    filed = read_head(shipments)
    store = EventStore(log)
    store.resume(backups.checkpoint_path)
    if log.operation and not ShipmentsFile(shipments, store).is_of_this_operation():
        raise _not_its_log(path, shipments)
    for backup in _backups_of(_operation_meant(log, shipments, backups, was_there=path.exists()), backups):
        with suppress(LogError):
            if backup.last_seq > log.last_seq and log.agrees_with(backup):
                store = EventStore(backup)
                text = say(
                    "{file} is missing or is an older copy, so its latest backup was read instead.", file=path.name
                )
                store.incidents.append(text)
                return store
        backup.close()
    if not log.operation:
        if not shipments.exists() or shipments.resolve() == path:
            raise InputError(
                phrase(
                    "There is no operation here: neither {file} nor its log exists.[[ Name it with "
                    "{option.shipments}.]]",
                    file=shipments,
                )
            )
        store = _in_memory(path, None)
        with closed_on_failure(store):
            ShipmentsFile(shipments, store).take_in()
    if filed.is_ahead_of(log):
        text = say("{file} is missing or is an older copy, and has no backup that is later.", file=path.name)
        store.incidents.append(text)
    return store


def _check(store: EventStore, backups: Backups, shipments: Path, now: float, *, was_there: bool) -> None:
    log = store.log
    store.now = lambda: now
    store.resume(backups.checkpoint_path)
    file = ShipmentsFile(shipments, store)
    filed = read_head(shipments)
    if log.operation and not file.is_of_this_operation():
        raise _not_its_log(log.path, shipments)
    store.state()  # so that nothing is written to a log that cannot be read
    earlier = backups.latest_operation()
    operation = _operation_meant(log, shipments, backups, was_there=was_there)
    is_new_here = not (operation and backups.newest_first(operation))
    if log.operation and log.version < VERSION:
        backups.keep_before_upgrade(log)
    _make_whole(store, operation, backups)
    log.upgrade()
    backups.follow(log)
    store.keep_checkpoint()
    if filed.operation and not log.operation:
        file.adopt()
    if filed.is_ahead_of(log):
        text = say(
            "{file} was missing or is an older copy, and has no backup that is later. Shipments were read from "
            "{shipments}, but bookings and other changes by hand may be lost. Check the stock and the vehicles, and "
            "enter again any calls for rescue that are in no list. To start afresh instead, stop the server, and "
            "move both files away.",
            file=log.path.name,
            shipments=shipments.name,
        )
        store.incidents.append(text)
    elif earlier and is_new_here:
        store.incidents.append(_another_than(earlier, log, backups))


def _operation_meant(log: Log, shipments: Path, backups: Backups, *, was_there: bool) -> str | None:
    """Name the operation to go on with. A new one begins only where the log and the shipments file are both gone."""
    named = log.operation or read_head(shipments).operation
    was_emptied = was_there and not log.version
    if named or not (was_emptied or _is_unreadable(shipments)):
        return named
    return backups.latest_operation()


def _is_unreadable(shipments: Path) -> bool:
    if not shipments.exists():
        return False
    try:
        read_document(shipments, FORMAT)
    except InputError:
        return True
    return False


def _backups_of(operation: str | None, backups: Backups) -> Iterator[Log]:
    """Open an operation's backups, the newest first, and pass over those that cannot be opened."""
    for path in backups.newest_first(operation) if operation else ():
        try:
            backup = Log(path, durable=False)
            with closed_on_failure(backup):
                is_its_own = backup.operation == operation
        except LogError:
            continue
        if is_its_own:
            yield backup
        else:
            backup.close()


def _make_whole(store: EventStore, operation: str | None, backups: Backups) -> None:
    """Give a log what its newest sound backup has more. A snapshot that disagrees is from before a restoring."""
    log = store.log
    for backup in _backups_of(operation, backups):
        try:
            with closing(backup):
                if log.agrees_with(backup):
                    store.make_whole(backup)
                elif backup.path == backups.mirror_path(operation or ""):
                    raise gone_apart(log.path, backup.path)
                return
        except DamagedLogError as error:
            if error.path != backup.path:
                raise
            with suppress(OSError):
                backups.set_aside(backup.path)


def _another_than(earlier: str, log: Log, backups: Backups) -> str:
    values = {"folder": backups.folder.name, "command": restore_command(backups.newest_first(earlier)[0].name)}
    if log.operation:
        return say(
            "{file} is the log of another operation than the one in {folder}. To go on with that one, stop the "
            "server and run: {command}",
            file=log.path.name,
            **values,
        )
    return say(
        "There was no log, so a new operation begins. To go on with the earlier one in {folder}, stop the server "
        "and run: {command}",
        **values,
    )


def _in_memory(path: Path, refusal: str | None) -> EventStore:
    log = Log(path, in_memory=True)
    log.upgrade()
    return EventStore(log, refusal=refusal)


def _not_its_log(path: Path, shipments: Path) -> LogError:
    text = say(
        "{file} is the log of another operation than {shipments}, so neither was changed. Put the right one back; or "
        "choose one with: {command}, or with the log's name in place of latest.",
        command=restore_command("latest"),
        file=path,
        shipments=shipments.name,
    )
    return LogError(text)
