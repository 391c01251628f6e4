"""The options that say which column of a table holds what, and which of its rows to keep."""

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
_FORM = re.compile(rf"(?:({_FILE}):)?([^=]+?)\s*(!?)=(.*)", re.I | re.S)
_EXAMPLES = {"column": "sites.csv:amount=cantidad", "where": "roads.csv:status=closed,flooded"}


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    column: Annotated[
        Sequence[str], Option("Say which column holds what, such as the amount.", "FILE:ROLE=HEADER", _PANEL)
    ] = ()
    where: Annotated[Sequence[str], Option("Keep only the rows with these values.", "FILE:HEADER=A,B", _PANEL)] = ()


class SharedByFiles(tuple[str, ...]):
    """The values of a flag that serves every kind of file in a command, and has been checked against them all."""


class Choice(NamedTuple):
    """One value of either option. `scope` is its FILE part, or "" if it serves every table."""

    option: str
    scope: str
    key: str  # a role, or a header
    value: str  # a header, or the values to keep
    is_negated: bool


def choices_of(options: TableOptions) -> list[Choice]:
    """Read both options, which Python may also give as a text, or as a dict with or without a level of files."""
    choices = []
    for option, given in (("column", options.column), ("where", options.where)):
        for text in _as_texts(given):
            if not (found := _FORM.fullmatch(text)) or (found[3] and option == "column"):
                raise InputError(
                    phrase(
                        "{given} cannot be read. Write it like {example}.",
                        given=option_name(option, text),
                        example=option_name(option, _EXAMPLES[option]),
                    )
                )
            choices.append(Choice(option, found[1] or "", found[2].strip(), found[4].strip(), bool(found[3])))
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
