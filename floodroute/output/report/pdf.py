"""The report as one page of A4."""

import io
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from floodroute.messages.message import joined, say
from floodroute.output.figure.drawing import DOTS_AN_INCH, own_settings
from floodroute.output.figure.overlay import INK
from floodroute.output.report.content import Entry, Report, Section
from floodroute.output.report.fitting import shown_counts
from floodroute.output.report.map import draw_map
from floodroute.output.report.pen import Pen

# Lengths are in points.
_WIDTH, _HEIGHT, _MARGIN = 595.0, 842.0, 34.0
_MAP_WIDTH, _MAP_HEIGHT = 385.0, 255.0
_SIZE, _LINE, _GAP = 7.0, 9.6, 7.0
_SUBJECT_WIDTH = 128.0
_LETTER_WIDTH, _BOLD_LETTER_WIDTH = 0.53, 0.62  # a little above the mean, as shares of the size
_RED, _GREY = "#b3261e", "#5c616b"
_MOST_WARNINGS, _MOST_LINES = 3, 3


class _Page:
    """Writes from the top down."""

    def __init__(self, pen: Pen) -> None:
        self.figure = Figure((_WIDTH / 72, _HEIGHT / 72))
        self.pen = pen
        self.top = _MARGIN

    def lines(self, text: str, width: float, size: float = _SIZE, *, bold: bool = False) -> list[str]:
        columns = int(width / size / (_BOLD_LETTER_WIDTH if bold else _LETTER_WIDTH))
        lines = self.pen.wrapped(text, columns).splitlines()
        return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], f"{lines[_MOST_LINES - 1][:-1]}…"]

    def put(self, lines: list[str], left: float, size: float = _SIZE, **style: Any) -> None:
        for number, line in enumerate(lines):
            baseline = self.top + size + number * _LINE
            self.figure.text(left / _WIDTH, 1 - baseline / _HEIGHT, line, size=size, **self.pen.font | style)

    def paragraph(self, text: str, size: float = _SIZE, **style: Any) -> None:
        lines = self.lines(text, _WIDTH - 2 * _MARGIN, size, bold="weight" in style)
        self.put(lines, _MARGIN, size, **style)
        self.top += len(lines) * _LINE * size / _SIZE

    def cells(self, subject: str, text: str, size: float = _SIZE) -> tuple[list[str], list[str]]:
        rest = _WIDTH - 2 * _MARGIN - _SUBJECT_WIDTH
        return self.lines(subject, _SUBJECT_WIDTH - 4, size, bold=True), self.lines(text, rest, size)

    def height(self, subject: str, text: str) -> int:
        return max(map(len, self.cells(subject, text)))

    def entry(self, entry: Entry) -> None:
        subject, text = self.cells(entry.subject, entry.text)
        self.put(subject, _MARGIN, color=_RED if entry.is_trouble else INK, weight="bold")
        self.put(text, _MARGIN + _SUBJECT_WIDTH)
        self.top += _LINE * max(len(subject), len(text))

    def headline(self, section: Section) -> list[str]:
        return self.lines(section.headline, _WIDTH - 2 * _MARGIN - _SUBJECT_WIDTH, bold=True)

    def section(self, section: Section, count: int) -> None:
        rule = 1 - (self.top + _GAP / 2) / _HEIGHT
        self.figure.add_artist(
            Line2D([_MARGIN / _WIDTH, 1 - _MARGIN / _WIDTH], [rule, rule], color=_GREY, linewidth=0.5)
        )
        self.top += _GAP - 2
        self.put([self.pen.words(section.title)], _MARGIN, 8.5, weight="bold")
        self.top += 1.5
        headline = self.headline(section)
        self.put(headline, _MARGIN + _SUBJECT_WIDTH, weight="bold")
        self.top += _LINE * len(headline) + 0.5
        for entry in section.entries[:count]:
            self.entry(entry)
        if count < len(section.entries):
            self.paragraph(more_text(len(section.entries) - count), color=_GREY)


def more_text(count: int) -> str:
    return say("{count} more are in the workbook and the HTML report.", count=count)


def pdf_bytes(report: Report, lang: str) -> bytes:
    with own_settings(), io.BytesIO() as file:
        page = _Page(Pen(lang, _texts(report)))
        _write_head(page, report)
        bottom = 1 - (page.top + _MAP_HEIGHT) / _HEIGHT
        draw_map(
            report, page.figure.add_axes((_MARGIN / _WIDTH, bottom, _MAP_WIDTH / _WIDTH, _MAP_HEIGHT / _HEIGHT)), lang
        )
        page.top += _MAP_HEIGHT + 2
        page.paragraph(report.caption, 6, color=_GREY)
        sections = report.sections
        heads = sum(_GAP + _LINE * len(page.headline(each)) for each in sections)
        room = int((_HEIGHT - _MARGIN - page.top - heads) / _LINE)
        heights = [[page.height(subject, text) for subject, text, _ in each.entries[: room + 1]] for each in sections]
        counts = shown_counts(heights, room, [each.weight for each in sections])
        for section, count in zip(sections, counts, strict=True):
            page.section(section, count)
        page.figure.savefig(file, format="pdf", dpi=DOTS_AN_INCH, metadata={"Title": page.pen.words(report.title)})
        return file.getvalue()


def _texts(report: Report) -> list[str]:
    texts = [report.title, report.caption, *report.flags, *report.warnings, more_text(0)]
    for section in report.sections:
        texts += [section.title, section.headline, *(text for entry in section.entries[:100] for text in entry[:2])]
    return texts


def _write_head(page: _Page, report: Report) -> None:
    page.paragraph(report.title, 14, weight="bold")
    page.paragraph(joined(report.flags, " · "), 8, color=_RED, weight="bold")
    warnings = list(report.warnings[:_MOST_WARNINGS])
    if len(report.warnings) > _MOST_WARNINGS:
        warnings.append(more_text(len(report.warnings) - _MOST_WARNINGS))
    if not page.pen.has_all_letters:
        warnings.append(say("No installed font has all the letters of this report. The HTML report has them."))
    for warning in warnings:
        page.paragraph(warning, color=_RED)
    page.top += 4
