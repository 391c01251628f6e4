"""How to search."""

import math
from dataclasses import dataclass, field
from numbers import Integral

from floodroute.errors import InputError, require_choice
from floodroute.search.workspace import MAX_K

METHODS = ("arsa", "rsa", "exact", "diverse")


@dataclass(frozen=True)
class PondModel:
    """Water that nobody reported: round ponds, dropped at random, that close every road they touch."""

    radius_m: float = 150.0
    per_km2: float = 0.15

    def __post_init__(self) -> None:
        sane = 0 < self.radius_m <= 5000 and 0 < self.per_km2 <= 100
        if not sane or self.per_km2 * math.pi * (self.radius_m / 1000) ** 2 > 1:
            raise InputError(
                "--pond-radius must be above 0 and at most 5,000 m, --pond-density above 0 and at most 100 per km², "
                "and together the ponds must not cover all the ground."
            )


@dataclass(frozen=True)
class SearchOptions:
    k: int = 20
    method: str = "arsa"
    h: int | None = None
    tiers: tuple[int, ...] | None = None
    widen: bool = True
    max_stretch: float = 1.4
    ignore_flood: bool = False
    ponds: PondModel = field(default_factory=PondModel)

    def __post_init__(self) -> None:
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
            raise InputError(f"--max-stretch must be from 1 to 10 (1.4 allows 40% more), not {self.max_stretch}.")
