"""Every text on a map has its Chinese, and no translation outlives its text."""

import ast
import re
from pathlib import Path

import floodroute
from floodroute.cli.main import COMMANDS
from floodroute.cli.options import Command
from floodroute.messages.message import as_flag, options_named, phrase, say, sentences
from floodroute.messages.notices import SYNTHETIC
from floodroute.output.language import catalogue, in_language, translate

PACKAGE = Path(floodroute.__file__).parent


def templates():
    found = {SYNTHETIC}
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = isinstance(node, ast.Call) and getattr(node.func, "id", getattr(node.func, "attr", ""))
            if name in ("say", "warn", "alarm", "danger", "remark") and isinstance(node.args[0], ast.Constant):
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
        assert set(re.findall(r"{[\w.]+", english)) == set(re.findall(r"{[\w.]+", chinese)), english


def test_a_name_that_reads_like_one_of_our_texts_is_not_translated():
    assert translate("Water", "zh") == "Water"
    assert translate(say("Route {rank}", rank="{rank}"), "zh") == "路线 {rank}"


def test_each_front_words_an_option_in_its_own_terms():
    message = sentences(
        phrase("{option.at} is late[[ ({option.method:exact})]].", at=1),
        phrase("{name} waits.", name="Inn --two [[x]]"),
    )
    assert message == "--at is late (--method exact). Inn --two [[x]] waits."
    assert translate(message, "en") == "“at” is late. Inn --two [[x]] waits."
    assert options_named(message) == [("at", ""), ("method", "exact")]


def test_no_translation_loses_its_start_or_shows_a_flag_on_a_page():
    for english in catalogue("zh"):
        message = say(english, **dict.fromkeys(re.findall(r"{(\w+)}", english), "x"))
        for lang in ("en", "zh"):
            shown = translate(message, lang)
            assert shown[:2] == in_language(lang)(message)[:2] and not re.search(r"--|\[\[|]]", shown), english


def test_only_the_command_line_spells_flags_and_every_option_named_exists():
    flags = {flag for each in COMMANDS.values() for parameter in Command(each).params for flag in parameter.opts}
    named, spelt = set(), []
    for path in PACKAGE.rglob("*.py"):
        source = path.read_text("utf-8")
        named |= {*re.findall(r"{option\.(\w+)", source), *re.findall(r'option_name\("(\w+)"', source)}
        tree = ast.parse(source)
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        texts = [node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings]
        if path.parent.name not in ("cli", "options"):
            spelt += [text for text in texts if isinstance(text, str) and re.search(r"(?<![\w`-])--[a-z{]", text)]
    assert spelt == [] and len(named) > 40 and {as_flag(key, "") for key in named} <= flags
