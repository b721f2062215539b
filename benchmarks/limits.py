"""A study at one stated limit, through every step, on loopback: `python -m benchmarks.limits files|columns|size`."""

from __future__ import annotations

import io
import json
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar
from urllib.request import Request, urlopen

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv

from analysis.inputs.zips import MAX_COLUMNS, MAX_FILE_BYTES
from workspace.files import MAX_STUDY_FILES
from workspace.uploads import PIECE_BYTES

from .serving import served
from .viewers import Run

T = TypeVar("T")


def _csv(start: int, rows: int, step: str, names: list[str]) -> bytes:
    times = pd.date_range(pd.Timestamp("2024-01-01") + pd.Timedelta(hours=start), periods=rows, freq=step).as_unit("s")
    chance, stream = np.random.default_rng(start), io.BytesIO()
    values = {f"{name} (ppbv)": chance.uniform(10, 90, rows).round(3) for name in names}
    arrow_csv.write_csv(pa.table({"time": times, **values}), stream)
    return stream.getvalue()


def _files(limit: str) -> Iterator[bytes]:
    if limit == "files":
        yield from (_csv(hour, 12, "5min", ["NO2", "CO"]) for hour in range(MAX_STUDY_FILES))
    elif limit == "columns":
        yield _csv(0, 240, "h", [f"x{number}" for number in range(1, MAX_COLUMNS)])
    else:
        content = _csv(0, 17_000_000, "s", ["NO", "NO2", "NH3", "O3", "SO2", "CO"])
        yield content[: content.rindex(b"\n", 0, MAX_FILE_BYTES) + 1]


def _timed(step: str, action: Callable[[], T]) -> T:
    start = time.monotonic()
    outcome = action()
    print(f"{step}: {time.monotonic() - start:.1f} s", flush=True)
    return outcome


def _walk(address: str, archive: bytes) -> None:
    def call(path: str, body: bytes | None = None, method: str | None = None) -> Any:
        with urlopen(Request(address + path, body, {"Content-Type": "application/json"}, method=method)) as response:
            return json.load(response) if response.headers.get_content_subtype() == "json" else response.read()

    def upload(data: bytes) -> str:
        token = call("uploads", json.dumps({"files": [{"name": "study.zip", "size": len(data)}]}).encode())["token"]
        for offset in range(0, len(data), PIECE_BYTES):
            call(f"uploads/{token}/0?offset={offset}", data[offset : offset + PIECE_BYTES], "PUT")
        return str(call(f"uploads/{token}", b"{}")["study"])

    def read(key: str, value: str) -> None:
        while call(f"cards?{key}={value}"):
            pass

    ref, run = _timed("Upload", lambda: upload(archive)), Run(address, 0)
    _timed("First reading", lambda: read("study", ref))
    _timed("The checks", lambda: call(f"tables/data-timeline.csv?study={ref}"))
    _timed("All of /diurnal", lambda: run.open_page(0, "/diurnal", {"study": ref}))
    _timed("Duplicate and read", lambda: read("study", call(f"studies/duplicate?study={ref}", b"{}")["study"]))
    _timed("Share and read", lambda: read("share", call(f"links?study={ref}", b"")["links"][0]["token"]))
    _timed("HTML report", lambda: call(f"exports/report.html?study={ref}"))
    again = _timed("Download", lambda: call(f"studies/download?study={ref}"))
    _timed("Upload again", lambda: upload(again))
    print(f"Errors on the page: {run.counted['errors']}")


def main(limit: str) -> None:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("study.toml", 'name = "At the limit"\nsimulated = true')
        for number, content in enumerate(_files(limit)):
            archive.writestr(f"roadside-{number}.csv", content)
    with tempfile.TemporaryDirectory() as home, served(Path(home)) as address:
        _walk(address, stream.getvalue())


if __name__ == "__main__":
    main(sys.argv[1])
