"""Chooses how much of each section fits on one page."""

from collections.abc import Sequence


def shown_counts(heights: Sequence[Sequence[int]], room: int, weights: Sequence[int]) -> list[int]:
    """Share out lines by weighted round robin, and return how many entries of each section are shown.

    `heights` has the lines of each entry, by section. A section that is cut needs one more line to say so.
    """
    counts = [0] * len(heights)
    room -= sum(map(bool, heights))
    growing = {at for at, own in enumerate(heights) if own}
    while growing:
        at = min(growing, key=lambda each: (counts[each] / weights[each], each))
        is_last = counts[at] + 1 == len(heights[at])
        needed = heights[at][counts[at]] - is_last
        fits = needed <= room
        if fits:
            counts[at] += 1
            room -= needed
        if is_last or not fits:
            growing.remove(at)
    return counts
