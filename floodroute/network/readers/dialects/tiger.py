"""The US Census Bureau's TIGER/Line roads, whose class is the code MTFCC. They have no directions and no bridges."""

from dataclasses import replace

from floodroute.reading.tables.table import Table, objects

_CLASSES = {
    "S1100": {"highway": "motorway"},
    "S1200": {"highway": "primary"},
    "S1400": {"highway": "residential"},
    "S1500": {"highway": "track", "4wd_only": "yes"},
    "S1630": {"highway": "motorway_link"},
    "S1640": {"highway": "unclassified"},
    "S1710": {"highway": "footway"},
    "S1720": {"highway": "steps"},
    "S1730": {"highway": "service"},
    "S1740": {"highway": "service", "access": "private"},
    "S1750": {"highway": "service", "access": "private"},
    "S1780": {"highway": "service"},
    "S1810": {"highway": "path"},
    "S1820": {"highway": "cycleway"},
    "S1830": {"highway": "bridleway"},
}


def translate(table: Table) -> Table | None:
    """Translate a TIGER layer, leaving out streams, rails and boundaries, whose codes do not begin with S."""
    if (column := table.find("mtfcc")) is None or table.find("highway"):
        return None
    codes = [code.upper() for code in table.texts(column)]
    records = [_CLASSES.get(code, {"highway": "road"}) for code in codes]
    keys = [key for key in ("highway", "access", "4wd_only") if not table.find(key)]
    columns = table.columns | {key: objects([tags.get(key) for tags in records]) for key in keys}
    if not table.find("name"):
        columns["name"] = table.texts(table.find("fullname"))
    return replace(table, columns=columns).take(objects([code[:1] in ("S", "") for code in codes]).astype(bool))
