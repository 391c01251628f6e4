"""A long operation's state as of one event, so that a start need replay only the events after that.

It is no part of the record. One that does not fit the log, or that other code has worked out, is passed over.
"""

import json
import zlib
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

from pydantic import AfterValidator, TypeAdapter, WrapSerializer
from rpds import HashTrieMap

from floodroute.disk.files import replacing
from floodroute.errors import InputError
from floodroute.operation.ledger.events import Event
from floodroute.operation.ledger.state import State
from floodroute.operation.store.log import Log

_PACKAGE = Path(__file__).parents[2]
_TrieMap = MutableMapping  # stands for HashTrieMap, which takes no type arguments at run time


class Checkpoint(NamedTuple):
    """Holds a state, and the events of version 1 as they were converted on the way to it."""

    state: State
    converted: list[Event]


def read_checkpoint(path: Path, log: Log) -> Checkpoint | None:
    with suppress(OSError, ValueError, LookupError, TypeError), path.open("rb") as file:
        head = json.loads(file.readline())
        if head["code"] != _code() or head["digest"] != log.digest_of(int(head["seq"])):
            return None
        parts = file.readline(), file.readline()
        if head["checksums"] == list(map(zlib.crc32, parts)):
            return Checkpoint(
                State(*_state_adapter().validate_json(parts[0])), _events_adapter().validate_json(parts[1])
            )
    return None


def write_checkpoint(path: Path, log: Log, checkpoint: Checkpoint) -> None:
    """Write it if that is possible. Without it, the next start only takes longer."""
    state = checkpoint.state
    values = tuple(getattr(state, field.name) for field in fields(State))
    parts = (
        _state_adapter().dump_json(values, exclude_defaults=True) + b"\n",
        _events_adapter().dump_json(checkpoint.converted) + b"\n",
    )
    checksums = list(map(zlib.crc32, parts))
    head = {"code": _code(), "seq": state.seq, "digest": log.digest_of(state.seq), "checksums": checksums}
    with suppress(InputError, OSError), replacing(path) as draft, draft.open("wb") as file:
        file.writelines([json.dumps(head).encode(), b"\n", *parts])


@cache
def _state_adapter() -> TypeAdapter[tuple[Any, ...]]:
    hints = get_type_hints(State, localns={"HashTrieMap": _TrieMap})
    kinds = tuple(_storable(hints[field.name]) for field in fields(State))
    return TypeAdapter(tuple[kinds])  # type: ignore[valid-type]


@cache
def _events_adapter() -> TypeAdapter[list[Event]]:
    return TypeAdapter(list[Event])


def _storable(kind: Any) -> Any:
    """Have a map stored as a list of pairs, since JSON has only texts for keys."""
    origin = get_origin(kind)
    if origin not in (_TrieMap, Mapping):
        return kind
    key, value = map(_storable, get_args(kind))
    make = HashTrieMap if origin is _TrieMap else dict
    return Annotated[
        list[tuple[key, value]],  # type: ignore[valid-type]
        AfterValidator(lambda pairs: make(dict(pairs))),
        WrapSerializer(lambda own, serialize: serialize(list(own.items()))),
    ]


@cache
def _code() -> int:
    """Return a checksum of floodroute's source, on which it depends what the events lead to."""
    checksum = 0
    for path in sorted(_PACKAGE.rglob("*.py")):
        checksum = zlib.crc32(path.read_bytes(), checksum)
    return checksum
