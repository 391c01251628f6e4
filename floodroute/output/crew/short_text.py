"""A crew's plan as a text for an SMS or a chat. It names the streets, since a navigator would choose its own."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from floodroute.messages.message import Wording, joined, say
from floodroute.operation.clock import FloodTime
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.output.crew.orders import Order
from floodroute.output.directions import water_words
from floodroute.routing.route import Route, RouteDetail

# The letters of the GSM 03.38 alphabet, and those of them that take two places.
_GSM = frozenset(
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿"
    "abcdefghijklmnopqrstuvwxyzäöñüà"
)
_GSM_DOUBLE = frozenset("^{}\\[~]|€")
_PLAINER = str.maketrans({"·": ",", "–": "-", "—": "-", "’": "'", "“": '"', "”": '"', "\u00a0": " ", "\u202f": " "})
_LONGEST_NOTE = 100


class ShortText(NamedTuple):
    text: str
    sms_parts: int


def short_text(
    vehicle: Vehicle,
    tour: Tour | None,
    orders: Sequence[Order],
    time: FloodTime,
    wording: Wording,
    *,
    is_synthetic: bool,
) -> ShortText:
    """Write all the stops that are to come, so that the latest text is the only one that a crew needs."""
    clock = time.clock
    is_a_change = tour is not None and tour.news_seq > tour.seq
    head = say("NEW PLAN") if is_a_change and orders else ""
    lines: list[str] = [
        joined(
            [say("Synthetic data") if is_synthetic else "", vehicle.name, clock.label(time.now, time.now), head], " "
        )
    ]
    if not orders:
        is_cancelled = tour is not None and tour.status == "cancelled"
        lines.append(
            say("Your stops are cancelled. Wait for the desk.") if is_cancelled else say("No stops. Wait for the desk.")
        )
    for order in orders:
        place = order.stop.place
        position = f"{place.lat:.5f},{place.lon:.5f}"
        is_hard_to_find = order.stop.kind in ("rescue", "handover") and position not in order.name
        where = joined(
            [
                f"{order.at + 1})",
                clock.label(order.times.arrive, time.now),
                order.name,
                f"({position})" * is_hard_to_find,
            ],
            " ",
        )
        notes = [each if len(each) <= _LONGEST_NOTE else f"{each[:_LONGEST_NOTE]}..." for each in order.notes]
        way = [order.means, order.way_back, _way(order.route)] if order.route and not order.trouble else [order.trouble]
        lines.append(joined([where, *order.texts, *order.contacts, *notes, *way], ". "))
    text = "\n".join(" ".join(wording(line).split()) for line in lines).replace(" ·", "·").translate(_PLAINER)
    text = re.sub(r"(?<!\.)\.\. ", ". ", text)  # where a sentence had its own full stop
    return ShortText(text, sms_parts(text))


def sms_parts(text: str) -> int:
    """Count the messages that a text takes: of 160 GSM letters or 70 others, and a few less each if it is split."""
    is_gsm = set(text) <= _GSM | _GSM_DOUBLE
    length = (
        len(text) + sum(each in _GSM_DOUBLE for each in text)
        if is_gsm
        else len(text.encode("utf-16-le", "replace")) // 2
    )
    alone, in_a_series = (160, 153) if is_gsm else (70, 67)
    return 1 if length <= alone else math.ceil(length / in_a_series)


def _way(route: Route) -> str:
    """Name each street in turn. One without a name is given by the position of the turn onto it."""
    streets: list[str] = []
    for step in RouteDetail(route).steps[:-1]:
        name = step.name or step.ref or f"{step.lat:.4f},{step.lon:.4f}"
        if name not in streets[-1:]:
            streets.append(name)
    way = say("Via {streets}", streets=" > ".join(streets)) if streets else ""
    is_dry = not (route.max_depth_m or route.unknown_length_m)
    return joined([way, "" if is_dry else water_words(route)], "; ")
