"""What all pages promise: links, Back, garbled URLs, fitting the screen, and accessibility."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

# A path, one of its controls, and another value for it.
PAGES = [("/", "b", "40"), ("/ellipse", "snr", "2"), ("/detection", "noise", "9"), ("/harmonics", "r1", "35")]
PAGES += [("/faults", "rf", "20"), ("/unbalance", "rb", "0.4"), ("/classify", "nominal", "17500")]
PATHS = [path for path, _, _ in PAGES]


@pytest.mark.parametrize(("path", "key", "value"), PAGES)
def test_a_garbled_url_gets_a_message_a_link_restores_the_state_and_back_undoes_a_step(visit, path, key, value):
    page = visit.open(f"{path}?{key}=1&{key}=%3Cb%3E%ff&view=nowhere&step=-1&query=1&self=&=&&")
    expect(page.locator(f"#error-{key}")).to_contain_text("Enter a number")
    expect(page.locator(".panel:not([hidden]) .canvas svg").first).to_be_visible()
    first = page.inner_text("#answer")
    visit.type(key, value)
    expect(page.locator(f"#error-{key}")).to_be_hidden()
    expect(page.locator("#answer")).not_to_have_text(first)
    changed = page.inner_text("#answer")
    visit.open(page.url.removeprefix(visit.url))
    visit.says(changed)
    expect(visit.box(key)).to_have_value(value)

    page.get_by_text("Make it healthy" if path == "/" else "Guided tour").click()
    expect(visit.box(key)).not_to_have_value(value)
    page.go_back()
    visit.says(changed)
    expect(visit.box(key)).to_have_value(value)


def assert_accessible(page, width):
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    violations = Axe().run(page).response["violations"]
    assert [(v["id"], v["nodes"][0]["html"]) for v in violations if v["impact"] in ("serious", "critical")] == []


@pytest.mark.parametrize("path", PATHS)
def test_a_page_fits_a_desk_and_then_a_phone_whose_controls_leave_the_figure_in_view(visit, path):
    page = visit.open(path)
    for selector in ("#answer", ".panel:not([hidden]) .canvas >> nth=0", ".group:not([hidden]) >> nth=0"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=1)
    page.set_viewport_size({"width": 1024, "height": 768})
    assert_accessible(page, 1024)

    page.set_viewport_size({"width": 390, "height": 844})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.click("#theme-toggle")
    page.wait_for_function("[...document.querySelectorAll('.main-svg')].every(svg => svg.clientWidth < 390)")
    page.click("#sheet-toggle")
    figure, sheet = (page.locator(part).first.bounding_box() for part in (".canvas:visible", ".sidebar"))
    assert 0 <= figure["y"] < figure["y"] + figure["height"] <= sheet["y"]
    assert_accessible(page, 390)
    if path != "/":
        page.click("#sheet-toggle")
        page.click("#equations summary")
        expect(page.locator("#equations mjx-container").first).to_be_visible()
        assert page.locator("#equations [data-mjx-error]").count() == 0


@pytest.mark.parametrize(
    "path",
    [
        "/gallery",
        "/learn?step=2&shown=1",
        "/ellipse?step=2&shown=1",
        "/classify?example=long&view=events",
        "/nowhere",
        "/detection?example=site",
    ],
)
def test_other_views_do_not_overflow_and_axe_finds_nothing_serious(new_visit, path):
    page = new_visit(1024, 768).open(path)
    assert_accessible(page, 1024)
    page.set_viewport_size({"width": 390, "height": 844})
    page.click("#theme-toggle")
    assert_accessible(page, 390)


def test_theme_and_presentation_reach_the_figures_and_are_remembered(visit):
    page = visit.open("/ellipse")
    look = "[f._fullLayout.paper_bgcolor, f._fullLayout.font.size]"
    colour, size = visit.figure("shape-index", look)
    page.click("#theme-toggle")
    page.click("#present-toggle")
    page.wait_for_function(
        f"(f => f._fullLayout.font.size > {size})(document.querySelector('#panel-shape-index .canvas'))"
    )
    visit.open("/unbalance")
    assert visit.figure("beta", look)[0] != colour
    assert visit.figure("beta", look)[1] > 1.3 * size


def test_everything_works_under_a_url_prefix(new_visit, start_server, fault_csv):
    visit = new_visit(url=start_server("--prefix", "/tools/pq").url)
    page = visit.open("/")
    page.get_by_role("link", name="Open a recording").click()
    visit.says("(Sa)")
    visit.upload({"event.csv": fault_csv("cg")})
    visit.says("(Sc)")
    with page.expect_download() as saved:
        page.get_by_role("link", name="JSON").click()
    assert saved.value.suggested_filename == "event-events.json"
    # A proxy that strips the prefix is served too.
    assert page.request.get(visit.url.removesuffix("/tools/pq") + "/healthz").json()["status"] == "ok"


def test_a_page_recovers_when_the_server_was_out_of_reach(visit):
    page = visit.open("/ellipse")
    page.route("**/scene/*", lambda route: route.abort())
    visit.type("snr", "2")
    expect(page.locator("#offline")).to_be_visible()
    page.unroute("**/scene/*")
    visit.says("SNR of 2 ")
    expect(page.locator("#offline")).to_be_hidden()
    visit.faults.clear()
