"""The entry point, and the exit codes: 0 done, 2 bad input, 3 no route."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from floodroute.cli import analysis, fetch, routing, run, serve
from floodroute.cli.console import tell
from floodroute.errors import FloodrouteError, NoRouteError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    routing.plan,
    routing.dispatch,
    analysis.access,
    analysis.matrix,
    analysis.overlay,
    fetch.fetch,
    run.run,
    serve.serve,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"floodroute {version('floodroute')}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Alternative supply routes across a flooded city. Try: floodroute plan --origin 97 --dest 195"""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console may lack the characters of a street's name. What is redirected is UTF-8, on Windows too.
            keeps_its_own = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if keeps_its_own else "utf-8", errors="replace")
    # Imports and parsing make objects by the million that all live on; collecting them early is wasted time.
    gc.set_threshold(1_000_000)
    try:
        run_app(sys.argv[1:])
    finally:
        gc.freeze()  # or the interpreter walks them all once more on its way out


def run_app(arguments: list[str]) -> None:
    """Run one command line, and exit with its code."""
    try:
        app(arguments, prog_name="floodroute")
    except NoRouteError as error:
        tell("no route", error)
        sys.exit(3)
    except FloodrouteError as error:
        tell("error", error)
        sys.exit(2)
    except MemoryError:
        tell(
            "error",
            "The input needs more memory than there is. Clip it to the area that you need, or lower k.",
        )
        sys.exit(2)
