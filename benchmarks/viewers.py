"""30 viewers, with and without heavy work beside them, on loopback: `python -m benchmarks.viewers`.

Each viewer follows a shared link to the six-day 1 Hz study. It opens /diurnal, /factors or /fleet with one of five
species, making every request that a browser with the scripts in its cache makes, reads for 2 to 6 s, and opens another.
The heavy work is 20 plain requests for the table of a long PMF fit, each from another viewer with another seed, and a
report, a workbook and slides. Each is repeated, after Retry-After if it was refused, until the time is over.
"""

from __future__ import annotations

import json
import os
import random
import re
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import count, product
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

import numpy as np

from workspace import links

from .serving import served
from .simulate.large import write_campaign

VIEWERS, HEAVY, SECONDS = 30, 20, 60
ROUTES, SPECIES = ("/diurnal", "/factors", "/fleet"), ("NH3", "NO", "NO2", "CO", "BC")


def ask(address: str, card: str, query: dict[str, str], **form: str) -> tuple[Any, dict[str, Any]]:
    """A card's body and status, asked for as its page does."""
    target = f"{address.rstrip('/')}/cards/{card}?{urlencode(query)}"
    with urlopen(target, urlencode(form).encode(), timeout=120) as response:
        answer = json.load(response)
    return answer["parts"][0][1], answer["status"]


@dataclass
class Run:
    address: str
    end: float
    requests: list[float] = field(default_factory=list)
    pages: list[float] = field(default_factory=list)
    counted: Counter[str] = field(default_factory=Counter)

    def light(self, viewer: int, path: str, body: bytes | None = None, kind: str = "") -> str:
        headers = {"Cookie": f"roadplume-viewer={viewer}"} | ({"Content-Type": kind} if kind else {})
        start = time.monotonic()
        try:
            with urlopen(Request(self.address + path, body, headers), timeout=120) as response:
                text = str(response.read().decode())
        except OSError:
            text = '"role":"alert"'
        self.requests.append(time.monotonic() - start)
        self.counted["errors"] += '"role":"alert"' in text
        return text

    def callback(self, viewer: int, outputs: list[str], inputs: dict[str, Any]) -> str:
        def named(text: str) -> dict[str, Any]:
            return dict(zip(("id", "property"), text.split("."), strict=True))

        body = {
            "output": f"..{'...'.join(outputs)}..",
            "outputs": list(map(named, outputs)),
            "inputs": [named(name) | {"value": value} for name, value in inputs.items()],
            "changedPropIds": list(inputs),
        }
        return self.light(viewer, "_dash-update-component", json.dumps(body).encode(), "application/json")

    def open_page(self, viewer: int, route: str, query: dict[str, str]) -> None:
        start, search = time.monotonic(), f"?{urlencode(query)}"
        for path in (route[1:] + search, "_dash-layout", "_dash-dependencies"):
            self.light(viewer, path)
        where = {"_pages_location.pathname": route, "_pages_location.search": search}
        top = self.callback(viewer, ["_pages_content.children", "_pages_store.data"], where)
        for main in re.findall(r'"data-card":"([^"]+)"', top):
            wanted = {"rest-request.data": {"route": route, "query": query, "after": main}}
            rest = self.callback(viewer, ["rest.children", "more-settings.children"], wanted)
            for card in re.findall(r'"data-card":"([^"]+)"', rest):
                while '"waiting":true' in self.light(viewer, f"cards/{card}{search}", f"who={viewer}".encode()):
                    time.sleep(0.25)
        self.pages.append(time.monotonic() - start)

    def view(self, token: str, viewer: int) -> None:
        chance = random.Random(viewer)
        time.sleep(4 * chance.random())
        while time.monotonic() < self.end:
            self.open_page(viewer, chance.choice(ROUTES), {"share": token, "species": chance.choice(SPECIES)})
            time.sleep(chance.uniform(2, 6))

    def heavy(self, kind: str, path: str, viewer: int) -> None:
        for turn in count(1000 * viewer):
            if (left := self.end - time.monotonic()) <= 0:
                return
            request = Request(self.address + path.format(turn), headers={"Cookie": f"roadplume-viewer=heavy-{viewer}"})
            try:
                urlopen(request, timeout=left).read()
                self.counted[kind] += 1
            except HTTPError as error:
                refused = error.code in (429, 503) and "Retry-After" in error.headers
                self.counted["refusals" if refused else "errors"] += 1
                time.sleep(int(error.headers.get("Retry-After", 1)))
            except TimeoutError:
                return
            except OSError:
                self.counted["errors"] += 1


def measured(address: str, token: str, *, loaded: bool) -> Run:
    run = Run(address, time.monotonic() + SECONDS)
    table = "tables/source-shares.csv?study=year&factors=10&starts=100&seed={}"
    heavy = [("tables", table)] * HEAVY
    heavy += [
        ("exports", f"exports/report.{kind}?share={token}&route=/fleet&min_vehicles={{}}e-9")
        for kind in ("html", "xlsx", "pptx")
    ]
    threads = [threading.Thread(target=run.heavy, args=(*each, n)) for n, each in enumerate(heavy[::-1] * loaded)]
    for thread in threads:
        thread.start()
        time.sleep(0.02)
    with ThreadPoolExecutor(VIEWERS) as pool:
        list(pool.map(partial(run.view, token), range(VIEWERS)))
    for thread in threads:
        thread.join()
    return run


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        os.environ["ROADPLUME_HOME"] = name
        for study in ("1-hz", "year"):
            write_campaign(Path(name) / "studies" / study, year=study == "year")
        token = links.create("1-hz", "/", {}, live=False).token
        with served(Path(name)) as address:
            for route, species in product(ROUTES, SPECIES):
                Run(address, 0).open_page(0, route, {"share": token, "species": species})
            runs = {"One viewer": Run(address, 0)}
            for route, species in product(ROUTES, SPECIES):
                runs["One viewer"].open_page(0, route, {"share": token, "species": species})
            runs["30 viewers"] = measured(address, token, loaded=False)
            runs["30 viewers and the heavy work"] = measured(address, token, loaded=True)
    print("| | Pages | Light requests | Median (ms) | 95th percentile (ms) | Whole page, 95th (s) | Errors | Refusals "
          "| Exports made |\n|---|--:|--:|--:|--:|--:|--:|--:|--:|")  # fmt: skip
    for title, run in runs.items():
        middle, high = np.percentile(run.requests, [50, 95]) * 1000
        counts = " | ".join(str(run.counted[kind]) for kind in ("errors", "refusals", "exports"))
        times = f"{middle:.0f} | {high:.0f} | {np.percentile(run.pages, 95):.2f}"
        print(f"| {title} | {len(run.pages)} | {len(run.requests)} | {times} | {counts} |")


if __name__ == "__main__":
    main()
