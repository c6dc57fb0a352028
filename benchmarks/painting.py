"""What Chromium draws, against the real server: a slider step, and the histogram of a run."""

import shutil
import statistics
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urlencode

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.dashboard import _SLIDERS, _STEPS, Slider, _server
from benchmarks.measure import Result

_HISTOGRAMS = {"ellipse": "shape-index", "unbalance": "beta"}
"""The panel that is watched during a run, by page."""
_RUNS = 3

# From a key press on the slider to the frame after the reply has been drawn. Each step begins on a page at rest.
_STEP = """async key => {
  const page = document.getElementById("page"), thumb = document.querySelector(`#control-${key} [role=slider]`);
  const change = name => new Promise(done => new MutationObserver(done).observe(page, {attributeFilter: [name]}));
  const frame = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
  while (page.ariaBusy !== "false") await change("aria-busy");
  await frame();
  const drawn = change("data-replies"), start = performance.now();
  thumb.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowLeft", bubbles: true}));
  await drawn;
  await frame();
  return (performance.now() - start) / 1000;
}"""

# The frames in which the histogram's outline differs from the frame before, a second, from the click to the goal.
_RUN = """async panel => {
  const outline = () => document.querySelector(`#panel-${panel} .js-fill`).getAttribute("d");
  const button = document.getElementById("run-toggle"), start = performance.now();
  let paints = 0, last = outline();
  button.click();
  while (button.textContent === "Pause") {
    await new Promise(requestAnimationFrame);
    if (outline() !== last) paints++;
    last = outline();
  }
  return 1000 * paints / (performance.now() - start);
}"""


@contextmanager
def _browser() -> Iterator[Page]:
    with _server() as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        yield browser.new_page(base_url=url, viewport={"width": 1440, "height": 900})


def _open(page: Page, address: str) -> None:
    page.goto(address)
    page.wait_for_selector("#page[aria-busy=false]")


def _step_times(page: Page, slider: Slider, view: str) -> list[float]:
    query = urlencode({**slider.settings, "view": view, "trials": 100_000, slider.key: slider.high})
    _open(page, f"/{slider.page.replace('home', '')}?{query}")
    return [page.evaluate(_STEP, slider.key) for _ in range(_STEPS)]


def opening_tabs() -> Iterator[Result]:
    with _browser() as page:
        for slider in _SLIDERS:
            median, p95 = np.quantile(_step_times(page, slider, slider.views[0]), [0.5, 0.95])
            measured = f"p95 {1e3 * p95:.0f} ms; median {1e3 * median:.0f} ms"
            yield Result(f"Slider step on {slider.name}, opening tab, painted", "p95 120 ms", measured, p95 <= 0.12)


def other_tabs() -> Iterator[Result]:
    with _browser() as page:
        for slider in _SLIDERS:
            if p95 := {view: float(np.quantile(_step_times(page, slider, view), 0.95)) for view in slider.views[1:]}:
                measured = ", ".join(f"{view} {1e3 * each:.0f} ms" for view, each in p95.items())
                work = f"Slider step on {slider.name}, other tabs, painted"
                yield Result(work, "p95 200 ms", measured, max(p95.values()) <= 0.2)


def runs() -> Iterator[Result]:
    with _browser() as page:
        for name, panel in _HISTOGRAMS.items():
            rates = []
            for seed in range(_RUNS):
                _open(page, f"/{name}?seed={seed}")
                rates.append(page.evaluate(_RUN, panel))
            rate = statistics.median(rates)
            measured = f"{rate:.0f} paints a second; slowest run {min(rates):.0f}"
            yield Result(f"Run on {name}, to a million trials", "20 paints a second", measured, rate >= 20)
