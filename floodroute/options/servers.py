"""The options that say where a server listens and whom it lets in, and which servers have the roads."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from floodroute.options.declare import Option

OVERPASS_URL = "https://overpass-api.de/api"
NOMINATIM_URL = "https://nominatim.openstreetmap.org"
OverpassUrl = Annotated[str, Option("The server of the roads.", "URL")]
NominatimUrl = Annotated[str, Option("The server of names.", "URL")]


@dataclass(frozen=True)
class ListeningOptions:
    host: Annotated[str, Option("Any but loopback needs a token.", "ADDRESS")] = "127.0.0.1"
    token: Annotated[str | None, Option("What users must present.", "SECRET", variable="FLOODROUTE_TOKEN")] = None
    allow_host: Annotated[Sequence[str], Option("A name that this server goes by. Repeatable.", "NAME")] = ()
    public_url: Annotated[str | None, Option("The address by which crews' phones reach this server.", "URL")] = None
    tls_cert: Annotated[Path | None, Option("Speak https with this certificate, in PEM.", "FILE")] = None
    tls_key: Annotated[Path | None, Option("The certificate's private key, in PEM.", "FILE")] = None
