"""The exceptions that floodroute raises on purpose."""

from collections.abc import Callable, Iterable
from typing import Any


class FloodrouteError(Exception):
    """Every error that floodroute raises on purpose is one of these. The message names the cause and the mend."""


class InputError(FloodrouteError, ValueError):
    """A file, an option or a place cannot be used."""


class SeveralProblemsError(InputError):
    """The input has several problems, which are its `args`."""

    def __str__(self) -> str:
        return "\n".join(self.args)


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

    least_depth_m: The deepest water on the shallowest way through, or None if no wading limit helps.
    against_one_way_m: How far a way through runs against one-way streets, or None if that would not help.
    handover: How far a vehicle gets and what is left from there, as in the JSON; or None.
    pick_up: From an origin under water or on an island, the way to a vehicle and its drive, as in the JSON; or None.

    Its method `save(path)` writes a map of the failure, or the drive of its hand-over or pick-up as a GIS or GPX file.
    """

    save: Callable[..., None]

    def __init__(self, *reasons: str, least_depth_m: float | None = None) -> None:
        super().__init__(*reasons)
        self.least_depth_m = least_depth_m
        self.against_one_way_m: float | None = None
        self.handover: Any = None
        self.pick_up: Any = None
        self.failed_trip: Any = None  # what a map of the failure is drawn from

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave out the network, so that the error can be sent from one process to another."""
        return (
            type(self),
            self.args,
            {name: own for name, own in vars(self).items() if name not in ("failed_trip", "save")},
        )

    def __str__(self) -> str:
        return " ".join(self.args)


def require_choice(what: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is not among the choices, and list them."""
    known = list(choices)
    if value not in known:
        raise InputError(f"Unknown {what} {value!r}. Choose from: {', '.join(known)}.")
