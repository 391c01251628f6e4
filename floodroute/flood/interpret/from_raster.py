"""The bands of a raster, and the steps of a model, as flood layers."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import pyproj

from floodroute.errors import InputError
from floodroute.flood import depths
from floodroute.flood.interpret.census import Census
from floodroute.flood.interpret.content import Content
from floodroute.flood.interpret.currents import Current
from floodroute.flood.interpret.evidence import Decision, Evidence, Form, Location, Quantity, check_options
from floodroute.flood.interpret.quantity import DEPTH, LEVEL, SPEED, check_is_speed, claim_of, unknown_unit
from floodroute.flood.layer import Provenance
from floodroute.flood.raster import ESTIMATE_TAG, RasterLayer
from floodroute.flood.terrain.doubts import warn_of_fills
from floodroute.flood.terrain.fills import without_values
from floodroute.flood.terrain.ground import Terrain
from floodroute.messages.message import option_name, phrase, say
from floodroute.messages.notices import SYNTHETIC, Notices, some_of
from floodroute.options.inputs import FloodOptions
from floodroute.options.per_file import Asked, for_file
from floodroute.reading.coordinates.crs import Bounds, bounds_meet
from floodroute.reading.formats.catalogue import format_of
from floodroute.reading.formats.in_memory import data_of
from floodroute.reading.gridded import wet
from floodroute.reading.gridded.bands import read_bands
from floodroute.reading.gridded.cells import Lattice
from floodroute.reading.gridded.grid import Band, Combined, Grid, Held, Wanted, packed
from floodroute.reading.tables.positions import CrsOption
from floodroute.reading.values.cells import folded
from floodroute.reading.values.times import Moment, moment_in_name, parse_moment
from floodroute.reading.values.units import METRES_IN, height_unit

MOST_CELLS_COUNTED = 1 << 25  # of a variable that says what it is. Past this, only what lies over the roads is read.
_LABEL_TAGS = (
    "quantity", "standard_name", "long_name", "netcdf_varname", "variable", "parameter", "name", "type", "layer",
    "description", "title", "tifftag_imagedescription", "tifftag_documentname",
)  # fmt: skip
_UNIT_TAGS = (
    "units", "unit", "depth_unit", "depth_units", "unittype", "z_unit", "z_units", "zunits", "vertical_unit",
    "vertical_units", "elevation_unit", "elevation_units", "height_unit", "height_units",
)  # fmt: skip
_MOST_CELLS_UNPACKED = 1 << 24  # over all the files of a series


class Ground(NamedTuple):
    """Holds a terrain's band, and the unit that the user or else the file gives it."""

    band: Band
    unit: str | None


class WaterBand:
    """One band of water, with its terrain and its current if it has them."""

    def __init__(
        self, band: Band, evidence: Evidence, ground: Ground | None, current: Current, rasters: "Rasters"
    ) -> None:
        self.band = band
        self.evidence = evidence
        self.ground = ground
        self.current = current
        self._rasters = rasters

    def content(self, decision: Decision, notices: Notices) -> Content:
        ground: tuple[Grid, ...] = ()
        if self.ground and decision.quantity is Quantity.LEVEL:
            self._check_ground(*self.ground)
            bounds = self.band.grids[0].cells.bounds if len(self.band.grids) == 1 else None
            ground = self._rasters.without_fills(self.ground.band, self.evidence.unit, bounds)
        own = self.evidence.moments[0] if self.evidence.moments else None
        speeds, grids = (
            self.current.at(decision.timing.steps.get(None) if own is None else own, is_peak=self.band.is_peak),
            self.band.grids,
        )
        if self.band.tags.get("synthetic"):
            notices.warn(SYNTHETIC, file=self.band.source)
        if self.band.tags.get(ESTIMATE_TAG):
            notices.warn(
                "The water in {file} is in part an estimate, and all of it is shown as one.", file=self.band.source
            )
        is_fixed, census = self.band.empty_means is not None, self.evidence.census
        layers = [
            RasterLayer(
                self.band.source,
                grid,
                decision.legend,
                ground,
                tuple(each for each in speeds if each.cells is grid.cells),
                is_fixed,
                Provenance.ESTIMATED if self.band.tags.get(ESTIMATE_TAG) else Provenance.MAPPED,
                census.gaps if census and decision.legend.is_plain and not self.band.has_unwritten_blocks else None,
            )
            for grid in grids
        ]
        elsewhere = tuple(each for each in speeds if all(each.cells is not grid.cells for grid in grids))
        return Content({own: list(layers)}, speeds=lambda _: elsewhere)

    def _check_ground(self, ground: Band, unit: str | None) -> None:
        layer = self.evidence
        if unit not in (None, layer.unit):
            raise InputError(
                phrase(
                    "{source} is in {unit}, and the levels of {path} are read in {own_unit}.[[ Convert one of them, "
                    "or name the unit of both with {option.depth_unit}.]]",
                    source=ground.source,
                    unit=unit,
                    path=layer.path,
                    own_unit=layer.unit,
                )
            )
        if not any(
            bounds_meet(one.cells.bounds, other.cells.bounds) for one in ground.grids for other in self.band.grids
        ):
            raise InputError(
                phrase(
                    "{source} does not lie under {path}.[[ Check {option.ground}, and the CRS of both.]]",
                    source=ground.source,
                    path=layer.path,
                )
            )


class Rasters:
    """Reads the rasters of one flood. Steps that share a terrain or a current read it once."""

    def __init__(self, options: FloodOptions, notices: Notices) -> None:
        self.options = options
        self.notices = notices
        self._cells_read = 0
        self.lines: list[str] = []  # on the maxima and the currents
        self.ground = lru_cache(4)(self._read_ground)
        self.without_fills = lru_cache(4)(self._without_fills)
        self._current = lru_cache(4)(self._read_current)

    def bands(self, path: Path, asked: Asked[FloodOptions]) -> list[WaterBand]:
        """Pick the bands that are wanted from a stack of several quantities."""
        options = asked.options
        ground = self.ground(options.ground) if options.ground else None
        wanted = Wanted.LEVEL if ground else Wanted.DEPTH
        bands = read_bands(
            path, wanted, self._layer_for(path, asked), CrsOption(options.crs, option_name("flood_crs")), self.notices
        )
        water, moving = self._sorted(path, [(band, evidence_of(path, band, asked)) for band in bands], wanted)
        current = Current(moving, self.notices)
        if moving:
            self._say(current, path)
        if options.velocity and (not moving or "velocity" in asked.scopes):
            current += self._current(options.velocity)
        if peaks := [band.description for band, _ in water if band.is_peak]:
            self.lines.append(
                say(
                    "{file}: its maxima ({names}) count too, unless a time is given.",
                    file=path.name,
                    names=some_of(peaks),
                )
            )
        is_large = sum(band.size for band, _ in water) > MOST_CELLS_COUNTED
        for band, evidence in water:
            is_coded = options.depth_classes is not None or options.depth is not None or bool(band.flags)
            is_plain = not is_coded and band.tags.get("quantity") == wanted.value
            if not is_plain or not (is_large or (band.is_modelled and band.empty_means)):
                evidence.census = _census(path, band)
        self._cells_read += sum(band.size for band, _ in water)
        is_long = self._cells_read > _MOST_CELLS_UNPACKED
        return [WaterBand(packed(band) if is_long else band, layer, ground, current, self) for band, layer in water]

    def speeds_for(self, layer: Evidence) -> Callable[[Any], tuple[Grid, ...]]:
        """Return the speeds for a layer of features, at that layer's own times."""
        velocity = layer.options.velocity
        return (self._current(velocity) if velocity else Current([], self.notices)).at

    def _layer_for(self, path: Path, asked: Asked[FloodOptions]) -> str | None:
        """Choose a raster's band.

        Beside a file of another kind, a layer's name without a file is meant for that one.
        """
        is_plain = data_of(path) is None and format_of(path, asked.options.layer).driver not in ("", "GPKG")
        has_others = len({each.suffix.lower() for each in self.options.files}) > 1
        return None if asked.is_bare("layer") and is_plain and has_others else asked.options.layer

    def _sorted(
        self, path: Path, bands: list[tuple[Band, Evidence]], wanted: Wanted
    ) -> tuple[list[tuple[Band, Evidence]], list[tuple[Band, Evidence]]]:
        """Sort the bands into those of the water and those of the current."""
        claims = [claim_of(evidence) for _, evidence in bands]
        said = [claim.quantity if claim and not claim.by_name_alone else None for claim in claims]
        if any(claim and claim.quantity == wanted.value for claim in claims):
            kept = [each in (None, wanted.value) for each in said]
        else:  # what is left is judged, and may be refused
            kept = [each != SPEED or set(said) == {SPEED} for each in said]
        left = [(pair, each) for pair, each, keep in zip(bands, said, kept, strict=True) if not keep]
        if unused := [band.description or each for (band, _), each in left if each != SPEED]:
            self.notices.note(f"bands that are not {wanted.value} were not used: {some_of(unused)}.", path)
        return list(compress(bands, kept)), [pair for pair, each in left if each == SPEED]

    def _beside(self, path: Path, wanted: Wanted) -> list[tuple[Band, Evidence]]:
        asked = for_file(self.options, path)
        layer = asked.options.layer if "layer" in asked.scopes and path not in self.options.files else None
        bands = read_bands(path, wanted, layer, CrsOption(asked.options.crs, option_name("flood_crs")), self.notices)
        return [(band, evidence_of(path, band, asked)) for band in bands]

    def _read_ground(self, path: Path) -> Ground:
        band, layer = self._beside(path, Wanted.GROUND)[0]
        if "depth_unit" in layer.asked.scopes:
            check_options(layer.options)
            return Ground(band, layer.options.depth_unit)
        if layer.other_unit and not height_unit(layer.other_unit):
            raise unknown_unit(path, _unit_text(band))
        return Ground(band, layer.stated_unit or _vertical_unit(band))

    def _without_fills(self, ground: Band, unit: str, needed: Bounds | None) -> tuple[Grid, ...]:
        """Return the terrain under some levels, with no data in place of its fills."""
        if not all(isinstance(grid.cells, Lattice) for grid in ground.grids):
            return ground.grids
        terrain = Terrain.of(ground, METRES_IN[unit], needed)
        if not terrain.fills:
            return ground.grids
        warn_of_fills(terrain, self.notices)
        if terrain.thinned_by == 1:
            return (Grid(terrain.cells, Held(terrain.heights / METRES_IN[unit])),)
        # It is too large to hold, so every cell with such a value counts as a fill.
        cleared = partial(without_values, tuple(terrain.fills))
        return tuple(Grid(grid.cells, Combined(cleared, (grid.store,))) for grid in ground.grids)

    def _read_current(self, path: Path) -> Current:
        bands = self._beside(path, Wanted.SPEED)
        moving = [(band, layer) for band, layer in bands if (claim := claim_of(layer)) and claim.quantity == SPEED]
        for _, layer in moving or bands:
            check_is_speed(layer)
        current = Current(moving or bands, self.notices)
        self._say(current, path)
        return current

    def _say(self, current: Current, path: Path) -> None:
        self.lines.append(say("{file}: the current is read, in {unit}.", file=path.name, unit=current.unit))


def evidence_of(path: Path, band: Band, asked: Asked[FloodOptions]) -> Evidence:
    unit, cells = folded(_unit_text(band)), band.tiles[0].cells
    height = height_unit(unit)
    is_named = band.tags.keys() == {"quantity"} and band.tags["quantity"] in (DEPTH, LEVEL, SPEED)
    labels = [band.tags["quantity"]] if is_named else [band.description, *map(band.tags.get, _LABEL_TAGS)]
    return Evidence(
        path,
        asked,
        Form.RASTER,
        location=Location(cells.crs, band.declared_crs, cells.outline[:1]),
        stated_unit=height.unit if height else depths.unit_in_header(band.description),
        moments=[band.moment] if band.moment is not None else [] if band.is_peak else _own_time(band),
        labels=list(filter(None, labels)),
        other_unit="" if height and not height.has_datum else unit,
        has_palette=band.has_palette,
        declared_nodata=band.nodata,
        variable=band.description if is_named else None,
        is_modelled=band.is_modelled,
        is_peak=band.is_peak,
        start=band.start,
        empty_means=band.empty_means,
        flags=band.flags,
        has_unwritten_blocks=band.has_unwritten_blocks,
    )


def _census(path: Path, band: Band) -> Census:
    # Beside a nodata of -32768, global flood maps mark permanent water by the next number.
    codes = [*depths.WATER_CODES, *[-32767.0] * (band.nodata == -32768)]
    of_models = [wet.DRY_LEVEL, wet.UNKNOWN_DEPTH] if band.empty_means else []
    census = Census.of((part for tile in band.tiles for part in tile.every_cell(path.name)), codes + of_models)
    return replace(census, codes=census.codes - set(of_models))


def _vertical_unit(band: Band) -> str | None:
    """Return the unit of the heights in a band's coordinate system, if that has any."""
    try:
        axes = pyproj.CRS.from_user_input(band.declared_crs).axis_info
    except pyproj.exceptions.CRSError:
        return None
    heights = [height_unit(axis.unit_name) for axis in axes if axis.direction == "up"]
    return heights[0].unit if heights and heights[0] else None


def _unit_text(band: Band) -> str:
    unit = band.unit or next(filter(None, map(band.tags.get, _UNIT_TAGS)), "")
    return "" if folded(unit) in ("", "unspecified", "unknown") else unit


def _own_time(band: Band) -> list[Moment]:
    for text in (band.description, *map(band.tags.get, ("time", "timestamp", "datetime"))):
        try:
            return [parse_moment(text)]
        except ValueError:
            if text and (moment := moment_in_name(text)) is not None:
                return [moment]
    return []
