"""Pages in Chromium beside a bare one-figure Dash page: `python -m benchmarks.pages`.

The clock runs from the navigation, or the press on an option, until Plotly has drawn the main figure's data; the
cards below follow later. Scripts are in the browser's cache and the study is in the server's memory. "Not cached"
empties the result cache first. Each figure is the median of eleven, taken in turn with the bare page's.
"""

from __future__ import annotations

import shutil
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from .serving import served
from .simulate.large import write_campaign

REPEATS = 11
#: Notes when the main figure's data are drawn, by wrapping Plotly.react as the library loads.
_WATCH = """(() => {
  let library;
  Object.defineProperty(window, "Plotly", { get: () => library, set(loaded) {
    const react = loaded.react;
    loaded.react = (plot, figure) => react(plot, figure).then((done) => {
      if (figure.data?.length && plot.closest(".main")) window.drawn?.(performance.now());
      return done;
    });
    library = loaded;
  } });
  window.arm = () => (window.next = new Promise((resolve) => (window.drawn = resolve)));
  arm();
  addEventListener("pointerdown", () => (window.clicked = performance.now()), true);
})()"""
_SETTLED = "() => document.documentElement.dataset.settled !== 'false'"


def _rest(page: Page) -> None:
    while not page.evaluate(_SETTLED):
        page.wait_for_timeout(50)
    page.wait_for_timeout(500)


def opening(page: Page, address: str) -> float:
    page.goto("about:blank")
    page.goto(address, wait_until="commit")
    took = float(page.evaluate("window.next"))
    _rest(page)
    return took


def changing(page: Page, option: int) -> float:
    page.locator(".page-controls input[role=combobox], input#pick").first.click()
    page.wait_for_timeout(300)
    page.evaluate("void arm()")
    page.locator("[role=option]:visible").nth(option).click()
    took = float(page.evaluate("window.next.then((time) => time - window.clicked)"))
    _rest(page)
    return took


def main() -> None:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        home = Path(name)
        for study in ("1-hz", "year"):
            write_campaign(home / "studies" / study, year=study == "year")
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.add_init_script(_WATCH)
        print("| Study | Page | Open, cached | Open, not cached | Change, cached | Change, not cached | Bare (ms) |")
        print("|---|---|---|---|---|---|---|")
        with served(home) as ours, served(home, "-m", "benchmarks.bare_page") as bare:
            for study, route in (
                (study, route) for study in ("1-hz", "year") for route in ("diurnal", "factors", "fleet")
            ):
                address, times = f"{ours}{route}?study={study}", defaultdict(list)
                opening(page, bare), opening(page, address)
                for _ in range(REPEATS):
                    times["bare open"].append(opening(page, bare))
                    times["bare change"].append(changing(page, 1))
                    for action, act in (
                        ("open", lambda at=address: opening(page, at)),
                        ("change", lambda: changing(page, 1)),
                    ):
                        for results in home.glob("cache/studies/*/results"):
                            shutil.rmtree(results)
                        times[f"{action} cold"].append(act())
                    opening(page, address)
                    times["open warm"].append(opening(page, address))
                    times["change warm"].append(changing(page, 1))
                took = {key: median(values) for key, values in times.items()}
                ratios = [
                    f"{took[f'{act} {state}'] / took[f'bare {act}']:.2f}"
                    for act in ("open", "change")
                    for state in ("warm", "cold")
                ]
                print(
                    f"| {study} | /{route} | {' | '.join(ratios)} | {took['bare open']:.0f}, "
                    f"{took['bare change']:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
