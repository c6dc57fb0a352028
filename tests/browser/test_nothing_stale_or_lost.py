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


@pytest.mark.parametrize("name", ["ellipse", "detection", "harmonics", "faults", "unbalance", "classify"])
def test_a_narrowed_page_fits_and_its_controls_leave_the_figure_in_view(visit, name):
    page = visit.open(f"/{name}")
    page.set_viewport_size({"width": 390, "height": 844})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.wait_for_function(
        "[...document.querySelectorAll('.panel:not([hidden]) .main-svg')].every(svg => svg.clientWidth < 390)"
    )
    page.click("#sheet-toggle")
    figure, sheet = (
        page.locator(part).first.bounding_box() for part in (".panel:not([hidden]) .canvas:visible", ".sidebar")
    )
    assert 0 <= figure["y"] < figure["y"] + figure["height"] <= sheet["y"]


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
    visit.open("/classify")
    page.locator(".recent").get_by_role("button", name="RELAY.DAT and 1 more").click()
    visit.says("(Dbc)")
    navigation.get_by_role("link", name="Faults").click()
    expect(visit.box("rf")).to_have_value("20")


@pytest.mark.parametrize(
    ("path", "key", "value"), [("/faults", "rf", "250"), ("/ellipse", "snr", "4321"), ("/faults", "km", "0.123")]
)
def test_a_typed_value_beyond_its_slider_is_kept(visit, path, key, value):
    page = visit.open(path)
    page.locator(f"#control-{key} [role=slider]").press("ArrowRight")
    visit.type(key, value)
    expect(page.locator(f"#control-{key} .beyond")).to_contain_text("Beyond the slider")
    page.wait_for_timeout(300)
    visit.settle()
    assert (visit.box(key).input_value(), page.url.partition("?")[2]) == (value, f"{key}={value}")


def test_a_cursor_beyond_the_record_says_so(visit):
    page = visit.open("/classify")
    visit.type("at", "7")
    expect(page.locator("#error-at")).to_contain_text("The record ends at 0.32 s")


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
