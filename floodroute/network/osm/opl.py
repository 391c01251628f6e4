"""An OpenStreetMap file as columns.

osmium rewrites it as OPL, a text with one object a line, and Arrow parses that. So Python never sees the objects
one by one, of which a province has millions. Tags stay as text, such as Thighway=primary,name=High%20%Street.
"""

import re
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from floodroute.arrays import Floats, Ints, Objects, offsets_of, ranges
from floodroute.disk.plain_paths import plain_folder, under_a_plain_name
from floodroute.messages import progress
from floodroute.reading import limits
from floodroute.reading.tables.table import objects

_BLOCK_BYTES = 1 << 23


class Relation(NamedTuple):
    tags: dict[str, str]
    members: list[tuple[str, int, str]]  # n, w or r; the id; the role

    def ids(self, kind: str, *roles: str) -> list[int]:
        return [ref for own, ref, role in self.members if own == kind and role in roles]


class Ways(NamedTuple):
    """Holds OpenStreetMap ways. Way i has the nodes `refs[offsets[i]:offsets[i + 1]]`."""

    id: Ints
    tags: Any
    refs: Ints
    offsets: Ints

    def take(self, which: Ints) -> "Ways":
        counts = np.diff(self.offsets)[which]
        refs = self.refs[ranges(self.offsets[which], counts)[0]]
        return Ways(self.id[which], self.tags.take(which), refs, offsets_of(counts))

    def nodes_by_id(self, wanted: Iterable[int]) -> dict[int, list[int]]:
        found = np.flatnonzero(np.isin(self.id, list(wanted)))
        return {int(self.id[at]): self.refs[self.offsets[at] : self.offsets[at + 1]].tolist() for at in found}


class Nodes(NamedTuple):
    id: Ints
    tags: Any
    points: Floats


class Places(NamedTuple):
    """The positions of some nodes, by their sorted ids. NaN for one that the file lacks."""

    id: Ints
    points: Floats

    def of(self, refs: Any) -> Floats:
        return self.points.take(np.searchsorted(self.id, np.asarray(refs)), axis=0)


def read_relations(path: Path, pattern: str) -> list[Relation]:
    relations = []
    with _rows(path, "RELATION", 3) as batches:
        for _, tags, members in batches:
            wanted = pc.match_substring_regex(tags, pattern)
            for text, listed in zip(*(each.filter(wanted).to_pylist() for each in (tags, members)), strict=True):
                found = re.findall(r"([nwr])(-?\d+)@([^,]*)", listed[1:])
                relations.append(Relation(parse_tags(text), [(kind, int(ref), role) for kind, ref, role in found]))
    return relations


def read_ways(path: Path, pattern: str, also: Iterable[int]) -> Ways:
    """Read the ways whose tags match, and those with these ids."""
    ids, texts, refs, counts = [np.empty(0, np.int64)], [pa.array([], pa.string())], [], []
    listed = np.fromiter(also, np.int64)
    with _rows(path, "WAY", 3) as batches:
        for names, tags, nodes in batches:
            own = _numbers(names, pa.int64())
            wanted = (matching(tags, pattern) | np.isin(own, listed)) & (pc.binary_length(nodes).to_numpy() > 1)
            split = pc.split_pattern(pc.utf8_slice_codeunits(nodes.filter(wanted), 1), ",")
            ids.append(own[wanted])
            texts.append(tags.filter(wanted))
            refs.append(_numbers(split.flatten(), pa.int64()))
            counts.append(np.diff(split.offsets.to_numpy()))
            limits.check_count(path, sum(map(len, ids)), "ways")
    nothing = ids[0]
    offsets = offsets_of(np.concatenate([nothing, *counts]))
    return Ways(np.concatenate(ids), pa.concat_arrays(texts), np.concatenate([nothing, *refs]), offsets)


def read_nodes(path: Path, pattern: str, placed: Ints) -> tuple[Nodes, Places]:
    """Read the nodes whose tags match, and the positions of those with these sorted ids."""
    places = Places(placed, np.full((len(placed), 2), np.nan))
    found = [Nodes(placed[:0], pa.array([], pa.string()), np.empty((0, 2)))]
    with _rows(path, "NODE", 4) as batches:
        for batch in batches:
            names, tags, *axes = (column.filter(pc.greater(pc.binary_length(batch[2]), 1)) for column in batch)
            own, points = _numbers(names, pa.int64()), np.column_stack([_numbers(axis, pa.float64()) for axis in axes])
            is_on_earth = (np.abs(points) <= (180, 90)).all(axis=1)
            at = np.searchsorted(placed, own)
            is_wanted = is_on_earth & (at < len(placed))
            is_wanted[is_wanted] = placed[at[is_wanted]] == own[is_wanted]
            places.points[at[is_wanted]] = points[is_wanted]
            is_tagged = is_on_earth & matching(tags, pattern)
            found.append(Nodes(own[is_tagged], tags.filter(is_tagged), points[is_tagged]))
    ids, texts, points = zip(*found, strict=True)
    return Nodes(np.concatenate(ids), pa.concat_arrays(texts), np.concatenate(points)), places


def having(*pairs: str) -> str:
    """Return a pattern that matches tags which include one of these, such as highway=.* or route=ferry."""
    return rf"(^T|,)({'|'.join(pairs)})(,|$)".replace(".*", "[^,]*")


def matching(tags: Any, pattern: str) -> Objects:
    return np.asarray(pc.match_substring_regex(tags, pattern))


def values_of(tags: Any, key: str) -> Objects:
    """Return each object's value for the key, or ""."""
    found = pc.struct_field(pc.extract_regex(tags, rf"(?:^T|,){key}=(?P<value>[^,]*)"), "value")
    coded = pc.fill_null(found, "").dictionary_encode()
    return objects([unescaped(text) for text in coded.dictionary.to_pylist()]).take(np.asarray(coded.indices))


def distinct_tags(tags: Any, keys: Iterable[str]) -> tuple[list[dict[str, str]], Ints]:
    """Return the distinct sets of these keys' tags, which are few, and the index of each object's set."""
    split = pc.split_pattern(pc.utf8_slice_codeunits(tags, 1), ",")
    pairs = split.flatten()
    wanted = matching(pairs, rf"^({'|'.join(keys)})=")
    offsets = offsets_of(wanted)[split.offsets.to_numpy()].astype(np.int32)
    coded = pc.binary_join(pa.ListArray.from_arrays(offsets, pairs.filter(wanted)), ",").dictionary_encode()
    return [parse_tags(f"T{text}") for text in coded.dictionary.to_pylist()], coded.indices.to_numpy()


def parse_tags(text: str) -> dict[str, str]:
    pairs = (pair.partition("=") for pair in text[1:].split(",") if pair)
    return {unescaped(key): unescaped(value) for key, _, value in pairs}


def unescaped(text: str) -> str:
    return re.sub(r"%([0-9a-f]+)%", lambda found: chr(int(found[1], 16)), text) if "%" in text else text


def _numbers(column: Any, kind: Any) -> Any:
    """Read numbers that are each written after a letter."""
    return pc.utf8_slice_codeunits(column, 1).cast(kind).to_numpy()


@contextmanager
def _rows(path: Path, entity: str, width: int) -> Iterator[Iterator[list[Any]]]:
    """Read one kind of object at a time, since exports put them in any order."""
    import osmium

    progress.report(f"Reading the {entity.lower()}s of {path.name}")
    names = list(map(str, range(width)))
    with plain_folder() as folder, under_a_plain_name(path, str.isascii, lambda path: [path]) as plain:
        source = osmium.io.File(str(plain), "pbf" if path.suffix.lower() == ".pbf" else "osm")
        text = folder / "objects.opl"
        with (
            osmium.io.Reader(source, getattr(osmium.osm, entity)) as reader,
            osmium.SimpleWriter(osmium.io.File(str(text), "opl,add_metadata=false")) as writer,
        ):
            osmium.apply(reader, writer)
        if not text.stat().st_size:
            yield iter(())
            return
        options = (
            csv.ReadOptions(column_names=names, block_size=_BLOCK_BYTES, use_threads=False),
            csv.ParseOptions(delimiter=" ", quote_char=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
        with text.open("rb") as file, csv.open_csv(file, *options) as batches, ThreadPoolExecutor(1) as beside:
            yield _read_ahead(batches, beside)
    pa.default_memory_pool().release_unused()


def _read_ahead(batches: Iterator[Any], beside: ThreadPoolExecutor) -> Iterator[list[Any]]:
    coming = beside.submit(next, batches, None)
    while (batch := coming.result()) is not None:
        coming = beside.submit(next, batches, None)
        yield batch.columns
