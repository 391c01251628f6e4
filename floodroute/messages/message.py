"""A message is a code with values, which each front words in its own language and its own terms.

The code is the English template, as in gettext. It has three kinds of field:

- `{name}` is one of the message's values, which may be a message itself;
- `{option.depth_unit}` names an option, and `{option.depth_unit:cm}` names it with a value;
- `[[...]]` encloses advice on options, which a front without options leaves out.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

ADVICE = re.compile(r"\[\[(.*?)]]", re.S)
NameOption = Callable[[str, str], str]  # from an option's key, and a value for it or ""


class Message(str):
    """The text as the command line words it, which remembers its code and values so that it can be worded anew."""

    code: str
    values: dict[str, str]
    # Only a counted message has these. Its code is its singular.
    many: str = ""
    count_of: float = 1


class Figure(str):
    """A number with commas between its thousands, which a language may set apart otherwise."""


def as_flag(key: str, value: str) -> str:
    """Name an option as the command line does."""
    if key in ("column", "where", "worksheet", "column_unit", "row_place") and re.search(r"[\s()&;|<>'*?!#]", value):
        value = f'"{value}"'  # headers have spaces, and every shell takes double quotes
    return f"{'-' if key in ('k', 'o') else '--'}{key.replace('_', '-')} {value}".strip()


@dataclass(frozen=True)
class Wording:
    """How one front words messages. The default is the command line's way, in English."""

    lang: str = "en"
    translations: Mapping[str, str] = field(default_factory=dict, compare=False)
    name_option: NameOption = as_flag
    gives_advice: bool = True
    plural: Callable[[str, float], str | None] = field(default=lambda one, count: None, compare=False)
    thousands_separator: str = ","

    def __call__(self, text: str) -> str:
        """Word a message. Any other text is somebody's own, and stays as it is."""
        if isinstance(text, Figure):
            return text.replace(",", self.thousands_separator)
        if not isinstance(text, Message):
            return text
        return self.fill(self._template_of(text), {name: self(value) for name, value in text.values.items()})

    def _template_of(self, message: Message) -> str:
        if not message.many:
            return self.translations.get(message.code, message.code)
        english = message.code if message.count_of == 1 else message.many
        return self.plural(message.code, message.count_of) or english

    def fill(self, template: str, values: Mapping[str, str]) -> str:
        if "[[" in template:
            template = ADVICE.sub(r"\1" if self.gives_advice else "", template)
        return template.format_map({"option": _Options(self.name_option), **values})


COMMAND_LINE = Wording()


class _Options:
    """The field `option` of a template. Each attribute is an option, and its format is a value for that."""

    def __init__(self, name_option: NameOption, key: str = "") -> None:
        self._name_option, self._key = name_option, key

    def __getattr__(self, key: str) -> "_Options":
        return _Options(self._name_option, key)

    def __format__(self, value: str) -> str:
        return self._name_option(self._key, value)


def say(code: str, /, **values: object) -> Message:
    """Make a message that is translated by the files in `languages/`."""
    texts = {name: _as_text(value) for name, value in values.items()}
    message = Message(COMMAND_LINE.fill(code, texts))
    message.code, message.values = code, texts
    return message


def say_counted(one: str, many: str, /, *, count: float, **values: object) -> Message:
    """Make a message whose words depend on `count`. `one` and `many` are its English singular and plural."""
    is_whole = count % 1 == 0
    message = say(one if count == 1 else many, count=int(count) if is_whole else Figure(f"{count:,.12g}"), **values)
    message.code = one
    message.many = many
    message.count_of = float(count)
    return message


def phrase(code: str, /, **values: object) -> Message:
    """Make a message that stays English, as those about unusable files and options do."""
    return say(code, **{name: value if isinstance(value, str) else str(value) for name, value in values.items()})


def option_name(key: str, value: str = "") -> Message:
    """Make a message that only names an option, to stand as a value in another."""
    return phrase(f"{{option.{key}:{{value}}}}", value=value)


def sentences(*parts: str) -> Message:
    """Join messages into one, leaving out those that are empty."""
    return joined(parts, " ")


def joined(parts: Sequence[str], separator: str) -> Message:
    """Join texts so that each message among them can still be worded anew. Empty ones are left out."""
    named = {f"part{at}": part for at, part in enumerate(parts) if part}
    return phrase(separator.join(f"{{{name}}}" for name in named), **named)


def message_of(error: BaseException) -> str:
    """Give an error's message with its code and values, which `str` would lose."""
    return sentences(*error.args) if any(isinstance(part, Message) for part in error.args) else str(error)


def options_named(text: str) -> list[tuple[str, str]]:
    """List the key of each option that a message names, with the value that it suggests or ""."""
    named: list[tuple[str, str]] = []

    def collect(key: str, value: str) -> str:
        named.append((key, value))
        return ""

    Wording(name_option=collect)(text)
    return named


def _as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, int):
        return Figure(f"{value:,}")
    return f"{value:g}" if isinstance(value, float) else str(value)
