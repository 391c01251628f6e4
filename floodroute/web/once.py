"""Gives a repeated request the answer of the first, whether that changed something, changed nothing or was refused."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import ParamSpec

from fastapi.responses import Response
from pydantic import BaseModel

from floodroute.errors import ConflictError, NotFoundError, StoreError
from floodroute.messages.message import message_of
from floodroute.operation.store.event_store import EventStore
from floodroute.web.asking import Requester
from floodroute.web.guard import refusal

Arguments = ParamSpec("Arguments")


def answered_once(store: EventStore) -> Callable[[Callable[Arguments, Response]], Callable[Arguments, Response]]:
    """Make the decorator for routes that change something. Each has an argument `asker`, and at most one body."""

    def once(route: Callable[Arguments, Response]) -> Callable[Arguments, Response]:
        @wraps(route)
        def answer(*positional: Arguments.args, **named: Arguments.kwargs) -> Response:
            asker = named["asker"]
            assert isinstance(asker, Requester)
            author = asker.author(next((each for each in named.values() if isinstance(each, BaseModel)), None))
            if author.key is None:
                return route(*positional, **named)
            first = store.first_answer(author)
            if first is not None:
                return Response(first.body, first.status, media_type="application/json")
            try:
                response = route(*positional, **named)
            except StoreError:
                raise
            except (ConflictError, NotFoundError) as error:
                if store.first_event(author):  # its twin has overtaken it
                    return route(*positional, **named)
                code = error.code if isinstance(error, ConflictError) else None
                response = refusal(409 if code else 404, asker.wording(message_of(error)), code)
            with suppress(StoreError):  # a closure holds even while the log cannot be written
                store.keep_answer(author, response.status_code, bytes(response.body).decode())
            return response

        return answer

    return once
