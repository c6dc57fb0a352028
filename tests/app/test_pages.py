import json
import random
import re

import numpy as np
import plotly.graph_objects as go
import pytest

import spacevec_core as sv
from spacevec_app.kit import Choice, Impedance
from spacevec_app.kit.content import parse_query
from spacevec_app.kit.controls import Ranged
from spacevec_app.kit.reply import UNEXPECTED

NAMES = ["home", "ellipse", "detection", "harmonics", "faults", "unbalance", "classify"]


def assert_sound(reply, context):
    text = json.dumps(reply, ensure_ascii=False)
    assert UNEXPECTED not in text, context
    assert reply.text("answer"), context
    assert not re.search(r"\b(nan|inf|None)\b", reply.text("answer")), (context, reply.text("answer"))
    assert reply["size"] < 100_000, context
    for panel in reply["panels"].values():
        for axis in ("xaxis", "yaxis"):
            low, high = panel.get("figure", {}).get("layout", {}).get(axis, {}).get("range", (0, 1))
            assert low < high, context


@pytest.mark.parametrize("name", NAMES)
def test_every_tab_draws_valid_labelled_figures(user, pages, name):
    for tab in pages[name].tabs:
        reply = user.ask(name, {"view": tab.key})
        assert_sound(reply, tab.key)
        assert reply["panels"]
        for panel in reply["panels"].values():
            if "figure" in panel:
                figure = go.Figure(panel["figure"])
                assert figure.layout.xaxis.title.text
                assert figure.layout.yaxis.title.text


@pytest.mark.parametrize("name", NAMES)
def test_presets_and_tour_steps_use_real_keys_and_values(user, pages, name):
    page = pages[name]
    steps = [step.settings(n, shown) for n, step in enumerate(page.content.tour, 1) for shown in (False, True)]
    assert name == "home" or 4 <= len(page.content.tour) <= 6
    for values in [*map(parse_query, page.content.presets.values()), *steps]:
        assert values.keys() <= {control.key for control in page.controls}
        reply = user.ask(name, values)
        assert_sound(reply, values)
        assert not reply["errors"]
        assert "step" not in values or f"Step {values['step']} of" in reply.text("lesson")


def extremes(control):
    if isinstance(control, Choice):
        return list(control.options)
    if isinstance(control, Impedance):
        return ["0", "1e-12", "1e9", "-18.3j", "5+1e9j"]
    return [repr(control.low), repr(control.high), "0", "1"] if isinstance(control, Ranged) else ["", "x=1", "%"]


@pytest.mark.parametrize("name", NAMES)
def test_any_mixture_of_extreme_values_gets_an_answer(user, pages, name):
    rng, page = random.Random(name), pages[name]
    controls = [control for control in page.controls if control.key not in ("upload", "simulated")]
    for _ in range(150):
        chosen = rng.sample(controls, rng.randint(1, min(len(controls), 12)))
        values = {"trials": "1000", "view": rng.choice(page.tabs).key} | {
            c.key: rng.choice(extremes(c)) for c in chosen
        }
        assert_sound(user.ask(name, values), values)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("junk", ["nan", "-inf", "1e999", "<b>", "9" * 5000, None, [], {"a": 1}])
def test_junk_gets_a_message_at_each_control(user, pages, name, junk):
    checked = [control.key for control in pages[name].controls if isinstance(control, Ranged | Choice | Impedance)]
    reply = user.ask(name, dict.fromkeys(checked, junk))
    assert sorted(reply["errors"]) == sorted(checked)
    assert reply["panels"]


def test_control_keys_are_unique_on_each_page(pages):
    for page in pages.values():
        assert len({control.key for control in page.controls}) == len(page.controls)


@pytest.mark.parametrize(("text", "value"), [("0,5", 0.5), ("0,933", 0.933), (" 1e-1 ", 0.1), ("1,000", None)])
def test_a_decimal_comma_is_read_but_never_guessed(pages, text, value):
    state = pages["ellipse"].state({"snr": text})
    assert (
        ("snr" in state.errors)
        if value is None
        else pages["ellipse"].open({"snr": text}).ellipse.snr_2020 == pytest.approx(value)
    )


@pytest.mark.parametrize("text", ["1.5+18j", "1,5 + j18 Ω", "1.5+18i"])
def test_impedances_are_read_as_engineers_write_them(text):
    assert Impedance("z", "Z", "0").parse(text) == 1.5 + 18j


def test_the_noise_forms_agree_with_the_2020_paper(user):
    reply = user.ask("ellipse", "by=phasors&vp=22835&vn=750&noise_as=volts&noise=320&samples=16")
    assert "9.38" in reply.text("forms")
    assert "80 V" in reply.text("forms")


@pytest.mark.parametrize(("page", "query"), [("ellipse", ""), ("unbalance", ""), ("harmonics", "view=noise")])
def test_a_run_piles_up_to_a_million_and_agrees(user, page, query):
    counts, pile = [], None
    while not counts or counts[-1] < 1_000_000:
        run = user.ask(page, query, action="run", pile=pile)["run"]
        pile = run["pile"]
        counts.append(run["trials"])
    assert counts[0] < 100
    assert counts[-1] == 1_000_000
    assert 0 < np.diff(counts).min() <= np.diff(counts).max() <= 100_000
    assert run["agreement"]["good"]
    assert user.ask(page, f"{query}&curve=cdf", pile=pile)["run"]["trials"] == 1_000_000
    assert user.ask(page, f"{query}&seed=1", pile=pile)["run"]["trials"] == 20_000
    assert user.ask(page, query, action="reset", pile=pile)["run"]["trials"] == 0


def test_a_damaged_pile_starts_afresh(user):
    pile = user.ask("ellipse", action="run")["run"]["pile"]
    for sums in (None, {}, {name: [[10**9] * len(c), 0, 0] for name, (c, _, _) in pile["sums"].items()}):
        assert user.ask("ellipse", action="run", pile=pile | {"sums": sums})["run"]["trials"] == 30


def test_the_chain_shows_where_the_theory_stops(user):
    assert user.ask("ellipse", "engine=chain")["run"]["agreement"]["good"]
    assert not user.ask("ellipse", "engine=chain&offset=2&snr=30")["run"]["agreement"]["good"]
    assert "do not apply" in user.ask("ellipse", "window=hann").text("answer")
    assert user.ask("ellipse", "engine=chain&samples=4096&cycles=12&trials=100000")["run"]["trials"] < 100


@pytest.mark.parametrize(
    ("page", "query", "words"),
    [
        ("ellipse", "si=1", "Set the noise in volts"),
        ("detection", "solve=snr&depth=5&unbalance=2", "No setting meets this request"),
        ("detection", "solve=depth&rule=fixed&noise=0.001&probability=50", "one-phase sag of 10"),
        ("unbalance", "ra=0&rb=0&rc=0", "always 0"),
        ("unbalance", "zt=0", "total impedance is zero"),
        ("unbalance", "law=uniform", "approximations"),
        ("faults", "x=0&zeq=0", "no impedance"),
        ("faults", "rf=20", "wrongly says Dab; Spacevec's classifier rightly says Sa"),
        ("harmonics", "r1=150", "no smaller than the fundamental"),
        ("harmonics", "h1=3", "triplen"),
        ("harmonics", "h1=7&r1=30", "6 looped lobes"),
    ],
)
def test_answers_in_words(user, page, query, words):
    assert words in user.ask(page, query).text("answer")


def test_rectifier_presets_hold_the_ideal_spectra(pages):
    for label, pulses in (("Six-pulse rectifier", 6), ("Twelve-pulse rectifier", 12)):
        scene = pages["harmonics"].open(parse_query(pages["harmonics"].content.presets[label]))
        assert scene.locus.lines == pytest.approx(sv.rectifier(pulses).lines, abs=1e-4)


def test_a_malformed_request_is_refused(user):
    for page, body, status in (
        ("nowhere", {"values": {}}, 404),
        ("ellipse", {"values": []}, 400),
        ("ellipse", [], 400),
        ("ellipse", {"values": {"si": "1" * 10**6}}, 413),
    ):
        assert user.http.post(f"/scene/{page}", json=body).status_code == status
