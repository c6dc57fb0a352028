"""The Detection page's sentences in seeded random states, checked against its figures and typed back in."""

import json
import re

import numpy as np
import pytest
from scipy import stats

import spacevec_core as sv
from spacevec_app.kit.reply import UNEXPECTED
from spacevec_app.text import parse_number
from tests.app.claims.checking import Claims, explanation, tour_states, with_defaults

pytestmark = pytest.mark.slow

NAMES = {"the shape index": "Shape index", "the lowest RMS": "Lowest RMS", "the sequence change": "Sequence change"}
NUMBER = r"([\d.,]+(?:×10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)?)"


def random_design(seed):
    rng = np.random.default_rng(seed)
    return {
        "noise": f"{10 ** rng.uniform(-2, 2.6):.3g}",
        "samples": str(rng.choice([8, 32, 256])),
        "unbalance": str(rng.choice([0, 0.5, 4])),
        "lean": str(rng.choice([0, 90, 180])),
        "phases": str(rng.choice([1, 2])),
        "per_day": f"{10 ** rng.uniform(-4, 4):.2g}",
        "probability": str(rng.choice([50, 95, 99.9])),
    }


def monitor_of(query):
    sampling = sv.Sampling(int(query["samples"]))
    return sv.Monitor(
        230, float(query["noise"]), sampling, float(query["unbalance"]) / 100, np.radians(int(query["lean"]))
    )


def found(pattern, sentence):
    return parse_number(re.search(pattern.replace("#", NUMBER), sentence)[1].rstrip(".,"))


def check_comparison(reply, panel):
    """Check the answer and the note against the bars, of which a zero stands for never."""
    answer = reply.text("answer")
    bars = {name: np.array(reply.traces(panel, label)[0]["x"]) for name, label in NAMES.items()}
    if answer.startswith("No trigger"):
        assert not np.any(list(bars.values()))
        return
    best = re.match(r"Use (the [\w ]+)", answer)[1]
    said = [float(each) for each in re.findall(r"([\d.]+)%", answer.split("; on one phase")[0])]
    drawn = bars[best][bars[best] > 0]
    assert np.all((drawn <= np.array(said) * (1 + 1e-6)) & (drawn > 0.9 * np.array(said)))
    sizes = {name: np.prod(np.where(each > 0, each, 1e4)) ** (1 / 3) for name, each in bars.items()}
    assert sizes[best] <= min(sizes.values()) * (1.1 if "nearly the best" in answer else 1)
    beaten_by = re.search(r"loses to (.*?),", json.dumps(reply["panels"][panel]["note"]).replace('"', ""))
    one_phase = {name: each[0] or np.inf for name, each in bars.items()}
    for name in ("the lowest RMS", "the sequence change"):
        if one_phase[name] > one_phase["the shape index"]:
            assert not beaten_by or name not in beaten_by[1]


@pytest.mark.parametrize("seed", range(25))
def test_a_design_holds_when_it_is_typed_back_in(user, seed):
    query = random_design(seed)
    monitor, phases, wanted = monitor_of(query), int(query["phases"]), float(query["probability"]) / 100
    answer = user.ask("detection", query | {"view": "errors"}).text("answer")
    if answer.startswith("No setting"):
        threshold = sv.solve_threshold(monitor, per_day=float(query["per_day"]))
        assert monitor.detection_probability(threshold, 1, phases) < wanted + 0.01
        return
    threshold, depth = found("threshold to #", answer), found("sag of #%", answer)
    assert 0 < monitor.false_alarms_per_day(threshold) <= float(query["per_day"])
    assert monitor.detection_probability(threshold, depth / 100, phases) >= wanted
    assert monitor.detection_probability(threshold, 0.97 * depth / 100, phases) < wanted

    solved = query | {"view": "errors", "solve": "snr", "depth": str(depth)}
    answer = user.ask("detection", solved).text("answer")
    assert "which you have" in answer
    noise = found("at most #", answer)
    assert "which you have" in user.ask("detection", solved | {"noise": str(noise)}).text("answer")
    assert "which you lack" in user.ask("detection", solved | {"noise": str(1.02 * noise)}).text("answer")


@pytest.mark.parametrize("seed", range(25, 40))
def test_the_white_noise_comparison_says_what_its_picture_shows(user, seed):
    query = random_design(seed) | {"view": "compare", "trials": "1000"}
    reply = user.ask("detection", query)
    assert UNEXPECTED not in json.dumps(reply)
    check_comparison(reply, "white-triggers")
    # On three phases the change has the non-centrality 3·(d·V/σ)², less what lies across a standing unbalance.
    monitor, depth = monitor_of(query), reply.traces("white-triggers", "Sequence change")[0]["x"][2] / 100
    limit = stats.chi2(5).isf(float(query["per_day"]) / monitor.windows_per_day)
    caught = stats.ncx2(5, ((depth or 1) * monitor.snr) ** 2 * (1 + monitor.unbalance**2)).sf(limit)
    wanted = float(query["probability"]) / 100
    assert caught == pytest.approx(wanted, abs=1e-4) if depth else caught < wanted


@pytest.mark.parametrize("seed", range(6))
def test_the_site_comparison_says_what_its_picture_shows(user, seed):
    query = {key: random_design(seed)[key] for key in ("per_day", "probability")} | {"example": "site"}
    check_comparison(user.ask("detection", query), "triggers")


@pytest.mark.parametrize("query", ["", "noise=1", "noise=7&solve=depth", "solve=snr&depth=7", "solve=snr&depth=4.664"])
def test_the_roc_names_the_designs_sag_as_the_answer_does(user, query):
    reply = user.ask("detection", f"{query}&trials=1000")
    depth = re.search(r"sag of ([\d.]+%)", reply.text("answer"))[1]
    assert reply["panels"]["roc"]["figure"]["data"][2]["name"] == f"{depth} deep"


def test_too_much_noise_gets_no_setting(user):
    assert user.ask("detection", "noise=500").text("answer").startswith("No setting meets this request")
    assert user.ask("detection", "noise=500&view=compare").text("answer").startswith("No trigger will do")


@pytest.mark.parametrize(
    "query",
    ["noise=1e-15&voltage=1e9", "noise=1e9&voltage=1e-9", "samples=3&cycles=12&window=hann",
     "solve=depth&rule=fixed&threshold=0.999999", "solve=snr&depth=5&unbalance=2"],
)  # fmt: skip
def test_the_comparison_survives_the_ends_of_the_controls(user, query):
    assert UNEXPECTED not in json.dumps(user.ask("detection", f"{query}&view=compare&trials=1000"))


def test_the_fixed_numbers_of_the_tour_are_true():
    def depth(samples, per_day):
        monitor = sv.Monitor(230, 5, sv.Sampling(samples))
        return sv.solve_depth(monitor, sv.solve_threshold(monitor, per_day=per_day), 0.95)

    assert depth(32, 1e-4) / depth(32, 1) == pytest.approx(1.2, abs=0.02)
    assert depth(128, 1) / depth(32, 1) == pytest.approx(0.5, abs=0.01)


def test_the_saved_detector_and_the_link_to_classify_are_the_selected_trigger(user):
    query = {"example": "site", "per_day": "24", "statistic": "change"}
    tuning = sv.tune(sv.example("site"), per_day=24, statistic="change")
    saved = user.http.get("/download/detection/detector", query_string=query)
    assert sv.Detector.from_json(saved.text) == tuning.detector
    sheet = user.http.get("/download/detection/sheet", query_string=query).text
    assert all(sentence in sheet for sentence in (tuning.comparison, *tuning.meter_advice))
    classified = user.ask(*user.ask("detection", query | {"view": "backtest"}).link("actions", "Classify"))
    assert str(tuning.detector) in classified.text("detector")
    assert classified.text("answer").startswith("1 sag and 1 alarm")


def test_the_tour_holds_wherever_its_controls_are_moved(user, pages):
    def is_caught(values, depth, threshold=None):
        monitor = monitor_of(values)
        threshold = parse_number(threshold) if threshold else sv.solve_threshold(monitor, per_day=1)
        deep, shallow = monitor.detection_probability(threshold, np.array([1, 0.97]) * parse_number(depth) / 100)
        return deep >= 0.95 > shallow

    def site_depth(values):
        options = {"plain": {}, "confirmed": {"confirm": 4}, "sliding": {"sliding": 5}}[values["detector"]]
        return 100 * sv.tune(sv.example("site"), per_day=1, **options).shallowest_sag["one_phase"]

    claims = Claims({
        rf"probability of {NUMBER} a window gives {NUMBER} false":
            lambda v, share, rate: parse_number(rate) == pytest.approx(4.32e6 * parse_number(share), rel=0.06),
        rf"threshold is {NUMBER}, and it catches a one-phase sag of {NUMBER}%":
            lambda v, threshold, depth: is_caught(v, depth, threshold),
        rf"and a one-phase sag of {NUMBER}% is caught": is_caught,
        rf"takes a one-phase sag of {NUMBER}%. The threshold must drop":
            lambda v, depth: float(v["unbalance"]) > 0 and is_caught(v, depth),
        "With no standing unbalance": lambda v: float(v["unbalance"]) == 0,
        rf"now catches a one-phase sag of {NUMBER}%, at any":
            lambda v, depth: v["detector"] == "sliding" and 1 <= float(depth) / site_depth(v) < 1.1,
        rf"Without a sliding reference it takes a one-phase sag of {NUMBER}%":
            lambda v, depth: v["detector"] != "sliding" and 1 <= float(depth) / site_depth(v) < 1.1,
    })  # fmt: skip
    page = pages["detection"]
    for state in tour_states(page, 3):
        words = explanation(user.ask("detection", state | {"trials": "1000"}))
        # The other tests check the sentences of the comparison and of the back-test.
        if not re.match(
            "You have changed “Example”|Use the|No trigger|The white-noise law|A probability.*every", words
        ):
            claims.check(words, with_defaults(page, state))
    assert not claims.unmet
