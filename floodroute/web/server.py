"""The listening socket, and the server on it."""

import gc
import socket
import webbrowser
from collections.abc import Callable
from types import FrameType
from urllib.parse import quote

import uvicorn
from starlette.types import ASGIApp

from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.web.guard import Admission

_OBJECTS_A_COLLECTION = 5000


def listen(host: str, port: int) -> socket.socket:
    """Bound before the slow loading, so that a port in use is reported at once."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)  # so that asyncio turns Nagle off
    try:
        if not hasattr(socket, "SO_EXCLUSIVEADDRUSE"):  # on Windows it would let two servers share a port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((host, port))
    except (OSError, TypeError) as error:
        listener.close()
        raise InputError(
            phrase(
                "Cannot listen on {host} port {port}: {error}.[[ Choose another {option.port} or {option.host}.]]",
                host=host,
                port=port,
                error=error,
            )
        ) from error
    return listener


class _Server(uvicorn.Server):
    """Tells of Ctrl+C at once. Uvicorn itself would first wait for every request to be answered."""

    def __init__(self, config: uvicorn.Config, on_exit: Callable[[], None]) -> None:
        super().__init__(config)
        self._on_exit = on_exit

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._on_exit()
        super().handle_exit(sig, frame)


def run(
    app: ASGIApp, listener: socket.socket, admission: Admission, on_exit: Callable[[], None], *, open_page: bool
) -> None:
    listener.listen(128)
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"
    print(f"Serving on {url}" + " (add ?token=YOUR_TOKEN the first time)" * bool(admission.token), flush=True)
    if open_page:
        webbrowser.open(f"{url}?token={quote(admission.token)}" if admission.token else url)
    # A request can leave large arrays in cycles. With all that was loaded set aside, collecting those often is cheap.
    gc.collect()
    gc.freeze()
    gc.set_threshold(_OBJECTS_A_COLLECTION, 2, 2)
    config = uvicorn.Config(app, log_level="warning", access_log=False, ws="none", proxy_headers=False)
    _Server(config, on_exit).run([listener])
