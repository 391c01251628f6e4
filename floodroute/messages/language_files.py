"""Finds the languages. Each is a gettext file that is named by its tag, of ours or of the user's."""

import os
import re
from functools import cache
from pathlib import Path

ENGLISH = "en"
BUILT_IN = Path(__file__).with_name("languages")
TEMPLATE = BUILT_IN / "template.pot"
_TAG = re.compile(r"([a-z]{2,3})(?:[-_]([a-z]{4}))?(?:[-_]([a-z]{2}|[0-9]{3}))?", re.IGNORECASE | re.ASCII)
_TRADITIONAL_CHINESE = re.compile(r"zh-(Hant|TW|HK|MO)\b")


def users_folder() -> Path:
    """Return the folder of the user's own languages, or $FLOODROUTE_LANGUAGES. It may not exist."""
    from platformdirs import user_config_path

    named = os.environ.get("FLOODROUTE_LANGUAGES")
    return Path(named) if named else user_config_path("floodroute", appauthor=False) / "languages"


@cache
def language_files() -> dict[str, list[Path]]:
    """Return the files of each language but English, by its code. A later file corrects an earlier one."""
    files: dict[str, list[Path]] = {}
    for folder in (BUILT_IN, users_folder()):
        for path in sorted(folder.glob("*.po")):
            code = _as_code(path.stem)
            if code and code != ENGLISH:
                files.setdefault(code, []).append(path)
    return dict(sorted(files.items()))


def files_of(code: str) -> list[Path]:
    """List the files that a language is read from. That of a region, such as pt-BR, corrects the language's own."""
    return [path for each in reversed(_ever_wider(code)) for path in language_files().get(each, [])]


def nearest_language(tag: str) -> str:
    """Return the code of the language that serves a tag such as pt_BR, or the tag itself if none does."""
    for code in _ever_wider(_as_code(tag)):
        if code == ENGLISH or code in language_files():
            return code
    return tag


def _as_code(tag: str) -> str:
    """Spell a tag as HTML does, or return "" if it is none."""
    found = _TAG.fullmatch(tag)
    if found is None:
        return ""
    language, script, region = found.groups("")
    return "-".join(filter(None, [language.lower(), script.title(), region.upper()]))


def _ever_wider(code: str) -> list[str]:
    parts = code.split("-")
    # Our Chinese is Simplified, and does not stand in for Traditional.
    fewest = 2 if _TRADITIONAL_CHINESE.match(code) else 1
    return ["-".join(parts[:count]) for count in range(len(parts), fewest - 1, -1)]
