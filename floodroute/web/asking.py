"""Who is asking, and in which words they want the answer."""

from dataclasses import dataclass
from typing import Annotated
from urllib.parse import unquote

from fastapi import Depends, Header, Request
from pydantic import BaseModel

from floodroute.messages.message import Wording
from floodroute.operation.folder import author_of
from floodroute.operation.ledger.events import Author
from floodroute.web.replies import wording_for
from floodroute.web.schema import Lang

# Released logs hold digests of requests with their fields in this order.
_RELEASED_FIELDS = (
    *("status", "was", "name", "place", "role", "kind", "lat", "lon", "edge", "depth_m", "radius_m", "note", "area"),
    *("hours", "origin", "edges", "handover", "offer", "dest", "vehicle", "at", "amount", "item", "priority"),
    *("driver", "after", "stop"),
)


@dataclass(frozen=True)
class Requester:
    who: str | None
    key: str | None
    target: tuple[str, str]  # the method and the path
    wording: Wording

    def author(self, body: BaseModel | None = None) -> Author:
        return author_of(self.who, self.key, self.target, body and _fields_of(body))


def _fields_of(body: BaseModel) -> dict[str, object]:
    """Give what a request asks in a fixed order, whichever way its model is declared."""
    given = body.model_dump(exclude_defaults=True)
    return {name: given[name] for name in (*_RELEASED_FIELDS, *sorted(given)) if name in given}


def _asker(
    request: Request,
    floodroute_who: Annotated[str | None, Header(max_length=1000, description="The author, percent-encoded.")] = None,
    idempotency_key: Annotated[
        str | None, Header(max_length=200, description="A request that repeats it gets the first one's answer.")
    ] = None,
    lang: Lang = "en",
) -> Requester:
    # A header arrives as Latin-1, though a program such as curl sends a name as UTF-8.
    who = floodroute_who and unquote(floodroute_who.encode("latin-1", "replace").decode(errors="replace"))
    return Requester(who, idempotency_key, (request.method, request.scope["path"]), wording_for(request, lang))


Asker = Annotated[Requester, Depends(_asker)]
