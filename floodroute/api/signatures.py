"""Gives the public functions their options as keyword arguments, and words their errors for Python."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar, cast

from floodroute.errors import FloodrouteError
from floodroute.options.columns import TABLE_OPTIONS
from floodroute.options.declare import Declared, declared
from floodroute.options.keywords import IN_PYTHON
from floodroute.options.kinds import File, Source, Table

Function = TypeVar("Function", bound=Callable[..., Any])
# Python takes more than the command line, which has only paths and texts.
_IN_PYTHON: dict[object, Any] = {Path | None: Source | None, Sequence[Path]: Table | Sequence[Table]}
_CHOICES = str | Sequence[str] | Mapping[File, object]


def worded_for_python(function: Function) -> Function:
    """Make a function's errors name keyword arguments, where they would name flags."""

    @functools.wraps(function)
    def worded(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except FloodrouteError as error:
            error.args = tuple(map(IN_PYTHON, error.args))
            raise

    return cast(Function, worded)


def with_options(*groups: Any, without: Sequence[str] = ()) -> Callable[[Function], Function]:
    """Make a function's `**options` those of the groups: in its signature, in its docstring, and when it is called."""
    options = {each.name: each for group in groups for each in declared(group) if each.name not in without}

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = {name: each for name, each in signature.parameters.items() if each.kind != each.VAR_KEYWORD}
        for name, each in options.items():
            keyword = inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=each.default, annotation=_type_of(each)
            )
            parameters.setdefault(name, keyword)

        @worded_for_python
        @functools.wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            if unknown := keywords.keys() - parameters.keys():
                raise TypeError(f"{function.__qualname__}() got an unexpected keyword argument {min(unknown)!r}")
            return function(*arguments, **keywords)

        vars(checked)["__signature__"] = signature.replace(parameters=list(parameters.values()))
        about, mark, example = (inspect.getdoc(function) or "").partition("\n\n>>> ")
        checked.__doc__ = (
            "\n".join([about, "", "Options, as on the command line:", *map(_line_on, options.values())])
            + mark
            + example
        )
        return cast(Function, checked)

    return decorate


def _line_on(each: Declared) -> str:
    """Describe an option. Its unit is added, which the command line shows in place of the value."""
    metavar = each.option.metavar or ""
    unit = f" In {metavar.lower()}." if metavar in ("METRES", "MINUTES", "TONNES") else ""
    return f"{each.name}{'=False' * (each.default is True)}: {each.option.help}{unit}"


def _type_of(option: Declared) -> object:
    if option.name in TABLE_OPTIONS:
        return _CHOICES
    own = _IN_PYTHON.get(option.type, option.type)
    return own | str | Sequence[str] | Mapping[File, own] if option.option.per_file else own  # type: ignore[valid-type]
