"""The notice for one zone of an evacuation, on one page: go or stay, when, which way and where to."""

import re
from collections.abc import Sequence
from math import ceil

from floodroute.messages.message import joined, say
from floodroute.messages.notices import some_of
from floodroute.output.directions import instruction as step_text
from floodroute.output.directions import water_words
from floodroute.output.language import translate
from floodroute.output.sheets.jobs import Job, NoticeJob
from floodroute.output.sheets.sketch import sketch_of_trip, sketch_of_zone
from floodroute.output.sheets.small_map import SmallMaps
from floodroute.output.sheets.writer import TURN_BACK, Writer, details_text, minutes_of
from floodroute.output.zone_orders import Instruction
from floodroute.routing.route import Route, RouteDetail

_MANY_STREETS = 60
_MANY_STEPS = 24
_MANY_LINES = 25
_LETTERS_A_LINE = 85


class Notice:
    backed: Sequence[tuple[Route, Route]] = ()  # a resident gets one route

    def __init__(self, job: NoticeJob, writer: Writer) -> None:
        self.job = job
        self.name = job.order.zone.name
        self.network = job.conditions.network
        self._writer = writer
        self._tag = writer.tag

    def index_cells(self) -> dict[str, str]:
        order = self.job.order
        # The time is the drivers', and so is the place. The buses' own are on the sheet.
        has_other_places = order.kind == "drive" and len(order.to) > 1
        return {
            say("Leave"): say("May stay") if order.kind == "stay" else self.job.when,
            say("Go to"): say("{shelter}, by car", shelter=order.to[0]) if has_other_places else some_of(order.to, 3),
            say("Note"): say("Some are LEFT") if any(each.is_unmet for each in order.instructions) else "",
        }

    def html(self, number: int, count: int, issued: str, maps: SmallMaps | None) -> str:
        job = self.job
        order = job.order
        tag = self._tag
        title = say("Evacuation: {district}", district=self.name)
        given = say("The order is given at {time}", time=job.order_time)
        parts = [
            tag("h1", say("Flood: {district}", district=self.name) if order.kind == "stay" else title),
            tag(
                "p",
                given if job.order_time else say("The order was given at: ________"),
                say("Issued {time}", time=issued),
            ),
            tag('p class="facts"', order.only_for) if order.only_for else "",
            self._streets(),
            *map(self._instruction, order.instructions),
            self._writer.warnings(order.warnings),
            self._maps(maps) if maps else "",
            self._way(),
        ]
        return self._writer.article(number, count, parts, [TURN_BACK, self.network.credit])

    def _streets(self) -> str:
        streets = self.job.order.streets
        if not streets:
            return ""
        text = say("For those who live on: {streets}", streets=joined([street.text for street in streets], ", "))
        goes_whole = self.job.outline and self.job.order.kind != "stay"
        more = say("And for other homes inside the outline on the map.") if goes_whole else ""
        return self._tag('p class="many"' if len(streets) > _MANY_STREETS else 'p class="streets"', text, more)

    def _instruction(self, instruction: Instruction) -> str:
        tag = self._tag
        who = tag("h3", instruction.who) if instruction.who else ""
        details = "".join(tag("p", text) for text in instruction.details)
        kind = "order unmet" if instruction.is_unmet else "order"
        return f'<section class="{kind}">{who}{tag("strong", instruction.text)}{details}</section>'

    def _maps(self, maps: SmallMaps) -> str:
        job = self.job
        move = job.order.zone.move
        route = move.route if move and move.route and move.route.length_m else None
        sketches = [sketch_of_zone(job, route)] if job.outline or job.order.stop else []
        if route:
            sketches.append(sketch_of_trip(Job(RouteDetail(route).ends, route, [], None, []), None))
        figures = (f"<figure>{maps.svg(each)}{maps.key(each, self._tag)}</figure>" for each in sketches)
        kind = "maps small" if self._lines(route) > _MANY_LINES else "maps"
        return f'<div class="{kind}">{"".join(figures)}</div>'

    def _lines(self, route: Route | None) -> float:
        """Estimate the lines of all but the maps, which shrink where the page would else run over."""
        order = self.job.order
        texts = [order.only_for, ", ".join(street.text for street in order.streets), *order.warnings]
        texts += [text for each in order.instructions for text in (each.who, *each.details)]
        letters = list(map(self._letters, texts))
        letters += [2 * self._letters(each.text) for each in order.instructions]  # these are in large print
        steps = RouteDetail(route).steps[:_MANY_STEPS] if route else []
        growth = [len(step_text(step, self._writer.lang)) / len(step_text(step, "en")) for step in steps]
        return sum(ceil(each / _LETTERS_A_LINE) for each in letters) + 0.8 * sum(max(each, 1) for each in growth)

    def _letters(self, text: str) -> int:
        """Count a text's letters as translated. Chinese has fewer but wider ones, so English is the least."""
        return max(len(text), len(translate(text, self._writer.lang)))

    def _way(self) -> str:
        move = self.job.order.zone.move
        if move is None or move.route is None:
            return ""
        route = move.route
        steps = RouteDetail(route).steps
        shelter = RouteDetail(route).ends[1]
        title = say("The way by car, from A")
        heading = self._tag("h2", title, f"{route.length_m / 1000:.1f} km", minutes_of(route), water_words(route))
        about = self._tag("p", shelter.name, details_text(shelter.details)) if shelter.details else ""
        kind = "columns many" if len(steps) > _MANY_STEPS else "columns"
        return f'{heading}{about}<div class="{kind}">{self._writer.steps(steps, numbered=True, positions=False)}</div>'


def street_index(notices: Sequence[tuple[int, Notice]], writer: Writer) -> str:
    """List every street with the sheet that is for it, given the notices with their numbers."""
    sheets: dict[tuple[str, int, str], list[int]] = {}
    texts = {}
    for number, notice in notices:
        for street in notice.job.order.streets:
            first_number = re.search(r"\d{1,9}", street.part)
            key = street.street.casefold(), int(first_number[0]) if first_number else 0, street.part
            sheets.setdefault(key, []).append(number)
            texts[key] = street.text
    if len(notices) < 2 or not sheets:
        return ""
    rows = []
    for key, numbers in sorted(sheets.items()):
        links = ", ".join(f'<a href="#sheet-{number}">{number}</a>' for number in numbers)
        rows.append(f"<p>{writer.tag('span', texts[key])} <b>{links}</b></p>")
    heading = writer.tag("h2", say("Find your street, and the number of its sheet"))
    return f'<nav class="by-street">{heading}<div>{"".join(rows)}</div></nav>'
