"""An event behind a Dy transformer, against a recording that is made on the other side."""

import math
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv

FS = 3200
A = np.exp(2j * np.pi / 3)
HEALTHY = np.array([1, A**2, A])
ROOT3 = math.sqrt(3)


def bollen(letter, v):
    """Phases a, b and c of Bollen's types, as his book gives them."""
    a, real, imaginary = {
        "A": (v, v / 2, v * ROOT3 / 2),
        "B": (v, 1 / 2, ROOT3 / 2),
        "C": (1, 1 / 2, v * ROOT3 / 2),
        "D": (v, v / 2, ROOT3 / 2),
        "E": (1, v / 2, v * ROOT3 / 2),
        "F": (v, v / 2, (2 + v) / (2 * ROOT3)),
        "G": ((2 + v) / 3, (2 + v) / 6, v * ROOT3 / 2),
    }[letter]
    return np.array([a, -real - 1j * imaginary, -real + 1j * imaginary])


def recording(*stages):
    """Each stage is its phasors and its duration. A healthy supply comes before and after."""
    parts = [(HEALTHY, 0.2), *stages, (HEALTHY, 0.2)]
    phasors = np.hstack([np.repeat(each[:, None], round(FS * seconds), axis=1) for each, seconds in parts])
    turning = np.exp(2j * np.pi * 50 * np.arange(phasors.shape[1]) / FS)
    noise = np.random.default_rng(0).normal(0, 0.2, phasors.shape)
    return sv.Recording(230 * math.sqrt(2) * (phasors * turning).real + noise, FS)


def other_side(made, transformer):
    a, b, c = made.samples
    differences = [a - b, b - c, c - a] if transformer == "Dy11" else [a - c, b - a, c - b]
    return sv.Recording(np.array(differences) / ROOT3, made.fs)


@pytest.mark.parametrize(("here", "there"), [tuple(pair) for pair in ("AA", "BC", "CD", "DC", "EF", "FG", "GF")])
def test_bollens_types_change_as_derived(here, there):
    (event,) = sv.classify(recording((bollen(here, 0.4), 0.1)), behind="Dy11").events
    assert (event.bollen_type, event.behind.bollen_type) == (here, there)


@pytest.mark.parametrize("transformer", ["Dy11", "Dy1"])
@pytest.mark.parametrize("order", [[0, 1, 2], [1, 2, 0], [0, 2, 1]], ids=["abc", "bca", "acb"])
@pytest.mark.parametrize("letter", "BCF")
def test_it_is_what_a_monitor_on_the_other_side_finds(letter, order, transformer):
    made = sv.Recording(recording((bollen(letter, 0.3), 0.3)).samples[order], FS)
    behind = sv.classify(made, behind=transformer).events[0].behind
    (there,) = sv.classify(other_side(made, transformer)).events
    assert (behind.transformer, behind.kind, behind.type) == (transformer, there.kind, there.type)
    assert (behind.within_itic, behind.within_semi_f47) == (there.within_itic, there.within_semi_f47)
    assert behind.phase_residuals_pu == pytest.approx(there.phase_residuals_pu, abs=0.003)
    assert behind.duration_s == pytest.approx(there.duration_s, abs=0.01)


def test_an_unbalance_here_is_a_sag_there():
    (event,) = sv.classify(recording((bollen("C", 0.87), 0.1)), behind="Dy11").events
    assert (event.kind, event.behind.kind) == ("unbalance", "sag")
    assert event.behind.residual_pu == pytest.approx(0.87, abs=0.002)


def test_an_earth_fault_on_an_isolated_network_does_not_arrive_until_it_spreads():
    shifted = HEALTHY - 1
    behind = sv.classify(recording((shifted, 1.0)), behind="Dy11").events[0].behind
    assert (behind.kind, behind.type) == (None, None)
    assert behind.residual_pu == pytest.approx(1, abs=0.003)

    behind = sv.classify(recording((shifted, 1.0), (bollen("C", 0.6), 0.1)), behind="Dy11").events[0].behind
    assert (behind.kind, behind.type, behind.within_semi_f47) == ("sag", "Sb", True)
    assert behind.duration_s == pytest.approx(0.1, abs=0.015)


def test_line_voltages_arrive_as_they_were_measured():
    lines = ROOT3 * other_side(recording((bollen("B", 0.3), 0.1)), "Dy11").samples
    for nominal in (None, 400):
        (event,) = sv.classify(sv.Recording(lines, FS, connection="line"), nominal=nominal, behind="Dy11").events
        assert event.behind.phase_residuals_pu == pytest.approx(event.phase_residuals_pu, abs=0.002)


def test_a_meters_phase_voltages_do_not_tell_but_its_line_voltages_do():
    rms = np.full((3, 100), 230.0)
    rms[0, 40:50] = 115
    series = sv.RmsSeries(times_s=np.arange(100) / 100, step_s=0.01, rms=rms)
    behind = sv.classify(series, behind="Dy11").events[0].behind
    assert (behind.kind, behind.type, math.isnan(behind.residual_pu)) == ("sag", None, True)
    behind = sv.classify(replace(series, connection="line"), behind="Dy1").events[0].behind
    assert behind.phase_residuals_pu == (1, 0.5, 1)


def test_a_row_of_phasors_arrives_too(tmp_path):
    (tmp_path / "rows.csv").write_text("Va,Va angle,Vb,Vb angle,Vc,Vc angle\n0,0,230,-120,230,120\n")
    behind = sv.classify(tmp_path / "rows.csv", nominal=230, behind="Dy11").events[0].behind
    assert (behind.type, behind.residual_pu) == ("Dca", pytest.approx(1 / ROOT3))


def test_it_is_given_only_when_asked_for_and_survives_a_dict():
    assert sv.classify(sv.example("earth-fault")).events[0].behind is None
    report = sv.classify(sv.example("earth-fault"), installation=sv.Installation(behind="Dy1"))
    assert report.events[0].behind.type == sv.expected_type("ag", "Dy1")
    assert sv.Report.from_dict(report.to_dict()) == report
    with pytest.raises(sv.ParameterError, match="Dy11, Dy1"):
        sv.classify(sv.example("earth-fault"), behind="Yy0")
