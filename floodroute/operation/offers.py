"""An offer to send one load. Its text holds all of it, so any server can honour it, also after a restart."""

import base64
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, TypeAdapter

from floodroute.errors import ConflictError
from floodroute.messages.message import say
from floodroute.operation.model import Item, link
from floodroute.operation.state import State


@dataclass(frozen=True)
class Offer:
    """An offer is taken as soon as anything is sent from its depot to its site after the event `after`."""

    depot: str
    site: str
    item: Item
    amount: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None
    unit: str | None
    vehicle: str
    at: str | None
    to_handover: bool
    after: int

    @property
    def text(self) -> str:
        return base64.urlsafe_b64encode(_OFFER.dump_json(self)).decode().rstrip("=")

    @classmethod
    def read(cls, text: str, state: State) -> "Offer":
        try:
            offer = _OFFER.validate_json(base64.urlsafe_b64decode(text + "==="))
        except ValueError:
            offer = None
        if offer is None or offer.depot not in state.sites or offer.site not in state.sites:
            raise ConflictError(say("That is not an offer of this operation. Allocate again."), code="unknown_offer")
        return offer


_OFFER = TypeAdapter(Offer)


def last_sent_seq(state: State, depot: str, site: str, item: Item) -> int:
    last = state.last_sent.get(link(depot, site, item))
    return last.seq if last else 0
