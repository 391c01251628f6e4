"""The address that a crew's link has, and what a phone can and cannot do by it."""

import ipaddress
import socket
from contextlib import suppress
from typing import NamedTuple

from starlette.requests import Request

from floodroute.messages.message import say
from floodroute.web.guard import CREW_PATH, Admission, is_loopback

_NOBODY = ("192.0.2.1", 9)  # an address that is kept for documentation


class PhoneAddress(NamedTuple):
    base: str
    is_only_here: bool  # no other machine reaches it
    is_public: bool = False

    @classmethod
    def of(cls, request: Request, admission: Admission) -> "PhoneAddress":
        """Take the public address if there is one, else the one that the desk uses, or this machine's own."""
        if admission.public_url:
            return cls(admission.public_url, False, True)
        url = request.url
        is_local = is_loopback(url.hostname or "")
        own = _own_address() if is_local and admission.public else None
        if own:
            return cls(f"{url.scheme}://{own}:{url.port}" if url.port else f"{url.scheme}://{own}", False)
        return cls(f"{url.scheme}://{url.netloc}", is_local)

    def link_to(self, secret: str) -> str:
        return f"{self.base}{CREW_PATH}{secret}"

    @property
    def notes(self) -> list[str]:
        return self.notes_on(
            is_only_here=self.is_only_here, has_tls=self.base.startswith("https:"), is_public=self.is_public
        )

    @staticmethod
    def notes_on(*, is_only_here: bool, has_tls: bool, is_public: bool) -> list[str]:
        if is_only_here:
            return [
                say(
                    "No phone can open a crew's link yet, since the server listens only on this computer. Start it "
                    "with {option.host:0.0.0.0} and {option.token}."
                )
            ]
        on_tls = say(
            "Crews' links use https. With a certificate that phones trust, the page also reloads without a signal. "
            "With a self-signed one, they must accept a warning, and it gives their position but needs a signal to "
            "open."
        )
        on_http = say(
            "Crews' links use plain http. The tour stays readable and taps wait without a signal, but the page "
            "does not reload without one, gives no position, and is not encrypted. {option.tls_cert} mends that."
        )
        outside = say(
            "A phone outside this network needs a VPN, or a public address that leads here. Name that with "
            "{option.public_url}."
        )
        return [on_tls if has_tls else on_http, *([] if is_public else [outside])]


def _own_address() -> str | None:
    """Ask the system by which address this machine would talk to others. Nothing is sent."""
    addresses = []
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect(_NOBODY)
        addresses.append(probe.getsockname()[0])
    if not addresses:  # a network without a gateway, as when the internet is down
        with suppress(OSError):
            addresses = socket.gethostbyname_ex(socket.gethostname())[2]
    return next((each for each in addresses if not ipaddress.ip_address(each).is_loopback), None)
