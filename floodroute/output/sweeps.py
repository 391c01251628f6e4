"""The files and the table of a sweep."""

import json
from pathlib import Path

from floodroute.disk.files import check_outputs, write_bytes
from floodroute.errors import InputError
from floodroute.options.maps import MapOptions
from floodroute.output import export, records, terminal
from floodroute.output.formats import csv_text
from floodroute.output.results.dispatch import DispatchOutputs
from floodroute.output.results.kinds import outputs_of
from floodroute.output.sheets.page import sheets_html
from floodroute.output.sweep_index import index_html
from floodroute.scenarios.schema import OutputsSection
from floodroute.scenarios.sweep import JOURNAL, Answer, CaseResult, Sweep, file_name

RESULTS, REACH, INDEX = "results.csv", "reach.csv", "index.html"


def prepare_folder(sweep: Sweep) -> None:
    """Make the folder, and refuse if any file to come would overwrite an input."""
    try:
        (sweep.folder / JOURNAL).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{sweep.folder}: cannot make this folder ({error.strerror}). Name another with -o."
        ) from error
    names = [
        RESULTS,
        REACH,
        INDEX,
        *(file_name(case, kind) for case in sweep.cases for kind in sweep.scenario.outputs.each_case),
    ]
    check_outputs([sweep.folder / name for name in names], sweep.input_files, [*DispatchOutputs.suffixes, ".json"])


def render_case(result: Answer, kind: str, asked: OutputsSection, title: str) -> bytes:
    outputs, lang = outputs_of(result, backups=asked.backups), asked.lang
    if kind == "json":
        return json.dumps(outputs.record()).encode()
    if kind == "sheets":
        return sheets_html(outputs.jobs(), lang, title)
    return export.render(outputs, f".{kind}", MapOptions(lang=lang), title)


def write_tables(sweep: Sweep, outcomes: list[CaseResult]) -> list[Path]:
    """Write a table with a row for each case, and one with a row for each site and its share of the cases that ran."""
    done = [outcome for outcome in outcomes if not outcome.error]
    counts = [sum(outcome.reached[at] for outcome in done) for at in range(len(sweep.site_names))]
    tables = {
        RESULTS: [
            row | {"warnings": " ".join(each.warnings)} for row, each in zip(_rows(outcomes), outcomes, strict=True)
        ],
        REACH: [
            {"site": name, "reached": count, "cases": len(done), "share": round(count / len(done), 4) if done else None}
            | ({"synthetic": True} if sweep.ground.network.notices.synthetic else {})
            for name, count in zip(sweep.site_names, counts, strict=True)
        ],
    }
    for name, rows in tables.items():
        write_bytes(sweep.folder / name, csv_text(rows).encode(errors="replace"))
    return [sweep.folder / name for name in tables]


def write_index(sweep: Sweep, outcomes: list[CaseResult], title: str) -> Path:
    warnings, lang = sweep.notices(outcomes).warnings, sweep.scenario.outputs.lang
    common = [text for text in warnings if any(text in each.warnings for each in outcomes)]
    write_bytes(
        sweep.folder / INDEX, index_html(title, outcomes, common, lang, sweep.ground.now).encode(errors="replace")
    )
    return sweep.folder / INDEX


def show(outcomes: list[CaseResult]) -> None:
    rows = _rows(outcomes)
    headers = [name for name in list(rows[0])[1:] if any(row[name] is not None for row in rows)]
    cells = (["" if row[name] is None else row[name] for name in headers] for row in rows)
    terminal.show_table(
        headers,
        cells,
        left=[
            at for at, name in enumerate(headers) if name in ("flood", "vehicle", "fleet", "method", "tiers", "error")
        ],
    )


def _rows(outcomes: list[CaseResult]) -> list[records.Record]:
    measures = list(dict.fromkeys(name for outcome in outcomes for name in outcome.measures))
    return [
        {
            "case": each.name,
            "flood": each.flood,
            **({"fleet": each.fleet} if each.fleet else {"vehicle": each.vehicle}),
            "at": each.at,
            **each.setup,
        }
        | {name: each.measures.get(name) for name in measures}
        | {"error": each.error}
        for each in outcomes
    ]
