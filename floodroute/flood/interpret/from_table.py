"""Layers of polygons or lines, and tables of point reports, as flood layers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Flags, Floats, Ints
from floodroute.errors import InputError
from floodroute.flood import depths
from floodroute.flood.interpret import depth_columns, plausible, unit_columns
from floodroute.flood.interpret.census import Census
from floodroute.flood.interpret.content import Content
from floodroute.flood.interpret.depth_columns import Cells
from floodroute.flood.interpret.dropouts import Log
from floodroute.flood.interpret.evidence import Decision, Evidence, Form, Location
from floodroute.flood.interpret.level_columns import Readings, level_columns, read_levels, without_other_measures
from floodroute.flood.interpret.remarks import doubted_by_remarks
from floodroute.flood.interpret.sewer_nodes import Sewer
from floodroute.flood.interpret.stations import WaterTable, refuse_readings_without_stations, water_columns
from floodroute.flood.interpret.telling_back import Tally, tell_water_back
from floodroute.flood.interpret.time_columns import Times, read_times
from floodroute.flood.interpret.timing import family_of
from floodroute.flood.layer import Layer, Provenance
from floodroute.flood.polygons import PolygonLayer
from floodroute.flood.reports import ReportLayer
from floodroute.flood.series import MissingPages
from floodroute.messages.message import option_name, phrase, say
from floodroute.messages.notices import SYNTHETIC, Notices, some_of
from floodroute.messages.problems import Problems
from floodroute.network.geometry.lines import position_keys
from floodroute.network.model import Network
from floodroute.network.places.named_rows import (
    find_spots,
    names_its_places,
    namings_of,
    raise_the_alarm,
    shapes_of_spots,
)
from floodroute.reading import limits
from floodroute.reading.coordinates.crs import IMPLIED, WGS84, local_plane
from floodroute.reading.tables import choosing, roles, vocabulary, water_roles
from floodroute.reading.tables.leftovers import account_for
from floodroute.reading.tables.measures import read_radius
from floodroute.reading.tables.positions import (
    CrsOption,
    coordinate_columns,
    lacks_a_position,
    place,
    single_parts,
)
from floodroute.reading.tables.role import ColumnRole
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_text
from floodroute.reading.values.times import check_comparable, split_name

RADIUS_IF_BLANK_M = 100.0
RADIUS_ON_TERRAIN_M = 25.0  # the estimate goes on from there
LINE_REACH_M = 15.0


def account_for_columns(sheets: Sequence["Sheet"], notices: Notices) -> None:
    """Say how the columns were read. Of a model's polygons, only those that could say which are wet are warned of."""
    groups: defaultdict[tuple[ColumnRole, ...], list[Table]] = defaultdict(list)
    for sheet in sheets:
        table = sheet.whole
        for column in table.told.get(water_roles.STATION.name, ()):  # whether or not a list needed it
            table.take_as(water_roles.STATION.name, column)
        wanted = [roles.STATUS, roles.DATE]
        if sheet.namings:
            wanted.append(roles.PLACE)
        if sheet.evidence.form is Form.REPORTS or sheet.namings:
            wanted += [water_roles.DEPTH, water_roles.UNIT, water_roles.TIME, roles.KIND, roles.RADIUS, roles.TIME]
        if sheet.readings is None:
            wanted += [roles.DEPTH, roles.UNIT]
            table = depth_columns.without_spare_depths(table, sheet.evidence.options)
        else:
            wanted += [water_roles.LEVEL, water_roles.GAUGE_ZERO]
            table = without_other_measures(table, notices)
        groups[tuple(wanted)].append(table)
    for wanted_roles, tables in groups.items():
        account_for(tables, wanted_roles, notices, usual=vocabulary.UNDER_WATER)
    tell_water_back([sheet.tally for sheet in sheets if sheet.tally], notices)


class Sheet:
    """One table. `whole` has all its rows, and `table` those that have a place."""

    def __init__(self, water: WaterTable, network: Network | None, notices: Notices) -> None:
        path, asked, whole, self._stations = water
        self.whole = whole
        self.evidence = Evidence(path, asked, Form.AREAS, whole.sheet)
        if whole.is_synthetic:
            notices.warn(SYNTHETIC, file=path)
        placed = self._place(network, notices)
        self.table = whole.take(placed)
        self.parts, self.row = single_parts(self.shapes[placed])
        self.is_point: Flags = shapely.get_dimensions(self.parts) == 0
        self._has_areas = bool((shapely.get_dimensions(self.parts) == 2).any())
        self._widen_lines(notices)
        if self.is_point.all() and (len(self.parts) or whole.geometry is None):
            self.evidence.form = Form.REPORTS
        self._read_times(placed, notices)
        self.readings: Readings | None = None
        self.tally: Tally | None = None
        self._is_of_sewers = False
        problems = Problems()
        self.cells = problems.attempt(self._read_cells, notices) if len(self.table) else None
        if problems:
            problems.attempt(self.check_radius)
            problems.refuse()

    def _place(self, network: Network | None, notices: Notices) -> Flags:
        whole, options = self.whole, self.evidence.options
        if whole.cut_column in (coordinate_columns(whole) or ()):
            whole.reject(whole.rows == whole.rows[-1], "the file breaks off in its position. Export it again.")
        found = place(whole, CrsOption(options.crs, option_name("flood_crs")), notices)
        self.shapes = np.full(len(whole), None) if found is None else found.shapes
        waiting = shapely.is_missing(self.shapes) & whole.usable
        if found is not None and not waiting.all():
            self.evidence.location = Location(found.system, found.declared, found.points[:1].copy())
        if self._stations is not None:
            self.shapes[waiting] = self._stations.shapes[waiting]
            self.evidence.location = self.evidence.location or self._stations.location
            self._stations.leave_out_unlisted(whole, waiting & shapely.is_missing(self.shapes), notices)
            waiting[:] = False
        if found is None and self._stations is None:
            refuse_readings_without_stations(whole)
        self.namings = namings_of(whole, waiting, has_positions=found is not None)
        spots = {} if network is None else find_spots(whole, self.namings, network, notices)
        is_by_name = bool(spots) or names_its_places(whole) or (bool(self.namings) and network is None)
        if (
            found is None
            and self._stations is None
            and not is_by_name
            and (len(whole) or (whole.columns and not choosing.candidates(whole, roles.PLACE)))
        ):
            raise lacks_a_position(whole, "shapes, and no columns of positions such as lat and lon")
        if network is not None and self.namings:
            self.shapes[list(spots)] = shapes_of_spots(network, list(spots.values()))
            if spots and self.evidence.location is None:
                self.evidence.location = Location(WGS84, IMPLIED, np.empty((0, 2)))
            raise_the_alarm(whole, self.namings, say("water"), notices)
        placed: Flags = ~shapely.is_missing(self.shapes)
        unplaced = whole.take(~placed & ~np.isin(np.arange(len(whole)), list(self.namings)))
        for column in water_columns(whole, options):
            wet = unplaced.parse(column, lambda cell: bool(as_text(cell).strip("0.,")), bool)
            unplaced.reject(wet, "it has a depth but no place. Give its position, or remove the row.")
        if blank := int(unplaced.usable.sum()):
            notices.note(f"{blank:,} rows have no place and no depth, and hold no water.", whole.short_name)
        return placed

    def _widen_lines(self, notices: Notices) -> None:
        """Widen flooded streets, which were drawn on another map than ours.

        A closed line may be the outline of an area.
        """
        if not len(lines := np.flatnonzero(shapely.get_dimensions(self.parts) == 1)):
            return
        own = read_radius(self.table, notices)[self.row[lines]]
        reach = np.where(np.isnan(own), self.evidence.options.radius or LINE_REACH_M, own)
        plane = local_plane(*shapely.get_coordinates(self.parts[lines]).mean(axis=0))
        flat = shapely.transform(self.parts[lines], plane.from_lonlat)
        is_outline = shapely.is_closed(flat) & (shapely.get_num_coordinates(flat) > 3)
        areas = shapely.buffer(flat, np.maximum(reach, 1), quad_segs=4)
        areas[is_outline] = shapely.polygons(shapely.get_exterior_ring(areas[is_outline]))
        self._has_areas |= bool(is_outline.any())
        self.parts[lines] = shapely.transform(areas, plane.to_lonlat)
        notices.warn(
            "{file}: {count} line was read as a flooded street, with water up to {reach} m to each side[[ "
            "({option.radius})]], and inside any that close.",
            "{file}: {count} lines were read as flooded streets, with water up to {reach} m to each side[[ "
            "({option.radius})]], and inside any that close.",
            file=self.table.short_name,
            count=len(lines),
            reach=float(reach.max()),
        )

    def _read_times(self, placed: Flags, notices: Notices) -> None:
        """Read each row's time. A row with a time but no place is an empty step, and one with neither is ignored."""
        whole = self.whole
        times = read_times(whole, notices) if len(whole) else Times([])
        self.moments = [moment for moment, keep in zip(times.moments, placed, strict=True) if keep]
        self.empty_steps = {
            times.moments[at] for at in np.flatnonzero(~placed & whole.usable) if at not in self.namings
        } - {None}
        self.are_sightings = times.are_sightings or bool(self.namings)
        own = check_comparable(whole.name, list({*self.moments, *self.empty_steps} - {None}))
        self.evidence.moments, self.evidence.has_unclear_times = sorted(own), times.unclear
        if own and (untimed := np.array([moment is None for moment in self.moments], bool)).any():
            notices.warn(
                "{file}: {count} row has no clear time ({rows}), so its water counts at every time.",
                "{file}: {count} rows have no clear time ({rows}), so their water counts at every time.",
                file=whole.short_name,
                count=int(untimed.sum()),
                rows=self.table.rows_in_words(untimed),
            )

    def _read_cells(self, notices: Notices) -> Cells | None:
        table, layer = self.table, self.evidence
        sewer = Sewer.of(table) if layer.form is Form.REPORTS and layer.classes is None else None
        self._is_of_sewers = bool(sewer and (sewer.surely or (sewer.node and sewer.rim))) or table.row_word == "node"
        if sewer and (from_levels := sewer.cells_without_a_depth(layer, notices)):
            from_levels.number[np.isin(table.rows, list(table.damaged))] = np.nan
            return from_levels
        if layer.form is Form.REPORTS and (columns := level_columns(table, layer.options)):
            self.readings = read_levels(table, columns, layer, notices, is_joined=self._stations is not None)
            return None
        if (column := depth_columns.depth_column(table, layer.options, has_areas=self._has_areas)) is None:
            return None
        layer.column = column
        layer.stated_unit, row_units = unit_columns.stated_units(table, column, notices)
        if layer.classes is not None:
            cells = depth_columns.read_classes(table, column, layer.classes)
        else:
            unit_columns.check_quantity(table, column, water_roles.DEPTH, layer.options, notices)
            cells = depth_columns.read_measures(table, column, layer.unit, row_units, notices)
            cells = depth_columns.with_caveats(
                table,
                column,
                cells,
                chosen=bool(table.told.get(roles.DEPTH.name)),
                notices=notices,
            )
            if sewer:
                cells = sewer.on_the_street(cells, column, layer, notices)
        if (depth := layer.options.depth) is not None and layer.is_told_its_depth and self._has_reports:
            cells = self._with_a_depth_where_blank(cells, column, depth, notices)
        if self._has_reports:
            cells = cells._replace(may_be_deeper=cells.may_be_deeper | doubted_by_remarks(table, notices))
        cut = [self.whole.rows[-1]] if table.cut_column == column else []
        cells.number[np.isin(table.rows, [*table.damaged, *cut])] = np.nan
        if np.isnan(cells.number).all() and layer.form is Form.AREAS:
            raise table.error(
                0,
                phrase(
                    "column {column} holds no readable depth.[[ Write depths like 0.45 or 45 cm, or pass "
                    "{option.depth_classes}; or give every area one depth with {option.depth}.]]",
                    column=repr(column),
                ),
            )
        layer.census = Census.of([(cells.number[~cells.named], 1)], codes=())
        layer.names_units = bool(
            (cells.named & (cells.number > 0) & (table.texts(column) != "" if layer.fills_blanks else True)).any()
        )
        return cells

    @property
    def log(self) -> Log | None:
        """Return the readings of a table of gauges, each with its spot and its time, which may be its file's."""
        if self.readings is None or self.evidence.column is None:
            return None
        first_parts = np.unique(self.row, return_index=True)[1]
        spots = position_keys(shapely.get_coordinates(self.parts[first_parts]))
        named = split_name(self.evidence.path.stem)[0]
        moments = [named if moment is None else moment for moment in self.moments]
        return Log(self.table, self.evidence.column, self.readings, spots, moments)

    @property
    def _has_reports(self) -> bool:
        return self.evidence.form is Form.REPORTS or bool(self.namings)

    def _with_a_depth_where_blank(self, cells: Cells, column: str, depth: float, notices: Notices) -> Cells:
        """Give the user's depth to the reports that give none. One that cannot be read still closes its roads."""
        if not (is_blank := self.table.texts(column) == "").any():
            return cells
        self.evidence.fills_blanks = True
        notices.warn(
            "{file}: {count} report gives no depth, and was given {depth} m[[ ({option.depth})]]. It may be deeper.",
            "{file}: {count} reports give no depth, and were given {depth} m[[ ({option.depth})]]. They may be deeper.",
            file=self.table.short_name,
            count=int(is_blank.sum()),
            depth=depth,
        )
        return Cells(np.where(is_blank, depth, cells.number), cells.may_be_deeper, cells.named | is_blank)

    def content(self, decision: Decision, notices: Notices) -> Content:
        depth, may_be_deeper = self._depths(decision, notices)
        content, points = Content(are_sightings=self.are_sightings), np.flatnonzero(self.is_point)
        levels = np.full(len(self.table), np.nan) if self.readings is None else self.readings.levels
        if self._has_reports and len(self.table):
            self.tally = self._tally(depth, may_be_deeper)
        if self.readings is not None:
            points = points[~np.isnan(levels[self.row[points]])]
        is_wet = ((depth > 0) | may_be_deeper)[self.row[points]]
        has_depths_of_sewers = self._is_of_sewers and self.readings is None  # levels get their depths later
        if has_depths_of_sewers and self.evidence.options.has_terrain and not self.evidence.moments:
            points = points[is_wet]  # a manhole that holds its water is no sighting of dry ground, and stops no spread
        if len(points):
            row = self.row[points]
            origin = replace(self.table, columns={}, geometry=None).take(row)
            centres = shapely.get_coordinates(self.parts[points])
            content.reports = ReportLayer(
                origin, centres, self._radius(row, notices), depth[row], may_be_deeper[row], levels[row]
            )
            content.reported_at = [self.moments[at] for at in row.tolist()]
        steps: dict[Any, list[int]] = {moment: [] for moment in self.empty_steps}
        for part in np.flatnonzero(~self.is_point).tolist():
            steps.setdefault(self.moments[self.row[part]], []).append(part)
        limits.check_count(self.table.name, len(steps), "times", limits.MAX_STEPS)
        for moment, parts in (steps or ({} if len(points) else {None: []})).items():
            row = self.row[parts]
            polygons = PolygonLayer.of_shapes(self.table.source, self.parts[parts], depth[row], may_be_deeper[row])
            is_a_list = not self._has_areas and len(self.parts)
            content.areas[moment] = [replace(polygons, provenance=Provenance.LISTED) if is_a_list else polygons]
        if self.whole.incomplete:
            missing: Layer = MissingPages(self.table.source)
            content.areas.setdefault(None, []).append(missing)
        return content

    def _tally(self, depth: Floats, may_be_deeper: Flags) -> Tally:
        series = family_of(replace(self.evidence, sheet=None))
        log = self.log
        if log is None:
            noun = "node" if self._is_of_sewers else "report"
            return Tally(self.whole, series, noun, depth, may_be_deeper, self.moments, self.row[:0], [])
        is_used = ~np.isnan(log.readings.levels)
        moments = list(compress(self.moments, is_used))
        levels = log.readings.levels[is_used]
        return Tally(
            self.whole, series, "reading", levels, may_be_deeper, moments, log.spots[is_used], log.readings.datums
        )

    def _depths(self, decision: Decision, notices: Notices) -> tuple[Floats, Flags]:
        """Return each row's depth in metres. A row without a usable depth is "over 0", which closes its roads."""
        table = self.table
        if self.evidence.holds_levels:
            return np.zeros(len(table)), np.zeros(len(table), bool)
        if self.cells is None:
            given = self.evidence.options.depth
            return np.full(len(table), float(given or 0)), np.full(len(table), given is None)
        number, may_be_deeper, named = self.cells
        in_metres = named | self._slipped_into_metres(self.cells, notices)
        metres = number * np.where(in_metres, 1, decision.legend.metres_per_unit)
        if (unreadable := np.isnan(metres)).any():
            notices.warn(
                "{file}: {count} place has no readable depth ({rows}), so roads through it are closed.",
                "{file}: {count} places have no readable depth ({rows}), so roads through them are closed.",
                file=table.short_name,
                count=int(unreadable.sum()),
                rows=table.rows_in_words(unreadable),
            )
            if self._has_reports and (table.texts(self.evidence.column) == "").any():
                own = option_name("depth", f"{table.file_name}:METRES")
                notices.note(phrase("{own} gives a depth to the reports that have none.", own=own), table.short_name)
        if self.evidence.form is Form.REPORTS and (odd := metres > plausible.TYPICAL_LIMIT_M).any():
            notices.warn(
                "{file}: depths of up to {depth} m ({rows}) look like another unit. They close their roads.",
                file=table.short_name,
                depth=float(metres[odd].max()),
                rows=table.rows_in_words(odd),
            )
        return depths.rounded(np.nan_to_num(metres)), may_be_deeper | unreadable

    def _slipped_into_metres(self, cells: Cells, notices: Notices) -> Flags:
        """Find depths such as 0.9 among whole centimetres, which were written by somebody who thought in metres."""
        layer = self.evidence
        has_fraction = ~cells.named & (np.nan_to_num(cells.number) % 1 > 0)
        slipped: Flags = has_fraction & (cells.number < plausible.FRACTION_LIMIT)
        is_settled = layer.unit not in ("cm", "mm") or "depth_unit" in layer.asked.scopes
        if is_settled or not slipped.any() or (has_fraction & ~slipped).any():
            return np.zeros(len(slipped), bool)
        notices.warn(
            "{file}: {value} ({rows}) looks like metres in a column of {unit}, and was read as metres.[[ If it is "
            "not, pass {option.depth_unit:{name}:{unit}}.]]",
            file=self.table.short_name,
            value=float(cells.number[slipped][0]),
            rows=self.table.rows_in_words(slipped),
            unit=layer.unit,
            name=layer.path.name,
        )
        return slipped

    def check_radius(self) -> None:
        """Refuse points of which nothing says how far their depths reach."""
        options = self.evidence.options
        if options.radius is not None or options.has_terrain or not self.is_point.any():
            return
        if np.isnan(read_radius(self.table, Notices())[self.row[self.is_point]]).all():
            raise InputError(
                phrase(
                    "{name} holds points.[[ Say how far around each its depth applies, with "
                    "{option.radius:METRES}, or name a column with {mend}.]] Its columns are: {names}.",
                    mend=self.table.column_option(roles.RADIUS.name),
                    names=some_of(self.table.columns, 60),
                    name=self.table.name,
                )
            )

    def _radius(self, row: Ints, notices: Notices) -> Floats:
        own, given = read_radius(self.table, notices)[row], self.evidence.options.radius
        if given is None and self.evidence.options.has_terrain and np.isnan(own).all():
            given = RADIUS_ON_TERRAIN_M
        if given is None and np.isnan(own).any():
            notices.warn(
                "{file}: reports without a radius ({rows}) were given {radius} m.[[ {option.radius} sets another.]]",
                file=self.table.short_name,
                rows=self.table.take(row).rows_in_words(np.isnan(own)),
                radius=RADIUS_IF_BLANK_M,
            )
        return np.where(np.isnan(own), given or RADIUS_IF_BLANK_M, own)
