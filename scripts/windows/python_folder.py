"""Assembles a Python for Windows with floodroute in it, on any system: conda-forge's interpreter, and wheels."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path, PurePosixPath
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
VERSION = "3.11"  # the _wmi module of later ones crashes Wine 8, so they could not be tried
SITE_PACKAGES = Path("Lib", "site-packages")
# conda-forge's Python asks for these, and floodroute needs none of them.
_UNUSED_PACKAGES = {"ca-certificates", "packaging", "pip", "setuptools", "tk", "tzdata", "wheel"}
_UNUSED_MODULES = {"ensurepip", "idlelib", "site-packages", "test", "tkinter", "turtledemo"}


class CondaPackage(NamedTuple):
    name: str
    version: str
    licence: str
    folder: Path
    files: list[str]


def program(name: str, source: str) -> str:
    """Find a program beside this Python or on the PATH, or exit and say where to get it."""
    found = shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)
    if not found:
        sys.exit(f"{name} is not on the PATH. Install it first: {source}")
    return found


def place_in_folder(conda_file: str) -> PurePosixPath | None:
    """Say where a file of a conda package goes, or None if it is not needed to run."""
    path = PurePosixPath(conda_file)
    if len(path.parts) == 1:
        return path if path.suffix == ".dll" or path.name == "python.exe" else None
    if path.parent == PurePosixPath("Library/bin"):
        # Beside the modules that load them, these win over any of the same name on the PATH.
        return PurePosixPath("DLLs", path.name) if path.suffix == ".dll" else None
    if path.parts[0] == "DLLs":
        return path if path.suffix == ".pyd" and not path.name.startswith(("_test", "_tkinter")) else None
    if path.parts[0] == "Lib":
        return None if path.parts[1] in _UNUSED_MODULES or path.suffix == ".pyc" else path
    return None


def conda_packages(wanted: list[str], platform: str, *options: str) -> list[CondaPackage]:
    """Download and unpack packages of conda-forge, in micromamba's cache."""
    micromamba = program("micromamba", "see https://mamba.readthedocs.io")
    source = ["--override-channels", "--channel", "conda-forge", "--platform", platform]
    with tempfile.TemporaryDirectory() as scratch:
        environment = Path(scratch, "environment")
        command = [micromamba, "create", "--yes", "--log-level", "error", "--prefix", str(environment)]
        subprocess.run([*command, *source, *options, *wanted], stdout=subprocess.DEVNULL, check=True)
        records = [json.loads(path.read_bytes()) for path in sorted(environment.glob("conda-meta/*.json"))]
    return [
        CondaPackage(each["name"], each["version"], each["license"], Path(each["extracted_package_dir"]), each["files"])
        for each in records
    ]


def install_interpreter(folder: Path) -> list[CondaPackage]:
    """Put Python into `folder`, and list the packages that it came from."""
    used = []
    for package in conda_packages([f"python={VERSION}"], "win-64"):
        if package.name not in _UNUSED_PACKAGES and _copy_needed(package.files, package.folder, folder):
            used.append(package)
    return used


def _copy_needed(files: list[str], source: Path, folder: Path) -> bool:
    """Copy what is needed of a package's files, and say whether that was any."""
    places = {name: place for name in files if (place := place_in_folder(name))}
    for name, place in places.items():
        if place.name in files and name != place.name:
            continue  # the package also has it beside python.exe
        (folder / place).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / name, folder / place)
    return bool(places)


def install_floodroute(folder: Path, extra: str) -> None:
    """Install this checkout and the wheels that it needs on Windows.

    pip would judge markers such as `sys_platform == 'win32'` by the system that it runs on, so uv does it.
    """
    target = folder / SITE_PACKAGES
    for_windows = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", VERSION]
    subprocess.run(
        [
            *(program("uv", "pip install uv"), "pip", "install", "--quiet", "--python", sys.executable),
            *(*for_windows, "--only-binary", ":all:", "--no-binary", "floodroute", "--link-mode", "copy"),
            *("--reinstall-package", "floodroute", "--target", target, f"{ROOT}[{extra}]"),
        ],
        check=True,
    )
    for folder_of_scripts in ("bin", "Scripts"):  # they name the Python that ran the build
        shutil.rmtree(target / folder_of_scripts, ignore_errors=True)
    for origin in target.glob("floodroute-*.dist-info/direct_url.json"):
        origin.unlink()
    # The libraries' own tests are a third of all files, which Explorer unpacks slowly.
    for parent, folders, _ in os.walk(target):
        if "tests" in folders and ".dist-info" not in parent:
            folders.remove("tests")
            shutil.rmtree(Path(parent, "tests"))
