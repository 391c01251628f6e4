"""A crew's page in Chromium at a phone's size, against a real server and through a signal that comes and goes."""

import base64
import hashlib
import os
import re
import shutil
import socket
import ssl
import threading
import time
from contextlib import ExitStack, suppress
from datetime import datetime
from urllib.parse import urlsplit

import httpx
import pytest
import trustme
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from playwright.sync_api import Error as BrowserError
from playwright.sync_api import expect
from relief import eventually, flood, relist
from support import across, city, graphml, latlon, lonlat, serving

TRUSTED, SELF_SIGNED = "flood.test", "self-signed.test"  # unlike 127.0.0.1, these are insecure on plain http
TOWN = ("--network", "roads.graphml", "--flood", "flood.geojson", "--fleet", "fleet.csv")
PEOPLE = (*TOWN, "--shelters", "shelters.csv")
GOODS = (*TOWN, "--supply", "depots.csv", "--demand", "sites.csv")
SLOW_CLOCK = "{ const now = Date.now; Date.now = () => now() - 3 * 3600e3; }"
POCKET = """() => {
    Object.defineProperty(document, "hidden", { value: true, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
    delete document.hidden;
}"""

expect.set_options(timeout=20_000)


@pytest.fixture(autouse=True)
def town():
    """Mill Lane leads from the hall at 1 to 2, with a puddle on it. The way round is by 3 and 4."""
    nodes = {1: (0, 0), 2: (1000, 0), 3: (0, 500), 4: (1000, 500)}
    names = {(1, 2): "Mill Lane", (1, 3): "West Road", (3, 4): "High Street", (4, 2): "East Road"}
    graphml(city(nodes, [(*ends, {"name": name}) for ends, name in names.items()]))
    flood()
    relist("shelters.csv", "name,node,capacity\nHall,1,100\n")
    relist("fleet.csv", "name,depot,vehicle,seats\nBus,Hall,lorry,20\n")


@pytest.fixture(scope="module")
def certificates():
    return {name: trustme.CA().issue_cert(name) for name in (TRUSTED, SELF_SIGNED)}


@pytest.fixture(scope="module")
def phones(browser, certificates):
    """A Chromium that knows no names but ours, and trusts one of the certificates."""
    certificate = x509.load_pem_x509_certificate(certificates[TRUSTED].cert_chain_pems[0].bytes())
    key = certificate.public_key().public_bytes(Encoding.DER, PublicFormat.SubjectPublicKeyInfo)
    installed = filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser")))
    own = browser.browser_type.launch(
        executable_path=os.environ.get("FLOODROUTE_CHROMIUM") or next(installed),
        args=[
            "--disable-quic",
            "--no-proxy-server",
            f"--host-resolver-rules=MAP {TRUSTED} 127.0.0.1, MAP {SELF_SIGNED} 127.0.0.1, MAP * ~NOTFOUND",
            f"--ignore-certificate-errors-spki-list={base64.b64encode(hashlib.sha256(key).digest()).decode()}",
        ],
    )
    yield own
    own.close()


class Signal:
    """Relays a phone's connections and counts their bytes. Playwright's own ways to cut them turn the cache off."""

    def __init__(self):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.port = self.listener.getsockname()[1]
        self.server_port = None
        self.is_cut = False
        self.loses_answers = False
        self.sizes = []
        self.connections = []
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self.is_cut = True
        self._hang_up(*self.connections)

    def restore(self):
        self.is_cut = False
        self.loses_answers = False

    def close(self):
        self.cut()
        self._hang_up(self.listener)
        for each in (self.listener, *self.connections):
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                phone, _ = self.listener.accept()
                server = socket.socket()
                self.connections += [phone, server]
                if self.is_cut or server.connect_ex(("127.0.0.1", self.server_port)):
                    self._hang_up(phone)
                    continue
                threading.Thread(target=self._carry, args=(phone, server, False), daemon=True).start()
                threading.Thread(target=self._carry, args=(server, phone, True), daemon=True).start()

    def _carry(self, source, sink, is_an_answer):
        with suppress(OSError):
            while (data := source.recv(65536)) and not (is_an_answer and self.loses_answers):
                self.sizes.append(len(data))
                sink.sendall(data)
        self._hang_up(source, sink)

    @staticmethod
    def _hang_up(*connections):
        for each in connections:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)


class Office:
    """A server, the desk's view of it, and the phones that reach it."""

    def __init__(self, phones, certificates):
        self.phones = phones
        self.certificates = certificates
        self.signal = Signal()
        self.server = ExitStack()
        self.contexts = []
        self.trouble = []

    def start(self, *inputs, tls=None):
        """Start the server, or start it again."""
        self.server.close()
        self.tls = tls
        self.address = f"{'https' if tls else 'http'}://{tls or TRUSTED}:{self.signal.port}"
        options = ["--token", "desk", "--public-url", self.address]
        if tls:
            self.certificates[tls].private_key_and_cert_chain_pem.write_to_path("server.pem")
            options += ["--tls-cert", "server.pem"]
        url = self.server.enter_context(serving(*inputs, *options))
        self.signal.server_port = urlsplit(url).port
        unchecked = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # the desk goes by the address, and not by the name
        unchecked.check_hostname = False
        unchecked.verify_mode = ssl.CERT_NONE
        headers = {"authorization": "Bearer desk"}
        client = httpx.Client(base_url=url, headers=headers, verify=unchecked, trust_env=False, timeout=60)
        self.api = self.server.enter_context(client)

    def get(self, path):
        return self.api.get(f"/api/{path}").raise_for_status().json()

    def post(self, path, **body):
        answer = self.api.post(f"/api/{path}", json=body)
        assert answer.is_success, answer.text
        return answer.json()

    def call(self, place="2", people=3, **more):
        return self.post("rescues", place=place, people=people, **more)

    def statuses(self):
        return [each["status"] for each in self.get("rescues")]

    def call_list(self):
        return [each["tour"] for each in self.get("shipments") if each["call"]]

    def crews_events(self):
        return [each for each in self.get("events") if each["who"].endswith("(crew)")]

    def phone(self, vehicle="bus", size=(390, 844), **options):
        context = self.phones.new_context(
            viewport={"width": size[0], "height": size[1]},
            has_touch=True,
            is_mobile=True,
            ignore_https_errors=self.tls == SELF_SIGNED,
            **options,
        )
        self.contexts.append(context)
        context.set_default_timeout(20_000)
        context.add_init_script(SLOW_CLOCK)
        context.on("weberror", lambda error: self.trouble.append(str(error.error)))
        context.on("dialog", lambda dialog: self.trouble.append(dialog.message))
        context.on("request", lambda request: request.url.startswith(self.address) or self.trouble.append(request.url))
        context.on("console", lambda line: "Content Security" in line.text and self.trouble.append(line.text))
        page = context.new_page()
        page.goto(self.get(f"vehicles/{vehicle}/link")["url"])
        expect(page.locator("header")).to_contain_text("Connected")
        return page

    def phone_on_its_way(self, vehicle="bus", **options):
        page = self.phone(vehicle, **options)
        press(page, "We have the new plan")
        all_is_sent(page)
        return page

    def close(self):
        for context in self.contexts:
            context.close()
        self.signal.close()
        self.server.close()


@pytest.fixture
def office(phones, certificates):
    own = Office(phones, certificates)
    yield own
    own.close()
    assert own.trouble == []


def button(page, name):
    """A question lies over the page, and comes after it."""
    return page.get_by_role("button", name=name, exact=True).last


def press(page, name):
    expect(page.locator(".buttons.held:visible")).to_have_count(0)
    button(page, name).tap()


def answer(page, name):
    page.get_by_role("dialog").get_by_role("button", name=name, exact=True).tap()


def tap_twice(page, name):
    """Tap where the button is, and again on whatever is there then."""
    button(page, name).tap(trial=True)
    box = button(page, name).bounding_box()
    page.evaluate(
        "([x, y]) => [1, 2].forEach(() => document.elementFromPoint(x, y).click())",
        [box["x"] + box["width"] / 2, box["y"] + box["height"] / 2],
    )


def look_for_news(page):
    page.evaluate("dispatchEvent(new Event('online'))")


def unsent(page):
    return page.evaluate("Object.keys(localStorage).filter((key) => key.startsWith('floodroute tap ')).length")


def all_is_sent(page):
    """Put the phone away, which sends its taps without the wait for Undo."""
    page.evaluate(POCKET)
    look_for_news(page)
    eventually(lambda: unsent(page) == 0)


def next_stop(page):
    return page.locator("main h2")


def tap_the_route(page, share):
    """Tap the question's map a little beside the route, as a thumb does."""
    x, y = page.locator(".question svg[role=img] path.route").evaluate(
        """(path, share) => {
            const { x, y } = path.getPointAtLength(share * path.getTotalLength()).matrixTransform(path.getScreenCTM());
            return [x, y];
        }""",
        share,
    )
    page.touchscreen.tap(x + 9, y + 9)


def drawn(page, kind):
    """The metres of one kind of line on the next stop's map."""
    return page.locator(f"main > .map svg[role=img] path.{kind}").last.evaluate("(path) => path.getTotalLength()")


def timestamp(text):
    return datetime.fromisoformat(text).timestamp()


@pytest.mark.parametrize("tls", [None, TRUSTED], ids=["http", "tls"])
def test_a_tour_goes_on_through_a_lost_signal_a_reload_and_a_new_plan(office, tls):
    office.start(*PEOPLE, tls=tls)
    office.call(contact="Ann +44 7700 900100", note="On the roof")
    page = office.phone()
    assert page.evaluate("isSecureContext") == bool(tls)
    expect(page.locator("main")).to_contain_text(re.compile("NEW PLAN.*#1.*Pick up 3 people.*On the roof.*Mill Lane"))
    expect(page.get_by_role("link")).to_have_attribute("href", "tel:+447700900100")
    expect(page.locator("footer")).to_contain_text("also after a reload" if tls else "it would not reload")
    assert office.call_list() == ["Bus"]
    press(page, "We have the new plan")
    eventually(lambda: not office.call_list())
    all_is_sent(page)

    office.signal.cut()
    press(page, "Arrived")
    before = time.time()
    press(page, "Done")
    after = time.time()
    expect(next_stop(page)).to_have_text("Hall")
    link = page.url
    if tls:
        page.reload()
    else:
        with pytest.raises(BrowserError):
            page.reload()
        page = page.context.new_page()
        page.goto(link)  # which the browser has kept
    expect(page.locator("header")).to_contain_text("No signal since")
    expect(page.locator("main")).to_contain_text(re.compile("Hall.*Set down 3 people.*Mill Lane"))
    assert drawn(page, "route") == pytest.approx(1000, abs=10)
    press(page, "Not sent yet: 2")
    expect(page.locator(".question li")).to_contain_text(["Arrived: #1", "Done: #1"])
    answer(page, "Go back")

    office.call("4", people=2, priority="urgent")
    assert office.statuses() == ["assigned", "assigned"]
    eventually(lambda: time.time() > after + 4)  # so that the tap's time cannot be taken for its arrival's
    office.signal.restore()
    all_is_sent(page)
    first = office.get("rescues")[0]
    assert (first["status"], first["on_board"]) == ("picked_up", 3)
    assert before - 2 <= timestamp(first["picked_up_at"]) <= after + 1
    expect(page.get_by_role("alert")).to_have_text("NEW PLAN")
    page.reload()
    expect(page.get_by_role("alert")).to_have_text("NEW PLAN")
    expect(button(page, "Done")).to_have_count(0)
    assert office.call_list() == ["Bus"]

    press(page, "We have the new plan")
    eventually(lambda: not office.call_list())
    expect(next_stop(page)).to_contain_text("#2")
    press(page, "Done")
    all_is_sent(page)
    expect(page.locator("main")).to_contain_text(re.compile("Set down 5 people.*On board: 5 people"))
    assert office.statuses() == ["picked_up", "picked_up"]
    press(page, "Done")
    eventually(lambda: office.statuses() == ["safe", "safe"])
    expect(next_stop(page)).to_have_text("No stops. Wait for the desk.")
    assert office.get("shelters")[0]["present"] == 5


def test_a_tap_whose_answer_is_lost_counts_once_also_from_two_tabs_and_after_a_restart(office):
    office.start(*PEOPLE)
    office.call()
    page = office.phone_on_its_way()
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.locator("header")).to_contain_text("Connected")

    office.signal.loses_answers = True
    press(page, "Part")
    answer(page, "−")
    answer(page, "Save")
    page.evaluate(POCKET)
    eventually(lambda: office.get("rescues")[0]["on_board"] == 2)
    for each in (page, other):
        expect(next_stop(each)).to_have_text("Hall")
        look_for_news(each)
        expect(button(each, "Not sent yet: 1")).to_be_visible()
    events = office.crews_events()

    office.start(*PEOPLE)
    office.signal.restore()
    all_is_sent(other)
    expect(button(page, "Not sent yet: 1")).to_have_count(0)
    (call,) = office.get("rescues")
    assert (call["on_board"], call["waiting"], call["safe"]) == (2, 1, 0)
    assert office.crews_events() == events


def test_a_double_tap_back_and_undo_tick_off_nobody(office):
    office.start(*PEOPLE)
    office.call()
    page = office.phone()
    office.signal.cut()
    tap_twice(page, "We have the new plan")
    assert unsent(page) == 1

    press(page, "Water this deep")
    tap_the_route(page, 0.5)
    tap_twice(page, "Waist, 1.1 m")  # which lies over Done
    assert unsent(page) == 2
    expect(next_stop(page)).to_contain_text("#1")

    press(page, "Nobody taken")
    page.go_back()
    expect(page.get_by_role("dialog")).to_be_hidden()
    assert unsent(page) == 2

    button(page, "Done").tap(trial=True)
    page.evaluate("{ const now = Date.now(); Date.now = () => now; }")  # Undo stays, however slow this machine is
    tap_twice(page, "Done")
    assert unsent(page) == 3
    expect(next_stop(page)).to_have_text("Hall")
    press(page, "Undo")
    expect(next_stop(page)).to_contain_text("#1")
    office.signal.restore()
    all_is_sent(page)
    assert office.get("rescues")[0]["waiting"] == 3


def test_a_stop_that_a_new_plan_took_away_can_still_be_reported(office):
    office.start(*PEOPLE)
    office.call()
    page = office.phone_on_its_way()
    office.post("rescues/1/status", status="cancelled")
    look_for_news(page)
    expect(page.get_by_role("alert")).to_have_text("NEW PLAN")
    press(page, "We have the new plan")
    eventually(lambda: not office.call_list())
    page.get_by_role("button", name="We have already been to #1").tap()
    answer(page, "Done")
    all_is_sent(page)
    assert office.get("vehicles")[0]["passengers"] == 3


def test_a_goods_tour_with_a_part_drop_a_refusal_and_a_breakdown(office):
    relist("depots.csv", "name,node,water (l),food (l)\nStore,1,500,500\n")
    relist("sites.csv", "name,node,water (l),food (l),priority\nSchool,2,30,10,3\nFarm,4,20,,2\nMill,3,5,,1\n")
    relist("fleet.csv", "name,depot,vehicle,capacity\nVan,Store,car,100 l\n")
    office.start(*GOODS)
    office.post("shipments", offer=office.get("allocation")["tours"][0]["offer"], told=False)
    page = office.phone_on_its_way("van", size=(320, 568))
    expect(page.locator("main > .order")).to_have_text("Load: 55 l water; 10 l food")
    press(page, "Done")
    expect(page.locator("main > .order")).to_have_text("Drop: 30 l water; 10 l food")
    press(page, "Part")
    page.get_by_label("30 l water").fill("a lot")
    expect(button(page, "Save")).to_be_disabled()
    page.get_by_label("30 l water").fill("12,5")
    answer(page, "Save")
    expect(next_stop(page)).to_have_text("Farm")
    press(page, "Refused")
    answer(page, "Refused")
    expect(next_stop(page)).to_have_text("Mill")
    press(page, "Broken down")
    answer(page, "Yes, we cannot go on")
    expect(next_stop(page)).to_contain_text("You are out of service")
    all_is_sent(page)

    delivered = {(row["name"], row["item"]): row["delivered"] for row in office.get("operation")["need"]}
    assert delivered == {("School", "water"): 12.5, ("School", "food"): 10, ("Farm", "water"): 0, ("Mill", "water"): 0}
    assert office.get("vehicles")[0]["status"] == "out_of_service"
    expect(page.locator("main")).to_contain_text(re.compile("You are out of service.*On board: 42.5 l water"))


@pytest.mark.parametrize(("question", "choice"), [("Road closed", "Road closed"), ("Water this deep", "Knee, 0.6 m")])
def test_a_closure_and_a_depth_count_at_once_and_give_a_way_round(office, question, choice):
    office.start(*PEOPLE)
    office.call()
    page = office.phone_on_its_way()
    assert drawn(page, "pool") == pytest.approx(50, abs=5)
    assert drawn(page, "closed") == 0
    press(page, question)
    expect(button(page, choice)).to_be_disabled()
    tap_the_route(page, 0.6)
    answer(page, choice)
    all_is_sent(page)

    (report,) = office.get("closures")["features"]
    assert report["properties"]["reported_by"] == "Bus (crew)"
    assert report["geometry"]["coordinates"][1] == pytest.approx(lonlat(600, 0)[1], abs=5e-5)
    expect(page.get_by_role("alert")).to_have_text("NEW PLAN")
    expect(page.locator("main > .steps")).to_contain_text("High Street")
    assert drawn(page, "closed") > 50


def test_seen_passable_waits_for_a_dispatcher_and_is_not_drawn_as_dry(office):
    flood((across(400, 600), 0.5))
    office.start(*PEOPLE)
    office.call()
    page = office.phone_on_its_way()
    press(page, "Road closed")
    box = page.locator(".question svg[role=img] path.closed").bounding_box()
    page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + 10)
    answer(page, "No, it is passable")
    all_is_sent(page)
    expect(page.locator("main")).to_contain_text("Your reports that wait for the desk: 1")
    assert office.get("closures")["features"] == []
    assert drawn(page, "closed") > 150

    (report,) = office.get("crew-reports")
    office.post(f"crew-reports/{report['id']}/accept")
    look_for_news(page)
    expect(page.locator("main")).not_to_contain_text("Your reports that wait")
    assert drawn(page, "closed") == 0
    assert drawn(page, "wet") > 150


def test_a_goods_route_that_the_desk_has_closed_says_so_first(office):
    relist("depots.csv", "name,node,water (l)\nStore,1,500\n")
    relist("sites.csv", "name,node,water (l)\nSchool,2,30\n")
    relist("fleet.csv", "name,depot,vehicle,capacity\nVan,Store,car,100 l\n")
    office.start(*GOODS)
    office.post("shipments", offer=office.get("allocation")["tours"][0]["offer"])
    page = office.phone_on_its_way("van", size=(320, 568))
    press(page, "Done")
    all_is_sent(page)
    office.post("closures", edge="1-2-0")
    look_for_news(page)
    warning = page.locator("main > .alarm")
    expect(warning).to_contain_text("Do not take it")
    expect(warning).to_be_in_viewport(ratio=1)
    assert drawn(page, "blocking") == pytest.approx(1000, abs=10)


@pytest.mark.parametrize("tls", [TRUSTED, SELF_SIGNED])
def test_on_tls_the_position_reaches_the_desk_once_the_crew_agrees(office, tls):
    office.start(*PEOPLE, tls=tls)
    lon, lat = lonlat(400, 500)
    page = office.phone(geolocation={"latitude": lat, "longitude": lon, "accuracy": 10}, permissions=["geolocation"])
    (bus,) = office.get("vehicles")
    assert bus["heard_at"]
    assert bus["phone_position"] is None
    press(page, "Share my position with the desk")
    expect(page.locator("main .phone")).to_be_attached()
    look_for_news(page)
    eventually(lambda: office.get("vehicles")[0]["phone_position"])
    position = office.get("vehicles")[0]["phone_position"]
    assert (position["lon"], position["lat"]) == pytest.approx((lon, lat), abs=1e-5)

    press(page, "Road closed")
    answer(page, "Road closed")
    all_is_sent(page)
    (closure,) = office.get("closures")["features"]
    assert closure["geometry"]["coordinates"] == pytest.approx([lon, lat], abs=1e-5)
    assert drawn(page, "closed") == pytest.approx(1000, abs=10)


def test_with_a_self_signed_certificate_the_page_needs_a_signal_to_open_and_keeps_its_taps(office):
    office.start(*PEOPLE, tls=SELF_SIGNED)
    office.call()
    page = office.phone()
    link = page.url
    office.signal.cut()
    press(page, "We have the new plan")
    expect(page.locator("footer")).to_contain_text("it would not reload")
    page.close()
    with pytest.raises(BrowserError):
        office.contexts[0].new_page().goto(link)
    assert office.call_list() == ["Bus"]
    office.signal.restore()
    office.contexts[0].new_page().goto(link)
    eventually(lambda: not office.call_list())


def test_what_callers_and_lists_say_stays_text(office):
    markup = "<img src=x onerror=alert(1)><script>alert(2)</script>{count}"
    relist("fleet.csv", f"name,depot,vehicle,seats\n<i>Bus{markup},Hall,lorry,20\n")
    office.start(*PEOPLE)
    office.call(latlon(1000, 0), place_name=f"At {markup}", contact=f"{markup} 0123 456789", note=markup + "x" * 300)
    page = office.phone_on_its_way(office.get("vehicles")[0]["id"], size=(320, 568))
    for part in ("h1", "main h2", ".contact", ".note"):
        expect(page.locator(part)).to_contain_text(markup)
    expect(page.get_by_role("link")).to_have_attribute("href", "tel:0123456789")
    expect(page.locator("footer")).to_contain_text("On plain http, this phone cannot give its position.")
    assert page.locator(".scroll").evaluate("(node) => node.scrollWidth <= innerWidth")
    office.signal.cut()
    press(page, "Part")
    answer(page, "Save")
    page.evaluate(POCKET)
    press(page, "Not sent yet: 1")
    expect(page.locator(".question li")).to_contain_text(markup)
    expect(page.locator("body :is(img, script, i)")).to_have_count(0)


def test_a_replaced_link_forgets_the_callers_and_its_taps_go_by_the_new_one(office):
    office.start(*PEOPLE)
    office.call(contact="0123 456789")
    page = office.phone_on_its_way()
    office.signal.cut()
    press(page, "Done")
    page.evaluate(POCKET)
    new_link = office.post("vehicles/bus/link")["url"]
    office.signal.restore()
    look_for_news(page)
    expect(page.locator("main")).to_contain_text("This link has been replaced")
    assert "456789" not in page.evaluate("JSON.stringify(localStorage)")
    assert office.statuses() == ["assigned"]
    page.reload()
    expect(page.get_by_role("heading")).to_contain_text("Ask the desk for the new one")

    page.goto(new_link)
    eventually(lambda: office.statuses() == ["picked_up"])
    expect(next_stop(page)).to_have_text("Hall")


def test_a_tap_that_the_server_cannot_read_is_shown_and_holds_up_no_other(office):
    office.start(*PEOPLE)
    office.call()
    page = office.phone_on_its_way()
    page.evaluate(
        """() => {
            const waiting = { tap: { id: "old", kind: "of another release", at: 1 }, label: "Honk", heldUntil: 0 };
            localStorage.setItem(`floodroute tap ${document.body.dataset.crew} old`, JSON.stringify(waiting));
        }"""
    )
    press(page, "Done")
    all_is_sent(page)
    assert office.statuses() == ["picked_up"]
    page.reload()
    expect(page.locator("main > .alarm")).to_contain_text("Honk: The server cannot take this")
    press(page, "We have told the desk")
    expect(page.locator("main > .alarm")).to_have_count(0)


def test_the_demos_pages_are_light_and_fit_a_small_phone(office):
    office.start("--shelters", "demo", "--rescues", "demo", "--fleet", "demo")
    for vehicle in ("bus-1", "boat"):
        office.signal.sizes.clear()
        page = office.phone(vehicle, size=(320, 568))
        assert drawn(page, "minor") > 5000
        assert 10_000 < sum(office.signal.sizes) <= 300_000
        press(page, "We have the new plan")
        all_is_sent(page)
        office.signal.cut()
        expect(page.locator("main > .order")).to_be_in_viewport(ratio=1)
        for each in page.locator("body > .buttons button").all():
            expect(each).to_be_in_viewport(ratio=1)
            assert each.evaluate("(node) => node.offsetHeight >= 48 && node.scrollWidth <= node.clientWidth")
        page.close()
        office.signal.restore()
