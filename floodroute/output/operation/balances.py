"""Stock and need as JSON objects: what is listed, sent, delivered and left."""

from collections.abc import Iterator, Sequence

from floodroute.messages.message import COMMAND_LINE, Wording, say
from floodroute.messages.notices import Notices
from floodroute.operation.balances import Balance, balances_of, has_moved_goods
from floodroute.operation.desk import Desk
from floodroute.operation.listing import MOVED_M, metres_between
from floodroute.operation.model import Role, Site
from floodroute.operation.state import State
from floodroute.output.records import Record
from floodroute.output.units import distance_text
from floodroute.reading.tables.amounts import amount_text

KEYS: dict[Role, str] = {"supply": "stock", "demand": "need"}


def operation_record(desk: Desk, state: State, wording: Wording = COMMAND_LINE) -> Record:
    """Describe the stock and the need as they stand after the event `seq`."""
    desk.warn(state, notices := Notices())
    rows = {key: balance_records(state, role, desk.shown(state, role), wording) for role, key in KEYS.items()}
    return {"seq": state.seq, **rows, "warnings": list(map(wording, notices.warnings))}


def balance_records(state: State, role: Role, shown: Sequence[Site], wording: Wording = COMMAND_LINE) -> list[Record]:
    """Give a row for each of these sites and each item, and then rows for those that had shipments and are gone."""
    gone = [site for site in state.sites_of(role) if not site.is_listed and has_moved_goods(state, site)]
    return [_row(each, wording) for site in (*shown, *gone) for each in balances_of(state, site)]


def _row(balance: Balance, wording: Wording) -> Record:
    site, holding = balance.site, balance.holding
    is_met = balance.left == 0 if holding.total is not None else balance.loads > 0
    return {
        "id": site.id,
        "name": site.name,
        "item": holding.item,
        "unit": holding.unit,
        "listed": holding.total,
        "sent": balance.sent,
        "delivered": balance.delivered,
        "left": balance.left,
        **({"awaiting_boat": balance.awaiting_boat, "is_covered": is_met} if site.role == "demand" else {}),
        "is_listed": site.is_listed,
        "lat": site.place.lat,
        "lon": site.place.lon,
        "remarks": list(map(wording, _remarks(balance))),
    }


def _remarks(balance: Balance) -> Iterator[str]:
    site, holding = balance.site, balance.holding
    if not site.is_listed:
        yield say("No longer listed.")
    elif not site.is_from_list:
        yield say("Added by hand.")
    elif holding.total != holding.in_list and holding in site.holdings:
        yield say("Changed by hand; the list says {amount}.", amount=amount_text(holding.in_list, holding.unit) or "–")
    if site.formerly and site.formerly.name != site.name:
        yield say("Formerly {name}.", name=site.formerly.name)
    if site.formerly and (metres := metres_between(site.formerly, site.place)) > MOVED_M:
        yield say("Moved by {length}.", length=distance_text(metres))
    if site.role == "demand" and balance.boat_loads:
        yield boat_text(balance)
    if balance.received:
        yield say("{amount} was handed back here.", amount=amount_text(balance.received, holding.unit))
    if balance.excess:
        yield say("{amount} more has gone than is listed.", amount=amount_text(balance.excess, holding.unit))
    if balance.uncounted and holding.total is not None:
        yield say(
            "Shipments that count as nothing, for want of an amount in this unit: {count}.", count=balance.uncounted
        )


def boat_text(balance: Balance) -> str:
    if not balance.awaiting_boat:
        return say("A load was sent to a hand-over point, and still needs a boat.")
    return say(
        "{amount} was sent to a hand-over point, and still needs a boat.",
        amount=amount_text(balance.awaiting_boat, balance.holding.unit),
    )
