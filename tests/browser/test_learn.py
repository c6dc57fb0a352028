"""The course, and the mathematics that the browser does for it."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import spacevec_core as sv
from spacevec_app.kit.content import load_toml

COURSE = load_toml("learn")
STEPS = [step for chapter in COURSE["chapters"] for step in chapter["steps"]]
LESSON = ".lesson:not([hidden])"


def test_the_browsers_mathematics_is_the_librarys(visit):
    page, rng = visit.open("/learn"), np.random.default_rng(0)

    def browser(expression, *arguments):
        return page.evaluate(f"([a, b, c]) => {{ const m = spacevec.mathematics; return {expression}; }}", arguments)

    def pairs(values):
        return [[float(z.real), float(z.imag)] for z in values]

    healthy = sv.sag_phasors("T", 0)
    for _ in range(20):
        phasors = healthy * rng.uniform(0.1, 1.2, 3) * np.exp(1j * rng.normal(0, 0.4, 3))
        e, time = sv.Ellipse.from_phases(phasors), rng.uniform(0, 7)
        found = browser("m.ellipse(m.sequences(a))", pairs(phasors))
        assert found == pytest.approx(
            {"major": e.semi_major, "shapeIndex": e.shape_index, "inclination": e.inclination, "sector": e.sector}
        )
        vector = sv.space_vector(sv.waveforms(phasors, np.array([time])))
        assert browser("m.spaceVector(m.sequences(a), b)", pairs(phasors), time) == pytest.approx(pairs(vector)[0])
        change = (sv.Ellipse.from_phases(phasors - healthy).inclination + np.pi / 2) % np.pi
        assert browser("m.changeInclination(a, m.balanced())", pairs(phasors)) == pytest.approx(change)
        shaped = sv.Ellipse.from_shape(e.shape_index, e.inclination, 1)
        assert np.allclose(browser("m.fromShape(a, b)", e.shape_index, e.inclination), pairs([shaped.vp, shaped.vn]))
    for forward, backward in [(18, 2), (112, 12.5), (70, 0), (490, 17), (3, 2)]:
        law = sv.NoisyEllipse(forward, backward, 1)
        z = law.shape_index.ppf([0.01, 0.3, 0.7, 0.99])
        assert browser("c.map(m.shapeIndexLaw(a, b).cdf)", forward, backward, z.tolist()) == pytest.approx(
            [0.01, 0.3, 0.7, 0.99], abs=2e-4
        )
        assert browser("c.map(m.shapeIndexLaw(a, b).pdf)", forward, backward, z.tolist()) == pytest.approx(
            law.shape_index.pdf(z), rel=3e-3
        )
        errors = np.array([0, 0.02, -0.05]) if backward > 0 else np.zeros(3)
        assert browser("c.map(m.inclinationDensity(a, b))", forward, backward, errors.tolist()) == pytest.approx(
            law.inclination.pdf(errors), rel=1e-3
        )
    drawn = np.array(browser("Array.from({length: 20000}, () => m.measured([[3, 0]], 0.5)[0])"))
    assert np.allclose([*drawn.mean(axis=0), *drawn.std(axis=0)], [3, 0, 0.5, 0.5], atol=0.02)


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (390, 844), (844, 390)])
def test_each_step_asks_first_shows_its_answer_and_next_on_screen_and_needs_no_server(new_visit, width, height):
    visit = new_visit(width, height, reduced_motion="reduce")
    page = visit.open("/learn")
    expect(page.locator(".contents a.card")).to_have_count(len(COURSE["chapters"]) + 1)
    onward, lesson = page.get_by_role("button", name="Next"), page.locator(LESSON)
    for number, step in enumerate(STEPS, 1):
        onward.click()
        expect(lesson.locator("h2")).to_have_text(f"{number}. {step['title']}")
        expect(lesson.locator(".outcome")).to_be_hidden()
        lesson.locator(".choices [data-right=false]").first.click()
        expect(lesson.locator(".outcome")).to_contain_text(
            f"Not quite. The answer is “{step['choices'][step['right']]}”"
        )
        assert lesson.locator(".levers > *").count() <= 2
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        for part in (lesson.locator(".picture"), lesson.locator(".outcome"), onward):
            expect(part).to_be_in_viewport(ratio=0.99)
    onward.click()
    expect(page.get_by_role("heading", name="What you have learnt")).to_be_visible()
    assert visit.calls == []


def test_after_a_drag_on_a_short_phone_the_answer_does_not_cover_the_picture(new_visit):
    visit = new_visit(390, 664)
    page = visit.open("/learn?step=10")
    visit.drag(page.locator(f"{LESSON} .handle"), -40, 0, steps=2)
    expect(page.locator(".masthead")).not_to_be_in_viewport()
    picture, outcome = (page.locator(f"{LESSON} {part}").bounding_box() for part in (".picture", ".outcome"))
    assert 0 <= picture["y"] < picture["y"] + picture["height"] <= outcome["y"]


def test_a_wrong_choice_does_not_look_like_the_right_one(visit):
    page = visit.open("/learn?step=4")
    look = "e => [getComputedStyle(e).backgroundColor, getComputedStyle(e, '::before').content]"
    wrong, right = (page.locator(f"{LESSON} .choices [data-right={is_right}]") for is_right in ("false", "true"))
    wrong.click()
    expect(page.locator(f"{LESSON} .outcome")).to_be_visible()
    (red, cross), (green, tick) = wrong.evaluate(look), right.evaluate(look)
    assert red != green
    assert "✗" in cross
    assert "✓" in tick


def test_the_words_follow_the_phase_that_was_dragged_and_the_jump_that_was_set(visit):
    page = visit.open("/learn?step=2")
    outcome = page.locator(f"{LESSON} .outcome")
    visit.drag(page.locator(f"{LESSON} .handle").nth(1), 40, -69, steps=3)
    expect(outcome).to_contain_text("squeezed along phase b's axis")
    page.locator(LESSON).get_by_role("button", name="An ellipse").click()
    expect(outcome).to_contain_text("Right. The path is an ellipse, squeezed along phase a's axis")

    visit.open("/learn?step=4&shown=1")
    expect(outcome).to_contain_text("A jump of −25° tilts the ellipse")
    page.locator(f"{LESSON} input").fill("0")
    expect(outcome).to_contain_text("With no jump")
    expect(outcome).not_to_contain_text("tilt")


def test_a_healthy_supply_survives_a_reload_and_back_returns_to_the_chapters(visit):
    page = visit.open("/learn")
    page.get_by_role("link", name="Chapter 1").click()
    page.keyboard.press("PageDown")
    page.keyboard.press("ArrowRight")
    caption = page.locator(f"{LESSON} .caption")
    expect(caption).to_contain_text("Shape index 0.67")
    page.get_by_role("button", name="Make it healthy").click()
    page.reload()
    expect(page.locator(f"{LESSON} .outcome")).to_contain_text("The supply is healthy")
    expect(caption).to_contain_text("A circle")
    page.go_back()
    expect(page.get_by_role("heading", name="Chapters")).to_be_visible()


def test_quick_presses_of_page_down_all_count_and_the_measurements_pile_up(visit):
    page = visit.page
    page.goto(f"{visit.url}/learn?step=1")
    for key in ["PageDown"] * 5 + ["PageUp", "ArrowRight"]:
        page.keyboard.press(key)
    expect(page).to_have_url(re.compile("step=5&shown=1"))
    expect(page.locator(f"{LESSON} .caption")).to_contain_text(re.compile(r"^[\d,]{3,} measurements"))


def test_a_phasor_moves_by_mouse_touch_and_keys_and_its_link_opens_the_same_ellipse(new_visit):
    visit = new_visit(has_touch=True)
    page = visit.open("/learn?step=2")
    caption, a, b = page.locator(f"{LESSON} .caption"), *(page.locator(f"{LESSON} .handle").nth(n) for n in range(2))
    expect(caption).to_contain_text("A circle")
    visit.drag(a, -60, 0, steps=3)
    expect(caption).to_contain_text("long axis at 90°")
    box, touch = a.bounding_box(), page.context.new_cdp_session(page)
    for kind, down in (("touchStart", 0), ("touchMove", 20), ("touchMove", 50), ("touchEnd", None)):
        points = [] if down is None else [{"x": box["x"] + 20, "y": box["y"] + 20 + down}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(a).to_have_attribute("aria-label", re.compile("turned by −[23]"))
    for key in ("ArrowDown", "ArrowDown", "ArrowLeft"):
        b.press(key)
    expect(b).to_have_attribute("aria-label", re.compile("96%, turned by 2°"))
    index = float(re.search(r"index ([\d.]+),", caption.inner_text())[1])
    page.locator(f"{LESSON} .onward").click()
    visit.says("An ellipse of shape index")
    assert float(re.search(r"index ([\d.]+) at", page.inner_text("#answer"))[1]) == pytest.approx(index, abs=0.006)


def test_play_pause_scrub_and_the_last_links(visit):
    page = visit.open("/learn?step=1")
    time = page.locator(f"{LESSON} output")
    page.get_by_role("button", name="Play").click()
    expect(time).not_to_have_text("40°")
    page.locator(f"{LESSON} input").fill("120")
    expect(page.locator(f"{LESSON} .caption")).to_contain_text("a = −50%, b = 100%, c = −50%")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    visit.open("/learn?step=6&threshold=0.95&noise=10")
    healthy = sv.NoisyEllipse(np.sqrt(3) * 230, 0, 23 / np.sqrt(32)).detection_probability(0.95)
    expect(page.locator(f"{LESSON} .caption")).to_contain_text(f"{healthy:.1%} of healthy cycles")
    page.locator(f"{LESSON} .onward").click()
    expect(visit.box("noise")).to_have_value("23")
    expect(visit.box("threshold")).to_have_value("0.95")
