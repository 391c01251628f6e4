"""What is wrong, or may be, with a terrain and the levels that are laid on it."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from floodroute.arrays import Floats, Objects
from floodroute.errors import InputError
from floodroute.flood.stretches import UNKNOWN
from floodroute.flood.terrain.ages import OLD_S, age_text
from floodroute.flood.terrain.ground import OFF_THE_TERRAIN, Terrain
from floodroute.flood.terrain.levels import GAUGE_REACH_M, Kind, Levels, Spots, Unused, levels_at
from floodroute.flood.terrain.spreading import Spreading
from floodroute.messages.message import phrase, say
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.tables.headers import header_words

COARSEST_M = 20.0
_SURFACE_MODEL = re.compile(r"\b(dsm|srtm\w*|nasadem|aster|astgtm\w*|aw3d\w*|glo ?[39]0|cop ?[39]0|surface)\b")
_WALL_M, _SHARE_OF_WALLS, _FINE_ENOUGH_FOR_WALLS_M = 2.5, 0.02, 10.5
_ABOVE_ALL_M, _ODDLY_DEEP_M = 2.0, 8.0
_LEAST_HELD_BACK_M2 = 10_000.0
_MOST_GAUGES_CHECKED = 200

_ABOUT_SPOTS = {
    "without_ground": say("The terrain has no data at some places, so their water was not spread."),
    "under_ground": say(
        "Some levels disagree with the terrain, and lie below all the ground near them. They were not spread."
    ),
    "beside_their_water": say(
        "Some levels lie below the terrain where they stand, and were spread from lower ground close by."
    ),
    "on_a_slope": say(
        "Some water is not level: it lies on a slope, or far above the ground around it. So it was spread only close "
        "by, and more may lie beyond."
    ),
    "disagreeing": say(
        "Neighbours disagree on how high the water stands. It is not level there, or a position, a depth or the "
        "terrain is wrong."
    ),
    "dry_under_water": say(
        "Some reports of dry ground disagree with the terrain, by which they would be flooded. The estimate "
        "stops there."
    ),
    "dry_before_the_water": say(
        "Some reports of dry ground are older than the water that reaches them, or have no time. They say nothing of "
        "later water, and do not stop it."
    ),
}


class Doubts:
    """Collects the doubts of all the steps of one estimate, so that each is told once."""

    def __init__(self, terrain: Terrain) -> None:
        self._terrain = terrain
        self._names: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self._held_back_m2, self._is_spread = 0.0, False
        self._ages_s: dict[str, float] = {}

    def add_ages(self, names: Objects, ages_s: Floats) -> None:
        """Note by how much each of these levels is older than the newest that counts with it."""
        is_old = ages_s > OLD_S
        for name, age_s in zip(names[is_old].tolist(), ages_s[is_old].tolist(), strict=True):
            self._ages_s[name] = max(age_s, self._ages_s.get(name, 0))

    def add(self, known: Levels, unused: Unused, found: Spreading) -> None:
        named: dict[str, Objects] = unused._asdict()
        named |= {name: known.names[getattr(found, name)] for name in _ABOUT_SPOTS.keys() - named.keys()}
        for doubt, names in named.items():
            self._names[doubt] |= dict.fromkeys(names.tolist())
        held_back_m2 = np.count_nonzero(found.depths == UNKNOWN) * float(np.prod(self._terrain.cell_m))
        self._held_back_m2 = max(self._held_back_m2, float(held_back_m2))
        self._is_spread |= bool((known.kind != Kind.DRY_REPORT).any())

    def notices(self, reach_m: float) -> Notices:
        notices = Notices()
        if self._is_spread:
            notices.warn(
                "Some of this water is an estimate: known levels were spread over {file}, for up to {reach} m[[ "
                "({option.reach})]]. Flow, drains and culverts are not modelled, and ponds that nobody saw "
                "are missing.",
                file=self._terrain.source,
                reach=round(reach_m),
            )
        for doubt, text in _ABOUT_SPOTS.items():
            if names := self._names[doubt]:
                notices.warn("{doubt} Check: {names}.", doubt=text, names=some_of(names))
        if self._ages_s:
            oldest_first = sorted(self._ages_s.items(), key=lambda each: -each[1])
            notices.warn(
                "Some levels are much older than the newest, so they may add water but lower none: {names}.",
                names=some_of(say("{name} ({age})", name=name, age=age_text(age_s)) for name, age_s in oldest_first),
            )
        if self._held_back_m2 >= _LEAST_HELD_BACK_M2:
            notices.danger(
                "The estimated water barely tops a dike or an embankment, whose crest the terrain is too coarse to "
                "hold. The {area} km² behind it are shown as unknown, and may flood.",
                area=f"{self._held_back_m2 / 1e6:.2f}",
            )
        return notices


def check_terrain(terrain: Terrain, label: str, notices: Notices) -> None:
    """Refuse a terrain without heights, and warn of one that cannot show a street. `label` describes its band."""
    file, cell_m = terrain.source, max(terrain.cell_m)
    middle = terrain.heights[tuple(np.s_[:: size // 300 + 1] for size in terrain.heights.shape)]
    if np.isnan(middle).all() and np.isnan(terrain.heights).all():
        raise InputError(f"{file} holds no heights. Download or export the terrain again.")
    warn_of_fills(terrain, notices)
    if terrain.thinned_by > 1:
        notices.warn(
            "{file} is too large to hold, so only one cell in {step} was read each way, and a narrow dike may be "
            "missed. Cut it to the area that you need.",
            file=file,
            step=terrain.thinned_by,
        )
    if cell_m > 1.02 * COARSEST_M:
        notices.warn(
            "{file} has cells of {size} m, which is too coarse for streets: dikes, raised roads and dips are lost.",
            file=file,
            size=round(cell_m),
        )
    known = middle[~np.isnan(middle)]
    if len(np.unique(known)) > 5 and not (known % 1).any():
        notices.warn(
            "{file} has its heights in whole metres, which is too coarse for the depth on a street.", file=file
        )
    is_named_so = _SURFACE_MODEL.search(" ".join(header_words(f"{Path(file).stem} {label}")))
    if is_named_so or (cell_m <= _FINE_ENOUGH_FOR_WALLS_M and _share_of_walls(terrain) > _SHARE_OF_WALLS):
        notices.warn(
            "{file} looks like a surface model, with roofs and trees, which hold water back where streets would let it "
            "through. Use a model of the bare ground if there is one.",
            file=file,
        )


def warn_of_fills(terrain: Terrain, notices: Notices) -> None:
    if terrain.fills:
        notices.warn(
            "{file} has {count} cell of exactly {values} that breaks off from the ground around it. It was "
            "taken for no data, so the depth there is unknown. Fill it from another terrain.",
            "{file} has {count} cells of exactly {values} that break off from the ground around them. They were "
            "taken for no data, so the depth there is unknown. Fill them from another terrain.",
            file=terrain.source,
            count=sum(terrain.fills.values()) * terrain.thinned_by**2,
            values=some_of(f"{value:g}" for value in terrain.fills),
        )


def _share_of_walls(terrain: Terrain) -> float:
    """Return the share of cells at which the slope breaks abruptly. A hillside is steep, but does not break."""
    rows = terrain.heights[:: len(terrain.heights) // 300 + 1]
    breaks = np.abs(np.diff(rows, 2, axis=1))
    return float((breaks > _WALL_M).sum() / max(np.isfinite(breaks).sum(), 1))


def check_gauges(spots: Spots, terrain: Terrain, reach_m: float, rise_m: float, notices: Notices) -> None:
    """Refuse levels that would flood everything or nothing, since their datum or their unit must be wrong."""
    cells = terrain.cells_at(spots.centres)
    gauges = np.flatnonzero(~np.isnan(spots.level) & (cells != OFF_THE_TERRAIN))
    gauges = gauges[np.argsort(-spots.level[gauges], kind="stable")]
    highest = gauges[np.unique(cells[gauges], return_index=True)[1]][:_MOST_GAUGES_CHECKED]
    refusals, deep = [], []
    for at in highest.tolist():
        near, far = (terrain.heights_of(terrain.around(int(cells[at]), each)) for each in (5 * GAUGE_REACH_M, reach_m))
        if not len(near):
            continue
        level, name = float(spots.level[at]), spots.names[at]
        if level > far.max() + _ABOVE_ALL_M or level > np.quantile(far, 0.9) + 2 * _ODDLY_DEEP_M:
            raise _misfit(name, level, near, terrain, phrase("would flood everything"))
        deep += [name] * bool(level > np.quantile(near, 0.75) + _ODDLY_DEEP_M)
        refusals.append(_misfit(name, level, near, terrain, phrase("would flood nothing")))
    if refusals and not len(levels_at(spots.take(gauges), terrain, rise_m)[0].cell):
        raise refusals[0]
    if deep:
        notices.danger(
            "These levels stand over {depth} m above the ground around them. Check their datum and their "
            "unit: {names}.",
            depth=round(_ODDLY_DEEP_M),
            names=some_of(deep),
        )


def _misfit(name: str, level: float, near: Objects, terrain: Terrain, outcome: str) -> InputError:
    return InputError(
        phrase(
            "{name}: its level of {level} m {outcome}, since the ground around it in {terrain} lies from {low} to "
            "{high} m. Its datum or its unit looks wrong. Give levels above the terrain's datum, or add a column "
            "gauge_zero with the height of the gauge's zero.[[ Name a unit with {option.depth_unit:FILE:ft}; or if "
            "these are depths, say so with {option.column:depth=HEADER}.]]",
            name=name,
            level=f"{level:,.2f}",
            outcome=outcome,
            terrain=Path(terrain.source).name,
            low=f"{near.min():,.1f}",
            high=f"{near.max():,.1f}",
        )
    )
