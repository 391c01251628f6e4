"""How maps, sheets and JSON word our messages. A message's code is the key to its translation."""

import json
from functools import cache
from pathlib import Path

from floodroute.messages.message import Wording

ASSETS = Path(__file__).parent / "assets"


@cache
def catalogue(lang: str) -> dict[str, str]:
    return {} if lang == "en" else dict(json.loads((ASSETS / f"{lang}.json").read_text("utf-8")))


@cache
def in_language(lang: str) -> Wording:
    """Give the command line's wording in a language. Programs that read JSON get this too."""
    return Wording(lang, catalogue(lang))


@cache
def on_a_page(lang: str) -> Wording:
    """Give the wording for a page, whose reader has no command line and so gets no advice on options."""
    return Wording(lang, catalogue(lang), _as_setting, gives_advice=False)


def translate(text: str, lang: str) -> str:
    """Word a message for a map or a sheet."""
    return on_a_page(lang)(text)


def _as_setting(key: str, value: str) -> str:
    return f"“{key.replace('_', ' ')}” {value}".strip()
