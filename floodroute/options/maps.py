"""The options that say how a map looks."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated

from floodroute.errors import InputError
from floodroute.messages.language_files import ENGLISH, TEMPLATE, language_files, nearest_language, users_folder
from floodroute.messages.message import phrase
from floodroute.messages.translation import translation_of
from floodroute.options.declare import Option

_TILE_FIELDS = {"z", "x", "y", "-y", "s", "r"}


class _Languages(Mapping[str, str]):
    """Gives the tag in HTML of each language's code. It looks for their files only when it must."""

    def __getitem__(self, code: str) -> str:
        if code != ENGLISH and code not in language_files():
            raise KeyError(code)
        return "zh-Hans" if code == "zh" else code

    def __iter__(self) -> Iterator[str]:
        return iter([ENGLISH, *language_files()])

    def __len__(self) -> int:
        return 1 + len(language_files())


LANGUAGES: Mapping[str, str] = _Languages()


def language_code(tag: str) -> str:
    """Return the code of the language for a tag such as pt-BR. Raises InputError if it has none, or a broken file."""
    code = nearest_language(str(tag))
    if code not in LANGUAGES:
        raise InputError(
            f"Unknown language {tag!r}. Choose from: {', '.join(LANGUAGES)}. To add one, fill in a copy of {TEMPLATE}, "
            f"and save it in {users_folder()} under its tag, such as sw.po."
        )
    translation_of(code)
    return code


@dataclass(frozen=True)
class MapOptions:
    tiles: Annotated[str, Option("An optional layer of map tiles.", "URL|osm|none", "Output")] = "none"
    lang: Annotated[str, Option("The language of maps and sheets, such as es or zh.", "TAG", "Output")] = "en"
    credit: Annotated[str, Option("Credit for your data, shown on the map.", "TEXT", "Output")] = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "lang", language_code(self.lang))
        fields = set(re.findall(r"{([^}]*)}", self.tiles))
        is_template = re.match("(https?|file)://", self.tiles) and {"z", "x"} <= fields <= _TILE_FIELDS
        if self.tiles not in ("none", "osm") and not is_template:
            raise InputError(phrase("{option.tiles} must be none, osm, or a URL with {{z}}, {{x}} and {{y}} in it."))
