"""Closures that hold the same roads."""

from collections.abc import Callable, Iterable

import numpy as np

from floodroute.arrays import Ints
from floodroute.closures.entries import expiry_of
from floodroute.closures.feature_file import Feature
from floodroute.closures.model import Closures

EffectOf = Callable[[Feature], Closures]
_SAME_EXPIRY_S = 60.0


def properties_of(feature: Feature) -> Feature:
    """Give a feature's properties. One that was written by hand may have none."""
    properties = feature.get("properties")
    return properties if isinstance(properties, dict) else {}


def closing(roads: Ints, features: Iterable[Feature], effect_of: EffectOf) -> list[Feature]:
    """Return the features that close any of these roads."""
    return [each for each in features if np.isin(effect_of(each).roads, roads).any()]


def made_needless_by(new: Feature, known: Iterable[Feature], effect_of: EffectOf) -> Feature | None:
    """Find a closure of the very same roads that lasts as long as a new one, and has its note if it has one.

    An area and a road never stand for each other, since each is reopened for its own reasons.
    """
    roads = effect_of(new).roads
    own = properties_of(new)
    for each in known if len(roads) else ():
        other = properties_of(each)
        lasts = expiry_of(other.get("expires")) >= expiry_of(own.get("expires")) - _SAME_EXPIRY_S
        says_as_much = own.get("note") in (None, other.get("note")) and _is_an_area(each) == _is_an_area(new)
        if lasts and says_as_much and np.array_equal(effect_of(each).roads, roads):
            return each
    return None


def _is_an_area(feature: Feature) -> bool:
    geometry = feature.get("geometry")
    return isinstance(geometry, dict) and geometry.get("type") in ("Polygon", "MultiPolygon")
