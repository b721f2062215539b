"""A real server on loopback, under requests that are bounded in number."""

import io
import json
import socket
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import psutil
import pytest

from analysis.results import pmf
from components import render
from tests.servers import serving
from tests.workspace.test_jobs import until
from tests.workspace.test_nothing_lost import held, table, upload
from web.application import create_app
from workspace import files, parsed, store

FAR_CELL = Path(__file__).parents[1] / "cases" / "files" / "far-cell"


def get(address, method="GET", timeout=120, **headers):
    try:
        with urlopen(Request(address, headers=headers, method=method), timeout=timeout) as response:
            return response.status, response.headers, response.read()
    except HTTPError as error:
        return error.code, error.headers, error.read()


def long_table(address, ref, seed=0):
    return f"{address}/tables/source-shares.csv?study={ref}&factors=12&starts=500&seed={seed}"


def test_a_flood_of_slow_tables_is_refused_in_part_and_holds_up_nobody_else(home, pmf_study):
    with ThreadPoolExecutor(15) as pool, serving(home) as address:
        flood = [pool.submit(get, long_table(address, pmf_study, seed)) for seed in range(15)]
        answers = as_completed(flood)
        for status, headers, _ in (next(answers).result() for _ in range(9)):
            assert status == 429 and int(headers["Retry-After"]) > 0
        assert get(f"{address}/healthz")[0] == 200
        other = {"Cookie": "roadplume-viewer=other"}
        assert b"Chengdu" in get(f"{address}/exports/report.txt?study=chengdu", **other)[2]
        assert b"share" in get(f"{address}/tables/source-shares.csv?study={pmf_study}&starts=4&factors=3", **other)[2]
        assert sum(request.done() for request in flood) == 9


def test_the_job_of_a_plain_client_ends_when_it_hangs_up(home, pmf_study):
    with serving(home, {"ROADPLUME_JOBS": "1"}) as address:
        with socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2]))) as client:
            client.sendall(f"GET {long_table('', pmf_study)} HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n".encode())
            time.sleep(3)
            polled = json.loads(get(long_table(address, pmf_study, 1), Prefer="respond-async")[2])
            assert polled["step"] == "Waiting for its turn"
        assert get(f"{address}/exports/report.txt?study=chengdu")[0] == 200


def test_children_end_with_their_server(home):
    with serving(home) as address:
        assert get(f"{address}/exports/report.txt?study=chengdu")[0] == 200
        port = address.rpartition(":")[2]
        server = next(child for child in psutil.Process().children() if port in child.cmdline())
        children = server.children()
        server.kill()
        assert children
        until(lambda: not any(child.is_running() and child.status() != psutil.STATUS_ZOMBIE for child in children))


def test_a_study_of_the_most_files_downloads_and_uploads_again(home):
    contents = {f"day-{number}.csv": table(number) for number in range(files.MAX_STUDY_FILES)}
    ref = store.create()
    for name, data in contents.items():
        (store.folder_of(ref) / name).write_bytes(data)
    with pytest.raises(Exception, match="5,001 files, and the limit is 5,000"):
        upload(ref, {"one-more.csv": table(1)})
    upload(ref, {"day-0.csv": contents["day-0.csv"] + b"\n"})
    with serving(home) as address:
        status, _, archive = get(f"{address}/studies/download?study={store.duplicate(ref)}")
        assert (status, get(f"{address}/healthz")[0]) == (200, 200)
    assert len(zipfile.ZipFile(io.BytesIO(archive)).namelist()) == 5001
    again = store.folder_of(upload("", {"study.zip": archive}))
    assert [(again / name).read_bytes().strip() for name in contents] == [data.strip() for data in contents.values()]


def test_a_workbook_with_a_far_cell_is_named_and_the_server_lives(home):
    ref = upload("", {"roadside.xlsx": (FAR_CELL / "roadside.xlsx").read_bytes()})
    with serving(home) as address:
        for _ in range(2):
            status, _, text = get(f"{address}/tables/diurnal-cycle.csv?study={ref}")
            assert status == 400 and b"cell XFD1048576" in text
    assert "roadside.xlsx" in held(ref)


def test_a_result_that_turns_out_slow_moves_to_a_job(pmf_study, monkeypatch):
    monkeypatch.setattr(render, "LONG_S", 0.0)
    monkeypatch.setattr(pmf, "_QUICK", 10**12)
    client = create_app().server.test_client()
    address = f"/tables/source-shares.csv?study={pmf_study}&factors=3&starts=4"
    assert client.get(address, headers={"Prefer": "respond-async"}).status_code == 202
    assert "share_percent" in client.get(address).text


def test_a_study_that_is_being_read_holds_up_no_other(monkeypatch):
    ref, reading, release = upload("", {"inlet.csv": table(1)}), threading.Event(), threading.Event()
    real, server = parsed._in_child, create_app().server

    def slow(path, *given):
        if ref in str(path):
            reading.set()
            release.wait(100)
        return real(path, *given)

    monkeypatch.setattr(parsed, "_in_child", slow)
    with ThreadPoolExecutor(8) as pool:
        asked = [pool.submit(server.test_client().get, f"/tables/data-timeline.csv?study={ref}") for _ in range(8)]
        assert reading.wait(60)
        assert next(as_completed(asked)).result().status_code == 429  # One reads, and six wait.
        assert server.test_client().get("/tables/data-timeline.csv?study=city-air").status_code == 200
        assert sum(request.done() for request in asked) == 1
        release.set()
