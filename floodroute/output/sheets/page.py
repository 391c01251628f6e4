"""The sheets as one HTML file: about a page of A4 for each job, which also reads on a phone."""

import time
from collections.abc import Sequence
from html import escape
from pathlib import Path

from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.network.places.snap import Place
from floodroute.options.maps import LANGUAGES
from floodroute.output.directions import arrow_of, cautions, handover_text, instruction, place_text, sighting_texts
from floodroute.output.language import translate
from floodroute.output.sheets.detours import best_backup, detours
from floodroute.output.sheets.jobs import Job
from floodroute.output.sheets.small_map import SmallMaps
from floodroute.output.units import distance_text
from floodroute.reading.values.times import clock_text
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.steps import Step


def sheets_html(jobs: Sequence[Job], lang: str) -> bytes:
    network = RouteDetail(jobs[0].route).network if jobs else None
    maps = SmallMaps(network) if network and network.positions is not None else None
    issued, pages = clock_text(time.time()), []
    for done, job in enumerate(jobs, 1):
        progress.report(f"Writing sheet {done:,} of {len(jobs):,}")
        pages.append(_Sheet(job, lang).html(issued, maps))
    style = Path(__file__).with_name("sheets.css").read_text("utf-8")
    return (
        f'<!DOCTYPE html>\n<html lang="{LANGUAGES[lang]}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>floodroute</title><style>{style}</style></head><body>{maps.definitions() if maps else ''}\n"
        + "\n".join(pages)
        + "\n</body></html>\n"
    ).encode(errors="replace")


class _Sheet:
    def __init__(self, job: Job, lang: str) -> None:
        self.job = job
        self.lang = lang
        self.detail = RouteDetail(job.route)

    def tag(self, name: str, *texts: str) -> str:
        """Make an HTML element. This is the only way in which text gets onto the page, so all of it is escaped."""
        shown = " · ".join(translate(text, self.lang) for text in texts if text)
        return f"<{name}>{escape(shown)}</{name.split()[0]}>"

    def html(self, issued: str, maps: SmallMaps | None) -> str:
        job, network, backup = self.job, self.detail.network, best_backup(self.job.route, self.job.others)
        names = [place_text(network, end) for end in job.ends]
        limit = f"{self.detail.setting.conditions.vehicle.limit_m:.2f}"
        warnings = [*job.warnings, *sighting_texts(job.route, self.lang)]
        if job.handover:
            warnings.append(handover_text(job.handover, self.lang))
        elif job.return_time_s is None:
            warnings.append(say("There is no way back: a vehicle that gets there cannot return."))
        key = say("Thick: the route. Dashed: the backup. Red: closed. Amber: wet. Dotted: unknown.")
        return "".join(
            [
                "<article>",
                self.tag("h1", " → ".join(translate(name, self.lang) for name in names)),
                self.tag('p class="facts"', *self._facts()),
                *(self.tag("p", _details_of(end)) for end in job.ends if end.details),
                self.tag("p", say("Never drive into {limit} m of water or more", limit=limit), *self._times(issued)),
                *(self.tag('p class="warning"', warning) for warning in warnings),
                '<div class="columns">',
                f"<figure>{maps.svg(job, backup)}{self.tag('figcaption', key)}</figure>" if maps else "",
                self._steps(self.detail.steps, numbered=True),
                self._backup(backup) if backup else "",
                "</div>",
                self.tag(
                    "footer",
                    say(
                        "Depths are estimates. Turn back from moving water, and from water whose depth you cannot see."
                    ),
                    network.credit,
                ),
                "</article>",
            ]
        )

    def _facts(self) -> list[str]:
        job, back = self.job, self.job.return_time_s
        return [
            job.driver,
            job.load and say("Load: {amount}", amount=job.load),
            *_measures(job.route),
            "" if back is None else say("way back {minutes} min", minutes=f"{back / 60:.0f}"),
        ]

    def _times(self, issued: str) -> list[str]:
        flood, departure = self.detail.setting.router.flood, self.detail.setting.departure
        leaving = "" if flood is None or departure is None else say("Departure {time}", time=flood.label(departure))
        return [leaving, say("Issued {time}", time=issued)]

    def _backup(self, backup: Route) -> str:
        letter = RouteDetail(backup).letter
        title = say("Backup {letter}, where it differs", letter=letter) if letter else say("Backup, where it differs")
        parts = [self.tag("h2", title, *_measures(backup))]
        parts += (self.tag('p class="warning"', text) for text in sighting_texts(backup, self.lang))
        for each in detours(self.job.route, backup):
            where = say(
                "After step {step}, {length} from the start:", step=each.leaves, length=distance_text(each.at_m)
            )
            parts += [self.tag("h3", where), self._steps(each.steps, numbered=False)]
            if each.steps[-1].type != "arrive":
                parts.append(
                    self.tag(
                        'p class="rejoin"', say("Back on the route. Go on with step {step}.", step=each.rejoins + 1)
                    )
                )
        return f'<section class="backup">{"".join(parts)}</section>'

    def _steps(self, steps: Sequence[Step], *, numbered: bool) -> str:
        rows = []
        for number, step in enumerate(steps, 1):
            # A road with no name can be found only by its position.
            needs_position = step.lat is not None and (not (step.name or step.ref) or step.type in ("depart", "arrive"))
            words = [
                self.tag("span", instruction(step, self.lang)),
                self.tag("small", f"{step.lat:.5f},{step.lon:.5f}") if needs_position else "",
                self.tag("b", text) if (text := cautions(step, self.lang)) else "",
            ]
            length = self.tag("span", distance_text(step.length_m) if step.length_m else "")
            marks = self.tag("small", str(number) * numbered) + self.tag("span", arrow_of(step))
            rows.append(f"<li>{marks}<div>{' '.join(words)}</div>{length}</li>")
        return f"<ol>{''.join(rows)}</ol>"


def _details_of(place: Place) -> str:
    return f"{place.name} – " + " · ".join(f"{header}: {text}" for header, text in place.details)


def _measures(route: Route) -> list[str]:
    return [
        f"{route.length_m / 1000:.1f} km",
        say("NOT PASSABLE") if route.time_s is None else say("{minutes} min", minutes=f"{route.time_s / 60:.0f}"),
        say("leave by {time}", time=route.leave_by) if route.leave_by else "",
        say("stays open in {floods}", floods=some_of(route.survives)) if route.survives else "",
    ]
