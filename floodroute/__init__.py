"""Alternative supply routes across a flooded city. The names in `__all__` are the public ones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from floodroute.errors import ConflictError, FloodrouteError, InputError, NoRouteError

if TYPE_CHECKING:
    from floodroute.api import (
        Access,
        Check,
        Dispatch,
        Evacuation,
        Flood,
        JobFolder,
        Network,
        Operation,
        Overlay,
        Plan,
        Planner,
        Route,
        k_shortest_paths,
        load_flood,
        load_network,
    )

__all__ = [
    "Access",
    "Check",
    "ConflictError",
    "Dispatch",
    "Evacuation",
    "Flood",
    "FloodrouteError",
    "InputError",
    "JobFolder",
    "Network",
    "NoRouteError",
    "Operation",
    "Overlay",
    "Plan",
    "Planner",
    "Route",
    "k_shortest_paths",
    "load_flood",
    "load_network",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `floodroute --help` does not wait for Numba.
    if name in __all__:
        return getattr(import_module("floodroute.api"), name)
    raise AttributeError(f"module 'floodroute' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
