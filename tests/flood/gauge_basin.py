"""A basin with a flat floor at 10 m, in which a level of 11.2 m puts 1.2 m of water on the road."""

import re

import numpy as np
import openpyxl
from support import city, geotiff, lonlat, write

import floodroute as fr

MILL, WEIR = lonlat(205, 205), lonlat(195, 255)
AT_MILL, AT_WEIR = (f"{lat:.7f},{lon:.7f}" for lon, lat in (MILL, WEIR))


def terrain(floor=10.0):
    x, y = np.meshgrid(np.arange(0, 400, 10), np.arange(390, -10, -10))
    heights = floor + np.maximum(np.hypot(x - 200, y - 200) - 100, 0) * 0.045
    return geotiff("dtm.tif", heights, north=400, size=10)


def on_the_road(*files, at=None, floor=10.0, **options):
    """Return the depth on a road across the floor, the warnings but the usual ones as one text, and the flood."""
    flood = fr.load_flood(list(files), ground=terrain(floor), spread=True, **options)
    roads = fr.Network.from_networkx(city({1: (150, 165), 2: (250, 165)}, [(1, 2)]))
    overlay = fr.Planner(roads, flood).overlay(at=at)
    warnings = [
        each
        for each in overlay.warnings
        if not re.search("is an estimate|No time of departure|ha(s|ve) no reading", each)
    ]
    return round(float(overlay.to_geodataframe().max_depth_m.max()), 2), "\n".join(warnings), flood


def gauge(header, *rows, name="gauges.csv"):
    """Write rows that all stand at the mill."""
    return write(name, "\n".join([f"lat,lon,{header}", *(f"{AT_MILL},{row}" for row in rows)]) + "\n")


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("gauges.xlsx")
    return "gauges.xlsx"
