"""The outputs of an overlay, which has every road with its water."""

import numpy as np

from floodroute.arrays import Ints
from floodroute.messages.message import Wording, say
from floodroute.network.details import NOT_ROUTED
from floodroute.network.model import Network
from floodroute.network.roads import BACKWARD, TWO_WAY, Span
from floodroute.network.tagging.lanes import as_overlay_columns
from floodroute.network.tagging.tags import as_columns
from floodroute.output.records import Record
from floodroute.output.results.base import FIGURE_SUFFIXES, RASTER_SUFFIXES, Drawing, Outputs
from floodroute.output.results.figure_content import (
    FigureContent,
)
from floodroute.output.road_sums import overlay_record
from floodroute.output.tables import Features
from floodroute.routing.road_depths import RoadDepths


class OverlayOutputs(Outputs[RoadDepths]):
    suffixes = (*Outputs.suffixes, *RASTER_SUFFIXES)

    def record(self) -> Record:
        return overlay_record(self.found)

    def drawing(self, wording: Wording) -> Drawing:
        return Drawing(self.found.window, {})

    def figure(self) -> FigureContent:
        return FigureContent(say("Water on the roads"), self.found.window)

    def warn_of_losses(self, suffix: str) -> None:
        details = self.found.router.network.details
        if suffix not in (".html", *RASTER_SUFFIXES, *FIGURE_SUFFIXES) and (
            len(details.bans.is_only) or len(details.barriers.node)
        ):
            self.found.notices.warn(
                "A file of roads cannot hold this network's {bans} turn restrictions and {barriers} barriers. "
                "Plan on the original network, since routes on that file would ignore them.",
                bans=len(details.bans.is_only),
                barriers=len(details.barriers.node),
            )

    def _layers(self) -> list[Features]:
        return [_roads(self.found)]


def _roads(depths: RoadDepths) -> Features:
    """Return a row for each road, under the column names that let the file be read as a network again."""
    network, conditions = depths.router.network, depths.router.conditions(depths.window)
    roads, tags, grades = network.roads, network.roads.tags, conditions.roads
    edges, passable = network.first_edges(np.arange(len(roads))), conditions.passable(grades)
    ids = network.ids if network.ids.dtype != object else np.array(list(map(str, network.ids)), object)
    backward = roads.direction == BACKWARD
    columns = {
        "edge": np.array(network.edge_names(edges), object),
        "u": ids[roads.u],
        "v": ids[roads.v],
        "key": _keys(network, edges),
        "oneway": roads.direction != TWO_WAY,
        "from": ids[np.where(backward, roads.v, roads.u)],
        "to": ids[np.where(backward, roads.u, roads.v)],
        "name": tags.name,
        "highway": tags.kind,
        "osmid": tags.osmid,
        "maxspeed": np.round(tags.speed_kmh, 3),
        "bridge": np.where(tags.bridge != Span.NONE, "yes", "no"),
        "tunnel": np.where(tags.tunnel != Span.NONE, "yes", "no"),
        "ford": np.where(tags.ford, "yes", "no"),
        "exact_spans": (tags.bridge != Span.SOMEWHERE) & (tags.tunnel != Span.SOMEWHERE),
        **{name: cells for name, cells in as_columns(tags, tags.access | tags.access_back).items() if any(cells)},
        **as_overlay_columns(roads),
        "length_m": np.round(grades.length_m, 6),
        "time_s": np.where(passable, np.round(grades.time_s, 6), np.array(None)),
        "max_depth_m": grades.max_depth_m,
        "wet_length_m": np.round(grades.wet_m, 6),
        "unknown_length_m": np.round(grades.unknown_m, 6),
        "passable": passable,
        "estimated": grades.is_estimated,
        "assumed_dry": conditions.water.assumed_dry,
        **({"seen_passable": conditions.seen} if conditions.seen.any() else {}),
    }
    if depths.router.has_current:
        columns["max_current_ms"] = grades.max_current_ms.astype(np.float64).round(3)
        columns["closed_by_current"] = conditions.closed_by_current(grades)
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*(c.tolist() for c in columns.values()), strict=True)]
    return Features("edges", rows, [None] * len(rows) if roads.lines is None else roads.lines.shapes().tolist())


def _keys(network: Network, edges: Ints) -> Ints:
    """Return for each road the key that its file or graph gave it, where that is a number, and otherwise ours."""
    keys, listed = network.edge_key[edges].astype(np.int64), network.details.listed
    if listed is not None:
        is_number = np.array([isinstance(key, int | np.integer) and abs(int(key)) < 2**63 for key in listed.key])
        rows = np.flatnonzero(is_number & (listed.road != NOT_ROUTED) & ~listed.is_backward)
        keys[listed.road[rows]] = listed.key[rows]
    return keys
