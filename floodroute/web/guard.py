"""Who may talk to the server, and how much they may say."""

import hmac
import ipaddress
import json
import socket
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import quote, unquote, urlsplit

from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.operation.planning.offers import LONGEST_OFFER
from floodroute.options.servers import ListeningOptions

MAX_BODY_BYTES = 64 << 10
MAX_CREW_BODY_BYTES = 16 << 10
CREW_PATH = "/crew/"  # whose routes ask for a vehicle's own secret, and not for the token
UPLOAD_PATH = "/page/job/upload"  # which bounds its body itself, as it writes that to disk
_COOKIE = "floodroute_token"
_HEADERS = [
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"strict-origin"),
    (b"x-frame-options", b"DENY"),
]
_NOT_STORED = (b"cache-control", b"no-store")


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host == "localhost" or ((address := _address(host)) is not None and address.is_loopback)


def _host_of(url: str) -> str:
    with suppress(ValueError):
        parts = urlsplit(url)
        is_bare = parts.path in ("", "/") and not (parts.query or parts.fragment or parts.username)
        is_one_word = url.split() == [url]
        if parts.scheme in ("http", "https") and parts.hostname and is_bare and is_one_word and parts.port != 0:
            return parts.hostname
    raise InputError(
        phrase("{option.public_url} must be an address without a path, such as https://flood.example.org.")
    )


@dataclass(frozen=True)
class Admission:
    """The token, if one is needed, and the names that the server answers to."""

    token: str | None = None
    names: frozenset[str] = frozenset()
    public: bool = False
    public_url: str | None = None  # by which phones reach it

    @classmethod
    def for_address(cls, host: str, token: str | None, names: list[str], public_url: str | None = None) -> "Admission":
        public = not is_loopback(host.lower())
        names = [*names, _host_of(public_url)] if public_url else names
        if (public or names) and not token:
            raise InputError(
                phrase(
                    "A server that others can reach needs a token.[[ Pass {option.token}, or set "
                    "FLOODROUTE_TOKEN, to a long secret.]]"
                )
            )
        own = [host, socket.gethostname()] if public else []
        return cls(
            token or None,
            frozenset(name.lower() for name in (*names, *own)),
            public,
            public_url and public_url.rstrip("/"),
        )

    @classmethod
    def of(cls, options: ListeningOptions) -> "Admission":
        return cls.for_address(options.host, options.token, list(options.allow_host), options.public_url)

    def answers_to(self, name: str) -> bool:
        """Tell whether to answer to a Host header.

        Somebody else's name could be pointed here to read the API; an address cannot.
        """
        return is_loopback(name) or name in self.names or (self.public and _address(name) is not None)

    def accepts(self, offered: str | None) -> bool:
        return self.token is None or hmac.compare_digest((offered or "").encode(errors="replace"), self.token.encode())


def refusal(status: int, cause: str, code: str | None = None) -> Response:
    headers = {"www-authenticate": "Bearer"} if status == 401 else None
    return Response(
        json.dumps({"detail": cause} | ({"code": code} if code else {})), status, headers, "application/json"
    )


class Guard:
    """Checks Host, Origin and token, and bounds the body, before the application sees a request."""

    def __init__(self, app: ASGIApp, admission: Admission, *, takes_uploads: bool = False) -> None:
        self.app = app
        self.takes_uploads = takes_uploads
        self.admission = admission

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                is_kept = any(name == _NOT_STORED[0] for name, _ in message["headers"])
                message["headers"] = [*message["headers"], *_HEADERS, *([] if is_kept else [_NOT_STORED])]
            await send(message)

        most = MAX_BODY_BYTES + LONGEST_OFFER * (
            scope["path"] == "/api/shipments"
        )  # a tour's offer holds all its routes
        most = MAX_CREW_BODY_BYTES if scope["path"].startswith(CREW_PATH) else most
        answer, body, more = self._answer(Request(scope)), b"", True
        if answer is None and self.takes_uploads and scope["path"] == UPLOAD_PATH:
            await self.app(scope, receive, send_with_headers)
            return
        while answer is None and more:
            message = await receive()
            body, more = body + message.get("body", b""), message.get("more_body", False)
            if len(body) > most:
                answer = refusal(413, f"The request's body is over the limit of {most:,} bytes.")
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        await (answer or self.app)(scope, replay, send_with_headers)

    def _answer(self, request: Request) -> Response | None:
        host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
        try:
            known = "@" not in host and self.admission.answers_to(urlsplit(f"//{host}").hostname or "")
        except ValueError:
            known = False
        if not known:
            return refusal(
                400,
                phrase(
                    "This server does not go by the name in the Host header.[[ Start it with "
                    "{option.allow_host:NAME}.]]"
                ),
            )
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return refusal(403, "Requests from another Origin are refused. Use this server's own page.")
        if request.scope["path"].startswith(CREW_PATH):
            return None
        in_link = request.query_params.get("token") if request.scope["path"] == "/" else None
        if self.admission.token and in_link and self.admission.accepts(in_link):
            # The token moves into a cookie, so that the page's address can be passed on without it.
            rest = request.url.remove_query_params("token").query
            response = RedirectResponse(f"./?{rest}" if rest else "./", 303)
            response.set_cookie(
                _COOKIE, quote(in_link), httponly=True, samesite="lax", secure=request.url.scheme == "https"
            )
            return response
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if not self.admission.accepts(
            bearer if scheme.lower() == "bearer" else unquote(request.cookies.get(_COOKIE, ""))
        ):
            return refusal(
                401, "A valid token is needed. Open /?token=..., or send the header Authorization: Bearer ..."
            )
        return None
