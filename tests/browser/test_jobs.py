"""What a viewer sees of slow work: progress, cancelling, a full queue, and a study that is still being read."""

from playwright.sync_api import expect

from tests.workspace.test_nothing_lost import table
from workspace import store

LONG = "factors=12&starts=500"


def test_a_card_is_cancelled_and_run_again(pmf_study, start_server, page):
    page.goto(f"{start_server()}/sources?study={pmf_study}&{LONG}")
    main = page.locator(".main")
    main.get_by_role("button", name="Cancel").click()
    expect(main).to_contain_text("Cancelled.")
    main.get_by_role("button", name="Run again").click()
    expect(main.get_by_role("progressbar")).to_be_visible()


def test_an_export_shows_its_progress_and_is_cancelled(pmf_study, start_server, page):
    page.goto(f"{start_server({'ROADPLUME_JOBS': '20'})}/sources?study={pmf_study}&{LONG}")
    page.locator(".export-menu summary").click()
    page.get_by_role("link", name="Workbook").click()
    note = page.locator(".export-status")
    expect(note).to_contain_text("Workbook: Figure", timeout=90_000)
    with page.expect_response(lambda response: response.request.method == "DELETE" and response.status == 204):
        note.get_by_role("button", name="Cancel").click()
    expect(note).to_have_count(0)


def test_a_refused_download_waits_and_asks_again(server, new_page):
    page, refusal = new_page(allow=["429"]), {"status": 429, "headers": {"Retry-After": "2"}}
    page.goto(f"{server}/diurnal")
    page.route(
        "**/tables/*", lambda route: route.fulfill(content_type="text/plain", body="it is full.", **refusal), times=1
    )
    with page.expect_download() as download:
        page.locator(".main").get_by_role("button", name="CSV").click()
        expect(page.locator(".export-status")).to_contain_text("Table is waiting, as it is full")
    assert download.value.suggested_filename == "diurnal-cycle-simulated.csv"


def test_a_study_of_many_files_shows_how_far_it_is_read_and_then_its_page(start_server, page):
    ref = store.create()
    for number in range(600):
        (store.folder_of(ref) / f"day-{number}.csv").write_bytes(table(number))
    page.goto(f"{start_server()}/?study={ref}")
    expect(page.locator("#opening")).to_contain_text("of 600")
    expect(page.locator(".study-intro")).to_be_visible(timeout=300_000)
    assert page.url.endswith(f"/?study={ref}")
