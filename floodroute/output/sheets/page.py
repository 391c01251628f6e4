"""The sheets as one HTML file: about a page of A4 for each job, which also reads on a phone."""

import re
import time
from collections.abc import Sequence
from html import escape
from pathlib import Path

import numpy as np

from floodroute.messages import progress
from floodroute.messages.message import joined, say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.places.snap import Place
from floodroute.options.maps import LANGUAGES
from floodroute.output.directions import arrow_of, caution_texts, instruction, place_text, sighting_texts, water_words
from floodroute.output.handover import handover_text
from floodroute.output.language import translate
from floodroute.output.sheets.detours import Detour, best_backup, detours
from floodroute.output.sheets.jobs import Job
from floodroute.output.sheets.small_map import SmallMaps
from floodroute.output.units import distance_text
from floodroute.reading.values.times import clock_text
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.route_warnings import NOT_FOR_REAL_USE, warn_about_way_back
from floodroute.routing.steps import Step
from floodroute.routing.way_back import against_one_way_back

_LEAST_INDEXED = 3
_MEASURE = re.compile(r"\d[\d.]* (m/s|k?m)\b")


def sheets_html(jobs: Sequence[Job], lang: str, title: str = "") -> bytes:
    """Write the sheets, after an index if there are several. `title` names the case that they belong to."""
    network = RouteDetail(jobs[0].route).network if jobs else None
    maps = SmallMaps(network) if network and network.positions is not None else None
    issued, sheets = clock_text(time.time()), [_Sheet(job, lang, title) for job in jobs]
    pages = [_index(sheets, issued)] if len(sheets) >= _LEAST_INDEXED else []
    if not sheets:
        pages = [f"<p>{escape(translate(say('There is no route to drive. Issued {time}', time=issued), lang))}</p>"]
    for number, sheet in enumerate(sheets, 1):
        progress.report(f"Writing sheet {number:,} of {len(jobs):,}")
        pages.append(sheet.html(number, len(sheets), issued, maps))
    style = Path(__file__).with_name("sheets.css").read_text("utf-8")
    return (
        f'<!DOCTYPE html>\n<html lang="{LANGUAGES[lang]}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>{escape(title or 'floodroute')}</title><style>{style}</style></head>"
        f"<body>{maps.definitions() if maps else ''}\n" + "\n".join(pages) + "\n</body></html>\n"
    ).encode(errors="replace")


def _index(sheets: Sequence["_Sheet"], issued: str) -> str:
    tag, is_synthetic = sheets[0].tag, NOT_FOR_REAL_USE in sheets[0].job.warnings
    columns = {
        say("Load"): [sheet.job.load for sheet in sheets],
        say("Time"): [_minutes(sheet.job.route) for sheet in sheets],
        say("Water"): [water_words(sheet.job.route) for sheet in sheets],
        say("Leave by"): [sheet.detail.deadline or "" for sheet in sheets],
    }
    columns = {header: cells for header, cells in columns.items() if any(cells)}
    rows = [
        f'<tr><td>{number}</td><td><a href="#sheet-{number}">{tag("span", sheet.trip)}</a></td>'
        f"{''.join(tag('td', cell) for cell in cells)}</tr>"
        for number, (sheet, *cells) in enumerate(zip(sheets, *columns.values(), strict=True), 1)
    ]
    head = "".join(tag("th", header) for header in ("", say("Trip"), *columns))
    heading = tag("h2", say("Index of {count} sheets", count=len(sheets)), sheets[0].title)
    about = tag("p", say("Issued {time}", time=issued), NOT_FOR_REAL_USE if is_synthetic else "")
    return f"<nav>{heading}{about}<table><thead><tr>{head}</tr></thead>{''.join(rows)}</table></nav>"


class _Sheet:
    def __init__(self, job: Job, lang: str, title: str) -> None:
        self.job, self.lang, self.title = job, lang, title
        self.detail = RouteDetail(job.route)
        self.trip = " → ".join(translate(place_text(self.detail.network, end), lang) for end in job.ends)

    def tag(self, name: str, *texts: str) -> str:
        """Make an HTML element. This is the only way in which text gets onto the page, so all of it is escaped."""
        shown = " · ".join(translate(text, self.lang) for text in texts if text)
        return f"<{name}>{escape(shown)}</{name.split()[0]}>"

    def html(self, number: int, count: int, issued: str, maps: SmallMaps | None) -> str:
        job, backup, deadlines = self.job, best_backup(self.job.route, self.job.others), self._deadlines()
        limit = f"{self.detail.setting.conditions.vehicle.limit_m:.2f}"
        numbered = say("Sheet {number} of {count}", number=number, count=count) if count > 1 else ""
        turn_back = say("Depths are estimates. Turn back from moving water, and from water whose depth you cannot see.")
        return "".join(
            [
                f'<article id="sheet-{number}">',
                self.tag('p class="number"', self.title, numbered) if self.title or numbered else "",
                self.tag("h1", self.trip),
                self.tag('p class="deadline"', *deadlines) if deadlines else "",
                self.tag('p class="facts"', *self._facts()),
                *(self.tag("p", _details_of(end)) for end in job.ends if end.details),
                self.tag("p", say("Never drive into {limit} m of water or more", limit=limit), *self._times(issued)),
                *(self.tag('p class="warning"', warning) for warning in self._warnings()),
                '<div class="columns">',
                f"<figure>{maps.svg(job, backup)}{maps.key(job, backup, self.tag)}</figure>" if maps else "",
                self._steps(self.detail.steps, numbered=True),
                self._backup(backup) if backup else "",
                self._way_home(job.way_back) if job.way_back and job.way_back.length_m else "",
                "</div>",
                self.tag("footer", numbered, turn_back, self.detail.network.credit),
                "</article>",
            ]
        )

    def _deadlines(self) -> list[str]:
        there, home = self.detail.deadline, RouteDetail(self.job.way_back).deadline if self.job.way_back else None
        return [
            *([say("Leave by {time}", time=there)] if there else []),
            *([say("Start home by {time}", time=home)] if home else []),
        ]

    def _warnings(self) -> list[str]:
        job, notices = self.job, Notices()
        if metres := job.route.against_one_way_m:
            notices.danger("This route runs {length} m against one-way traffic.", length=max(round(metres), 1))
        if job.way_back:
            warn_about_way_back(job.way_back.time_s, job.way_back.against_one_way_m, notices)
        elif job.handover is None:
            warn_about_way_back(None, against_one_way_back([job.route], [None])[0], notices)
        told = [handover_text(job.handover, self.lang)] if job.handover else []
        return [*job.warnings, *notices.warnings, *sighting_texts(job.route, self.lang), *told]

    def _facts(self) -> list[str]:
        job, home = self.job, self.job.way_back
        back = say("way back {minutes} min", minutes=f"{(home.time_s or 0) / 60:.0f}") if home else ""
        is_worse = home and (
            home.max_depth_m > job.route.max_depth_m or home.unknown_length_m > job.route.unknown_length_m
        )
        return [
            job.driver,
            job.load and say("Load: {amount}", amount=job.load),
            *_measures(job.route),
            joined([back, water_words(home) if home and is_worse else ""], ", "),
        ]

    def _times(self, issued: str) -> list[str]:
        flood, departure = self.detail.setting.router.flood, self.detail.setting.departure
        leaving = "" if flood is None or departure is None else say("Departure {time}", time=flood.label(departure))
        return [leaving, say("Issued {time}", time=issued)]

    def _heading(self, title: str, route: Route) -> str:
        deadline = RouteDetail(route).deadline
        parts = [self.tag("h2", title, *_measures(route), say("leave by {time}", time=deadline) if deadline else "")]
        return "".join(parts + [self.tag('p class="warning"', text) for text in sighting_texts(route, self.lang)])

    def _backup(self, backup: Route) -> str:
        letter = RouteDetail(backup).letter
        title = say("Backup {letter}, where it differs", letter=letter) if letter else say("Backup, where it differs")
        parts = [self._heading(title, backup)]
        for each in detours(self.job.route, backup):
            parts += [self.tag("h3", _where_it_leaves(each)), self._steps(each.steps, numbered=False)]
            if each.rejoins:
                parts.append(self.tag('p class="rejoin"', say("Then go on with step {step}.", step=each.rejoins)))
        return f'<section class="backup">{"".join(parts)}</section>'

    def _way_home(self, way: Route) -> str:
        home, there = RouteDetail(way), self.detail
        is_retraced = np.array_equal(home.legs.road[::-1], there.legs.road) and not home.is_against.any()
        if is_retraced and (way.max_depth_m, way.wet_length_m) <= (
            self.job.route.max_depth_m,
            self.job.route.wet_length_m,
        ):
            told = self.tag("p", say("Return the way you came."))
        else:
            told = self._steps(home.steps, numbered=False)
        return f'<section class="home">{self._heading(say("The way home"), way)}{told}</section>'

    def _steps(self, steps: Sequence[Step], *, numbered: bool) -> str:
        rows = []
        for number, step in enumerate(steps, 1):
            # A road with no name can be found only by its position.
            needs_position = step.lat is not None and (not (step.name or step.ref) or step.type in ("depart", "arrive"))
            words = [
                self.tag("span", instruction(step, self.lang)),
                self.tag("small", f"{step.lat:.5f},{step.lon:.5f}") if needs_position else "",
                _MEASURE.sub(r"<i>\g<0></i>", self.tag("b", *texts)) if (texts := caution_texts(step)) else "",
            ]
            length = self.tag("span", distance_text(step.length_m) if step.length_m else "")
            marks = self.tag("small", str(number) * numbered) + self.tag("span", arrow_of(step))
            rows.append(f"<li>{marks}<div>{' '.join(words)}</div>{length}</li>")
        return f"<ol>{''.join(rows)}</ol>"


def _where_it_leaves(detour: Detour) -> str:
    if detour.after_m is None:
        return say("Instead of step {step}:", step=detour.leaves)
    return say("During step {step}, after {length} of it:", step=detour.leaves, length=distance_text(detour.after_m))


def _details_of(place: Place) -> str:
    return f"{place.name} – " + " · ".join(f"{header}: {text}" for header, text in place.details)


def _minutes(route: Route) -> str:
    return say("NOT PASSABLE") if route.time_s is None else say("{minutes} min", minutes=f"{route.time_s / 60:.0f}")


def _measures(route: Route) -> list[str]:
    survives = say("stays open in {floods}", floods=some_of(route.survives)) if route.survives else ""
    return [f"{route.length_m / 1000:.1f} km", _minutes(route), water_words(route), survives]
