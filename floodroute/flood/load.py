"""Open flood files in any format, and arrange them in time."""

from collections.abc import Sequence
from pathlib import Path

from floodroute.errors import InputError
from floodroute.flood.depths import DepthOptions, parse_classes
from floodroute.flood.model import Flood, Layer, Series
from floodroute.flood.raster import DRIVERS, read_raster
from floodroute.flood.vector import read_vector
from floodroute.notices import Notices
from floodroute.options.inputs import FloodOptions
from floodroute.reading import limits
from floodroute.reading.positions import CrsOption
from floodroute.reading.times import Moment, check_comparable, format_moment, moment_in_name, parse_moment

Timed = list[tuple[Moment | None, Layer]]


def load_flood(asked: FloodOptions) -> Flood:
    """Read one or several depth rasters, polygon layers or tables of point reports."""
    paths, times, layer, encoding = list(asked.files), asked.times, asked.layer, asked.encoding
    if not paths:
        raise InputError("No flood file was named. Name at least one, or plan without a flood.")
    limits.check_count("The flood", len(paths), "files", limits.MAX_STEPS)
    options = DepthOptions(
        asked.depth_column, asked.depth_unit, parse_classes(asked.depth_classes), asked.depth, asked.radius
    )
    option, notices = CrsOption(asked.crs, "--flood-crs"), Notices()
    files: list[Timed] = []
    for file in paths:
        if file.suffix.lower() in DRIVERS:
            files.append([*read_raster(file, options, option, notices)])
        else:
            files.append([*read_vector(file, options, option, layer, encoding, notices)])
    constant, series = _as_told(files, times) if times else _as_named(paths, files, notices)
    for each in constant:
        if each.bounds is None:
            notices.warn("{file} holds no features, so it puts no water anywhere.", file=each.source)
    flood = Flood(constant, series, paths, notices)
    if len(flood.moments) > 1:
        first, last = format_moment(flood.moments[0]), format_moment(flood.moments[-1])
        notices.note(f"The flood is a series of {len(flood.moments)} steps, from {first} to {last}.")
    return flood


def _as_told(files: list[Timed], times: Sequence[str | Moment]) -> tuple[list[Layer], list[Series]]:
    layers = [layer for file in files for _, layer in file]
    if len(times) != len(layers):
        raise InputError(f"--flood-times gives {len(times)} times for {len(layers)} files or bands. Give one for each.")
    try:
        return [], [_series([(parse_moment(time), layer) for time, layer in zip(times, layers, strict=True)])]
    except ValueError as error:
        raise InputError(f"--flood-times: one of them {str(error).rstrip('.')}.") from None


def _as_named(paths: list[Path], files: list[Timed], notices: Notices) -> tuple[list[Layer], list[Series]]:
    constant: list[Layer] = []
    series: list[Series] = []
    single: Timed = []
    for path, file in zip(paths, files, strict=True):
        if len(file) == 1:
            moment, layer = file[0]
            single.append((moment_in_name(path.stem) if moment is None else moment, layer))
        elif all(moment is not None for moment, _ in file):
            series.append(_series(file))
        else:
            constant += [layer for _, layer in file]
            notices.warn(
                "{file} has {count} bands without times, so the deepest counts. --flood-times makes them a series.",
                file=path,
                count=len(file),
            )
    # Files make a series only if their names differ in nothing but digits: others are separate sources of water.
    families: dict[str, Timed] = {}
    for moment, layer in single:
        families.setdefault("".join(c for c in Path(layer.source).stem.lower() if not c.isdigit()), []).append(
            (moment, layer)
        )
    if len(families) > 1 and len({moment for moment, _ in single} - {None}) > 1:
        notices.warn(
            "Flood files make one series only if their names differ in nothing but digits; the others count at every "
            "time. --flood-times makes one series of them all."
        )
    for family in families.values():
        timed: Timed = [(moment, layer) for moment, layer in family if moment is not None]
        is_series = len({moment for moment, _ in timed}) > 1
        series += [_series(timed)] if is_series else []
        constant += [layer for moment, layer in family if moment is None or not is_series]
    return constant, series


def _series(steps: Timed) -> Series:
    check_comparable(steps[0][1].source, [moment for moment, _ in steps if moment is not None])
    series: Series = {}
    for moment, layer in steps:
        series.setdefault(moment, []).append(layer)
    return series
