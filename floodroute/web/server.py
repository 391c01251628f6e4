"""The listening socket, and the server on it."""

import gc
import socket
import ssl
import webbrowser
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import NamedTuple
from urllib.parse import quote

import uvicorn
from starlette.types import ASGIApp

from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.web.guard import Admission

_OBJECTS_A_COLLECTION = 5000


def listen(host: str, port: int) -> socket.socket:
    """Bound before the slow loading, so that a port in use is reported at once."""
    if not 0 <= port <= 65535:
        raise InputError(phrase("{option.port} must be from 0 to 65535, not {port}.", port=port))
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


class Certificate(NamedTuple):
    """Names the files by which the server speaks TLS."""

    chain: Path
    key: Path

    @classmethod
    def checked(cls, chain: Path | None, key: Path | None) -> "Certificate | None":
        """Raise InputError unless the files hold a certificate and its key. One file may hold both."""
        if chain is None and key is None:
            return None
        if chain is None:
            raise InputError(phrase("{option.tls_key} goes with its certificate. Name that with {option.tls_cert}."))
        for path in (each for each in (chain, key) if each and not each.is_file()):
            raise InputError(f"{path} does not exist. Check its name.")
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(chain, key, password="")
        except OSError as error:
            text = phrase(
                "{chain} and its key cannot be used. Give a certificate in PEM with {option.tls_cert}, and the key "
                "that belongs to it, in PEM and without a password, with {option.tls_key}.",
                chain=chain,
            )
            raise InputError(text) from error
        return cls(chain, key or chain)


def address_of(listener: socket.socket, certificate: Certificate | None) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    scheme = "https" if certificate else "http"
    return f"{scheme}://[{host}]:{port}/" if ":" in host else f"{scheme}://{host}:{port}/"


def run(
    app: ASGIApp,
    listener: socket.socket,
    admission: Admission,
    on_exit: Callable[[], None],
    *,
    open_page: bool,
    certificate: Certificate | None = None,
) -> None:
    listener.listen(128)
    url = address_of(listener, certificate)
    print(f"Serving on {url}" + " (add ?token=YOUR_TOKEN the first time)" * bool(admission.token), flush=True)
    if open_page:
        webbrowser.open(f"{url}?token={quote(admission.token)}" if admission.token else url)
    # A request can leave large arrays in cycles. With all that was loaded set aside, collecting those often is cheap.
    gc.collect()
    gc.freeze()
    gc.set_threshold(_OBJECTS_A_COLLECTION, 2, 2)
    config = uvicorn.Config(
        app,
        log_level="warning",
        access_log=False,
        ws="none",
        proxy_headers=False,
        ssl_certfile=certificate and certificate.chain,
        ssl_keyfile=certificate and certificate.key,
    )
    _Server(config, on_exit).run([listener])
