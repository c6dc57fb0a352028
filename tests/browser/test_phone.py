"""What a phone's screen must keep in view."""

from itertools import permutations

import pytest
from playwright.sync_api import expect


@pytest.mark.parametrize("path", ["/detection?example=site", "/unbalance?ra=2"])
def test_warnings_follow_the_first_figure_which_stays_on_the_screen(new_visit, path):
    page = new_visit(390, 844).open(path)
    figure, warning = page.locator(".canvas:visible").first, page.locator("#slot-answer .warning").first
    expect(figure).to_be_in_viewport(ratio=0.6)
    assert warning.bounding_box()["y"] > figure.bounding_box()["y"]
    assert "under the figure" in page.locator("#answer").evaluate("e => getComputedStyle(e, '::after').content")


def overlap(one, other):
    return all(
        one[start] < other[start] + other[size] and other[start] < one[start] + one[size]
        for start, size in (("x", "width"), ("y", "height"))
    )


def test_the_labels_of_the_triggers_touch_no_neighbour_and_are_not_cut_off(new_visit):
    page = new_visit(390, 844).open("/detection?view=compare&noise=0.02&unbalance=2&trials=1000")
    panel = page.locator("#panel-white-triggers")
    expect(panel.locator(".textpoint text")).to_have_count(9)
    labels, bars = (
        [each.bounding_box() for each in panel.locator(kind).all()] for kind in (".textpoint", ".bars path")
    )
    frame = panel.locator(".nsewdrag").bounding_box()
    for (label, _), (other_label, other_bar) in permutations(zip(labels, bars, strict=True), 2):
        assert not overlap(label, other_label)
        assert not overlap(label, other_bar)
    assert all(label["x"] + label["width"] <= frame["x"] + frame["width"] for label in labels)


def test_the_gallery_keeps_its_place_on_back(new_visit):
    visit = new_visit(390, 844)
    page = visit.open("/gallery")
    card = page.locator("a.card").nth(20)
    card.click()
    page.wait_for_selector(".tour")
    page.go_back()
    expect(card).to_be_in_viewport(ratio=0.9)
