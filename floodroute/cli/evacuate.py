"""The command that plans an evacuation."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from floodroute.cli.checking import stop_if_asked
from floodroute.cli.console import tell_notices, working
from floodroute.cli.options import AsJson, OnlyCheck, OpenMap, Verbose, WithBackups, output_option
from floodroute.cli.results import (
    DEFAULT_MAPS,
    announce,
    check_with_sheets,
    maps_among,
    output_paths,
    print_json,
    write_result,
    write_sheets,
)
from floodroute.disk.files import check_outputs
from floodroute.options.inputs import EvacuationOptions, FleetOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import Situation


def evacuate(
    *,
    asked: EvacuationOptions,
    day: FleetOptions,
    situation: Situation,
    output: Annotated[
        Sequence[Path],
        output_option("FILE", ".html, .png, .pdf, .geojson, .gpkg, .csv or .xlsx. Repeatable.", "-o", "--output"),
    ] = (),
    sheets: Annotated[
        Path | None,
        output_option("FILE", "The zones' notices and the crews' sheets (.html); by default beside the map."),
    ] = None,
    cap: Annotated[
        Path | None, output_option("FILE", "Each zone's order as a CAP 1.2 draft (.zip); by default beside the map.")
    ] = None,
    backups: WithBackups = False,
    as_json: AsJson = False,
    verbose: Verbose = False,
    look: MapOptions,
    open_map: OpenMap = False,
    check: OnlyCheck = False,
) -> None:
    """Say when to order an evacuation, who leaves when and which way, and who is left."""
    with working():
        from floodroute.evacuation.load import evacuation_files
        from floodroute.evacuation.result import EvacuationResult
        from floodroute.output.evacuation_answer import answer_of
        from floodroute.output.evacuation_terminal import show_evacuation
        from floodroute.output.results.evacuation import EvacuationOutputs
        from floodroute.scenarios.input_reader import InputReader
        from floodroute.scenarios.situation import input_files, or_demo_evacuation

        asked, day, situation = or_demo_evacuation(asked, day, situation)
        paths = output_paths(output, as_json, open_map, DEFAULT_MAPS["evacuate"])
        sheets = sheets or next((path.with_name(f"{path.stem}-notices.html") for path in maps_among(paths)), None)
        cap = cap or next((path.with_name(f"{path.stem}-cap.zip") for path in maps_among(paths)), None)
        inputs = [*input_files(situation), *evacuation_files(asked, [day.fleet])]
        check_with_sheets(paths, sheets, inputs, EvacuationOutputs.suffixes)
        check_outputs([cap] if cap else [], inputs, [".zip"])
        reader = InputReader.of(situation, time.time())
        reader.check_time(situation.at, may_be_a_clock=True)
        lists = reader.read_evacuation(asked, day)
        stop_if_asked(check, reader, situation.at, asked.max_snap, as_json=as_json)
        result = EvacuationResult(reader.settled(reader.router), reader.settled(lists), situation.at)
        outputs = EvacuationOutputs(result, backups=backups)
        record = outputs.record(is_for_people=not as_json)
        written = write_result(outputs, paths, look, asked=bool(output))
        written += write_sheets(sheets, outputs.jobs, look)
        written += write_result(outputs, [cap] if cap and cap not in paths else [], look, asked=True)
    if as_json:
        print_json(record)
    else:
        show_evacuation(record, answer_of(result), verbose=verbose)
    tell_notices(result.notices)
    announce(written, open_map)
