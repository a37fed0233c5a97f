"""How long a page of about 1,500 loads takes to write, to open and to answer a click.

    python -m benchmarks.page [--repeats 5]

The peer is a page with the chart library and one bar. Needs Playwright, and chromium on PATH.
"""

import argparse
import statistics
import tempfile
import time
from functools import partial
from importlib.resources import files
from pathlib import Path

from playwright.sync_api import sync_playwright

import cpsched
from tests.support.browser import launch

TARGET_SECONDS = 2.0
DAYS = {
    "24 plants": {"orders": 690, "plants": 24, "pours": True, "fleet": 2.0},
    "one plant": {"orders": 1600, "fleet": 2.0},
    "a real fleet": {"orders": 690, "plants": 24, "kind": "fleet"},
}
ACTIONS = {"zoom": "#zoom-in", "choose": "#call-in .order", "by order": "[data-view=orders]"}

# Resolves, with the page's own clock in seconds, once each chart in sight is drawn and painted.
DRAWN = """async () => {
    const waiting = (box) => {
        const {top, bottom} = box.getBoundingClientRect();
        return !('drawn' in box.dataset) && bottom > 0 && top < innerHeight;
    };
    do await new Promise(requestAnimationFrame);
    while ([...document.querySelectorAll('.chart')].some(waiting));
    await new Promise(requestAnimationFrame);
    return performance.now() / 1000;
}"""
CLICK = "(button) => { button.click(); return performance.now() / 1000; }"


def write_peer(path: Path) -> None:
    library = files("plotly").joinpath("package_data/plotly.min.js").read_text(encoding="utf-8")
    chart = "Plotly.newPlot('chart', [{type: 'bar', y: [1]}])"
    scripts = f"<script>{library}</script><script>{chart}</script>"
    path.write_text(f"<meta charset=utf-8><div id=chart></div>{scripts}", encoding="utf-8")


def visit(browser, path: Path, actions: dict[str, str]) -> dict[str, float]:
    """Seconds to open the page in a fresh profile, and then for each action."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.goto(path.as_uri())
    seconds = {"open": page.evaluate(DRAWN)}
    for name, selector in actions.items():
        page.locator("#schedule").evaluate("(section) => section.scrollIntoView()")
        page.evaluate(DRAWN)
        began = page.locator(selector).first.evaluate(CLICK)
        seconds[name] = page.evaluate(DRAWN) - began
    page.close()
    return seconds


def medians(measure, repeats: int) -> dict[str, float]:
    runs = [measure() for _ in range(repeats)]
    return {name: statistics.median(run[name] for run in runs) for name in runs[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=5)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser, path = launch(playwright), Path(folder, "page.html")
        write_peer(path)
        peer = medians(partial(visit, browser, path, {}), repeats)["open"]
        print(f"the library and one bar: open {peer:.2f} s")
        for name, shape in DAYS.items():
            scenario = cpsched.generate(**shape)
            plan = cpsched.solve(scenario, "count", time_limit=3, workers=1)
            began = time.perf_counter()
            cpsched.report(scenario, plan, path)
            seconds = {"write": time.perf_counter() - began}
            seconds |= medians(partial(visit, browser, path, ACTIONS), repeats)
            print(
                f"{name}, {len(plan.loads):,} loads on {plan.totals.vehicles} trucks,",
                f"{path.stat().st_size / 1e6:.1f} MB:",
                ", ".join(f"{what} {taken:.2f} s" for what, taken in seconds.items()) + ";",
                f"opens in {seconds['open'] / peer:.1f} times the peer's time",
                f"(target: about {TARGET_SECONDS:g} s)",
            )


if __name__ == "__main__":
    main()
