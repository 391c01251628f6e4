"""How an option is declared: as a field of a dataclass, with its type, its default and an `Option`."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Annotated, Any, NamedTuple, get_args, get_origin


@dataclass(frozen=True)
class Option:
    """Declares an option.

    The field's name serves Python and scenario files, and makes the flag unless `flags` says otherwise.
    """

    help: str
    metavar: str | None = None
    panel: str | None = None  # of --help
    flags: tuple[str, ...] = ()
    from_text: Callable[[str], Any] | None = None  # for a value that the command line can only give as text
    per_file: bool = False  # it may be repeated as FILE:VALUE; see per_file.py
    is_positional: bool = False
    variable: str | None = None  # of the environment, that may give it


class Declared(NamedTuple):
    name: str
    type: Any
    default: Any
    option: Option

    @property
    def flag(self) -> str:
        return self.option.flags[-1] if self.option.flags else "--" + self.name.replace("_", "-")

    @property
    def key(self) -> str:
        """Return the name by which messages refer to the option. Unlike `name`, no other option has it."""
        return self.flag.removeprefix("--").replace("-", "_")


def declared(group: Any) -> list[Declared]:
    """Return the options of a group. Given an instance, its values stand as the defaults."""
    found = []
    for field in fields(group):
        if get_origin(field.type) is Annotated:
            kind, option = get_args(field.type)
            found.append(Declared(field.name, kind, getattr(group, field.name), option))
    return found


def picked(group: Any, values: dict[str, Any]) -> dict[str, Any]:
    """Pick those of the values that are options of this group."""
    return {each.name: values[each.name] for each in declared(group) if each.name in values}
