"""The water on the street at a SWMM model's nodes, from its report (.rpt) and its input (.inp).

SWMM measures a node's depth from the bottom of the manhole, so only what stands above the rim is on the street. Where
a node cannot pond, what overflows is lost from the model: the street is flooded, and nobody knows how deep.
"""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.reading import limits
from floodroute.reading.formats.catalogue import companions
from floodroute.reading.formats.swmm_input import Node, nodes_of, sections_of
from floodroute.reading.formats.text import detect_encoding, marked_encoding
from floodroute.reading.tables import roles
from floodroute.reading.tables.table import Table

REPORT, INPUT = ".rpt", ".inp"
_DEPTH_COLUMN = "depth on the street"
_UNKNOWN_DEPTH = ">0"
_ROUNDING = 0.011  # the report has two decimals
_DEPTH_ROW = re.compile(r"\s*(.+?)\s+(?:JUNCTION|OUTFALL|STORAGE|DIVIDER)\s+\S+\s+([\d.]+)\s+(-?[\d.]+)\s.*")
_FLOODING_ROW = re.compile(r"\s*(.+?)\s+[\d.]+\s+[\d.]+\s+\d+\s+\d\d:\d\d\s+[\d.]+\s+(-?[\d.]+)\s*")


class Peak(NamedTuple):
    """A node's greatest depth above its invert, and the level of that water."""

    name: str
    depth: float
    level: float


class Report(NamedTuple):
    """What a report says of the nodes, by their names in upper case."""

    unit: str
    peaks: dict[str, Peak]
    ponded: dict[str, float]  # for each node that overflowed
    ponded_is_volume: bool  # in thousands of cubic units, where the routing is not by dynamic wave
    lists_all_flooding: bool


def inputs_of_reports(paths: Sequence[Path]) -> dict[Path, Path]:
    """Find the input of each report among these files: the one of its name, or the only one, or the one beside it."""
    given = [path for path in paths if path.suffix.lower() == INPUT]
    inputs = {}
    for report in (path for path in paths if path.suffix.lower() == REPORT):
        limits.check_file(report)
        namesakes = [path for path in given if path.stem.lower() == report.stem.lower()]
        namesakes.sort(key=lambda path: path.parent != report.parent)
        beside = [path for path in companions(report) if path.suffix.lower() == INPUT]
        found = namesakes or (given if len(given) == 1 else []) or beside
        if not found:
            raise InputError(
                phrase(
                    "{report} is a SWMM report, which does not say where its nodes are. Put the model's input beside "
                    "it, as {name}.[[ Or give that with a second {option.flood}.]]",
                    report=report,
                    name=report.stem + INPUT,
                )
            )
        inputs[report] = found[0]
    for path in given:
        if path not in inputs.values():
            raise InputError(
                phrase(
                    "{path} is a SWMM input, which holds no results. Run the model, and give its report ({name})[[ "
                    "with {option.flood}]].",
                    path=path,
                    name=path.stem + REPORT,
                )
            )
    return inputs


def read_swmm(report_path: Path, input_path: Path, encoding: str | None, notices: Notices) -> Table:
    """Make a table of the nodes, with the greatest depth of water on the street at each."""
    report = _report(report_path, _text(report_path, encoding, notices), notices)
    text = _text(input_path, encoding, notices)
    with limits.read_as(input_path, "a SWMM input"):
        sections = sections_of(text)
        nodes = nodes_of(sections)
    if not any(node.x for node in nodes.values()):
        raise InputError(f"{input_path} gives no node a position, under [COORDINATES]. Draw the model on a map.")
    is_in_degrees = ["UNITS", "DEGREES"] in ([word.upper() for word in words] for words in sections["MAP"])
    x, y = ("lon", "lat") if is_in_degrees else ("x", "y")
    _check_same_model(report, nodes, report_path, input_path)
    records = []
    lost = []
    sealed = []
    unplaced = []
    for key, node in nodes.items():
        if node.is_outfall and node.street is None:
            continue  # its water is a river's or the sea's
        peak = report.peaks.get(key)
        name = peak.name if peak else key
        depth = _depth_on_the_street(node, peak, report.ponded.get(key), report)
        if not node.x:
            if depth != 0:
                unplaced.append(name)
            continue
        if depth is None:
            lost.append(name)
        elif depth == 0 and peak and node.street is None and peak.depth > node.rim + _ROUNDING and node.rim > 0:
            sealed.append(name)
        cell = _UNKNOWN_DEPTH if depth is None else f"{depth:.3f} {report.unit}"
        records.append({"node": name, x: node.x, y: node.y, _DEPTH_COLUMN: cell})
    _warn(report_path, lost, sealed, unplaced, notices)
    told = {roles.DEPTH.name: [_DEPTH_COLUMN], roles.IGNORE.name: ["node"]}
    return Table.of_records(str(report_path), records, row_word="node", decimal_hint=".", rejected={}, told=told)


def _depth_on_the_street(node: Node, peak: Peak | None, ponded: float | None, report: Report) -> float | None:
    """Return the depth at one node, or None where it is flooded, or may be, to a depth that is not known."""
    if peak is None and ponded is None:
        return None if report.peaks or not report.lists_all_flooding else 0.0
    depth = peak.depth if peak else 0.0
    in_the_street = 0.0 if node.street is None else max(depth - node.street, 0.0)
    may_overflow = not report.lists_all_flooding and depth > node.rim - _ROUNDING
    if ponded is None and not may_overflow:
        return max(in_the_street, depth - node.rim if node.ponded_area else 0.0)
    if not node.ponded_area:
        return None  # any "ponded depth" here is the pressure under a sealed cover
    if ponded is None:
        ponded = depth - node.rim
    elif report.ponded_is_volume:
        ponded = 1000 * ponded / node.ponded_area
    return max(ponded, in_the_street) if ponded > 0 else None


def _text(path: Path, encoding: str | None, notices: Notices) -> str:
    limits.check_file(path)
    # SWMM writes the ³ of its headings in one code page, whichever the names are in.
    data = re.sub(rb"(1000 (?:ft|m))(?:\xc2)?\xb3", rb"\g<1>3", path.read_bytes())
    return data.decode(marked_encoding(data) or detect_encoding(data, encoding, path, notices), "replace")


def _report(path: Path, text: str, notices: Notices) -> Report:
    depths, _ = _summary(text, "Node Depth Summary")
    flooding, is_whole = _summary(text, "Node Flooding Summary")
    if not depths and not flooding:
        error = re.search(r"ERROR \d+.*", text)
        cause = f"The run failed ({error[0].strip()[:100]})." if error else "It may be no SWMM report, or be cut short."
        raise InputError(f"{path} has no summary of its nodes' depths or flooding. {cause} Run the model again.")
    with limits.read_as(path, "a SWMM report"):
        rows = filter(None, map(_DEPTH_ROW.fullmatch, depths))
        peaks = {row[1].upper(): Peak(row[1], float(row[2]), float(row[3])) for row in rows}
        ponded = {row[1].upper(): float(row[2]) for row in filter(None, map(_FLOODING_ROW.fullmatch, flooding))}
    # A row of another form, as an old version writes it, still says that its node overflowed.
    for line in flooding:
        if re.search(r"\s\d\d:\d\d\b", line) and not _FLOODING_ROW.fullmatch(line):
            ponded[line.split()[0].upper()] = 0.0
    if not is_whole:
        notices.danger(
            "{file} breaks off before the end of its summary of flooding, so every node that is full to its rim "
            "counts as flooded. Run the model again.",
            file=path,
        )
    headings = " ".join(line for line in (*depths, *flooding) if "hr:min" in line)
    is_in_feet = re.search(r"\b(Feet|ft3|CFS|GPM|MGD)\b", headings) is not None
    is_volume = not any(re.search(r"hr:min.*\b(Feet|Meters)\s*$", line) for line in flooding)
    return Report("ft" if is_in_feet else "m", peaks, ponded, is_volume, is_whole)


def _summary(text: str, title: str) -> tuple[list[str], bool]:
    """Return the lines under a title, and whether they come to a proper end."""
    start = re.search(rf"^[ \t]*{title}\s*\*+\s*?$", text, re.M)
    if start is None:
        return [], False
    rest = text[start.end() :]
    end = re.search(r"^[ \t]*(\*{5}|Analysis begun)", rest, re.M)
    lines = rest[: end.start() if end else None].splitlines()
    return lines, end is not None or "No nodes were flooded" in rest


def _check_same_model(report: Report, nodes: dict[str, Node], report_path: Path, input_path: Path) -> None:
    strangers = [key for key in (*report.peaks, *report.ponded) if key not in nodes]
    for key, peak in report.peaks.items():
        if key in nodes and abs(peak.level - peak.depth - nodes[key].invert) > 2 * _ROUNDING:
            strangers.append(key)
    if strangers:
        names = some_of(report.peaks[key].name if key in report.peaks else key for key in strangers)
        raise InputError(
            f"{report_path} was not made from {input_path}, which lacks these nodes or has other inverts for them: "
            f"{names}. Give the input of this run, or run the model again."
        )


def _warn(path: Path, lost: list[str], sealed: list[str], unplaced: list[str], notices: Notices) -> None:
    if unplaced:
        notices.alarm(
            "NOT ON THE MAP: {count} flooded node of {file} has no coordinates in its input, so routes may "
            "run through its water: {names}.",
            "NOT ON THE MAP: {count} flooded nodes of {file} have no coordinates in its input, so routes may run "
            "through their water: {names}.",
            count=len(unplaced),
            file=path,
            names=some_of(unplaced),
        )
    if lost:
        warn_of_overflow(path, len(lost), some_of(lost), notices)
    if sealed:
        notices.warn(
            "{file}: at {count} sealed node ({names}) the pressure rises above the rim, but the model lets no "
            "water out. It counts as dry.",
            "{file}: at {count} sealed nodes ({names}) the pressure rises above the rim, but the model lets no water "
            "out. They count as dry.",
            file=path,
            count=len(sealed),
            names=some_of(sealed),
        )


def warn_of_overflow(file: object, count: int, names: str, notices: Notices) -> None:
    """Say that some nodes are flooded to a depth that the model does not give."""
    notices.warn(
        "{file}: {count} node overflows with no depth of ponding ({names}), so roads near it are closed. "
        "To get their depths, allow ponding in the model and give them a ponded area.",
        "{file}: {count} nodes overflow with no depth of ponding ({names}), so roads near them are closed. To get "
        "their depths, allow ponding in the model and give them a ponded area.",
        file=file,
        count=count,
        names=names,
    )
