"""The page that compares the cases of a sweep, and links to the files of each."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any
from urllib.parse import quote

from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import say
from floodroute.options.maps import LANGUAGES
from floodroute.output.language import translate
from floodroute.output.units import distance_text
from floodroute.reading.values.times import clock_text
from floodroute.scenarios.sweep import CaseResult, search_label

_STYLE = """
body { font: 14px/1.4 system-ui, "Noto Sans CJK SC", sans-serif; color: #1f2430; margin: 1rem; }
h1 { font-size: 20px; margin: 0; overflow-wrap: anywhere; }
main { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 10px; border-bottom: 1px solid #e2e0da; text-align: left; vertical-align: top; }
thead th { font-size: 12px; vertical-align: bottom; }
.number { min-width: 4em; text-align: right; white-space: nowrap; }
.number { background: linear-gradient(#a283e0 0 0) 0 100% no-repeat; }
details { max-width: 32em; }
a { color: #5a17c4; }
.failed { color: #8f1010; font-weight: 600; }
"""


def _measures() -> dict[str, tuple[str, Callable[[Any], str]]]:
    """Return the heading of each measure that the page shows, and how its values are written."""

    def minutes(seconds: float) -> str:
        return say("{minutes} min", minutes=f"{seconds / 60:.1f}")

    count, depth, share = "{:,.12g}".format, "{:.2f} m".format, "{:.0%}".format
    return {
        "routes": (say("Routes"), count),
        "time_s": (say("Time"), minutes),
        "length_m": (say("Length"), distance_text),
        "max_depth_m": (say("Deepest water"), depth),
        "least_depth_m": (say("Wading depth needed"), depth),
        "survival": (say("Some route survives"), share),
        "sites_reached": (say("Sites reached"), count),
        "sites": (say("Sites"), count),
        "served": (say("Allocated"), count),
        "unmet": (say("Not served"), count),
        "mean_time_s": (say("Mean time"), minutes),
        "worst_time_s": (say("Longest time"), minutes),
        "vehicles_used": (say("Vehicles used"), count),
        "departures": (say("Departures"), count),
        "vehicle_hours": (say("Vehicle-hours"), "{:,.1f}".format),
        "people": (say("People"), "{:,.0f}".format),
        "without_a_place": (say("Left without a place"), "{:,.0f}".format),
        "no_way_out": (say("Left: no way out"), "{:,.0f}".format),
        "too_late": (say("Left: too late for the roads"), "{:,.0f}".format),
        "clear_s": (say("Time to clear"), duration_text),
        "cut_off": (say("Cut off"), "{:,.0f}".format),
        "flooded": (say("Cut off, and under water"), "{:,.0f}".format),
        "share_within": (say("Get there in time"), share),
        "APL": ("APL", "{:,.1f}".format),
        "CT": ("CT", lambda seconds: f"{1000 * seconds:.3g} ms"),
        "NPO": ("NPO", count),
        "NOPF": ("NOPF", count),
    }


def index_html(title: str, outcomes: Sequence[CaseResult], warnings: Sequence[str], lang: str, now: float) -> str:
    """Write a row for each case. A bar under each number shows how it compares with the greatest of its column."""

    def tag(name: str, text: str) -> str:
        return f"<{name}>{escape(translate(text, lang))}</{name.split()[0]}>"

    def number(value: float | None, name: str) -> str:
        if value is None:
            return "<td></td>"
        return tag(
            f'td class="number" style="background-size:{value / (most[name] or 1):.0%} 4px"', measures[name][1](value)
        )

    def row(case: CaseResult) -> str:
        links = (tag(f'a href="{quote(file)}"', _kind_of(file.removeprefix(case.name))) for file in case.files)
        own = "".join(tag("p", text) for text in case.warnings if text not in warnings)
        remarks = (
            tag('p class="failed"', case.error)
            if case.error
            else own and f"<details>{tag('summary', say('Warnings'))}{own}</details>"
        )
        cells = "".join(tag("td", text) for text in (case.flood, case.fleet or case.vehicle, case.at or ""))
        cells += tag("td", search_label(case.setup)) if case.setup else ""
        numbers = "".join(number(case.measures.get(name), name) for name in most)
        return f"<tr>{cells}{numbers}<td>{' '.join(links)}</td><td>{remarks}</td></tr>"

    measures = _measures()
    columns = {
        name: [value for case in outcomes if (value := case.measures.get(name)) is not None] for name in measures
    }
    most = {name: max(values) for name, values in columns.items() if values}
    headers = (
        say("Flood"),
        say("Fleet") if outcomes[0].fleet else say("Vehicle"),
        say("Departure"),
        *[say("Search")] * bool(outcomes[0].setup),
        *(measures[name][0] for name in most),
    )
    return (
        f'<!DOCTYPE html>\n<html lang="{LANGUAGES[lang]}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"{tag('title', title)}<style>{_STYLE}</style></head><body>{tag('h1', title)}"
        f"{tag('p', say('Issued {time}', time=clock_text(now)))}{''.join(tag('p', text) for text in warnings)}"
        f"<main><table><thead><tr>{''.join(tag('th', text) for text in headers)}</tr></thead>\n"
        + "\n".join(map(row, outcomes))
        + "</table></main></body></html>\n"
    )


def _kind_of(ending: str) -> str:
    return {".html": say("Map"), ".sheets.html": say("Drivers' sheets")}.get(ending, ending[1:])
