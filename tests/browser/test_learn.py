"""The course, and the mathematics that the browser does for it."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

import spacevec_core as sv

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


@pytest.mark.parametrize(("width", "height"), [(1280, 720), (390, 844)])
def test_each_step_asks_first_has_two_controls_at_most_and_needs_no_server(new_visit, width, height):
    visit = new_visit(width, height, reduced_motion="reduce")
    page = visit.open("/learn")
    for number in range(1, 7):
        lesson = page.locator(LESSON)
        expect(lesson.locator("h2")).to_contain_text(f"{number}.")
        expect(lesson.locator(".outcome")).to_be_hidden()
        lesson.locator(".choices [data-right=false]").first.click()
        expect(lesson.locator(".outcome")).to_contain_text("Not quite.")
        assert lesson.locator(".levers > *").count() <= 2
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        for part in (".picture", ".outcome", ".onward") if width > 1000 else ():
            expect(lesson.locator(part)).to_be_in_viewport(ratio=1)
        page.keyboard.press("PageDown")
    page.keyboard.press("PageUp")
    expect(page).to_have_url(re.compile("step=5&shown=1"))
    expect(page.locator(f"{LESSON} .caption")).to_contain_text(re.compile(r"^\d{3} measurements"))
    assert visit.calls == []


def test_a_phasor_moves_by_mouse_touch_and_keys_and_its_link_opens_the_same_ellipse(new_visit):
    visit = new_visit(has_touch=True)
    page = visit.open("/learn?step=2")
    caption, a, b = page.locator(f"{LESSON} .caption"), *(page.locator(".handle").nth(n) for n in range(2))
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
    page = visit.open("/learn")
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
