"""Bands of velocity, as the speed of the current at each time."""

import copy
import re
from collections.abc import Sequence
from functools import partial

import numpy as np

from floodroute.arrays import Floats
from floodroute.flood.depths import FILL_UP_TO
from floodroute.flood.interpret.evidence import Evidence
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.reading.gridded.grid import Band, Combined, Grid
from floodroute.reading.tables.headers import header_words
from floodroute.reading.values.times import Moment, split_name
from floodroute.reading.values.units import metres_a_second

_PEAK = "peak"
_COMPONENT = re.compile(r"\b([uxy]|v ?[xy]|(east|north)(ward)?)\b")


class Current:
    def __init__(self, bands: Sequence[tuple[Band, Evidence]], notices: Notices) -> None:
        self.unit: str = ""
        self._sources: list[dict[object, tuple[Grid, ...]]] = []
        by_time: dict[object, list[tuple[Band, Evidence]]] = {}
        for band, layer in bands:
            own = layer.moments[0] if layer.moments else split_name(layer.path.stem)[0]
            by_time.setdefault(_PEAK if band.is_peak else own, []).append((band, layer))
        if bands:
            self._sources = [{time: self._speeds(own, notices) for time, own in by_time.items()}]

    def __add__(self, other: "Current") -> "Current":
        both = copy.copy(self)
        both._sources = self._sources + other._sources
        return both

    def at(self, moment: Moment | None, *, is_peak: bool = False) -> tuple[Grid, ...]:
        """Return the speeds of the same time if there are any, and otherwise those of every time."""
        found: list[Grid] = []
        for by_time in self._sources:
            is_known = is_peak or moment is not None
            own = by_time.get(_PEAK if is_peak else moment) if is_known else None
            found += own or [grid for grids in by_time.values() for grid in grids]
        return tuple(found)

    def _speeds(self, bands: list[tuple[Band, Evidence]], notices: Notices) -> tuple[Grid, ...]:
        """Work out the speeds.

        Two bands for one time are taken as the two components, which never gives less than either.
        """
        first, layer = bands[0]
        stated = [_unit_of(*each) for each in bands]
        self.unit = stated[0] or say("{unit} ({why})", unit="m/s", why=say("assumed"))
        factors = [metres_a_second(unit) or 1.0 for unit in stated]
        is_pair = (
            len(bands) == 2
            and not first.is_modelled
            and all(one.cells is other.cells for one, other in zip(first.tiles, bands[1][0].tiles, strict=False))
        )
        words = " ".join(header_words(" ".join([first.description, *layer.labels[:1]])))
        if len(bands) == 1 and not first.is_modelled and "," not in first.description and _COMPONENT.search(words):
            notices.warn(
                "{file} has only one component of the velocity, so the current may be faster.", file=layer.path
            )
        groups = [list(range(2))] if is_pair else [[at] for at in range(len(bands))]
        return tuple(
            Grid(
                grids[0].cells,
                Combined(partial(_speed, [factors[at] for at in group]), tuple(each.store for each in grids)),
            )
            for group in groups
            for grids in zip(*(bands[at][0].grids for at in group), strict=True)
        )


def _unit_of(band: Band, layer: Evidence) -> str:
    """Find the unit of speed that a band states, or that its description has, as in "velocity (ft/s)"."""
    in_brackets = re.findall(r"[(\[]([^)\]]+)", band.description)
    return next((unit for unit in (layer.other_unit, *in_brackets) if metres_a_second(unit)), "")


def _speed(factors: list[float], *components: Floats) -> Floats:
    known = (np.where(each > FILL_UP_TO, np.minimum(each, 1e6), 0).astype(np.float64) for each in components)
    return np.asarray(np.sqrt(sum((factor * each) ** 2 for factor, each in zip(factors, known, strict=True))))
