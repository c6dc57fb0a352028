"""The practice problems: each is solved here by the library, from the numbers that its question prints."""

import math
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import spacevec_core as sv

PROBLEM = ".problem-page:not([hidden])"
SETS = 40

POSE = """([name, sets]) => Array.from({ length: sets }, (_, n) => {
  const problem = spacevec.course.problems[name](spacevec.course.models.seeded(`${name} ${n}`));
  const box = { x: 0, y: 0, width: 800, height: 500, em: 16 };
  const drawn = [false, true].map((shown) => problem.draw(box, shown).parts);
  const answer = parseFloat(problem.answer);
  const tries = [answer, answer + 0.001, 0.8 * answer - 0.2, 1.2 * answer + 0.2];
  const judged = problem.judge && tries.map((value) => problem.judge(value)[0]);
  return { ...JSON.parse(JSON.stringify(problem)), judged, broken: /NaN|Infinity|undefined/.test(drawn.join()) };
})"""


def numbers(text):
    return [float(digits.replace(",", "")) for digits in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def check_sag(problem):
    last_cycle = np.array(problem["records"])[:, -64:]
    phasors = np.fft.rfft(last_cycle)[:, 1] / 32
    verdict = sv.classify_phasors(phasors, sv.sag_phasors("T", 0))
    assert problem["answer"] == problem["choices"][problem["right"]] == verdict.type
    assert numbers(problem["worked"][0]) == pytest.approx(100 * np.abs(phasors), abs=0.51)
    assert numbers(problem["worked"][1])[0] == pytest.approx(verdict.shape_index, abs=0.0051)
    assert f"in the {verdict.sector_type} sector" in problem["worked"][1] or verdict.type == "T"


def check_shape(problem):
    assert float(problem["answer"]) == pytest.approx(sv.Ellipse(*numbers(problem["ask"])).shape_index, abs=0.0051)


def check_budget(problem):
    cycles, snr, budget = numbers(problem["ask"])
    monitor = sv.Monitor(1, math.sqrt(3 * 32) / snr, sv.Sampling(32))
    assert (monitor.snr, monitor.windows_per_day) == pytest.approx((snr, cycles))
    alarms, one_higher = monitor.false_alarms_per_day(float(problem["answer"]) + np.array([0, 0.001]))
    assert alarms <= budget < one_higher
    assert numbers(problem["worked"][1])[-1] == pytest.approx(alarms, rel=0.006)
    assert not problem["judged"][1]


def check_order(problem):
    drawn = problem["link"][1]
    harmonic = sv.Harmonic(drawn["h1"], drawn["r1"] / 100)
    assert numbers(problem["answer"]) == numbers(problem["choices"][problem["right"]]) == [harmonic.order]
    assert numbers(problem["worked"][0])[0] == harmonic.lobes
    assert {"sharp": "at the peaks", "round": "in the valleys"}[harmonic.shape] in problem["worked"][1]


def check_distance(problem):
    index, source, per_km = numbers(problem["ask"])
    system = sv.RadialSystem(z_eq=source * 1j, z_line=10j * per_km)
    (km,) = numbers(problem["answer"])
    nearer, further = (system.fault("ag", (km + error) / 10).ellipse.shape_index for error in (-0.051, 0.051))
    assert nearer < index < further


def check_spread(problem):
    total, limit, confidence = numbers(problem["ask"])
    largest = sv.RandomUnbalance([1, 1, 1], total).tolerance_factor(limit / 100, confidence / 100)
    (sigma,) = numbers(problem["answer"])
    assert sigma <= largest < sigma + 0.001
    assert not problem["judged"][1]


CHECKS = {
    "sag": check_sag,
    "shape": check_shape,
    "budget": check_budget,
    "order": check_order,
    "distance": check_distance,
    "spread": check_spread,
}


def test_each_worked_answer_is_the_librarys_and_holds_when_it_is_typed_in(visit):
    page = visit.open("/learn")
    assert page.evaluate("Object.keys(spacevec.course.problems)") == list(CHECKS)
    for name, check in CHECKS.items():
        problems = page.evaluate(POSE, [name, SETS])
        assert len({problem["answer"] for problem in problems}) >= 6
        for problem in problems:
            assert not problem["broken"]
            check(problem)
            if judged := problem["judged"]:
                own, _, far_too_low, far_too_high = judged
                assert (own, far_too_low, far_too_high) == (True, False, False)
        target, values = problems[0]["link"]
        texts = {key: str(value) for key, value in values.items()}
        assert page.request.post(f"{visit.url}/scene/{target}", data={"values": texts}).json()["errors"] == {}


def test_one_link_gives_a_class_the_same_problems_and_none_of_the_answers(new_visit):
    teacher = new_visit(1280, 720).open("/learn?step=practice")
    teacher.get_by_role("button", name="Another set").click()
    teacher.keyboard.press("PageDown")
    question = teacher.inner_text(f"{PROBLEM} .ask")
    teacher.get_by_role("button", name="Show the worked answer").click()
    expect(teacher.locator(f"{PROBLEM} .worked")).to_be_visible()
    teacher.get_by_role("button", name="Copy its link").click()
    note = teacher.locator(f"{PROBLEM} .set .note")
    expect(note).to_contain_text("/learn?")

    student = new_visit(390, 844).open(re.search(r"/learn\?\S+", note.inner_text())[0])
    student.get_by_role("button", name="Next").click()
    assert student.inner_text(f"{PROBLEM} .ask") == question
    expect(student.locator(f"{PROBLEM} .worked")).to_be_hidden()


def test_a_given_set_stays_the_same_and_its_first_tries_are_counted_across_a_reload(visit):
    page = visit.open("/learn?step=practice-2&set=Class+3B")
    expect(page.locator(f"{PROBLEM} .ask")).to_contain_text("348 V and the negative sequence 88 V")
    box, outcome = page.get_by_label("Your answer").locator("visible=true"), page.locator(f"{PROBLEM} .outcome")

    def answer(text):
        box.fill(text)
        box.press("Enter")

    answer("half")
    expect(page.locator(f"{PROBLEM} .error")).to_contain_text("Enter a number")
    expect(outcome).to_be_hidden()
    forward, backward = numbers(page.inner_text(f"{PROBLEM} .ask"))
    answer(f"{sv.Ellipse(forward, backward).shape_index:.2f}".replace(".", ","))
    expect(outcome).to_contain_text("Right.")
    page.keyboard.press("PageDown")
    answer("0.99")
    expect(outcome).to_contain_text("breaks the budget")
    answer(re.search(r"answer is ([\d.]+)\.", outcome.inner_text())[1])
    expect(outcome).to_contain_text("Right.")
    page.reload()
    expect(outcome).to_contain_text("Right.")
    for _ in range(4):
        page.keyboard.press("PageDown")
    expect(page.locator(".score")).to_have_text("In set class 3b, you got 1 of 6 right at the first try.")
    expect(page.get_by_role("button", name="Next")).to_be_hidden()
