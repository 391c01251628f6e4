"""Numbers packed small for a map's page. `map/assets/text.js` unpacks them."""

import base64

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.network.lines import Lines


def pack(numbers: Ints) -> str:
    """Base64 of the integers in zigzag varint form, in which small ones take one byte."""
    zigzag = np.where(numbers < 0, -2 * numbers.astype(np.int64) - 1, 2 * numbers.astype(np.int64))
    groups = zigzag[:, None] >> np.arange(0, 42, 7)
    used = np.column_stack([np.ones(len(zigzag), bool), groups[:, 1:5] > 0])
    return base64.b64encode(
        ((groups[:, :5] & 127) | 128 * (groups[:, 1:] > 0))[used].astype(np.uint8).tobytes()
    ).decode()


def pack_points(points: Floats) -> str:
    """The steps from point to point, in millionths of a degree."""
    return pack(np.diff(np.round(points * 1e6), axis=0, prepend=0).ravel().astype(np.int64))


def pack_lines(lines: Lines) -> dict[str, str]:
    return {"points": pack_points(lines.points), "counts": pack(np.diff(lines.offsets))}
