"""The pages convert between volts, per unit and percent themselves. Each conversion is checked by hand here."""

import numpy as np
import pytest


def radii(reply, panel, name):
    (trace,) = reply.traces(panel, name)
    return np.hypot(np.array(trace["x"], float), np.array(trace["y"], float))


def test_the_home_page_draws_the_clarke_transform_of_its_own_waveforms(user):
    shown = user.ask("home", "a=60&b=100&c=85")["panels"]["idea"]["animation"]
    waves, angle = np.array(shown["waves"]), np.linspace(0, 2 * np.pi, len(shown["waves"][0]))
    drawn = sum(complex(re, im) * np.exp(1j * order * angle) for order, re, im in shown["lines"])
    assert drawn == pytest.approx(2 / 3 * np.exp(2j * np.pi / 3 * np.arange(3)) @ waves, abs=2e-3)
    crests = [(grip["at"], grip["value"]) for grip in shown["grips"]]
    assert crests == pytest.approx(np.c_[waves.argmax(axis=1) / (len(angle) - 1), [0.6, 1, 0.85]])
    assert waves.max(axis=1) == pytest.approx([0.6, 1, 0.85], abs=1e-3)


def test_the_ellipse_pages_noise_in_percent_is_of_the_phase_voltage(user):
    forms = user.ask("ellipse", "si=0.9&voltage=230&noise_as=percent&noise_percent=10&samples=64").text("forms")
    # |Vn| = √3·230/19 = 21.0 V, and σ = 23/8 V.
    assert "23 V, 10%" in forms
    assert "7.29" in forms


def test_the_fault_pages_noise_is_of_the_phase_voltage(user):
    query = {"simulated": "kv=33&noise=2&fault=ag"}
    (report,) = user.http.get("/download/classify/json", query_string=query).json
    assert report["noise"] == pytest.approx(0.02 * 19_053, rel=0.07)


def test_a_healthy_cycle_lies_on_the_unit_circle(user):
    assert radii(user.ask("classify", "at=0.03"), "wheel", "Samples").mean() == pytest.approx(1, abs=0.01)
    found = user.ask("harmonics", "view=recording&example=rectifier&signal=voltage")
    assert radii(found, "found-locus", "Samples").mean() == pytest.approx(1, abs=0.01)


def test_the_harmonics_pages_noise_is_of_the_rms_voltage(user):
    reply = user.ask("harmonics", "view=noise&r1=0&noise=6&samples=512")
    # 6% of the RMS voltage on each phase is as much on each axis, whose unit is √3 times that voltage.
    assert radii(reply, "noisy", "Samples").std() == pytest.approx(0.06 / 3**0.5, rel=0.1)


def test_the_closed_form_lies_on_the_numerical_curve(user):
    reply = user.ask("harmonics", "view=formula")
    for panel in ("magnitude", "phase"):
        (numerical,), (closed,) = reply.traces(panel, "Numerical"), reply.traces(panel, "Paper")
        assert numerical["y"] == pytest.approx(closed["y"], abs=1e-3)


def test_each_deviation_belongs_to_its_own_phase(pages):
    scene = pages["unbalance"].open({"ra": "0.01", "rb": "0.02", "rc": "0.03"})
    assert scene.model.sigmas == (0.01, 0.02, 0.03)
