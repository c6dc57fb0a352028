import cmath
import math

import numpy as np
import pytest
from scipy import signal

import spacevec_core as sv

ANGLE = np.linspace(0, 2 * np.pi, 64, endpoint=False)


def test_balanced_set_is_a_circle_of_radius_root_three_times_rms():
    abc = 230 * math.sqrt(2) * np.cos(ANGLE - np.radians([[0], [120], [240]]))
    assert sv.space_vector(abc) == pytest.approx(math.sqrt(3) * 230 * np.exp(1j * ANGLE))
    assert sv.fortescue(sv.sag_phasors("Sa", 0, 230)) == pytest.approx([math.sqrt(3) * 230, 0, 0])


def test_transforms_keep_power_and_invert():
    abc = np.random.default_rng(0).standard_normal((3, 20, 2)) @ [1, 1j]
    for forward, back in ((sv.clarke, sv.inverse_clarke), (sv.fortescue, sv.inverse_fortescue)):
        assert np.linalg.norm(forward(abc), axis=0) == pytest.approx(np.linalg.norm(abc, axis=0))
        assert back(forward(abc)) == pytest.approx(abc)
    assert sv.clarke([1, 0, 0]) == pytest.approx([math.sqrt(2 / 3), 0, math.sqrt(1 / 3)])


@pytest.mark.parametrize(
    ("name", "scipy_name", "enbw"),
    [
        ("rectangular", "boxcar", 1),
        ("hann", "hann", 1.5),
        ("hamming", "hamming", 1.3628),
        ("blackman-harris", "blackmanharris", 2.0044),
        ("flat-top", "flattop", 3.7702),
    ],
)
def test_windows_match_scipy_and_recover_the_sequence_phasors(name, scipy_name, enbw):
    window = sv.Window(name, 200)
    assert window.weights == pytest.approx(signal.get_window(scipy_name, 200), abs=1e-12)
    assert window.gain == pytest.approx(signal.get_window(scipy_name, 200).mean())
    assert window.enbw == pytest.approx(enbw, abs=1e-4)
    vp, vn = cmath.rect(100, 0.3), cmath.rect(20, -1.1)
    abc = sv.waveforms(sv.inverse_fortescue([vp, vn, 7]), np.linspace(0, 10 * np.pi, 161, endpoint=False))
    spectrum = sv.bilateral_dft(sv.space_vector(abc), cycles=5, window=name)
    assert (spectrum.at(1), spectrum.at(-1)) == pytest.approx((vp, vn.conjugate()))


@pytest.mark.slow
def test_ellipse_parameters_match_the_traced_path():
    for phasors in np.random.default_rng(1).standard_normal((20, 3, 2)) @ [1, 1j]:
        ellipse = sv.Ellipse.from_phases(phasors)
        path = sv.space_vector(sv.waveforms(phasors, np.linspace(0, 2 * np.pi, 20_001)))
        assert ellipse.trace(20_001) == pytest.approx(path)
        assert (ellipse.semi_major, ellipse.semi_minor) == pytest.approx((abs(path).max(), abs(path).min()), abs=1e-4)
        assert math.sin(np.angle(path[abs(path).argmax()]) - ellipse.inclination) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "degrees"), [("Dbc", 0), ("Sb", 30), ("Dab", 60), ("Sa", 90), ("Dca", 120), ("Sc", 150)]
)
def test_ideal_sags_fall_in_the_middle_of_their_sectors(name, degrees):
    ellipse = sv.Ellipse.from_phases(sv.sag_phasors(name, 0.3))
    assert math.sin(ellipse.inclination - math.radians(degrees)) == pytest.approx(0, abs=1e-12)
    assert ellipse.shape_index == pytest.approx(0.8 if name[0] == "S" else 0.7 / 0.9)
    assert {ellipse.sector, sv.sector(math.radians(degrees - 14.9)), sv.sector(math.radians(degrees + 194.9))} == {name}
    assert sv.sector(math.radians(degrees + 15.1)) != name


@pytest.mark.parametrize("vp", [complex(1, -1e-20), complex(1, -0.0)])
def test_an_inclination_just_below_zero_is_zero(vp):
    assert str(sv.inclination(vp, 0.1)) == str(sv.Ellipse(vp, 0.1).inclination) == "0.0"


def test_wrong_shapes_and_names_are_refused():
    for call in (lambda: sv.clarke(np.ones((5, 3))), lambda: sv.Window("kaiser", 8), lambda: sv.sag_phasors("Sa", 2)):
        with pytest.raises(sv.ParameterError):
            call()
