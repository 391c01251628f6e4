"""What the last server was started with. The log keeps a memo of it, so that a report can show its roads and water."""

import os
import time
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from dataclasses import dataclass, fields, is_dataclass, replace
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any, NamedTuple, Self

from floodroute.closures.model import Closures
from floodroute.closures.store import ClosureStore
from floodroute.errors import InputError
from floodroute.messages.message import say
from floodroute.operation.clock import Clock
from floodroute.operation.store.log import Log
from floodroute.options.columns import SharedByFiles
from floodroute.options.routing import Situation
from floodroute.reading.tables.amounts import amount_text
from floodroute.routing.router import Router
from floodroute.scenarios.situation import input_files, router_for
from floodroute.supply.sites import Sites
from floodroute.supply.unplaced import NOT_ON_THE_MAP

_MEMO = "last server"


class UnplacedNeed(NamedTuple):
    """Holds a row of the needs that is not in the log, since it could not be read or is not on the map."""

    name: str
    goods: str
    is_off_the_map: bool


def unplaced_needs(needs: Sites | None) -> list[UnplacedNeed]:
    return [
        UnplacedNeed(name, amount_text(load.amount, load.good.unit, load.good.name), reason == NOT_ON_THE_MAP)
        for name, load, reason, _ in (needs.unplaced if needs else ())
    ]


@dataclass(frozen=True)
class LastServer:
    """Holds a server's inputs. Their paths count from `folder`, and that from the log's, so that all can be moved."""

    folder: str
    situation: Any
    closures: str
    inputs: Sequence[str]  # with the lists
    clock_offset_s: float | None
    zone_s: float | None
    unplaced: Sequence[Any] = ()

    @classmethod
    def of(cls, log: Log, situation: Situation, closures: Path, lists: Sequence[Path], clock: Clock) -> Self:
        try:
            folder = os.path.relpath(Path.cwd(), log.path.resolve().parent)
        except ValueError:  # on Windows, they are on two drives
            folder = str(Path.cwd())
        zone = clock.local(clock.now()).utcoffset() if clock.zone else None
        zone_s = None if zone is None else zone.total_seconds()
        inputs = list(map(str, [*input_files(situation), *lists]))
        offset_s = clock.offset_s if clock.is_set else None
        return cls(folder, _as_json(situation), str(closures), inputs, offset_s, zone_s)

    @classmethod
    def read(cls, log: Log) -> Self | None:
        memo = log.memo(_MEMO)
        return memo and cls(**{each.name: memo[each.name] for each in fields(cls)})

    def write(self, log: Log) -> None:
        log.set_memo(_MEMO, vars(self))

    def clock(self, start: str | None = None) -> Clock:
        """Give the server's clock, which has run on since; or with `start`, one that is set to that time."""
        zone = None if self.zone_s is None else timezone(timedelta(seconds=self.zone_s))
        at = self.situation["at"]
        if start is not None or self.clock_offset_s is None:
            return Clock(start, at, zone)
        return Clock(datetime.fromtimestamp(time.time() + self.clock_offset_s, zone), at, zone)

    @contextmanager
    def roads(self, log: Log, now: float) -> Iterator[Router]:
        """Read the roads, the water and the closures as their files are now. Raises InputError if one is gone."""
        folder = log.path.resolve().parent / self.folder
        if not folder.is_dir():
            raise InputError(say("The folder that the server ran in is gone: {folder}.", folder=folder))
        with chdir(folder):  # an option for one file may hold a path inside its text
            router = router_for(_from_json(self.situation, Situation()), now)
            entered = ClosureStore(Path(self.closures), router.network).load(now)
            yield router.changed(closures=Closures.union([router.closures, entered]))


def clock_of(log: Log, start: str | None) -> Clock:
    """Give the clock of the log's last server, or one that is set to `start`."""
    last = LastServer.read(log)
    return last.clock(start) if last else Clock(start)


def inputs_of(log: Log) -> list[Path]:
    """List the files that the log's last server read, so that nothing is written over them."""
    last = LastServer.read(log)
    return [log.path.resolve().parent / last.folder / name for name in last.inputs] if last else []


def _as_json(value: Any) -> Any:
    if is_dataclass(value):
        return {each.name: _as_json(getattr(value, each.name)) for each in fields(value) if each.init}
    if isinstance(value, Path):
        return {"path": str(value)}
    if isinstance(value, SharedByFiles):
        return {"shared": list(value)}
    return list(map(_as_json, value)) if isinstance(value, list | tuple) else value


def _from_json(stored: Any, default: Any = None) -> Any:
    """Read options back. Those that the memo lacks, as a later release may have, keep their default."""
    if is_dataclass(default) and not isinstance(default, type):
        names = (each.name for each in fields(default) if each.name in stored)
        return replace(default, **{name: _from_json(stored[name], getattr(default, name)) for name in names})
    if isinstance(stored, dict):
        return Path(stored["path"]) if "path" in stored else SharedByFiles(stored["shared"])
    return list(map(_from_json, stored)) if isinstance(stored, list) else stored
