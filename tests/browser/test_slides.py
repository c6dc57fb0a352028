"""Tours by keyboard, and as slides."""

import re

import pytest
from playwright.sync_api import expect

from spacevec_app.kit.content import load_content


@pytest.mark.parametrize("name", ["ellipse", "detection", "harmonics", "faults", "unbalance", "classify"])
def test_a_clicker_turns_slides_that_each_fit_a_projector(new_visit, name):
    visit = new_visit(1280, 720)
    page = visit.open(f"/{name}")
    page.click("#present-toggle")
    tour = page.locator(".tour")
    for number, step in enumerate(load_content(name).tour, 1):
        page.keyboard.press("PageDown")
        expect(tour).to_contain_text(f"Step {number} of")
        page.keyboard.press("ArrowRight")
        expect(tour).not_to_contain_text("Predict")
        visit.settle()
        for part in (".tour", f"#panel-{step.panel} .canvas", f"#control-{step.controls[-1]}"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        assert page.locator(f"#panel-{step.panel} .canvas").bounding_box()["height"] > 400
        assert page.evaluate("document.documentElement.scrollHeight") <= 720
        if step.run:
            page.keyboard.press("PageDown")
            expect(page.locator("#run-toggle")).to_have_text("Pause")
            page.keyboard.press("b")
    page.locator(".control.featured :is(input, button, [role=slider]):visible").last.press("PageUp")
    expect(tour).to_contain_text("Predict")


def test_a_step_puts_the_keyboard_on_show_me_and_its_figure_first(visit):
    page = visit.open("/classify?step=1")
    expect(page.get_by_role("link", name="Show me")).to_be_focused()
    expect(page.locator("#panel-wheel .canvas")).to_be_in_viewport(ratio=1)
    page.keyboard.press("Enter")
    expect(page.locator(".tour").get_by_role("link", name="Next")).to_be_focused()


def test_quick_presses_all_count_on_a_slow_connection(visit):
    page = visit.open("/faults")
    page.click("#present-toggle")
    network = page.context.new_cdp_session(page)
    network.send("Network.enable")
    slow = {"offline": False, "latency": 150, "downloadThroughput": -1, "uploadThroughput": -1}
    network.send("Network.emulateNetworkConditions", slow)
    for key in ["PageDown"] * 7 + ["PageUp"]:
        page.keyboard.press(key)
    page.wait_for_url(re.compile("step=4"))
    expect(page).to_have_url(re.compile("step=3&shown=1"))


def test_a_clicker_starts_run_where_a_slide_asks_for_it_and_then_goes_on(visit):
    number = next(n for n, step in enumerate(load_content("ellipse").tour, 1) if step.run)
    page = visit.open(f"/ellipse?step={number}&shown=1")
    page.click("#present-toggle")
    for key, label in (("PageDown", "Pause"), (".", "Resume")):
        page.keyboard.press(key)
        expect(page.locator("#run-toggle")).to_have_text(label)
        expect(page.locator(".tour")).to_contain_text(f"Step {number} of")
    page.keyboard.press("PageDown")
    expect(page.locator(".tour")).to_contain_text(f"Step {number + 1} of")


@pytest.mark.parametrize("path", ["/ellipse?step=4&shown=1", "/harmonics?step=1&shown=1"])
def test_a_slide_has_its_figure_on_a_low_screen(new_visit, path):
    page = new_visit(844, 390).open(path)
    for width, height in ((844, 390), (853, 480)):
        page.set_viewport_size({"width": width, "height": height})
        figure = page.locator(".panel.featured .canvas")
        for part in (figure, page.locator(".tour").get_by_role("link", name="Next")):
            expect(part).to_be_in_viewport(ratio=0.99)
        assert figure.bounding_box()["height"] > height / 2
