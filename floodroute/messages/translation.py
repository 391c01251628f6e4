"""A language's translations, gathered from its files. An entry that cannot be trusted is left out."""

from dataclasses import dataclass, field
from functools import cache
from string import Formatter

from floodroute.messages.language_files import ENGLISH, files_of
from floodroute.messages.message import ADVICE
from floodroute.messages.po_file import COUNTS_TABULATED, Entry, read_po_file

_Field = tuple[str, str | None, str | None]  # its name, its format and its conversion
_COUNT: _Field = ("count", "", None)
_NARROW_SPACE = "\u202f"


@dataclass
class Translation:
    """Holds one language. Its `plurals` are found by the English singular."""

    singulars: dict[str, str] = field(default_factory=dict)
    plurals: dict[str, tuple[str, ...]] = field(default_factory=dict)
    form_of_count: tuple[int, ...] = tuple(int(count != 1) for count in range(COUNTS_TABULATED))
    is_by_a_model: bool = False
    thousands_separator: str = ","

    def plural(self, one: str, count: float) -> str | None:
        """Return the form of a counted message for this count, if it is translated. A fraction counts as 2."""
        if one not in self.plurals:
            return None
        whole = int(abs(count)) if count % 1 == 0 else 2
        return self.plurals[one][self.form_of_count[whole if whole < COUNTS_TABULATED else 100 + whole % 100]]


@cache
def translation_of(code: str) -> Translation:
    """Read a language. Raises InputError if one of its files is broken."""
    translation = Translation()
    if code == ENGLISH:
        return translation
    for file in map(read_po_file, files_of(code)):
        translation.form_of_count = file.form_of_count or translation.form_of_count
        # A few corrections leave the rest as the model wrote it, so a file that says nothing changes nothing.
        if "X-Translated-By" in file.header:
            translation.is_by_a_model = "model" in file.header["X-Translated-By"].lower()
        for entry in filter(is_usable, file.entries):
            if len(entry.english) == 1:
                translation.singulars[entry.english[0]] = entry.forms[0]
            else:
                translation.plurals[entry.english[0]] = entry.forms
    last_form = max(translation.form_of_count)
    translation.plurals = {one: forms for one, forms in translation.plurals.items() if len(forms) > last_form}
    translation.thousands_separator = _thousands_separator(code)
    return translation


def is_usable(entry: Entry) -> bool:
    """Tell whether an entry is translated, is not fuzzy, and has just the fields of its English in each form."""
    if entry.is_fuzzy or not all(form.strip() for form in entry.forms):
        return False
    optional = {_COUNT} if len(entry.english) > 1 else set()  # a form may spell its number out
    try:
        wanted = _fields(entry.english[-1], optional)
        return all(_fields(form, optional) == wanted for form in entry.forms)
    except ValueError:
        return False


def _fields(template: str, optional: set[_Field]) -> list[set[_Field]]:
    """List a template's fields with its advice, and without. Raises ValueError for a stray brace or bracket."""
    texts = [ADVICE.sub(r"\1", template), ADVICE.sub("", template)]
    if "[[" in texts[1] or "]]" in texts[1]:
        raise ValueError("a stray bracket")
    return [
        {(name, spec, conversion) for _, name, spec, conversion in Formatter().parse(text) if name is not None}
        - optional
        for text in texts
    ]


def _thousands_separator(code: str) -> str:
    """Keep the comma only where it cannot be taken for a decimal one, which would make 1,500 kg a kilo and a half."""
    from babel import UnknownLocaleError
    from babel.numbers import get_decimal_symbol

    try:
        return "," if get_decimal_symbol(code.replace("-", "_")) == "." else _NARROW_SPACE
    except (UnknownLocaleError, ValueError):
        return _NARROW_SPACE
