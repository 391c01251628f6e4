"""Water along lines, as stretches of constant depth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, distinct, ranges, run_starts
from floodroute.flood.current import SPEED, current_of, still

UNKNOWN = -1.0  # in place of a depth: no data covers this stretch
_UNOBSERVED_DRY = -2.0  # in place of an observed depth: only an estimate says anything of this stretch
LEAST_ESTIMATE_M = 0.002  # an estimate that adds no more is only rounding
_NO_VALUE = 1e300
_SHIFT = 32
_WHOLE = 1 << 31  # a line's length in ticks


def ticks(line: Ints, fraction: Floats) -> Ints:
    """Turn positions on lines into integers, called ticks, which sort by line and then along it."""
    along: Ints = np.rint(np.minimum(np.maximum(fraction, 0), 1) * _WHOLE).astype(np.int64)
    return (line.astype(np.int64) << _SHIFT) + along


@dataclass(frozen=True)
class Stretches:
    """Stretches from tick `start` to tick `end`. What they do not cover is dry.

    `may_be_deeper` marks a depth that is only a lower bound. Stretches from `deepest` are sorted and disjoint.
    `current` has a row from `current_of` for each, if any is known. If any depth is an estimate, `observed` has
    each one without the estimates.
    """

    start: Ints
    end: Ints
    depth: Floats
    may_be_deeper: Flags
    current: Floats | None = None
    observed: Floats | None = None

    @classmethod
    def along(cls, line: Ints, start: Floats, end: Floats, depth: Floats, may_be_deeper: Flags) -> "Stretches":
        """Make stretches from fractions of lines. Water that only touches a line gets a stretch of one tick."""
        first = np.minimum(ticks(line, start), ticks(line, np.ones(len(line))) - 1)
        return cls(first, np.maximum(ticks(line, end), first + 1), depth, may_be_deeper)

    @classmethod
    def whole(cls, lines: Ints, depth: float, *, may_be_deeper: bool = False) -> "Stretches":
        """Make stretches of one depth all along these lines."""
        count = len(lines)
        return cls.along(lines, np.zeros(count), np.ones(count), np.full(count, depth), np.full(count, may_be_deeper))

    @classmethod
    def concatenate(cls, parts: Sequence["Stretches"]) -> "Stretches":
        columns = ((part.start, part.end, part.depth, part.may_be_deeper) for part in (DRY, *parts))
        whole = cls(*map(np.concatenate, zip(*columns, strict=True)))
        if any(part.observed is not None for part in parts):
            whole = replace(whole, observed=np.concatenate([part.observed_depth for part in parts]))
        if all(part.current is None for part in parts):
            return whole
        currents = [still(len(part)) if part.current is None else part.current for part in parts]
        return replace(whole, current=np.concatenate(currents))

    def __len__(self) -> int:
        return len(self.start)

    def take(self, keep: Flags | Ints) -> "Stretches":
        return self._like(keep, self.start[keep], self.end[keep])

    def _like(self, which: Flags | Ints, start: Ints, end: Ints) -> "Stretches":
        """Copy the water of some of these stretches to other ticks."""
        current, observed = (None if each is None else each[which] for each in (self.current, self.observed))
        return Stretches(start, end, self.depth[which], self.may_be_deeper[which], current, observed)

    @cached_property
    def line(self) -> Ints:
        return self.start >> _SHIFT

    @property
    def fractions(self) -> tuple[Floats, Floats]:
        base = self.line << _SHIFT
        return (self.start - base) / _WHOLE, (self.end - base) / _WHOLE

    @property
    def wet(self) -> Flags:
        return (self.depth > 0) | self.may_be_deeper

    @property
    def observed_depth(self) -> Floats:
        return self.depth if self.observed is None else self.observed

    @property
    def is_unknown(self) -> Flags:
        """Tell which stretches nobody observed. They stay so under estimated water, which may be too shallow."""
        return np.asarray((self.depth == UNKNOWN) | (self.observed_depth == UNKNOWN))

    @property
    def is_estimated(self) -> Flags:
        return np.asarray((self.depth > self.observed_depth.clip(0) + LEAST_ESTIMATE_M) & ~self.may_be_deeper)

    def as_estimate(self) -> "Stretches":
        return replace(self, observed=np.full(len(self), _UNOBSERVED_DRY))

    def as_observed(self) -> "Stretches":
        """Return the water without its estimates."""
        return replace(self, depth=self.observed_depth, observed=None).take(self.observed_depth != _UNOBSERVED_DRY)

    def raised(self, rise_m: float) -> "Stretches":
        """Return the water as it would be if it stood so much higher, and flowed as fast."""
        if not rise_m:
            return self
        depth = np.where(self.wet, self.depth + rise_m, self.depth).round(6)
        current = None if self.current is None else current_of(depth, self.current[:, SPEED].astype(np.float64))
        return replace(self, depth=depth, current=current, observed=self.observed_depth)

    def within(self, line: Ints, start: Floats, end: Floats) -> tuple["Stretches", Ints]:
        """Return the parts of these disjoint stretches that lie on each leg of a line, and the leg of each part."""
        return self.between(ticks(line, np.minimum(start, end)), ticks(line, np.maximum(start, end)))

    def between(self, low: Ints, high: Ints) -> tuple["Stretches", Ints]:
        """Do what `within` does, for legs that are given in ticks."""
        first = np.searchsorted(self.end, low, "right")
        at, leg = ranges(first, np.maximum(np.searchsorted(self.start, np.maximum(high, low + 1)) - first, 0))
        start_tick, end_tick = np.maximum(self.start[at], low[leg]), np.minimum(self.end[at], high[leg])
        return self._like(at, start_tick, end_tick), leg

    def on(self, lines: Ints) -> "Stretches":
        return self.within(lines, np.zeros(len(lines)), np.ones(len(lines)))[0]

    def coalesced(self) -> "Stretches":
        """Merge each run of equal stretches that lie end to end."""
        currents, observed = (
            () if self.current is None else self.current.T,
            () if self.observed is None else [self.observed],
        )
        first = run_starts(self.depth, self.may_be_deeper, *currents, *observed)
        first[1:] |= self.start[1:] != self.end[:-1]
        return self._like(first, self.start[first], self.end[np.roll(first, -1)])


DRY = Stretches(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0, bool))


def deepest(parts: Sequence[Stretches]) -> Stretches:
    """Return the greatest depth at each place. Water outranks unknown, and unknown outranks dry."""
    everything = Stretches.concatenate(parts)
    cuts, first, last = _cut_up(everything)
    depth = _greatest_over(len(cuts), first, last, everything.depth)
    may_be_deeper = _times_covered(len(cuts), first[everything.may_be_deeper], last[everything.may_be_deeper]) > 0
    covered = np.flatnonzero(depth > -np.inf)
    current = None
    if everything.current is not None:
        current, moving = still(len(covered)), everything.current[:, SPEED] > 0
        for column, values in enumerate(everything.current[moving].T.astype(np.float64)):
            current[:, column] = _greatest_over(len(cuts), first[moving], last[moving], values)[covered].clip(0)
    observed = (
        None if everything.observed is None else _greatest_over(len(cuts), first, last, everything.observed)[covered]
    )
    return Stretches(
        cuts[covered], cuts[covered + 1], depth[covered], may_be_deeper[covered], current, observed
    ).coalesced()


def sampled(values: Stretches, where: Stretches, otherwise: float) -> tuple[Stretches, Ints]:
    """Cut `where` by the disjoint `values`.

    Each part gets their number or `otherwise`, and the index of its stretch.
    """
    everywhere = Stretches.whole(distinct(where.line), -_NO_VALUE)
    parts, owner = deepest([everywhere, values]).between(where.start, where.end)
    return replace(parts, depth=np.where(parts.depth == -_NO_VALUE, otherwise, parts.depth)), owner


def unknown_to_all(parts: Sequence[Stretches]) -> Stretches:
    """Return what is unknown in every one of these sets of disjoint stretches."""
    cuts, first, last = _cut_up(Stretches.concatenate([part.take(part.depth == UNKNOWN) for part in parts]))
    common = np.flatnonzero(_times_covered(len(cuts), first, last) == len(parts))
    return Stretches(cuts[common], cuts[common + 1], np.full(len(common), UNKNOWN), np.zeros(len(common), bool))


def _cut_up(stretches: Stretches) -> tuple[Ints, Ints, Ints]:
    """Return all the stretches' ends, and the index among them of each stretch's start and of its end."""
    cuts, index = np.unique(np.concatenate([stretches.start, stretches.end]), return_inverse=True)
    return cuts, index[: len(stretches)], index[len(stretches) :]


def _times_covered(count: int, first: Ints, last: Ints) -> Ints:
    return np.cumsum(np.bincount(first, minlength=count) - np.bincount(last, minlength=count))


def _greatest_over(count: int, first: Ints, last: Ints, value: Floats) -> Floats:
    """Return for each index the greatest value among the ranges that hold it.

    A range is two blocks of a power of two, which are halved level by level. So overlaps cost nothing extra.
    """
    greatest = np.full(count, -np.inf)
    levels = np.frexp(last - first)[1] - 1
    for level in range(int(levels.max(initial=0)), -1, -1):
        ranges_here = np.flatnonzero(levels == level)
        for block in (first[ranges_here], last[ranges_here] - (1 << level)):
            np.maximum.at(greatest, block, value[ranges_here])
        if half := (1 << level) // 2:
            greatest[half:] = np.maximum(greatest[half:], greatest[:-half])
    return greatest


def moved_to(stretches: Stretches, lines: Ints) -> Stretches:
    """Renumber stretches that were found on a selection of lines, to those lines' own numbers."""
    shift = (lines[stretches.line] - stretches.line) << _SHIFT
    return replace(stretches, start=stretches.start + shift, end=stretches.end + shift)
