"""A flood along some lines. Each layer is joined once, when it is first needed."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from floodroute import progress
from floodroute.flood.reports import ReportLayer
from floodroute.flood.series import Layer, Series, Spell
from floodroute.flood.stretches import DRY, Stretches, deepest, unknown_to_all
from floodroute.flood.timeline import Timeline, Window
from floodroute.network.lines import Lines


class JoinedFlood:
    def __init__(self, series: Sequence[Series], lines: Lines) -> None:
        self._series = series
        self._spells = [spell for each in series for spell in each.spells]
        self._lines = lines
        self._layers: dict[Layer, Stretches] = {}
        self._logs: dict[Layer, Timeline] = {}

    def deepest(self, window: Window) -> Stretches:
        """The deepest water over these steps."""
        return deepest([part.during(window) for part in self._parts(window)])

    def timeline(self, window: Window) -> Timeline:
        return Timeline.concatenate(self._parts(window))

    def _parts(self, window: Window) -> list[Timeline]:
        if window[1] < window[0]:
            return []
        spells = [spell for spell in self._spells if spell.meets(window).any()]
        return [*map(self._water_of, spells), *self._unobserved(spells, window), self._lingering]

    def _water_of(self, spell: Spell) -> Timeline:
        layer = spell.layer
        if not (spell.is_log and isinstance(layer, ReportLayer)):
            water = self._joined(layer)
            return Timeline.lasting(water.take(water.wet), (spell.first, spell.last))
        if layer not in self._logs:
            water, report = layer.stretches_of_each(self._lines)
            self._logs[layer] = Timeline(water, spell.first[report], spell.last[report])
        return self._logs[layer]

    def _joined(self, layer: Layer) -> Stretches:
        if layer not in self._layers:
            progress.report(f"Joining {layer.source} to the roads")
            self._layers[layer] = layer.stretches(self._lines)
        return self._layers[layer]

    def _unobserved(self, spells: list[Spell], window: Window) -> list[Timeline]:
        """In each step, what no raster observed is unknown."""
        looks = [spell for spell in spells if spell.knows_its_limits]
        first, last = np.array([(spell.first, spell.last) for spell in looks], np.int64).reshape(-1, 2).T
        changes = np.unique(np.concatenate([first, last + 1]).clip(window[0], window[1] + 1)).tolist()
        parts = []
        for start, end in pairwise(changes):
            if current := [looks[at].layer for at in np.flatnonzero((first <= start) & (last >= start))]:
                parts.append(Timeline.lasting(unknown_to_all(list(map(self._joined, current))), (start, end - 1)))
        return parts

    @cached_property
    def _lingering(self) -> Timeline:
        """Water stays where the later steps of its series did not look."""
        parts = []
        for series in (each for each in self._series if each.looks_away):
            steps: dict[Window, list[Spell]] = {}
            for spell in series.spells:
                steps.setdefault((spell.first, spell.last), []).append(spell)
            before = DRY
            for window, spells in sorted(steps.items(), key=lambda step: step[0]):
                looks = [self._joined(spell.layer) for spell in spells if spell.knows_its_limits]
                unseen = unknown_to_all(looks) if looks else DRY
                left, _ = before.between(unseen.start, unseen.end)
                parts.append(Timeline.lasting(left, window))
                before = deepest([left, *(self._water_of(spell).water for spell in spells)])
        return Timeline.concatenate(parts)
