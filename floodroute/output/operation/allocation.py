"""An allocation as the object that `dispatch` prints, with its offers and with the loads that wait for a boat."""

from floodroute.arrays import tidy
from floodroute.messages.message import COMMAND_LINE, Wording
from floodroute.operation.allocation import Allocation
from floodroute.operation.balances import Balance
from floodroute.output import records
from floodroute.output.operation.balances import boat_text
from floodroute.output.records import Record
from floodroute.output.results.dispatch import DispatchOutputs

AWAITING_A_BOAT = "waiting for a boat"


def allocation_record(allocation: Allocation, wording: Wording = COMMAND_LINE, *, drawn: bool = False) -> Record:
    """Describe an allocation. With `drawn`, the object also has all that a map needs."""
    if (plan := allocation.plan) is None:
        record = _with_nothing_to_send(allocation)
    else:
        record = (
            DispatchOutputs(plan).drawn_record(wording) if drawn else records.dispatch_record(plan, wording=wording)
        )
        for shipment, offer in zip(record["shipments"], allocation.offers, strict=True):
            shipment["offer"] = offer.text
        for entry, unmet in zip(record["unmet"], plan.unmet, strict=True):
            if by_boat := allocation.offer_by_boat(unmet):
                entry["handover"] |= {"offer": by_boat.text, "amount": by_boat.amount}
    unmet_by_name = {entry["demand"]: entry for entry in record["unmet"]}
    planned = {each.site.id for each in allocation.sites}
    for balance in allocation.awaiting_boats:
        if balance.site.id not in planned:
            record["sites"].append(_end_record(allocation, balance))
        if (entry := unmet_by_name.get(balance.site.name)) is None:
            record["unmet"].append(entry := _unmet_for_want_of_a_boat(balance))
        entry["amount"] = None if balance.left is None else tidy((entry["amount"] or 0) + balance.awaiting_boat)
        entry["detail"] = f"{entry['detail']} {wording(boat_text(balance))}".strip()
        entry["awaiting_boat"] = balance.awaiting_boat
        if record["totals"]["need"] is not None:
            record["totals"]["need"] = tidy(record["totals"]["need"] + balance.awaiting_boat)
    return record | records.notices_record(allocation.notices, wording)


def _with_nothing_to_send(allocation: Allocation) -> Record:
    return {
        **records.setting_record(allocation.router, allocation.departure),
        "unit": next(
            (each.holding.unit for each in (*allocation.all_sites, *allocation.depots) if each.holding.unit), None
        ),
        "totals": {"need": 0.0, "delivered": 0.0, "departures": 0, "vehicle_hours": 0.0},
        "shipments": [],
        "unmet": [],
        "reopen": [],
        "depots": [_end_record(allocation, each) for each in allocation.depots],
        "sites": [],
    }


def _end_record(allocation: Allocation, balance: Balance) -> Record:
    place = records.place_record(allocation.places.network, allocation.places.of(balance.site.place))
    return place | {"amount": balance.left, "shipped": None if balance.left is None else 0.0}


def _unmet_for_want_of_a_boat(balance: Balance) -> Record:
    unknown = dict.fromkeys(
        ("amount", "least_depth_m", "vehicle", "nearest_reachable", "opens_at", "against_one_way_m", "handover")
    )
    return {"demand": balance.site.name, "reason": AWAITING_A_BOAT, "detail": ""} | unknown
