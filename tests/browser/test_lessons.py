"""Each lesson's sentences, in seeded random states, against the library's numbers."""

import cmath
import math
import re

import numpy as np
import pytest

import spacevec_core as sv
from spacevec_app.kit.content import load_toml

STEPS = {step["name"]: step for chapter in load_toml("learn")["chapters"] for step in chapter["steps"]}
STATES = 60
HEALTHY = sv.sag_phasors("T", 0)
CYCLE = np.linspace(0, 2 * np.pi, 3600, endpoint=False)

READ = """([name, changes]) => changes.map((change) => {
  const step = spacevec.course.steps[name];
  const state = { ...step.start, ...step.reveal, ...change };
  const { parts, caption } = step.draw(state, { x: 0, y: 0, width: 800, height: 500, em: 16 }, true);
  const broken = /NaN|Infinity|undefined/.test(parts.join());
  return { state, words: `${step.explain(state)} ${caption}`, broken, link: step.link(state) };
})"""
RANGES = """(name) => {
  const { controls, ranges = [] } = spacevec.course.steps[name];
  return [...controls, ...ranges].filter(({ key }) => key);
}"""


@pytest.fixture(scope="module")
def course(browser, site):
    page = browser.new_page()
    page.goto(f"{site}/learn")
    page.wait_for_selector(".cover svg")
    yield page
    page.close()


def says(words, pattern, *values):
    """Each # in the pattern is a printed number, which must be its value rounded."""
    found = re.search(re.escape(pattern).replace(r"\#", r"(−?\d+(?:\.\d+)?)"), words)
    assert found, pattern
    for printed, value in zip(found.groups(), values, strict=True):
        assert float(printed.replace("−", "-")) == pytest.approx(value, abs=0.52 / 10 ** len(printed.partition(".")[2]))


def says_chance(words, pattern, chance):
    if 0.001 <= chance <= 0.999:
        says(words, pattern.replace("#", "#%"), 100 * chance)
    else:
        assert pattern.replace("#", "under 0.1%" if chance < 0.5 else "over 99.9%") in words


def apart(first, second):
    """The angle between two undirected lines, in degrees."""
    return abs((first - second + 90) % 180 - 90)


def check_sum(words, time):
    values = sv.waveforms(HEALTHY, np.radians([time]))[:, 0] / math.sqrt(2)
    says(words, "a = #%, b = #%, c = #%", *(100 * values))
    assert "draws a circle" in words


def check_drag(words, **state):
    phasors = HEALTHY * [cmath.rect(state[p] / 100, math.radians(state[f"{p}_angle"])) for p in "abc"]
    e = sv.Ellipse.from_phases(phasors / math.sqrt(3))
    assert ("The supply is healthy" in words) == np.allclose(phasors, HEALTHY)
    if e.semi_major < 0.005:
        assert "is a point" in words
    elif e.shape_index > 0.995:
        assert "A circle" in words
        if "healthy, so" not in words:
            says(words, "still a circle, at #%", 100 * e.semi_major)
    else:
        long_axis = math.degrees(e.inclination)
        says(words, "Shape index #,", e.shape_index)
        assert apart(float(re.search(r"long axis at (\d+)°", words)[1]), long_axis) < 0.51
        assert ("is a line" in words) == (e.shape_index < 0.005)
        if "is a line" not in words:
            check_direction(words, e)


def check_direction(words, e):
    change, way, phase, angle = re.search(
        r"(squeezed|stretched) (?:(along|across) phase (.)'s axis|in the direction of (\d+)°)", words
    ).groups()
    assert e.semi_minor < 1 if change == "squeezed" else e.semi_major > 1
    direction = math.degrees(e.inclination) + (90 if change == "squeezed" else 0)
    if way:
        assert apart(direction, 120 * "abc".index(phase) + (90 if way == "across" else 0)) < 5.01
    else:
        assert apart(direction, float(angle)) < 0.51


def check_circles(words, backward, time):
    says(words, "shape index #.", sv.Ellipse(1, backward / 100).shape_index)
    assert ("healthy circle" in words) == (backward == 0)
    assert ("to a line" in words) == (backward == 100)


def check_sectors(words, phase, jump):
    phasors, own = HEALTHY.copy(), f"S{'abc'[phase]}"
    phasors[phase] *= cmath.rect(0.7, math.radians(jump))
    e, verdict = sv.Ellipse.from_phases(phasors), sv.classify_phasors(phasors, HEALTHY)
    assert f"{'rightly' if e.sector == own else 'wrongly'} says {e.sector}" in words
    assert f"(dashed) says {verdict.type}" in words
    assert (f"names phase {own[1]}" in words) == (e.sector == own)
    assert (f"into the {e.sector} sector" in words) == (e.sector != own)
    if jump:
        unturned = sv.Ellipse.from_phases(sv.sag_phasors(own, 0.3))
        tilt = apart(math.degrees(e.inclination), math.degrees(unturned.inclination))
        says(words, "A jump of #° tilts the ellipse by #°", jump, tilt)
    else:
        assert "tilt" not in words


def check_noise(words, noise):
    e = sv.Ellipse.from_shape(0.8, math.pi / 2, 1)
    law = sv.NoisyEllipse(e.vp, e.vn, abs(e.vp) * noise / 100)
    says_chance(words, "leaves its sector in # of", 1 - law.sector_probabilities()["Sa"])


def check_threshold(words, threshold, noise):
    monitor = sv.Monitor(100, noise, sv.Sampling(32))
    alarms, misses = monitor.false_alarm_probability(threshold), 1 - monitor.detection_probability(threshold, 0.1)
    says_chance(words, "(orange): # of", alarms)
    says_chance(words, "(blue): # of", misses)
    if max(alarms, misses) < 0.001:
        assert "Both mistakes are rare" in words
    else:
        assert ("a false alarm is likelier" if alarms > misses else "a miss is likelier") in words


def check_harmonic(words, order, **_):
    """Count the peaks of the path that the three waveforms draw."""
    size = int(re.search(rf"The {order}.. harmonic at (\d+)%", words)[1]) / 100
    harmonic = sv.Harmonic(order, size)
    radius = np.abs(sv.space_vector(sv.Locus((harmonic,)).waveforms(CYCLE)))
    if np.ptp(radius) < 1e-9:
        assert ": a circle" in words
        assert ("same on all three phases" in words) == (size > 0)
        return harmonic
    peaks = np.count_nonzero((radius > np.roll(radius, 1)) & (radius >= np.roll(radius, -1)))
    assert f": {peaks} lobes" in words
    assert f"{order} {'−' if harmonic.signed_order > 0 else '+'} 1 = {peaks}" in words
    assert f"turns {'forwards' if harmonic.signed_order > 0 else 'backwards'}" in words
    return harmonic


def check_sized_harmonic(words, order, size):
    harmonic = check_harmonic(words, order)
    assert harmonic.size == size / 100
    return harmonic


def check_loops(words, order, size):
    harmonic = check_sized_harmonic(words, order, size)
    assert ("cusp" in words) == (harmonic.shape == "cusped")
    assert ("runs backwards" in words) == (harmonic.shape == "looped")
    if size:
        path = sv.Locus((harmonic,)).vector(CYCLE)
        slowest = np.abs(np.gradient(path))[1:-1].argmin() + 1
        assert ("At each peak" if abs(path[slowest]) > 1 else "In each valley") in words


def fault_at(km, ohms):
    fault = sv.RadialSystem().fault("ag", km / 5, ohms)
    return fault, fault.pcc_voltages[0] / fault.source_voltages[0]


def check_place(words, km):
    fault, phase_a = fault_at(km, 0)
    path = sv.space_vector(sv.waveforms(fault.pcc_voltages, CYCLE)) / 33e3
    assert path.imag.max() == pytest.approx(1)
    says(words, "Shape index #.", fault.ellipse.shape_index)
    if km:
        says(words, "Phase a keeps #%, and the ellipse #%", 100 * abs(phase_a), 100 * path.real.max())
    else:
        assert "a third of the healthy width" in words
        assert path.real.max() == pytest.approx(1 / 3)


def check_resistance(words, km, ohms):
    fault, phase_a = fault_at(km, ohms)
    says(words, "Shape index #, long axis at #°", fault.ellipse.shape_index, math.degrees(fault.ellipse.inclination))
    if km or ohms:
        says(words, "keeps #% and lags by #°", 100 * abs(phase_a), -math.degrees(cmath.phase(phase_a)))
    named = sv.classify_phasors(fault.pcc_voltages, fault.source_voltages).sector_type
    assert {None: "sees no sag", "Sa": "names phase a"}.get(named, f"into the {named} sector") in words


def check_deviations(words, a, b, c):
    """Solve the three-wire circuit. The paper's weak-coupling step leaves out the mean deviation."""
    admittances = 1 / (1 + np.array([a, b, c]) / 100)
    currents = admittances * (HEALTHY - (admittances @ HEALTHY) / admittances.sum())
    e = sv.Ellipse.from_phases(currents)
    beta = abs(e.vn / e.vp)
    says(words, "β = #%", 100 * beta * (1 + (a + b + c) / 300))
    assert ("no unbalance" in words) == (beta < 1e-12)


def check_cloud(words, b, others):
    model = sv.RandomUnbalance([others, b, others], 100)
    says(words, "has β above #%", 100 * model.beta.ppf(0.99))
    axis = np.array([-0.5, math.sqrt(0.75)])
    along_b = axis @ model.covariance @ axis / np.trace(model.covariance)
    assert (
        "is round" if np.isclose(along_b, 0.5) else "longest along" if along_b > 0.5 else "narrowest along"
    ) in words
    if "says only" in words:
        says(words, "says only #%", 100 * model.rayleigh.ppf(0.99))
        assert model.rayleigh.ppf(0.99) < model.beta.ppf(0.99)
    else:
        says(words, "has β above #%", 100 * model.rayleigh.ppf(0.99))


def check_tolerance(words, sigma, limit):
    def breaking(spread):
        return sv.RandomUnbalance([spread] * 3, 100).beta.sf(limit / 100)

    says_chance(words, "%, # of installations break", breaking(sigma))
    assert ("must fall" in words) == (breaking(sigma) > 0.05)
    widest = float(re.search(r"(?:fall|up) to ([\d.]+)%", words)[1])
    assert breaking(widest) <= 0.05 < breaking(widest + 0.1)


# A check, and states that chance would seldom reach.
CHECKS = {
    "sum": (check_sum, []),
    "drag": (
        check_drag,
        [
            {"a": 100},
            {"a": 100, "b": 62, "c": 63},
            {"a": 120},
            {"a": 60, "b": 60, "c": 60},
            {"a": 0, "b": 0},
            {"a": 100, "b_angle": 120, "c_angle": -120},
            {"a": 100, "b_angle": -120, "c_angle": 120},
        ],
    ),
    "circles": (check_circles, [{"backward": 0}, {"backward": 100}]),
    "sectors": (check_sectors, [{"jump": 0}]),
    "noise": (check_noise, []),
    "threshold": (check_threshold, [{"noise": 2}]),
    "lobes": (check_harmonic, []),
    "loops": (check_loops, [{"order": 5, "size": 20}]),
    "triplen": (check_sized_harmonic, []),
    "place": (check_place, [{"km": 0}]),
    "resistance": (check_resistance, [{"km": 0, "ohms": 0}]),
    "deviations": (check_deviations, []),
    "cloud": (check_cloud, [{"b": 2}, {"b": 2.1}]),
    "tolerance": (check_tolerance, [{"sigma": 2}]),
}


def random_value(rng, control):
    """An end of the control one time in five, or else any of its steps."""
    values = np.arange(control["min"], control["max"] + control["step"] / 2, control["step"]).round(3)
    return rng.choice(values[[0, -1]] if rng.random() < 0.2 else values).item()


@pytest.mark.parametrize("name", STEPS)
def test_a_lesson_says_what_the_library_finds_and_its_link_is_valid(course, site, name):
    check, corners = CHECKS[name]
    rng, controls = np.random.default_rng(25), course.evaluate(RANGES, name)
    changes = [{c["key"]: random_value(rng, c) for c in controls if rng.random() < 0.7} for _ in range(STATES)]
    readings = course.evaluate(READ, [name, [{}, *corners, *changes]])
    for reading in readings:
        assert not reading["broken"], reading
        check(reading["words"], **reading["state"])
    page, values = readings[0]["link"]
    texts = {key: str(value) for key, value in values.items()}
    assert course.request.post(f"{site}/scene/{page}", data={"values": texts}).json()["errors"] == {}


def test_the_answers_to_the_questions_that_quote_numbers():
    def answer(name):
        return STEPS[name]["choices"][STEPS[name]["right"]]

    before, after = (1 / sv.RandomUnbalance([sigma] * 3, 100).beta.sf(0.02) for sigma in (1.5, 3))
    assert f"one installation in {round(before, -2):.0f} " in STEPS["tolerance"]["ask"]
    assert answer("tolerance") == f"One in {after:.0f}"
    bolted, arcing = (fault_at(2.5, ohms)[0].ellipse for ohms in (0, 20))
    assert abs(arcing.vp + arcing.vn) > abs(bolted.vp + bolted.vn)
    assert arcing.sector != bolted.sector
    assert answer("resistance") == "It widens and tilts"
    assert (sv.Harmonic(5, 0.1).lobes, sv.Harmonic(7, 0.1).lobes) == (6, 6)
    assert answer("lobes") == answer("loops") == "Six"
