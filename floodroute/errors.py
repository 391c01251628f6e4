"""The exceptions that floodroute raises on purpose."""

from collections.abc import Iterable
from typing import Any


class FloodrouteError(Exception):
    """Every error that floodroute raises on purpose is one of these. The message names the cause and the mend."""


class InputError(FloodrouteError, ValueError):
    """A file, an option or a place cannot be used."""


class RowError(InputError):
    """One row of a table cannot be used. `problem` says why, without naming the file or the row."""

    problem = ""


class NotFoundError(InputError):
    """Nothing has the id that was given."""


class ConflictError(FloodrouteError):
    """A change is refused because of how things stand now. `code` names the kind of refusal, for programs."""

    def __init__(self, message: str, code: str = "conflict") -> None:
        super().__init__(message)
        self.code = code


class StoreError(ConflictError):
    """A change cannot be stored now, so nothing was changed."""

    def __init__(self, message: str, code: str = "not_stored") -> None:
        super().__init__(message, code)


class NoRouteError(FloodrouteError):
    """No passable route joins the two places.

    `least_depth_m` is the deepest water on the shallowest way through, or None if no wading limit helps.
    `handover` says how far a vehicle gets and what is left for a boat, as in the JSON; or it is None.
    """

    def __init__(self, *reasons: str, least_depth_m: float | None = None) -> None:
        super().__init__(*reasons)
        self.least_depth_m = least_depth_m
        self.handover: Any = None

    def __str__(self) -> str:
        return " ".join(self.args)


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is not among the choices, and list them."""
    known = list(choices)
    if value not in known:
        raise InputError(f"Unknown {what} {value!r}. Choose from: {', '.join(known)}.")
