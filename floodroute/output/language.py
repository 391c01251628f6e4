"""How maps, sheets and JSON word our messages. A message's code is the key to its translation."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

from floodroute.errors import InputError
from floodroute.messages.generated import COUNTED_UNITS, from_stored
from floodroute.messages.language_files import ENGLISH, language_files
from floodroute.messages.message import Wording, say
from floodroute.messages.po_file import read_header
from floodroute.messages.translation import translation_of
from floodroute.options.maps import LANGUAGES


def catalogue(lang: str) -> dict[str, str]:
    """Return the translation of each message that is not counted, by its English."""
    return translation_of(lang).singulars


@cache
def in_language(lang: str) -> Wording:
    """Give the command line's wording in a language. Programs that read JSON get this too."""
    own = translation_of(lang)
    return Wording(lang, own.singulars, plural=own.plural, thousands_separator=own.thousands_separator)


@cache
def on_a_page(lang: str) -> Wording:
    """Give the wording for a page, whose reader has no command line and so gets no advice on options."""
    return replace(in_language(lang), name_option=_as_setting, gives_advice=False)


def translate(text: str, lang: str) -> str:
    """Word a message for a map or a sheet."""
    return on_a_page(lang)(text)


def script_texts(lang: str) -> dict[str, Any]:
    """Return the part of a page's data with which its scripts' `t` and `tn` translate."""
    own = translation_of(lang)
    return {
        "lang": LANGUAGES[lang],
        "lang_code": lang,
        "strings": own.singulars,
        "plurals": {"forms": own.plurals, "form_of_count": own.form_of_count},
        "counted_units": {unit: [message.code, message.many] for unit, message in COUNTED_UNITS.items()},
    }


def language_names() -> dict[str, str]:
    """Return each language's name in itself, by its code. One whose files give no name goes by its code."""
    names = {ENGLISH: "English"}
    for code, paths in language_files().items():
        names[code] = code
        for path in paths:
            with suppress(InputError):  # which is told to whoever chooses that language
                names[code] = read_header(path).get("X-Language-Name", names[code])
    return names


def translation_note(lang: str) -> str:
    """Return a message that a model translated the text, or "" if the language's file does not say so."""
    if not translation_of(lang).is_by_a_model:
        return ""
    return say("Translated by an AI language model. It may contain errors.")


def generated_name(text: str) -> str:
    """Turn a stored name or capacity of our own making, such as "Hand-over 1" or "40 seats", back into a message.

    Any other text is returned unchanged.
    """
    return from_stored(text)


def worded_throughout(value: Any, wording: Wording) -> Any:
    """Word every message in a record, such as the names that we made up."""
    if isinstance(value, dict):
        return {key: worded_throughout(each, wording) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [worded_throughout(each, wording) for each in value]
    return wording(value) if isinstance(value, str) else value


def _as_setting(key: str, value: str) -> str:
    return f"“{key.replace('_', ' ')}” {value}".strip()
