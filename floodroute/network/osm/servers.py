"""Ask a public OpenStreetMap server, as patiently as its operators require, within a deadline."""

import hashlib
import json
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import requests
import urllib3

from floodroute.disk.files import cache_folder, write_bytes
from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.reading import limits

CACHE_DAYS = 7
TOO_MANY_PAUSE_S = 30.0  # Overpass blocks whoever comes back sooner after a 429, and sends no Retry-After
BUSY_PAUSES_S = (5.0, 10.0, 20.0, 30.0, 60.0)  # the last is repeated


class Servers:
    """Asks the OpenStreetMap servers.

    Good replies are cached one by one, so a download that failed goes on where it stopped.
    """

    def __init__(self, download: object, deadline_s: float, notices: Notices, *, refresh: bool) -> None:
        self.deadline_s = deadline_s
        self._ends = time.monotonic() + deadline_s
        self._folder = cache_folder("downloads") / _digest(download)
        with suppress(OSError):
            age_days = max(
                ((time.time() - reply.stat().st_mtime) / 86400 for reply in self._folder.glob("*.json")), default=None
            )
            if refresh or (age_days or 0) > CACHE_DAYS:
                self.forget()
            elif age_days is not None:
                notices.note(
                    phrase(
                        "Using replies cached {hours} hours ago.[[ {option.refresh} downloads them again.]]",
                        hours=f"{age_days * 24:.0f}",
                    )
                )

    def forget(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)

    def ask(self, key: str, check: Callable[[Any], None], method: str, url: str, **request: Any) -> Any:
        """Return the server's JSON reply. `check` raises InputError for a reply that must not be cached."""
        entry: Path = self._folder / f"{_digest(key)}.json"
        with suppress(OSError, ValueError):
            return json.loads(entry.read_bytes())
        host = urlsplit(url).netloc or url
        try:
            body = self._until_served(host, method, url, request)
        except (requests.Timeout, urllib3.exceptions.TimeoutError, TimeoutError) as error:
            raise InputError(
                phrase(
                    "{host} did not answer in time (the deadline is {deadline_s} s).[[ Raise {option.timeout}, or "
                    "fetch a smaller area.]]",
                    host=host,
                    deadline_s=f"{self.deadline_s:g}",
                )
            ) from error
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise InputError(
                phrase(
                    "Cannot reach {host}, or the connection broke.[[ Check the address and the internet "
                    "connection; offline, pass a saved .osm.pbf or GraphML file to {option.network}.]]",
                    host=host,
                )
            ) from error
        try:
            reply = json.loads(body)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"The reply of {host} is cut short or is not JSON. Check the address, or try later."
            ) from error
        check(reply)
        with suppress(OSError, InputError):  # a cache that cannot be written only costs time
            self._folder.mkdir(parents=True, exist_ok=True)
            write_bytes(entry, body)
        return reply

    def _until_served(self, host: str, method: str, url: str, request: dict[str, Any]) -> bytes:
        headers, refusals = {"User-Agent": f"floodroute/{version('floodroute')}"}, 0
        while True:
            self._check_deadline()
            # Longer than the query's own timeout, so that it is the server that says why it gave up.
            patience = 1.1 * self.deadline_s + 2
            with requests.request(method, url, headers=headers, timeout=patience, stream=True, **request) as response:
                if response.ok:
                    return self._body(host, response)
            status, wanted = response.status_code, response.headers.get("Retry-After", "")
            if status in (403, 406):
                raise InputError(
                    phrase(
                        "{host} has blocked this address or program (HTTP {status}), so trying again will not "
                        "help.[[ Use another server, or pass an .osm.pbf extract to {option.network}.]]",
                        host=host,
                        status=status,
                    )
                )
            if status not in (429, 502, 503, 504):
                raise InputError(f"{host} answered HTTP {status}. Check the server's address, or try later.")
            pause = BUSY_PAUSES_S[min(refusals, len(BUSY_PAUSES_S) - 1)]
            pause = max(pause, TOO_MANY_PAUSE_S * (status == 429), int(wanted[:9]) if wanted.isdecimal() else 0)
            if time.monotonic() + pause > self._ends:
                raise InputError(
                    phrase(
                        "{host} is busy (HTTP {status}), and waiting {pause} s more would pass the deadline.[[ "
                        "What has arrived is kept: run the same command later, or raise {option.timeout}.]]",
                        host=host,
                        status=status,
                        pause=f"{pause:.0f}",
                    )
                )
            progress.report(f"{host} is busy; trying again in {pause:.0f} s")
            time.sleep(pause)
            refusals += 1

    def _body(self, host: str, response: requests.Response) -> bytes:
        body = bytearray()
        while chunk := response.raw.read1(1 << 16, decode_content=True):
            body += chunk
            self._check_deadline()
            limits.check_count(f"The reply of {host}", len(body), "bytes", limits.MAX_TEXT_BYTES)
            progress.report(f"Downloading from {host}: {len(body) / 1e6:.1f} MB")
        return bytes(body)

    def _check_deadline(self) -> None:
        if time.monotonic() > self._ends:
            raise TimeoutError


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode(errors="replace")).hexdigest()[:24]
