"""The evening's report: one page on how an operation stands, as HTML, PDF or a workbook."""
