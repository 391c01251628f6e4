"""Build a folder that runs floodroute on Windows with no installation, administrator or internet.

    python scripts/build_windows.py [FOLDER] [--zip]

Run it with Python 3.11. It needs micromamba, uv and npm, and neither Windows nor Wine.
"""

import argparse
import compileall
import py_compile
import shutil
import sys
import tempfile
from pathlib import Path

from windows import licences
from windows.python_folder import ROOT, SITE_PACKAGES, VERSION, install_floodroute, install_interpreter

_PARTS = Path(__file__).with_name("windows")
_LONGEST_PATH = 259  # that Windows opens, unless an administrator allows more


def build(folder: Path, scratch: Path) -> None:
    python = folder / "python"
    print("Fetching Python", flush=True)
    interpreter = install_interpreter(python)
    print("Installing floodroute and its libraries", flush=True)
    install_floodroute(python, extra="serve")
    print("Gathering the licences", flush=True)
    groups = {
        "Python": [licences.of_conda_package(package) for package in interpreter],
        "Python libraries": licences.of_wheels(python / SITE_PACKAGES, scratch),
        "DLLs of libraries": licences.of_bundled_dlls(python / SITE_PACKAGES, but=[each.name for each in interpreter]),
    }
    licences.gather(groups, folder / "licences")
    add_launchers(folder)
    print("Compiling", flush=True)
    # A read-only folder could keep no bytecode. Hashes stay valid when unpacking changes the files' times.
    by_hash = py_compile.PycInvalidationMode.CHECKED_HASH
    if not compileall.compile_dir(python / "Lib", quiet=1, force=True, stripdir=folder, invalidation_mode=by_hash):
        sys.exit("The files above could not be compiled.")


def add_launchers(folder: Path) -> None:
    """Add what the user sees, and the file that keeps Python to its own libraries."""
    for source in (_PARTS / "portable").iterdir():
        # cmd.exe needs CRLF to find its labels, and older Notepads need the mark to recognise UTF-8.
        encoding = "ascii" if source.suffix == ".cmd" else "utf-8-sig"
        (folder / source.name).write_text(source.read_text("utf-8"), encoding, newline="\r\n")
    shutil.copyfile(_PARTS / "start.py", folder / "python" / "start.py")
    # With this file, Python ignores the registry, PYTHONHOME, PYTHONPATH and the user's own packages.
    search_path = folder / "python" / f"python{VERSION.replace('.', '')}._pth"
    search_path.write_text("DLLs\nLib\nLib\\site-packages\n", "ascii", newline="\r\n")


def described(folder: Path) -> str:
    files = [path for path in folder.rglob("*") if path.is_file()]
    megabytes = sum(path.stat().st_size for path in files) / 1e6
    room = _LONGEST_PATH - max(len(f"/{path.relative_to(folder)}") for path in files)
    return f"{folder}: {megabytes:,.0f} MB in {len(files):,} files. On Windows its own path may have {room} characters."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "dist" / "floodroute-windows")
    parser.add_argument("--zip", action="store_true", help="also pack it, as FOLDER.zip")
    options = parser.parse_args()
    folder = options.folder.resolve()
    if not sys.version.startswith(f"{VERSION}."):
        sys.exit(f"Run this with Python {VERSION}, since it compiles the bytecode for that version.")
    if folder.exists():
        sys.exit(f"{folder} exists already. Delete it, or name another folder.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch, "draft")
        build(draft, Path(scratch))
        draft.rename(folder)
        print(described(folder), flush=True)
        if options.zip:
            # Explorer unpacks into a folder of the zip's name, so the zip has none of its own.
            packed = Path(shutil.make_archive(str(draft), "zip", folder)).replace(f"{folder}.zip")
            print(f"{packed}: {packed.stat().st_size / 1e6:,.0f} MB")


if __name__ == "__main__":
    main()
