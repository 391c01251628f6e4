"""GraphML, read in one pass. NetworkX's reader is slower, and expands entities without limit."""

import re
from collections.abc import Hashable
from pathlib import Path
from xml.parsers import expat

from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.notices import Notices
from floodroute.network.as_graph import Attributes
from floodroute.network.model import Network
from floodroute.network.readers.graphs import from_graph
from floodroute.network.readers.tabular import as_key
from floodroute.reading import limits
from floodroute.reading.formats.text import read_text
from floodroute.reading.tables.positions import CrsOption
from floodroute.reading.tables.table import narrowed_ids, objects


class _Document:
    """Collects a graph's attributes, nodes and edges from the parser's events."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.about: Attributes = {}
        self.nodes: dict[str, Attributes] = {}
        self.edges: list[tuple[str, str, Hashable, Attributes]] = []
        self.directed: bool | None = None
        self._names: dict[str, str] = {}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self._owner = self.about
        self._key: dict[str, str] = {}
        self._text: list[str] = []
        self._depth = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        limits.check_count(self.path, self._depth, "levels of nesting", limits.MAX_NESTING)
        tag = tag.rpartition(":")[2]
        if tag == "data":
            self._key, self._text[:] = attributes, []
        elif tag == "edge":
            if attributes.get("directed", str(self.directed)).lower() != str(self.directed).lower():
                raise ValueError("it mixes directed and undirected edges")
            self._owner = dict(self._defaults["edge"])
            ends = attributes["source"].strip(), attributes["target"].strip()
            self.edges.append((*ends, as_key(attributes.get("id")), self._owner))
        elif tag == "node":
            self._owner = self.nodes[attributes["id"].strip()] = dict(self._defaults["node"])
        elif tag == "key":
            self._key = attributes
            self._names[attributes["id"]] = attributes.get("attr.name", attributes["id"])
        elif tag == "default":
            self._text.clear()
        elif tag == "graph":
            if self.directed is not None:
                raise ValueError("it holds more than one graph")
            self.directed = attributes.get("edgedefault", "directed") == "directed"

    def end(self, tag: str) -> None:
        self._depth -= 1
        tag = tag.rpartition(":")[2]
        if tag == "data":
            self._owner[self._names.get(self._key["key"], self._key["key"])] = "".join(self._text)
        elif tag in ("node", "edge"):
            self._owner = self.about
        elif tag == "default":
            for kind, defaults in self._defaults.items():
                if self._key.get("for", "all") in (kind, "all"):
                    defaults[self._names[self._key["id"]]] = "".join(self._text)

    def parse(self, text: str) -> None:
        parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_declaration
        parser.Parse(text.lstrip(), True)
        if self.directed is None:
            raise ValueError("it has no <graph> element")

    def _refuse_declaration(self, *_: object) -> None:
        raise InputError(f"{self.path} declares XML entities or defaults, which are refused. Remove its DOCTYPE.")


def read_graphml(path: Path, crs: CrsOption, encoding: str | None, *, two_way: bool) -> Network:
    progress.report(f"Reading {path.name}")
    notices, document = Notices(), _Document(path)
    declared = re.search(rb"<\?xml[^>]*encoding=['\"]((?!utf)[\w-]+)", limits.first_bytes(path), re.I)
    with limits.read_as(path, "GraphML"):
        document.parse(read_text(path, encoding or (declared[1].decode() if declared else None), notices))
    names = list(dict.fromkeys([*document.nodes, *(end for edge in document.edges for end in edge[:2])]))
    ids: dict[str, Hashable] = dict(zip(names, narrowed_ids(objects(names)).tolist(), strict=True))
    nodes = {ids[name]: document.nodes.get(name, {}) for name in names}
    edges = [(ids[u], ids[v], key, data) for u, v, key, data in document.edges]
    directed = bool(document.directed)
    return from_graph(str(path), document.about, nodes, edges, crs, notices, directed=directed, two_way=two_way)
