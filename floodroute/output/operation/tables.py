"""An operation's tables, for spreadsheets and the terminal."""

import json
from dataclasses import asdict, replace
from pathlib import Path

from floodroute.disk.files import write_bytes
from floodroute.errors import require_choice
from floodroute.operation.clock import FloodTime
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Goods, Stop, Tour
from floodroute.operation.rescue.prospects import Prospects
from floodroute.operation.store.backups import Backups
from floodroute.operation.store.event_store import EventStore
from floodroute.output import terminal
from floodroute.output.formats import csv_text
from floodroute.output.operation.balances import KEYS, balance_records
from floodroute.output.operation.history import history_rows, is_synthetic
from floodroute.output.operation.rescues import Board
from floodroute.output.operation.shipments import goods_record, goods_text, shipment_record, tours_with
from floodroute.output.operation.tour_history import source_of
from floodroute.output.operation.vehicles import vehicle_records
from floodroute.output.records import Record

SUFFIXES = (".csv", ".json")
_SHOWN = {
    "events": ("seq", "at", "who", "text"),
    "shipments": ("sent", "tour", "supply", "demand", "item", "amount", "driver", "status", "changed", "warnings"),
    "balances": ("kind", "name", "item", "listed", "sent", "delivered", "left", "unit", "remarks"),
    "vehicles": ("name", "status", "place", "cargo", "driver", "contact", "remarks"),
    "rescues": ("number", "place", "people", "priority", "status", "called_at", "picked_up_at", "shelters", "remarks"),
    "shelters": ("name", "status", "capacity", "present", "brought", "expected", "free", "remarks"),
    "backups": ("file", "events", "last_change", "operation"),
}


def table_rows(store: EventStore, table: str, time: FloodTime, prospects: Prospects | None = None) -> list[Record]:
    """Give one of the tables, with a single value in each cell."""
    require_choice("table", table, _SHOWN)
    state = store.state()
    if table == "events":
        rows = list(history_rows(store.events(), state))
    elif table == "shipments":
        rows = [_flat(row) for tour in tours_with(state, None) for row in _shipment_rows(tour, state, time)]
    elif table == "balances":
        rows = list(map(_flat, _balance_rows(state, time)))
    elif table == "vehicles":
        records = (_without(row, "heard_at", "phone_position") for row in vehicle_records(state, time))
        rows = [_flat(row | {"cargo": goods_text(row["cargo"])}) for row in records]
    elif table == "rescues":
        rows = [_flat(_rescue_row(row)) for row in Board(state, time, prospects).rescues()]
    elif table == "shelters":
        rows = list(map(_flat, Board(state, time, prospects).shelters()))
    else:
        return backup_rows(store.backups or Backups(store.log.path))
    return [row | {"synthetic": True} for row in rows] if is_synthetic(state) else rows


def backup_rows(backups: Backups) -> list[Record]:
    return [
        {"file": each.path.name, "events": each.events, "last_change": each.last_change, "operation": each.operation}
        for each in backups.listed()
    ]


def table_bytes(rows: list[Record], table: str, suffix: str) -> bytes:
    if suffix.lower() == ".json":
        text = json.dumps(rows, ensure_ascii=False, indent=1)
    else:
        text = csv_text(rows) if rows else ",".join(_SHOWN[table]) + "\r\n"
    return text.encode(errors="replace")


def write_table(rows: list[Record], table: str, path: Path) -> None:
    write_bytes(path, table_bytes(rows, table, path.suffix))


def show_table(rows: list[Record], table: str) -> None:
    if not rows:
        terminal.show(f"The operation has no {table} yet.")
        return
    headers = [name for name in _SHOWN[table] if any(row.get(name) not in (None, "") for row in rows)]
    cells = [
        [
            "" if row[name] is None else f"{row[name]:,.12g}" if isinstance(row[name], float) else row[name]
            for name in headers
        ]
        for row in rows
    ]
    left = [at for at, name in enumerate(headers) if any(isinstance(row[name], str) for row in rows)]
    terminal.show_table([name.capitalize() for name in headers], cells, left)


def _shipment_rows(tour: Tour, state: State, time: FloodTime) -> list[Record]:
    """Give a row for each item at each stop of a tour, with its depot; and for each call that it sets down."""
    record: Record = shipment_record(tour, state, time)
    record["tour"] = record.get("tour")
    del record["loads"]
    stops = record.pop("stops", None)
    if stops is None:
        return [record | _amounts(tour.stops[1], goods, state) for goods in tour.stops[1].dropped]
    rows = []
    for shown, stop in zip(stops, tour.stops, strict=True):
        for goods in stop.dropped or _people_set_down(shown):
            about = {
                "status": stop.status,
                "supply": source_of(tour, [replace(stop, dropped=(goods,))], state),
                "happened_at": shown["happened_at"],
                "origin": asdict(stop.leg.origin),
                "dest": shown,
                "to_handover": stop.kind == "handover",
            }
            rows.append(record | about | _amounts(stop, goods, state) | _of_people(shown))
    return rows


def _people_set_down(stop: Record) -> list[Goods]:
    return [Goods(f"#{party['number']}", party["people"], "people") for party in stop.get("set_down", ())]


def _of_people(stop: Record) -> Record:
    return {"demand": stop["name"], "arrived": None} if "set_down" in stop else {}


def _amounts(stop: Stop, goods: Goods, state: State) -> Record:
    """Goods that go by lorry and then by boat have two rows, so only `arrived` adds up to what a site has."""
    return {"planned": None} | goods_record(goods, state) | {"arrived": goods.amount if stop.has_served else 0.0}


def _balance_rows(state: State, time: FloodTime) -> list[Record]:
    return [
        {"kind": key} | row
        for role, key in KEYS.items()
        for row in balance_records(state, role, [site for site in state.sites_of(role) if site.is_listed], time)
    ]


def _rescue_row(record: Record) -> Record:
    in_words = {
        "vehicles": ", ".join(dict.fromkeys(stop["vehicle"] for stop in record["stops"])),
        "shelters": ", ".join(record["shelters"]),
        "may_repeat": ", ".join(map(str, record["may_repeat"])),
    }
    return _without(record, "stops", "is_shown_dry") | in_words


def _without(record: Record, *names: str) -> Record:
    return {name: value for name, value in record.items() if name not in names}


def _flat(record: Record) -> Record:
    flat: Record = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{name}_{part}": value[part] for part in ("lat", "lon")}
        else:
            flat[name] = " ".join(value) if isinstance(value, list) else value
    return flat
