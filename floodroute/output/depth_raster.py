"""The water as a GeoTIFF of depths in metres, which floodroute and any GIS can read again."""

from functools import partial

import numpy as np

from floodroute.arrays import Objects
from floodroute.flood.depths import WATER_CODES
from floodroute.flood.joined import JoinedFlood
from floodroute.flood.layer import Provenance
from floodroute.flood.raster import ESTIMATE_TAG, RasterLayer
from floodroute.flood.series import Series
from floodroute.flood.stretches import UNKNOWN, Stretches, deepest
from floodroute.flood.terrain.ground import sampled_on
from floodroute.flood.timeline import Window
from floodroute.network.geometry.lines import Lines
from floodroute.reading.coordinates.crs import WGS84, Bounds, metres_per_degree
from floodroute.reading.formats.gdal_import import gdal_library
from floodroute.reading.gridded.cells import Lattice
from floodroute.reading.gridded.grid import Held
from floodroute.routing.router import Router

_NODATA, _OF_UNKNOWN_DEPTH = -9999.0, WATER_CODES[-1]
_CELL_M, _MOST_CELLS = 10.0, 4_000_000


def depth_raster(router: Router, window: Window) -> bytes:
    """Write the deepest water of these steps, on the cells of the terrain if there is one, and else over the roads."""
    flood = router.flood
    terrains = [each.estimator.terrain.cells for each in flood.estimates] if flood else []
    cells = next((each for each in terrains if each.crs.definition), None) or _over(router.network.bounds)
    depths = _depths(router, window, cells)
    depths[np.isinf(depths)] = _OF_UNKNOWN_DEPTH
    depths[depths == UNKNOWN] = _NODATA
    rasterio, (rows, columns) = gdal_library("rasterio"), cells.shape
    placing = {"crs": cells.crs.definition, "transform": rasterio.Affine(*cells.to_map[:2].ravel())}
    storing = {"dtype": "float32", "nodata": _NODATA, "tiled": True, "compress": "deflate", "zlevel": 1}
    with rasterio.MemoryFile() as file:
        with file.open(driver="GTiff", height=rows, width=columns, count=1, **placing, **storing) as raster:
            raster.write(depths, 1)
            is_estimate = flood is not None and flood.has_estimates
            raster.descriptions, raster.units = ["estimated water depth" if is_estimate else "water depth"], ["m"]
            marks = {ESTIMATE_TAG: is_estimate, "synthetic": router.notices.synthetic}
            raster.update_tags(**{name: "yes" for name, holds in marks.items() if holds})
        return bytes(file.read())


def _depths(router: Router, window: Window, cells: Lattice) -> Objects:
    """Copy the estimates that lie on these very cells, and sample all the other water."""
    own, others = [], []
    for moments, timed_layers in router.flood.series if router.flood else ():
        layers = [each.layer for each in timed_layers if isinstance(each.layer, RasterLayer) and each.meets(window)]
        if layers and all(each.provenance is Provenance.ESTIMATED and each.cells is cells for each in layers):
            own += [each.grid.store.values for each in layers if isinstance(each.grid.store, Held)]
        else:
            others.append(Series(moments, timed_layers))
    depths = sampled_on(cells, partial(_water_along, router, others, window))
    for estimate in own:
        depths[np.isnan(estimate) & (depths == 0)] = UNKNOWN
        np.copyto(depths, estimate, where=estimate > depths.clip(0))
    return depths


def _water_along(router: Router, series: list[Series], window: Window, lines: Lines) -> Stretches:
    rise_m = router.flood.rise_m if router.flood else 0.0
    reported = (area.stretches(lines).raised(rise_m) for area in router.closures.areas)
    return deepest([JoinedFlood(series, lines).deepest(window), *reported])


def _over(bounds: Bounds) -> Lattice:
    corners = np.reshape(bounds, (2, 2))
    scale = metres_per_degree(corners[:, 1].mean(keepdims=True))[0]
    extent_m = (corners[1] - corners[0]) * scale + 2 * _CELL_M
    across, down = max(_CELL_M, np.sqrt(extent_m.prod() / _MOST_CELLS)) / scale
    columns, rows = (np.ceil((corners[1] - corners[0]) / (across, down)).astype(int) + 2).tolist()
    return Lattice(
        (rows, columns), WGS84, np.array([[across, 0, bounds[0] - across], [0, -down, bounds[3] + down], [0, 0, 1]])
    )
