"""The command that downloads a city's roads."""

from functools import partial
from pathlib import Path
from typing import Annotated

from floodroute.cli.console import tell, tell_notices, working
from floodroute.disk.files import check_outputs
from floodroute.errors import InputError
from floodroute.messages.notices import Notices
from floodroute.options.declare import Option
from floodroute.options.servers import NOMINATIM_URL, OVERPASS_URL, NominatimUrl, OverpassUrl


def fetch(
    place: Annotated[str | None, Option("A name.", "[PLACE]", is_positional=True)] = None,
    *,
    output: Annotated[Path, Option("The .osm.pbf or .graphml file to write.", "FILE", flags=("-o", "--output"))],
    bbox: Annotated[str | None, Option("A box in degrees, in place of a name.", "W,S,E,N")] = None,
    major_roads: Annotated[bool, Option("Only secondary roads and above.")] = False,
    refresh: Annotated[bool, Option("Ignore cached replies.")] = False,
    timeout: Annotated[float, Option("The deadline for the download.", "SECONDS")] = 600.0,
    overpass_url: OverpassUrl = OVERPASS_URL,
    nominatim_url: NominatimUrl = NOMINATIM_URL,
) -> None:
    """Download the drivable roads of a place, such as "Zhengzhou, China", from OpenStreetMap."""
    if bool(place) == bool(bbox):
        raise InputError('Name either a place, such as "Zhengzhou, China", or a --bbox W,S,E,N.')
    if not timeout > 0:
        raise InputError(f"--timeout must be a number of seconds above 0, not {timeout}.")
    box = _box(bbox) if bbox else None
    check_outputs([output], [], [".pbf", ".graphml"])
    with working():
        from floodroute.reading.formats.layers import require_arrow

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
