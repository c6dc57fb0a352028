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


def test_an_example_a_preset_and_a_simulated_fault_keep_the_detector(visit):
    page = visit.open("/classify?threshold=0.97&confirm=2&z1=2%2B8j")
    page.locator("summary", has_text="Simulated examples").click()
    page.get_by_role("link", name=sv.EXAMPLES["two-phase"]).click()
    visit.says("(Dbc)")
    page.locator("summary", has_text="Presets").click()
    page.get_by_role("link", name="An evolving fault").click()
    visit.says("(Sb)")
    assert [visit.box(key).input_value() for key in ("threshold", "confirm")] == ["0.97", "2"]
    page.get_by_role("navigation", name="Pages").get_by_role("link", name="Faults").click()
    page.get_by_role("link", name="Send to Classify").click()
    visit.says("(Sa)")
    expect(page.locator("#slot-detector")).to_contain_text("0.97")
    # The simulated fault brings its own line.
    expect(visit.box("z1")).to_have_value("")


def test_a_tuned_detector_comes_to_classify_without_erasing_the_lines_data(visit):
    page = visit.open("/classify?z1=2%2B8j&km=12")
    page.get_by_role("navigation", name="Pages").get_by_role("link", name="Detection").click()
    page.get_by_role("link", name="Try a simulated site").click()
    page.get_by_role("link", name="Classify with this detector").click()
    expect(page.locator("#slot-detector")).to_contain_text("Your own detector")
    assert [visit.box(key).input_value() for key in ("z1", "km")] == ["2+8j", "12"]


@pytest.mark.parametrize("is_running", [False, True])
def test_the_histogram_fills_its_plot_after_the_snr_is_dragged(visit, is_running):
    page = visit.open("/ellipse?snr=30")
    if is_running:
        page.locator("#run-toggle").click()
    fills = """() => {
        const {data, layout} = document.querySelector('#panel-inclination .canvas');
        const [bars, exact] = data;
        const [left, right] = layout.xaxis.range;
        const width = Math.max(...bars.x) - Math.min(...bars.x);
        return Math.max(...exact.y) > 0.5 * layout.yaxis.range[1] && width > 0.6 * (right - left);
    }"""
    for pixels in (-40, 35):
        before = page.locator("#answer").inner_text()
        visit.drag(page.locator("#control-snr [role=slider]"), pixels, 0, steps=8)
        expect(page.locator("#answer")).not_to_have_text(before)
        page.wait_for_selector("#page[aria-busy=false]:not(.waiting)")
        page.wait_for_function(fills, timeout=5000)
