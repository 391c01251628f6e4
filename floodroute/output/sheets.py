"""Drivers' sheets: a printable page of directions for each shipment."""

from html import escape

from floodroute.notices import say
from floodroute.options.maps import LANGUAGES
from floodroute.output.directions import arrow_of, cautions, instruction
from floodroute.output.language import ASSETS, translate
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.steps import Step
from floodroute.supply.dispatch import Dispatch, Shipment


def sheets_html(dispatch: Dispatch, lang: str) -> bytes:
    pages = [
        _Sheet(dispatch, shipment, lang).html() for shipment in sorted(dispatch.shipments, key=lambda each: each.supply)
    ]
    style = (ASSETS / "sheets.css").read_text("utf-8")
    return (
        f'<!DOCTYPE html>\n<html lang="{LANGUAGES[lang]}"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"<title>floodroute</title><style>{style}</style></head><body>\n" + "\n".join(pages) + "\n</body></html>\n"
    ).encode(errors="replace")


class _Sheet:
    def __init__(self, dispatch: Dispatch, shipment: Shipment, lang: str) -> None:
        self.dispatch = dispatch
        self.shipment = shipment
        self.lang = lang

    def tag(self, name: str, *texts: str) -> str:
        """The one way in which text gets onto the page."""
        return f"<{name}>{escape(' · '.join(translate(text, self.lang) for text in texts))}</{name.split()[0]}>"

    def html(self) -> str:
        dispatch, shipment, router = self.dispatch, self.shipment, self.dispatch.router
        facts = []
        if shipment.amount is not None:
            facts.append(say("Load: {amount}", amount=f"{shipment.amount:,.12g} {dispatch.unit or ''}".strip()))
        if router.flood is not None and dispatch.departure is not None:
            facts.append(say("Departure {time}", time=router.flood.label(dispatch.departure)))
        facts.append(say("Never drive into {limit} m of water or more", limit=f"{router.vehicle.limit_m:.2f}"))
        parts = [
            self.tag("h1", f"{dispatch.depots.names[shipment.supply]} → {dispatch.sites.names[shipment.demand]}"),
            self.tag("p", *facts),
            *(self.tag('p class="warning"', warning) for warning in dispatch.warnings_for(shipment)),
            *map(self._route, shipment.routes),
            self.tag(
                "footer",
                say("Depths are estimates. Turn back from moving water, and from water whose depth you cannot see."),
                router.network.credit,
            ),
        ]
        return f"<article>{''.join(parts)}</article>"

    def _route(self, route: Route) -> str:
        facts = [say("Route {rank}", rank=route.rank), f"{route.length_m / 1000:.1f} km"]
        facts.append(
            say("NOT PASSABLE") if route.time_s is None else say("{minutes} min", minutes=f"{route.time_s / 60:.0f}")
        )
        if route.leave_by:
            facts.append(say("leave by {time}", time=route.leave_by))
        head = "".join(
            self.tag("th", text) for text in ("", say("Directions"), say("At (lat, lon)"), say("Length"), say("Water"))
        )
        rows = "".join(map(self._step, RouteDetail(route).steps))
        return f"<section>{self.tag('h2', *facts)}<table><thead><tr>{head}</tr></thead>{rows}</table></section>"

    def _step(self, step: Step) -> str:
        start = "" if step.lat is None else f"{step.lat:.5f}, {step.lon:.5f}"
        length = f"{step.length_m:,.0f} m" if step.length_m else ""
        cells = arrow_of(step), instruction(step, self.lang), start, length, cautions(step, self.lang)
        return f"<tr>{''.join(self.tag('td', cell) for cell in cells)}</tr>"
