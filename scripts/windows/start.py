"""Starts floodroute in the portable folder, whatever else is installed on the computer. Both .cmd files run this."""

import os
import sys
from collections.abc import Iterable

import platformdirs

_FROM_THE_LAUNCHER = "--from-the-launcher"
# QGIS, ArcGIS, PostGIS and Anaconda set these, to data and plugins that do not fit our libraries.
_FOREIGN = ("PYTHON", "CONDA_", "PROJ_", "GDAL_", "OGR_", "CPL_", "GEOTIFF_", "HDF5_", "NUMBA_", "MPL", "MATPLOTLIB")


def foreign_settings(names: Iterable[str]) -> list[str]:
    """Pick the variables that would mislead floodroute. Windows takes a TZ such as Asia/Shanghai for UTC."""
    return [name for name in names if name.upper().startswith(_FOREIGN) or name.upper() == "TZ"]


def command_line(arguments: list[str]) -> list[str]:
    """Give floodroute's arguments. The launcher opens the folder that was dropped on it, or else the usual one."""
    if arguments[:1] != [_FROM_THE_LAUNCHER]:
        return arguments
    given = arguments[1:]
    if given and not given[0].startswith("-"):
        return ["open", *given]
    return ["open", str(platformdirs.user_documents_path() / "floodroute job"), *given]


if __name__ == "__main__":
    for name in foreign_settings(os.environ):
        del os.environ[name]
    sys.argv[1:] = command_line(sys.argv[1:])

    from floodroute.cli.main import main

    main()
