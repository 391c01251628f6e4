"""Every text on a map has its Chinese, and no translation outlives its text."""

import ast
import re
from pathlib import Path

import floodroute
from floodroute.messages.notices import SYNTHETIC, say
from floodroute.output.language import catalogue, translate

PACKAGE = Path(floodroute.__file__).parent


def templates():
    found = {SYNTHETIC}
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = isinstance(node, ast.Call) and getattr(node.func, "id", getattr(node.func, "attr", ""))
            if name in ("say", "warn") and isinstance(node.args[0], ast.Constant):
                found.add(node.args[0].value)
    for path in PACKAGE.rglob("*.js"):
        script = path.read_text("utf-8")
        found |= set(re.findall(r'\bt\("([^"]+)"', script))
        found |= {text for pair in re.findall(r'\bt\([^()"]+\? "([^"]+)" : "([^"]+)"', script) for text in pair}
    return found


def test_the_catalogue_matches_the_texts():
    assert set(catalogue("zh")) == templates()


def test_translations_keep_their_placeholders():
    for english, chinese in catalogue("zh").items():
        assert set(re.findall(r"{\w+}", english)) == set(re.findall(r"{\w+}", chinese)), english


def test_a_name_that_reads_like_one_of_our_texts_is_not_translated():
    assert translate("Water", "zh") == "Water"
    assert translate(say("Route {rank}", rank="{rank}"), "zh") == "路线 {rank}"
