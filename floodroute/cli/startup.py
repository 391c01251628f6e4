"""A quicker start. These are a command's liberties, which a library must not take in its caller's process."""

import sys
from importlib import import_module

from floodroute.cli.console import tell


def prepare_search() -> None:
    """Load Numba, and have it announce a compilation. The search needs no linear algebra."""
    from floodroute.search.compiled import on_first_compilation

    _import_without("numba.np.arraymath", "scipy.linalg")
    on_first_compilation(
        lambda: tell("note", "Compiling the search for this machine. It takes some seconds, on the first run only.")
    )


def prepare_maps() -> None:
    """Load Folium. Our maps hand it no data frames."""
    _import_without("folium", "pandas")


def _import_without(module: str, optional: str) -> None:
    """Import a module as if a slow dependency, which it uses only if it is there, were not installed."""
    if optional in sys.modules:
        return
    sys.modules[optional] = None  # type: ignore[assignment]
    try:
        import_module(module)
    except ImportError:
        pass  # this version needs it after all, and will be imported in the ordinary way
    finally:
        del sys.modules[optional]
