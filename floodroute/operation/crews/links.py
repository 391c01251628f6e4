"""The secrets by which crews open their pages. Each is derived from a key that is in no log, backup or export."""

import base64
import hmac
import os
import secrets
from contextlib import suppress
from pathlib import Path

from floodroute.errors import StoreError
from floodroute.messages.message import say
from floodroute.operation.folder import OperationFolder
from floodroute.operation.ledger.commands import Record
from floodroute.operation.ledger.events import Author, LinkReplaced
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.vehicles import Vehicle

_KEY_BYTES = 32
_SECRET_BYTES = 15


class CrewLinks:
    """Gives each vehicle one secret at a time, the same on every server of the folder."""

    def __init__(self, folder: OperationFolder) -> None:
        self._folder = folder
        self.key_path: Path = folder.store.log.path.with_suffix(".key")
        self._known: tuple[tuple[object, ...], dict[str, str]] = ((), {})

    def secret_of(self, vehicle: str, state: State) -> str:
        """Give a vehicle's present secret. Raises StoreError if there is no key, and none can be written."""
        return self._secret(self._key() or self._new_key(), vehicle, state)

    def replace(self, vehicle: str, author: Author) -> str:
        """End a vehicle's secret, and give its new one."""
        key = self._key() or self._new_key()
        self._folder.execute(Record([LinkReplaced(vehicle, secrets.token_hex(8))]), author)
        return self._secret(key, vehicle, self._folder.store.state())

    def vehicle_with(self, secret: str, state: State) -> Vehicle | None:
        """Find the vehicle that a secret opens. One that has left the fleet keeps it only while it is out."""
        key = self._key()
        if key is None:
            return None
        basis = key, len(state.vehicles), state.link_salts
        if self._known[0] != basis:
            self._known = basis, {_digest(self._secret(key, name, state)): name for name in state.vehicles}
        vehicle = state.vehicles.get(self._known[1].get(_digest(secret), ""))
        return vehicle if vehicle and (vehicle.is_listed or state.tour_under_way(vehicle.id)) else None

    def _secret(self, key: bytes, vehicle: str, state: State) -> str:
        about = ascii((self._folder.store.log.operation, vehicle, state.link_salts.get(vehicle, "")))
        return base64.b32encode(hmac.digest(key, about.encode(), "sha256")[:_SECRET_BYTES]).decode().lower()

    def _key(self) -> bytes | None:
        with suppress(OSError):
            key = self.key_path.read_bytes()
            return key if len(key) == _KEY_BYTES else None
        return None

    def _new_key(self) -> bytes:
        """Of two servers that make a key at once, the first wins."""
        try:
            with suppress(FileExistsError):
                flags = os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0)
                with os.fdopen(os.open(self.key_path, flags, 0o600), "wb") as file:
                    file.write(secrets.token_bytes(_KEY_BYTES))
                    file.flush()
                    os.fsync(file.fileno())
        except OSError as error:
            text = say(
                "No link can be made, since {file} cannot be written. {cause}",
                file=self.key_path.name,
                cause=error.strerror,
            )
            raise StoreError(text) from error
        key = self._key()
        if key is None:
            raise StoreError(
                say("{file} is damaged. Delete it, and give every crew its new link.", file=self.key_path.name)
            )
        return key


def _digest(secret: str) -> str:
    """A secret is looked up by its digest, so that the time of the look-up tells nothing of it."""
    return hmac.digest(b"", secret.encode(errors="replace"), "sha256").hex()
