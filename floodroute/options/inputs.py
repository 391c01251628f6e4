"""The options that name files, and say how to read them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from floodroute.options.declare import Option

_roads, _water = partial(Option, panel="Roads"), partial(Option, panel="Water")
_LAYER = "The layer or sheet, if there are several."
Encoding = Annotated[str | None, _roads("Of any input that is not UTF-8, such as gbk.", "NAME")]


@dataclass(frozen=True)
class NetworkOptions:
    file: Annotated[
        Path | None, _roads("The road network. Without it, the synthetic demo city.", "FILE", flags=("--network",))
    ] = None
    nodes: Annotated[Path | None, _roads("Node positions for an edge list.", "FILE")] = None
    crs: Annotated[Any, _roads("Such as EPSG:32649, gcj02 or bd09.", "CRS", flags=("--network-crs",))] = None
    layer: Annotated[str | None, _roads(_LAYER, "NAME", flags=("--network-layer",))] = None
    two_way: Annotated[bool, _roads("Make every road two-way.")] = False
    encoding: Encoding = None


@dataclass(frozen=True)
class FloodOptions:
    files: Annotated[
        Sequence[Path], _water("Depth raster, polygons or points. Repeatable.", "FILE", flags=("--flood",))
    ] = ()
    crs: Annotated[Any, _water("Overrides the file's own.", "CRS", flags=("--flood-crs",))] = None
    layer: Annotated[str | None, _water(_LAYER, "NAME", flags=("--flood-layer",))] = None
    times: Annotated[
        Sequence[Any] | None,
        _water(
            "One time for each file or band.", "0h,1h", flags=("--flood-times",), from_text=lambda text: text.split(",")
        ),
    ] = None
    depth_column: Annotated[str | None, _water("The column that holds the depth.", "NAME")] = None
    depth_unit: Annotated[str | None, _water("m, cm, mm, ft or in.", "UNIT")] = None
    depth_classes: Annotated[
        Mapping[Any, float | str] | str | None, _water("Metres for each class code.", "1=0.5,2=1.5")
    ] = None
    depth: Annotated[float | None, _water("The depth of a bare extent.", "METRES")] = None
    radius: Annotated[float | None, _water("How far a point report reaches.", "METRES")] = None
    encoding: Encoding = None


@dataclass(frozen=True)
class ClosureOptions:
    close: Annotated[Sequence[Path], _roads("Closures and depth reports. Repeatable.", "FILE")] = ()
    close_crs: Annotated[Any, _roads("The CRS of the closures.", "CRS")] = None
    encoding: Encoding = None


@dataclass(frozen=True)
class SiteOptions:
    supply: Annotated[Path | None, Option("The depots. Without files, the demo's.", "FILE")] = None
    demand: Annotated[Path | None, Option("The sites to serve.", "FILE")] = None
    crs: Annotated[Any, Option("The CRS of both files.", "CRS", flags=("--sites-crs",))] = None
    encoding: Encoding = None
