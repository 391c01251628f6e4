"""The manual's links lead somewhere, and its examples run."""

import re
import shutil
from pathlib import Path

import pytest
from support import write

from floodroute.scenarios.schema import load_scenario

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


def example(page, language, most=1):
    return "".join(blocks(page, language)[:most])


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_python_example(capsys):
    shutil.copytree(ROOT / "data/demo", "data/demo")
    exec(example("python.md", "python", 9), {})
    assert "synthetic" in capsys.readouterr().out and Path("routes.html").exists()


def test_the_scenario_example():
    assert [flood.label for flood in load_scenario(write("s.toml", example("scenarios.md", "toml"))).floods] == [
        "forecast",
        "100-year",
    ]


@pytest.mark.parametrize("page", ["dispatch.md", "access.md", "terrain.md", "evacuation.md"])
def test_the_worked_examples(cli, page):
    shutil.copytree(ROOT / "data/demo", "data/demo")
    for command, shown in zip(blocks(page, "sh"), blocks(page, "text"), strict=False):
        printed = cli(command.replace("\\\n", " ").removeprefix("floodroute")).out
        for line in shown.splitlines():
            assert " ".join(line.rstrip("…").split()) in " ".join(printed.split())


def test_the_example_of_an_operation(cli):
    shutil.copytree(ROOT / "data/demo", "data/demo")
    exec(example("operation.md", "python"), {})
    assert [row["type"] for row in cli("log --json").json[-3:]] == ["sent", "delivered", "stock_booked"]
