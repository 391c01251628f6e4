"""The allowances between a timetable, in which everything runs as assumed, and the times that people are told."""

from dataclasses import dataclass

from floodroute.arrays import Floats
from floodroute.options.inputs import EvacuationOptions

SLOWER_BY = 0.1
RESERVE_S = 300.0
LEAST_WINDOW_S = 900.0


@dataclass(frozen=True)
class Margins:
    """Says when people are ready, and by what factor and how many seconds a timetable may overrun."""

    ready_s: float = 0.0
    factor: float = 1.0
    reserve_s: float = 0.0

    @classmethod
    def of(cls, options: EvacuationOptions) -> "Margins":
        return cls(60 * options.ready_minutes, 1 + SLOWER_BY, RESERVE_S) if options.queues else cls()

    def stated_s(self, planned_s: float) -> float:
        """Return the time from the order that is stated for an arrival in the timetable."""
        return self.ready_s + max(self.factor * planned_s, planned_s) + self.reserve_s

    def planned_s(self, stated_s: Floats) -> Floats:
        """Return the times in the timetable that are stated as these."""
        return (stated_s - self.ready_s - self.reserve_s) / self.factor
