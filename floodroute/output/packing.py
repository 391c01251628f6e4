"""Numbers packed small for a map's page. `map/assets/text.js` unpacks them."""

import base64

import numpy as np

from floodroute.arrays import Floats, Ints, Objects
from floodroute.network.geometry.lines import Lines
from floodroute.search.compiled import kernel


def pack(numbers: Ints) -> str:
    """Pack integers as Base64 of zigzag varints, in which small ones take one byte."""
    packed = np.empty(5 * len(numbers), np.uint8)
    return base64.b64encode(packed[: _write_varints(numbers.astype(np.int64), packed)].data).decode()


def _differences(numbers: Ints) -> Ints:
    """Do what `np.diff` does with `prepend=0`, which takes ten times longer for one route."""
    steps = numbers.astype(np.int64)
    steps[1:] -= numbers[:-1]
    return steps


@kernel
def _write_varints(numbers: Ints, packed: Objects) -> int:
    size = 0
    for number in numbers:
        rest = (-2 * number - 1 if number < 0 else 2 * number) & ((1 << 35) - 1)
        while rest > 127:
            packed[size], size, rest = rest & 127 | 128, size + 1, rest >> 7
        packed[size], size = rest, size + 1
    return size


def pack_indices(indices: Ints) -> str:
    """Pack indices as the differences from each to the next."""
    return pack(_differences(indices))


def pack_points(points: Floats) -> str:
    """Pack points as the differences from each to the next, in millionths of a degree."""
    return pack(_differences(np.rint(points * 1e6).astype(np.int64)).ravel())


def pack_lines(lines: Lines) -> dict[str, str]:
    return {"points": pack_points(lines.points), "counts": pack(np.diff(lines.offsets))}
