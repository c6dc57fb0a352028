import random
from types import SimpleNamespace

import numpy as np

from tests.app.claims.checking import LAGS, NUMBER, Claims, lies_in, measured_ellipse, shows, shows_direction, value

PHASES = r"phases? ((?:[abc](?:, | and )?)+) (?:is|are)"


def listed(words):
    return set(words.replace("and", "")) & set("abc")


def names_the_lowest(t, sector, phases):
    low = listed(phases)
    is_lowest = max(t.sizes[p] for p in low) < min(t.sizes[p] for p in t.sizes.keys() - low)
    return is_lowest and sector == t.lit and lies_in(sector, t.angle) and low == set(sector[1:])


CHECKS = {
    "no voltage at all": lambda t: not any(t.sizes.values()),
    r"draw a circle\.": lambda t: set(t.sizes.values()) == {100},
    rf"a circle of {NUMBER}%": lambda t, size: set(t.sizes.values()) == {value(size)},
    "become a line": lambda t: t.index < 1e-9,
    rf"shape index {NUMBER}, pointing at {NUMBER}°": lambda t, index, angle: (
        shows(index, t.index) and (value(index) < 0.933) == (t.index < 0.933) and shows_direction(angle, t.angle)
    ),
    "shape detects": lambda t: t.index < 0.933,
    "too round": lambda t: t.index >= 0.933 and t.lit is None,
    "Drag further": lambda t: all(90 <= size <= 110 for size in t.sizes.values()),
    rf"{PHASES} below 90%": lambda t, phases: listed(phases) == {p for p in "abc" if t.sizes[p] < 90},
    rf"{PHASES} above 110%": lambda t, phases: listed(phases) == {p for p in "abc" if t.sizes[p] > 110},
    rf"the drop, and its direction, (\w+), tells where: {PHASES} low": lambda t, sector, phases: (
        names_the_lowest(t, sector, phases)
        and all(t.sizes[p] < 100 if p in listed(phases) else t.sizes[p] >= 90 for p in "abc")
    ),
    rf"the rise: {PHASES} high. Its direction reads (\w+)": lambda t, phases, sector: (
        sector == t.lit and all(t.sizes[p] > 100 and p not in sector[1:] for p in listed(phases))
    ),
    rf"direction, (\w+), tells only that {PHASES} lowest": names_the_lowest,
}


def test_every_claim_holds_in_random_states(user):
    rng, claims = random.Random(0), Claims(CHECKS)
    states = [
        [rng.choice((100, 100, 0, 50, rng.randint(0, 120), rng.randint(85, 120))) for _ in "abc"] for _ in range(400)
    ]
    states += [[level + rng.randint(0, 6) for _ in "abc"] for level in (30, 60, 86, 107, 114)]
    for state in [*states, [0, 0, 0], [50, 50, 50], [100, 100, 99.99]]:
        sizes = dict(zip("abc", state, strict=True))
        reply = user.ask("home", sizes)
        index, angle = measured_ellipse(np.array(state) * LAGS)
        lit = reply["panels"]["idea"]["animation"]["active"]
        claims.check(reply.text("answer"), SimpleNamespace(sizes=sizes, index=index, angle=angle, lit=lit))
    assert not claims.unmet


def test_a_drop_of_all_three_phases_is_not_said_to_be_detected(user):
    answer = user.ask("home", "b=62&c=63").text("answer")
    assert "shape index 0.97" in answer
    assert "misses that phases a, b and c are below 90%" in answer
    assert "detects" not in answer


def test_a_raised_phase_is_named_with_the_sector_that_lights(user):
    reply = user.ask("home", "a=120")
    assert reply["panels"]["idea"]["animation"]["active"] == "Dbc"
    assert "phase a is high. Its direction reads Dbc" in reply.text("answer")
