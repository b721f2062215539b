"""Guesses at the key, links that expire, what a deleted study leaves, and names that look like formulas."""

import csv
import hmac
import io
import json
import os
import zipfile
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pandas as pd
import pytest

from analysis.base.csv_text import csv_text
from cli.main import main
from tests.workspace.test_nothing_lost import upload
from workspace import access, cache, files, links, store, throttle

KEY = "the key"


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setenv("ROADPLUME_KEY", KEY)
    now = SimpleNamespace(seconds=1e6)
    monkeypatch.setattr(throttle, "time", SimpleNamespace(time=lambda: now.seconds))
    return now


def sign_in(client, key, address="a"):
    return client.post("/sign-in", data={"key": key}, headers={"X-Forwarded-For": f"made-up, {address}"})


def test_wrong_keys_cost_ever_longer_waits_that_the_right_key_does_not_skip(client, clock):
    assert [sign_in(client, "guess").status_code for _ in range(5)] == [403] * 5
    waits = []
    for _ in range(11):
        refused = sign_in(client, KEY)
        assert refused.status_code == 429 and "Try again in" in refused.text
        waits.append(int(refused.headers["Retry-After"]))
        clock.seconds += waits[-1]
        assert sign_in(client, "guess").status_code == 403
    assert waits == [2, 4, 8, 16, 32, 64, 128, 256, 512, 900, 900]
    assert sign_in(client, KEY, "b").status_code == 302


def test_many_addresses_together_get_thirty_guesses_a_minute(client, clock):
    assert [sign_in(client, "guess", number).status_code for number in range(31)] == [403] * 30 + [429]
    clock.seconds += 60
    assert sign_in(client, KEY).status_code == 302


def test_a_key_cannot_be_tried_as_a_cookie(client, clock):
    client.set_cookie(access.COOKIE, hmac.new(KEY.encode(), b"editor", "sha256").hexdigest())
    assert client.post("/studies/new").status_code == 403


def study_of(*species):
    rows = "".join(
        f"2024-05-06 {hour:02}:00{''.join(f',{hour % (7 + n) + 1.5}' for n in range(len(species)))}\n"
        for hour in range(24)
    )
    content = f"time,{','.join(f'{name} (ppbv)' for name in species)}\n{rows}".encode()
    return upload("", {"roadside.csv": content, "concentrations.csv": content})


def test_a_link_expires_can_be_renewed_and_shows_its_last_use(client, home):
    ref = study_of("NO2")
    assert "has passed" in client.post(f"/links?study={ref}", data={"expires": "2020-01-01"}).text
    assert "no date" in client.post(f"/links?study={ref}", data={"expires": "soon"}).text
    (link,) = client.post(f"/links?study={ref}", data={"expires": "2999-01-31T23:59:59+08:00"}).json["links"]
    assert (link["expires"], link["expired"], link["opened"]) == ("2999-01-31T23:59:59+08:00", False, None)
    table = f"/tables/diurnal-cycle.csv?share={link['token']}"
    assert client.get(table).status_code == 200
    opened = client.get(f"/links?study={ref}").json["links"][0]["opened"]
    assert datetime.now(UTC) - datetime.fromisoformat(opened) < timedelta(minutes=5)

    path = home / "links" / link["token"] / "link.json"
    assert json.loads(path.read_text())["format"] == 2
    path.write_text(path.read_text().replace("2999-01", "2021-01"))
    for address in (table, f"/exports/report.txt?share={link['token']}", f"/deck?share={link['token']}"):
        refused = client.get(address)
        assert refused.status_code == 403 and "expired on 31 January 2021" in refused.text
    assert client.get(f"/links?study={ref}").json["links"][0]["expired"]
    assert client.patch(f"/links/{link['token']}?study={study_of('CO')}").status_code == 400
    client.patch(f"/links/{link['token']}?study={ref}", data={"expires": ""})
    assert client.get(table).status_code == 200 and json.loads(path.read_text())["format"] == 1


def test_nothing_of_a_deleted_study_is_left(client, home):
    ref, other = study_of("secretane"), study_of("NO2")
    token = links.create(ref, "/", {}, live=False).token
    for query in (f"study={ref}", f"share={token}", f"study={other}"):
        assert client.get(f"/tables/diurnal-cycle.csv?{query}").status_code == 200
    assert client.get(f"/exports/report.txt?study={ref}").status_code == 200
    files.remove(ref, "roadside.csv")
    late = store.open_folder(store.folder_of(ref)).cache

    def traces():
        return {
            path.parts[len(home.parts)]
            for path in home.rglob("*")
            if path.is_file() and b"secretane" in path.read_bytes()
        }

    assert traces() == {"studies", "links", "cache"}
    store.delete(ref)
    assert not late.set("a result that was under way", "secretane")
    assert traces() == set()
    assert [path.name for path in cache.folder_of(other).parent.iterdir()] == [other]


def test_the_cache_is_trimmed_oldest_first_and_that_of_earlier_releases_goes(home, monkeypatch):
    (home / "cache" / "tables").mkdir(parents=True)
    results = cache.SharedCache("plateau")
    for key in "abc":
        results.set(key, bytes(1000))
        for path in cache.folder_of("plateau").glob("*/*"):
            os.utime(path, (0, path.stat().st_mtime - 10))
    monkeypatch.setattr(cache, "MAX_BYTES", 2500)
    store.tidy()
    assert [results.get(key) is not None for key in "abc"] == [False, True, True]
    assert not (home / "cache" / "tables").exists()


@pytest.mark.parametrize(
    ("text", "written"),
    [
        *((text, f"'{text}") for text in ("=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\tx")),
        ("a;=1+1", "a;'=1+1"),
        *((text, text) for text in ("-5", "+0.5", "1,3-butadiene", "m+p-xylene", "a; b", "x = 2")),
    ],
)
def test_text_that_could_start_a_formula_is_marked_as_text(text, written):
    for kind in (object, "str", "category"):
        table = pd.DataFrame({text: pd.Series([text], dtype=kind), "value": [-1.5]})
        assert list(csv.reader(io.StringIO(csv_text(table)))) == [[written, "value"], [written, "-1.5"]]


def test_a_species_named_as_a_formula_leaves_as_text_everywhere(client, capsys):
    ref = study_of("=1+1", "benzene", "toluene", "ethane", "propane")
    folder = store.folder_of(ref)
    response = client.get(f"/exports/pmf-input.zip?study={ref}&screen=false")
    assert response.status_code == 200, response.text
    with zipfile.ZipFile(io.BytesIO(response.data)) as archive:
        texts = [archive.read(name).decode() for name in archive.namelist() if name.endswith(".csv")]
    texts.append(client.get(f"/tables/data-timeline.csv?study={ref}").text)
    for words in (["table", "diurnal", folder], ["inspect", folder / "roadside.csv"]):
        assert main(list(map(str, words))) == 0
        texts.append(capsys.readouterr().out)
    assert len(texts) == 5
    for text in texts:
        assert text.count("=1+1") == text.count("'=1+1") > 0
