"""Open a road network in any format."""

from floodroute.errors import InputError
from floodroute.messages.message import option_name, phrase
from floodroute.network.cache import cached
from floodroute.network.model import Network
from floodroute.network.readers.graphml import read_graphml
from floodroute.network.readers.tabular import read_roads
from floodroute.options.inputs import NetworkOptions
from floodroute.options.per_file import check_choices, choices_for, for_file, refuse_choices
from floodroute.reading import limits
from floodroute.reading.coordinates.crs import WGS84, parse_crs
from floodroute.reading.formats.in_memory import as_path, data_of
from floodroute.reading.formats.layers import require_arrow
from floodroute.reading.tables.positions import CrsOption


def load_network(options: NetworkOptions) -> Network:
    """Read GraphML, an OSM file, an edge list (with its table of nodes, if it has one) or a line layer."""
    assert options.file is not None
    file, node_file = as_path(options.file), None if options.nodes is None else as_path(options.nodes)
    crs, layer, encoding, two_way = (
        options.crs,
        options.layer,
        for_file(options, file).options.encoding,
        options.two_way,
    )
    node_encoding = node_file and for_file(options, node_file).options.encoding
    files = [file] if node_file is None else [file, node_file]
    on_disk = [each for each in files if data_of(each) is None]
    for each in on_disk:
        limits.check_file(each)
    option, suffix = CrsOption(crs, option_name("network_crs")), file.suffix.lower()

    check_choices(options, files)
    choices = [each for each in choices_for(options, file) if each.scope and "*" not in each.scope]

    def read() -> Network:
        if suffix not in (".graphml", ".xml", ".osm", ".pbf"):
            return read_roads(file, node_file, option, layer, (encoding, node_encoding), choices, two_way=two_way)
        refuse_choices(options, file)
        if node_file is not None:
            raise InputError(
                phrase(
                    "{file} holds its own nodes.[[ Leave out {option.nodes}, which goes with an edge list.]]", file=file
                )
            )
        if suffix == ".graphml" or b"<graphml" in limits.first_bytes(file, 4096):
            return read_graphml(file, option, encoding, two_way=two_way)
        if crs is not None and parse_crs(crs, option.option_name) is not WGS84:
            raise InputError(
                phrase(
                    "{file} is OpenStreetMap data, which is always in WGS 84.[[ Leave out {option.network_crs}.]]",
                    file=file,
                )
            )
        require_arrow(file)
        from floodroute.network.osm.extract import read_osm  # it loads Arrow

        return read_osm(file, two_way=two_way)

    network = (
        cached(files, (str(crs), two_way, layer, encoding, node_encoding, choices), read)
        if on_disk == files
        else read()
    )
    network.files = on_disk
    return network
