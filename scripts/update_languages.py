"""Brings the template and the languages' files in line with the messages in the code, and lists what is untranslated.

    python scripts/update_languages.py

It exits with 1 if a language lacks a message that it must have. docs/development.md says which those are.
"""

import ast
import json
import re
import sys
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import NamedTuple

from babel.messages.pofile import escape

from floodroute.messages.language_files import BUILT_IN, TEMPLATE
from floodroute.messages.notices import SYNTHETIC
from floodroute.messages.po_file import Entry, read_po_file
from floodroute.messages.translation import is_usable

English = tuple[str, ...]  # a message, or its singular and its plural

PACKAGE = BUILT_IN.parents[1]
COMPLETE = ("zh",)
# Drivers, crews and residents read the messages that these match, as FILE:DEFINITION, and every alarm.
# All languages must have them.
FOR_THE_FIELD = (
    "evacuation/clock.py:*",
    "evacuation/outlook.py:*",
    "evacuation/street_lists.py:*",
    "evacuation/warnings.py:NO_JAMS",
    "evacuation/zones.py:*",
    "fleet/afloat.py:*",
    "fleet/warnings.py:duration_text",
    "messages/generated.py:*",
    "network/model.py:*",
    "operation/crews/taps.py:*",
    "options/vehicle_classes.py:*",
    "output/cap.py:*",
    "output/crew/*",
    "output/directions.py:*",
    "output/handover.py:*",
    "output/language.py:*",
    "output/operation/rescues.py:room_for",
    "output/operation/rescues.py:water_at_the_place",
    "output/operation/sheet.py:*",
    "output/sheets/*",
    "output/zone_orders.py:*",
    "routing/route_warnings.py:NO*",
    "routing/route_warnings.py:warn_about_ends",
    "routing/route_warnings.py:warn_about_way_back",
    "routing/route_warnings.py:warnings_for_driver",
    "web/assets/crew/*",
    "web/crew_routes.py:*",
)
_WORDS_IN_ALARMS = ("closures", "water")
_CALLS = ("say", "say_counted", "warn", "alarm", "danger", "remark")
_STRING = r'"(?:[^"\\\n]|\\.)+"'
_IN_SCRIPTS = re.compile(
    rf"\bt\(\s*(?P<only>{_STRING})"
    rf'|\bt\([^()"]+\?\s*(?P<either>{_STRING})\s*:\s*(?P<other>{_STRING})'
    rf"|\btn\(\s*(?P<one>{_STRING}),\s*(?P<many>{_STRING})"
)
_FIELD_NOTE = "#. For sheets, notices or the crew's page"
_TEMPLATE_HEADER = r"""# The messages of floodroute.
# Save a copy under your language's tag, as sw.po or pt-BR.po, and fill in each msgstr.
# Keep every {field} and [[bracket]] as it is. What you leave empty is shown in English.
# In the header, write the language's name in itself, and its rule for plurals.
# If a language model translates, write "model" after X-Translated-By, and each sheet will say so.
msgid ""
msgstr ""
"Content-Type: text/plain; charset=UTF-8\n"
"Plural-Forms: nplurals=2; plural=(n != 1);\n"
"X-Language-Name: \n"
"X-Translated-By: \n"
""".rstrip()


class Use(NamedTuple):
    """Holds a message where the code uses it. `definition` names the function, class or constant that it is in."""

    english: English
    definition: str = ""
    is_an_alarm: bool = False


@cache
def messages(package: Path = PACKAGE) -> dict[English, bool]:
    """Return every message, and whether it is for the field. Those come first, and each part is sorted."""
    found: dict[English, bool] = {(SYNTHETIC,): False} | {(word,): True for word in _WORDS_IN_ALARMS}
    for path in [*package.rglob("*.py"), *package.rglob("*.js")]:
        extract = _in_python if path.suffix == ".py" else _in_script
        for use in extract(path.read_text("utf-8")):
            where = f"{path.relative_to(package).as_posix()}:{use.definition}"
            is_for_the_field = use.is_an_alarm or any(fnmatchcase(where, each) for each in FOR_THE_FIELD)
            found[use.english] = found.get(use.english, False) or is_for_the_field
    by_singular: dict[str, English] = {}
    for english in found:
        if by_singular.setdefault(english[0], english) != english:
            sys.exit(f"{english[0]!r} is used with two plurals, or with one and without. Word one of them otherwise.")
    return dict(sorted(found.items(), key=lambda pair: (not pair[1], pair[0])))


def _in_python(source: str) -> Iterator[Use]:
    for statement in ast.parse(source).body:
        is_a_constant = isinstance(statement, ast.Assign)
        definition = ast.unparse(statement).split()[0] if is_a_constant else getattr(statement, "name", "")
        for node in ast.walk(statement):
            if not isinstance(node, ast.Call):
                continue
            call = getattr(node.func, "id", getattr(node.func, "attr", ""))
            constants = [each.value for each in node.args if isinstance(each, ast.Constant)]
            texts = tuple(each for each in constants if isinstance(each, str))
            if call in _CALLS and texts and len(texts) == len(node.args):
                yield Use(texts, definition, is_an_alarm=call == "alarm")


def _in_script(source: str) -> Iterator[Use]:
    for found in _IN_SCRIPTS.finditer(source):
        texts = tuple(json.loads(text) for text in found.groups() if text)
        if found["many"]:
            yield Use(texts)
        else:
            yield from (Use((text,)) for text in texts)


def required_of(path: Path) -> list[English]:
    return [english for english, is_for_the_field in messages().items() if is_for_the_field or path.stem in COMPLETE]


def untranslated(path: Path) -> list[English]:
    """List the messages that a language must have, and of which it has no usable translation."""
    usable = {entry.english for entry in read_po_file(path).entries if is_usable(entry)}
    return [english for english in required_of(path) if english not in usable]


def fresh_texts() -> dict[Path, str]:
    """Return what the template and each language's file should hold."""
    texts = {path: _language_text(path) for path in sorted(BUILT_IN.glob("*.po"))}
    return texts | {TEMPLATE: _file_text(_TEMPLATE_HEADER, [_empty(english, 2) for english in messages()])}


def _language_text(path: Path) -> str:
    """Keep the header and each translation whose message is still used, and add an empty entry for each one lacking."""
    file = read_po_file(path)
    entries = {english: _empty(english, file.form_count) for english in required_of(path)}
    entries |= {entry.english: entry for entry in file.entries if any(entry.forms)}
    header = path.read_text("utf-8").split("\n\n")[0].rstrip()
    return _file_text(header, [entries[english] for english in messages() if english in entries])


def _empty(english: English, form_count: int) -> Entry:
    return Entry(english, ("",) * (form_count if len(english) > 1 else 1))


def _file_text(header: str, entries: Sequence[Entry]) -> str:
    return "\n\n".join([header, *("\n".join(_lines_of(entry)) for entry in entries)]) + "\n"


def _lines_of(entry: Entry) -> Iterator[str]:
    if messages()[entry.english]:
        yield _FIELD_NOTE
    if entry.is_fuzzy:
        yield "#, fuzzy"
    yield f"msgid {escape(entry.english[0])}"
    if len(entry.english) == 1:
        yield f"msgstr {escape(entry.forms[0])}"
        return
    yield f"msgid_plural {escape(entry.english[1])}"
    for number, form in enumerate(entry.forms):
        yield f"msgstr[{number}] {escape(form)}"


def main() -> int:
    for path, text in fresh_texts().items():
        path.write_text(text, "utf-8", newline="\n")
    lacking = {path.name: untranslated(path) for path in sorted(BUILT_IN.glob("*.po"))}
    for name, own in lacking.items():
        print(f"{name}: {len(own)} untranslated")
        for english in own:
            print("   ", " | ".join(english))
    return int(any(lacking.values()))


if __name__ == "__main__":
    sys.exit(main())
