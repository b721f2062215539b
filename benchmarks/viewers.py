"""30 viewers at once for a minute, during a PMF job, on loopback: `python -m benchmarks.viewers`.

Each viewer follows a shared link to the six-day 1 Hz study. It asks for a random card of /diurnal, /factors or /fleet
with a random species, waits for it, pauses for up to a second, and asks again. The cache starts empty.
"""

from __future__ import annotations

import json
import os
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urlencode
from urllib.request import urlopen

import numpy as np

from pages import all_pages
from workspace import links

from .serving import served
from .simulate.large import write_campaign

VIEWERS, SECONDS = 30, 60


def ask(address: str, card: str, query: dict[str, str], **form: str) -> tuple[Any, dict[str, Any]]:
    """A card's body and status, asked for as its page does."""
    target = f"{address.rstrip('/')}/cards/{card}?{urlencode(query)}"
    with urlopen(target, urlencode(form).encode(), timeout=120) as response:
        answer = json.load(response)
    return answer["parts"][0][1], answer["status"]


def main() -> None:
    views = {page.route: [view.name for view in page.views] for page in all_pages()}
    with tempfile.TemporaryDirectory() as name:
        os.environ["ROADPLUME_HOME"] = name
        for study in ("1-hz", "year"):
            write_campaign(Path(name) / "studies" / study, year=study == "year")
        token = links.create("1-hz", "/", {}, live=False).token
        cards = [card for route in ("/diurnal", "/factors", "/fleet") for card in views[route][:3]]
        job = (views["/sources"][0], {"study": "year", "factors": "10", "starts": "200"})
        with served(Path(name)) as address:
            ask(address, cards[0], {"share": token})
            ask(address, *job)
            end = time.monotonic() + SECONDS

            def view(seed: int) -> list[float]:
                chance, times = random.Random(seed), []
                while time.monotonic() < end:
                    query = {"share": token, "species": chance.choice(["NH3", "NO", "NO2", "CO", "BC"])}
                    start = time.monotonic()
                    try:
                        failed = ask(address, chance.choice(cards), query)[1]["error"]
                    except OSError:
                        failed = True
                    times.append(np.nan if failed else time.monotonic() - start)
                    time.sleep(chance.random())
                return times

            with ThreadPoolExecutor(VIEWERS) as pool:
                times = np.concatenate(list(pool.map(view, range(VIEWERS))))
            running = ask(address, *job)[1]["waiting"]
    print("| Requests | Errors | Median (ms) | 95th percentile (ms) | PMF job ran throughout |\n|---|---|---|---|---|")
    middle, high = np.nanpercentile(times, [50, 95]) * 1000
    print(f"| {len(times)} | {np.isnan(times).sum()} | {middle:.0f} | {high:.0f} | {'yes' if running else 'no'} |")


if __name__ == "__main__":
    main()
