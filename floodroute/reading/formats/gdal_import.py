"""Load rasterio and pyogrio with the PROJ data that they came with."""

import os
import sys
import threading
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

_LOADING = threading.Lock()


def gdal_library(name: str) -> Any:
    """Import a library that bundles GDAL.

    PostGIS and others set PROJ_LIB to data of another version, under which no CRS can be read.
    """
    with _LOADING:
        spec = None if name in sys.modules else find_spec(name)
        if spec is None or not Path(str(spec.origin)).with_name("proj_data").is_dir():
            return import_module(name)
        hidden = {each: os.environ.pop(each) for each in ("PROJ_LIB", "PROJ_DATA") if each in os.environ}
        try:
            return import_module(name)
        finally:
            os.environ.update(hidden)
