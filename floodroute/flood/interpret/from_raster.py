"""The bands of a raster, as flood layers."""

from functools import lru_cache
from pathlib import Path

from floodroute.errors import InputError
from floodroute.flood import depths
from floodroute.flood.interpret.census import Census
from floodroute.flood.interpret.content import Content
from floodroute.flood.interpret.evidence import Decision, Evidence, Form, Location, Quantity
from floodroute.flood.interpret.quantity import DEPTH, LEVEL, claim_of
from floodroute.flood.raster import RasterLayer
from floodroute.notices import Notices, some_of
from floodroute.options.inputs import FloodOptions
from floodroute.options.per_file import Asked
from floodroute.reading.cells import folded
from floodroute.reading.crs import bounds_meet
from floodroute.reading.positions import CrsOption
from floodroute.reading.rasters import Grid, read_grids
from floodroute.reading.times import Moment, moment_in_name, parse_moment

_LABEL_TAGS = (
    "standard_name", "long_name", "netcdf_varname", "variable", "quantity", "parameter", "name", "type", "layer",
    "description", "title", "tifftag_imagedescription", "tifftag_documentname",
)  # fmt: skip
_UNIT_TAGS = ("units", "unit", "depth_unit")


class Band:
    def __init__(self, path: Path, grid: Grid, asked: Asked[FloodOptions], ground: Grid | None) -> None:
        self.grid = grid
        self.ground = ground
        # Beside a nodata of -32768, global flood maps mark permanent water by the next number.
        codes = [*depths.WATER_CODES, *[-32767.0] * (grid.nodata == -32768)]
        unit = _unit_text(grid)
        self.evidence = Evidence(
            path,
            asked,
            Form.RASTER,
            location=Location(grid.crs, grid.declared_crs, grid.outline),
            census=Census.of(grid.every_cell(), codes),
            stated_unit=depths.UNIT_NAMES.get(unit) or depths.unit_in_header(grid.description),
            moments=_own_time(grid),
            labels=[text for text in (grid.description, *map(grid.tags.get, _LABEL_TAGS)) if text],
            other_unit="" if unit in depths.UNIT_NAMES else unit,
            has_palette=grid.has_palette,
            declared_nodata=grid.nodata,
        )

    def content(self, decision: Decision, notices: Notices) -> Content:
        ground = self.ground if decision.quantity is Quantity.LEVEL else None
        if ground is not None:
            self._check_ground(ground)
        own = self.evidence.moments[0] if self.evidence.moments else None
        return Content({own: [RasterLayer(self.grid, decision.legend, ground)]})

    def _check_ground(self, ground: Grid) -> None:
        layer, unit = self.evidence, depths.UNIT_NAMES.get(_unit_text(ground))
        if unit not in (None, layer.unit):
            raise InputError(
                f"{ground.source} is in {unit}, and the levels of {layer.path} are read in {layer.unit}. "
                "Convert one of them, or name the unit of both with --depth-unit."
            )
        if not bounds_meet(ground.bounds, self.grid.bounds):
            raise InputError(f"{ground.source} does not lie under {layer.path}. Check --ground, and the CRS of both.")


class Rasters:
    """Reads the rasters of one flood. Steps that share a terrain read it once."""

    def __init__(self, notices: Notices) -> None:
        self.notices = notices
        self._grids = lru_cache(4)(lambda path, crs: read_grids(path, CrsOption(crs, "--flood-crs"), notices))

    def bands(self, path: Path, asked: Asked[FloodOptions], ground_crs: object) -> list[Band]:
        """Of a stack of several quantities, those that are wanted."""
        options = asked.options
        ground = self._grids(options.ground, ground_crs)[0] if options.ground else None
        grids = read_grids(path, CrsOption(options.crs, "--flood-crs"), self.notices)
        bands = [Band(path, grid, asked, ground) for grid in grids]
        claims = [claim_of(band.evidence) for band in bands]
        wanted = LEVEL if ground else DEPTH
        is_other = [bool(claim and not claim.by_name_alone and claim.quantity != wanted) for claim in claims]
        if not any(is_other) or not any(claim and claim.quantity == wanted for claim in claims):
            return bands
        unused = (
            band.grid.description or band.grid.band.index for band, other in zip(bands, is_other, strict=True) if other
        )
        self.notices.note(f"bands that are not {wanted} were not used: {some_of(unused)}.", path)
        return [band for band, other in zip(bands, is_other, strict=True) if not other]


def _unit_text(grid: Grid) -> str:
    return folded(grid.unit or next(filter(None, map(grid.tags.get, _UNIT_TAGS)), ""))


def _own_time(grid: Grid) -> list[Moment]:
    for text in (grid.description, *map(grid.tags.get, ("time", "timestamp", "datetime"))):
        try:
            return [parse_moment(text)]
        except ValueError:
            if text and (moment := moment_in_name(text)) is not None:
                return [moment]
    return []
