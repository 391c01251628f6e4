"""Gathers the licence of everything in the portable folder, and refuses to go on without one."""

import re
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Iterable
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import NamedTuple

from windows.python_folder import CondaPackage, conda_packages, program

_LICENCE_FILE = re.compile(r"(^|[/_])(licen[cs]e|copying|copyright|notice)[^/]*$|\.dist-info/licenses/", re.IGNORECASE)
_NEED_NO_TEXT = {"blessing"}  # SPDX's name for SQLite's gift to the public domain

# Wheels bundle DLLs, mostly without their licences. These are the conda-forge packages that have the texts.
_PACKAGE_OF_DLL = {
    "blosc": "blosc",
    "bz2|libbz2": "bzip2",
    "charset|iconv": "libiconv",
    "freexl": "freexl",
    "gdal": "libgdal-core",
    "geos|geos_c": "geos",
    "geotiff": "geotiff",
    "gif": "giflib",
    "hdf|mfhdf|xdr": "hdf4",
    "hdf5|hdf5_hl": "hdf5",
    "icudt|icuuc": "icu",
    "jpeg": "libjpeg-turbo",
    "json-c": "json-c",
    "lerc": "lerc",
    "libcrypto|libssl": "openssl",
    "libcurl": "libcurl",
    "libexpat": "libexpat",
    "liblzma": "liblzma",
    "libpng": "libpng",
    "libpq": "libpq",
    "libsharpyuv|libwebp": "libwebp-base",
    "libssh2": "libssh2",
    "libxml2": "libxml2",
    "libz|z|zlib": "libzlib",
    "lz4": "lz4-c",
    "minizip": "minizip",
    "msvcp140|msvcp140_atomic_wait": "vc14_runtime",
    "netcdf": "libnetcdf",
    "openjp2": "openjpeg",
    "pcre2": "pcre2",
    "proj": "proj",
    "psl": "libpsl",
    "qhull_r": "qhull",
    "spatialite": "libspatialite",
    "sqlite3": "libsqlite",
    "szip": "libaec",
    "tiff": "libtiff",
    "zip": "libzip",
    "zstd": "zstd",
    **{f"aws-c-{part}": f"aws-c-{part}" for part in ("auth", "cal", "common", "compression", "http", "io", "s3")},
    "aws-c-sdkutils": "aws-c-sdkutils",
    "aws-checksums": "aws-checksums",
}
_COVERED_BY_ITS_WHEEL = "libscipy_openblas"  # NumPy's and SciPy's licences quote its own
_VERSION_AND_HASH = r"[-_\d]*(-x64)?(-[0-9a-f]{32})?\.dll"


class Component(NamedTuple):
    """Describes something that the folder holds. `texts` has its licence files, by the names for their copies."""

    name: str
    version: str
    licence: str
    texts: dict[str, Path]


def of_conda_package(package: CondaPackage) -> Component:
    folder = package.folder / "info" / "licenses"
    texts = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return Component(package.name, package.version, package.licence, texts)


def of_wheel(wheel: Distribution) -> Component:
    texts = {}
    for file in wheel.files or ():
        path = Path(str(file.locate()))
        if _LICENCE_FILE.search(file.as_posix()) and path.suffix not in (".py", ".pyc") and path.is_file():
            texts[re.sub(r".*\.dist-info/(licenses/)?", "", file.as_posix())] = path
    declared = (wheel.metadata.get_all("License-Expression") or ["see its folder"])[0]
    return Component(wheel.name, wheel.version, declared, texts)


def of_wheels(site_packages: Path, scratch: Path) -> list[Component]:
    components = [of_wheel(wheel) for wheel in distributions(path=[str(site_packages)])]
    return [_with_leaflets_text(each, scratch) if each.name == "XStatic-Leaflet" else each for each in components]


def _with_leaflets_text(wheel: Component, scratch: Path) -> Component:
    """Add the licence from Leaflet's own package, since this wheel only says "same as Leaflet"."""
    release = ".".join(wheel.version.split(".")[:3])
    npm = program("npm", "see https://nodejs.org")
    subprocess.run([npm, "pack", "--silent", f"leaflet@{release}"], cwd=scratch, stdout=subprocess.DEVNULL, check=True)
    with tarfile.open(scratch / f"leaflet-{release}.tgz") as package:
        package.extract("package/LICENSE", scratch, filter="data")
    return wheel._replace(texts=wheel.texts | {"LICENSE": scratch / "package" / "LICENSE"})


def packages_of_dlls(names: Iterable[str]) -> set[str]:
    """Name the conda-forge packages that have the licences of bundled DLLs. Exit if any DLL is unknown."""
    packages = set()
    for name in names:
        known = [
            package
            for stems, package in _PACKAGE_OF_DLL.items()
            if re.fullmatch(f"({stems}){_VERSION_AND_HASH}", name, re.IGNORECASE)
        ]
        if not known and not name.startswith(_COVERED_BY_ITS_WHEEL):
            sys.exit(f"No licence is known for {name}. Add its package to the table in {Path(__file__).name}.")
        packages.update(known)
    return packages


def of_bundled_dlls(site_packages: Path, but: Iterable[str]) -> list[Component]:
    """Fetch the licences of the DLLs that wheels bundle, except for the packages that are there already."""
    wanted = packages_of_dlls(dll.name for dll in site_packages.glob("*.libs/*.dll")) - set(but)
    # The texts are the same on every system, and conda-forge has the most packages for Linux.
    packages = conda_packages(sorted(wanted), "linux-64", "--no-deps")
    return [of_conda_package(package)._replace(version="as bundled") for package in packages]


def gather(groups: dict[str, list[Component]], folder: Path) -> None:
    """Copy each group's texts into a folder of its name, and list them all. Exit if a component has none."""
    everything = [component for components in groups.values() for component in components]
    if missing := [each.name for each in everything if not each.texts and each.licence not in _NEED_NO_TEXT]:
        sys.exit(f"No licence text was found for {', '.join(missing)}. Give {Path(__file__).name} a source for it.")
    lines = ["Everything in this copy of floodroute, with its version and its licence. The texts are in the folders."]
    for group, components in groups.items():
        lines += ["", group]
        for component in sorted(components, key=lambda each: each.name.lower()):
            lines.append(f"  {component.name} ({component.version}): {component.licence}")
            for name, text in component.texts.items():
                copy = folder / group / component.name / name
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(text, copy)
    (folder / "Contents.txt").write_text("\n".join(lines) + "\n", "utf-8", newline="\r\n")
