from playwright.sync_api import expect

from workspace import store


def test_factors_are_changed_named_and_bootstrapped(start_server, page, settle):
    address = start_server()
    page.goto(f"{address}/sources?study={store.duplicate('plateau')}&most=3&starts=4&factors=2")
    expect(page.locator("#finding")).to_contain_text("With 2 factors")
    settle(page)
    page.get_by_label("Factors", exact=True).fill("3")
    page.get_by_label("Factor 3").wait_for()
    settle(page)
    page.get_by_label("Factor 1").fill("<i>Vapour</i>")
    page.get_by_role("button", name="Save the names").click()
    expect(page.locator("#finding")).to_contain_text("With 3 factors in 46 samples, <i>Vapour</i> gives")
    expect(page.locator("#names-saved")).to_have_text("Saved.")

    page.get_by_role("switch", name="Run the bootstrap").check()
    page.wait_for_url("**pmf-bootstrap=true")
    page.reload()
    expect(page.locator("[data-card=pmf-bootstrap] .lead")).to_contain_text("<i>Vapour</i> gives")
    settle(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download its two input tables").click()
    assert download.value.suggested_filename == "pmf-input-simulated.zip"
