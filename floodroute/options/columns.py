"""The options that say which sheet and column of a table hold what, which rows to keep, and where a row is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Annotated, Any, NamedTuple

from floodroute.errors import InputError
from floodroute.messages.message import option_name, phrase
from floodroute.options.declare import Option

_PANEL = "Tables. Repeatable"
# Data in memory is called by its type, or by its part in the call. A file has an ending, or is a pattern.
NAME_IN_MEMORY = (
    r"(?:(?:geo)?(?:dataframe|series)|dataarray|dataset)(?:-[a-z]+)?|supply|demand|people|facilities|origins|"
    r"destinations|shelters|exits|depots|fleet|nodes|ground|velocity"
)
_FILE = rf"[^=]*?(?:\.[a-z]\w{{1,9}}|\*)|{NAME_IN_MEMORY}"
_FORM = re.compile(
    rf"(?:(?P<file>{_FILE})(?:\[(?P<sheet>[^]]+)])?:)?(?P<key>[^=]+?)\s*(?P<negation>!?)=(?P<value>.*)", re.I | re.S
)
_EXAMPLES = {
    "column": "sites.csv:amount=cantidad",
    "where": "roads.csv:status=closed,flooded",
    "worksheet": "lists.xlsx:demand=Sheet2",
    "column_unit": "fleet.csv:payload=kg",
    "row_place": "sites.csv:School / Mill Lane=34.75,113.62",
}
TABLE_OPTIONS = tuple(_EXAMPLES)


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    column: Annotated[
        Sequence[str], Option("Say which column holds what, such as the amount.", "FILE:ROLE=HEADER", _PANEL)
    ] = ()
    where: Annotated[Sequence[str], Option("Keep only the rows with these values.", "FILE:HEADER=A,B", _PANEL)] = ()
    worksheet: Annotated[Sequence[str], Option("Say which sheet holds a list.", "FILE:LIST=SHEET", _PANEL)] = ()
    column_unit: Annotated[Sequence[str], Option("Say what a column is counted in.", "FILE:HEADER=UNIT", _PANEL)] = ()
    row_place: Annotated[Sequence[str], Option("Put a row on the map.", "FILE:NAME / PLACE=PLACE", _PANEL)] = ()


class SharedByFiles(tuple[str, ...]):
    """The values of a flag that serves every kind of file in a command, and has been checked against them all."""


class Choice(NamedTuple):
    """One value of any of those options. `scope` is its FILE part, or "" if it serves every table."""

    option: str
    scope: str
    key: str  # a role, a header, a kind of list or a row's label
    value: str  # a header, the values to keep, a sheet, a unit or a place
    is_negated: bool = False
    sheet: str = ""  # or "" if it serves all the sheets of a workbook

    def is_for(self, worksheet: str | None) -> bool:
        return not self.sheet or self.sheet.strip().casefold() == (worksheet or "").strip().casefold()

    @property
    def text(self) -> str:
        """Write it as its option takes it."""
        scope = self.scope + (f"[{self.sheet}]" if self.sheet else "")
        return f"{scope}{':' if scope else ''}{self.key}{'!' if self.is_negated else ''}={self.value}"


def choices_of(options: TableOptions) -> list[Choice]:
    """Read the options, which Python may also give as a text, or as a dict with or without a level of files."""
    choices = []
    for option in TABLE_OPTIONS:
        for text in _as_texts(getattr(options, option)):
            found = _FORM.fullmatch(text)
            if not found or (found["negation"] and option != "where"):
                raise InputError(
                    phrase(
                        "{given} cannot be read. Write it like {example}.",
                        given=option_name(option, text),
                        example=option_name(option, _EXAMPLES[option]),
                    )
                )
            choice = Choice(option, found["file"] or "", found["key"].strip(), found["value"].strip())
            choices.append(choice._replace(is_negated=bool(found["negation"]), sheet=found["sheet"] or ""))
    return choices


def _as_texts(given: Any) -> Iterator[str]:
    if not isinstance(given, Mapping):
        yield from [given] if isinstance(given, str) else map(str, given or ())
        return
    for key, value in given.items():
        if isinstance(value, Mapping) or isinstance(key, PathLike):
            yield from (f"{key}:{text}" for text in _as_texts(value))
        else:
            values = value if isinstance(value, list | tuple | set) else ["" if value is None else value]
            yield f"{key}={','.join(map(str, values))}"
