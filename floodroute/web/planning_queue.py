"""Works out allocations one at a time, and gives each up as soon as nobody waits for it."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from fastapi import Request
from fastapi.responses import Response

from floodroute.errors import ConflictError
from floodroute.messages import progress
from floodroute.messages.message import say


class PlanningQueue:
    """Has a thread of its own, so that requests which wait for a plan hold up no others.

    A plan is given up at its next report of progress.
    """

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="planning")
        self._is_closed = threading.Event()

    def close(self) -> None:
        """Give up the plan that is being made, and refuse any further ones."""
        self._is_closed.set()

    async def answer(self, request: Request, plan: Callable[[], Response]) -> Response:
        has_left = threading.Event()
        watcher = asyncio.create_task(_note_when_gone(request, has_left))
        try:
            return await asyncio.wrap_future(self._thread.submit(self._unless_given_up, plan, has_left))
        finally:
            has_left.set()
            watcher.cancel()

    def _unless_given_up(self, plan: Callable[[], Response], has_left: threading.Event) -> Response:
        def go_on(_: str) -> None:
            if has_left.is_set() or self._is_closed.is_set():
                raise ConflictError(say("The plan was cancelled."), code="cancelled")

        go_on("")
        with progress.shown_by(go_on):
            return plan()


async def _note_when_gone(request: Request, has_left: threading.Event) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass
    has_left.set()
