"""Where the people are, and how each home stands, for the map of access."""

from typing import Any

import numpy as np

from floodroute.output.packing import pack, pack_points
from floodroute.supply.access import AccessSurvey

_MOST_NAMED = 5000


def people_scene(access: AccessSurvey) -> dict[str, Any]:
    """Return the people for the map, with head counts in tenths and times in seconds."""
    people, points = access.people, np.array([home.asked or home.position for home in access.people.homes])
    order = np.lexsort((points[:, 0], np.round(points[:, 1], 3)))  # neighbours pack small
    order = order[access.weights[order] > 0]
    scene: dict[str, Any] = {
        "points": pack_points(points[order]),
        "tenths": pack(np.ceil(10 * access.weights[order] - 1e-6).clip(1, 2**33).astype(np.int64)),
        "standing": pack(access.standing[order]),
        "seconds": pack(np.nan_to_num(access.time_s[order], posinf=0).round().astype(np.int64)),
    }
    if len(people.names) <= _MOST_NAMED:
        scene |= {"names": people.names, "name": pack(people.row_of_home[order])}
    return scene
