"""What the papers say in words about each figure, read off the curves that the gallery's link draws."""

import numpy as np
import pytest

from spacevec_app.kit.content import paper_figures


@pytest.fixture
def curves(user):
    def of(figure_id, name):
        figure = paper_figures()[figure_id]
        traces = user.ask(figure.page, figure.query).traces(figure.panel, name)
        assert traces
        return [(np.array(trace["x"], float), np.array(trace["y"], float)) for trace in traces]

    return of


def spread(x, density):
    mean = np.trapezoid(x * density, x)
    return np.sqrt(np.trapezoid((x - mean) ** 2 * density, x))


def gap(first, second):
    """The area between two densities."""
    return np.trapezoid(abs(first[1] - np.interp(first[0], *second)), first[0])


def ellipses(curve):
    """The closed paths of a trace, as complex points."""
    points = curve[0] + 1j * curve[1]
    pieces = np.split(points, np.flatnonzero(np.isnan(points)))
    return [piece[np.isfinite(piece)][:-1] for piece in pieces if piece.size > 10]


def tilt(path):
    return np.degrees(np.angle((path**2).sum()) / 2) % 180


def lobes(curve):
    radius = np.hypot(*curve)[:-1]
    return int(np.abs(np.fft.rfft(radius))[1:].argmax()) + 1


def test_every_figure_is_there_with_its_credit(user, pages):
    wanted = {
        "2020": range(3, 15),
        "2016": range(1, 6),
        "2022": range(1, 11),
        "locus": range(3, 7),
        "clarke": [*range(2, 8), *range(10, 15)],
    }
    assert list(paper_figures()) == [f"{paper}-{number}" for paper, numbers in wanted.items() for number in numbers]
    for figure in paper_figures().values():
        reply = user.ask(figure.page, f"{figure.query}&figure={figure.id}")
        assert not reply["errors"]
        assert {"figure", "svg"} & reply["panels"][figure.panel].keys()
        assert "D. Bellan" in reply.text("lesson")
        assert ("simulated stand-in)" in reply.text("lesson")) == (
            figure.id in ("2020-11", "2020-12", "2020-13", "2020-14")
        )


def test_2020_approximation_improves_towards_the_threshold(curves):
    gaps = [
        gap(exact, paper) for exact, paper in zip(curves("2020-3", "SI"), curves("2020-3", "Paper")[::2], strict=True)
    ]
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[-1] < 0.02


def test_2020_spread_falls_with_snr_yet_reaches_096_and_1(curves):
    at_3, _, at_9 = densities = curves("2020-4", "SNR")
    assert np.all(np.diff([spread(*curve) for curve in densities]) < 0)
    assert np.interp(0.96, *at_9) > 0.01
    assert np.interp(0.99, *at_3) > 0.1
    slopes = [np.max(np.diff(y) / np.diff(x)) for x, y in curves("2020-5", "SNR")]
    assert slopes == sorted(slopes)


def test_2020_detection_tends_to_a_half_or_to_one(curves):
    assert [y[-1] for _, y in curves("2020-6", "SI")] == pytest.approx([50, 100, 100], abs=0.3)


def test_2020_moments(curves):
    ((_, mean),) = curves("2020-7", "Exact")
    assert np.all(np.diff(mean) > 0)
    assert mean[-1] == pytest.approx(0.933, abs=1e-4)
    assert np.all(np.diff([y for _, y in curves("2020-8", "SI")], axis=0) > 0)
    ((snr, deviation),) = curves("2020-10", "Exact")
    assert deviation[snr > 5] == pytest.approx(np.degrees(0.5 / snr[snr > 5]), rel=0.03)


def test_2020_inclination_spans_15_degrees_at_snr_6_and_10_at_9(curves):
    assert [3 * spread(*curve) for curve in curves("2020-9", "SNR")[1:]] == pytest.approx([15, 10], abs=0.6)


def test_2020_near_miss(user, curves):
    (_, clean), (_, noisy) = curves("2020-12", "Phase a")
    assert np.std(noisy - clean) == pytest.approx(320, rel=0.2)
    ((x, density),) = curves("2020-13", "Exact")
    assert np.trapezoid(density[(x > 0.91) & (x < 0.96)], x[(x > 0.91) & (x < 0.96)]) > 0.999
    assert "0.9364 at an SNR of 9.38 (2020 definition) is detected in 32" in user.ask(
        "ellipse", paper_figures()["2020-13"].query
    ).text("answer")
    ((x, density),) = curves("2020-14", "Exact")
    assert (x[density.argmax()], 6 * spread(x, density)) == pytest.approx((77.5, 19), abs=1)
    assert np.interp(74, x, density) > 0.05


def test_2016_ellipses(curves):
    (path,) = ellipses(curves("2016-1", "True")[0])
    assert (75 * abs(path).max(), 75 * abs(path).min(), tilt(path)) == pytest.approx((100, 50, 45), abs=0.1)
    assert len({round(tilt(path), 2) for path in ellipses(curves("2016-2", "Noisy")[0])}) == 10


def test_2016_axes_are_biased_apart_and_scatter_alike(curves):
    (snr, major), (_, minor) = curves("2016-3", "Semi")
    high = snr > 7
    assert np.all(major > 1)
    assert np.all(minor[high] < 1)
    assert np.all(np.diff(major) < 0)
    (_, major), (_, minor) = curves("2016-4", "Semi")
    assert minor[high] == pytest.approx(major[high], rel=0.03)
    ((_, exact),), ((_, taylor),) = curves("2016-5", "Exact"), curves("2016-5", "Paper")
    errors = abs(taylor / exact - 1)[snr > 4]
    assert np.all(np.diff(errors) < 0)
    assert errors[-1] < 0.01


def test_2022_correlations(curves):
    r_xy, r_uv = curves("2022-4", "σa"), curves("2022-5", "σa")
    for (ratio, r), (_, squared) in zip(r_xy, r_uv, strict=True):
        assert np.interp(1, ratio, r) == pytest.approx(0, abs=1e-6)
        assert r[0] > 0 > r[-1]
        assert squared == pytest.approx(r**2, abs=1e-6)
    assert np.all(np.diff([r[0] for _, r in r_xy]) < 0)


def test_2022_rayleigh_fits_best_without_correlation(curves):
    without_a, with_a = (
        [gap(*pair) for pair in zip(curves(figure, "σb"), curves(figure, "Paper"), strict=True)]
        for figure in ("2022-6", "2022-7")
    )
    assert np.argmin(without_a) == np.argmin(with_a) == 1
    assert np.all(np.less(with_a, without_a))
    gaussian, uniform = (gap(curves(f, "Simulated")[1], curves(f, "Paper")[1]) for f in ("2022-7", "2022-10"))
    assert uniform > 2 * gaussian


def test_2022_taylor_mean_is_low_and_its_deviation_within_20_percent(curves):
    for figure, low, high in (("2022-8", -0.07, 0), ("2022-9", -0.2, 0.2)):
        for (_, exact), (_, taylor) in zip(curves(figure, "σa"), curves(figure, "Paper"), strict=True):
            assert np.all((taylor / exact - 1 > low) & (taylor / exact - 1 < high))


def test_locus_lobes(curves):
    assert [lobes(curves("locus-3", name)[0]) for name in ("2nd", "4th", "Together")] == [3, 3, 3]
    assert [lobes(curves("locus-4", name)[0]) for name in ("5th", "7th", "Together")] == [6, 6, 6]
    marks = np.abs(np.fft.rfft(np.hypot(*curves("locus-6", "Together")[0])[:-1]))
    assert sorted(np.argsort(marks)[-3:]) == [0, 3, 6]


def test_locus_phases_turn_one_harmonic_but_reshape_a_mixture(curves):
    def reach(figure, name):
        return np.hypot(*curves(figure, name)[0]).max()

    assert reach("locus-5", "5th") == pytest.approx(reach("locus-4", "5th"), abs=1e-3)
    assert reach("locus-5", "Together") < reach("locus-4", "Together") - 0.01


def test_clarke_families(curves):
    short, long, earthed, turned = (ellipses(curves(f"clarke-{n}", "x = 0.1")[0]) for n in (11, 12, 13, 14))
    assert [tilt(path) for path in short + long] == pytest.approx([90] * 20, abs=13)
    assert [path.imag.max() for path in short + long] == pytest.approx([1] * 20, abs=1e-3)
    assert np.ptp([path.real.max() for path in long]) > 1.15 * np.ptp([path.real.max() for path in short])
    assert 0.1 < max(abs(tilt(a) - tilt(b)) for a, b in zip(short, earthed, strict=True)) < 3
    assert [tilt(path) for path in turned] == pytest.approx(
        [(tilt(p) + turn) % 180 for turn in (120, -120) for p in earthed], abs=0.05
    )
