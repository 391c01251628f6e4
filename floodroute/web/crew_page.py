"""The files of a crew's page. They hold no tour, so a phone may keep them."""

import hashlib
import json
import re
from collections.abc import Sequence
from functools import cache
from html import escape
from pathlib import Path

from floodroute.messages.language_files import nearest_language
from floodroute.options.maps import LANGUAGES
from floodroute.output.language import catalogue, language_names
from floodroute.output.records import Record

_FOLDER = Path(__file__).parent / "assets" / "crew"
MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}


@cache
def assets() -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in sorted(_FOLDER.iterdir()) if path.suffix in MEDIA_TYPES}


@cache
def version() -> str:
    """Name the present files, so that a phone which keeps older ones gets these."""
    return hashlib.sha256(b"".join(assets().values())).hexdigest()[:8]


def page_html(secret: str, crew: str) -> str:
    """Write the page of a link. `crew` names the vehicle's outbox on the phone, which outlasts the link."""
    folder = escape(f"{secret}/{version()}")
    modules = [name for name in assets() if name.endswith(".js") and name not in ("main.js", "worker.js")]
    files = escape(json.dumps([f"{secret}/{version()}/{name}" for name in assets()]))
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover">'
        '<meta name="robots" content="noindex">'
        f'<title>floodroute</title><link rel="icon" href="data:,"><link rel="stylesheet" href="{folder}/crew.css">'
        + "".join(f'<link rel="modulepreload" href="{folder}/{name}">' for name in modules)
        + f'<script type="module" src="{folder}/main.js"></script></head>'
        f'<body data-crew="{escape(crew)}" data-version="{version()}" data-files="{files}">'
        "<noscript>This page needs JavaScript.</noscript></body></html>\n"
    )


def notice_html(text: str, lang: str) -> str:
    """Write a page that says one thing, large enough for a phone."""
    return (
        f'<!DOCTYPE html>\n<html lang="{LANGUAGES[lang]}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>floodroute</title><link rel="icon" href="data:,"></head><body><h1>{escape(text)}</h1></body></html>\n'
    )


def language_among(wanted: Sequence[str], usual: str) -> str:
    """Choose the first of a phone's languages that there is."""
    known = (nearest_language(each) for each in wanted)
    return next((each for each in known if each in LANGUAGES), usual)


@cache
def words_of(lang: str) -> Record:
    """Give the page's own texts in a language, and the languages to choose from."""
    scripts = "\n".join(content.decode() for content in assets().values())
    own = catalogue(lang)
    strings = {text: own[text] for text in re.findall(r'\bt\(\s*"([^"]+)"', scripts) if text in own}
    return {"lang": lang, "tag": LANGUAGES[lang], "strings": strings, "languages": language_names()}
