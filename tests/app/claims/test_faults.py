import re

import numpy as np
import pytest

from spacevec_app.kit.content import parse_query
from tests.app.claims.checking import (
    LAGS,
    NUMBER,
    Claims,
    clarke,
    explanation,
    measured_ellipse,
    note,
    random_states,
    sector_of,
    shows,
    shows_direction,
    tour_states,
    value,
    with_defaults,
)

SHORT, OPEN = 1e-7, 1e9


def solve(texts):
    """Solve the network by phases. Return the voltages at the recorder per unit, and the line's currents."""
    kind, source = texts["fault"], float(texts["kv"]) * 1000 / 3**0.5
    z_source, z_fault = complex(texts["zeq"]), complex(float(texts["rf"]), float(texts["xf"]))
    z_series = z_source + float(texts["x"]) * float(texts["km"]) * complex(texts["zline"])
    faulted, is_earthed = np.array([phase in kind for phase in "abc"]), kind.endswith("g")
    # Each faulted phase runs through an impedance to one point, and the earth joins that point to the source's neutral.
    z_phase = z_series + {"abc": z_fault}.get(kind, 0 if is_earthed else z_fault / 2)
    z_neutral = OPEN if texts["neutral"] == "floating" else complex(texts["zg"]) + SHORT
    z_return = z_neutral + z_fault if is_earthed else np.inf
    point = (source * LAGS[faulted] / z_phase).sum() / (faulted.sum() / z_phase + 1 / z_return)
    currents = faulted * (source * LAGS - point) / z_phase
    voltages = LAGS - (z_source * currents + (z_neutral * point / z_return if is_earthed else 0)) / source
    if shift := {"none": 0, "Dy11": -1, "Dy1": 1}[texts["behind"]]:
        voltages = (voltages - np.roll(voltages, shift)) / 3**0.5
    return voltages, currents


class Truth:
    def __init__(self, texts):
        self.texts = texts
        self.voltages, self.currents = solve(texts)
        self.sizes = 100 * np.abs(self.voltages)
        self.index, self.angle = measured_ellipse(self.voltages)
        self.is_flat = self.index < float(texts["threshold"])
        self.has_event = self.is_flat or self.sizes.min() < 90 or self.sizes.max() > 110
        # The right type is that of a bolted fault on the same phases.
        bolted, _ = solve(
            texts | {"rf": "0", "xf": "0", "x": "0", "neutral": "grounded", "zg": "0", "zeq": "1j", "km": "0"}
        )
        self.right = "T" if texts["fault"] == "abc" else sector_of(measured_ellipse(bolted)[1])

    def __str__(self):
        return str(self.texts)

    def draws(self, number, kilo):
        return shows(number, np.abs(self.currents).max() / (1000 if kilo else 1), 1e-3)


CURRENT = rf"{NUMBER} (k?)A"
ANSWERS = {
    rf"lowest phase keeps {NUMBER}%": lambda t, size: shows(size, t.sizes.min()) and value(size) <= 100,
    rf"lowest phase rises to {NUMBER}%": lambda t, size: shows(size, t.sizes.min()) and value(size) > 100,
    rf"with {CURRENT} in the fault": Truth.draws,
    "too little change": lambda t: not t.has_event,
    "seeing a circle": lambda t: t.index > 0.999 and not t.is_flat and t.sizes.max() > 1,
    "seeing almost no voltage": lambda t: t.sizes.max() < 3,
    rf"seeing shape index {NUMBER} at {NUMBER}°": lambda t, index, angle: (
        shows(index, t.index) and shows_direction(angle, t.angle)
    ),
    "is blind to it": lambda t: t.has_event and not t.is_flat,
    r"ly says ([SD]\w+);": lambda t, sector: t.is_flat and sector == sector_of(t.angle),
    r"(rightly|wrongly) says (\w+);": lambda t, verdict, name: (verdict == "rightly") == (name == t.right),
    r"classifier (rightly|wrongly) says (\w+)": lambda t, verdict, name: (
        t.has_event and (verdict == "rightly") == (name == t.right)
    ),
}

TOUR = {
    rf"(?:shape index is(?: still)?|of shape index) {NUMBER}": lambda t, index: shows(index, t.index),
    rf"phase a (?:keeps|is at) {NUMBER}%": lambda t, size: shows(size, t.sizes[0]),
    "the height stays as it was": lambda t: abs(clarke(*t.voltages)[1]) == pytest.approx(1.5**0.5),
    rf"draws only {CURRENT}.* Neither rule": lambda t, *current: t.draws(*current) and not t.has_event,
    "too round for the sector rule": lambda t: t.has_event and not t.is_flat,
    rf"it still does: the ellipse stands at {NUMBER}°": lambda t, angle: (
        t.is_flat and sector_of(t.angle) == "Sa" and shows_direction(angle, t.angle)
    ),
    rf"^No\..* tilts the ellipse to {NUMBER}°": lambda t, angle: (
        sector_of(t.angle) != "Sa" and shows_direction(angle, t.angle)
    ),
    r"the (\w+) sector\.": lambda t, sector: t.is_flat and sector == sector_of(t.angle),
    r"(?:still says|type becomes|type is) (\w+)": lambda t, name: name == t.right,
    "^Two:": lambda t: np.sum(t.sizes < 90) == 2,
    "only phase a sags": lambda t: list(t.sizes < 90) == [True, False, False],
    rf"perfect circle.* others at {NUMBER}%.* sees no event": lambda t, size: (
        t.index > 0.99999 and shows(size, t.sizes[1]) and shows(size, t.sizes[2])
    ),
}


def test_every_claim_of_the_answer_holds_in_random_states(user, pages):
    page, claims = pages["faults"], Claims(ANSWERS)
    states = random_states(page, ["fault", "x", "rf", "km", "neutral", "behind", "threshold"], 150)
    rare = ["fault=abc&x=0", "fault=abc&xf=-60", "rf=1000", "zg=40&rf=5", "zg=4j&fault=bcg"]
    for values in [*states, *map(parse_query, [*rare, *page.content.presets.values()])]:
        answer = page.open(values).answer().replace("\u00a0", " ")
        claims.check(answer, Truth(with_defaults(page, values)))
    assert not claims.unmet


@pytest.mark.slow
def test_every_claim_of_the_tour_holds_wherever_its_controls_are_moved(user, pages):
    page, claims = pages["faults"], Claims(TOUR)
    typed = [page.content.tour[1].settings(2, True) | {"rf": ohms} for ohms in ("150", "200", "1000")]
    for values in [*tour_states(page, 8), *typed]:
        claims.check(explanation(user.ask("faults", values | {"view": "map"})), Truth(with_defaults(page, values)))
    assert claims.unmet <= {"too round for the sector rule"}


@pytest.mark.parametrize("fault", ["ag", "bg", "cg", "ab", "cag"])
def test_a_current_has_one_value_on_every_tab(user, fault):
    numbers = user.ask("faults", {"fault": fault}).body("numbers")
    for view, panel in (("circuit", "circuit"), ("parts", "variables")):
        reply = user.ask("faults", {"fault": fault, "view": view})
        drawn = re.findall(r">I([αβ]′?) = ([^<]+)<", reply["panels"][panel]["svg"].replace("\u00a0", " "))
        assert drawn
        for axis, current in drawn:
            assert re.search(f"{axis}(?!′)[^αβ]*{current}(?:[αβ0]|$)", numbers), (axis, current, numbers)
        assert ("α′ lies along phase" in note(reply, panel)) == (fault != "ag")


def test_a_line_without_reactance_is_given_as_the_reason_for_no_distance(user):
    assert "needs a line with some inductive reactance" in note(user.ask("faults", "zline=2"), "diagram")
