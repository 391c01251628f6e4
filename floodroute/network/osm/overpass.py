"""What to ask Overpass for, piece by piece, and what it sends."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import phrase
from floodroute.network.osm import scenery
from floodroute.network.osm.servers import Servers
from floodroute.network.tagging import profile
from floodroute.reading.coordinates.crs import metres_per_degree

PIECE_SIDE_M = 50_000
Element = dict[str, Any]


def download(
    area: Any, classes: tuple[str, ...], url: str, servers: Servers, *, with_scenery: bool
) -> Iterator[list[Element]]:
    """Download the elements of each piece of the area. `with_scenery` adds what maps and the search by name need."""
    pieces = _pieces(area)
    for number, piece in enumerate(pieces, 1):
        progress.report(f"Waiting for Overpass: piece {number} of {len(pieces)}")
        query = _query(piece, classes, with_scenery=with_scenery)
        data = {"data": f"[out:json][timeout:{max(round(servers.deadline_s), 1)}];{query}"}
        address = f"{url.rstrip('/').removesuffix('/interpreter')}/interpreter"
        yield servers.ask(query, _check, "POST", address, data=data)["elements"]


def _pieces(area: Any) -> list[Any]:
    west, south, east, north = area.bounds
    metres = metres_per_degree(np.array([(south + north) / 2]))[0] * (east - west, north - south)
    across, down = (
        np.linspace(*span, math.ceil(side / PIECE_SIDE_M) + 1)
        for span, side in zip(((west, east), (south, north)), metres, strict=True)
    )
    cells = shapely.box(across[:-1, None], down[:-1], across[1:, None], down[1:]).ravel()
    return [part.convex_hull for part in shapely.intersection(cells, area) if part.area > 0]


def _query(piece: Any, classes: tuple[str, ...], *, with_scenery: bool) -> str:
    corners = " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in piece.simplify(1e-4).exterior.coords[:-1])
    within = f'(poly:"{corners}")'
    roads = [f'way["highway"~"^({"|".join(classes)})$"]{within};']
    if "track" in classes:
        roads.append(f'way["highway"]["emergency"~"^({"|".join(profile.OPEN_TO_EMERGENCY)})$"]{within};')
    kinds = {"nwr": scenery.POINTS + scenery.LAKES, "way": scenery.RIVERS + scenery.FERRIES} if with_scenery else {}
    others = "".join(f'{kind}["{key}"~"^({values})$"]{within};' for kind, tags in kinds.items() for key, values in tags)
    # The restrictions' own members are not followed, or footways and the next piece's roads would come too.
    return (
        f'({"".join(roads)})->.roads;rel(bw.roads)["type"~"^restriction"]->.turns;(.roads;{others});(._;>;.turns;);out;'
    )


def _check(reply: Any) -> None:
    if not isinstance(reply, dict) or not isinstance(elements := reply.get("elements"), list):
        raise InputError(
            phrase("The server's reply is empty, or is not that of Overpass.[[ Check {option.overpass_url}.]]")
        )
    if reply.get("remark"):
        raise InputError(
            f"The server sent only a partial reply, with the remark: {str(reply['remark'])[:200]} "
            "Nothing was saved. Try again, or fetch a smaller area."
        )
    try:
        nodes = {each["id"] for each in elements if each["type"] == "node"}
        is_whole = all(nodes.issuperset(each["nodes"]) for each in elements if each["type"] == "way")
    except (KeyError, TypeError):
        is_whole = False
    if not is_whole:
        raise InputError("The server's reply is partial: its roads lack nodes. Try again later.")
