"""The report as one HTML file. It prints on a page of A4, and on a screen its long lists unfold."""

import base64
import io
import math
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from floodroute.messages.message import say
from floodroute.options.maps import LANGUAGES
from floodroute.output.figure.drawing import DOTS_AN_INCH, own_settings
from floodroute.output.report.content import Entry, Report, Section
from floodroute.output.report.fitting import shown_counts
from floodroute.output.report.map import draw_map
from floodroute.output.sheets.writer import Writer

_MAP_INCHES = 7.4, 3.6
_PRINTED_LINES = 37
_SUBJECT_LETTERS, _TEXT_LETTERS = 28, 100  # that a printed line holds


def html_bytes(report: Report, lang: str) -> bytes:
    writer = Writer(lang, "")
    tag = writer.tag
    heights = [list(map(_printed_lines, section.entries)) for section in report.sections]
    room = _PRINTED_LINES - sum(math.ceil(len(each) / _TEXT_LETTERS) for each in report.warnings)
    counts = shown_counts(heights, max(room, 0), [each.weight for each in report.sections])
    picture = f'<img alt="" src="data:image/png;base64,{base64.b64encode(_map_png(report, lang)).decode()}">'
    parts = [
        tag("h1", report.title),
        tag('p class="flags"', *report.flags),
        writer.warnings(report.warnings),
        f"<figure><div>{picture}</div>{tag('figcaption', report.caption)}</figure>",
        *(_section(section, count, writer) for section, count in zip(report.sections, counts, strict=True)),
    ]
    style = Path(__file__).with_name("report.css").read_text("utf-8")
    return (
        f'<!DOCTYPE html>\n<html lang="{LANGUAGES[lang]}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"{tag('title', report.title)}<style>{style}</style></head><body>\n" + "\n".join(parts) + "\n</body></html>\n"
    ).encode(errors="replace")


def _printed_lines(entry: Entry) -> int:
    return math.ceil(max(len(entry.subject) / _SUBJECT_LETTERS, len(entry.text) / _TEXT_LETTERS, 1))


def _map_png(report: Report, lang: str) -> bytes:
    with own_settings(), io.BytesIO() as file:
        figure = Figure(_MAP_INCHES)
        draw_map(report, figure.add_axes((0.002, 0.004, 0.73, 0.992)), lang)
        figure.savefig(file, format="png", dpi=DOTS_AN_INCH)
        return file.getvalue()


def _section(section: Section, count: int, writer: Writer) -> str:
    head = f"<header>{writer.tag('h2', section.title)}{writer.tag('p', section.headline)}</header>"
    rest = section.entries[count:]
    summary = writer.tag("summary", say("{count} more", count=len(rest)))
    folded = f"<details>{summary}{_entries(rest, writer)}</details>" if rest else ""
    return f"<section>{head}{_entries(section.entries[:count], writer)}{folded}</section>"


def _entries(entries: Sequence[Entry], writer: Writer) -> str:
    pairs = (
        writer.tag('dt class="trouble"' if is_trouble else "dt", subject) + writer.tag("dd", text)
        for subject, text, is_trouble in entries
    )
    return f"<dl>{''.join(pairs)}</dl>"
