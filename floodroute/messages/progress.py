"""Slow steps say what they are doing here. A front that has a terminal shows it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_display: ContextVar[Callable[[str], None] | None] = ContextVar("display", default=None)


def report(doing: str) -> None:
    """Say what is going on now."""
    if display := _display.get():
        display(doing)


@contextmanager
def shown_by(display: Callable[[str], None]) -> Iterator[None]:
    """Send this thread's reports to `display`, which may raise an error to give the work up."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
