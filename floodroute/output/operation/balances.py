"""Stock and need as JSON objects: what is listed, sent, delivered and left."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import COMMAND_LINE, Wording, say
from floodroute.messages.notices import Notices
from floodroute.operation.clock import FloodTime
from floodroute.operation.folder import OperationFolder
from floodroute.operation.ledger.balances import Balance, balances_of, has_moved_goods
from floodroute.operation.ledger.sites import MOVED_M, Item, Role, Site, item_key
from floodroute.operation.ledger.state import State
from floodroute.output.operation.boat_goods import BoatGoods
from floodroute.output.operation.shipments import late_drops
from floodroute.output.records import Record
from floodroute.output.units import distance_text
from floodroute.reading.tables.amounts import amount_text
from floodroute.reading.values.times import iso_time

KEYS: dict[Role, str] = {"supply": "stock", "demand": "need"}


def operation_record(folder: OperationFolder, state: State, time: FloodTime, wording: Wording = COMMAND_LINE) -> Record:
    """Describe the stock and the need as they stand after the event `seq`."""
    notices = Notices()
    folder.warn(state, notices)
    rows = {key: balance_records(state, role, folder.shown(state, role), time, wording) for role, key in KEYS.items()}
    return {"seq": state.seq, **rows, "warnings": list(map(wording, notices.warnings))}


def balance_records(
    state: State, role: Role, shown: Sequence[Site], time: FloodTime, wording: Wording = COMMAND_LINE
) -> list[Record]:
    """Give a row for each of these sites and each item, and then rows for those that had shipments and are gone."""
    gone = [site for site in state.sites_of(role) if not site.is_listed and has_moved_goods(state, site)]
    rows = _Rows(state, time, wording)
    return [rows.of(each) for site in (*shown, *gone) for each in balances_of(state, site)]


class _Rows:
    def __init__(self, state: State, time: FloodTime, wording: Wording) -> None:
        self._time = time
        self._wording = wording
        self._state = state
        self._standing: defaultdict[tuple[str | None, Item], list[str]] = defaultdict(list)
        for vehicle in (each for each in state.fleet if not state.tour_under_way(each.id)):
            for goods in state.cargo_of(vehicle.id):
                amount = amount_text(goods.amount, goods.unit)
                text = say("{amount} is on board of {name}, which has no tour.", amount=amount, name=vehicle.name)
                self._standing[goods.depot or goods.landed_for, item_key(goods.item)].append(text)

    @cached_property
    def _boat_goods(self) -> BoatGoods:
        return BoatGoods(self._state)

    @cached_property
    def _late_s(self) -> defaultdict[tuple[str | None, Item], float]:
        """Work out by how much each need will be served late. The rows of depots never ask."""
        late: defaultdict[tuple[str | None, Item], float] = defaultdict(float)
        for tour in self._state.open_tours.values():
            for _, goods, _, late_s in late_drops(tour, self._state, self._time):
                key = goods.site, item_key(goods.item)
                late[key] = max(late[key], late_s)
        return late

    def of(self, balance: Balance) -> Record:
        site = balance.site
        holding = balance.holding
        of_a_need, about_time = self._of_a_need(balance) if site.role == "demand" else ({}, [])
        by_boat = self._boat_goods.texts(balance) if site.role == "demand" and balance.boat_loads else []
        remarks = [*about_time, *_remarks(balance), *by_boat, *self._standing[site.id, item_key(holding.item)]]
        return {
            "id": site.id,
            "name": site.name,
            "item": holding.item,
            "unit": holding.unit,
            "listed": holding.total,
            "sent": balance.sent,
            "delivered": balance.delivered,
            "left": balance.left,
            **of_a_need,
            "is_listed": site.is_listed,
            "lat": site.place.lat,
            "lon": site.place.lon,
            "remarks": list(map(self._wording, remarks)),
        }

    def _of_a_need(self, balance: Balance) -> tuple[Record, list[str]]:
        site = balance.site
        holding = balance.holding
        now = self._time.now
        is_covered = balance.left == 0 if holding.total is not None else balance.loads > 0
        deadline = self._time.deadline_of(holding)
        late_s = self._late_s[site.id, item_key(holding.item)]
        remarks: list[str] = []
        if deadline is not None and site.is_listed:
            due = self._time.clock.label(deadline, now)
            if late_s:
                remarks.append(say("Due {time}: LATE by {late}", time=due, late=duration_text(late_s)))
            elif now > deadline and not is_covered:
                late_s = now - deadline
                remarks.append(say("It was due at {time}, and not all of it is on its way.", time=due))
        record = {
            "awaiting_boat": balance.awaiting_boat,
            "is_covered": is_covered,
            "priority": site.priority_of(holding.item),
            "per_day": holding.daily and holding.daily.amount,
            "due_at": deadline and iso_time(deadline),
            "is_late": late_s > 0,
        }
        return record, remarks


def _remarks(balance: Balance) -> Iterator[str]:
    site = balance.site
    holding = balance.holding
    in_list = amount_text(holding.in_list, holding.unit) or "–"
    if not site.is_listed:
        yield say("No longer listed.")
    elif not site.is_from_list:
        yield say("Added by hand.")
    elif site.role == "supply" and holding.added:
        booked = f"{'+' if holding.added > 0 else '−'}{amount_text(abs(holding.added), holding.unit)}"
        yield say("The list says {amount}, and {booked} was booked.", amount=in_list, booked=booked)
    elif holding.set_against is not None and holding.total != holding.in_list:
        yield say("Changed by hand; the list says {amount}.", amount=in_list)
    if holding.daily:
        yield say("{amount} more each day.", amount=amount_text(holding.daily.amount, holding.unit))
    if site.formerly and site.formerly.name != site.name:
        yield say("Formerly {name}.", name=site.formerly.name)
    metres = site.formerly.metres_to(site.place) if site.formerly else 0.0
    if metres > MOVED_M:
        yield say("Moved by {length}.", length=distance_text(metres))
    if balance.received:
        yield say("{amount} was handed back here.", amount=amount_text(balance.received, holding.unit))
    if balance.lost:
        yield say("{amount} was lost on the way.", amount=amount_text(balance.lost, holding.unit))
    if balance.excess:
        yield say("{amount} more has gone than is listed.", amount=amount_text(balance.excess, holding.unit))
    if balance.uncounted and holding.total is not None:
        yield say(
            "Shipments that count as nothing, for want of an amount in this unit: {count}.", count=balance.uncounted
        )
