"""Flags, made from the groups of options that a command takes."""

import functools
import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Annotated, Any, cast

import typer

from floodroute.options.declare import Declared, declared
from floodroute.options.per_file import from_flags

_TAKEN_AS_THEY_ARE = (bool, int, float, int | None, float | None, Path | None)


def output_option(metavar: str | None, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel="Output")


Outputs = Annotated[
    list[Path] | None, output_option("FILE", ".html, .geojson, .gpkg, .csv or .gpx. Repeatable.", "-o", "--output")
]
AsJson = Annotated[bool, output_option(None, "Print one JSON object.", "--json")]
ShowSteps = Annotated[bool, output_option(None, "Print turn-by-turn directions.", "--steps")]
OpenMap = Annotated[bool, output_option(None, "Open the map in the browser.", "--open")]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a group of options as one argument, and show Typer its flags instead.

    An argument's default, if it has one, gives the flags theirs. A flag that several groups declare serves them all.
    """
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: cast(Any, each.annotation)() if each.default is each.empty else each.default
        for name, each in own.items()
        if is_dataclass(each.annotation)
    }
    flat: dict[str, inspect.Parameter] = {}
    for name, parameter in own.items():
        for each in map(_parameter, _all_options(groups[name])) if name in groups else [parameter]:
            flat.setdefault(each.name, each.replace(kind=each.KEYWORD_ONLY))

    @functools.wraps(command)
    def run(**values: Any) -> None:
        command(**{name: _filled(groups[name], values) if name in groups else values[name] for name in own})

    vars(run)["__signature__"] = inspect.Signature(list(flat.values()))
    run.__annotations__ = {name: each.annotation for name, each in flat.items()}
    return run


def _inner_groups(group: Any) -> dict[str, Any]:
    return {each.name: getattr(group, each.name) for each in fields(group) if each.init and is_dataclass(each.type)}


def _all_options(group: Any) -> Iterator[Declared]:
    for inner in _inner_groups(group).values():
        yield from _all_options(inner)
    yield from declared(group)


def _name(each: Declared) -> str:
    return each.flag.removeprefix("--").replace("-", "_")


def _parameter(each: Declared) -> inspect.Parameter:
    option, default = each.option, each.default
    kind: Any = each.type if each.type in _TAKEN_AS_THEY_ARE else str | None
    if each.type is bool:
        default = False  # the flag of an option that is on by default turns it off
    elif option.per_file:
        kind = list[str] | None
    elif each.type == Sequence[Path]:
        kind, default = list[Path] | None, None
    flags = option.flags or [each.flag]
    shown = typer.Option(*flags, metavar=option.metavar, help=option.help, rich_help_panel=option.panel)
    return inspect.Parameter(
        _name(each), inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, shown]
    )


def _filled(group: Any, values: dict[str, Any]) -> Any:
    given = {name: _filled(inner, values) for name, inner in _inner_groups(group).items()}
    for each in declared(group):
        value = values[_name(each)]
        if each.type is bool:
            given[each.name] = value != each.default
        elif value is not None and each.option.per_file:
            given[each.name] = from_flags(each, value)
        elif value is not None:
            given[each.name] = each.option.from_text(value) if each.option.from_text else value
    return type(group)(**given)
