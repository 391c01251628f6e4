"""Open flood files in any format."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import NamedTuple

from floodroute.errors import InputError
from floodroute.flood.interpret.arrange import arrange
from floodroute.flood.interpret.bare_options import pointing_to_scopes, without_stray_classes
from floodroute.flood.interpret.content import Source
from floodroute.flood.interpret.decide import check_together, decide
from floodroute.flood.interpret.dropouts import bridge_dropouts
from floodroute.flood.interpret.evidence import Decision, Form, check_options
from floodroute.flood.interpret.from_raster import Rasters, WaterBand
from floodroute.flood.interpret.from_table import Sheet, account_for_columns
from floodroute.flood.interpret.from_terrain import bands_on_terrain, on_terrain
from floodroute.flood.interpret.opening import open_swmm, open_tables, without_idle_sheets
from floodroute.flood.interpret.stations import WaterTable, with_their_stations
from floodroute.flood.interpret.timing import family_of, steps_in_words
from floodroute.flood.model import Flood
from floodroute.flood.polygons import PolygonLayer
from floodroute.messages.message import Message, phrase, say
from floodroute.messages.notices import Notices
from floodroute.messages.problems import Problems
from floodroute.network.model import Network
from floodroute.options.columns import TABLE_OPTIONS
from floodroute.options.declare import declared
from floodroute.options.inputs import FloodOptions
from floodroute.options.per_file import check_scopes, for_file, refuse_choices, split_scope
from floodroute.reading import limits
from floodroute.reading.formats.swmm import inputs_of_reports
from floodroute.reading.gridded.bands import is_gridded
from floodroute.reading.gridded.sweep import sweeping
from floodroute.reading.tables.leftovers import naming_what_is_unread
from floodroute.reading.tables.table import Table, skip_rejected

_MOST_STEPS_LISTED = 5
_FOR_ANY_FILE = ("encoding", "strict", *TABLE_OPTIONS)


class Floods(NamedTuple):
    """The flood that is there, and those that may come."""

    present: Flood | None
    worse: list[Flood]


def flood_files(options: FloodOptions) -> list[Path]:
    """Return the files that are read: the layers, the terrain under them, and their current."""
    layers = [*options.files, *options.worse]
    own = [for_file(options, path).options for path in (*layers, Path("*"))]
    return list(dict.fromkeys([*layers, *(path for each in own for path in (each.ground, each.velocity) if path)]))


def load_flood(options: FloodOptions, network: Network | None = None) -> Flood:
    """Read one or several rasters, models' outputs, layers of features or tables of reports."""
    if not (options.files or options.spread) or (flood := load_floods(options, network).present) is None:
        raise InputError("No flood file was named. Name at least one, or plan without a flood.")
    return flood


@sweeping()
def load_floods(options: FloodOptions, network: Network | None) -> Floods:
    """Load the flood, and each flood that may come.

    The options serve them all, but for a list of times without a file name.
    """
    options.check_terrain_options()
    has_present = bool(options.files or options.spread or options.rise)  # reports may come later, with the closures
    if not has_present and not options.worse:
        if given := [each for each in declared(options) if each.default and each.name not in _FOR_ANY_FILE]:
            raise InputError(
                phrase(
                    "The flood's {value} is given, but no flood.[[ Name its file with {option.flood}.]]",
                    value=given[0].name.replace("_", " "),
                )
            )
        return Floods(None, [])
    limits.check_count("The flood", len(options.files) + len(options.worse), "files", limits.MAX_STEPS)
    check_scopes(options, flood_files(options), without="encoding")
    times = [each for each in options.times or () if split_scope(each)[0]] or None if options.worse else None
    groups = [replace(options, worse=())] * has_present
    groups += [replace(options, files=(path,), worse=(), times=times) for path in dict.fromkeys(options.worse)]
    readers = [Rasters(each, Notices()) for each in groups]
    sources = [_read(each, network, several=len(options.files) + len(options.worse) > 1) for each in readers]
    layers = [source.evidence for own in sources for source in own]
    if options.ground and not options.has_terrain and not any(layer.form is Form.RASTER for layer in layers):
        raise InputError(
            phrase(
                "{option.ground} is for a raster of water levels, and the flood has no raster. Add "
                "{option.spread} to estimate the water from it, or leave it out."
            )
        )
    if options.worse:
        check_together(layers)
    floods = [_interpret(rasters, own, network) for rasters, own in zip(readers, sources, strict=True)]
    for flood, own, group in zip(floods, sources, groups, strict=True):
        if network is None and any(isinstance(source, Sheet) and source.namings for source in own):
            flood.placed_on = partial(load_flood, group)
    return Floods(floods[0], floods[1:]) if has_present else Floods(None, floods)


def _interpret(rasters: Rasters, sources: list[Source], network: Network | None) -> Flood:
    options, notices = rasters.options, rasters.notices
    problems = Problems()
    with problems.noted():
        _skip_rejected(sources, notices)
        if options.strict:
            notices.refuse_skipped()
        decisions = decide([source.evidence for source in sources], notices)
    _check_radii(sources, problems)
    problems.refuse()
    contents = [source.content(decision, notices) for source, decision in zip(sources, decisions, strict=True)]
    for source, content in zip(sources, contents, strict=True):
        if isinstance(source, Sheet):
            content.speeds = rasters.speeds_for(source.evidence)
    account_for_columns([source for source in sources if isinstance(source, Sheet)], notices)
    series = arrange([(content, each.timing) for content, each in zip(contents, decisions, strict=True)], notices)
    for timed in (timed for each in series if not each.moments for timed in each.timed_layers):
        if isinstance(timed.layer, PolygonLayer) and timed.layer.bounds is None:
            notices.warn("{file} holds no features, so it puts no water anywhere.", file=timed.layer.source)
    notices.layers = _lines([each for each in decisions if not each.timing.is_peak]) + rasters.lines
    dates = [date for each in decisions for date in each.timing.dates if isinstance(date, datetime)]
    starts = [source.evidence.start for source in sources if source.evidence.start is not None]
    layers = (source.evidence for source in sources)
    unfinished = [layer.path for layer in layers if layer.has_unwritten_blocks and layer.options.nodata is None]
    flood = Flood(series, flood_files(options), notices, dates, starts, strict=options.strict, unfinished=unfinished)
    read = list(zip((source.evidence for source in sources), decisions, contents, strict=True))
    return on_terrain(flood, read, rasters, network)


def _read(rasters: Rasters, network: Network | None, *, several: bool) -> list[Source]:
    options, notices = rasters.options, rasters.notices
    swmm_inputs = inputs_of_reports(options.files)
    opened: list[WaterBand | WaterTable] = []
    problems = Problems()
    for path in (path for path in options.files if path not in swmm_inputs.values()):
        asked = without_stray_classes(for_file(options, path))
        check_options(asked.options)
        with problems.noted(), pointing_to_scopes(asked, several=several):
            if path in swmm_inputs:
                opened.append(open_swmm(path, swmm_inputs[path], options, notices))
            elif is_gridded(path, asked.options.layer):
                refuse_choices(options, path)
                is_open = asked.options.has_terrain and asked.is_bare("ground")
                opened += bands_on_terrain(rasters, path, asked) if is_open else rasters.bands(path, asked)
            else:
                opened += open_tables(path, asked, notices)
    tables = [each for each in opened if isinstance(each, WaterTable)]
    with_stations = problems.attempt(with_their_stations, tables, notices) or [None] * len(tables)
    joined = iter(without_idle_sheets(with_stations, notices))
    sources: list[Source] = []
    for each in opened:
        if not isinstance(each, WaterTable):
            sources.append(each)
        elif water := next(joined):
            with problems.noted(), pointing_to_scopes(water.asked, several=several):
                sources.append(Sheet(water, network, notices))
    if problems:
        _check_radii(sources, problems)
        problems.refuse()
    bridge_dropouts([log for each in sources if isinstance(each, Sheet) and (log := each.log)], notices)
    return sources


def _check_radii(sources: Sequence[Source], problems: Problems) -> None:
    for source in sources:
        if isinstance(source, Sheet):
            problems.attempt(source.check_radius)


def _skip_rejected(sources: Sequence[Source], notices: Notices) -> None:
    """Skip the bad rows, judging the sheets of a workbook together, and likewise the files of a log."""
    groups: dict[object, list[Table]] = {}
    for sheet in (source for source in sources if isinstance(source, Sheet)):
        layer = sheet.evidence
        together = family_of(replace(layer, sheet=None)) if layer.form is Form.REPORTS else layer.path
        groups.setdefault(together, []).append(sheet.whole)
    for tables in groups.values():
        with naming_what_is_unread(tables):
            skip_rejected(tables, notices)


def _lines(decisions: Sequence[Decision]) -> list[str]:
    """Describe how each layer was read, in one line each, or in one line for all the steps of a long series."""
    alike: dict[object, list[Decision]] = {}
    for each in decisions:
        assert isinstance(each.line, Message)
        facts = tuple(value for name, value in each.line.values.items() if name not in ("file", "times"))
        alike.setdefault((each.timing.series or each.line, facts), []).append(each)
    lines: list[str] = []
    for group in alike.values():
        own = list(dict.fromkeys(each.line for each in group))
        lines += own if len(own) <= _MOST_STEPS_LISTED else [_one_line(group)]
    return list(dict.fromkeys(lines))


def _one_line(group: list[Decision]) -> str:
    first, last = group[0].line, group[-1].line
    assert isinstance(first, Message) and isinstance(last, Message)
    moments = sorted({moment for each in group for moment in each.timing.steps.values()})
    names = " … ".join(dict.fromkeys(line.values["file"] for line in (first, last)))
    return say(first.code, **first.values | {"file": names, "times": steps_in_words(moments)})
