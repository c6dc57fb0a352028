"""What the browser draws: a slider step in Chromium, against the real server."""

import shutil
from collections.abc import Iterator
from urllib.parse import urlencode

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.dashboard import _SLIDERS, _STEPS, _server
from benchmarks.measure import Result

# From a key press on the slider to the frame after the reply has been drawn.
_PAINT = """async key => {
  const page = document.getElementById("page"), thumb = document.querySelector(`#control-${key} [role=slider]`);
  const drawn = new Promise(done => new MutationObserver(done).observe(page, {attributeFilter: ["data-replies"]}));
  const start = performance.now();
  thumb.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowLeft", bubbles: true}));
  await drawn;
  await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""


def every_tab() -> Iterator[Result]:
    with _server() as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        for slider in _SLIDERS:
            p95 = {}
            for view in slider.views:
                query = urlencode({**slider.settings, "view": view, "trials": 100_000, slider.key: slider.high})
                page.goto(f"{url}/{slider.page.replace('home', '')}?{query}")
                times = []
                for _ in range(_STEPS):
                    page.wait_for_selector("#page[aria-busy=false]")
                    times.append(page.evaluate(_PAINT, slider.key))
                p95[view] = float(np.quantile(times, 0.95))
            measured = ", ".join(f"{view} {1e3 * each:.0f}" for view, each in p95.items())
            yield Result(
                f"Slider step on {slider.name}, painted", "p95 200 ms", f"{measured} ms", max(p95.values()) <= 0.2
            )
