import math
import random

import numpy as np
import pytest

from spacevec_app.kit.content import parse_query
from tests.app.claims.checking import NUMBER, Claims, clarke, explanation, shows, tour_states, with_defaults

ORDER = r"(\d+)(?:st|nd|rd|th)"
ANGLES = 2 * np.pi * (np.arange(20_000) + 0.3) / 20_000


def falls(cycle):
    signs = np.sign(cycle[np.abs(cycle) > 1e-13])
    return int(np.sum(signs < np.roll(signs, 1)))


class Path:
    """The space vector of three waveforms that are built from rows of (order, size, phase, sequence)."""

    def __init__(self, rows):
        self.rows = [row for row in rows if row[1]]
        self.vector = self.at(ANGLES)
        self.distance = np.abs(self.vector)
        self.lobes = falls(np.roll(self.distance, -1) - self.distance)
        steps = np.angle(np.roll(self.vector, -1) / self.vector)
        self.reversals, self.runs_backwards = falls(steps), steps.min() < 0
        self.turning = [row for row in self.rows if row[3]]

    def __str__(self):
        return str(self.rows)

    def at(self, angle):
        lags = 2 * np.pi / 3 * np.arange(3)[:, None]
        waves = sum(
            r * np.cos(h * angle + phase - sequence * lags) for h, r, phase, sequence in [(1, 1, 0, 1), *self.rows]
        )
        alpha, beta = clarke(*waves)
        return (alpha + 1j * beta) / math.sqrt(1.5)

    def repeats(self, times):
        turn = 2 * np.pi / times
        return np.allclose(self.at(ANGLES[::400] + turn), self.vector[::400] * np.exp(1j * turn))

    @property
    def symmetry(self):
        return max(times for times in range(1, 52) if self.repeats(times))

    @property
    def main_lobes(self):
        """Walk round from the innermost point, and count each passage from the inner third to the outer third."""
        shares = (self.distance - self.distance.min()) / np.ptp(self.distance)
        found, is_inside = 0, True
        for share in np.roll(shares, -shares.argmin()).tolist():
            if is_inside and share > 2 / 3:
                found, is_inside = found + 1, False
            elif share < 1 / 3:
                is_inside = True
        return found

    def has(self, lobes, shape):
        speed = np.abs(np.roll(self.vector, -1) - self.vector) * ANGLES.size / (2 * np.pi)
        slows_at_peaks = speed[self.distance.argmax()] < speed[self.distance.argmin()]
        fits = {
            "looped ": self.reversals == self.lobes,
            "cusped ": speed.min() < 0.01,
            "sharp ": not self.reversals and slows_at_peaks,
            "round ": not self.reversals and not slows_at_peaks,
            None: True,
        }
        return self.lobes == int(lobes) and fits[shape]

    def alone(self, order):
        return Path([row for row in self.turning if row[0] == int(order)])


def path_of(texts):
    rows = []
    for n in range(1, 9):
        if order := int(texts[f"h{n}"] or 0):
            sequence = {"positive": 1, "negative": -1, "zero": 0, "natural": (0, 1, -1)[order % 3]}[texts[f"s{n}"]]
            rows.append((order, float(texts[f"r{n}"]) / 100, math.radians(float(texts[f"p{n}"])), sequence))
    return Path(rows)


LOBES = r"(\d+) (\w+ )?lobes?"
ANSWERS = {
    "locus is a circle": lambda t: np.ptp(t.distance) < 1e-9,
    rf"The {ORDER} harmonic makes {LOBES}": lambda t, order, lobes, shape: (
        [row[0] for row in t.turning] == [int(order)] and t.has(lobes, shape)
    ),
    "tip (?:runs|can run) backwards": lambda t: t.runs_backwards,
    "follows the harmonic round the origin": lambda t: (
        round(np.angle(np.roll(t.vector, -1) / t.vector).sum() / (2 * np.pi)) == t.turning[0][0] * t.turning[0][3]
    ),
    "passes through the origin": lambda t: t.distance.min() < 0.01,
    r"repeats (\d+) times a turn": lambda t, times: t.symmetry == int(times),
    "no rotational symmetry": lambda t: t.symmetry == 1,
    r"has (\d+) lobes? between": lambda t, lobes: int(lobes) == t.lobes,
    r"has (\d+) main lobes? and smaller ripples": lambda t, lobes: int(lobes) == t.main_lobes < t.lobes,
    rf"between {NUMBER} and {NUMBER} pu": lambda t, least, most: (
        shows(least, t.distance.min(), 1e-3) and shows(most, t.distance.max(), 1e-3)
    ),
    r"from the centre\.": lambda t: not t.runs_backwards,
    rf"largest harmonic, the {ORDER}": lambda t, order: max(t.turning, key=lambda row: row[1])[0] == int(order),
    rf"the {ORDER},? would make {LOBES}": lambda t, order, lobes, shape: t.alone(order).has(lobes, shape),
    rf"{ORDER} (?:is|are) the same on all three": lambda t, order: any(r[0] == int(order) and not r[3] for r in t.rows),
}

TOUR = {
    r"It makes (\d+)\.": lambda t, lobes: t.has(lobes, None),
    r"Again (\d+), .* 7 − 1 times. But now they are (\w+)": lambda t, lobes, shape: (
        lobes == "6" and t.rows[0][0] == 7 and t.has(lobes, f"{shape} ")
    ),
    r"lobes become (\w+)": lambda t, shape: t.has(6, f"{shape} "),
    r"smaller than 1/7, so the lobes are (\w+)": lambda t, shape: t.rows[0][1] < 1 / 7 and t.has(6, f"{shape} "),
    rf"^Nothing, .* THD of {NUMBER}%": lambda t, thd: np.ptp(t.distance) < 1e-9 and shows(thd, 100 * t.rows[0][1]),
    "no size": lambda t: not t.rows,
}


def random_rows(rng):
    values = {}
    for n, order in enumerate(rng.sample(range(2, 26), rng.choice((1, 1, 2, 3, 5))), 1):
        size = (
            rng.choice((0, 100, 150, round(100 / order, 3)))
            if n == 1 and rng.random() < 0.3
            else rng.randint(1, 60) / 2.1
        )
        sequence = rng.choice(("natural", "natural", "positive", "negative"))
        values |= {
            f"h{n}": str(order),
            f"r{n}": str(size),
            f"p{n}": str(rng.randrange(-180, 180, 5)),
            f"s{n}": sequence,
        }
    return values


@pytest.mark.slow
def test_every_claim_of_the_answer_holds_in_random_states(user, pages):
    page, rng, claims = pages["harmonics"], random.Random(0), Claims(ANSWERS)
    presets = [query for query in page.content.presets.values() if "recording" not in query]
    for values in [*(random_rows(rng) for _ in range(100)), *map(parse_query, [*presets, "r1=100", "r1=150"])]:
        claims.check(user.ask("harmonics", values).text("answer"), path_of(with_defaults(page, values)))
    assert not claims.unmet


def test_every_claim_of_the_tour_holds_wherever_its_controls_are_moved(user, pages):
    page, claims = pages["harmonics"], Claims(ANSWERS | TOUR)
    for values in tour_states(page, 10):
        claims.check(explanation(user.ask("harmonics", values)), path_of(with_defaults(page, values)))
    assert not claims.unmet & TOUR.keys()


def test_the_twelve_pulse_rectifier_has_lobes_of_its_own_and_the_11th_is_its_largest_harmonic(user, pages):
    answer = user.ask("harmonics", pages["harmonics"].content.presets["Twelve-pulse rectifier"]).text("answer")
    assert "largest harmonic, the 11th" in answer
    assert "It has 12 main lobes" in answer
