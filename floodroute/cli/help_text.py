"""What each command's `--help` opens with: an example, and the columns that its files need."""

_PLACE = "lat and lon, or a place in words, or a node"
_SITES = {
    "--supply, --demand": f"name; {_PLACE}; and if you have them item, amount, unit, priority, due, opens, "
    "closes and contact",
    "--fleet": "name, depot and capacity; and if you have them vehicle, count, from, until, volume_m3 and max_depth_m",
}
_WATER = {
    "--flood": "a depth raster, a model's output or polygons; reports with lat, lon, depth_m and radius_m; or gauges "
    "with level_m",
    "--close": "lines, points or areas; or rows with lat and lon, or with road, from and to",
}
_ON_A_CITY = "--network city.osm.pbf --flood depth.tif"
_OPENINGS: dict[str, tuple[str, dict[str, str]]] = {
    "open": ("my-job", {}),
    "plan": (f'{_ON_A_CITY} --origin 34.75,113.62 --dest "Central Hospital" -k 5', _WATER),
    "dispatch": (f"{_ON_A_CITY} --supply depots.csv --demand sites.csv", _SITES | _WATER),
    "access": (
        f"{_ON_A_CITY} --people people.csv --facilities hospitals.csv",
        {"--people": f"people; {_PLACE}. Or districts, or a raster", "--facilities": f"name; {_PLACE}"} | _WATER,
    ),
    "evacuate": (
        f"{_ON_A_CITY} --people people.csv --shelters shelters.csv",
        {
            "--people": f"people; {_PLACE}; and if you have them district, priority, without_car, wheelchair, "
            "stretcher and trapped",
            "--shelters": f"name and capacity; {_PLACE}; and if you have them occupied, status and care_beds",
            "--exits": f"name; {_PLACE}",
            "--fleet": "name, depot, vehicle (such as bus or boat) and seats; and if you have them count, shift_h, "
            "wheelchairs and stretchers",
        }
        | _WATER,
    ),
    "matrix": (
        f"{_ON_A_CITY} --from depots.csv --to sites.csv -o times.csv",
        {"--from, --to": f"name; {_PLACE}"} | _WATER,
    ),
    "overlay": (f"{_ON_A_CITY} -o roads.gpkg -o roads.html", _WATER),
    "fetch": ('"Zhengzhou, China" -o zhengzhou.osm.pbf', {}),
    "run": (
        "storms.toml -o results",
        {"SCENARIO.toml": "version, [network] and [[floods]]; and [sites], [trip], [access] or [evacuation]"},
    ),
    "serve": (f"{_ON_A_CITY} --supply depots.csv --demand sites.csv", _SITES | _WATER),
    "log": ("--shipments shipments.geojson -o log.csv", {}),
}


def example_of(command: str) -> str:
    return f"floodroute {command} {_OPENINGS[command][0]}"


def columns_of(command: str) -> list[tuple[str, str]]:
    """List each option that takes a file, with what the file must have."""
    return list(_OPENINGS[command][1].items())
