"""A slider step redraws only what has changed. What is then on screen must be what a whole drawing gives."""

import re

import pytest
from playwright.sync_api import expect

NUMBER = re.compile(r"-?\d+\.?\d*(?:e-\d+)?")

COUNT_MOVES = """() => {
    const {move} = spacevec.traces;
    window.moves = 0;
    spacevec.traces.move = (...given) => { const isMoved = move(...given); window.moves += isMoved; return isMoved; };
}"""

# For each figure: its marks on screen, and those of the server's last reply when it is drawn on a new element.
SHOWN_AND_WHOLE = """async () => {
    const marks = plot => [...plot.querySelectorAll("path, text")].map(
        mark => {
            const {fill, stroke, strokeWidth, strokeDasharray, opacity} = getComputedStyle(mark);
            const place = ["d", "transform", "x", "y"].map(name => mark.getAttribute(name));
            return [mark.textContent, ...place, fill, stroke, strokeWidth, strokeDasharray, opacity].join(" ");
        }).sort().join("\\n");
    const pairs = {};
    for (const canvas of document.querySelectorAll(".panel[data-kind=figure]:not([hidden]) .canvas")) {
        const panel = canvas.closest(".panel"), holder = document.body.appendChild(document.createElement("div"));
        holder.innerHTML = `<div></div><div style="width: ${canvas.clientWidth}px; height: ${canvas.clientHeight}px">`;
        const fresh = Object.assign(holder.lastChild, {held: structuredClone(canvas.held)});
        await spacevec.figures.draw(fresh, spacevec.panels.content(panel).figure);
        pairs[panel.id] = [marks(canvas), marks(fresh)];
        holder.remove();
    }
    return pairs;
}"""


def step(visit, key):
    visit.page.locator(f"#control-{key} [role=slider]").press("ArrowLeft")
    visit.settle()


def numbers(marks):
    return [float(number) for number in NUMBER.findall(marks)]


def assert_drawn_as_a_whole(page):
    pairs = page.evaluate(SHOWN_AND_WHOLE)
    assert pairs
    for panel, (shown, whole) in pairs.items():
        assert shown, panel
        assert NUMBER.sub("#", shown) == NUMBER.sub("#", whole), panel
        assert numbers(shown) == pytest.approx(numbers(whole), abs=0.01), panel


@pytest.mark.parametrize(
    ("path", "key"),
    [("/ellipse?si=1", "si"), ("/unbalance", "rc"), ("/faults", "x"), ("/detection", "noise")],
    ids=["a circle gains an axis", "markers", "arrows", "error bars and names"],
)
def test_moved_traces_look_as_if_drawn_afresh(visit, path, key):
    page = visit.open(path)
    page.evaluate(COUNT_MOVES)
    for _ in range(2):
        step(visit, key)
        assert_drawn_as_a_whole(page)
    assert page.evaluate("moves") > 0


def test_a_plotly_without_the_internals_still_draws_each_step(visit):
    page = visit.open("/unbalance")
    step(visit, "rc")
    page.evaluate(COUNT_MOVES)
    page.evaluate("delete document.querySelector('#panel-beta .canvas')._fullLayout._basePlotModules")
    step(visit, "rc")
    assert_drawn_as_a_whole(page)
    page.evaluate("moves = 0")
    step(visit, "rc")
    assert page.evaluate("moves") == 0


def test_a_new_theme_and_a_new_size_reach_a_figure_whose_points_stay(visit):
    page = visit.open("/unbalance")
    step(visit, "rc")
    page.click("#theme-toggle")
    page.set_viewport_size({"width": 1300, "height": 800})
    page.wait_for_function("""() => {
        const canvas = document.querySelector("#panel-beta .canvas");
        const isDark = canvas.layout.paper_bgcolor === spacevec.resolveColours("var(--card)");
        return isDark && canvas.querySelector(".main-svg").clientWidth === canvas.clientWidth;
    }""")
    step(visit, "rc")
    assert_drawn_as_a_whole(page)


def test_the_label_under_a_resting_pointer_follows_the_curve(visit):
    page = visit.open("/unbalance")
    step(visit, "rc")
    page.evaluate(COUNT_MOVES)
    plot = page.locator("#panel-beta .nsewdrag").bounding_box()
    page.mouse.move(plot["x"] + 0.8 * plot["width"], plot["y"] + plot["height"] - 4)
    label = page.locator("#panel-beta .hovertext .nums")
    before = label.text_content()
    step(visit, "rc")
    expect(label).not_to_have_text(before)
    assert page.evaluate("moves") == 2


def test_an_axis_that_made_room_keeps_it_for_the_next_steps(visit):
    visit.open("/ellipse?si=0.95")
    ranges = set()
    for _ in range(3):
        step(visit, "si")
        ranges.add(tuple(visit.figure("inclination", "f.layout.xaxis.range")))
    assert len(ranges) == 1


def test_a_page_that_is_left_just_after_a_step_is_found_as_it_was_left(visit):
    page = visit.open("/unbalance?rc=0.3")
    page.evaluate("""async () => {
        const thumb = document.querySelector("#control-rc [role=slider]");
        thumb.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowLeft", bubbles: true}));
        await spacevec.requests.replied();
        document.querySelector(".brand").click();
    }""")
    page.wait_for_url(f"{visit.url}/")
    page.get_by_role("navigation", name="Pages").get_by_role("link", name="Unbalance").click()
    expect(visit.box("rc")).to_have_value("0.295")


def test_figures_are_dimmed_while_a_reply_is_late(visit):
    page, held = visit.open("/unbalance"), []
    page.route("**/scene/*", lambda route: held.append(route))
    page.locator("#control-rc [role=slider]").press("ArrowLeft")
    expect(page.locator("#panel-beta")).to_have_css("opacity", "0.45")
    page.unroute("**/scene/*")
    expect(page.locator("#panel-beta")).to_have_css("opacity", "1")
