"""The changes that the set-up page can ask for, and what each does to a job's scenario file."""

import math
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from floodroute.errors import ConflictError, InputError
from floodroute.job_folder import choices
from floodroute.job_folder.document import JobDocument, Part
from floodroute.job_folder.incoming import MAX_FILES
from floodroute.job_folder.taking import supersede
from floodroute.job_folder.uses import SETTINGS, USES, settings_of
from floodroute.messages.message import say
from floodroute.reading.values.cells import folded

Text = Annotated[str, Field(max_length=1000)]
BatchKey = Annotated[str, Field(pattern="^[0-9a-f]{8,32}$")]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class _OfAPart(Strict):
    file: Text
    sheet: Text = ""

    def part_in(self, document: JobDocument) -> Part:
        return document.known(Part(self.file, self.sheet))


class SetUse(_OfAPart):
    kind: Literal["use"]
    use: Text

    def apply(self, document: JobDocument) -> None:
        if self.use and self.use not in USES:
            raise InputError(f"A file cannot be used as {self.use!r}. Choose from: {', '.join(USES)}.")
        document.set_use(self.part_in(document), self.use or None)


class Supersede(_OfAPart):
    kind: Literal["supersede"]

    def apply(self, document: JobDocument) -> None:
        part = self.part_in(document)
        use = document.guess_for(part) or ""
        older = document.rival_of(part, use) if use in USES and document.use_of(part) is None else None
        if older is None:
            raise ConflictError(say("{file} is no longer in this job. Look at the page again.", file=part.label))
        supersede(document, part.file, older)


class RemoveFile(_OfAPart):
    kind: Literal["remove"]

    def apply(self, document: JobDocument) -> None:
        document.remove(self.part_in(document).file)


class SetRole(_OfAPart):
    kind: Literal["role"]
    header: Text
    role: Annotated[str, Field(pattern="^[a-z_]{0,30}$")]

    def apply(self, document: JobDocument) -> None:
        choices.set_role(document, self.part_in(document), self.header, self.role)


class SetUnit(_OfAPart):
    kind: Literal["unit"]
    header: Text
    unit: Annotated[str, Field(max_length=30)]

    def apply(self, document: JobDocument) -> None:
        choices.set_unit(document, self.part_in(document), self.header, self.unit)


class LeaveOut(_OfAPart):
    kind: Literal["filter"]
    header: Text
    left_out: Annotated[list[Text], Field(max_length=200)]

    def apply(self, document: JobDocument) -> None:
        choices.leave_out(document, self.part_in(document), self.header, self.left_out)


class PutOnTheMap(_OfAPart):
    kind: Literal["place"]
    row: Text
    place: Text

    def apply(self, document: JobDocument) -> None:
        choices.put_on_the_map(document, self.part_in(document), self.row, self.place)


class ForgetChoice(_OfAPart):
    kind: Literal["forget"]
    text: Annotated[str, Field(max_length=3000)]

    def apply(self, document: JobDocument) -> None:
        document.forget(self.part_in(document), lambda choice: choice.text == self.text)


class ChangeSetting(_OfAPart):
    kind: Literal["setting"]
    name: Text
    value: Text | bool

    def apply(self, document: JobDocument) -> None:
        part = self.part_in(document)
        is_its_own = self.name in settings_of(document.use_of(part) or "")
        if not is_its_own or isinstance(self.value, bool) != (SETTINGS[self.name].form == "switch"):
            raise InputError(f"{part.name} has no such setting. Look at the page again.")
        value = self.value if isinstance(self.value, bool) else self.value.strip()
        if SETTINGS[self.name].form == "number" and value:
            value = _as_a_number(str(value))
        document.change_setting(part, self.name, value)


class SetWeights(Strict):
    kind: Literal["weights"]
    kg: Annotated[list[tuple[Text, Text]], Field(max_length=500)]  # of one unit, after each item

    def apply(self, document: JobDocument) -> None:
        given = {item: _as_a_number(text, is_above_zero=True) for item, text in self.kg}
        earlier = (text.rpartition("=") for text in document.get("lists", "unit_weight") or ())
        weights = {item: kg for item, _, kg in earlier if folded(item) not in map(folded, given)} | given
        document.set("lists", "unit_weight", [f"{item}={kg}" for item, kg in weights.items()])


class ChangeOptions(Strict):
    """Sets those of the job's own options that are given."""

    kind: Literal["options"]
    at: Annotated[str, Field(max_length=60)] | None = None
    fetch_people: bool | None = None

    def apply(self, document: JobDocument) -> None:
        if self.at is not None:
            document.set("", "times", [self.at] if self.at else None)
        if self.fetch_people is not None:
            document.set("lists", "fetch_people", self.fetch_people or None)


AnyChange = (
    SetUse
    | Supersede
    | RemoveFile
    | SetRole
    | SetUnit
    | LeaveOut
    | PutOnTheMap
    | ForgetChoice
    | ChangeSetting
    | SetWeights
    | ChangeOptions
)


class ChangeRequest(Strict):
    change: Annotated[AnyChange, Field(discriminator="kind")]


class TakeRequest(Strict):
    batch: BatchKey
    replaces: Annotated[list[Text], Field(max_length=MAX_FILES)] = []


class DownloadRequest(Strict):
    place: Annotated[str, Field(min_length=1, max_length=200, pattern=r"\S")]


class StudyRequest(Strict):
    """Without `at`, a study starts at the desk's own time. With "", each road has its greatest depth."""

    kind: Literal["access", "evacuation"]
    at: Annotated[str, Field(max_length=60)] | None = None
    within: Annotated[float, Field(gt=0, le=1440)] | None = None
    ready_minutes: Annotated[float, Field(ge=0, le=1440)] | None = None
    at_risk: bool | None = None

    def apply(self, document: JobDocument) -> None:
        for name, value in self.model_dump(include={"within", "ready_minutes", "at_risk"}, exclude_none=True).items():
            document.set("lists", name, value)


class AnotherJobRequest(Strict):
    """Names a job that was put aside, or none for a new one."""

    name: Text | None = None


class CancelRequest(Strict):
    number: int


def _as_a_number(text: str, *, is_above_zero: bool = False) -> str:
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not 0 <= number < math.inf or (is_above_zero and number == 0):
        raise InputError(say("{text} is no number. Write it like 0.5.", text=repr(text[:40])))
    return f"{number:g}"
