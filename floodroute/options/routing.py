"""The options that say who drives, on which roads, and how routes are searched for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from typing import Annotated

from floodroute.errors import InputError, require_choice
from floodroute.messages.message import phrase
from floodroute.options.declare import Option
from floodroute.options.inputs import (
    MAX_SNAP_M,
    STOP_MINUTES,
    ClosureOptions,
    FloodOptions,
    MaxSnap,
    NetworkOptions,
    StopMinutes,
    Strict,
    require_minutes,
)
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.search import MAX_K

_NAMES = list(VEHICLE_CLASSES)
METHODS = ("arsa", "rsa", "exact", "diverse")
COSTS = ("time", "length")
DISPATCH_ROUTES = 3  # for each shipment, and for each case of a scenario
_water, _vehicle, _search = (partial(Option, panel=panel) for panel in ("Water", "Vehicle", "Search"))


@dataclass(frozen=True)
class VehicleOptions:
    vehicle: Annotated[str, _vehicle(f"{', '.join(_NAMES[:-1])} or {_NAMES[-1]}.", "NAME")] = "car"
    max_depth: Annotated[
        float | None, _vehicle("The depth of water that stops the vehicle, in place of its class's.", "METRES")
    ] = None
    height: Annotated[
        float | None, _vehicle("The vehicle's height, which keeps it off roads with less headroom.", "METRES")
    ] = None
    width: Annotated[float | None, _vehicle("The vehicle's width, which keeps it off narrower roads.", "METRES")] = None
    weight: Annotated[
        float | None, _vehicle("The laden weight. Over 3.5 t, the rules for lorries apply.", "TONNES")
    ] = None


@dataclass(frozen=True)
class RoadRules:
    """What the water means for the roads, whichever the vehicle and the trip."""

    cost: Annotated[str, _vehicle("What to minimise: time or length.", "NAME")] = "time"
    flood_bridges: Annotated[bool, _water("Let water count on bridges.")] = False
    trust_bridges: Annotated[bool, _water("Also spare roads that are only partly a bridge.")] = False
    ignore_turn_bans: Annotated[
        bool, _vehicle("Allow banned turns, as with blue lights. One-way streets and barriers still hold.")
    ] = False
    avoid_unknown: Annotated[bool, _water("Keep off road that the flood data did not observe.")] = False
    strict: Strict = False
    speed_factor: Annotated[float, _vehicle("Scale every speed: 0.5 for heavy traffic.", "RATIO")] = 1.0
    contraflow: Annotated[bool, _vehicle("Drive against one-way streets where there is no other way.")] = False

    def __post_init__(self) -> None:
        require_choice("cost", self.cost, COSTS)
        if not 0.01 <= self.speed_factor <= 3:
            raise InputError(
                phrase(
                    "{option.speed_factor} must be from 0.01 to 3 (0.5 is half speed), not {factor}.",
                    factor=self.speed_factor,
                )
            )
        if self.flood_bridges and self.trust_bridges:
            raise InputError(
                phrase("{option.flood_bridges} spares no bridge and {option.trust_bridges} spares all. Choose one.")
            )


@dataclass(frozen=True)
class Situation:
    """Everything that a Router is made from, and the time of departure."""

    network: NetworkOptions = field(default_factory=NetworkOptions)
    flood: FloodOptions = field(default_factory=FloodOptions)
    closures: ClosureOptions = field(default_factory=ClosureOptions)
    vehicle: VehicleOptions = field(default_factory=VehicleOptions)
    rules: RoadRules = field(default_factory=RoadRules)
    at: Annotated[str | None, _water("The departure: now, 2021-07-20T16:00, or 10h into the series.", "TIME")] = None


@dataclass(frozen=True)
class ViaOptions:
    via: Annotated[Sequence[str], Option("A stop on the way, in the order given. Repeatable.", "PLACE")] = ()
    stop_minutes: StopMinutes = STOP_MINUTES

    def __post_init__(self) -> None:
        require_minutes("stop_minutes", self.stop_minutes)


@dataclass(frozen=True)
class PondModel:
    """Water that nobody reported: round ponds, dropped at random, that close every road they touch."""

    radius_m: float
    per_km2: float

    def __post_init__(self) -> None:
        sane = 0 < self.radius_m <= 5000 and 0 < self.per_km2 <= 100
        if not sane or self.per_km2 * math.pi * (self.radius_m / 1000) ** 2 > 1:
            raise InputError(
                phrase(
                    "{option.pond_radius} must be above 0 and at most 5,000 m, {option.pond_density} above 0 and "
                    "at most 100 per km², and together the ponds must not cover all the ground."
                )
            )


def _caps(text: str) -> tuple[int, ...]:
    try:
        return tuple(map(int, text.strip("[]").split(",")))
    except ValueError:
        raise InputError(
            phrase("{option.tiers} must be whole numbers such as 9,6,5, not {text}.", text=repr(text))
        ) from None


@dataclass(frozen=True)
class SearchOptions:
    k: Annotated[int, Option("How many routes.", "N", flags=("-k", "--k"))] = 20
    method: Annotated[str, _search("arsa, rsa, exact or diverse.", "NAME")] = "arsa"
    h: Annotated[int | None, _search("ARSA's cap on the ripples of a node.", "N")] = None
    tiers: Annotated[Sequence[int] | None, _search("Hand-set caps near the destination.", "9,6,5", from_text=_caps)] = (
        None
    )
    widen: Annotated[bool, _search("Keep ARSA's caps even if they starve it.", flags=("--no-widen",))] = True
    max_stretch: Annotated[
        float, _search("For diverse: how many times the best route's cost a backup may have.", "RATIO")
    ] = 1.4
    ignore_flood: Annotated[bool, _search("Search as if dry, then grade each route.")] = False
    max_snap: MaxSnap = MAX_SNAP_M
    pond_radius: Annotated[
        float, _search("The radius of the unreported ponds that backups should survive.", "METRES")
    ] = 150.0
    pond_density: Annotated[float, _search("How many such ponds there are in a km².", "PER_KM2")] = 0.15
    ponds: PondModel = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "ponds", PondModel(self.pond_radius, self.pond_density))
        object.__setattr__(self, "tiers", None if self.tiers is None else tuple(self.tiers))
        require_choice("method", self.method, METHODS)
        if not isinstance(self.k, Integral) or not 1 <= self.k <= MAX_K:
            raise InputError(f"k must be a whole number from 1 to the limit of {MAX_K:,}, not {self.k!r}.")
        if self.h is not None and (not isinstance(self.h, Integral) or not 1 <= self.h <= self.k):
            raise InputError(f"h must be a whole number from 1 to k = {self.k}, not {self.h!r}.")
        if self.tiers is not None and not (
            0 < len(self.tiers) <= 100 and all(isinstance(c, Integral) for c in self.tiers)
        ):
            raise InputError("The tier caps must be up to 100 whole numbers, such as 9,6,5.")
        if not 1 <= self.max_stretch <= 10:
            raise InputError(
                phrase(
                    "{option.max_stretch} must be from 1 to 10 (1.4 allows 40% more), not {max_stretch}.",
                    max_stretch=self.max_stretch,
                )
            )
        if not self.max_snap >= 0:
            raise InputError(
                phrase("{option.max_snap} must be 0 or more metres, not {max_snap}.", max_snap=self.max_snap)
            )
