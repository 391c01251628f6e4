"""A table as lines of text. Rich draws the same, but takes over a millisecond a row, and a dispatch has thousands."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import zip_longest

_GAP = "  "
_LEAST_WIDTH = 6


def plain(text: object) -> str:
    """Remove from a file's text the characters that would command a terminal."""
    return re.sub("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", "?", str(text))


def table_lines(headers: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[int], room: int) -> Iterator[str]:
    """Lay out a table, whose header may have several lines. The widest columns wrap until the table fits."""
    titles = [header.split("\n") for header in headers]
    widths = [max(map(_width, [*title, *(row[at] for row in rows)])) for at, title in enumerate(titles)]
    while sum(widths) + len(_GAP) * (len(widths) - 1) > room and max(widths) > _LEAST_WIDTH:
        widths[widths.index(max(widths))] -= 1

    def line(cells: Sequence[str]) -> str:
        blanks = (" " * (width - _width(cell)) for cell, width in zip(cells, widths, strict=True))
        padded = (
            cell + blank if at in left else blank + cell
            for at, (cell, blank) in enumerate(zip(cells, blanks, strict=True))
        )
        return _GAP.join(padded).rstrip()

    heads = [
        [part for text in title for part in _wrapped(text, width)] for title, width in zip(titles, widths, strict=True)
    ]
    yield from reversed([line(cells) for cells in zip_longest(*map(reversed, heads), fillvalue="")])
    yield "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))
    for row in rows:
        yield from map(line, zip_longest(*map(_wrapped, row, widths), fillvalue=""))


def _width(text: str) -> int:
    """Return a text's width in a terminal's cells, of which a Chinese character takes two and an accent none."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.category(char) in ("Mn", "Me", "Cf") else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
    )


def _wrapped(text: str, width: int) -> list[str]:
    """Wrap a text, between words where possible."""
    if _width(text) <= width:
        return [text]
    lines = [""]
    for word in re.findall(r" *[^ ]+", text):
        for part in [word] if _width(word.lstrip()) <= width else word:
            if _width(lines[-1] + part) > width:
                lines.append(part.lstrip())
            else:
                lines[-1] += part
    return lines
