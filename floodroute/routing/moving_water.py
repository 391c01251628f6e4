"""How a drive is judged while the water moves.

A drive meets the deepest water of every step of the flood that it spans. But how many steps it spans depends on how
long it takes, and so on that water. So it is tried on a few steps first, and again on more until they cover it.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from floodroute.flood.timeline import Window
from floodroute.routing.router import Router

Result = TypeVar("Result")


class Attempt(NamedTuple, Generic[Result]):
    """What was found on one window of the flood, and how long its drives take.

    Without `longest_s` the result is final. With `shortest_s` the window grows only enough to cover that.
    """

    result: Result
    longest_s: float | None = None
    shortest_s: float | None = None


def through_moving_water(
    router: Router, departure: float | None, attempt: Callable[[Window], Attempt[Result]], first: Window | None = None
) -> Result:
    """Repeat an attempt on a growing window of the flood, and give the first result whose drives the window covers."""
    window = first or router.window(departure)
    while True:
        result, longest_s, shortest_s = attempt(window)
        if longest_s is None or router.window(departure, longest_s)[1] <= window[1]:
            return result
        needed = router.window(departure, longest_s if shortest_s is None else shortest_s)
        window = window[0], max(window[1] + 1, needed[1])
