"""The languages of maps and sheets. English text is the key to its translation."""

import json
from functools import cache
from pathlib import Path

from floodroute.messages.notices import Message

ASSETS = Path(__file__).parent / "assets"


@cache
def catalogue(lang: str) -> dict[str, str]:
    return {} if lang == "en" else dict(json.loads((ASSETS / f"{lang}.json").read_text("utf-8")))


def translate(text: str, lang: str) -> str:
    """A Message in that language. Any other text is somebody's own, and stays as it is."""
    if not isinstance(text, Message):
        return text
    values = {name: translate(value, lang) for name, value in text.values.items()}
    return catalogue(lang).get(text.template, text.template).format(**values)
