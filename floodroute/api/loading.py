"""Roads and water, from files or from memory."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

from floodroute.api.signatures import with_options, worded_for_python
from floodroute.flood.load import load_flood as read_flood
from floodroute.flood.model import Flood
from floodroute.network import load, model
from floodroute.network.readers import graphs
from floodroute.options.inputs import FloodOptions, NetworkOptions
from floodroute.options.kinds import CrsLike, File, NetworkXGraph, Source, Table
from floodroute.reading.formats.in_memory import as_path, as_paths


class Network(model.Network):
    """A road network. Get one from `load_network`, `from_networkx` or `from_edges`."""

    @classmethod
    @worded_for_python
    def from_networkx(cls, graph: NetworkXGraph) -> "Network":
        """Make a network from a NetworkX graph, such as OSMnx makes.

        graph: Its nodes have `x` and `y`, or its edges have `length`, or both. An undirected one is two-way.

        >>> import floodroute as fr, networkx as nx
        >>> fr.Network.from_networkx(nx.Graph([(1, 2, {"length": 80})]))
        <Network of 2 nodes and 1 roads>
        """
        return cls._of(graphs.from_networkx(graph))

    @classmethod
    def from_edges(cls, u: Collection[Hashable], v: Collection[Hashable], length: Collection[float]) -> "Network":
        """Make a network from directed edges. It has no geography, and so no flood and no map.

        u: The node that each edge leaves.
        v: The node that it reaches.
        length: Its metres.

        >>> import floodroute as fr
        >>> fr.Network.from_edges([1, 2], [2, 3], [80, 120])
        <Network of 3 nodes and 2 roads>
        """
        return cls._of(graphs.from_arrays(u, v, length))

    @classmethod
    def _of(cls, read: model.Network) -> "Network":
        network = cls.__new__(cls)
        vars(network).update(vars(read))
        return network


@with_options(NetworkOptions, without=["file"])
def load_network(path: Table, crs: CrsLike | None = None, two_way: bool = False, **options: Any) -> Network:
    """Read roads. Raises InputError.

    path: GraphML, an OSM file, an edge list or a layer of lines; or the last two as a DataFrame or a GeoDataFrame.

    >>> import floodroute as fr, geopandas, shapely
    >>> lines = shapely.linestrings([[(5.90, 52.55), (5.91, 52.55)], [(5.91, 52.55), (5.91, 52.56)]])
    >>> fr.load_network(geopandas.GeoDataFrame({"name": ["Quay", "Dyke"]}, geometry=lines, crs=4326))
    <Network of 3 nodes and 2 roads>
    """
    if (nodes := options.get("nodes")) is not None:
        options["nodes"] = as_path(nodes, "nodes")
    return Network._of(load.load_network(NetworkOptions(as_path(path), crs=crs, two_way=two_way, **options)))


@with_options(FloodOptions, without=["files", "worse"])
def load_flood(
    path: Source | Iterable[Source], depth_unit: str | Sequence[str] | Mapping[File, str] | None = None, **options: Any
) -> Flood:
    """Read water. Floods that were read with different options add up with `+`. Raises InputError.

    path: A raster, a model's output, a layer of features or a table of reports; or a GeoDataFrame, a DataFrame,
        a rasterio dataset, or an xarray DataArray or Dataset; or a list of any of these. `ground` and `velocity`
        may be in memory too.

    >>> import floodroute as fr, geopandas, pandas, shapely
    >>> pond = geopandas.GeoDataFrame({"depth_m": [0.8]}, geometry=[shapely.box(5.90, 52.55, 5.91, 52.56)], crs=4326)
    >>> calls = pandas.DataFrame({"lat": [52.57], "lon": [5.92], "depth": [40]})
    >>> fr.load_flood(pond) + fr.load_flood(calls, depth_unit="cm", radius=50)
    <Flood of 2 layers in 1 steps>
    """
    for name in ("ground", "velocity"):
        given = options.get(name)
        if isinstance(given, Mapping) and not hasattr(given, "coords"):
            options[name] = {file: as_path(each, f"{name}-of-{file}") for file, each in given.items()}
        elif not isinstance(given, str | PathLike | list | tuple | None):
            options[name] = as_path(given, name)
    options["depth_unit"] = depth_unit
    return read_flood(FloodOptions(as_paths(path), **options))
