"""An evacuation's orders as drafts in the Common Alerting Protocol 1.2, one for each zone. Nothing is sent."""

import io
import re
import zipfile
from collections.abc import Sequence
from datetime import datetime
from xml.etree import ElementTree

import shapely

from floodroute.evacuation.result import EvacuationResult
from floodroute.messages.message import joined, say, sentences
from floodroute.options.maps import LANGUAGES
from floodroute.output.language import translate
from floodroute.output.zone_orders import Instruction, ZoneOrder
from floodroute.routing.route import RouteDetail

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
_SENDER = "floodroute-draft"
_LONGEST_HEADLINE = 160
_SOON_S = 3600.0
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_RESPONSES = {"drive": "Evacuate", "fetched": "Evacuate", "left": "Shelter", "stay": "Monitor"}


def cap_archive(plan: EvacuationResult, orders: Sequence[ZoneOrder], lang: str) -> bytes:
    """Return a ZIP file of the drafts. Being one file, it can never hold a zone of an earlier plan."""
    sent = datetime.fromtimestamp(int(plan.router.now)).astimezone()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, (order, outline) in enumerate(zip(orders, plan.outlines, strict=True), 1):
            alert = _Draft(plan, order, lang).alert(f"floodroute-{sent:%Y%m%dT%H%M%S}-{number}", sent, outline)
            ElementTree.indent(alert)
            archive.writestr(f"zone-{number:04}.xml", ElementTree.tostring(alert, "utf-8", xml_declaration=True))
    return content.getvalue()


class _Draft:
    def __init__(self, plan: EvacuationResult, order: ZoneOrder, lang: str) -> None:
        self._plan = plan
        self._order = order
        self._lang = lang

    def alert(self, identifier: str, sent: datetime, outline: shapely.Geometry | None) -> ElementTree.Element:
        alert = ElementTree.Element("alert", xmlns=NAMESPACE)
        self._add(
            alert,
            identifier=identifier,
            sender=_SENDER,
            sent=sent.isoformat(timespec="seconds"),
            status="Exercise" if self._plan.notices.synthetic else "Draft",
            msgType="Alert",
            scope="Public",
            note=say("A draft. The authority that sends it must check it, and put in its own sender and status."),
        )
        self._describe(ElementTree.SubElement(alert, "info"), outline)
        return alert

    def _describe(self, info: ElementTree.Element, outline: shapely.Geometry | None) -> None:
        """Fill in the elements in the order that the schema demands."""
        order = self._order
        stays = order.kind == "stay"
        is_later = order.from_s is not None and order.from_s > _SOON_S
        headline = translate(joined([order.zone.name, order.instructions[0].text], ": "), self._lang)
        self._add(
            info,
            language=LANGUAGES[self._lang],
            category="Met",
            event=say("Flood"),
            responseType=_RESPONSES[order.kind],
            urgency="Future" if stays or is_later else "Immediate" if order.kind == "left" else "Expected",
            severity="Minor" if stays else "Extreme" if order.kind == "left" else "Severe",
            certainty="Possible" if stays or self._plan.needs.unobserved[order.zone.homes].any() else "Likely",
            onset=self._instant(order.from_s),
            headline=headline if len(headline) <= _LONGEST_HEADLINE else headline[: _LONGEST_HEADLINE - 1] + "…",
            description=sentences(order.only_for, *order.warnings),
            instruction=joined([order.only_for, *map(_in_one_line, order.instructions), self._route()], "\n"),
        )
        area = ElementTree.SubElement(info, "area")
        streets = joined([street.text for street in order.streets], ", ")
        self._add(area, areaDesc=joined([order.zone.name, streets], ": "))
        for polygon in _without_holes(outline) if outline else ():
            self._add(area, polygon=" ".join(f"{lat:.6f},{lon:.6f}" for lon, lat in polygon.exterior.coords))

    def _route(self) -> str:
        move = self._order.zone.move
        steps = RouteDetail(move.route).steps if move and move.route else []
        streets = list(dict.fromkeys(filter(None, (step.name or step.ref for step in steps))))
        return say("The way by car: {streets}.", streets=joined(streets, ", ")) if streets else ""

    def _instant(self, seconds: float | None) -> str:
        """Write a time with its offset, which CAP demands. One without a zone is of this computer's."""
        instant = None if seconds is None else self._plan.scene.clock.instant(seconds)
        if instant is None:
            return ""
        return (instant if instant.tzinfo else instant.astimezone()).isoformat(timespec="seconds")

    def _add(self, parent: ElementTree.Element, **texts: str) -> None:
        for name, text in texts.items():
            if text:
                ElementTree.SubElement(parent, name).text = _NOT_IN_XML.sub(" ", translate(text, self._lang))


def _in_one_line(instruction: Instruction) -> str:
    return joined([instruction.who, sentences(instruction.text, *instruction.details)], ": ")


def _without_holes(shape: shapely.Geometry) -> list[shapely.Polygon]:
    """Cut a shape through its holes, since a polygon of CAP has none, and another zone may lie in one."""
    pieces = []
    pending = list(shapely.get_parts(shape))
    while pending:
        polygon = pending.pop()
        if not isinstance(polygon, shapely.Polygon) or polygon.is_empty:
            continue
        if not polygon.interiors:
            pieces.append(polygon)
            continue
        west, south, east, north = polygon.bounds
        middle = polygon.interiors[len(polygon.interiors) // 2].centroid.x
        for half in (shapely.box(west, south, middle, north), shapely.box(middle, south, east, north)):
            pending += list(shapely.get_parts(shapely.intersection(shapely.make_valid(polygon), half)))
    return pieces
