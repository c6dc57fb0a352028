import json
import random
import re

import plotly.graph_objects as go
import pytest

import spacevec_core as sv
from spacevec_app.kit import Choice, Impedance
from spacevec_app.kit.content import parse_query
from spacevec_app.kit.controls import Ranged
from spacevec_app.kit.reply import UNEXPECTED

NAMES = ["home", "ellipse", "detection", "harmonics", "faults", "unbalance", "classify"]


def strings_on_show(node):
    if isinstance(node, list):
        for child in node:
            yield from [child] if isinstance(child, str) else strings_on_show(child)
    elif isinstance(node, dict):
        for key, child in node.items():
            if isinstance(child, str) and key in ("children", "text", "name", "data-tip"):
                yield child
            elif key not in ("adjustments", "hidden", "customdata", "run", "meta", "step", "tabs"):
                yield from strings_on_show(child)


def assert_sound(reply, context):
    text = json.dumps(reply, ensure_ascii=False)
    assert UNEXPECTED not in text, context
    assert reply.text("answer"), context
    assert not re.search(r"\b(nan|inf|None)\b", reply.text("answer")), (context, reply.text("answer"))
    assert reply["size"] < 100_000, context
    # Flags, code names, and numbers in any but our one form. Only an input box repeats what was typed.
    shown = " ".join(strings_on_show(reply))
    assert not re.findall(r"\S*(?:\s--[a-z]|[a-z]_[a-z]|\d\s%|\de[-+]\d|\s-\d)\S*", shown), context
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
    assert name == "home" or 4 <= len(page.content.tour) <= 8
    for step in page.content.tour:
        assert step.panel in user.ask(name, step.settings(1, True))["panels"]
        assert set(step.controls) <= {control.key for control in page.widgets}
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


@pytest.mark.slow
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


def test_a_refusal_names_no_flag_of_the_command_line(user):
    upload = user.upload({"bare.csv": b"Va,Vb,Vc\n" + b"1,-2,1\n-2,1,1\n1,1,-2\n" * 20})
    assert user.ask("classify", {"upload": upload}).text("answer").endswith("give the sample rate in hertz.")


def test_the_noise_forms_agree_with_the_2020_paper(user):
    reply = user.ask("ellipse", "by=phasors&vp=22835&vn=750&noise_as=volts&noise=320&samples=16")
    assert "9.38" in reply.text("forms")
    assert "80 V" in reply.text("forms")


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
