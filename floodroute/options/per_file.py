"""Options for one file among several: `--depth-unit reports.csv:cm`.

Such an option holds what the user gave: a value, a text FILE:VALUE, a list of either, or a mapping of file to value.
`for_file` picks the value that serves one file.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from os import PathLike
from pathlib import Path
from typing import Any, Generic, TypeVar

from floodroute.errors import InputError
from floodroute.messages.message import option_name, phrase
from floodroute.messages.notices import some_of
from floodroute.options.columns import NAME_IN_MEMORY, Choice, SharedByFiles, TableOptions, choices_of
from floodroute.options.declare import Declared, declared

Group = TypeVar("Group")
_NAMES_A_FILE = re.compile(rf'((?:[a-z]:)?[^:"]*?(?:\.[a-z]\w{{1,9}}|\*)|{NAME_IN_MEMORY}):(.*)', re.I | re.S)


@dataclass(frozen=True)
class Asked(Generic[Group]):
    """Holds the options that serve one file.

    `scopes` has the FILE part of those that named it, and the others serve all files.
    """

    options: Group
    scopes: dict[str, str]

    def is_bare(self, name: str) -> bool:
        return getattr(self.options, name) is not None and name not in self.scopes


def for_file(options: Group, path: Path) -> Asked[Group]:
    """Return the value for a file.

    Its own name outranks a pattern, and that a value for all files. Of equals the last counts.
    """
    values = {}
    scopes: dict[str, str] = {}
    for each in declared(options):
        if each.option.per_file:
            fitting = [(scope, value) for scope, value in _entries(each) if not scope or _matches(scope, path)]
            fitting.sort(key=lambda entry: (bool(entry[0]), not re.search(r"[*?]", entry[0])))
            scope, value = fitting[-1] if fitting else ("", None)
            values[each.name] = _converted(each, value)
            scopes |= {each.name: scope} if scope else {}
    return Asked(replace(options, **values), scopes)  # type: ignore[type-var]


def encoding_for(options: Any, path: Path) -> str | None:
    encoding: str | None = for_file(options, path).options.encoding
    return encoding


def from_flags(each: Declared, texts: list[str]) -> list[Any]:
    """Collect what a repeated flag gave. Of several values or lists without a file name, the last counts."""
    if each.option.from_text is None:
        return texts
    bare = [text for text in texts if not split_scope(text)[0]]
    return [*(each.option.from_text(bare[-1]) if bare else []), *(text for text in texts if text not in bare)]


def check_scopes(options: Any, files: Sequence[Path], *, only: str | None = None, without: str | None = None) -> None:
    """Refuse an option for a file that is not there: the file that was meant would be read without it."""
    for each in declared(options):
        is_checked = isinstance(each.default, SharedByFiles)
        if each.option.per_file and each.name != without and only in (None, each.name) and not is_checked:
            for scope, _ in _entries(each):
                if scope and not any(_matches(scope, path) for path in files):
                    raise _not_among(each.key, scope, files)
    if isinstance(options, TableOptions) and only is None:
        check_choices(options, files)


def check_choices(options: TableOptions, files: Sequence[Path]) -> None:
    """Refuse a choice of columns or rows for a file that is not there."""
    for each in choices_of(options):
        is_checked = isinstance(getattr(options, each.option), SharedByFiles)
        if each.scope and not is_checked and not any(_matches(each.scope, path) for path in files):
            raise _not_among(each.option, each.scope, files)


def choices_for(options: TableOptions, path: Path) -> list[Choice]:
    """Return the choices of columns and rows that serve a file. Those that name it come last, and so count."""
    fitting = (each for each in choices_of(options) if not each.scope or _matches(each.scope, path))
    return sorted(fitting, key=lambda each: bool(each.scope))


def refuse_choices(options: TableOptions, path: Path) -> None:
    """Refuse a choice of columns or rows that names a file which has neither."""
    for each in choices_for(options, path):
        if each.scope and "*" not in each.scope:
            raise InputError(
                phrase(
                    "{path} is no table, so {name} cannot serve it. Leave that out.",
                    path=path,
                    name=option_name(each.option),
                )
            )


def _not_among(key: str, scope: str, files: Sequence[Path]) -> InputError:
    return InputError(
        phrase(
            "{name} is given for {scope}, which is not among its files ({files}). Correct the name before the colon.",
            name=option_name(key),
            scope=repr(scope),
            files=some_of(path.name for path in files) or "none",
        )
    )


def _entries(each: Declared) -> list[tuple[str, Any]]:
    """Yield each value that was given, after its FILE part or ""."""
    given = each.default
    if isinstance(given, Mapping) and given and all(_is_file(key) for key in given):
        return [(str(scope), value) for scope, value in given.items()]
    if not isinstance(given, list | tuple):
        return [] if given is None else [split_scope(given)]
    entries = list(map(split_scope, given))
    if each.option.from_text is None:
        return entries
    # The option's value is a list itself, and the bare items are that list.
    items = [value for scope, value in entries if not scope]
    return [("", items)] * bool(items) + [entry for entry in entries if entry[0]]


def _is_file(key: object) -> bool:
    return isinstance(key, PathLike) or _NAMES_A_FILE.fullmatch(f"{key}:") is not None


def split_scope(value: Any) -> tuple[str, Any]:
    found = _NAMES_A_FILE.fullmatch(value) if isinstance(value, str) else None
    return (found[1], found[2]) if found else ("", value)


def _matches(scope: str, path: Path) -> bool:
    """Tell whether the scope is the path, or a pattern for the end of it."""
    wanted = _tidy(scope)
    if "/" not in wanted:
        return wanted == path.name.lower() or fnmatchcase(path.name.lower(), wanted)
    return Path(scope).resolve() == path.resolve() or fnmatchcase(f"/{_tidy(str(path.absolute()))}", f"*/{wanted}")


def _tidy(path: str) -> str:
    return path.lower().replace("\\", "/").removeprefix("./")


def _converted(each: Declared, value: Any) -> Any:
    if isinstance(value, str) and each.type == float | None:
        try:
            return float(value)
        except ValueError:
            raise InputError(
                phrase(
                    "{name} must be a number, or FILE:NUMBER, not {value}.",
                    name=option_name(each.key),
                    value=repr(value),
                )
            ) from None
    if value is not None and each.type == Path | None:
        return Path(value) if isinstance(value, str) else value
    if isinstance(value, str) and each.option.from_text:
        return each.option.from_text(value)
    return value
