"""An editor shares from behind nginx, under a prefix; a viewer looks; the link is revoked."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.test_data import CAMPAIGN, SETTINGS, upload
from tests.servers import ROOT, free_port, program, running

MARKUP = "<img src=x onerror=alert(1)><a href='x'>bus</a>"


@pytest.fixture
def site(start_server, tmp_path):
    """The app behind the `location` block of the deployment page."""
    upstream, port = start_server({"ROADPLUME_PREFIX": "/roadplume"}), free_port()
    block = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8"), re.DOTALL)[
        1
    ]
    paths = "".join(
        f"{kind}_temp_path {tmp_path}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    server = f"server {{ listen 127.0.0.1:{port}; {block.replace('http://127.0.0.1:8050', upstream)} }}"
    settings = Path(tmp_path / "nginx.conf")
    settings.write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} http {{ access_log off; {paths} {server} }}"
    )
    with running([program("nginx"), "-e", "stderr", "-c", settings], port):
        yield f"http://127.0.0.1:{port}/roadplume"


def test_share_view_and_revoke(site, home, new_page, settle):
    editor = new_page()
    editor.goto(f"{site}/data")
    editor.get_by_role("link", name="Sign in").first.click()
    editor.get_by_label("Editing key").fill((home / "editing-key").read_text())
    editor.keyboard.press("Enter")
    upload(editor, CAMPAIGN | SETTINGS)
    expect(editor.locator(".upload-status")).to_contain_text("Made a new study")
    editor.get_by_role("navigation").get_by_role("link", name="Emission factors").click()
    expect(editor.locator("#finding")).to_contain_text("28.8")
    editor.get_by_role("button", name="Share").click()
    editor.get_by_label("Expires after (optional)").fill("2999-01-31")
    editor.get_by_role("button", name="Create link").click()
    expect(editor.locator(".share-links")).to_contain_text("No visit recorded")
    expect(editor.get_by_label("Expires after", exact=True)).to_have_value("2999-01-31")
    link = editor.get_by_role("textbox", name="Link").input_value()

    viewer = new_page()
    viewer.goto(link)
    settle(viewer)
    assert viewer.locator("#finding").inner_text() == editor.locator("#finding").inner_text()
    editor.get_by_label("Expires after", exact=True).fill("2998-01-31")
    editor.get_by_role("button", name="Save").click()
    expect(editor.locator(".share-links")).to_contain_text("Last opened")
    expect(editor.get_by_label("Expires after", exact=True)).to_have_value("2998-01-31")
    with viewer.expect_download() as download:
        viewer.locator(".main").get_by_role("button", name="CSV").click()
    assert "mg/km" in download.value.path().read_text(encoding="utf-8")
    viewer.get_by_role("combobox", name="Interval").click()
    viewer.get_by_role("option").last.click()
    expect(viewer).to_have_url(re.compile("share=.*interval="))
    viewer.get_by_role("navigation").get_by_role("link", name="Data").click()
    expect(viewer.get_by_role("heading", level=1)).to_have_text("Data")
    expect(viewer.locator("main input")).to_have_count(0)
    for address in ("uploads", "studies/delete", "links"):
        assert viewer.request.post(f"{site}/{address}?{link.partition('?')[2]}", data={}).status == 403
    viewer.goto(editor.url)
    expect(viewer.get_by_role("alert")).to_contain_text("private")

    editor.get_by_role("button", name="Revoke").click()
    expect(editor.get_by_role("textbox", name="Link")).to_have_count(0)
    viewer.goto(link)
    expect(viewer.get_by_role("alert")).to_contain_text("revoked")


def test_names_stay_text(server, page, settle):
    files = CAMPAIGN | {"study.toml": SETTINGS["study.toml"].replace(b"Mine", MARKUP.encode())}
    files["traffic.csv"] = files["traffic.csv"].replace(b"gasoline,diesel", f"=1+1,{MARKUP}".encode())
    page.goto(f"{server}/data")
    upload(page, files)
    expect(page.locator(".upload-status")).to_contain_text("Made a new study")
    query = page.url.partition("?")[2]
    for route in ("/data", "/", "/diurnal", "/fleet"):
        page.goto(f"{server}{route}?{query}")
        settle(page)
        assert page.locator("main img, main a[href=x], .main-svg a").count() == 0
    assert "<a href='x'>bus</a>" in page.locator(".main .js-plotly-plot").text_content()
    with page.expect_download() as download:
        page.locator(".main").get_by_role("button", name="CSV").click()
    assert "'=1+1" in download.value.path().read_text(encoding="utf-8")
