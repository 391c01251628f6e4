"""The manual's links lead somewhere, and its examples run."""

import re
import shutil
from pathlib import Path

import make_reference
import pandas
import pytest
import try_tutorial
from matplotlib import pyplot
from support import write

import floodroute as fr
from floodroute.scenarios.schema import load_scenario

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)


def example(page, language, most=1):
    return "".join(blocks(page, language)[:most])


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)


def anchors(page):
    """As GitHub makes them, for headings that are not repeated."""
    titles = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def broken_links(page):
    def leads_somewhere(file, _, anchor):
        target = page.parent / file if file else page
        return target.exists() and (not anchor or anchor in anchors(target))

    return [link for link in re.findall(r"\]\(([^)]+)\)", prose(page)) if not leads_somewhere(*link.partition("#"))]


@pytest.mark.parametrize("page", sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]), ids=lambda page: page.name)
def test_links_and_their_anchors(page):
    assert broken_links(page) == []


def test_a_broken_link_or_anchor_is_found():
    text = "# Roads: `--network`\n[a](#roads---network) [b](#roads) [c](p.md#roads---network) [d](p.md#x) [e](q.md)"
    assert broken_links(write("p.md", text)) == ["#roads", "p.md#x", "q.md"]


def test_the_readme_lists_every_page():
    assert [
        page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in prose(ROOT / "README.md")
    ] == []


def test_the_tutorial_runs_as_written_in_an_empty_folder(cli):
    def run(words):
        done = cli("", *words[1:])
        assert (words[0], done.code) == ("floodroute", 0), done.err
        return done.out + done.err

    assert try_tutorial.follow(run) == []


def test_the_api_reference_is_up_to_date_and_whole():
    assert make_reference.PAGE.read_text("utf-8") == make_reference.page(), "run scripts/make_reference.py"
    assert [name for name in fr.__all__ if f"### `{name}`\n" not in make_reference.page()] == []


def test_the_python_example(capsys, cli):
    shutil.copytree(ROOT / "data/demo", "data/demo")
    exec(example("python.md", "python", 9), {})
    pyplot.close("all")
    assert "synthetic" in capsys.readouterr().out and Path("routes.html").exists()
    assert [row["type"] for row in cli("log --json").json[-2:]] == ["sent", "delivered"]


def test_the_example_of_comparing_searches(cli):
    shutil.copytree(ROOT / "data/demo", ".", dirs_exist_ok=True)
    assert cli("run", write("paper.toml", blocks("scenarios.md", "toml")[1])).code == 0
    rows = pandas.read_csv("results/results.csv")
    assert rows.method.tolist() == ["arsa"] * 9 + ["exact"] and rows.NOPF.iloc[-1] == 20 > rows.NOPF.min()


def test_the_scenario_example():
    assert [flood.label for flood in load_scenario(write("s.toml", example("scenarios.md", "toml"))).floods] == [
        "forecast",
        "100-year",
    ]


@pytest.mark.parametrize("page", ["dispatch.md", "fleet.md", "lists.md", "access.md", "terrain.md", "evacuation.md"])
def test_the_worked_examples(cli, page):
    shutil.copytree(ROOT / "data/demo", "data/demo")
    for command, shown in zip(blocks(page, "sh"), blocks(page, "text"), strict=False):
        printed = cli(command.replace("\\\n", " ").removeprefix("floodroute")).out
        assert try_tutorial.lines_not_printed(shown, printed) == []
