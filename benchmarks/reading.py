"""Reading a 1 Hz file into a study, beside a bare pandas read with dates parsed: `python -m benchmarks.reading`.

Each reading has a process of its own; the time excludes imports, and is the best of three.
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from analysis import load_study


def read_once(way: str, folder: Path) -> None:
    start = time.perf_counter()
    if way == "bare":
        rows = len(pd.read_csv(folder / "roadside.csv", engine="pyarrow", parse_dates=["time"]))
    else:
        rows = len(load_study(folder).tables("roadside")[0].data)
    seconds = time.perf_counter() - start
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    print(seconds, int(peak.split()[1]) / 1024, rows)


def measure(way: str, folder: Path, rows: int) -> tuple[float, float]:
    command = [sys.executable, "-m", "benchmarks.reading", way, str(folder)]
    seconds, megabytes, read = min([float(word) for word in subprocess.check_output(command).split()] for _ in range(3))
    assert read == rows
    return seconds, megabytes


def main() -> None:
    from .simulate.large import GASES, SIX_DAYS, write_series

    print("| Rows | File (MB) | pandas (s) | RoadPlume (s) | Ratio | Peak memory (MB) |\n|---|---|---|---|---|---|")
    for rows in (SIX_DAYS, 10 * SIX_DAYS, 15 * SIX_DAYS):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "study.toml").write_text('timezone = "Asia/Shanghai"')
            write_series(folder / "roadside.csv", GASES, rows, "s")
            size = (folder / "roadside.csv").stat().st_size / 1e6
            (bare, _), (ours, peak) = (measure(way, folder, rows) for way in ("bare", "study"))
        print(f"| {rows:,} | {size:.0f} | {bare:.2f} | {ours:.2f} | {ours / bare:.1f} | {peak:.0f} |")


if __name__ == "__main__":
    read_once(sys.argv[1], Path(sys.argv[2])) if sys.argv[1:] else main()
