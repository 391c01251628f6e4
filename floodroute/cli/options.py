"""Commands, made from functions whose arguments are options, or groups of them."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Annotated, Any, get_args

import click

from floodroute.cli.console import Finished
from floodroute.cli.help_text import columns_of, example_of
from floodroute.cli.of_a_job import COMMANDS_WITH_A_JOB, JOB, arguments_of
from floodroute.cli.results import telling_of_old_files
from floodroute.disk.joined_files import each_file
from floodroute.options.columns import TABLE_OPTIONS, SharedByFiles, TableOptions
from floodroute.options.declare import Declared, Option, declared
from floodroute.options.kinds import Usual
from floodroute.options.per_file import check_choices, from_flags

_FILE = click.Path(readable=False, path_type=Path)
_TYPES: dict[Any, Any] = {int: int, float: float, Path: _FILE}  # the rest come as text


def output_option(metavar: str | None, text: str, *flags: str) -> Option:
    return Option(text, metavar, "Output", flags)


OutputFiles = Annotated[
    Sequence[Path],
    output_option("FILE", ".html, .png, .pdf, .geojson, .gpkg, .csv or .gpx. Repeatable.", "-o", "--output"),
]
WithBackups = Annotated[bool, output_option(None, "Put the backups in GIS and GPX files too.")]
AsJson = Annotated[bool, output_option(None, "Print one JSON object.", "--json")]
ShowSteps = Annotated[bool, output_option(None, "Print turn-by-turn directions.", "--steps")]
Verbose = Annotated[bool, output_option(None, "Print every row, and not only the main ones.", "-v", "--verbose")]
OnlyCheck = Annotated[bool, output_option(None, "Tell what the inputs mean and every problem, and plan nothing.")]
OpenMap = Annotated[bool, output_option(None, "Open the map in the browser.", "--open")]


class Command(click.Command):
    """Turns a function into a command.

    A group's default, if it has one, gives its flags theirs. A flag that several groups declare serves them all.
    """

    def __init__(self, function: Callable[..., None], name: str | None = None) -> None:
        self._function = function
        self._name = name or function.__name__
        self._arguments = {name: _declared(each) for name, each in inspect.signature(function).parameters.items()}
        self._options = {each.key: each for own in self._arguments.values() for each in _all_options(own)}
        if self._name in COMMANDS_WITH_A_JOB:
            self._options = {JOB.key: JOB} | self._options
        super().__init__(
            self._name,
            callback=self._run,
            params=list(map(_parameter, self._options.values())),
            help=function.__doc__,
        )

    def _run(self, **values: Any) -> None:
        with telling_of_old_files(self._name, values):
            try:
                self._call(values)
            except Finished as finished:
                finished.last_words()

    def _call(self, values: dict[str, Any]) -> None:
        of_the_job = (
            arguments_of(values["job"], self._name, set(filter(_is_given, values))) if values.get("job") else {}
        )
        if "column" in values:
            named = [each for value in values.values() for each in (value if isinstance(value, tuple) else [value])]
            named += [each for value in of_the_job.values() for each in _values_in(value)]
            files = [each for each in named if isinstance(each, Path)]
            check_choices(TableOptions(**{name: values[name] for name in TABLE_OPTIONS}), files)
            values |= {name: SharedByFiles(values[name]) for name in TABLE_OPTIONS}
        arguments = {name: _value(own, values) for name, own in self._arguments.items() if name not in of_the_job}
        for name in of_the_job.keys() & self._arguments.keys():
            arguments[name] = _over(of_the_job[name], self._arguments[name], values)
        self._function(**arguments)

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_help_text(ctx, formatter)
        with formatter.section("Example"):
            formatter.write(f"  {example_of(self._name)}\n")
        if columns := columns_of(self._name):
            with formatter.section("What its files need"):
                formatter.write_dl(columns)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        panels: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            panel = self._options[parameter.name].option.panel if parameter.name in self._options else None
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                panels.setdefault(panel or "Options", []).append(record)
        for panel, records in panels.items():
            with formatter.section(panel):
                formatter.write_dl(records)


def _declared(argument: inspect.Parameter) -> Any:
    """List the options that a parameter declares: one option, or a group of them at its defaults."""
    if is_dataclass(group := argument.annotation):
        return argument.annotation() if argument.default is argument.empty else argument.default
    kind, option = get_args(group)
    return Declared(argument.name, kind, argument.default, option)


def _parts(group: Any) -> dict[str, Any]:
    inner = {each.name: getattr(group, each.name) for each in fields(group) if each.init and is_dataclass(each.type)}
    return inner | {each.name: each for each in declared(group)}


def _all_options(own: Any) -> Iterator[Declared]:
    if isinstance(own, Declared):
        yield own
    else:
        yield from (each for part in _parts(own).values() for each in _all_options(part))


def _parameter(each: Declared) -> click.Parameter:
    option, is_required = each.option, each.default is inspect.Parameter.empty
    kind = str if option.per_file else _TYPES.get(next(iter(get_args(each.type)), each.type), str)
    if option.is_positional:
        return click.Argument([each.key], is_required, type=kind, metavar=option.metavar)
    names, about = [*(option.flags or [each.flag]), each.key], {"help": option.help, "envvar": option.variable}
    if each.type is bool:
        return click.Option(names, is_flag=True, **about)  # type: ignore[arg-type]
    is_repeated = option.per_file or each.type in (Sequence[Path], Sequence[str])
    default = {} if is_required or is_repeated or each.default is None else {"default": each.default}
    return click.Option(
        names,
        type=str if option.from_text else kind,
        metavar=option.metavar,
        required=is_required,
        multiple=is_repeated,
        show_default=each.default != "",
        show_envvar=True,
        **about | default,  # type: ignore[arg-type]
    )


def _value(own: Any, values: dict[str, Any]) -> Any:
    if not isinstance(own, Declared):
        return type(own)(**{name: _value(part, values) for name, part in _parts(own).items()})
    value = values[own.key]
    if own.type is bool:
        return value != own.default  # the flag of an option that is on by default turns it off
    if value is None or value == () or (not _is_given(own.key) and isinstance(own.default, Usual)):
        return own.default
    if own.option.per_file:
        return from_flags(own, list(value))
    return own.option.from_text(value) if own.option.from_text else value


def _is_given(key: str) -> bool:
    return click.get_current_context().get_parameter_source(key) is not click.core.ParameterSource.DEFAULT


def _over(of_the_job: Any, own: Any, values: dict[str, Any]) -> Any:
    """Lay the flags that were given over a job's options. Closures, and choices for single files, add to the job's."""
    if not isinstance(own, Declared):
        parts = _parts(own).items()
        return type(own)(**{name: _over(getattr(of_the_job, name), part, values) for name, part in parts})
    if not _is_given(own.key):
        return of_the_job
    value = _value(own, values)
    if own.name == "close":
        return [*of_the_job, *value]
    return SharedByFiles([*of_the_job, *value]) if isinstance(of_the_job, SharedByFiles) else value


def _values_in(value: Any) -> Iterator[Any]:
    if is_dataclass(value):
        value = [getattr(value, each.name) for each in fields(value)]
    if isinstance(value, Path):
        yield from each_file(value)
    elif isinstance(value, list | tuple):
        yield from (each for part in value for each in _values_in(part))
    else:
        yield value
