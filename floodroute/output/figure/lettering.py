"""Finds fonts for a figure's texts. Matplotlib's own font has no Chinese, Thai or Devanagari, for instance."""

import textwrap
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import cache

from matplotlib import font_manager

_OWN_FONT = "DejaVu Sans"


class Lettering:
    """Holds the installed fonts that between them have the letters of some texts, as far as any do."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.families, self._missing = [_OWN_FONT], {ord(letter) for text in texts for letter in plain(text)}
        self._missing -= _letters_of(font_manager.findfont(_OWN_FONT))
        for font in sorted(_installed() if self._missing else [], key=lambda each: "Sans" not in each.name):
            if self._missing & (letters := _letters_of(font.fname)) and font.name not in self.families:
                self.families.append(font.name)
                self._missing -= letters
            if not self._missing:
                break

    def can_write(self, text: str) -> bool:
        return self._missing.isdisjoint(map(ord, plain(text)))

    def writable(self, text: str) -> str:
        """Put a question mark in place of each letter that no font has."""
        return plain(text).translate(dict.fromkeys(self._missing, "?"))


def plain(text: str) -> str:
    """Put a text on one line, without control characters."""
    return " ".join("".join(" " if unicodedata.category(each)[0] == "C" else each for each in text).split())


def wrapped(text: str, columns: int) -> str:
    """Break a text into lines. An East Asian letter is as wide as two others."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return textwrap.fill(text, round(columns * len(text) / (len(text) + wide or 1)) or 1)


@cache
def _installed() -> list[font_manager.FontEntry]:
    """List the upright fonts. Matplotlib's list is from its first run, so those installed since are added to it."""
    known = {font.fname for font in font_manager.fontManager.ttflist}
    for path in set(font_manager.findSystemFonts()) - known:
        with suppress(OSError, RuntimeError, NotImplementedError):  # a font that FreeType cannot scale
            font_manager.fontManager.addfont(path)
    fonts = font_manager.fontManager.ttflist
    return [font for font in fonts if font.style == "normal" and "Last Resort" not in font.name]


def _letters_of(path: str) -> set[int]:
    with suppress(OSError, RuntimeError):
        return set(font_manager.get_font(path).get_charmap())
    return set()
