"""A flood along some lines. Each layer is joined once, when it is first needed."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise, repeat
from pathlib import Path

import numpy as np

from floodroute import progress
from floodroute.flood.raster import RasterLayer, flowing
from floodroute.flood.reports import ReportLayer
from floodroute.flood.series import Layer, Series, Spell, merged
from floodroute.flood.stretches import DRY, UNKNOWN, Stretches, deepest, unknown_to_all
from floodroute.flood.timeline import Timeline, Window
from floodroute.network.lines import Lines
from floodroute.reading.gridded.grid import Grid

_MOST_STRETCHES_KEPT = 2_000_000


class JoinedFlood:
    def __init__(self, series: Sequence[Series], lines: Lines) -> None:
        self._series = series
        self._spells = [spell for each in series for spell in each.spells]
        self._lines = lines
        self._layers: dict[Layer, Stretches] = {}
        self._unknown: dict[Layer, Stretches] = {}
        self._logs: dict[Layer, Timeline] = {}

    def deepest(self, window: Window) -> Stretches:
        """The deepest water over these steps."""
        spells = merged(self._meeting(window))
        return deepest([part.during(window) for part in self._parts(spells, window)])

    def timeline(self, window: Window) -> Timeline:
        return Timeline.concatenate(self._parts([each for each in self._meeting(window) if not each.is_peak], window))

    def _meeting(self, window: Window) -> list[Spell]:
        return [spell for spell in self._spells if spell.meets(window).any()] if window[0] <= window[1] else []

    def _parts(self, spells: list[Spell], window: Window) -> list[Timeline]:
        if window[1] < window[0]:
            return []
        return [*map(self._water_of, spells), *self._unobserved(spells, window), self._lingering]

    def _water_of(self, spell: Spell) -> Timeline:
        layer = spell.layer
        if not (spell.is_log and isinstance(layer, ReportLayer)):
            water = self._joined(layer, spell.speeds)
            return Timeline.lasting(water.take(water.wet), (spell.first, spell.last))
        if layer not in self._logs:
            water, report = layer.stretches_of_each(self._lines)
            water, owner = flowing(water, spell.speeds, self._lines)
            self._logs[layer] = Timeline(water, spell.first[report[owner]], spell.last[report[owner]])
        return self._logs[layer]

    def _joined(self, layer: Layer, speeds: tuple[Grid, ...]) -> Stretches:
        if (water := self._layers.get(layer)) is None:
            progress.report(f"Joining {Path(layer.source).name} to the roads")
            water = flowing(layer.stretches(self._lines), speeds, self._lines)[0]
            self._unknown[layer] = water.take(water.depth == UNKNOWN)
            # The steps of a large model would not all fit, and each is seldom asked for twice.
            if sum(map(len, list(self._layers.values()))) < _MOST_STRETCHES_KEPT:
                self._layers[layer] = water
        return water

    def _unknown_to_all(self, spells: list[Spell]) -> Stretches:
        for spell in spells:
            if spell.layer not in self._unknown:
                self._joined(spell.layer, spell.speeds)
        return unknown_to_all([self._unknown[spell.layer] for spell in spells])

    def _unobserved(self, spells: list[Spell], window: Window) -> list[Timeline]:
        """In each step, what no raster observed is unknown."""
        looks = [spell for spell in spells if spell.knows_its_limits]
        first, last = np.array([(spell.first, spell.last) for spell in looks], np.int64).reshape(-1, 2).T
        changes = np.unique(np.concatenate([first, last + 1]).clip(window[0], window[1] + 1)).tolist()
        parts = []
        for start, end in pairwise(changes):
            if current := [looks[at] for at in np.flatnonzero((first <= start) & (last >= start))]:
                parts.append(Timeline.lasting(self._unknown_to_all(current), (start, end - 1)))
        return parts

    @cached_property
    def _lingering(self) -> Timeline:
        """Water stays where the later steps of its series did not look."""
        parts = []
        for series in (each for each in self._series if each.looks_away):
            steps: dict[Window, list[Spell]] = {}
            for spell in (spell for spell in series.spells if not spell.is_peak):
                steps.setdefault((spell.first, spell.last), []).append(spell)
            steps = dict(sorted(steps.items(), key=lambda step: step[0]))
            if all(_are_equal(*pair) for pair in pairwise(map(_unknown_of, steps.values(), repeat(self._lines)))):
                continue
            before = DRY
            for window, spells in steps.items():
                looks = [spell for spell in spells if spell.knows_its_limits]
                unseen = self._unknown_to_all(looks) if looks else DRY
                left, _ = before.between(unseen.start, unseen.end)
                parts.append(Timeline.lasting(left, window))
                before = deepest([left, *(self._water_of(spell).water for spell in spells)])
        return Timeline.concatenate(parts)


def _unknown_of(step: list[Spell], lines: Lines) -> Stretches | None:
    """None unless the step is one raster."""
    return step[0].layer.unknown(lines) if len(step) == 1 and isinstance(step[0].layer, RasterLayer) else None


def _are_equal(one: Stretches | None, other: Stretches | None) -> bool:
    if one is None or other is None:
        return False
    return np.array_equal(one.start, other.start) and np.array_equal(one.end, other.end)
