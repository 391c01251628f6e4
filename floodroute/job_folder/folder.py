"""Where a job keeps its scenario file, a draft of the next one, and its copies."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from floodroute.disk.files import write_bytes
from floodroute.errors import InputError
from floodroute.job_folder.document import JobDocument
from floodroute.job_folder.schema import JobOptions
from floodroute.operation.store.opening import log_beside
from floodroute.scenarios.schema import JOB_VERSION, read_document

SCENARIO_NAME = "job.toml"
_COARSEST_FILE_TIME_S = 2.0  # as on a memory stick


class JobFolder:
    """Keeps two scenario files. `saved` is in force, and a draft holds the changes that are not yet."""

    def __init__(self, path: Path, scenario_name: str = SCENARIO_NAME) -> None:
        self.path = path
        self.scenario_file = path / scenario_name
        self.draft_file = path / f"{self.scenario_file.stem}-draft.toml"

    @classmethod
    def existing(cls, path: Path) -> "JobFolder":
        """Find a job by its folder or its scenario file. Raises InputError."""
        folder = cls(path.parent, path.name) if path.is_file() else cls(path)
        if not folder.scenario_file.is_file():
            raise InputError(f"{path} is no job: it has no {SCENARIO_NAME}. Begin one with: floodroute open FOLDER")
        return folder

    def saved(self) -> JobDocument:
        return self._read(self.scenario_file) if self.scenario_file.exists() else self._empty()

    def working(self) -> JobDocument:
        return self._read(self.draft_file) if self.has_a_draft else self.saved()

    @property
    def has_a_draft(self) -> bool:
        return self.draft_file.exists()

    def options(self, document: JobDocument | None = None) -> JobOptions:
        return (document or self.saved()).options(self.scenario_file)

    @property
    def has_a_log(self) -> bool:
        shipments = self.options().shipments
        return log_beside(shipments).exists() or shipments.exists()

    def save(self, document: JobDocument, draft: JobDocument | None = None) -> None:
        """Put a document in force, with or without a draft of further changes."""
        write_bytes(self.scenario_file, document.text().encode())
        self.save_draft(draft or document)

    def save_draft(self, draft: JobDocument) -> None:
        saved = self.saved()
        if draft == saved:
            self.draft_file.unlink(missing_ok=True)
            return
        if not self.scenario_file.exists():
            write_bytes(self.scenario_file, saved.text().encode())
        write_bytes(self.draft_file, draft.text().encode())

    def restore_file_times(self) -> None:
        """Date each unchanged copy by its arrival again, since the water's age would start anew in a copied folder."""
        for file in self.saved().stored:
            path = self.path / file.path
            arrived = file.arrived.timestamp()
            with suppress(OSError):  # the reading tells of a file that is missing
                if abs(path.stat().st_mtime - arrived) > _COARSEST_FILE_TIME_S and digest_of(path) == file.sha256:
                    os.utime(path, (arrived, arrived))

    def _read(self, path: Path) -> JobDocument:
        keys = read_document(path)
        if keys.get("version") != JOB_VERSION:
            raise InputError(f"{path} is a scenario, and no job. Rename it, or open another folder.")
        document = JobDocument(keys)
        document.options(path)
        return document

    def _empty(self) -> JobDocument:
        """Begin a job. It goes on with a server's log that lies here, but changes no file of the user's own."""
        document = JobDocument()
        usual = document.options(self.scenario_file)
        if not log_beside(usual.shipments).exists() and (usual.closures.exists() or usual.shipments.exists()):
            document.set("", "closures", "desk-closures.geojson")
        return document


def digest_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
