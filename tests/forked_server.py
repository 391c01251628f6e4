"""Runs a server in a process that is forked from one which has imported everything. That saves seconds on each."""

import multiprocessing
import os
from contextlib import contextmanager

CAN_FORK = "forkserver" in multiprocessing.get_all_start_methods()
_IMPORTED = [
    *("floodroute.cli.main", "floodroute.cli.serve", "floodroute.web.app", "floodroute.web.server"),
    *("floodroute.api", "uvicorn.protocols.http.auto", "uvicorn.lifespan.on", "folium", "networkx", "pandas", "pytest"),
]


def _serve(arguments, folder, environment, printed):
    from floodroute.cli.main import run_app

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.dup2(printed.fileno(), 1)
    run_app(arguments)


@contextmanager
def forked_server(arguments):
    """Give the address of a server. It is killed, not stopped."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_IMPORTED)
    ours, theirs = context.Pipe(duplex=False)
    server = context.Process(target=_serve, args=(arguments, os.getcwd(), dict(os.environ), theirs))  # noqa: PTH109
    server.start()
    theirs.close()
    try:
        with os.fdopen(os.dup(ours.fileno())) as printed:
            yield printed.readline().split()[2]
    finally:
        server.kill()
        server.join()
        ours.close()
