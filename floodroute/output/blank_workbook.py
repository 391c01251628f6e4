"""The workbook that is handed out to be filled in: a sheet for each list, with examples and drop-down choices."""

import io
from typing import Any

from floodroute.reading.list_forms import FORMS, FormColumn, ListForm

_ROWS_PREPARED = 500
_INSTRUCTIONS = (
    "Fill in the sheets that you need, and leave the others as they are.",
    "The grey examples are made up. One that you leave unchanged does not count; one that you change does.",
    "Click a cell to see what belongs in it. Keep the first row, and the names of the sheets.",
    "Save the workbook, and drop it on floodroute's set-up page. Drop it again whenever it has changed.",
    "",
)


def blank_workbook() -> bytes:
    import openpyxl

    book = openpyxl.Workbook()
    first = book.worksheets[0]
    first.title = "Read me"
    first.column_dimensions["A"].width = 110
    for line in (*_INSTRUCTIONS, *(f"{form.sheet}: {form.purpose}" for form in FORMS)):
        first.append([line])
    for form in FORMS:
        _fill(book.create_sheet(form.sheet), form)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(sheet: Any, form: ListForm) -> None:
    from openpyxl.formatting.rule import FormulaRule
    from openpyxl.styles import Font, PatternFill

    for number, column in enumerate(form.columns, 1):
        header = sheet.cell(1, number, column.header)
        header.font = Font(bold=True, color="FFFFFF")
        header.fill = PatternFill("solid", fgColor="221A3D")
        for row, example in enumerate(column.examples, 2):
            sheet.cell(row, number, example)
        letter = header.column_letter
        sheet.column_dimensions[letter].width = (
            max(len(str(each or "")) for each in (column.header, *column.examples, " " * 12)) + 3
        )
        if column.header == "Phone":  # or a spreadsheet takes its leading zero or plus away
            sheet.column_dimensions[letter].number_format = "@"
        validation = _validation(column)
        validation.add(f"{letter}2:{letter}{_ROWS_PREPARED}")
        sheet.add_data_validation(validation)
    # By a rule, so that a row which is typed over stops looking like an example.
    is_an_example = FormulaRule(formula=['LEFT($A2,9)="(example)"'], font=Font(italic=True, color="808080"))
    sheet.conditional_formatting.add(f"A2:Z{_ROWS_PREPARED}", is_an_example)
    sheet.freeze_panes = "A2"


def _validation(column: FormColumn) -> Any:
    from openpyxl.worksheet.datavalidation import DataValidation

    hint = {"promptTitle": column.header, "prompt": column.hint, "showInputMessage": True, "allow_blank": True}
    if column.choices:
        return DataValidation("list", formula1=f'"{",".join(column.choices)}"', **hint)
    if column.header == "Depot":
        return DataValidation("list", formula1=f"Depots!$A$2:$A${_ROWS_PREPARED}", **hint)
    if column.is_a_number:
        refusal = {"showErrorMessage": True, "error": "Write a number, 0 or more, without its unit."}
        return DataValidation("decimal", operator="greaterThanOrEqual", formula1="0", **hint, **refusal)
    return DataValidation(**hint)
