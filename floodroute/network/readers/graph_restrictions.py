"""Barriers and turn bans in a graph: as attributes of its nodes, and as JSON in an attribute of the whole."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from floodroute.errors import InputError
from floodroute.network.building import assemble
from floodroute.network.building.turns import as_bans
from floodroute.network.details import Barriers
from floodroute.network.model import Network
from floodroute.network.tagging import profile
from floodroute.network.tagging.size_limits import LIMIT_KEYS
from floodroute.reading.values.cells import as_text, folded

FORMAT_KEY, FORMAT_VERSION = "floodroute_format", 2
BANS_KEY = "turn_restrictions"
_NODE_KEYS = {"barrier", *LIMIT_KEYS}


def bans_as_text(network: Network, edge_names: dict[int, str]) -> str:
    """Write as text the turn bans that lie on the named edges."""
    bans = network.details.bans
    listed = [
        {
            "edges": [edge_names[edge] for edge in bans.sequence(ban)],
            "only": bool(bans.is_only[ban]),
            "binds": int(bans.binds[ban]),
        }
        for ban in range(len(bans))
        if all(edge in edge_names for edge in bans.sequence(ban))
    ]
    return json.dumps(listed, separators=(",", ":"))


def read_restrictions(network: Network, about: dict[str, Any], nodes: Sequence[dict[str, Any]], source: str) -> None:
    """Read a graph's barriers and turn bans. `nodes` are the attributes of the network's nodes, in order."""
    if as_text(about.get(FORMAT_KEY)) not in ("", str(FORMAT_VERSION)):
        raise InputError(f"{source} was written by a later floodroute. Upgrade this one.")
    tagged = {
        node: {key: text for key, cell in cells.items() if (text := folded(cell))}
        for node, cells in enumerate(nodes)
        if not _NODE_KEYS.isdisjoint(cells)
    }
    barriers = Barriers(
        np.array(list(tagged), np.int64),
        np.array(list(map(profile.barrier_access, tagged.values())), np.int8),
        np.array(list(map(profile.limits_of, tagged.values())), np.float32).reshape(-1, 3),
    )
    try:
        listed = [
            (list(map(str, each["edges"])), bool(each["only"]), int(each["binds"]))
            for each in json.loads(about.get(BANS_KEY, "[]"))
        ]
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError) as error:
        raise InputError(f"{source}: its {BANS_KEY} are garbled. Fetch it again, or remove that attribute.") from error
    edge_of = (
        dict(zip(network.edge_names(np.arange(len(network.tail))), range(len(network.tail)), strict=True))
        if listed
        else {}
    )
    runs = [([edge_of.get(name, -1) for name in names], is_only, binds & 7) for names, is_only, binds in listed]
    found = [
        run
        for run in runs
        if len(run[0]) > 1 and -1 not in run[0] and (network.head[run[0][:-1]] == network.tail[run[0][1:]]).all()
    ]
    if len(found) < len(listed):
        network.notices.warn(
            "{file}: {count} turn restrictions name edges that it no longer has, and are not obeyed.",
            file=source,
            count=len(listed) - len(found),
        )
    network.details = replace(network.details, barriers=barriers, bans=as_bans(found))
    if BANS_KEY not in about and not tagged:
        assemble.note_no_turn_data(source, network.notices)
