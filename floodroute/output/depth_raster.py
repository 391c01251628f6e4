"""The water as a GeoTIFF of depths in metres, which floodroute and any GIS can read again."""

import numpy as np

from floodroute.flood.depths import WATER_CODES
from floodroute.flood.on_cells import depths_on
from floodroute.flood.raster import ESTIMATE_TAG
from floodroute.flood.stretches import UNKNOWN
from floodroute.flood.timeline import Window
from floodroute.reading.coordinates.crs import WGS84, Bounds, metres_per_degree
from floodroute.reading.formats.gdal_import import gdal_library
from floodroute.reading.gridded.cells import Lattice
from floodroute.routing.router import Router

_NODATA, _OF_UNKNOWN_DEPTH = -9999.0, WATER_CODES[-1]
_CELL_M, _MOST_CELLS = 10.0, 4_000_000


def depth_raster(router: Router, window: Window) -> bytes:
    """Write the deepest water of these steps, on the cells of the terrain if there is one, and else over the roads."""
    flood = router.flood
    terrain = flood.estimates[0].estimator.terrain if flood and flood.estimates else None
    terrain = terrain if terrain and terrain.cells.crs.definition else None
    cells = terrain.cells if terrain else _over(router.network.bounds)
    depths = depths_on(terrain or cells, flood, router.closures.areas, window)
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


def _over(bounds: Bounds) -> Lattice:
    corners = np.reshape(bounds, (2, 2))
    scale = metres_per_degree(corners[:, 1].mean(keepdims=True))[0]
    extent_m = (corners[1] - corners[0]) * scale + 2 * _CELL_M
    across, down = max(_CELL_M, np.sqrt(extent_m.prod() / _MOST_CELLS)) / scale
    columns, rows = (np.ceil((corners[1] - corners[0]) / (across, down)).astype(int) + 2).tolist()
    return Lattice(
        (rows, columns), WGS84, np.array([[across, 0, bounds[0] - across], [0, -down, bounds[3] + down], [0, 0, 1]])
    )
