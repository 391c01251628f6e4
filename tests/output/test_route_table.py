"""The table of a plan's routes."""

from pathlib import Path

from playwright.sync_api import expect
from support import across, graphml, ponds, square


def column(page, number):
    return page.locator(f".fr-route > :nth-child({number})").all_inner_texts()


def test_all_routes_are_in_view_and_are_sorted_lit_and_chosen_by_pointer_or_keyboard(cli, visit):
    plan = cli("plan --origin 97 --dest 195 -k 20 --json -o map.html").json
    routes = [*plan["routes"], *plan["backups"]]
    by_length = [str(each.get("letter", each["rank"])) for each in sorted(routes, key=lambda each: each["length_m"])]
    page = visit(Path("map.html"))
    page.set_viewport_size({"width": 1366, "height": 650})  # what a laptop's browser leaves
    rows = page.locator(".fr-route")
    assert rows.count() == 22
    expect(rows.last).to_be_in_viewport(ratio=0.95)
    assert page.locator(".fr-routes").evaluate("box => box.scrollWidth <= box.clientWidth")

    length = page.get_by_role("button", name="Length")
    length.press("Enter")
    assert column(page, 1) == by_length
    page.keyboard.press("Space")
    assert column(page, 1) == by_length[::-1]
    expect(page.locator("[aria-sort=descending]")).to_have_text("Length")

    first = page.get_attribute(".fr-chosen", "d")
    rows.nth(3).hover()
    lit = page.get_attribute(".fr-lit", "d")
    assert page.get_attribute(".fr-chosen", "d") == first != lit
    rows.nth(3).click()
    assert page.get_attribute(".fr-chosen", "d") == lit
    page.mouse.move(900, 20)
    expect(page.locator(".fr-lit")).to_have_count(0)

    page.keyboard.press("ArrowDown")
    expect(page.locator(".fr-on .fr-rank")).to_have_text(by_length[::-1][4])
    assert page.get_attribute(".fr-lit", "d") == page.get_attribute(".fr-chosen", "d") != lit
    page.keyboard.press("End")
    expect(page.locator(".fr-on .fr-rank")).to_have_text(by_length[0])
    page.keyboard.press("Tab")
    expect(page.locator(".fr-lit")).to_have_count(0)


def test_a_closed_route_sorts_last_and_the_order_follows_the_slider(cli, visit):
    flood = ponds((across(400, 600), 0, 0), (across(400, 600), 0, 1), (across(400, 600), 1, 2))
    cli(f"plan --network {graphml(square())} --flood {flood} --origin 1 --dest 2 --method exact --at 0h -o map.html")
    page = visit(Path("map.html"))
    page.get_by_role("button", name="Leave by").click()
    page.get_by_role("button", name="Leave by").click()
    assert column(page, 1) == ["2", "1"]
    page.get_by_role("button", name="Time").click()
    assert column(page, 1) == ["1", "2"]
    page.get_by_label("Time").fill("2")
    assert column(page, 2) == ["3.3 min", "NOT PASSABLE"]
