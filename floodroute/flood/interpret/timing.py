"""Which layers are steps of one series. Water lapses only when the same source looks at the same ground again."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from floodroute.errors import InputError
from floodroute.flood.interpret.evidence import Evidence, Form, Timing
from floodroute.messages.message import option_name, phrase, say, say_counted
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.values.times import Moment, check_comparable, format_moment, kind_of, parse_moment, split_name


def family_of(layer: Evidence) -> tuple[str, ...]:
    """Return a key that is the same for files whose names and folders are equal once the time is taken out."""
    names = (*layer.path.absolute().parent.parts, layer.path.stem)
    return (*(split_name(name)[1] for name in names), layer.sheet or "", layer.path.suffix.lower())


def decide_times(layers: Sequence[Evidence], notices: Notices) -> dict[Evidence, Timing]:
    told: dict[str, list[Evidence]] = {}
    files: dict[object, list[Evidence]] = {}
    for layer in (layer for layer in layers if not layer.is_peak):
        if layer.options.times:
            told.setdefault(layer.asked.scopes.get("times", ""), []).append(layer)
        else:
            files.setdefault((layer.path, layer.sheet), []).append(layer)
    offered = {layer: timing for bands in files.values() for layer, timing in _as_written(bands, notices).items()}
    steps: dict[object, set[Moment]] = {}
    for timing in offered.values():
        steps.setdefault(timing.series, set()).update(timing.steps.values())
    lone = {layer: timing for layer, timing in offered.items() if timing.steps and len(steps[timing.series]) == 1}
    if lone and len({moment for moments in steps.values() for moment in moments}) > 1:
        notices.warn(
            "These count at every time, since files are steps of one series only if their names are equal but for "
            "the time: {files}.[[ {option.flood_times} makes a series of any files.]]",
            files=some_of(layer.short_name for layer in lone),
        )
    for layer, timing in lone.items():
        why = say("counts at every time (dated {time})", time=format_moment(timing.dates[0]))
        offered[layer] = Timing(None, {}, why, timing.dates)
    for scope, group in told.items():
        offered |= _as_told(scope, group)
    of_file = {layer.path: timing for layer, timing in offered.items()}
    for peak in (layer for layer in layers if layer.is_peak):
        offered[peak] = Timing(of_file[peak.path].series, {}, say("counts at every time"), [], is_peak=True)
    return offered


def _as_told(scope: str, layers: list[Evidence]) -> dict[Evidence, Timing]:
    times: Sequence[Any] = layers[0].options.times or ()
    slots: list[list[Any]] = [layer.moments or [None] for layer in layers]
    if len(times) != (count := sum(map(len, slots))):
        raise InputError(
            phrase(
                "{option.flood_times} gives {count} times for {slots} files or bands. Give one for each.",
                count=len(times),
                slots=count,
            )
        )
    try:
        moments = iter(check_comparable(option_name("flood_times"), [parse_moment(time) for time in times]))
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            phrase("{option.flood_times}: one of them {problem}.", problem=str(error).rstrip("."))
        ) from None
    timings = {}
    for layer, own in zip(layers, slots, strict=True):
        steps = {slot: next(moments) for slot in own}
        given = sorted(steps.values())
        timings[layer] = Timing(
            ("told", scope),
            steps,
            say("{steps}, as told[[ ({option.flood_times})]]", steps=steps_in_words(given)),
            given,
        )
    return timings


def _as_written(bands: list[Evidence], notices: Notices) -> dict[Evidence, Timing]:
    """Return the steps that one table, or the bands of one raster, would make."""
    first, always = bands[0], Timing(None, {}, say("counts at every time"), [])
    own = sorted(set(check_comparable(str(first.path), [moment for band in bands for moment in band.moments])))
    named = split_name(first.path.stem)[0]
    if len(bands) > 1 and not all(band.moments for band in bands):
        notices.warn(
            "{file} has {count} bands without times, so the deepest counts.[[ {option.flood_times} makes them a "
            "series.]]",
            file=first.path,
            count=len(bands),
        )
        return dict.fromkeys(bands, always)
    if not own:
        if named is None or first.has_unclear_times:
            return {first: always}
        why = say("{steps}, by its name", steps=steps_in_words([named]))
        return {first: Timing((family_of(first), kind_of(named)), {None: named}, why, [named])}
    # Two runs of a forecast are two sources, and so are two days' logs that give only the time of day.
    is_dated_log = first.form is Form.REPORTS and isinstance(own[0], datetime)
    is_a_step = len(own) == 1 and not (isinstance(own[0], timedelta) and isinstance(named, datetime))
    series = (family_of(first), kind_of(own[0])) if is_dated_log or is_a_step else first
    why = say("{steps}, by its own times", steps=steps_in_words(own))
    dates = own if named is None or isinstance(own[0], datetime) else [*own, named]
    return {band: Timing(series, {moment: moment for moment in band.moments}, why, dates) for band in bands}


def steps_in_words(moments: Sequence[Moment]) -> str:
    first, last = format_moment(moments[0]), format_moment(moments[-1])
    if len(moments) == 1:
        return say("the step at {time}", time=first)
    return say_counted(
        "{count} step from {first} to {last}",
        "{count} steps from {first} to {last}",
        count=len(moments),
        first=first,
        last=last,
    )
