"""Each export of a study whose factor is 20 µg/m³ × 4 m/s × 50 m² × 3600 s / (1000 vehicles × 0.5 km) = 28.8 mg/km."""

import hashlib
import io
import json
import re
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl
import pytest
from PIL import Image
from pptx import Presentation

from cli.main import main
from exports import formats, pictures
from exports.report import Item, gather
from pages import all_views
from workspace import deck, disk, links, store
from workspace.deck import Slide

MARKUP = '</script><img src=x id="theirs"><!--'
FORMULA = "=1+1"


def export(client, ref, kind, **query):
    response = client.get(f"/exports/report.{kind}", query_string={"study": ref, **query})
    assert response.status_code == 200, response.text
    return response


def rows(book, name):
    header, *body = book[name].iter_rows(min_row=4, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in body]


def slide_texts(content):
    slides = Presentation(io.BytesIO(content)).slides
    return [" ".join(shape.text for shape in slide.shapes if shape.has_text_frame) for slide in slides], slides


class Parsed(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.figures, self.words = [], [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        if self.cdata_elem not in ("script", "style"):
            self.words += text
        elif self.tags[-1][1].get("type") == "application/json":
            self.figures.append(json.loads(text))


@pytest.fixture
def awkward(ref):
    """The study with markup and formulas in its name, its exclusion and its vehicle classes."""

    def change(settings):
        exclusions = tuple(item.model_copy(update={"reason": FORMULA}) for item in settings.exclusions)
        name = f'{FORMULA} {MARKUP}\r\nX-Theirs: "隧道"\x07'
        counted = dict.fromkeys(("</script><img src=x>", FORMULA), "count")
        counter = settings.files["counter export.csv"].model_copy(update={"meanings": counted})
        changed = {"name": name, "description": "<r>&</r>", "exclusions": exclusions}
        return settings.model_copy(update=changed | {"files": settings.files | {"counter export.csv": counter}})

    store.update_settings(ref, change)
    path = store.folder_of(ref) / "counter export.csv"
    header, *lines = path.read_text(encoding="utf-8").splitlines()
    lines = [
        f"{header},</script><img src=x>,{FORMULA}",
        *(f"{line},{7 + n % 5},{9 + n % 4}" for n, line in enumerate(lines)),
    ]
    disk.write_atomically(path, "\n".join(lines))
    return ref


def test_the_workbook_has_the_factor_and_all_that_went_into_it(client, ref):
    book = openpyxl.load_workbook(io.BytesIO(export(client, ref, "xlsx", route="/factors", interval="2h").data))
    (factor,) = rows(book, "tunnel-factors")
    assert (factor["mean"], factor["unit"]) == (pytest.approx(28.8), "mg/km")
    settings = {(row["for"], row["key"]): row["value"] for row in rows(book, "Settings")}
    assert settings["study.toml", "tunnel.area_m2"] == 50
    assert "interval=2h" in settings["tunnel-factors", "its keys"]
    assert "interval=2h" in settings["interval-factors", "its keys"]
    checksums = {row["file"]: row["SHA-256"] for row in rows(book, "Inputs")}
    assert checksums["air.csv"] == hashlib.sha256((store.folder_of(ref) / "air.csv").read_bytes()).hexdigest()
    excluded = store.open_folder(store.folder_of(ref)).settings.exclusions
    assert [row["reason"] for row in rows(book, "Exclusions")] == [item.reason for item in excluded] != []
    assert any(str(row["value"]).startswith("RoadPlume 1.") for row in rows(book, "About"))
    assert all(sheet["A2"].value.startswith("Simulated") for sheet in book)
    assert [row["sheet"] for row in rows(book, "Contents")] == book.sheetnames[7:]


def test_the_methods_state_the_settings_used_and_list_what_they_cite(client, ref):
    text = export(client, ref, "txt", route="/factors", min_air_speed="1.25").text
    assert "under 1.25 m/s" in text and "50 m²" in text and "simulated" in text and "were excluded" in text
    assert "doi:10.1021/es00118a013" in text and "Paatero" not in text


def test_users_text_stays_text_in_the_page_and_its_header(client, awkward):
    response = export(client, awkward, "html")
    page = Parsed(response.text)
    assert MARKUP in page.words and "Simulated data" in page.words
    assert not [tag for tag, attributes in page.tags if tag in ("img", "link") or "src" in attributes]
    assert len(page.figures) == sum(attributes.get("class") == "plot" for _, attributes in page.tags) > 3
    assert "img src=x" in json.dumps(page.figures)
    assert re.fullmatch(
        r"attachment; filename=[\w.-]+; filename\*=UTF-8''[\w%.-]+", response.headers["Content-Disposition"]
    )


def test_users_text_is_no_formula(client, awkward):
    book = openpyxl.load_workbook(io.BytesIO(export(client, awkward, "xlsx").data))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert sum(cell.value == FORMULA for cell in cells) > 1
    assert not [cell for cell in cells if cell.data_type == "f"]


def test_powerpoint_is_the_pinned_deck_and_says_what_failed(client, awkward):
    more = [Slide(view="factor-table"), Slide(view="factor-series", query={"species": "Xe"}), Slide(view="gone")]
    deck.update(awkward, lambda slides: [*slides, *more])
    response = export(client, awkward, "pptx")
    texts, slides = slide_texts(response.data)
    assert len(texts) == 7 and all("Simulated" in text for text in texts)
    assert MARKUP in texts[0] and "隧道 ammonia" in texts[1] and "mg/km" in slides[1].shapes.title.text
    (picture,) = (shape.image for shape in slides[1].shapes if hasattr(shape, "image"))
    assert len(Image.open(io.BytesIO(picture.blob)).getcolors(10**6)) > 50
    assert any(shape.has_table for shape in slides[3].shapes)
    assert "'Xe' is not among" in texts[4] and "no such figure" in texts[5]
    assert response.headers["X-Failures"] == "2"


@pytest.mark.parametrize("kind", ["html", "xlsx", "txt"])
def test_a_view_that_fails_is_reported(kind, ref):
    good = all_views()["factor-series"][0]
    broken = replace(good, name="broken", draw=lambda scene: 1 / 0)
    report = gather([Item(good, "Good", "A"), Item(broken, "Broken", "A")], store.open_folder(store.folder_of(ref)))
    content = formats.write(kind, report)
    text = str(rows(openpyxl.load_workbook(io.BytesIO(content)), "About")) if kind == "xlsx" else content.decode()
    assert "Broken" in text and "could not be made" in text


def test_without_a_browser_the_message_says_what_to_install(client, ref, monkeypatch, tmp_path):
    monkeypatch.setenv("BROWSER_PATH", str(tmp_path / "none"))
    response = client.get(f"/exports/report.pptx?study={ref}")
    assert response.status_code == 400 and "apt install chromium" in response.text
    export(client, ref, "txt")


def test_exports_are_only_for_those_who_may_see_the_study(client, ref, monkeypatch):
    monkeypatch.setenv("ROADPLUME_KEY", "the key")
    token = links.create(ref, "/", {}, live=False).token
    assert client.get(f"/exports/report.txt?study={ref}").status_code == 403
    assert client.get(f"/exports/report.txt?share={token}").status_code == 200


def test_the_command_writes_a_figure_at_its_printed_size(ref, tmp_path):
    folder = str(store.folder_of(ref))
    for name in ("a.png", "a.svg"):
        assert main(["report", folder, "-o", str(tmp_path / name), "view=factor-series", "width_mm=85"]) == 0
    picture = Image.open(tmp_path / "a.png")
    assert (picture.width, round(picture.info["dpi"][0])) == (round(85 / 25.4 * 300), pictures.DPI)
    svg = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert re.match(r'<svg [^>]*width="85mm"[^>]*viewBox', svg) and "Simulated data" in svg


def test_the_command_takes_keys_for_one_page(ref, tmp_path):
    assert main(["report", str(store.folder_of(ref)), "factors.interval=2h", "-o", str(tmp_path / "m.txt")]) == 0
    assert "Intervals of 2h" in (tmp_path / "m.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["r.pdf"], ".html"),
        (["no/r.html"], "no such folder"),
        (["r.html", "intervl=2h"], "intervl: no such key"),
        (["r.html", "min_capture=7"], "too large"),
        (["r.png"], "factor-series"),
        (["r.png", "view=factor-series", "width_mm=nan"], "no width"),
        (["r.svg", "view=factor-table"], "has no figure"),
    ],
)
def test_the_command_refuses_bad_input_and_writes_nothing(words, message, ref, tmp_path, capsys):
    assert main(["report", str(store.folder_of(ref)), "-o", str(tmp_path / words[0]), *words[1:]]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_a_file_that_cannot_be_read_costs_only_the_figures_that_need_it(client, ref):
    (store.folder_of(ref) / "roadside.csv").write_bytes(b"")
    response = client.get(f"/exports/report.html?study={ref}")
    assert "28.8" in response.text and "roadside.csv: the file is empty" in response.text


def test_a_plain_download_takes_its_settings_and_names_those_that_it_cannot(client, ref):
    response = client.get(f"/exports/report.html?study={ref}&min_air_speed=0.25&min_airspeed=2")
    assert "min_air_speed=0.25" in response.text and response.headers["X-Unused-Keys"] == "min_airspeed"
    assert client.get(f"/tables/factor-series.csv?study={ref}&typo=1").headers["X-Unused-Keys"] == "typo"
