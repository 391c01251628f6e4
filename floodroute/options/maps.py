"""The options that say how a map looks."""

import re
from dataclasses import dataclass
from typing import Annotated

from floodroute.errors import InputError, require_choice
from floodroute.messages.message import phrase
from floodroute.options.declare import Option

LANGUAGES = {"en": "en", "zh": "zh-Hans"}  # and their tags in HTML
_TILE_FIELDS = {"z", "x", "y", "-y", "s", "r"}


def _language(text: str) -> str:
    return "zh" if text.lower().replace("_", "-") in ("zh-cn", "zh-hans") else text


@dataclass(frozen=True)
class MapOptions:
    tiles: Annotated[str, Option("An optional layer of map tiles.", "URL|osm|none", "Output")] = "none"
    lang: Annotated[str, Option("The language of the map.", "en|zh", "Output", from_text=_language)] = "en"
    credit: Annotated[str, Option("Credit for your data, shown on the map.", "TEXT", "Output")] = ""

    def __post_init__(self) -> None:
        require_choice("language", self.lang, LANGUAGES)
        fields = set(re.findall(r"{([^}]*)}", self.tiles))
        is_template = re.match("(https?|file)://", self.tiles) and {"z", "x"} <= fields <= _TILE_FIELDS
        if self.tiles not in ("none", "osm") and not is_template:
            raise InputError(phrase("{option.tiles} must be none, osm, or a URL with {{z}}, {{x}} and {{y}} in it."))
