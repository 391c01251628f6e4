"""What floodroute tells its user beside the results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from itertools import filterfalse
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard

from floodroute.errors import InputError
from floodroute.messages.message import Message, joined, phrase, say, say_counted, sentences

SYNTHETIC = "This is synthetic data ({file}): it shows no real roads or water, and is for trying things out only."
_SKIPS_NAMED = 3
_BY_STRICT = phrase("{option.strict} lets nothing be skipped.")


def some_of(names: Iterable[object], most: int = 5) -> str:
    """Return the first few distinct names, for a message."""
    unique = list(dict.fromkeys(name if isinstance(name, str) else str(name) for name in names))
    shown = [*unique[:most], *["…"] * (len(unique) > most)]
    return joined(shown, ", ") if any(isinstance(name, Message) for name in shown) else ", ".join(shown)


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
    # These rank some of the warnings by their harm.
    alarms: list[str] = field(default_factory=list)  # every output must show them at once
    dangers: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def warn(self, code: str, many: str = "", /, **values: object) -> None:
        """Add a warning. With `many` it is counted: that is its plural, for a `count` other than 1.

        A `file` is named without its folders, since warnings travel with the maps that are passed on.
        """
        self._add([], code, many, values)

    def alarm(self, code: str, many: str = "", /, **values: object) -> None:
        """Add a warning that must not be missed, since water or a closure is absent from the result."""
        self._add(self.alarms, code, many, values)

    def danger(self, code: str, many: str = "", /, **values: object) -> None:
        """Add a warning of something that may trap a driver, or leave goods undelivered."""
        self._add(self.dangers, code, many, values)

    def remark(self, code: str, many: str = "", /, **values: object) -> None:
        """Add a warning that harms nobody if it is missed."""
        self._add(self.remarks, code, many, values)

    def _add(self, rank: list[str], code: str, many: str, values: dict[str, Any]) -> None:
        if "file" in values:
            values["file"] = Path(str(values["file"])).name
        message = say_counted(code, many, **values) if many else say(code, **values)
        if message not in self.warnings:
            rank.append(message)
            self.warnings.insert(len(self.alarms) - 1 if rank is self.alarms else len(self.warnings), message)

    @property
    def by_harm(self) -> list[str]:
        """Return the warnings as people are shown them, with the most harmful first."""
        return sorted(
            self.warnings, key=lambda each: (each not in self.alarms, each not in self.dangers, each in self.remarks)
        )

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

    def include(self, other: "Notices") -> None:
        """Add what another has, and this one lacks."""
        vars(self).update(vars(self + other))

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
