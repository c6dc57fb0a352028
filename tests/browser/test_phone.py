"""What a phone's screen must keep in view."""

import pytest
from playwright.sync_api import expect


@pytest.mark.parametrize("path", ["/detection?example=site", "/unbalance?ra=2"])
def test_warnings_follow_the_first_figure_which_stays_on_the_screen(new_visit, path):
    page = new_visit(390, 844).open(path)
    figure, warning = page.locator(".canvas:visible").first, page.locator("#slot-answer .warning").first
    expect(figure).to_be_in_viewport(ratio=0.6)
    assert warning.bounding_box()["y"] > figure.bounding_box()["y"]
    assert "under the figure" in page.locator("#answer").evaluate("e => getComputedStyle(e, '::after').content")


def test_the_gallery_keeps_its_place_on_back(new_visit):
    visit = new_visit(390, 844)
    page = visit.open("/gallery")
    card = page.locator("a.card").nth(20)
    card.click()
    page.wait_for_selector(".tour")
    page.go_back()
    expect(card).to_be_in_viewport(ratio=0.9)
