"""GCJ-02 and BD-09, the offset coordinates of Chinese web maps.

Neither is officially published. These are the series that the mapping community reconstructed, and
they match the maps to a metre or two.
"""

from collections.abc import Callable

import numpy as np

from floodroute.arrays import Floats

_KRASOVSKY_RADIUS = 6378245.0
_KRASOVSKY_E2 = 0.00669342162296594323
_BAIDU_FREQUENCY = np.pi * 3000 / 180
_OFFSET_AREA = np.array([[72.004, 0.8293], [137.8347, 55.8271]])
_MAINLAND = (
    (74, 35, 98, 49),
    (80, 28, 98, 35),
    (98, 21.5, 120, 43),
    (108, 18, 112, 21.5),
    (120, 26, 124, 40),
    (115, 40, 135, 53.6),
)


def is_mainland(lon: float, lat: float) -> bool:
    """Tell roughly whether a position is in mainland China. Near a border, the answer is yes."""
    return any(west <= lon <= east and south <= lat <= north for west, south, east, north in _MAINLAND)


def wgs84_to_gcj02(points: Floats) -> Floats:
    x, y = points[:, 0] - 105, points[:, 1] - 35

    def waves(value: Floats, *terms: tuple[float, float]) -> Floats:
        return np.sum([size * 2 / 3 * np.sin(np.pi * value * rate) for size, rate in terms], axis=0)  # type: ignore[no-any-return]

    shared = waves(x, (20, 6), (20, 2)) + 0.1 * x * y
    east = 300 + x + 2 * y + 0.1 * x * x + 0.1 * np.sqrt(np.abs(x)) + shared
    east += waves(x, (20, 1), (40, 1 / 3), (150, 1 / 12), (300, 1 / 30))
    north = -100 + 2 * x + 3 * y + 0.2 * y * y + 0.2 * np.sqrt(np.abs(x)) + shared
    north += waves(y, (20, 1), (40, 1 / 3), (160, 1 / 12), (320, 1 / 30))
    latitude = np.radians(points[:, 1])
    flattening = 1 - _KRASOVSKY_E2 * np.sin(latitude) ** 2
    parallel = _KRASOVSKY_RADIUS / np.sqrt(flattening) * np.cos(latitude)
    meridian = _KRASOVSKY_RADIUS * (1 - _KRASOVSKY_E2) / flattening**1.5
    inside = ((points >= _OFFSET_AREA[0]) & (points <= _OFFSET_AREA[1])).all(axis=1, keepdims=True)
    return np.where(inside, points + np.degrees(np.column_stack([east / parallel, north / meridian])), points)


def wgs84_to_bd09(points: Floats) -> Floats:
    x, y = wgs84_to_gcj02(points).T
    radius = np.hypot(x, y) + 2e-5 * np.sin(y * _BAIDU_FREQUENCY)
    angle = np.arctan2(y, x) + 3e-6 * np.cos(x * _BAIDU_FREQUENCY)
    return np.column_stack([radius * np.cos(angle) + 0.0065, radius * np.sin(angle) + 0.006])


def undo(offset: Callable[[Floats], Floats], points: Floats) -> Floats:
    """Invert an offset. It changes so slowly from place to place that a few corrections reach a millimetre."""
    guess = points
    for _ in range(5):
        guess = guess + points - offset(guess)
    return guess
