"""A job's scenario file as it is written, and the changes that the set-up page makes to it."""

from collections.abc import Callable, Iterator
from copy import deepcopy
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import tomli_w

from floodroute.errors import InputError, NotFoundError
from floodroute.job_folder.schema import JobOptions, JobScenario, StoredFile
from floodroute.job_folder.uses import LISTS, SETTINGS, USES, settings_of
from floodroute.messages.message import say
from floodroute.options.columns import TABLE_OPTIONS, Choice, TableOptions, choices_of
from floodroute.options.per_file import split_scope
from floodroute.scenarios.schema import JOB_VERSION, validated

_HEADING = "# A floodroute job. Its set-up page writes this file anew, and keeps every key but no comment.\n"


class Part(NamedTuple):
    """Names a file by its path in the job's folder, with one of its sheets or ""."""

    file: str
    sheet: str = ""

    @property
    def name(self) -> str:
        return PurePosixPath(self.file).name

    @property
    def label(self) -> str:
        return f"{self.name} [{self.sheet}]" if self.sheet else self.name


class JobDocument:
    """Holds the keys of the file. Change only a `copy`, so that a refused change leaves nothing behind."""

    def __init__(self, keys: dict[str, Any] | None = None) -> None:
        self._keys = keys or {"version": JOB_VERSION}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, JobDocument) and _pruned(self._keys) == _pruned(other._keys)

    def copy(self) -> "JobDocument":
        return JobDocument(deepcopy(self._keys))

    def text(self) -> str:
        return _HEADING + tomli_w.dumps(_pruned(self._keys))

    def options(self, path: Path) -> JobOptions:
        """Give the options, as if this stood in the file at `path`. Raises InputError."""
        return JobOptions(validated(JobScenario, _pruned(self._keys), path))

    def get(self, table: str, key: str) -> Any:
        return self._table(table).get(key)

    def set(self, table: str, key: str, value: Any) -> None:
        """Set a key, or with None remove it."""
        self._table(table)[key] = value

    @property
    def stored(self) -> list[StoredFile]:
        return [StoredFile(**_pruned(entry)) for entry in self._values("", "files")]

    def store(self, file: StoredFile) -> None:
        self.set("", "files", [*self._values("", "files"), file.model_dump(exclude_defaults=True)])

    def files_of(self, use: str) -> list[str]:
        paths = self._values(USES[use].table, USES[use].key)
        # A terrain or a current may be written after the one file that it is for.
        return paths if USES[use].takes_several else [split_scope(path)[1] for path in paths]

    @property
    def files(self) -> list[str]:
        """List the copies, and any other file that was written into the scenario by hand."""
        named = (path for use in USES for path in self.files_of(use))
        return list(dict.fromkeys([*(entry["path"] for entry in self._values("", "files")), *named]))

    @property
    def parts(self) -> list[Part]:
        sheets = {entry["path"]: entry.get("sheets") for entry in self._values("", "files")}
        return [Part(path, sheet) for path in self.files for sheet in sheets.get(path) or [""]]

    def known(self, part: Part) -> Part:
        """Return a part of this job. Raises NotFoundError for any other."""
        if part not in self.parts:
            raise NotFoundError(say("{file} is no longer in this job. Look at the page again.", file=part.label))
        return part

    def use_of(self, part: Part) -> str | None:
        uses = [name for name in USES if part.file in self.files_of(name)]
        if not part.sheet:
            return next(iter(uses), None)
        if "roads" in uses and self.get("network", "layer") == part.sheet:
            return "roads"
        kinds = [each.key for each in self.choices_of(Part(part.file)) if _names_the_sheet(each, part)]
        return next((name for name in uses if USES[name].kind in kinds), None)

    def parts_for(self, use: str) -> list[Part]:
        files = set(self.files_of(use))
        return [part for part in self.parts if part.file in files and self.use_of(part) == use]

    def rival_of(self, part: Part, use: str) -> str | None:
        """Return another file with this use, if the part may be meant to replace that. Water and closures add up."""
        adds_up = USES[use].takes_several and use not in LISTS
        return next((path for path in ([] if adds_up else self.files_of(use)) if path != part.file), None)

    def guess_for(self, part: Part) -> str | None:
        """Return what a part was taken for, which is "" for nothing; or None if that is settled."""
        return self._guesses_of(part.file).get(part.sheet)

    def set_guess(self, part: Part, use: str | None) -> None:
        self._guesses_of(part.file)[part.sheet] = use

    def set_use(self, part: Part, use: str | None) -> None:
        """Give a part a use, or none. A file that had this use alone loses it."""
        if use and part.sheet and not USES[use].kind and use != "roads":
            raise InputError(say("A sheet of a workbook cannot be used for that. Save it as a file of its own."))
        self.set_guess(part, None)
        if self.use_of(part) == use:
            return
        if use and self.use_of(part):  # another kind of list has other roles
            self.forget(part, lambda choice: choice.option == "column" and choice.sheet == part.sheet)
        self._release(part)
        if use is None:
            return
        for other in [] if USES[use].takes_several else self.parts_for(use):
            if other.file != part.file or use == "roads":
                self._release(other)
        self._name(part, use)

    def remove(self, file: str) -> None:
        for part in (each for each in self.parts if each.file == file):
            self._release(part)
        self.forget(Part(file), lambda _: True)
        self.set("", "files", [entry for entry in self._values("", "files") if entry["path"] != file])

    def choices_of(self, part: Part) -> list[Choice]:
        """List the choices that name a part. Those of a workbook include those of its sheets."""
        named = (each for each in self._choices if each.scope.lower() == part.name.lower())
        return [each for each in named if not part.sheet or each.is_for(part.sheet)]

    def choose(self, part: Part, option: str, key: str, value: str, *, is_negated: bool = False) -> None:
        """Add a choice. Whoever says how to read a part has accepted what it was taken for."""
        if option != "worksheet":
            self.set_guess(part, None)
        choice = Choice(option, part.name, key, value, is_negated, part.sheet)
        self.set("", option, list(dict.fromkeys([*self._values("", option), choice.text])))

    def forget(self, part: Part, is_meant: Callable[[Choice], bool]) -> None:
        """Take back some of a part's choices."""
        forgotten = list(filter(is_meant, self.choices_of(part)))
        kept = [each for each in self._choices if each not in forgotten]
        for option in TABLE_OPTIONS:
            self.set("", option, [each.text for each in kept if each.option == option])

    def setting(self, part: Part, name: str) -> Any:
        table, key, _, _, is_per_file = SETTINGS[name]
        if not is_per_file:
            return self.get(table, key)
        entries = map(split_scope, self._values(table, key))
        return next((value for scope, value in entries if scope.lower() == part.name.lower()), None)

    def change_setting(self, part: Part, name: str, value: str | bool | None) -> None:
        table, key, _, _, is_per_file = SETTINGS[name]
        if not is_per_file:
            self.set(table, key, value or None)
            return
        others = [each for each in self._values(table, key) if split_scope(each)[0].lower() != part.name.lower()]
        self.set(table, key, [*others, f"{part.name}:{value}"] if value else others)

    @property
    def _choices(self) -> list[Choice]:
        return choices_of(TableOptions(**{option: self._values("", option) for option in TABLE_OPTIONS}))

    def _guesses_of(self, file: str) -> dict[str, str | None]:
        entry: dict[str, Any] = next((each for each in self._values("", "files") if each["path"] == file), {})
        guesses: dict[str, str | None] = entry.setdefault("guesses", {})
        return guesses

    def _name(self, part: Part, use: str) -> None:
        table, key, kind, _, takes_several = USES[use]
        several = list(dict.fromkeys([*self._values(table, key), part.file]))
        self.set(table, key, several if takes_several else part.file)
        if part.sheet and kind:
            self.choose(Part(part.file), "worksheet", kind, part.sheet)
        elif part.sheet:
            self.set("network", "layer", part.sheet)
        if use == "terrain":
            self.set("floods", "spread", True)

    def _release(self, part: Part) -> None:
        """Take a part's use away, with its settings. The choices on its columns and rows wait for its return."""
        use = self.use_of(part)
        if use is None:
            return
        self.forget(Part(part.file), lambda choice: _names_the_sheet(choice, part))
        table, key, _, _, takes_several = USES[use]
        if use == "roads":
            self.set("network", "layer", None)
        if part.sheet and any(each.file == part.file for each in self.parts_for(use)):
            return
        others = [path for path in self._values(table, key) if split_scope(path)[1] != part.file]
        self.set(table, key, others if takes_several else None)
        still_needed = set(self._settings_in_use(part.file))
        for name in (each for each in settings_of(use) if each not in still_needed):
            self.change_setting(part, name, None)

    def _settings_in_use(self, file: str) -> Iterator[str]:
        for use in (name for name in USES if file in self.files_of(name)):
            yield from settings_of(use)

    def _values(self, table: str, key: str) -> list[Any]:
        value = self.get(table, key)
        return [] if value is None else list(value) if isinstance(value, list) else [value]

    def _table(self, name: str) -> dict[str, Any]:
        if not name:
            return self._keys
        table = self._keys.setdefault(name, [{}] if name == "floods" else {})
        return table[0] if isinstance(table, list) else table  # type: ignore[no-any-return]


def _names_the_sheet(choice: Choice, part: Part) -> bool:
    return choice.option == "worksheet" and choice.value == part.sheet.strip()


def _pruned(value: Any) -> Any:
    """Leave out the keys and the tables that hold nothing."""
    if isinstance(value, dict):
        return {key: kept for key, each in value.items() if (kept := _pruned(each)) not in (None, [], {})}
    return [kept for each in value if (kept := _pruned(each)) != {}] if isinstance(value, list) else value
