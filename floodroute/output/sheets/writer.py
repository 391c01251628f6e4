"""The parts that every kind of sheet is made of."""

import re
from collections.abc import Sequence
from functools import lru_cache
from html import escape

from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.output.directions import STEPS_KEPT, arrow_of, caution_texts, instruction, sighting_texts, water_words
from floodroute.output.language import translate, translation_note
from floodroute.output.sheets.detours import Backed, Detour, detours
from floodroute.output.units import distance_text
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.steps import Step

TURN_BACK = say("Depths are estimates. Turn back from moving water, and from water whose depth you cannot see.")
_MEASURE = re.compile(r"\d[\d.]* (m/s|k?m)\b")


class Writer:
    """Writes HTML in one language. `title` names the case that the sheets belong to."""

    def __init__(self, lang: str, title: str) -> None:
        self.lang, self.title = lang, title
        self._detours: dict[Backed, list[Detour]] = {}
        self._step_cells = lru_cache(STEPS_KEPT)(self._cells_of)

    def expect(self, pairs: Sequence[Backed]) -> None:
        """Work out where these backups differ from their routes, before `backup` is asked for any of them."""
        self._detours = detours(pairs)

    def tag(self, name: str, *texts: str) -> str:
        """Make an HTML element. This is the only way in which text gets onto the page, so all of it is escaped."""
        shown = " · ".join([translate(text, self.lang) for text in texts if text])
        return f"<{name}>{escape(shown)}</{name.split()[0]}>"

    def article(self, number: int, count: int, parts: Sequence[str], footer: Sequence[str]) -> str:
        numbered = say("Sheet {number} of {count}", number=number, count=count) if count > 1 else ""
        corner = self.tag('p class="number"', self.title, numbered) if self.title or numbered else ""
        foot = self.tag("footer", numbered, *footer, translation_note(self.lang))
        return f'<article id="sheet-{number}">{corner}{"".join(parts)}{foot}</article>'

    def link_to_the_page(self, qr_code: str) -> str:
        return qr_code and f'<aside class="link">{qr_code}{self.tag("small", say("This tour on your phone"))}</aside>'

    def warnings(self, texts: Sequence[str]) -> str:
        return "".join(self.tag('p class="warning"', text) for text in texts)

    def heading(self, title: str, route: Route) -> str:
        deadline = RouteDetail(route).deadline
        heading = self.tag("h2", title, *measures_of(route), say("leave by {time}", time=deadline) if deadline else "")
        return heading + self.warnings(sighting_texts(route, self.lang))

    def backup(self, route: Route, backup: Route) -> str:
        letter = RouteDetail(backup).letter
        title = say("Backup {letter}, where it differs", letter=letter) if letter else say("Backup, where it differs")
        parts = [self.heading(title, backup)]
        for each in self._detours[route, backup]:
            parts += [self.tag("h3", _where_it_leaves(each)), self.steps(each.steps, numbered=False)]
            if each.rejoins:
                parts.append(self.tag('p class="rejoin"', say("Then go on with step {step}.", step=each.rejoins)))
        return f'<section class="backup">{"".join(parts)}</section>'

    def steps(self, steps: Sequence[Step], *, numbered: bool, positions: bool = True) -> str:
        rows = [
            f"<li><small>{number if numbered else ''}</small>{self._step_cells(step, positions)}</li>"
            for number, step in enumerate(steps, 1)
        ]
        return f"<ol>{''.join(rows)}</ol>"

    def _cells_of(self, step: Step, positions: bool) -> str:
        # A road with no name can be found only by its position.
        is_an_end = step.type in ("depart", "via", "arrive")
        needs_position = positions and step.lat is not None and (not (step.name or step.ref) or is_an_end)
        words = [
            self.tag("span", instruction(step, self.lang)),
            self.tag("small", f"{step.lat:.5f},{step.lon:.5f}") if needs_position else "",
            _MEASURE.sub(r"<i>\g<0></i>", self.tag("b", *texts)) if (texts := caution_texts(step)) else "",
        ]
        length = self.tag("span", distance_text(step.length_m) if step.length_m else "")
        return f"{self.tag('span', arrow_of(step))}<div>{' '.join(words)}</div>{length}"


def _where_it_leaves(detour: Detour) -> str:
    if detour.after_m is None:
        return say("Instead of step {step}:", step=detour.leaves)
    return say("During step {step}, after {length} of it:", step=detour.leaves, length=distance_text(detour.after_m))


def details_text(details: Sequence[tuple[str, str]]) -> str:
    return " · ".join(f"{header}: {text}" if header else text for header, text in details)


def minutes_of(route: Route) -> str:
    return say("NOT PASSABLE") if route.time_s is None else say("{minutes} min", minutes=f"{route.time_s / 60:.0f}")


def measures_of(route: Route) -> list[str]:
    survives = say("stays open in {floods}", floods=some_of(route.survives)) if route.survives else ""
    return [f"{route.length_m / 1000:.1f} km", minutes_of(route), water_words(route), survives]
