import re

import pytest
from playwright.sync_api import expect

import spacevec_core as sv


def test_figures_below_the_fold_are_marked_old_and_then_made_current(visit):
    page = visit.open("/classify")
    page.evaluate(
        """() => new MutationObserver(() => window.marked ||= document.querySelector('#panel-angle-track.stale'))
            .observe(document.getElementById('panel-angle-track'), {attributes: true})"""
    )
    visit.upload({"next.csv": sv.to_csv(sv.example("evolving"))})
    visit.says("(Sb)")
    expect(page.locator("#panel-angle-track")).not_to_be_in_viewport()
    assert visit.figure("angle-track", "f.layout.xaxis.range[1]") == pytest.approx(0.5)
    assert page.evaluate("[Boolean(window.marked), document.querySelectorAll('.stale:not([hidden])').length]") == [
        True,
        0,
    ]
    page.locator("#control-at [role=slider]").press("End")
    expect(page.locator("#note-wheel")).to_contain_text("At 0.49")
    visit.type("at", "7")
    expect(page.locator("#error-at")).to_contain_text("The record ends at 0.5 s")


def test_a_pair_comes_in_two_drops_and_is_still_there_after_another_page(visit, fault_csv):
    page = visit.open("/classify")
    cfg, dat = sv.to_comtrade(sv.example("two-phase"))
    visit.upload({"relay.cfg": cfg})
    visit.says("add the .dat")
    visit.upload({"RELAY.DAT": dat})
    visit.says("(Dbc)")
    navigation = page.get_by_role("navigation", name="Pages")
    navigation.get_by_role("link", name="Faults").click()
    visit.type("rf", "20")
    visit.says("wrongly says Dab")
    navigation.get_by_role("link", name="Classify").click()
    visit.says("(Dbc)")
    visit.upload({"later.csv": fault_csv("cg")})
    visit.says("(Sc)")
    page.locator(".recent summary").click()
    page.locator(".recent").get_by_role("button", name="RELAY.DAT and 1 more").click()
    visit.says("(Dbc)")
    page.go_back()
    visit.says("(Sc)")
    navigation.get_by_role("link", name="Faults").click()
    expect(visit.box("rf")).to_have_value("20")


def test_a_typed_value_beyond_its_slider_is_kept(visit):
    page = visit.open("/detection")
    for key, value in (("noise", "4321"), ("samples", "5"), ("unbalance", "4.123")):
        page.locator(f"#control-{key} [role=slider]").press("ArrowRight")
        visit.type(key, value)
        expect(page.locator(f"#control-{key} .beyond")).to_be_visible()
        visit.settle()
    assert [visit.box(key).input_value() for key in ("noise", "samples", "unbalance")] == ["4321", "5", "4.123"]
    assert page.url.endswith("?noise=4321&samples=5&unbalance=4.123")


@pytest.mark.parametrize(
    ("path", "key", "curve"),
    [
        ("/", "a", "#panel-idea path[style*=exact]"),
        ("/ellipse?si=0.8", "angle", "#panel-wheel .scatterlayer .trace:nth-child(2) .js-line"),
    ],
)
def test_the_ellipse_follows_before_the_server_answers_and_is_what_the_server_draws(visit, path, key, curve):
    page, held = visit.open(path), []

    def extent():
        return page.locator(curve).first.evaluate(
            "path => { const {x, width, height} = path.getBBox(); return [x, width, height]; }"
        )

    before = extent()
    page.route("**/scene/*", lambda route: held.append(route))
    page.locator(f"#control-{key} [role=slider]").press("Home")
    expect(page).to_have_url(re.compile(f"{key}=0$"))
    followed = extent()
    assert abs(followed[1] - before[1]) > 15
    page.unroute("**/scene/*")
    visit.settle()
    assert extent() == pytest.approx(followed, abs=1.5)
