"""Divides homes into compact pieces by recursive bisection, without parting the homes of one block."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from floodroute.arrays import Floats, Ints


def compact_pieces(
    homes: Ints, points: Floats, people: Floats, block: Ints, most_people: float, most_across_m: float
) -> Iterator[Ints]:
    """Yield pieces of some homes, each in the order in which its blocks lie. Only a large block is divided."""
    pending = [homes]
    while pending:
        own = in_order(pending.pop(), points, block)
        count = ceil(people[own].sum() / most_people)
        is_wide = np.ptp(points[own], axis=0).max() > most_across_m
        if len(own) == 1 or (count <= 1 and not is_wide):
            yield own
            continue
        cuts = np.flatnonzero(np.diff(block[own])) + 1
        if not len(cuts):
            cuts = np.arange(1, len(own))
        if count > 1:
            before = people[own].cumsum()[cuts - 1]
            cut = cuts[np.abs(before - people[own].sum() * (count // 2) / count).argmin()]
        else:
            along = points[own, np.ptp(points[own], axis=0).argmax()]
            cut = cuts[np.abs(cuts - np.count_nonzero(along < (along.min() + along.max()) / 2)).argmin()]
        pending += [own[cut:], own[:cut]]


def in_order(homes: Ints, points: Floats, block: Ints) -> Ints:
    """Sort homes along the longer side of their extent, a block at a time."""
    along = points[homes, np.ptp(points[homes], axis=0).argmax()]
    own_block = np.unique(block[homes], return_inverse=True)[1]
    middles = np.bincount(own_block, along) / np.bincount(own_block)
    return homes[np.lexsort((along, own_block, middles[own_block]))]
