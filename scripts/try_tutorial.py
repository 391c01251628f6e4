"""Install floodroute into a new virtual environment, and follow the tutorial there as a newcomer would.

    python scripts/try_tutorial.py SOURCE

SOURCE is whatever pip takes: a wheel, a folder, or git+URL. The tests follow the same steps without installing.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"
_STEP = re.compile(r"Save this as `([^`]+)`:\s+```csv\n(.*?)```|```sh\n(.*?)```\s+```text\n(.*?)```", re.S)


def lines_not_printed(shown: str, printed: str) -> list[str]:
    """List the lines of a page's example that the command did not print, whatever their spacing."""
    printed = " ".join(printed.split())
    return [line for line in shown.splitlines() if " ".join(line.rstrip("…").split()) not in printed]


def follow(run: Callable[[list[str]], str]) -> list[str]:
    """Follow the tutorial in the current folder, and list whatever turns out otherwise than it says."""
    page, faults = TUTORIAL.read_text("utf-8"), []
    steps = _STEP.findall(page)
    if len(steps) != page.count("```csv") + page.count("```sh"):
        faults.append("Some file or command is not in the form that this script looks for.")
    for name, content, command, shown in steps:
        if name:
            Path(name).write_text(content, "utf-8")
        else:
            faults += lines_not_printed(shown, run(shlex.split(command)))
    named = re.findall(r"`([\w-]+\.(?:html|xlsx|pdf))`", page)
    return faults + [f"{name} was not written." for name in named if not Path(name).exists()]


def main(source: str) -> None:
    source = str(Path(source).resolve()) if Path(source).exists() else source
    with tempfile.TemporaryDirectory() as folder:
        programs = Path(folder, "env", "Scripts" if os.name == "nt" else "bin")
        subprocess.run([sys.executable, "-m", "venv", programs.parent], check=True)
        subprocess.run([programs / "pip", "install", "--quiet", source], check=True)

        def run(words: list[str]) -> str:
            print(shlex.join(words), file=sys.stderr)
            done = subprocess.run([programs / words[0], *words[1:]], capture_output=True, encoding="utf-8", check=True)
            return done.stdout + done.stderr

        with chdir(folder):
            faults = follow(run)
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source")
    main(parser.parse_args().source)
