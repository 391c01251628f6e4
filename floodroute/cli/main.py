"""The entry point, and the exit codes: 0 done, 2 bad input, 3 no route, 130 interrupted."""

import gc
import io
import os
import sys

import click

from floodroute.cli import analysis, evacuate, fetch, log, open_job, routing, run, serve
from floodroute.cli.console import BAD_INPUT, INTERRUPTED, tell
from floodroute.cli.options import Command
from floodroute.errors import FloodrouteError
from floodroute.messages.problems import messages_of

_FUNCTIONS = (
    routing.plan,
    routing.dispatch,
    evacuate.evacuate,
    analysis.access,
    analysis.matrix,
    analysis.overlay,
    fetch.fetch,
    run.run,
    serve.serve,
    log.log,
)
COMMANDS = {"open": open_job.open_job} | {function.__name__: function for function in _FUNCTIONS}


class _Commands(click.Group):
    """This group makes each command only when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> Command | None:
        return Command(COMMANDS[cmd_name], cmd_name) if cmd_name in COMMANDS else None


@click.group(cls=_Commands, context_settings={"max_content_width": 120})
@click.version_option(package_name="floodroute", message="floodroute %(version)s")
def app() -> None:
    """Alternative supply routes across a flooded city.

    Try: floodroute open my-job, or floodroute plan --origin 97 --dest 195
    """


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
        sys.exit(app(arguments, prog_name="floodroute", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.Abort:
        sys.exit(INTERRUPTED)
    except FloodrouteError as error:
        for problem in messages_of(error):
            tell("error", problem)
        sys.exit(BAD_INPUT)
    except MemoryError:
        tell(
            "error",
            "The input needs more memory than there is. Clip it to the area that you need, or lower k.",
        )
        sys.exit(BAD_INPUT)
