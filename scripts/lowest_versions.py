"""Run the tests with each dependency at the lowest version that pyproject.toml allows.

    python scripts/lowest_versions.py [FOLDER] [PYTEST ARGUMENTS]

Use the oldest Python that is supported, since old releases have no wheels for newer ones. The environment is made
in FOLDER, which is `.venv-lowest` by default.
"""

import re
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
_FOR_DEVELOPERS = ("test", "lint")


def users_requirements() -> list[str]:
    """List what floodroute and its users' extras require."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [own for name, own in project["optional-dependencies"].items() if name not in _FOR_DEVELOPERS]
    return [*project["dependencies"], *(each for own in extras for each in own)]


def lowest_pins(requirements: list[str]) -> list[str]:
    """Turn each `name>=version` into `name==version`, and keep its marker."""
    found = (re.fullmatch(r"([\w.-]+)>=([\w.]+)[^;]*(;.*)?", each) for each in requirements)
    return [f"{each[1]}=={each[2]}{each[3] or ''}" for each in found if each]


def main(folder: Path, pytest_arguments: list[str]) -> int:
    venv.create(folder, with_pip=True)
    python = folder.absolute() / ("Scripts" if sys.platform == "win32" else "bin") / "python"
    pins = lowest_pins(users_requirements())
    subprocess.run([python, "-m", "pip", "install", "-q", "-e", f"{ROOT}[test]", *pins], check=True)
    return subprocess.run([python, "-m", "pytest", "-q", *pytest_arguments], cwd=ROOT, check=False).returncode


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT / ".venv-lowest", sys.argv[2:]))
