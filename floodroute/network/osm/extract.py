"""The one reader of OpenStreetMap: .osm and .pbf files, and downloads."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from floodroute.arrays import Flags, Ints, distinct, mapped
from floodroute.messages.notices import Notices
from floodroute.network.building import assemble
from floodroute.network.building.barriers import as_barriers
from floodroute.network.building.junctions import Drawn, former_roads
from floodroute.network.building.turns import find_bans
from floodroute.network.details import Barriers, Details
from floodroute.network.geometry.lines import Lines
from floodroute.network.model import Network
from floodroute.network.osm import opl, scenery
from floodroute.network.osm.opl import Nodes, Places, Ways
from floodroute.network.osm.restrictions import read_turns
from floodroute.network.roads import TWO_WAY, Roads, Tags
from floodroute.network.tagging import profile
from floodroute.network.tagging.lanes import LANE_KEYS, read_lanes
from floodroute.network.tagging.permissions import PUBLIC
from floodroute.network.tagging.tags import OSM_KEYS, read_tags, with_rules
from floodroute.reading import limits
from floodroute.reading.tables.table import Table, objects
from floodroute.reading.values.cells import as_text

_AREAS = scenery.pattern_of(*scenery.POINTS[:-1], *scenery.LAKES)
_SCENERY = scenery.pattern_of(*scenery.POINTS, *scenery.RIVERS, *scenery.LAKES, *scenery.FERRIES)
_OBSTACLES = opl.having("barrier=.*", "max(height|width|weight).*")
_HIGHWAYS = opl.having("highway=.*")


def read_osm(path: Path, *, two_way: bool, source: str | None = None) -> Network:
    """Read an OpenStreetMap file. Ways are joined where they share a node, and those nodes keep their ids."""
    notices, source = Notices(), source or str(path)
    with limits.read_as(source, "OpenStreetMap data"):
        relations = opl.read_relations(path, f"{opl.having('type=restriction.*')}|{_AREAS}")
        outlines = {way for each in relations for way in each.ids("w", "outer", "inner", "")}
        ways = opl.read_ways(path, f"{_HIGHWAYS}|{_SCENERY}", outlines)
        scenery_ways = ways.take(np.flatnonzero(opl.matching(ways.tags, _SCENERY) | np.isin(ways.id, list(outlines))))
        roads = _Roads(source, ways, notices)
        wanted = distinct(np.concatenate([roads.ways.refs, scenery_ways.refs]))
        nodes, places = opl.read_nodes(path, f"{_OBSTACLES}|{scenery.pattern_of(*scenery.POINTS)}", wanted)
    members = {way for each in relations for way in each.ids("w", "from", "via", "to")}
    turns, junctions, broken = read_turns(relations, roads.ways.nodes_by_id(members), places)
    if broken:
        notices.warn(
            "{file}: {count} turn restrictions have ways that do not meet, and were left out.",
            file=source,
            count=broken,
        )
    details = Details(
        ferries=scenery.read_ferries(scenery_ways, places),
        points_of_interest=scenery.read_points_of_interest(nodes, scenery_ways, relations, places),
        rivers=scenery.read_rivers(scenery_ways, places),
        lakes=scenery.read_lakes(scenery_ways, relations, places),
    )
    barriers = _barriers(nodes)
    del ways, scenery_ways, nodes, wanted  # a province's are large, and the joins need the room
    drawn, former = roads.draw(places, two_way, notices)
    ids, stops = places.id, np.append(barriers.node, np.array(list(junctions), np.int64))
    del places
    stops = np.flatnonzero(np.isin(ids, stops))
    network = assemble.from_lines(roads.table, drawn, former, stops, notices, ids=ids)
    network.credit = assemble.OSM_CREDIT
    on_roads = barriers.take(np.isin(barriers.node, network.ids))
    network.details = replace(
        details,
        edge_key=network.details.edge_key,
        former=network.details.former,
        bans=find_bans(network, turns),
        barriers=replace(on_roads, node=np.searchsorted(network.ids, on_roads.node)),
    )
    if not turns and not len(barriers.node):
        assemble.note_no_turn_data(source, notices)
    return network


class _Roads:
    """The ways that are routed. `table` has a row for each distinct set of their tags, and `kind` each way's row."""

    def __init__(self, source: str, ways: Ways, notices: Notices) -> None:
        sets, kind = opl.distinct_tags(ways.tags, {*OSM_KEYS, *LANE_KEYS} - {"name"})
        self.was_road: Flags = np.array(list(map(profile.was_routed_at_first, sets)), bool)
        routed = (np.array(list(map(profile.is_routed, sets)), bool) | self.was_road)[kind]
        if left_out := int((opl.matching(ways.tags, _HIGHWAYS) & ~routed).sum()):
            notices.note(
                f"{left_out:,} ways are not open to vehicles (footways and the like) and are not routed.", source
            )
        assemble.require_roads(source, int(routed.sum()))
        self.ways, self.kind = ways.take(np.flatnonzero(routed)), kind[routed]
        self.table = Table.of_records(source, [{"exact_spans": True} | tags for tags in sets], row_word="way")
        self.direction: Ints = np.array(list(map(profile.direction_of, sets)), np.int8)

    def draw(self, places: Places, two_way: bool, notices: Notices) -> tuple[Drawn, Roads]:
        """Return the lines, whose vertices index the places, and the roads that the first release made of them."""
        ways, table, vertex = self.ways, self.table, np.searchsorted(places.id, self.ways.refs)
        points = places.points.take(vertex, axis=0)
        kept, offsets, way = scenery.known_runs(ways, points)
        assemble.require_roads(table.source, len(way))
        if cut := int(np.logical_or.reduceat(np.isnan(points[:, 0]), ways.offsets[:-1]).sum()):
            notices.warn(
                "{file}: {count} ways have nodes that the file lacks, and are cut there.", file=table.source, count=cut
            )
        lines, vertex, kind = Lines(points[kept], offsets), vertex[kept], self.kind[way]
        names = mapped(opl.values_of(ways.tags, "name")[way], as_text, object)
        plain, osmid = read_tags(table, Notices()), objects(list(map(str, ways.id[way].tolist())))

        def of_lines(tags: Tags, direction: Ints) -> Drawn:
            return Drawn(
                lines, vertex, direction[kind], replace(tags.take(kind), name=names, osmid=osmid), np.ones(len(way))
            )

        del self.ways, points
        signed = np.full_like(self.direction, TWO_WAY) if two_way else self.direction
        tags, direction = with_rules(plain, table, None if two_way else self.direction)
        ruled = of_lines(tags.with_lanes(read_lanes(table, tags, signed)), direction)
        former = of_lines(plain, signed)
        return ruled, former_roads(former, self.was_road[kind])


def _barriers(nodes: Nodes) -> Barriers:
    """Return the barriers by their OpenStreetMap ids."""
    found = np.flatnonzero(opl.matching(nodes.tags, _OBSTACLES))
    keys = {*profile.WAY_KEYS, "barrier", "kerb", "locked", "locked:conditional"} - {"width"}
    barriers = as_barriers(nodes.id[found], *opl.distinct_tags(nodes.tags.take(found), keys))
    has_a_limit = np.isfinite(np.minimum(barriers.limits, barriers.through_limits)).any(axis=1)
    return barriers.take((barriers.access & PUBLIC != PUBLIC) | has_a_limit)
