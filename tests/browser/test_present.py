"""Pin, arrange, show, share and export, behind nginx under a URL prefix."""

import shutil

from playwright.sync_api import expect

from tests.browser.test_pages import serious_findings
from tests.browser.test_sharing import site  # noqa: F401
from tests.exports.conftest import STORED
from workspace import links, store

CAPTION = "<b>Not bold</b>"
RANGE = "document.querySelector('.stage .js-plotly-plot')._fullLayout.xaxis.range.join()"


def test_pin_arrange_show_share_and_export(home, site, new_page, tmp_path):  # noqa: F811
    shutil.copytree(STORED, home, dirs_exist_ok=True)
    ref = store.list_studies()[0].ref
    page = new_page()
    page.goto(f"{site}/sign-in")
    page.get_by_label("Editing key").fill((home / "editing-key").read_text())
    page.keyboard.press("Enter")
    expect(page.get_by_role("link", name="Sign out")).to_be_visible()
    page.goto(f"{site}/factors?study={ref}&interval=2h")
    page.locator(".main").get_by_role("button", name="Pin").click()
    expect(page.locator(".toast")).to_contain_text("slide 3")
    finding = page.locator("#finding").text_content()

    page.locator(".export-menu summary").focus()
    with page.expect_download() as download:
        for key in ("Enter", "ArrowDown", "Enter"):
            page.keyboard.press(key)
    assert download.value.suggested_filename == "Stored-in-format-1-simulated.html"
    download.value.save_as(tmp_path / "report.html")

    page.get_by_role("navigation").get_by_role("link", name="Present").click()
    slides = page.locator(".slide-list > li")
    slides.nth(2).get_by_label("Caption").fill(CAPTION)
    slides.nth(2).get_by_role("button", name="Earlier").press("Enter")
    expect(slides.nth(1)).to_contain_text("interval: 2h")
    expect(slides.nth(1).get_by_role("button", name="Earlier")).to_be_focused()
    slides.first.get_by_role("button", name="Remove").click()
    expect(page.get_by_text("2 of 2 ready")).to_be_visible()

    viewer = new_page()
    viewer.goto(f"{site}/present?share={links.create(ref, '/present', {}, live=False).token}")
    expect(viewer.get_by_text("2 of 2 ready")).to_be_visible()
    expect(viewer.locator("#deck").locator("input, .danger")).to_have_count(0)
    viewer.context.set_offline(True)  # Nothing is left to wait for.
    viewer.get_by_role("button", name="Start the show").click()
    expect(viewer.locator(".stage h2")).to_have_text(finding)
    expect(viewer.locator(".stage .above")).to_have_text(CAPTION)
    viewer.keyboard.press("ArrowRight")
    viewer.keyboard.press("d")
    expect(viewer.locator(".stage.dark .slide-bar")).to_contain_text("2 / 2")
    expect(viewer.locator(".stage .xtick text").first).to_have_css("fill", "rgb(232, 238, 244)")
    assert serious_findings(viewer) == []
    whole = viewer.evaluate(RANGE)
    viewer.mouse.move(400, 400)
    viewer.mouse.down()
    viewer.mouse.move(900, 405, steps=4)
    viewer.mouse.up()
    viewer.wait_for_timeout(300)
    assert viewer.evaluate(RANGE) != whole
    viewer.get_by_role("button", name="Close").click()
    expect(viewer.locator(".stage")).to_have_count(0)

    viewer.goto((tmp_path / "report.html").as_uri())
    expect(viewer.locator("html")).to_have_attribute("data-settled", "true")
    expect(viewer.locator("main")).to_contain_text(finding)
    assert viewer.locator(".plot:has(.main-svg)").count() == viewer.locator(".plot").count() > 3
