import math
from dataclasses import replace

import numpy as np
import pytest

import spacevec_core as sv

ANGLE = np.linspace(0, 2 * np.pi, 3600, endpoint=False)


def shifted(wave, angle):
    """Three copies of one waveform, a third of a cycle apart."""
    return np.array([wave(angle - 2 * np.pi / 3 * k) for k in range(3)])


@pytest.mark.parametrize("order", [2, 4, 5, 7, 11, 13])
def test_closed_form_and_lobes_match_the_transformed_waveforms(order):
    vector = sv.space_vector(shifted(lambda t: np.cos(t + 0.5) + 0.3 * np.cos(order * t + 1), ANGLE)) / math.sqrt(1.5)
    locus = sv.Locus((sv.Harmonic(order, 0.3, 1),), 0.5)
    magnitude, phase = locus.closed_form(ANGLE)
    assert magnitude * np.exp(1j * phase) == pytest.approx(vector)
    assert locus.vector(ANGLE) == pytest.approx(vector)
    peaks = np.sum((abs(vector) > abs(np.roll(vector, 1))) & (abs(vector) > abs(np.roll(vector, -1))))
    assert locus.harmonics[0].lobes == locus.symmetry == peaks


@pytest.mark.parametrize(
    ("order", "size", "shape"),
    [(5, 0.1, "sharp"), (7, 0.1, "round"), (5, 0.2, "cusped"), (7, 0.2, "looped"), (2, 0.6, "looped")],
)
def test_shape_follows_the_turning_of_the_tangent(order, size, shape):
    harmonic = sv.Harmonic(order, size)
    velocity = np.diff(sv.Locus((harmonic,)).vector(np.append(ANGLE, 2 * np.pi)))
    assert harmonic.shape == shape
    if shape == "cusped":
        assert abs(velocity).min() < 0.01 * abs(velocity).max()
    else:
        turns = round(np.angle(np.roll(velocity, -1) / velocity).sum() / (2 * np.pi))
        assert (turns != 1) == (shape == "looped")


def test_a_triplen_leaves_the_locus_alone_unless_its_sequence_is_forced():
    natural, forced = (sv.Locus((sv.Harmonic(3, 0.3, sequence=s),)) for s in ("natural", "negative"))
    assert abs(sv.space_vector(natural.waveforms(ANGLE))) == pytest.approx(math.sqrt(1.5))
    assert (natural.symmetry, natural.thd, forced.symmetry) == (0, 0.3, 4)
    assert sv.space_vector(forced.waveforms(ANGLE)) == pytest.approx(math.sqrt(1.5) * forced.vector(ANGLE))


def test_six_pulse_harmonics_are_those_of_120_degree_blocks():
    blocks = np.sign(np.cos(ANGLE + 1e-4)) * (abs(np.cos(ANGLE + 1e-4)) > 0.5)
    assert abs(sv.rectifier(6).waveforms(ANGLE)[0] * 2 * math.sqrt(3) / math.pi - blocks).mean() < 0.06
    assert [h.order for h in sv.rectifier(12).harmonics] == [11, 13, 23, 25]


def test_closed_form_names_its_limits():
    for harmonics, word in (
        ((sv.Harmonic(5, 1.2),), "smaller"),
        ((sv.Harmonic(5, 0.1), sv.Harmonic(7, 0.1)), "mixture"),
    ):
        with pytest.raises(sv.ParameterError, match=word):
            sv.Locus(harmonics).closed_form(ANGLE)


def mixture(fs, f0, seconds=0.5):
    t = 2 * np.pi * f0 * np.arange(round(fs * seconds)) / fs
    waves = shifted(lambda x: np.cos(x) + 0.08 * np.cos(5 * x + 1) + 0.05 * np.cos(7 * x) + 0.03 * np.cos(3 * x), t)
    return 325 * waves + np.random.default_rng(0).normal(4, 1, waves.shape)


@pytest.mark.parametrize(("fs", "f0"), [(1000, 50.4), (6400, 49.7), (7777, 60.2), (250_000, 50)])
def test_analysis_names_a_mixture_at_any_rate(fs, f0):
    found = sv.analyse_harmonics(sv.Recording(mixture(fs, f0), fs))
    assert [(h.order, h.sequence) for h in found.locus.harmonics] == [(5, "negative"), (7, "positive"), (3, "zero")]
    assert [h.size for h in found.locus.harmonics] == pytest.approx([0.08, 0.05, 0.03], abs=1e-3)
    assert found.thd == pytest.approx([math.hypot(0.08, 0.05, 0.03)] * 3, abs=1e-3)
    assert (found.f0_hz, found.fundamental) == pytest.approx((f0, 325 / math.sqrt(2)), rel=1e-3)


def test_analysis_avoids_a_sag_and_a_gap_and_undoes_reversed_rotation():
    samples = mixture(6400, 50)[[0, 2, 1]]
    samples[0, 100:900] *= 0.4
    samples[:, 1200:1210] = np.nan
    found = sv.analyse_harmonics(sv.Recording(samples, 6400))
    assert found.start_s > 1210 / 6400
    assert (found.locus.harmonics[0].signed_order, abs(found.unbalance)) == pytest.approx((-5, 0), abs=1e-3)
    assert [warning.code for warning in found.warnings] == ["harmonics_phases_swapped"]


def test_a_window_that_holds_a_sag_gets_a_warning():
    samples = mixture(6400, 50)
    samples[:, 600:] *= 0.4
    found = sv.analyse_harmonics(sv.Recording(samples, 6400), start_s=0)
    assert [warning.code for warning in found.warnings] == ["harmonics_window_unsteady"]


def test_analysis_says_what_is_missing():
    with pytest.raises(sv.AnalysisError, match="no set of three currents"):
        sv.analyse_harmonics(sv.Recording(mixture(6400, 50), 6400), "current")
    with pytest.raises(sv.AnalysisError, match="cycle"):
        sv.analyse_harmonics(sv.Recording(mixture(6400, 50, 0.01), 6400))


def test_reversed_rotation_is_analysed_as_the_same_supply():
    recording = sv.example("rectifier")
    usual = sv.analyse_harmonics(recording, "current")
    swapped = sv.analyse_harmonics(sv.Recording(recording.currents[[0, 2, 1]], recording.fs))
    assert usual.fundamental == pytest.approx(100)
    assert swapped.samples == pytest.approx(usual.samples)
    assert swapped.locus.lines == pytest.approx(usual.locus.lines)


def test_rebuilt_waveforms_are_said_to_show_no_harmonics():
    recording = sv.example("near-miss")
    assert sv.analyse_harmonics(recording).warnings == ()
    (warning,) = sv.analyse_harmonics(replace(recording, holds="phasors")).warnings
    assert warning.code == "harmonics_not_recorded"
