"""An offer to send a load or a tour. Its text holds all of it, so any server can honour it, also after a restart.

An offer for a load ends when something is sent from its depot to its site, or when the stock or the need is gone.
"""

import base64
import zlib
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from pydantic import Field, TypeAdapter

from floodroute.errors import ConflictError
from floodroute.messages.message import say
from floodroute.operation.ledger.sites import Item
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Tour, link

LONGEST_OFFER = 2 << 20
_MOST_BYTES_UNPACKED = 32 << 20


class OfferedLoad(NamedTuple):
    item: Item
    amount: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None
    unit: str | None


@dataclass(frozen=True)
class Offer:
    """An offer is taken as soon as one of its items is sent from its depot to its site after the event `after`."""

    depot: str
    site: str
    loads: Annotated[tuple[OfferedLoad, ...], Field(min_length=1)]
    vehicle: str
    at: str | None
    to_handover: bool
    after: int

    @property
    def sites(self) -> set[str]:
        return {self.depot, self.site}


class OfferedTour(NamedTuple):
    """Holds a tour, with the `edges` of each leg that is new. `after` is the last event about its vehicle.

    The tour has an id only if it takes the place of one.
    """

    tour: Tour
    edges: dict[int, list[str]]
    after: int


@dataclass(frozen=True)
class TourOffer:
    """Offers tours that can only be given together. It is taken as soon as one of their vehicles moves on."""

    tours: Annotated[tuple[OfferedTour, ...], Field(min_length=1)]

    @property
    def sites(self) -> set[str]:
        stops = [stop for each in self.tours for stop in each.tour.stops]
        loads = [load for stop in stops for load in (*stop.loaded, *stop.dropped)]
        return set(
            filter(
                None,
                (
                    *(stop.site for stop in stops),
                    *(name for load in loads for name in (load.depot, load.site, load.landed_for)),
                ),
            )
        )


_OFFER: TypeAdapter[Offer | TourOffer] = TypeAdapter(Offer | TourOffer)


def offer_text(offer: Offer | TourOffer) -> str:
    return base64.urlsafe_b64encode(zlib.compress(_OFFER.dump_json(offer))).decode().rstrip("=")


def read_offer(text: str, state: State) -> Offer | TourOffer:
    """Read an offer. Raises ConflictError if it is damaged, or is not of this operation."""
    with suppress(ValueError, zlib.error):
        unpacker = zlib.decompressobj()
        offer = _OFFER.validate_json(unpacker.decompress(base64.urlsafe_b64decode(text + "==="), _MOST_BYTES_UNPACKED))
        if unpacker.eof and all(name in state.sites for name in offer.sites):
            return offer
    raise ConflictError(say("That is not an offer of this operation. Allocate again."), code="unknown_offer")


def last_sent_seq(state: State, depot: str, site: str, item: Item) -> int:
    last = state.last_sent.get(link(depot, site, item))
    return last.seq if last else 0
