"""An operation's tables, for the report after the action."""

import json
from dataclasses import asdict
from pathlib import Path

from floodroute.disk.files import write_bytes
from floodroute.errors import require_choice
from floodroute.operation.logbook import Logbook
from floodroute.operation.state import State
from floodroute.output import terminal
from floodroute.output.formats import csv_text
from floodroute.output.operation.balances import KEYS, balance_records
from floodroute.output.operation.history import history_rows, is_synthetic
from floodroute.output.operation.shipments import shipment_record, tours_with
from floodroute.output.records import Record

SUFFIXES = (".csv", ".json")
_SHOWN = {
    "events": ("seq", "at", "who", "text"),
    "shipments": ("sent", "tour", "supply", "demand", "item", "amount", "driver", "status", "changed", "warnings"),
    "balances": ("kind", "name", "item", "listed", "sent", "delivered", "left", "unit", "remarks"),
}


def table_rows(logbook: Logbook, table: str) -> list[Record]:
    """Give one of the tables, with a single value in each cell."""
    require_choice("table", table, _SHOWN)
    state = logbook.state()
    if table == "events":
        rows = list(history_rows(logbook.events(), state))
    else:
        rows = list(map(_flat, _shipment_rows(state) if table == "shipments" else _balance_rows(state)))
    return [row | {"synthetic": True} for row in rows] if is_synthetic(state) else rows


def write_table(rows: list[Record], table: str, path: Path) -> None:
    if path.suffix.lower() == ".json":
        text = json.dumps(rows, ensure_ascii=False, indent=1)
    else:
        text = csv_text(rows) if rows else ",".join(_SHOWN[table]) + "\r\n"
    write_bytes(path, text.encode(errors="replace"))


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


def _shipment_rows(state: State) -> list[Record]:
    """Give a row for each item of a shipment, and for each item that a fleet's tour drops at each stop."""
    rows = []
    for tour in tours_with(state, None):
        record: Record = shipment_record(tour, state) | {"tour": tour.unit.id if tour.shift else None}
        loads, stops = record.pop("loads"), record.pop("stops", None)
        if stops is not None:
            loads = [
                {
                    "status": stop["status"],
                    "dest": stop,
                    "to_handover": stop["kind"] == "handover",
                    "origin": asdict(own.leg.origin),
                }
                | load
                for stop, own in zip(stops, tour.stops, strict=True)
                for load in stop["dropped"]
            ]
        rows += [record | load for load in loads]
    return rows


def _balance_rows(state: State) -> list[Record]:
    return [
        {"kind": key} | row
        for role, key in KEYS.items()
        for row in balance_records(state, role, [site for site in state.sites_of(role) if site.is_listed])
    ]


def _flat(record: Record) -> Record:
    flat: Record = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{name}_{part}": value[part] for part in ("lat", "lon")}
        else:
            flat[name] = " ".join(value) if isinstance(value, list) else value
    return flat
