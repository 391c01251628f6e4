"""The kinds of value that public arguments take. Other libraries' objects are known by what they offer."""

from collections.abc import Hashable, Iterable, Mapping
from datetime import date, timedelta
from os import PathLike
from typing import Protocol


class DataFrameLike(Protocol):
    """Stands for a pandas DataFrame, or a GeoPandas GeoDataFrame or GeoSeries."""

    @property
    def iloc(self) -> object: ...


class RasterioDataset(Protocol):
    """Stands for a raster that `rasterio.open` has opened."""

    @property
    def nodatavals(self) -> object: ...


class XarrayLike(Protocol):
    """Stands for an xarray DataArray or Dataset."""

    @property
    def coords(self) -> object: ...


class NetworkXGraph(Protocol):
    """Stands for any of NetworkX's four classes of graph."""

    def is_multigraph(self) -> bool: ...


class PyprojCrs(Protocol):
    """Stands for a CRS of pyproj or of rasterio."""

    def to_wkt(self) -> str: ...


File = str | PathLike[str]
Table = File | DataFrameLike
Source = Table | RasterioDataset | XarrayLike
CrsLike = str | int | PyprojCrs
Time = str | date | timedelta  # a datetime is a date too
Where = Hashable | list[float] | DataFrameLike  # node ids, names, (lat, lon) and Shapely points are all hashable
Places = Table | Where | Iterable[Where] | Mapping[Hashable, Where]


class Usual(float):
    """Marks a default that a program can tell from the same number given by the user."""
