"""A dispatch as a JSON object. docs/outputs.md describes every field."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import groupby

from floodroute.arrays import Floats, tidy
from floodroute.fleet.load import Good, Load
from floodroute.messages.message import COMMAND_LINE, Wording
from floodroute.network.model import Network
from floodroute.output.records import (
    Draw,
    Record,
    handover_record,
    notices_record,
    place_record,
    route_record,
    setting_record,
    shared_record,
    stretch_record,
    survival_record,
)
from floodroute.routing.route import work_out_together
from floodroute.supply.demand import Demand
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.dispatch.shipments import Shipment
from floodroute.supply.dispatch.unmet import Unmet
from floodroute.supply.isolation import Reopening
from floodroute.supply.unplaced import Unplaced

_KILOGRAMS_IN: dict[str | None, float] = {"kg": 1.0, "t": 1000.0, "lb": 0.45, "l": 1.0, "m3": 1000.0}  # about


def dispatch_record(dispatch: DispatchPlan, *, draw: Draw | None = None, wording: Wording = COMMAND_LINE) -> Record:
    """Describe a dispatch with a row for each item. With `draw`, a trip has one row, which lists its `loads`."""
    demand, shipments = dispatch.demand, dispatch.shipments
    work_out_together((route for each in shipments for route in each.routes + each.backups), steps=True)
    seconds = sum((each.routes[0].time_s or 0) + (each.return_time_s or 0) for each in shipments)
    return {
        **setting_record(dispatch.router, dispatch.departure),
        **amounts_record(demand, dispatch.delivered, len(shipments), seconds),
        "shipments": [row for each in shipments for row in _shipment_rows(demand, each, draw, wording.lang)],
        "unmet": unmet_records(demand, dispatch.unmet, draw, wording),
        "reopen": reopen_records(demand, dispatch.diagnosis.reopenings, draw, wording),
        **places_record(dispatch.router.network, demand, dispatch.shipped, dispatch.delivered),
        **notices_record(dispatch.notices, wording),
    }


def load_record(load: Load) -> Record:
    return {"item": load.good.name, "amount": load.amount, "unit": load.good.unit}


def all_loads_record(loads: Sequence[Record]) -> Record:
    """Give one row for several loads. It has an item and an amount of its own only if there is just one."""
    return (loads[0] if len(loads) == 1 else dict.fromkeys(loads[0])) | {"loads": list(loads)}


def amounts_record(demand: Demand, by_site: Floats, departures: int, seconds: float) -> Record:
    """Give the totals of all goods together, and of each."""
    stated = demand.sites.stated
    needs = dict(zip(demand.goods, demand.need.sum(axis=0).tolist(), strict=True))
    delivered = dict(zip(demand.goods, by_site.sum(axis=0).tolist(), strict=True))
    for load in (each.load for each in demand.unplaced if each.load.amount):
        needs[load.good] = needs.get(load.good, 0.0) + (load.amount or 0.0)
    return {
        "unit": demand.unit,
        "totals": {
            "need": stated(sum(needs.values())),
            "delivered": stated(sum(delivered.values())),
            "departures": departures,
            "vehicle_hours": round(seconds / 3600, 3),
        },
        "goods": [
            {"item": good.name, "unit": good.unit, "weight_kg": good.weight_kg}
            | {"need": stated(need), "delivered": stated(delivered.get(good, 0.0))}
            for good, need in needs.items()
        ],
    }


def places_record(network: Network, demand: Demand, shipped: Floats, delivered: Floats) -> Record:
    """Give each depot and site with what it lists and what is shipped: in all, and by item if there are names."""
    ends = {
        "depots": (demand.depots, demand.stock, shipped),
        "sites": (demand.sites, demand.sites.amounts, delivered),
    }

    def amounts(listed: Floats | None, moved: Floats) -> Record:
        return {"amount": None if listed is None else tidy(listed.sum()), "shipped": demand.sites.stated(moved.sum())}

    def by_item(listed: Floats | None, moved: Floats) -> Record:
        rows = [
            {"item": good.name, "unit": good.unit} | amounts(None if listed is None else listed[at], moved[at])
            for at, good in enumerate(demand.goods)
        ]
        return {"goods": [row for row in rows if row["amount"] or row["shipped"]]} if demand.goods[0].name else {}

    return {
        role: [
            {"name": place.name, **place_record(network, place)} | amounts(own, moved[at]) | by_item(own, moved[at])
            for at, place in enumerate(sites.places)
            for own in [None if listed is None else listed[at]]
        ]
        for role, (sites, listed, moved) in ends.items()
    }


def with_main_sources(sites: Sequence[Record], deliveries: Iterable[tuple[str, str, Load]]) -> list[Record]:
    """Add to each site where its goods are `mostly_from`. A delivery names a site, a source and a load.

    Goods are compared by weight. If some of a site's have none, each item counts by the share that a source brings.
    """
    by_site: defaultdict[str, list[tuple[str, Load]]] = defaultdict(list)
    for site, source, load in deliveries:
        by_site[site].append((source, load))
    main = {}
    for site, own in by_site.items():
        totals: defaultdict[Good, float] = defaultdict(float)
        for _, load in own:
            totals[load.good] += load.amount or 1.0
        weights = {good: good.weight_kg or _KILOGRAMS_IN.get(good.unit) for good in totals}
        brought: defaultdict[str, float] = defaultdict(float)
        for source, (good, amount) in own:
            weight = weights[good] if all(weights.values()) else None
            brought[source] += (amount or 1.0) * (weight or 1 / totals[good])
        main[site] = max(brought, key=brought.__getitem__)
    return [site | {"mostly_from": main.get(site["name"])} for site in sites]


def reopen_records(
    demand: Demand, reopenings: Iterable[Reopening], draw: Draw | None, wording: Wording
) -> list[Record]:
    return [
        stretch_record(rank, each.stretch, draw, wording)
        | {"sites": [demand.sites.names[at] for at in each.places.tolist()]}
        | {"amount": each.amount if demand.has_amounts else None}
        for rank, each in enumerate(reopenings, 1)
    ]


def unmet_records(demand: Demand, unmet: Iterable[Unmet], draw: Draw | None, wording: Wording) -> list[Record]:
    """Give a row for each item that a site lacks. With `draw`, those that it lacks for one reason share a row."""
    rows = []
    for _, alike in groupby(unmet, key=lambda each: (each.demand, each.reason, each.details)):
        own = list(alike)
        handover = {"handover": handover_record(own[0].handover, draw, wording.lang)}
        if draw:
            loads = all_loads_record([load_record(each.load) for each in own])
            rows.append(unmet_record(demand, own[0], wording) | loads | handover)
        else:
            rows += [unmet_record(demand, each, wording) | handover for each in own]
    return rows + unplaced_records(demand.unplaced, draw, wording)


def unplaced_records(unplaced: Iterable[Unplaced], draw: Draw | None, wording: Wording) -> list[Record]:
    """Give the rows of the list that could not be read or placed, as `unmet_records` gives the others."""
    rows = []
    unknown = dict.fromkeys(
        ("least_depth_m", "vehicle", "nearest_reachable", "opens_at", "against_one_way_m", "handover")
    )
    for (name, reason, detail), alike in groupby(unplaced, key=lambda each: (each.name, each.reason, each.detail)):
        loads = [load_record(each.load) for each in alike]
        why = {"cause": "list", "reason": str(reason), "detail": wording(detail)}
        rows += [{"demand": name} | load | why | unknown for load in ([all_loads_record(loads)] if draw else loads)]
    return rows


def unmet_record(demand: Demand, unmet: Unmet, wording: Wording = COMMAND_LINE) -> Record:
    nearest = unmet.nearest and {
        "lat": round(unmet.nearest[0][1], 7),
        "lon": round(unmet.nearest[0][0], 7),
        "distance_m": round(unmet.nearest[1], 1),
    }
    return {
        "demand": demand.sites.names[unmet.demand],
        **load_record(unmet.load),
        "cause": unmet.cause,
        "reason": unmet.reason,
        "detail": " ".join(map(wording, unmet.details)),
        "least_depth_m": unmet.least_depth_m,
        "vehicle": unmet.vehicle,
        "nearest_reachable": nearest,
        "opens_at": unmet.opens_at,
        "against_one_way_m": unmet.against_one_way_m,
    }


def _shipment_rows(demand: Demand, shipment: Shipment, draw: Draw | None, lang: str) -> list[Record]:
    best, loads = shipment.routes[0], list(map(load_record, shipment.loads))
    ends = {"supply": demand.depots.names[shipment.supply], "demand": demand.sites.names[shipment.demand]}
    trip = {
        "time_s": best.time_s,
        "length_m": best.length_m,
        "return_time_s": shipment.return_time_s,
        "return_against_one_way_m": shipment.return_against_one_way_m,
        "routes": [route_record(route, draw, lang) for route in shipment.routes],
        "backups": [route_record(route, draw, lang) for route in shipment.backups],
        "shared": [shared_record(stretch, draw) for stretch in shipment.shared],
        "survival": survival_record(shipment.survival),
    }
    return [ends | load | trip for load in ([all_loads_record(loads)] if draw else loads)]
