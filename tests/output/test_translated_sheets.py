"""Sheets, notices and maps in each language, with the names that floodroute makes up."""

import html
import json
import re
from pathlib import Path

import pytest
from support import write
from update_languages import messages

import floodroute as fr
from floodroute.disk.files import DATA_FOLDER
from floodroute.messages.language_files import BUILT_IN
from floodroute.messages.message import Message
from floodroute.messages.translation import translation_of
from floodroute.output.language import generated_name, translate, translation_note
from floodroute.output.sheets.jobs import NoticeJob, job_of_handover
from floodroute.output.sheets.page import sheets_html
from floodroute.reading.tables.amounts import amount_text

BUILT_IN_CODES = sorted(path.stem for path in BUILT_IN.glob("*.po"))
DEMO = DATA_FOLDER / "demo"


def words_of(text):
    return set(re.findall(r"[^\W\d_]{3,}", re.sub(r"{[^}]*}", " ", text).lower()))


def shown(page):
    return html.unescape(re.sub(r"<style>.*?</style>|<title>.*?</title>|<[^>]*>", " ", page, flags=re.DOTALL))


def english_left(text, lang):
    """List the words of our English that are neither in the language's translations nor in the demo's own names."""
    own = translation_of(lang)
    translated = [*own.singulars.values(), *(form for forms in own.plurals.values() for form in forms)]
    names = re.findall(r">([A-Z][^<]*)</data>", (DEMO / "city.graphml").read_text("utf-8"))
    names += re.findall(r"(?:^|,)([A-Z][^,\n]*)", "".join(map(Path.read_text, DEMO.glob("*.csv"))), re.MULTILINE)
    text = re.sub(r"(?<=\d l) water|\bfood\b|\bcontact:", " ", text)  # the demo's own items, and a header
    for name in sorted(set(names), key=len, reverse=True):
        text = text.replace(name, " ")
    english = words_of(" ".join(form for forms in messages() for form in forms))
    return sorted(words_of(text) & english - words_of(" ".join(translated)))


@pytest.fixture(scope="module")
def planner():
    return fr.Planner(fr.load_network(DEMO / "city.graphml"), fr.load_flood(DEMO / "storm.geojson"))


@pytest.fixture(scope="module")
def evacuation(planner):
    return planner.evacuate(DEMO / "homes.csv", DEMO / "shelters.csv", fleet=DEMO / "buses.csv", at="6h", at_risk=True)


@pytest.fixture(scope="module")
def jobs(planner, evacuation):
    """The demo's trips, a hand-over, tours of goods, notices, and tours of buses and boats."""
    lists = [DEMO / "stock.csv", DEMO / "needs.csv"]
    trips = planner.dispatch(DEMO / "depots.csv", DEMO / "sites.csv", at="10h")
    day = planner.dispatch(*lists, fleet=DEMO / "fleet.csv", at="8h")
    handover = next(each.handover for each in trips._found.unmet if each.handover)
    return [[*trips._outputs.jobs(), job_of_handover(handover)], day._outputs.jobs(), evacuation._outputs.jobs()]


@pytest.mark.parametrize("lang", BUILT_IN_CODES)
def test_the_demos_sheets_and_notices_have_no_english_left_and_name_their_translator(jobs, lang):
    for own in jobs:
        page = sheets_html(own, lang).decode()
        assert english_left(shown(page), lang) == []
        footers = re.findall("<footer>(.*?)</footer>", page)
        note = translate(translation_note(lang), lang)
        assert len(footers) == len(own) and note and all(note in html.unescape(each) for each in footers)


def test_english_sheets_have_plurals_and_buses_and_no_note(jobs):
    text = shown(sheets_html(jobs[2], "en").decode())
    assert "bus, 50 people" in text and "Pick up 1 person" in text
    assert "Hand-over 1" in shown(sheets_html(jobs[1], "en").decode())
    assert not re.search(r"lorry| 1 people|Translated", text)
    assert len(english_left(text, "es")) > 50  # so the test above can fail


@pytest.mark.parametrize("lang", ["es", "pt", "fr", "id"])
def test_the_longest_notices_fit_one_page_each(jobs, visit, lang):
    notices = [job for job in jobs[2] if isinstance(job, NoticeJob)]
    longest = sorted(notices, key=lambda job: len(str(job.order.instructions)))[-8:]
    Path("n.html").write_bytes(sheets_html(longest, lang))
    page = visit(Path("n.html"))
    page.add_style_tag(content="nav { display: none; }")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == len(longest)


@pytest.mark.parametrize(
    ("stored", "spanish"),
    [
        ("Hand-over 12", "Transbordo 12"),
        ("Hand-over 1 (Water {x} (old))", "Transbordo 1 (Water {x} (old))"),
        ("Depot (cargo)", "Depot (carga)"),
        ("50 people", "50 personas"),
        ("40 seats, 1 wheelchair place, 2 stretchers", "40 asientos, 1 plaza para silla de ruedas, 2 camillas"),
        ("1,500 kg, 2.5 m3", "1\u202f500 kg, 2.5 m3"),
    ],
)
def test_a_stored_name_of_ours_is_translated_and_its_english_stays(stored, spanish):
    assert generated_name(stored) == stored
    assert translate(generated_name(stored), "es") == spanish


@pytest.mark.parametrize(
    "own", ["", "Water", "Bus stop 2", "Hand-over Hall", "12 Mill Lane", "2 seats, red", "Area 51"]
)
def test_any_other_name_is_left_alone(own):
    assert generated_name(own) == own and not isinstance(generated_name(own), Message)


def test_our_units_are_translated_and_the_users_items_are_not():
    amounts = [amount_text(1, "boxes", "water"), amount_text(2.5, "boxes"), amount_text(3, "drums", "people")]
    assert [translate(each, "es") for each in amounts] == ["1 caja water", "2.5 cajas", "3 drums people"]


def test_a_bus_is_no_lorry_and_a_lorry_no_bus(cli, visit):
    rows = ["Blue,North Depot,Coach,3 t", "Red,East Depot,truck,3 t", "School bus,South-West Depot,,3 t"]
    write("fleet.csv", "\n".join(["name,depot,vehicle,capacity", *rows]))
    lists = ["--supply", DEMO / "stock.csv", "--demand", DEMO / "needs.csv", "--fleet", "fleet.csv"]
    run = cli("dispatch --json --lang fr -o d.html --network", DEMO / "city.graphml", *lists)
    assert {(tour["unit"], tour["vehicle"], tour["is_a_bus"]) for tour in run.json["tours"]} == {
        ("Blue", "lorry", True),
        ("Red", "lorry", False),
        ("School bus", "lorry", True),
    }
    assert "School bus → bus" in json.dumps(run.json, ensure_ascii=False)
    facts = re.findall(r'<h1>(.*?)</h1><p class="facts">(\w+)', Path("d-sheets.html").read_text("utf-8"))
    assert dict(facts) == {"Blue": "bus", "Red": "camion", "School bus": "bus"}
    page = visit(Path("d.html"))
    page.locator(".fr-tour", has_text="Blue").click()
    assert "bus, stopped at" in page.inner_text("body") and "camion" not in page.inner_text("body")


def test_python_saves_sheets_and_maps_in_a_language():
    plan = fr.Planner(fr.load_network(DEMO / "city.graphml")).plan(97, 195, k=1)
    plan.save("s.html", sheet=True, lang="pt-BR")
    plan.save("m.html", lang="id")
    assert "Chegada" in Path("s.html").read_text("utf-8") and '"lang":"id"' in Path("m.html").read_text("utf-8")


def test_a_map_has_the_names_of_its_stops_in_its_language(evacuation, visit):
    evacuation.save("m.html", lang="es")
    page = visit(Path("m.html"))
    tours = json.loads(page.text_content("#floodroute-data"))["evacuation"]["tours"]
    names = " ".join(stop["name"] for tour in tours for stop in tour["stops"])
    assert ", parada " in names and " stop " not in names and tours[0]["capacity"] == "50 personas"
