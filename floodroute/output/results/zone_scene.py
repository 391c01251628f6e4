"""The zones of an evacuation for its map, and what a resident needs to find their own there."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Floats
from floodroute.evacuation.outlines import rings_of
from floodroute.evacuation.result import EvacuationResult
from floodroute.evacuation.rising_water import WADING_M
from floodroute.evacuation.streets import SAME_HOUSE_M
from floodroute.evacuation.zones import zone_of_each_home
from floodroute.messages.message import Wording
from floodroute.output.packing import pack, pack_lines, pack_points
from floodroute.output.records import Record
from floodroute.output.zone_orders import ZoneOrder

_MOST_ADDRESSES = 300_000


def drawn_zones(plan: EvacuationResult, orders: Sequence[ZoneOrder], wording: Wording) -> list[Record]:
    """Give what a map adds to each zone's record: its outline, its move, and the other groups of its home."""
    turn_of = {move: turn for turn, move in enumerate(plan.moves)}
    groups: defaultdict[int, list[int]] = defaultdict(list)
    for number, zone in enumerate(plan.zones):
        groups[int(zone.homes[0])].append(number)
    return [
        {
            "outline": pack_lines(rings_of(outline)),
            "label": wording(order.zone.label),
            "move": turn_of.get(order.zone.move) if order.zone.move else None,
            "groups": groups[int(order.zone.homes[0])],
            "street_names": [street.street for street in order.streets],
            "warnings": list(map(wording, order.warnings)),
            "stop_at": order.stop and order.stop.position and order.stop.position[::-1],
        }
        for order, outline in zip(orders, plan.outlines, strict=True)
    ]


def lookup_scene(plan: EvacuationResult) -> dict[str, Any]:
    """Return each home's position and zone, and the addresses of the road file."""
    zone_of = zone_of_each_home(plan.zones, plan.scene.home_count)
    homes = np.flatnonzero(zone_of >= 0)
    homes = homes[np.argsort(zone_of[homes], kind="stable")]  # neighbours pack small
    places = plan.lists.people.homes
    marks = plan.router.network.details.points_of_interest
    addresses = np.flatnonzero(marks.kind == "address")[:_MOST_ADDRESSES]
    return {
        "homes": pack_points(np.array([places[at].asked or places[at].position for at in homes.tolist()])),
        "zones": pack(zone_of[homes]),
        "addresses": marks.name[addresses].tolist(),
        "towns": _numbered(marks.locality[addresses].tolist()),
        "address_points": pack_points(marks.points[addresses]),
        "address_is_wet": pack(_are_wet(plan, marks.points[addresses]).astype(np.int64)),
        "same_house_m": SAME_HOUSE_M,
        "reach_m": round(plan.reach_m),
    }


def _are_wet(plan: EvacuationResult, points: Floats) -> Flags:
    """Mark the addresses that the flood reaches. That matters only beside homes that may stay."""
    if not len(points) or not plan.needs.staying.any():
        return np.zeros(len(points), bool)
    return plan.scene.outlook.depths_at(points) >= WADING_M


def _numbered(texts: list[str]) -> dict[str, Any]:
    numbers = {text: at for at, text in enumerate(dict.fromkeys(texts))}
    return {"names": list(numbers), "of_each": pack(np.array([numbers[text] for text in texts], np.int64))}
