"""Every page as a visitor meets it: the finding, the fold, the keyboard, axe-core, links and downloads."""

import struct

import pandas as pd
import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from pages import all_pages


def serious_findings(page):
    page.evaluate(AXE_SCRIPT)
    violations = page.evaluate("axe.run({resultTypes: ['violations']}).then((report) => report.violations)")
    return [
        (violation["id"], [node["html"][:160] for node in violation["nodes"][:3]])
        for violation in violations
        if violation["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("declared", all_pages(), ids=lambda page: page.route)
def test_a_page_opens_on_its_example(declared, server, page, settle):
    page.goto(server + declared.route)
    settle(page)
    expect(page.get_by_role("heading", level=1)).to_have_text(declared.title)
    assert page.locator("[data-card] [role=alert]:visible").all_inner_texts() == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 1366
    if declared.views:
        assert any(letter.isdigit() for letter in page.locator("#finding").inner_text())
        figure = page.locator(".main .js-plotly-plot").bounding_box()
        assert figure["y"] + figure["height"] <= 768
    assert serious_findings(page) == []

    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the content")).to_be_focused()
    page.keyboard.press("Enter")
    for _ in range(8):
        page.keyboard.press("Tab")
    assert page.evaluate("document.querySelector('main').contains(document.activeElement)")


def test_a_copied_address_gives_the_same_view(server, new_page, settle):
    first = new_page()
    first.goto(f"{server}/factors")
    settle(first)
    species = first.locator(".page-controls").get_by_role("combobox", name="Species", exact=True)
    species.focus()
    first.keyboard.press("Control+A")
    first.keyboard.type("toluene", delay=50)
    expect(first.get_by_role("option").filter(has_text="toluene")).to_be_visible()
    expect(first.get_by_role("listbox").get_by_role("option")).to_have_count(1)
    first.keyboard.press("ArrowDown")
    expect(first.locator("[data-combobox-selected]")).to_have_text("toluene")
    first.keyboard.press("Enter")
    expect(first.locator("#finding")).to_contain_text("toluene")
    settle(first)

    second = new_page()
    second.goto(first.url)
    settle(second)
    assert "species=toluene" in first.url
    for part in ("#finding", ".caption", ".lead"):
        assert second.locator(part).all_inner_texts() == first.locator(part).all_inner_texts()


def test_a_card_gives_its_table_and_its_pictures(server, page, settle):
    page.goto(f"{server}/diurnal")
    settle(page)
    card = page.locator(".main")

    def download(name):
        with page.expect_download() as event:
            card.get_by_role("button", name=name).click()
        return event.value.path()

    card.get_by_text("Table", exact=True).click()
    expect(card.get_by_role("columnheader", name="hour")).to_be_visible()
    assert serious_findings(page) == []
    table = pd.read_csv(download("CSV"))
    assert set(table["hour"]) == set(range(24))
    assert set(table["data"]) == {"simulated"}

    card.locator(".tools select").select_option("85")
    png = download("PNG").read_bytes()
    assert struct.unpack(">I", png[16:20]) == (1004,)  # 85 mm at 300 dpi
    assert png[37:45] == b"pHYs" + struct.pack(">I", 11811)  # 300 dpi in pixels a metre
    svg = download("SVG").read_text(encoding="utf-8")
    assert 'width="85mm"' in svg
    assert "Simulated data" in svg


def test_a_page_without_its_inputs_says_which(server, page, settle):
    page.goto(f"{server}/altitude?study=shanghai")
    settle(page)
    expect(page.locator(".needs")).to_contain_text("samples")
    assert (
        "altitude (m)"
        in page.request.get(server + page.get_by_role("link", name="template").get_attribute("href")).text()
    )
    page.get_by_role("link", name="See it on an example").click()
    expect(page.locator(".main .js-plotly-plot")).to_be_visible()


def test_a_bad_value_in_a_link_can_be_reset(server, page, settle):
    page.goto(f"{server}/factors?study=urban-tunnel&species=unobtainium")
    settle(page)
    expect(page.locator(".main [role=alert]")).to_contain_text("'unobtainium' is not among the choices")
    page.get_by_role("link", name="Reset this page's settings").first.click()
    expect(page.locator("#finding")).to_contain_text("mg/km")


def test_the_summary_explains_itself_and_fits_a_tablet(server, new_page, settle):
    page = new_page(viewport={"width": 768, "height": 1024})
    page.goto(server)
    settle(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 768
    headlines = page.locator(".headline:visible")
    assert headlines.count() >= 3
    for part in (".finding", ".js-plotly-plot", ".certainty", "a.details"):
        assert headlines.locator(part).count() == headlines.count()
    term = page.locator(".term", has_text="NH₃").first
    term.hover()
    assert "Ammonia" in term.evaluate("term => getComputedStyle(term, '::after').content")


def test_heavy_scripts_are_compressed_kept_and_loaded_only_where_used(server, page, settle):
    scripts = {}
    page.on("response", lambda response: ".js" in response.url and scripts.update({response.url: response.headers}))
    page.goto(server)
    settle(page)
    assert not [address for address in scripts if "dash_ag_grid" in address]
    mantine = next(headers for address, headers in scripts.items() if "mantine" in address)
    plotly = next(headers for address, headers in scripts.items() if "plotly" in address)
    assert (mantine["content-encoding"], plotly["content-encoding"]) == ("gzip", "gzip")
    assert "max-age=31536000" in mantine["cache-control"]


def test_a_scenario_lives_in_its_address(server, new_page, settle):
    page = new_page()
    page.goto(f"{server}/inventory")
    settle(page)
    page.get_by_role("slider", name="Heavy diesel vehicles").first.press("End")
    # They emit 61 % of the NOx in Table 3 of Huang C. et al. (2015).
    expect(page.locator("#finding")).to_contain_text("cuts NOₓ by 61 %")
    other = new_page()
    other.goto(page.url)
    expect(other.locator("#finding")).to_contain_text("cuts NOₓ by 61 %")


def test_a_card_waits_faded_for_a_silent_server(server, new_page, settle):
    page = new_page(allow=["ERR_FAILED"])
    page.goto(f"{server}/diurnal")
    settle(page)
    page.route("**/cards/**", lambda route: route.abort())
    page.get_by_role("combobox", name="Days").click()
    page.get_by_role("option", name="Weekends").click()
    expect(page.locator(".toast")).to_contain_text("does not answer")
    expect(page.locator(".main")).to_have_attribute("aria-busy", "true")
    page.unroute("**/cards/**")
    expect(page.locator(".main .caption")).to_contain_text("mean of 1 to 2 days")


def test_a_preset_sets_the_sliders_and_the_address(server, page, settle):
    page.goto(f"{server}/inventory?study=shanghai&nox=low")
    settle(page)
    page.get_by_role("button", name="Heavy diesel vehicles: half electric").click()
    expect(page.locator("#finding")).to_contain_text("cuts NOₓ by 30")  # Half of 67.56 in 110.87 kt.
    expect(page.get_by_role("slider", name="Heavy diesel vehicles").first).to_have_attribute("aria-valuenow", "50")
    assert "nox=low" in page.url
