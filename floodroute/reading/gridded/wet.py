"""Depths and levels from what a model stores. NaN comes out only where the model did not look."""

import numpy as np

from floodroute.arrays import Floats
from floodroute.messages.notices import Notices

DRY_LEVEL, UNKNOWN_DEPTH = -np.inf, np.inf
_FILL_UP_TO = -999.0
_ROUNDING = 2 * float(np.finfo(np.float32).eps)  # a dry cell's level is its bed, to the last digit or so


def depth_over(level: Floats, bed: Floats) -> Floats:
    """Return the depth of a level over a bed. Where the bed is not known, neither is the depth."""
    has_level, has_bed = level > _FILL_UP_TO, ~np.isnan(bed) & (bed != _FILL_UP_TO) & (bed != -9999)
    with np.errstate(invalid="ignore"):
        depth = level.astype(np.float64) - bed
        depth = np.where(has_level & (depth > _ROUNDING * np.abs(bed)), np.maximum(depth.round(4), 1e-4), 0.0)
    return np.where(has_bed, depth, np.where(has_level, UNKNOWN_DEPTH, np.nan))


def level_where_wet(level: Floats, bed: Floats) -> Floats:
    depth = depth_over(level, bed)
    return np.where(depth > 0, level, np.where(depth == 0, DRY_LEVEL, np.nan))


def depth_within(depth: Floats, mask: Floats) -> Floats:
    return np.where(depth > 0, depth, np.where(mask > 0, 0.0, np.nan))


def level_within(level: Floats, mask: Floats) -> Floats:
    return np.where(level > _FILL_UP_TO, level, np.where(mask > 0, DRY_LEVEL, np.nan))


def warn_of_channels(source: str, notices: Notices) -> None:
    notices.warn("{file} also has 1D channels or pipes, whose water was not read.", file=source)


def speed_of(*components: Floats) -> Floats:
    return np.asarray(np.sqrt(sum(np.where(np.abs(each) < -_FILL_UP_TO, each, 0) ** 2 for each in components)))
