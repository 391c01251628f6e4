"""What floodroute tells its user beside the results."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

SYNTHETIC = "{file} is synthetic: it shows no real roads or water, and is for trying things out only."


class Message(str):
    """English text that remembers its template and values, so that a map can show it in another language."""

    template: str
    values: dict[str, str]


def say(template: str, **values: object) -> Message:
    """Fill a template's `{names}`. Each template has its translation in `output/assets/zh.json`."""
    texts = {name: _as_text(value) for name, value in values.items()}
    message = Message(template.format(**texts))
    message.template, message.values = template, texts
    return message


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:g}" if isinstance(value, float) else str(value)


def some_of(names: Iterable[object], most: int = 5) -> str:
    """The first few distinct names, for a message."""
    unique = list(dict.fromkeys(map(str, names)))
    return ", ".join(unique[:most]) + (", …" if len(unique) > most else "")


@dataclass
class Notices:
    """Warnings bear on whether a result can be trusted. Notes say how the input was read."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def warn(self, template: str, **values: object) -> None:
        """A `file` is named without its folders, since warnings travel with the maps that are passed on."""
        message = say(template, **(values | {"file": Path(str(values["file"])).name} if "file" in values else values))
        if message not in self.warnings:
            self.warnings.append(message)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @property
    def synthetic(self) -> bool:
        return any(getattr(warning, "template", None) == SYNTHETIC for warning in self.warnings)

    def __add__(self, other: "Notices") -> "Notices":
        return Notices(
            list(dict.fromkeys(self.warnings + other.warnings)), list(dict.fromkeys(self.notes + other.notes))
        )
