"""Reads the claims in a page's sentences, so that a test can hold each against numbers of its own."""

import math
import random
import re
from decimal import Decimal

import numpy as np

from spacevec_app.kit import Choice
from tests.app.conftest import words

NUMBER = r"(−?\d[\d,]*(?:\.\d+)?(?:×10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)?)"
CHANCE = r"((?:over |under )?[\d.]+)%"
SECTORS = ["Dbc", "Sb", "Dab", "Sa", "Dca", "Sc"]
LAGS = np.exp(-2j * np.pi / 3 * np.arange(3))


def _decimal(printed):
    return Decimal(
        printed.replace(",", "").replace("×10", "e").translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--"))
    )


def value(printed):
    return float(_decimal(printed))


def shows(printed, true, slack=0.0):
    """Whether a printed number is the true one, to its last digit."""
    return abs(value(printed) - true) <= 0.51 * 10.0 ** _decimal(printed).as_tuple().exponent + slack


def shows_chance(printed, outcomes):
    """Whether a printed percentage is the share of some simulated yes-or-no outcomes, within their scatter."""
    share = np.mean(outcomes)
    scatter = 4.5 * math.sqrt(share * (1 - share) / outcomes.size) + 8 / outcomes.size
    *bound, number = printed.split()
    if bound:
        return (1 if bound == ["over"] else -1) * (share - value(number) / 100) > -scatter
    return shows(number, 100 * share, 100 * scatter)


def shows_direction(printed, degrees):
    return any(shows(printed, degrees + turn, 0.06) for turn in (-180, 0, 180))


def sector_of(degrees):
    return SECTORS[math.floor(degrees / 30 + 0.5) % 6]


def lies_in(sector, degrees):
    """On an edge, either sector will do."""
    return sector in {sector_of(degrees + rounding) for rounding in (-1e-6, 1e-6)}


def clarke(a, b, c):
    """The power-invariant α and β."""
    return math.sqrt(2 / 3) * (a - b / 2 - c / 2), (b - c) / math.sqrt(2)


def measured_ellipse(phasors):
    """The shape index and the inclination in degrees, from the linear map that takes a circle to the path."""
    alpha, beta = clarke(*phasors)
    directions, (major, minor), _ = np.linalg.svd([[alpha.real, alpha.imag], [beta.real, beta.imag]])
    return minor / major if major else 1.0, math.degrees(math.atan2(directions[1, 0], directions[0, 0])) % 180


def explanation(reply):
    """The paragraph of a tour's step."""
    _, body = reply["slots"]["lesson"]["props"]["children"]
    return words(body["props"]["children"][0])


def note(reply, panel):
    return words(reply["panels"][panel]["note"])


class Claims:
    """Patterns of words, each with a function that takes the truth and the pattern's groups and says if they agree."""

    def __init__(self, checks):
        self.checks, self.unmet = checks, set(checks)

    def check(self, sentences, truth):
        found = {pattern: match for pattern in self.checks if (match := re.search(pattern, sentences))}
        assert found, f"No claim is known in: {sentences}"
        for pattern, match in found.items():
            assert self.checks[pattern](truth, *match.groups()), f"“{match[0]}” is false in: {sentences}\n{truth}"
        self.unmet -= set(found)


def random_text(rng, control):
    """A value that a user could choose or drag to. One time in five it is an end of the slider."""
    if isinstance(control, Choice):
        return rng.choice(list(control.options))
    low, high = control.slide or (control.low, control.high)
    if rng.random() < 0.2:
        return f"{rng.choice((low, high)):g}"
    if control.step == "log":
        return f"{math.exp(rng.uniform(math.log(low), math.log(high))):.3g}"
    step = control.step or 1
    return f"{low + step * rng.randint(0, round((high - low) / step)):.10g}"


def random_states(page, keys, count):
    """Yield seeded values for a random choice of some controls."""
    rng = random.Random(page.name)
    controls = [control for control in page.controls if control.key in keys]
    for _ in range(count):
        yield {control.key: random_text(rng, control) for control in controls if rng.random() < 0.7}


def tour_states(page, count):
    """Yield each step with its outcome shown: as written, with its first settings, and with its controls moved."""
    rng = random.Random(page.name)
    for number, step in enumerate(page.content.tour, 1):
        written = step.settings(number, True)
        yield written
        yield step.settings(number, False) | {"shown": "1"}
        controls = [control for control in page.controls if control.key in step.controls]
        for _ in range(count):
            moved = rng.sample(controls, rng.randint(1, len(controls)))
            yield written | {control.key: random_text(rng, control) for control in moved}


def with_defaults(page, values):
    return {control.key: control.default_text for control in page.controls} | values
