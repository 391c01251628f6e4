"""What floodroute tells its user beside the results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from itertools import filterfalse
from pathlib import Path
from typing import NamedTuple, TypeGuard

from floodroute.errors import InputError
from floodroute.messages.message import Message, phrase, say, sentences

SYNTHETIC = "This is synthetic data ({file}): it shows no real roads or water, and is for trying things out only."
_SKIPS_NAMED = 3
_BY_STRICT = phrase("{option.strict} lets nothing be skipped.")


def some_of(names: Iterable[object], most: int = 5) -> str:
    """Return the first few distinct names, for a message."""
    unique = list(dict.fromkeys(map(str, names)))
    return ", ".join(unique[:most]) + (", …" if len(unique) > most else "")


class Skipped(NamedTuple):
    """A row that was left out, or with no `row` a whole sheet or file."""

    file: str
    row: int | None
    reason: str
    where: str  # the file and the row in words, as messages name them


@dataclass
class Notices:
    """Collects what the user must be told.

    Warnings bear on whether a result can be trusted. Notes say how the input was read, and `layers` the flood.
    """

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped: list[Skipped] = field(default_factory=list)
    layers: list[str] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)  # those of the warnings that every output must show at once

    def warn(self, code: str, /, **values: object) -> None:
        """Add a warning.

        A `file` is named without its folders, since warnings travel with the maps that are passed on.
        """
        message = say(code, **(values | {"file": Path(str(values["file"])).name} if "file" in values else values))
        if message not in self.warnings:
            self.warnings.append(message)

    def alarm(self, code: str, /, **values: object) -> None:
        """Add a warning that must not be missed, since water or a closure is absent from the result."""
        self.alarms.append(message := say(code, **values))
        self.warnings.insert(0, message)

    def note(self, text: str, file: object = None) -> None:
        """Add a note on how something was read. A `file` is named without its folders."""
        text = text if file is None else sentences(f"{Path(str(file)).name}:", text)
        if text not in self.notes:
            self.notes.append(text)

    def skip(self, left_out: Sequence[Skipped]) -> None:
        """List these, and warn of the first few by name."""
        self.skipped += left_out
        for each in left_out[:_SKIPS_NAMED]:
            self.warn("Skipped {where}: {reason}", where=each.where, reason=each.reason)
        if rest := left_out[_SKIPS_NAMED:]:
            files = some_of(each.file for each in rest)
            self.warn(
                "Skipped {count} more in {files}.[[ {option.json} lists them all.]]", count=len(rest), files=files
            )

    def refuse_skipped(self, why: str = _BY_STRICT) -> None:
        if self.skipped:
            others = f"({len(self.skipped) - 1:,} more cannot be used.)" * (len(self.skipped) > 1)
            raise InputError(sentences(f"{self.skipped[0].where}:", self.skipped[0].reason, others, why))

    @property
    def synthetic(self) -> bool:
        return any(map(_is_synthetic, self.warnings))

    def __add__(self, other: "Notices") -> "Notices":
        return Notices.joined([self, other])

    @classmethod
    def joined(cls, parts: Sequence["Notices"]) -> "Notices":
        kinds = (each.name for each in fields(cls))
        whole = cls(*(list(dict.fromkeys(item for part in parts for item in getattr(part, kind))) for kind in kinds))
        if len(synthetic := list(filter(_is_synthetic, whole.warnings))) > 1:
            files = some_of(name for each in synthetic for name in each.values["file"].split(", "))
            whole.warnings = [say(SYNTHETIC, file=files), *filterfalse(_is_synthetic, whole.warnings)]
        whole.warnings.sort(key=lambda warning: warning not in whole.alarms)
        return whole


def _is_synthetic(warning: str) -> TypeGuard[Message]:
    return isinstance(warning, Message) and warning.code == SYNTHETIC
