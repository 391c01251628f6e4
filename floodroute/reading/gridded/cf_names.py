"""What a model's variable holds, by its standard name, or else by what it is usually called."""

import re
from enum import Enum, auto

from floodroute.reading.gridded.variables import Variable
from floodroute.reading.tables.headers import header_words


class Role(Enum):
    DEPTH = auto()
    LEVEL = auto()
    BED = auto()
    BATHYMETRY = auto()  # the bed, counted downwards
    SPEED = auto()
    EAST = auto()
    NORTH = auto()
    MASK = auto()  # 0 in the cells that the model leaves out
    OTHER = auto()


_NOT_THE_STATE = (
    r"\b(time|tmax|duration|direction|previous|mean|average|min|minimum|wind|"
    r"rain\w*|snow|soil|ground ?water|wave|infiltration|error|std)\b"
)
_PEAK = r"\b(max|maximum|peak)\b|[a-z]max\b|\bmax(ele|vel)"
_STANDARD = {
    Role.DEPTH: r"sea_floor_depth_below_sea_surface|flood_water_thickness|"
    r"(land_)?surface_water_(thickness|depth)|water_depth",
    Role.BATHYMETRY: r"sea_floor_depth_below_.*|depth_below_geoid",
    Role.LEVEL: r"(sea|water)_surface_(height|elevation).*",
    Role.BED: r"(surface_|bedrock_)?altitude|bed_level",
    Role.SPEED: r"(sea_|flood_)?water_speed",
    Role.EAST: r"(barotropic_|surface_)?((sea|flood)_water_x|eastward_(sea_|flood_)?water)_velocity",
    Role.NORTH: r"(barotropic_|surface_)?((sea|flood)_water_y|northward_(sea_|flood_)?water)_velocity",
}
# Held against the words of the name, without a mesh's prefix or a word for the maximum.
_USUAL = {
    Role.DEPTH: r"((water|flood|flow|inundation|floodplain|total|surface water) ?)?(depth|dep)( c?m| mm| ft)?|"
    r"flddph|wd|d|h|hland|水深",
    Role.LEVEL: r"(water|flood) ?(level|surface( elevation)?|elevation)|zs|s ?1|wsel?|wl|zeta|eta|stage|sfcelv|ssh",
    Role.BED: r"zb|(flowelem )?bl|bed( ?level| elevation)?|bottom level|"
    r"(ground|terrain)( elevation)?|elevation|dem|dtm|topo\w*",
    Role.SPEED: r"(magnitude of |flow |water |current )?(velocity|speed|vel)( magnitude| mag)?|ucmag|v?mag",
    Role.EAST: r"u|ucx|ubar|u ?vel|v ?x|(velocity|vel) [xu]|[xu] (velocity|vel)",
    Role.NORTH: r"v|ucy|vbar|v ?vel|v ?y|(velocity|vel) [yv]|[yv] (velocity|vel)",
    Role.MASK: r"msk",
}


def role_of(variable: Variable) -> Role | None:
    """Find what a variable holds, or None if nothing that it says of itself is known."""
    name, long_name = _words(variable.name.split("/")[-1]), _words(variable.text("long_name"))
    if re.search(_NOT_THE_STATE, f"{name} {re.sub('(mean )?sea level|depth averaged', '', long_name)}"):
        return Role.OTHER
    standard = re.sub(r"^maximum[ _](of[ _])?", "", variable.text("standard_name").lower()).replace(" ", "_")
    role = next((role for role, pattern in _STANDARD.items() if re.fullmatch(pattern, standard)), None)
    if role is None and re.search(r"bathymetr|below (the )?(geoid|datum|mean sea level|msl)", long_name):
        return Role.BATHYMETRY
    for words in (long_name, name):
        bare = re.sub(r"^mesh ?2 ?d ?|\b(max|maximum|peak)\b|(?<=[a-z])max\b", "", words).strip()
        role = role or next((role for role, pattern in _USUAL.items() if re.fullmatch(pattern, bare)), None)
    if role is Role.NORTH and is_peak(variable) and re.fullmatch(r"v ?max", name):
        return Role.SPEED  # as SFINCS calls it
    if role is Role.BED and variable.text("positive") == "down":
        return Role.BATHYMETRY
    if role is None and "depth" in f"{name} {long_name}" and re.search("water|flood|inund", f"{name} {long_name}"):
        return Role.DEPTH
    return role


def is_peak(variable: Variable) -> bool:
    said = " ".join(
        _words(text) for text in (variable.name, variable.text("long_name"), variable.text("standard_name"))
    )
    return bool(re.search(_PEAK, said) or re.search(r"time\w*: max", variable.text("cell_methods")))


def _words(text: str) -> str:
    return " ".join(header_words(text))
