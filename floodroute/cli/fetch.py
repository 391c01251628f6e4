"""The command that downloads a city's roads."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from floodroute.cli.console import tell, tell_notices, working
from floodroute.errors import InputError
from floodroute.files import check_outputs
from floodroute.notices import Notices


def fetch(
    place: Annotated[str | None, typer.Argument(metavar="[PLACE]", help='Such as "Zhengzhou, China".')] = None,
    *,
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="FILE", help="The .osm.pbf or .graphml file to write.")
    ],
    bbox: Annotated[str | None, typer.Option(metavar="W,S,E,N", help="A box in degrees, in place of a name.")] = None,
    major_roads: Annotated[bool, typer.Option("--major-roads", help="Only secondary roads and above.")] = False,
    refresh: Annotated[bool, typer.Option("--refresh", help="Ignore cached replies.")] = False,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="The deadline for the download.")] = 600.0,
    overpass_url: Annotated[str, typer.Option(metavar="URL")] = "https://overpass-api.de/api",
    nominatim_url: Annotated[str, typer.Option(metavar="URL")] = "https://nominatim.openstreetmap.org",
) -> None:
    """Download a city's drivable roads from OpenStreetMap."""
    if bool(place) == bool(bbox):
        raise InputError('Name either a place, such as "Zhengzhou, China", or a --bbox W,S,E,N.')
    if not timeout > 0:
        raise InputError(f"--timeout must be a number of seconds above 0, not {timeout}.")
    box = _box(bbox) if bbox else None
    check_outputs([output], [], [".pbf", ".graphml"])
    with working():
        from floodroute.reading.layers import require_arrow

        require_arrow(output)
        from floodroute.network.osm import download

        notices = Notices()
        wanted = download.Download(place, box, major_roads, overpass_url, nominatim_url)
        nodes, edges = download.fetch(
            wanted, output, notices, partial(tell, "note"), deadline_s=min(timeout, 86_400), refresh=refresh
        )
    tell_notices(notices)
    print(f"{nodes:,} nodes and {edges:,} edges. Roads © OpenStreetMap contributors (ODbL).")
    tell("wrote", output)


def _box(text: str) -> tuple[float, float, float, float]:
    try:
        west, south, east, north = map(float, text.split(","))
        if -180 <= west < east <= 180 and -85 <= south < north <= 85:
            return west, south, east, north
    except ValueError:
        pass
    raise InputError(
        f"--bbox {text!r} is not a box. Give west,south,east,north in degrees, such as 113.5,34.6,113.8,34.9."
    )
