"""The ids of nodes and edges as text. A set of routes names the same ones over and over, so each is written once."""

from collections.abc import Callable

import numpy as np

from floodroute.arrays import Ints, distinct


class Labels:
    """Gives the texts of `count` numbered things, which `write` makes when they are first asked for."""

    def __init__(self, count: int, write: Callable[[Ints], list[str]]) -> None:
        self._texts, self._is_written, self._write = np.empty(count, object), np.zeros(count, bool), write

    def of(self, numbers: Ints) -> list[str]:
        if len(new := numbers[~self._is_written[numbers]]):
            new = distinct(new)
            self._texts[new] = self._write(new)
            self._is_written[new] = True
        return self._texts[numbers].tolist()  # type: ignore[no-any-return]
