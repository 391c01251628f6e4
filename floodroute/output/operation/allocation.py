"""An allocation as the object that `dispatch` prints, with its offers and with the loads that wait for a boat."""

from collections.abc import Sequence
from itertools import groupby, islice

from floodroute.arrays import tidy
from floodroute.fleet.tour import Tour as PlannedTour
from floodroute.messages.message import COMMAND_LINE, Wording
from floodroute.operation.ledger.balances import Balance
from floodroute.operation.ledger.sites import item_key
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.planning.allocation import Allocation
from floodroute.operation.planning.offers import offer_text
from floodroute.operation.planning.proposals import FleetProposal
from floodroute.operation.planning.stocktaking import Stocktake
from floodroute.operation.store.log import Log
from floodroute.output import records
from floodroute.output.dispatch_records import all_loads_record, dispatch_record, unplaced_records
from floodroute.output.fleet_records import fleet_record, tour_record
from floodroute.output.operation.boat_goods import BoatGoods
from floodroute.output.packing import pack_points
from floodroute.output.records import Record
from floodroute.output.results.dispatch import DispatchOutputs
from floodroute.output.results.fleet import FleetOutputs
from floodroute.reading.values.times import iso_time
from floodroute.routing.route import RouteDetail
from floodroute.supply.dispatch.plan import DispatchPlan

AWAITING_A_BOAT = "waiting for a boat"


def allocation_record(
    allocation: Allocation | FleetProposal, wording: Wording = COMMAND_LINE, *, drawn: bool = False
) -> Record:
    """Describe an allocation. With `drawn`, the object also has all that a map needs."""
    if isinstance(allocation, FleetProposal):
        record = _day_record(allocation, wording, drawn=drawn)
    elif allocation.plan is None:
        record = _with_nothing_to_send(allocation, wording, drawn=drawn)
    else:
        record = _with_offers(allocation, allocation.plan, wording, drawn=drawn)
    _add_what_waits_for_a_boat(record, allocation.stocktake, wording, is_a_day=isinstance(allocation, FleetProposal))
    return record | records.notices_record(allocation.notices, wording)


def _with_offers(allocation: Allocation, plan: DispatchPlan, wording: Wording, *, drawn: bool) -> Record:
    record = DispatchOutputs(plan).drawn_record(wording) if drawn else dispatch_record(plan, wording=wording)
    rows = [
        (each, loads) for each in plan.shipments for loads in ([each.loads] if drawn else ([own] for own in each.loads))
    ]
    for row, (shipment, loads) in zip(record["shipments"], rows, strict=True):
        row["offer"] = offer_text(allocation.offer(shipment.supply, shipment.demand, loads))
    unmet = iter(plan.unmet)
    for row in record["unmet"]:
        if offer := allocation.offer_by_boat(list(islice(unmet, len(row.get("loads", [row]))))):
            loads_offered = all_loads_record([each._asdict() for each in offer.loads])
            row["handover"] = row["handover"] | loads_offered | {"offer": offer_text(offer)}
    return record


def _day_record(day: FleetProposal, wording: Wording, *, drawn: bool) -> Record:
    """Give the plan with each tour's offer. A tour that takes the place of one has a driver to call."""
    plan = day.plan
    draw = pack_points if drawn else None
    origin = day.fleet_state.origin
    record = FleetOutputs(plan).drawn_record(wording) if drawn else fleet_record(plan, wording=wording)
    record["starts_at"] = iso_time(origin)
    record["tours"] = []
    for tour, now, offer, together in day.proposals:
        own = tour_record(tour, plan.clock.label, draw, wording.lang)
        for stop in own["stops"]:
            stop["planned_at"] = iso_time(origin + stop["arrive_s"])
        if drawn and now and offer:
            _add_new_ways(own["stops"], tour, now, day.given.log)
        vehicle = day.fleet_state.standings[tour.vehicle.id].vehicle
        own["vehicle_id"] = vehicle.given_id or vehicle.id
        own["offer"] = offer and offer_text(offer)
        own["shipment"] = now and now.id
        own["driver"] = now.driver if now else vehicle.crew or None
        own["together"] = list(together)
        record["tours"].append(own)
    calls = (each for each in record["tours"] if each["offer"] and each["shipment"])
    return record | {"calls": [{name: each[name] for name in ("unit", "driver", "shipment")} for each in calls]}


def _add_new_ways(records: Sequence[Record], tour: PlannedTour, now: Tour, log: Log) -> None:
    """Name the streets of each leg that a driver has not been given, so that they can be read out."""
    given = {tuple(log.track(now.stops[at].leg.track).edges) for at in now.to_come if now.stops[at].leg.track}
    for record, stop in zip(records, tour.stops, strict=True):
        if stop.leg and tuple(stop.leg.route.edges) not in given:
            names = (step.name or step.ref for step in RouteDetail(stop.leg.route).steps)
            record["new_way"] = [name for name, _ in groupby(filter(None, names))]


def _add_what_waits_for_a_boat(record: Record, stocktake: Stocktake, wording: Wording, *, is_a_day: bool) -> None:
    """Count as unmet what was sent to a hand-over point. A fleet's plan sees to what its own lorries take there."""
    known = {each["name"] for each in record["sites"]}
    boat_goods = BoatGoods(stocktake.state)
    for balance in (each for site in stocktake.sites for each in stocktake.balances(site) if each.boat_loads):
        name, holding = balance.site.name, balance.holding
        if is_a_day and balance.site.id in stocktake.state.handovers:
            continue
        if name not in known:
            known.add(name)
            record["sites"].append(_end_record(stocktake, balance))
        own = (
            each
            for each in record["unmet"]
            if each["demand"] == name and item_key(each["item"]) == item_key(holding.item)
        )
        if (entry := next(own, None)) is None:
            record["unmet"].append(entry := _unmet_for_want_of_a_boat(balance))
        entry["amount"] = None if balance.left is None else tidy((entry["amount"] or 0) + balance.awaiting_boat)
        entry["detail"] = " ".join([entry["detail"], *map(wording, boat_goods.texts(balance))]).strip()
        entry["awaiting_boat"] = balance.awaiting_boat
        entry.pop("loads", None)
        for totals in (
            record["totals"],
            *(each for each in record["goods"] if item_key(each["item"]) == item_key(holding.item)),
        ):
            totals["need"] = None if totals["need"] is None else tidy(totals["need"] + balance.awaiting_boat)


def _with_nothing_to_send(allocation: Allocation, wording: Wording, *, drawn: bool) -> Record:
    stocktake = allocation.stocktake
    unplaced = stocktake.needs.unplaced if stocktake.needs else ()
    need = float(sum(each.load.amount or 0 for each in unplaced))
    units = {each.unit for site in (*stocktake.sites, *stocktake.depots) for each in site.holdings if each.unit}
    return {
        **records.setting_record(allocation.router, allocation.departure),
        "unit": units.pop() if len(units) == 1 else None,
        "totals": {"need": need, "delivered": 0.0, "departures": 0, "vehicle_hours": 0.0},
        "goods": [],
        "shipments": [],
        "unmet": unplaced_records(unplaced, pack_points if drawn else None, wording),
        "reopen": [],
        "depots": [_end_record(stocktake, *stocktake.balances(each)) for each in stocktake.depots],
        "sites": [],
    }


def _end_record(stocktake: Stocktake, *balances: Balance) -> Record:
    place = records.place_record(stocktake.places.network, stocktake.places.of(balances[0].site.place))
    if balances[0].left is None:
        return place | {"amount": None, "shipped": None}
    return place | {"amount": tidy(sum(each.left or 0 for each in balances)), "shipped": 0.0}


def _unmet_for_want_of_a_boat(balance: Balance) -> Record:
    unknown = dict.fromkeys(
        ("amount", "least_depth_m", "vehicle", "nearest_reachable", "opens_at", "against_one_way_m", "handover")
    )
    goods = {"item": balance.holding.item, "unit": balance.holding.unit}
    return {"demand": balance.site.name, **goods, "cause": "water", "reason": AWAITING_A_BOAT, "detail": ""} | unknown
