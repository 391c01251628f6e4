"""Random numbers by SplitMix64, so that a search gives the same plan in any thread and on any machine."""

import numpy as np

from floodroute.fleet.search.records import Record
from floodroute.search.compiled import inner_kernel

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST_FACTOR = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_FACTOR = np.uint64(0x94D049BB133111EB)


@inner_kernel
def scrambled(number: np.uint64) -> float:
    """Turn a number into a fraction from 0 to below 1 that seems to have nothing to do with it."""
    bits = (number ^ (number >> np.uint64(30))) * _FIRST_FACTOR
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_FACTOR
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


@inner_kernel
def uniform(tactics: Record) -> float:
    """Draw a fraction from 0 to below 1."""
    tactics.random += _STEP
    return scrambled(tactics.random)


@inner_kernel
def below(tactics: Record, count: int) -> int:
    """Draw a whole number from 0 to below `count`."""
    return int(uniform(tactics) * count)


@inner_kernel
def blinks(tactics: Record) -> bool:
    """Tell whether to overlook a choice, so that the search does not always make the same one."""
    return bool(tactics.blink > 0 and uniform(tactics) < tactics.blink)
