"""Reads one gettext file. Babel is imported only when one is read, so that English does not wait for it."""

import gettext
import io
import re
from pathlib import Path
from typing import NamedTuple

from floodroute.errors import InputError

# From 100 on, the plural rules of languages repeat with the last two digits.
COUNTS_TABULATED = 200
_LINE = re.compile(r'(#.*)?|(msgctxt|msgid|msgid_plural|msgstr(\[\d\])?)?\s*"([^"\\]|\\.)*"')
_HEADER = re.compile(r'^msgid ""\s*^msgstr((?:\s*".*")+)', re.MULTILINE)
_PLURAL_RULE = re.compile(r"nplurals\s*=\s*([1-9])\s*;\s*plural\s*=([^;]+);?")
_AS_IN_ENGLISH = "nplurals=2; plural=(n != 1);"


class Entry(NamedTuple):
    """Holds a message and its translation, or their plural forms. A form that is not translated is ""."""

    english: tuple[str, ...]
    forms: tuple[str, ...]
    is_fuzzy: bool = False


class PoFile(NamedTuple):
    """Holds a file's contents. `form_of_count` gives the plural form of each count, and is empty without a rule."""

    header: dict[str, str]
    entries: list[Entry]
    form_count: int
    form_of_count: tuple[int, ...]


def read_header(path: Path) -> dict[str, str]:
    """Read no more than a file's header. Raises InputError."""
    return _header_of(_text_of(path))


def read_po_file(path: Path) -> PoFile:
    """Read a file. Raises InputError if it is broken as a whole."""
    from babel.messages.pofile import PoFileError, read_po

    text = _text_of(path)
    _check_lines(path, text)
    header = _header_of(text)
    rule = header.get("Plural-Forms")
    form_count, form_of_count = _plural_rule(path, rule or _AS_IN_ENGLISH)
    # Babel refuses a file over a date in its header, or a plural form to spare, and neither matters here.
    text = _HEADER.sub(rf'msgid ""\nmsgstr "Plural-Forms: nplurals={form_count}; plural=0;"', text, count=1)
    text = re.sub(rf'^msgstr\[[{form_count}-9]\](\s*".*")+', "", text, flags=re.MULTILINE)
    try:
        messages = read_po(io.StringIO(text), ignore_obsolete=True, abort_invalid=True)
    except (PoFileError, ValueError, IndexError) as error:
        raise _broken(path, f"its entries are out of order ({error})", "Give each msgid one msgstr.") from error
    entries = [Entry(_as_forms(each.id), _as_forms(each.string), each.fuzzy) for each in messages if each.id]
    return PoFile(header, entries, form_count, form_of_count if rule else ())


def _broken(path: Path, cause: str, mend: str) -> InputError:
    return InputError(f"The language file {path} cannot be used: {cause}. {mend}")


def _text_of(path: Path) -> str:
    try:
        text = path.read_text("utf-8-sig")
    except UnicodeDecodeError as error:
        raise _broken(path, "it is not in UTF-8", "Save it with that encoding.") from error
    except OSError as error:
        raise _broken(path, f"it cannot be opened ({error.strerror})", "Make it a file that you may read.") from error
    return "\n".join(line.strip() for line in text.split("\n"))


def _check_lines(path: Path, text: str) -> None:
    """Refuse what Babel would read wrongly without a word, such as a text that lacks its closing quote."""
    for number, line in enumerate(text.split("\n"), 1):
        if not _LINE.fullmatch(line):
            mend = 'Write it as msgstr "text", with \\" for a quote inside the text.'
            raise _broken(path, f"line {number} is not in gettext's format", mend)


def _header_of(text: str) -> dict[str, str]:
    """Read the header's fields, of which Babel keeps only those that it knows."""
    found = _HEADER.search(text)
    lines = "".join(re.findall(r'"(.*)"', found[1] if found else "")).split("\\n")
    fields = (line.partition(":") for line in lines)
    return {name.strip().title(): value.strip() for name, _, value in fields if value.strip()}


def _plural_rule(path: Path, rule: str) -> tuple[int, tuple[int, ...]]:
    """Return how many plural forms there are, and the form of each count."""
    mend = f"Write it like that of English: {_AS_IN_ENGLISH}"
    found = _PLURAL_RULE.fullmatch(rule)
    try:
        form_of = gettext.c2py(found[2].strip() if found else "")
        form_of_count = tuple(map(form_of, range(COUNTS_TABULATED)))
    except (ValueError, SyntaxError, ZeroDivisionError) as error:
        raise _broken(path, "the rule in its Plural-Forms cannot be read", mend) from error
    form_count = int(found[1]) if found else 0
    if not set(form_of_count) <= set(range(form_count)):
        raise _broken(path, "the rule in its Plural-Forms gives more forms than its nplurals", mend)
    return form_count, form_of_count


def _as_forms(text: str | tuple[str, ...] | list[str] | None) -> tuple[str, ...]:
    return tuple(text) if isinstance(text, tuple | list) else (text or "",)
