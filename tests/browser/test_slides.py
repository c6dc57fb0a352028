"""Tours by keyboard, and as slides."""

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
    page.locator(".control.featured :is(input, button, [role=slider]):visible").last.press("PageUp")
    expect(tour).to_contain_text("Predict")


def test_a_step_puts_the_keyboard_on_show_me_and_its_figure_first(visit):
    page = visit.open("/classify?step=1")
    expect(page.get_by_role("link", name="Show me")).to_be_focused()
    expect(page.locator("#panel-wheel .canvas")).to_be_in_viewport(ratio=1)
    page.keyboard.press("Enter")
    expect(page.locator(".tour").get_by_role("link", name="Next")).to_be_focused()
