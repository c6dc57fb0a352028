import math
import re

import numpy as np
import pytest

from spacevec_app.kit.content import parse_query
from tests.app.claims.checking import (
    CHANCE,
    LAGS,
    NUMBER,
    SECTORS,
    Claims,
    clarke,
    explanation,
    lies_in,
    note,
    random_states,
    shows,
    shows_chance,
    shows_direction,
    tour_states,
    value,
    with_defaults,
)

TRIALS = 60_000


def index_of(vp, vn):
    return abs(abs(vp) - abs(vn)) / (abs(vp) + abs(vn))


class Truth:
    """The two phasors of the controls' texts, measured many times with Gaussian noise."""

    def __init__(self, texts):
        self.texts, self.threshold = texts, float(texts["threshold"])
        self.vp, self.vn, self.radius = self._phasors()
        self.sigma = self._sigma()
        noise = np.random.default_rng(0).normal(0, self.sigma, (2, TRIALS, 2)) @ [1, 1j]
        p, n = self.vp + noise[0], self.vn + noise[1]
        self.indices = index_of(p, n) if self.sigma else None
        self.paper_indices = (abs(self.vp) - abs(n)) / (abs(self.vp) + abs(n)) if self.sigma else None
        self.angle = math.degrees(np.angle(self.vp) - np.angle(self.vn)) / 2
        self.angle_errors = np.angle(p / n * np.exp(-2j * math.radians(self.angle)), deg=True) / 2 if self.sigma else 0
        self.sectors = np.floor((self.angle + self.angle_errors) / 30 + 0.5) % 6
        self.is_circle = min(abs(self.vp), abs(self.vn)) < 1e-9

    def __str__(self):
        return str(self.texts)

    def number(self, key):
        return float(self.texts[key])

    def _phasors(self):
        by, n = self.texts["by"], self.number
        if by == "phasors":
            vp, vn = (n(key) * np.exp(1j * math.radians(n(f"{key}_angle"))) for key in ("vp", "vn"))
            return vp, vn, max(n("vp"), n("vn")) or 1
        radius = math.sqrt(3) * n("voltage")
        if by == "shape":
            return radius, radius * (1 - n("si")) / (1 + n("si")) * np.exp(-2j * math.radians(n("angle"))), radius
        sag = self.texts["sag"]
        sizes = [1 - n("depth") / 100 * (sag == "T" or phase in sag[1:]) for phase in "abc"]
        return radius * np.mean(sizes), radius * np.round(np.mean(sizes * LAGS**2), 14), radius

    def _sigma(self):
        form, n = self.texts["noise_as"], self.number
        if form in ("2020", "2016"):
            return (abs(self.vn) if form == "2020" else math.hypot(abs(self.vp), abs(self.vn))) / n("snr")
        volts = n("noise") if form == "volts" else n("noise_percent") / 100 * self.radius / math.sqrt(3)
        return volts / math.sqrt(n("samples"))

    @property
    def detected(self):
        return self.indices < self.threshold

    def named(self, sector):
        return self.sectors == SECTORS.index(sector)

    @property
    def paper_error(self):
        grid = np.quantile(self.indices, np.linspace(0, 1, 101))
        return np.abs(np.searchsorted(np.sort(self.paper_indices), grid) / TRIALS - np.linspace(0, 1, 101)).max()


ANSWERS = {
    "SNR is zero whatever the noise": lambda t: not t.sigma,
    rf"ellipse of shape index {NUMBER} at an SNR of {NUMBER} \((\d+) ": lambda t, index, snr, year: (
        shows(index, index_of(t.vp, t.vn))
        and value(index) < 1
        and shows(snr, math.hypot(abs(t.vn), abs(t.vp) * (year == "2016")) / t.sigma)
    ),
    rf"(?:detected|below [\d.]+) in {CHANCE} of windows": lambda t, chance: shows_chance(chance, t.detected),
    rf"its own type, (\w+), in {CHANCE}": lambda t, sector, chance: (
        lies_in(sector, t.angle) and shows_chance(chance, t.named(sector))
    ),
    "false alarms, of any type alike": lambda t: (
        t.is_circle
        and (t.texts["by"] != "sag" or not t.number("depth"))
        and all(shows_chance("16.7", t.named(sector)) for sector in SECTORS)
    ),
    "three-phase sag leaves a circle": lambda t: t.texts["sag"] == "T" and t.number("depth") > 0,
    "With no voltage": lambda t: t.vp == t.vn == 0,
}

TOUR = {
    "the path is a circle": lambda t: t.is_circle,
    rf"long along β: the inclination is {NUMBER}°, and the shape index falls to {NUMBER}": lambda t, angle, index: (
        value(angle) == 90 and shows_direction(angle, t.angle) and shows(index, index_of(t.vp, t.vn))
    ),
    rf"[Aa]t an SNR of {NUMBER}": lambda t, snr: shows(snr, abs(t.vn) / t.sigma),
    "^Yes": lambda t: t.detected.mean() > 0.9995,
    "^Almost": lambda t: 0.985 < t.detected.mean() < 1,
    r"^No\. At": lambda t: t.detected.mean() < 0.992,
    rf"shape index scatters by (?:only )?{NUMBER}": lambda t, std: shows(std, t.indices.std(), 0.02 * t.indices.std()),
    rf"{CHANCE} of windows detect": lambda t, chance: shows_chance(chance, t.detected),
    rf"^More: {CHANCE}.* falls to {NUMBER}": lambda t, chance, mean: (
        shows_chance(chance, t.detected)
        and t.detected.mean() > 0.51
        and value(mean) < 0.933
        and shows(mean, t.indices.mean(), 0.02 * t.indices.std())
    ),
    rf"about half: {CHANCE}": lambda t, chance: shows_chance(chance, t.detected) and abs(value(chance) - 50) <= 2,
    rf"inclination scatters by (?:only )?{NUMBER}°": lambda t, std: shows(std, t.angle_errors.std(), 0.02 * value(std)),
    rf"wrong in {CHANCE}": lambda t, chance: shows_chance(chance, ~t.named("Sa")),
    rf"seldom: in {CHANCE}": lambda t, chance: shows_chance(chance, ~t.named("Sa")) and t.named("Sa").mean() > 0.985,
    rf"puts {CHANCE} of windows below 0.05.* has {CHANCE} between.* Another {CHANCE} of it lies below zero": (
        lambda t, exact, drawn, hidden: (
            shows_chance(exact, t.detected)
            and shows_chance(drawn, (t.paper_indices > 0) & (t.paper_indices < 0.05))
            and shows_chance(hidden, t.paper_indices < 0)
        )
    ),
    "still fits": lambda t: t.paper_error < 0.027,
    "^Not quite": lambda t: t.paper_error > 0.013,
    rf"off by (?:at most|up to) {NUMBER}%": lambda t, error: shows(error, 100 * t.paper_error, 0.7),
    "SNR is zero whatever the noise": lambda t: not t.sigma,
}

KEYS = ["by", "si", "angle", "vp", "vp_angle", "vn", "vn_angle", "sag", "depth", "threshold", "samples"]
KEYS += ["noise_as", "snr", "noise", "noise_percent"]
FEW_TRIALS = {"trials": "100"}


@pytest.mark.slow
def test_every_claim_of_the_answer_holds_in_random_states(user, pages):
    page, claims = pages["ellipse"], Claims(ANSWERS)
    rare = ["by=sag&sag=T&noise_as=percent", "by=phasors&vp=0", "by=phasors&vp=0&vn=0&noise_as=volts", "si=0.99999"]
    presets = [query for query in page.content.presets.values() if "chain" not in query and "window" not in query]
    for values in [*random_states(page, KEYS, 60), *map(parse_query, [*rare, *presets])]:
        reply = user.ask("ellipse", values | FEW_TRIALS | {"view": "waveforms"})
        claims.check(reply.text("answer"), Truth(with_defaults(page, values)))
    assert not claims.unmet


@pytest.mark.slow
def test_every_claim_of_the_tour_holds_wherever_its_controls_are_moved(user, pages):
    page, claims = pages["ellipse"], Claims(TOUR)
    rare = {1: {"depth": "0"}, 2: {"snr": "16"}, 5: {"si": "1"}}
    chosen = [page.content.tour[n - 1].settings(n, True) | moved for n, moved in rare.items()]
    for values in [*tour_states(page, 10), *chosen]:
        reply = user.ask("ellipse", values | FEW_TRIALS)
        claims.check(explanation(reply), Truth(with_defaults(page, values)))
    assert not claims.unmet


def detected_off_frequency(t, trials=20_000):
    """Sample the ellipse's three waveforms at a frequency that is off, add noise, and take one cycle's DFT."""
    rng, count = np.random.default_rng(1), int(t.texts["samples"])
    angle = 2 * np.pi * np.arange(count) / count
    turns = np.exp(1j * ((1 + t.number("offset") / 100) * angle + rng.uniform(0, 2 * np.pi, (trials, 1))))
    noise = t.sigma * math.sqrt(count)
    waves = [
        math.sqrt(2 / 3) * ((t.vp * lag + t.vn / lag) * turns).real + rng.normal(0, noise, turns.shape) for lag in LAGS
    ]
    alpha, beta = clarke(*waves)
    vector = alpha + 1j * beta
    return index_of(vector @ np.exp(-1j * angle), vector @ np.exp(1j * angle)) < t.threshold


@pytest.mark.slow
def test_the_measurement_chain_is_answered_from_its_own_trials(user, pages):
    page = pages["ellipse"]
    preset = parse_query(page.content.presets["A frequency error breaks the law"])
    others = [values | {"engine": "chain", "samples": "16"} for values in random_states(page, ["offset", "snr"], 5)]
    for values in [preset, *others]:
        reply, truth = user.ask("ellipse", values), Truth(with_defaults(page, values))
        said, law = re.search(r"detected in (.+?) of .* gives (.+?)% detected", reply.text("answer")).groups()
        share = float({"all": "100", "none": "0"}.get(said, said).split()[-1].rstrip("%")) / 100
        assert share == pytest.approx(detected_off_frequency(truth, 5000).mean(), abs=0.03), values
        assert shows_chance(law, truth.detected)
    assert "detected in 78.5% of" in user.ask("ellipse", preset).text("answer")


def step(pages, number, shown=True):
    return pages["ellipse"].content.tour[number - 1].settings(number, shown)


def test_at_a_high_snr_the_tour_says_that_the_sag_is_always_detected(user, pages):
    assert explanation(user.ask("ellipse", step(pages, 2) | {"snr": "182"})).startswith("Yes")


def test_the_tour_quotes_the_area_of_the_papers_curve_as_it_is_drawn(user, pages):
    reply = user.ask("ellipse", step(pages, 5))
    curve = reply.traces("shape-index", "Paper")[0]
    x = np.linspace(0, 0.05, 201)
    assert np.interp(x, curve["x"], curve["y"]).mean() * 0.05 == pytest.approx(0.129, abs=0.001)
    assert "12.9% between 0 and 0.05. Another 43.9% of it lies below zero, off the plot" in explanation(reply)
    assert "43.9% lies below zero" in note(reply, "shape-index")


@pytest.mark.parametrize("snr", ["0.5", "30", "1000"])
def test_the_lines_that_a_slide_asks_about_lie_on_its_axes(user, pages, snr):
    for number, panel, lines in (
        (2, "shape-index", [0.933]),
        (3, "shape-index", [0.933]),
        (4, "inclination", [75, 105]),
    ):
        reply = user.ask("ellipse", step(pages, number, shown=False) | {"snr": snr} | FEW_TRIALS)
        low, high = reply["panels"][panel]["figure"]["layout"]["xaxis"]["range"]
        assert all(low < line < high for line in lines)
        assert note(reply, panel).startswith("Dotted")


def test_an_axis_that_holds_a_sector_edge_is_not_stretched_to_the_next(user):
    reply = user.ask("ellipse", "si=0.5&snr=3")
    (bars,) = reply.traces("inclination", "Simulated")
    span = reply["panels"]["inclination"]["figure"]["layout"]["xaxis"]["range"]
    assert span == pytest.approx([min(bars["x"]), max(bars["x"])], abs=1e-3)


def test_a_note_says_where_a_line_lies_that_is_off_the_plot(user):
    reply = user.ask("ellipse", "si=0.5&snr=100")
    assert note(reply, "shape-index").startswith("Far to the right: the threshold.")
    assert note(reply, "inclination").startswith("Far to either side: sector edges.")
