"""Numbers packed small for a map's page. `map/assets/text.js` unpacks them."""

import base64

import numpy as np

from floodroute.arrays import Floats, Ints, offsets_of
from floodroute.network.lines import Lines


def pack(numbers: Ints) -> str:
    """Base64 of the integers in zigzag varint form, in which small ones take one byte."""
    zigzag = np.where(numbers < 0, -2 * numbers.astype(np.int64) - 1, 2 * numbers.astype(np.int64))
    sizes = np.ones(len(zigzag), np.int64)
    for bits in (7, 14, 21, 28):
        sizes += zigzag >> bits > 0
    at = offsets_of(sizes)
    packed, at = np.empty(at[-1], np.uint8), at[:-1]
    while len(at):
        goes_on = sizes > 1
        packed[at] = (zigzag & 127) | goes_on * 128
        at, zigzag, sizes = at[goes_on] + 1, zigzag[goes_on] >> 7, sizes[goes_on] - 1
    return base64.b64encode(packed.data).decode()


def pack_indices(indices: Ints) -> str:
    """The steps from each to the next."""
    return pack(np.diff(indices, prepend=0))


def pack_points(points: Floats) -> str:
    """The steps from point to point, in millionths of a degree."""
    return pack(np.diff(np.round(points * 1e6), axis=0, prepend=0).ravel().astype(np.int64))


def pack_lines(lines: Lines) -> dict[str, str]:
    return {"points": pack_points(lines.points), "counts": pack(np.diff(lines.offsets))}
