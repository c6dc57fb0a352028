import math
import random
import re

import numpy as np
import pytest

from spacevec_app.kit.content import parse_query
from tests.app.claims.checking import (
    CHANCE,
    LAGS,
    NUMBER,
    Claims,
    explanation,
    random_states,
    shows,
    shows_chance,
    tour_states,
    value,
    with_defaults,
)

TRIALS = 200_000
BOXES = {"r": ["ra", "rb", "rc"], "x": ["xa", "xb", "xc"], "both": ["ra", "rb", "rc", "xa", "xb", "xc"]}
UNIT_DRAWS = {
    "gaussian": np.random.default_rng(0).normal(size=(TRIALS, 6)),
    "uniform": np.random.default_rng(0).uniform(-(3**0.5), 3**0.5, (TRIALS, 6)),
}


def scatter(share):
    return 4.5 * math.sqrt(share * (1 - share) / TRIALS)


class Truth:
    """Simulated installations, with β in percent."""

    def __init__(self, texts):
        self.texts = texts
        self.sigmas = np.array([float(texts[key]) * (key in BOXES[texts["part"]]) for key in BOXES["both"]])
        weights = self.sigmas * np.concatenate([LAGS.conj(), 1j * LAGS.conj()]) / 3
        self.x, self.y = (UNIT_DRAWS[texts["law"]] @ part for part in (weights.real, weights.imag))
        self.beta = 100 * np.hypot(self.x, self.y) / abs(complex(texts["zt"]))
        self.exceeds = self.beta > float(texts["limit"])

    def __str__(self):
        return str(self.texts)

    def is_quantile(self, printed, share):
        """It may be rounded up by one in its third digit, and not down."""
        below, lower = (np.mean(self.beta < scale * value(printed)) for scale in (1, 0.99))
        return lower - scatter(share) <= share <= below + scatter(share)

    def meets_the_limit_with(self, factor, words):
        """Type the tolerances into the boxes. They must keep the promise, and be no tighter than it needs."""
        typed = [value(each) for three in re.findall(r"σ = (.+?) Ω", words) for each in three.split(", ")]
        texts = self.texts | dict(zip(BOXES[self.texts["part"]], map(str, typed), strict=True))
        allowed, tight = 1 - float(texts["confidence"]) / 100, Truth(texts)
        is_safe = tight.exceeds.mean() <= allowed + scatter(allowed)
        is_needed = np.mean(1.04 * tight.beta > float(texts["limit"])) >= allowed - scatter(allowed)
        return is_safe and is_needed and tight.sigmas == pytest.approx(value(factor) * self.sigmas, rel=0.02)

    @property
    def paper_q99(self):
        return math.sqrt(np.mean(self.beta**2) * math.log(100))

    def stretch(self, degrees):
        """The cloud's spread in a direction, over its spread across that."""
        turned = (self.x + 1j * self.y) * np.exp(-1j * math.radians(degrees))
        return turned.real.std() / (turned.imag.std() + 1e-12)

    @property
    def is_round(self):
        return all(abs(self.stretch(degrees) - 1) < 0.01 for degrees in (0, 45))


TOLERANCE = rf"at most {NUMBER} times the present ones: (.*Ω)"
ANSWERS = {
    "β is always 0": lambda t: not t.beta.any(),
    rf"under {NUMBER}% in 95% of installations and {NUMBER}% in 99%": lambda t, q95, q99: (
        t.is_quantile(q95, 0.95) and t.is_quantile(q99, 0.99)
    ),
    rf"exceeds the {NUMBER}% limit in {CHANCE}": lambda t, limit, chance: (
        value(limit) == float(t.texts["limit"]) and shows_chance(chance, t.exceeds)
    ),
    TOLERANCE: Truth.meets_the_limit_with,
}

TOUR = {
    rf"it averages {NUMBER}%": lambda t, mean: shows(mean, t.beta.mean(), 0.01 * value(mean)),
    "cloud is round|it is round": lambda t: t.is_round,
    "not round": lambda t: not t.is_round,
    "stretches along 120°": lambda t: t.stretch(120) > 1,
    "narrow along 120°": lambda t: t.stretch(120) < 1,
    rf"correlation of {NUMBER}": lambda t, r: shows(r, np.corrcoef(t.x, t.y)[0, 1], 0.01),
    rf"{NUMBER}% against a true {NUMBER}%": lambda t, paper, true: (
        shows(paper, t.paper_q99, 0.015 * t.paper_q99) and t.is_quantile(true, 0.99)
    ),
    rf"^Too low: {NUMBER}% against a true {NUMBER}%": lambda t, paper, true: value(paper) < value(true),
    "about right": lambda t: t.paper_q99 == pytest.approx(np.quantile(t.beta, 0.99), rel=0.025),
    "collapsed to a line": lambda t: np.linalg.matrix_rank(np.cov(t.x, t.y), 1e-12) == 1,
    TOLERANCE: Truth.meets_the_limit_with,
    rf"{CHANCE} of installations would exceed": lambda t, chance: shows_chance(chance, t.exceeds),
}


def answer(page, values):
    return page.open(values).answer()


@pytest.mark.slow
def test_every_claim_of_the_answer_holds_in_random_states_and_when_it_is_typed_back(pages):
    page, claims, rng = pages["unbalance"], Claims(ANSWERS), random.Random(0)
    states = random_states(page, ["part", "law", "limit", "confidence", *BOXES["both"]], 50)
    states = [values | {"zt": rng.choice(("5", "4+3j", "20j", "1200"))} for values in states]
    for values in [*states, *map(parse_query, ["ra=0&rb=0&rc=0", *page.content.presets.values()])]:
        claims.check(answer(page, values), Truth(with_defaults(page, values)))
    assert not claims.unmet


@pytest.mark.slow
def test_every_claim_of_the_tour_holds_wherever_its_controls_are_moved(user, pages):
    page, claims = pages["unbalance"], Claims(TOUR | {"β is always 0": ANSWERS["β is always 0"]})
    chosen = [page.content.tour[n - 1].settings(n, True) | {"rb": "0.05"} for n in (2, 3)]
    for values in [*tour_states(page, 6), *chosen]:
        words = explanation(user.ask("unbalance", values | {"trials": "100"}))
        claims.check(words, Truth(with_defaults(page, values)))
    assert not claims.unmet & TOUR.keys()


@pytest.mark.parametrize(
    "query", ["part=both", "part=both&xa=0.2&xb=0.05&zt=4%2B3j", "law=uniform&ra=0&rb=0&confidence=80"]
)
def test_the_page_itself_accepts_its_tolerances(pages, query):
    page = pages["unbalance"]
    texts = with_defaults(page, parse_query(query))
    typed = [each for three in re.findall(r"σ = (.+?) Ω", answer(page, texts)) for each in three.split(", ")]
    texts |= dict(zip(BOXES[texts["part"]], typed, strict=True))
    allowed = 100 - float(texts["confidence"])
    assert allowed - 1 < value(re.search(rf"limit in {CHANCE}", answer(page, texts))[1]) <= allowed
    assert 100 * Truth(texts).exceeds.mean() <= allowed + 100 * scatter(allowed / 100)


def test_the_limit_lies_on_the_axis_of_the_slide_that_asks_about_it(user, pages):
    reply = user.ask("unbalance", pages["unbalance"].content.tour[3].settings(4, True) | {"limit": "10"})
    assert reply["panels"]["beta"]["figure"]["layout"]["xaxis"]["range"][1] > 10
