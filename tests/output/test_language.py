"""Each language has the messages that it must, and no translation outlives its text."""

import ast
import re
from pathlib import Path

import pytest
from update_languages import fresh_texts, untranslated

import floodroute
from floodroute.cli.main import COMMANDS
from floodroute.cli.options import Command
from floodroute.messages.language_files import BUILT_IN
from floodroute.messages.message import as_flag, options_named, phrase, say, sentences
from floodroute.messages.po_file import read_po_file
from floodroute.messages.translation import is_usable
from floodroute.output.language import catalogue, in_language, translate

PACKAGE = Path(floodroute.__file__).parent


def test_the_template_and_the_languages_files_are_not_stale():
    stale = [path.name for path, text in fresh_texts().items() if path.read_text("utf-8") != text]
    assert stale == [], "Run scripts/update_languages.py"


@pytest.mark.parametrize("path", sorted(BUILT_IN.glob("*.po")), ids=lambda path: path.stem)
def test_a_language_has_every_message_that_it_must_and_no_broken_one(path):
    assert untranslated(path) == []
    assert [entry for entry in read_po_file(path).entries if not is_usable(entry)] == []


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
