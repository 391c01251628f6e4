"""The sheets as one HTML file: about a page of A4 for each job, which also reads on a phone."""

import re
import time
from collections.abc import Sequence
from html import escape
from pathlib import Path

from floodroute.messages import progress
from floodroute.messages.message import say, say_counted
from floodroute.options.maps import LANGUAGES
from floodroute.output.language import translate, translation_note
from floodroute.output.sheets.jobs import AnyJob, Job, TourJob
from floodroute.output.sheets.notice import Notice, street_index
from floodroute.output.sheets.small_map import SmallMaps
from floodroute.output.sheets.tour_sheet import TourSheet
from floodroute.output.sheets.trip_sheet import TripSheet
from floodroute.output.sheets.writer import Writer
from floodroute.reading.values.times import clock_text
from floodroute.routing.route_warnings import NOT_FOR_REAL_USE

_LEAST_INDEXED = 3
_LONGEST_HEAD = 90
AnySheet = TripSheet | TourSheet | Notice


def sheets_html(jobs: Sequence[AnyJob], lang: str, title: str = "", issued: str = "") -> bytes:
    """Write the sheets, after an index if there are several. `title` names the case that they belong to."""
    writer = Writer(lang, title)
    issued = issued or clock_text(time.time())
    sheets = [_sheet_of(job, writer) for job in jobs]
    maps = SmallMaps(sheets[0].network, lang) if sheets and sheets[0].network.positions is not None else None
    pages = [_index(sheets, writer, issued)] if len(sheets) >= _LEAST_INDEXED else []
    pages.append(street_index([(at, each) for at, each in enumerate(sheets, 1) if isinstance(each, Notice)], writer))
    if not sheets:
        pages = [f"<p>{escape(translate(say('There is no route to drive. Issued {time}', time=issued), lang))}</p>"]
    writer.expect([pair for sheet in sheets for pair in sheet.backed])
    for number, sheet in enumerate(sheets, 1):
        progress.report(f"Writing sheet {number:,} of {len(jobs):,}")
        pages.append(sheet.html(number, len(sheets), issued, maps))
    style = Path(__file__).with_name("sheets.css").read_text("utf-8") + _running_heads(sheets, lang)
    return (
        f'<!DOCTYPE html>\n<html lang="{LANGUAGES[lang]}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{escape(title or 'floodroute')}</title><style>{style}</style></head>"
        f"<body>{maps.definitions() if maps else ''}\n" + "\n".join(pages) + "\n</body></html>\n"
    ).encode(errors="replace")


def _running_heads(sheets: Sequence[AnySheet], lang: str) -> str:
    """Give the rules that print each sheet's name on all its pages."""
    rules = []
    for number, sheet in enumerate(sheets, 1):
        # As escapes, no character of a name can end the string or the style.
        name = re.sub(
            r"[^A-Za-z0-9 ]", lambda found: f"\\{ord(found[0]):06x} ", translate(sheet.name, lang)[:_LONGEST_HEAD]
        )
        rules.append(f"#sheet-{number} {{ page: sheet-{number}; }}")
        rules.append(f'@page sheet-{number} {{ @bottom-left {{ content: "{name}"; }} }}')
    return "\n".join(rules)


def _sheet_of(job: AnyJob, writer: Writer) -> AnySheet:
    if isinstance(job, Job):
        return TripSheet(job, writer)
    return TourSheet(job, writer) if isinstance(job, TourJob) else Notice(job, writer)


def _index(sheets: Sequence[AnySheet], writer: Writer, issued: str) -> str:
    tag, is_synthetic = writer.tag, NOT_FOR_REAL_USE in sheets[0].job.warnings
    cells = [sheet.index_cells() for sheet in sheets]
    headers = [header for header in cells[0] if any(own.get(header) for own in cells)]

    def cell(header: str, text: str) -> str:
        return tag(f'td data-label="{escape(translate(header, writer.lang))}"', text)

    rows = [
        f'<tr><td>{number}</td><td><a href="#sheet-{number}">{tag("span", sheet.name)}</a></td>'
        f"{''.join(cell(header, own.get(header, '')) for header in headers)}</tr>"
        for number, (sheet, own) in enumerate(zip(sheets, cells, strict=True), 1)
    ]
    first = {TripSheet: say("Trip"), TourSheet: say("Vehicle"), Notice: say("Zone")}[type(sheets[0])]
    head = "".join(tag("th", header) for header in ("", first, *headers))
    heading = tag(
        "h2", say_counted("Index of {count} sheet", "Index of {count} sheets", count=len(sheets)), writer.title
    )
    about = tag(
        "p", say("Issued {time}", time=issued), NOT_FOR_REAL_USE if is_synthetic else "", translation_note(writer.lang)
    )
    return f"<nav>{heading}{about}<table><thead><tr>{head}</tr></thead>{''.join(rows)}</table></nav>"
