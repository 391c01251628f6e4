"""A language that a user adds or corrects with one file."""

import subprocess
import sys
from pathlib import Path

import httpx
import pytest
import update_languages
from playwright.sync_api import expect
from support import graphml, server_process, square, write

from floodroute.errors import InputError
from floodroute.messages.language_files import TEMPLATE, language_files
from floodroute.messages.message import say, say_counted
from floodroute.messages.translation import translation_of
from floodroute.options.maps import MapOptions
from floodroute.output.language import in_language, language_names, on_a_page, script_texts, translate, translation_note

TRIP = "plan --origin 97 --dest 195 -k 1 --sheets s.html --lang"
GO = say("Go to {shelter}.", shelter="Hall")
POLISH = r"""msgid ""
msgstr ""
"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && "
"(n%100<10 || n%100>=20) ? 1 : 2);\n"
"X-Language-Name: Polski\n"

msgid "{count} person"
msgid_plural "{count} people"
msgstr[0] "jedna osoba"
msgstr[1] "{count} osoby"
msgstr[2] "{count} osób"

msgid "Trip"
msgstr "Przejazd"
"""
IN_POLISH = {
    0: "0 osób",
    1: "jedna osoba",
    3: "3 osoby",
    12: "12 osób",
    201: "201 osób",
    512: "512 osób",
    922: "922 osoby",
}


@pytest.fixture(autouse=True)
def languages_read_anew():
    def forget():
        for each in (language_files, translation_of, in_language, on_a_page):
            each.cache_clear()

    Path("languages").mkdir()
    forget()
    yield
    forget()


def add(name, text, encoding="utf-8"):
    Path("languages", name).write_text(text, encoding)


def people(count, lang):
    return translate(say_counted("{count} person", "{count} people", count=count), lang)


def test_the_refusal_leads_to_a_template_that_works_when_partly_filled_in(cli):
    refusal = "".join(cli(TRIP, "sw").err.split())
    assert all(str(path).replace(" ", "") in refusal for path in (TEMPLATE, Path("languages").resolve()))
    text = TEMPLATE.read_text("utf-8").replace('msgid "Arrive"\nmsgstr ""', 'msgid "Arrive"\nmsgstr "<b>Fika"')
    add("sw.po", text.replace("nplurals=2; plural=(n != 1)", "nplurals=1; plural=0").replace("\n", "\r\n"), "utf-8-sig")
    language_files.cache_clear()
    assert cli(TRIP, "sw_KE").code == 0
    sheet = Path("s.html").read_text("utf-8")
    assert '<html lang="sw">' in sheet and "&lt;b&gt;Fika" in sheet and "Set out" in sheet and "Translated" not in sheet


def test_plurals_follow_the_files_rule():
    add("pl.po", POLISH)
    assert {count: people(count, "pl") for count in IN_POLISH} == IN_POLISH
    assert [people(0, "en"), people(1, "en"), people(0, "fr")] == ["0 people", "1 person", "0 personne"]


@pytest.mark.parametrize(
    ("tag", "code"), [("pt-BR", "pt"), ("es_MX", "es"), ("zh-CN", "zh"), ("ZH_hans", "zh"), ("en-GB", "en")]
)
def test_a_tag_gets_the_nearest_language(tag, code):
    assert MapOptions(lang=tag).lang == code


@pytest.mark.parametrize("tag", ["zh-TW", "zh-Hant", "../zh", "", "template"])
def test_a_tag_with_no_language_is_refused(tag):
    with pytest.raises(InputError, match="Unknown language"):
        MapOptions(lang=tag)


def test_a_file_corrects_a_language_or_builds_on_it():
    add("es.po", 'msgid "Go to {shelter}."\nmsgstr "Diríjase a {shelter}."')
    add("pt_PT.po", 'msgid ""\nmsgstr "X-Translated-By: Ana\\n"\n\nmsgid "bus"\nmsgstr "autocarro"')
    assert [translate(GO, "es"), people(2, "es")] == ["Diríjase a Hall.", "2 personas"]
    assert [translate(say("bus"), lang) for lang in ("pt", "pt-PT")] == ["ônibus", "autocarro"]
    assert translate(GO, MapOptions(lang="pt_pt").lang) == "Vá para Hall."
    assert translation_note("es") and not translation_note("pt-PT") and not translation_note("en")


@pytest.mark.parametrize(
    "wrong",
    ["", "Nenda.", "{mahali}", "{shelter} {", "{shelter} }", "{shelter.__class__}", "{shelter[0]}", "{shelter!r}",
     "{shelter:>999999999}", "{shelter} {}", "{shelter} {option.k}", "[[{shelter}]]", "{shelter} [["],
)  # fmt: skip
def test_a_broken_entry_falls_back(wrong):
    entries = f'msgid "Go to {{shelter}}."\nmsgstr "{wrong}"\n\nmsgid "bus"\nmsgstr "basi"'
    add("sw.po", entries)
    add("es.po", entries)
    assert [translate(GO, "sw"), translate(GO, "es"), translate(say("bus"), "sw")] == [
        "Go to Hall.",
        "Vaya a Hall.",
        "basi",
    ]


def test_a_fuzzy_entry_or_a_missing_plural_form_falls_back():
    add("pl.po", POLISH.replace('msgstr[2] "{count} osób"', "").replace('msgid "Trip"', '#, fuzzy\nmsgid "Trip"'))
    assert [people(1, "pl"), people(5, "pl"), translate(say("Trip"), "pl")] == ["1 person", "5 people", "Trip"]


@pytest.mark.parametrize(
    ("text", "encoding", "cause"),
    [
        (POLISH, "cp1250", "not in UTF-8"),
        (POLISH.replace('"Przejazd"', '"Przejazd'), "utf-8", "line 14"),
        (POLISH.replace("n==1", "open(n)"), "utf-8", "Plural-Forms cannot be read"),
        (POLISH.replace("n==1", "1/n"), "utf-8", "Plural-Forms cannot be read"),
        (POLISH.replace("nplurals=3", "nplurals=2"), "utf-8", "more forms"),
        ('"astray"', "utf-8", "out of order"),
    ],
)
def test_a_broken_file_is_refused_by_name_and_harms_no_other_language(cli, text, encoding, cause):
    add("pl.po", text, encoding)
    run = cli(TRIP, "pl")
    assert run.code == 2 and "pl.po" in run.err and cause in " ".join(run.err.split())
    assert language_names()["es"] == "Español" and cli(TRIP, "es", "-o", "m.html").code == 0


def test_english_loads_no_catalogue():
    probe = "from floodroute.output.language import *; script_texts('en'); import sys; print('babel' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", probe], text=True).strip() == "False"


def test_the_live_page_and_the_api_take_the_users_language(visit):
    add("pl_PL.po", POLISH)
    with server_process("--network", graphml(square())) as (_, url):
        page = visit(url, expected=["ERR_CONNECTION"])  # it outlives the server
        page.get_by_label("Language").select_option(label="Polski")
        expect(page.get_by_role("tab", name="Przejazd")).to_be_visible()
        with page.expect_request("**/api/status?lang=pl-PL"):
            page.reload()
        with httpx.Client(base_url=url, trust_env=False) as api:
            answer = api.post("/api/plan", json={"origin": 1, "dest": 2, "lang": "pt_BR"}).json()
            assert answer["routes"][0]["steps"][-1]["text"] == "Chegada"
            assert [api.get(f"/?lang={tag}").status_code for tag in ("es-MX", "xx")] == [200, 422]


def test_the_pages_plurals_are_pythons(browser):
    add("pl.po", POLISH)
    script = (update_languages.PACKAGE / "output/map/assets/checked/plural.js").read_text("utf-8")
    counted = (
        f"([data, counts]) => {{ {script}; return counts.map((n) => tn('{{count}} person', '{{count}} people', n)); }}"
    )
    with browser.new_page() as page:
        assert page.evaluate(counted, [script_texts("pl"), list(IN_POLISH)]) == list(IN_POLISH.values())
        assert page.evaluate(counted, [script_texts("en"), [1, 1200]]) == ["1 person", "1,200 people"]


def test_the_crews_messages_are_required_of_every_language():
    for folder in ("output/crew", "web/assets/crew"):
        Path("package", folder).mkdir(parents=True)
    write("package/output/crew/page.py", 'say_counted("a", "as", count=1)')
    write("package/web/assets/crew/page.js", 't(done ? "b" : "c");\ntn(\n  "d \\"x\\"",\n  "ds", 2);')
    write("package/web/assets/desk.js", 't("e")')
    found = update_languages.messages(Path("package"))
    assert [found[each] for each in [("a", "as"), ("b",), ("c",), ('d "x"', "ds"), ("e",)]] == [True] * 4 + [False]
