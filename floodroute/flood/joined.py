"""A flood along some lines. Each layer is joined once, when it is first needed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import pairwise, repeat
from pathlib import Path

import numpy as np

from floodroute.flood.layer import Layer, Provenance
from floodroute.flood.raster import RasterLayer, flowing, identity, values_along
from floodroute.flood.reports import ReportLayer
from floodroute.flood.series import Series, TimedLayer, merged
from floodroute.flood.stretches import DRY, UNKNOWN, Stretches, deepest, sampled, unknown_to_all
from floodroute.flood.timeline import Timeline, Window
from floodroute.kept import MB, Kept
from floodroute.messages import progress
from floodroute.network.geometry.lines import Lines
from floodroute.reading.gridded.grid import Grid
from floodroute.reading.gridded.sweep import sweeping

_MOST_BYTES = 48 * MB
LEAST_IN_AN_EXTENT_M, _A_TRACE_M = 0.1, 0.001


class JoinedFlood:
    def __init__(self, series: Sequence[Series], lines: Lines, like: "JoinedFlood | None" = None) -> None:
        """`like` is the same flood on the same lines with another estimate, whose other joins are kept."""
        self._series = series
        self._timed_layers = [timed for each in series for timed in each.timed_layers]
        self._lines = lines
        self._kept: Kept = like._kept if like else Kept(_MOST_BYTES)
        self._unknown: Kept = like._unknown if like else Kept(_MOST_BYTES)
        self._logs: dict[Layer, Timeline] = dict(like._logs) if like else {}

    def deepest(self, window: Window) -> Stretches:
        """Return the deepest water over these steps."""
        with sweeping():
            return deepest([part.during(window) for part in self._parts(merged(self._meeting(window)), window)])

    def timeline(self, window: Window) -> Timeline:
        with sweeping():
            return Timeline.concatenate(list(self.step_by_step(window)))

    def step_by_step(self, window: Window) -> Iterator[Timeline]:
        """Yield the parts of the timeline."""
        return self._parts([each for each in self._meeting(window) if not each.is_peak], window)

    def _meeting(self, window: Window) -> list[TimedLayer]:
        return [timed for timed in self._timed_layers if timed.meets(window).any()] if window[0] <= window[1] else []

    def _parts(self, timed_layers: list[TimedLayer], window: Window) -> Iterator[Timeline]:
        if window[0] <= window[1]:
            yield from map(self._water_of, timed_layers)
            yield from self._unobserved(timed_layers, window)
            yield self._lingering

    def _water_of(self, timed: TimedLayer) -> Timeline:
        layer = timed.layer
        if not (timed.is_log and isinstance(layer, ReportLayer)):
            water = self._joined(layer, timed.speeds)
            water = water.as_estimate() if layer.provenance is Provenance.ESTIMATED else water.take(water.wet)
            if timed.ground_decides:
                water = _left_to_the_estimate(water, timed.ground_decides, self._lines)
            return Timeline.lasting(water.raised(timed.rise_m), (timed.first, timed.last))
        if layer not in self._logs:
            water, report = layer.stretches_of_each(self._lines)
            water, owner = flowing(water, timed.speeds, self._lines)
            self._logs[layer] = Timeline(
                water.raised(timed.rise_m), timed.first[report[owner]], timed.last[report[owner]]
            )
        return self._logs[layer]

    def _joined(self, layer: Layer, speeds: tuple[Grid, ...]) -> Stretches:
        def join() -> Stretches:
            progress.report(f"Joining {Path(layer.source).name} to the roads")
            water = flowing(layer.stretches(self._lines), speeds, self._lines)[0]
            self._unknown.get(identity(layer), lambda: water.take(water.depth == UNKNOWN))
            return water

        return self._kept.get(identity(layer), join)

    def _unknown_to_all(self, timed_layers: list[TimedLayer]) -> Stretches:
        def unknown(timed: TimedLayer) -> Stretches:
            water = self._joined(timed.layer, timed.speeds)
            return water.take(water.depth == UNKNOWN)

        return unknown_to_all(
            [self._unknown.get(identity(each.layer), partial(unknown, each)) for each in timed_layers]
        )

    def _unobserved(self, timed_layers: list[TimedLayer], window: Window) -> Iterator[Timeline]:
        """Yield the road that no raster observed, in any one of the steps."""
        looks = [timed for timed in timed_layers if timed.marks_unobserved]
        first, last = np.array([(timed.first, timed.last) for timed in looks], np.int64).reshape(-1, 2).T
        changes = np.unique(np.concatenate([first, last + 1]).clip(window[0], window[1] + 1)).tolist()
        for start, end in pairwise(changes):
            if current := [looks[at] for at in np.flatnonzero((first <= start) & (last >= start))]:
                yield Timeline.lasting(self._unknown_to_all(current), (start, end - 1))

    @cached_property
    def _lingering(self) -> Timeline:
        """Return the water that stays because the later steps of its series did not observe its ground."""
        parts = []
        for series in (each for each in self._series if each.has_changing_coverage):
            steps: dict[Window, list[TimedLayer]] = {}
            for timed in (timed for timed in series.timed_layers if not timed.is_peak):
                steps.setdefault((timed.first, timed.last), []).append(timed)
            steps = dict(sorted(steps.items(), key=lambda step: step[0]))
            if all(_are_equal(*pair) for pair in pairwise(map(_unknown_of, steps.values(), repeat(self._lines)))):
                continue
            before = DRY
            for window, timed_layers in steps.items():
                looks = [timed for timed in timed_layers if timed.marks_unobserved]
                unseen = self._unknown_to_all(looks) if looks else DRY
                left, _ = before.between(unseen.start, unseen.end)
                parts.append(Timeline.lasting(left, window))
                before = deepest([left, *(self._water_of(timed).water for timed in timed_layers)])
        return Timeline.concatenate(parts)


def _left_to_the_estimate(extent: Stretches, ground: Grid, lines: Lines) -> Stretches:
    """Make an extent shallow wherever the terrain has data, so that the estimate decides. It always stays wet."""
    heights = values_along([ground], lines, 1)
    has_ground, owner = sampled(replace(heights, depth=np.ones(len(heights))).coalesced(), extent, 0)
    own, is_left = extent.take(owner), has_ground.depth > 0
    depth, observed = (np.where(is_left, each, own.depth) for each in (LEAST_IN_AN_EXTENT_M, _A_TRACE_M))
    return Stretches(has_ground.start, has_ground.end, depth, own.may_be_deeper & ~is_left, own.current, observed)


def _unknown_of(step: list[TimedLayer], lines: Lines) -> Stretches | None:
    """Return the road that a step did not observe, or None unless the step is one raster."""
    return step[0].layer.unknown(lines) if len(step) == 1 and isinstance(step[0].layer, RasterLayer) else None


def _are_equal(one: Stretches | None, other: Stretches | None) -> bool:
    if one is None or other is None:
        return False
    return np.array_equal(one.start, other.start) and np.array_equal(one.end, other.end)
