"""Where the people are, and how each home stands, for a map."""

from typing import Any

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.output.packing import pack, pack_points
from floodroute.supply.people import People

_MOST_NAMED = 5000


def people_scene(people: People, home: Ints, counts: Floats, standing: Ints, seconds: Floats) -> dict[str, Any]:
    """Return groups of people for the map, each at a `home`, with head counts in tenths and times in seconds."""
    points = np.array([each.asked or each.position for each in people.homes])[home]
    order = np.lexsort((points[:, 0], np.round(points[:, 1], 3)))  # neighbours pack small
    order = order[counts[order] > 0]
    scene: dict[str, Any] = {
        "points": pack_points(points[order]),
        "tenths": pack(np.ceil(10 * counts[order] - 1e-6).clip(1, 2**33).astype(np.int64)),
        "standing": pack(standing[order]),
        "seconds": pack(np.nan_to_num(seconds[order], posinf=0).round().astype(np.int64)),
    }
    if len(people.names) <= _MOST_NAMED:
        scene |= {"names": people.names, "name": pack(people.row_of_home[home[order]])}
    return scene
