"""The work that a fleet is given: jobs, and the depots that they draw on."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

from floodroute.fleet.load import Good, Load
from floodroute.network.places.snap import Place

# The measures in which a job takes up room in a vehicle.
PAYLOAD = "payload"
VOLUME = "volume"
SEATS = "seats"
WHEELCHAIRS = "wheelchairs"
STRETCHERS = "stretchers"


@dataclass(frozen=True, eq=False)
class Job:
    """Describes goods or people that are to be moved. Times count in seconds from the start of the plan.

    Without an `origin`, they are delivered from any depot that has them. Without a `destination`, they are fetched
    to any depot that has room. With both, they lie at the hand-over point `origin`, and wait for a boat.
    """

    id: str  # a need that partly lies at a hand-over point is two jobs with one id
    load: Load
    origin: Place | None
    destination: Place | None
    needs: Mapping[str, float]  # the room that one unit takes, by measure
    stop_s: float
    grain: float = 1.0  # it is split only in multiples of this
    priority: float = 0.0
    is_urgent: bool = False  # so that its wait counts, and not only the vehicles' hours
    ready_s: float = 0.0
    closes_s: float = inf  # no stop at its site may end later
    due_s: float = inf  # after this it is late, but still wanted
    handover: Place | None = None  # the only one that may serve it

    @property
    def amount(self) -> float:
        """Return how much there is to move. A job with no amount is one visit."""
        return 1.0 if self.load.amount is None else self.load.amount

    @property
    def site(self) -> Place:
        """Return where the goods are wanted, or the people wait."""
        site = self.destination or self.origin
        assert site is not None
        return site

    @property
    def is_fetched(self) -> bool:
        return self.destination is None

    @property
    def is_landed(self) -> bool:
        return self.origin is not None and self.destination is not None

    def part(self, amount: float) -> Load:
        return Load(self.load.good, None if self.load.amount is None else round(amount, 9))


@dataclass(frozen=True, eq=False)
class Depot:
    """Describes a place at which vehicles load, or set people down. Its `stock` of people is the room for them."""

    place: Place
    stock: Mapping[Good, float]
