from playwright.sync_api import expect


def test_a_merged_class_and_another_species_change_the_fleet_figure(server, page, settle):
    page.goto(f"{server}/fleet?species=NOx&merge=light diesel;heavy diesel")
    settle(page)
    expect(page.locator("#finding")).to_contain_text("factor of light diesel + heavy diesel")
    expect(page.locator('[data-card="share-line"] h2')).to_contain_text("share of light diesel + heavy diesel")


def test_zooming_the_time_series_fetches_that_window(server, page, settle):
    page.goto(f"{server}/diurnal")
    card = page.locator('[data-card="time-series"]')
    card.scroll_into_view_if_needed()
    settle(page)
    before = card.locator(".caption").first.inner_text()
    box = card.locator(".nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 40)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + 42, steps=4)
    page.mouse.up()
    expect(card.locator(".caption").first).not_to_have_text(before)
    assert "window=2019-10-16" in page.url
