"""Tables as the sheets of an Excel workbook."""

import io
import re
from collections.abc import Mapping, Sequence

from floodroute.output.records import Record

_LONGEST_CELL, _WIDEST_COLUMN = 32_767, 50
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def workbook_bytes(tables: Mapping[str, Sequence[Record]]) -> bytes:
    """Write a sheet for each table that has rows. Text stays text, even if it looks like a formula."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    for title, rows in tables.items():
        if not rows:
            continue
        sheet, headers = book.create_sheet(title), list(dict.fromkeys(name for row in rows for name in row))
        for number, row in enumerate([{name: name for name in headers}, *rows], 1):
            for column, value in enumerate(map(row.get, headers), 1):
                cell = sheet.cell(number, column)
                if isinstance(value, str):
                    cell.value, cell.data_type = _NOT_IN_XML.sub("\ufffd", value)[:_LONGEST_CELL], "s"
                else:
                    cell.value = value
        for cells in sheet.columns:
            cells[0].font = Font(bold=True)
            width = max(len(str(cell.value or "")) for cell in cells[:200])
            sheet.column_dimensions[cells[0].column_letter].width = min(width + 4, _WIDEST_COLUMN)
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions
    if len(book.worksheets) > 1:
        book.remove(book.worksheets[0])
    book.save(content := io.BytesIO())
    return content.getvalue()
