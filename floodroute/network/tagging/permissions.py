"""Who may use a road, as bits; and the traveller whom a network is laid out for."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from floodroute.arrays import Ints

CAR, LORRY, EMERGENCY = 1, 2, 4
BARRED, LAST_RESORT, FREE = range(3)  # a last resort serves only to reach a place on it or behind it
LORRY_OVER_T = 3.5
_FREELY = 3  # the shift from the bit "may use it" to the bit "may use it as a through road"


def grant(kinds: int, level: int) -> int:
    return kinds * (level >= LAST_RESORT) | (kinds << _FREELY) * (level == FREE)


def level_for(kinds: int, access: Any) -> Ints:
    """Return the best level that the bits give any of these kinds."""
    bits = np.asarray(access)
    return np.asarray((bits & kinds > 0).astype(np.int8) + (bits >> _FREELY & kinds > 0))


PUBLIC = grant(CAR | LORRY, FREE)


@dataclass(frozen=True)
class Traveller:
    """Holds what matters to roads about a vehicle, apart from water. A size of 0 is not known, and fits everywhere."""

    is_emergency: bool = False
    is_off_road: bool = False
    height_m: float = 0.0
    width_m: float = 0.0
    weight_t: float = 0.0

    @property
    def kinds(self) -> int:
        return (LORRY if self.weight_t > LORRY_OVER_T else CAR) | EMERGENCY * self.is_emergency

    @property
    def size(self) -> tuple[float, float, float]:
        return self.height_m, self.width_m, self.weight_t
