"""The report's formats."""

from floodroute.output.language import translate
from floodroute.output.records import Record
from floodroute.output.report.compose import report_of
from floodroute.output.report.content import Report, Sources
from floodroute.output.report.html import html_bytes
from floodroute.output.report.pdf import pdf_bytes
from floodroute.output.workbook import workbook_bytes

MEDIA_TYPES = {
    ".html": "text/html",
    ".pdf": "application/pdf",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def report_files(sources: Sources, suffixes: list[str], lang: str) -> list[bytes]:
    """Write one report in each of these formats."""
    report = report_of(sources)
    writers = {".html": html_bytes, ".pdf": pdf_bytes, ".xlsx": _workbook_bytes}
    return [writers[suffix.lower()](report, lang) for suffix in suffixes]


def _workbook_bytes(report: Report, lang: str) -> bytes:
    def worded(row: Record) -> Record:
        return {name: str(translate(cell, lang)) if isinstance(cell, str) else cell for name, cell in row.items()}

    notes = filter(None, [report.title, *report.flags, *report.warnings, report.caption])
    summary: list[Record] = [
        *({"part": None, "summary": text} for text in notes),
        *({"part": section.title, "summary": section.headline} for section in report.sections),
    ]
    sheets = {"Summary": summary} | {section.sheet: list(section.rows) for section in report.sections}
    return workbook_bytes({title: list(map(worded, rows)) for title, rows in sheets.items()})
