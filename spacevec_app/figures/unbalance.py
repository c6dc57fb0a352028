"""The statistics of random unbalance. β is shown in percent."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from spacevec_app.figures.laws import Approximation, Distribution
from spacevec_app.runtime.cache import cached
from spacevec_app.runtime.settings import MOST_TRIALS
from spacevec_core import Histogram, RandomUnbalance
from spacevec_core.arrays import FloatArray
from spacevec_core.figures.base import (
    INK,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    from_zero,
    line,
    marked,
    of_case,
    paper,
    shades,
)
from spacevec_core.figures.plane import plane

_RATIOS = np.linspace(0, 3, 31)
_CHOSEN = _RATIOS[::5]
_RATIO_AXIS = axis("σb/σc", (0, 3))
_CLOUD = 400  # Each dot costs the browser an element.
_DEVIATIONS = np.array([0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5])


def spread(model: RandomUnbalance) -> list[float]:
    """Return each phase's deviation, resistive and reactive together."""
    return [math.hypot(r, x) for r, x in zip(model.sigmas, model.reactive_sigmas, strict=True)]


def with_ratios(model: RandomUnbalance, a: float, b: float) -> RandomUnbalance:
    """Return the model with phases a and b as multiples of phase c."""
    r, x = model.sigmas[2], model.reactive_sigmas[2]
    return replace(model, sigmas=(a * r, b * r, r), reactive_sigmas=(a * x, b * x, x))


def distribution(model: RandomUnbalance, histogram: Histogram, name: str) -> Distribution:
    approximations = [Approximation("Paper (Rayleigh)", model.rayleigh.pdf, model.rayleigh.cdf)]
    if model.distribution != "gaussian":
        approximations.append(Approximation("Hoyt", model.beta.pdf, model.beta.cdf, "dot"))
    return Distribution(model.law, histogram, approximations, name)


def cloud(model: RandomUnbalance, limit: float, seed: int) -> Figure:
    points, outline = model.simulate(_CLOUD, seed).delta_p, model.covariance_ellipse(0.95, 61)
    circle = limit * abs(model.z_total) * np.exp(1j * np.linspace(0, 2 * np.pi, 61))
    traces = [
        dots(points.real, points.imag, size=3),
        line(outline.real, outline.imag, "95% ellipse" if model.distribution == "gaussian" else "95% if Gaussian"),
        line(circle.real, circle.imag, "Limit", INK, 1.5, "dot"),
    ]
    needed = 1.3 * float(np.abs(outline).max()) or float(abs(circle[0]))
    return plane(traces, 2.0 ** math.ceil(math.log2(needed)), "x = Re δp (Ω)", "y = Im δp (Ω)")


@cached
def _simulated(model: RandomUnbalance, a: float, trials: int, seed: int) -> FloatArray:
    """Return r_xy, r_uv and the mean and deviation of β at each chosen σb/σc."""
    rows = []
    for index, b in enumerate(_CHOSEN.tolist()):
        draws = with_ratios(model, a, b).simulate(max(trials // _CHOSEN.size, 10), (seed, index))
        x, y = draws.delta_p.real, draws.delta_p.imag
        rows.append(
            [np.corrcoef(x, y)[0, 1], np.corrcoef(x * x, y * y)[0, 1], 100 * draws.beta.mean(), 100 * draws.beta.std()]
        )
    return np.array(rows).T


_EXACT: dict[str, tuple[str, Callable[[RandomUnbalance], float]]] = {
    "r_xy": ("Correlation of x and y", lambda m: m.r_xy),
    "r_uv": ("Correlation of x² and y²", lambda m: m.r_uv),
    "mean": ("Mean of β (%)", lambda m: 100 * m.law.mean()),
    "std": ("Deviation of β (%)", lambda m: 100 * m.law.std()),
}


@cached
def _family(model: RandomUnbalance, a: float) -> tuple[FloatArray, FloatArray]:
    """Return the exact values and the paper's Taylor moments along σb/σc."""
    models = [with_ratios(model, a, b) for b in _RATIOS.tolist()]
    exact = [[value(m) for m in models] for _, value in _EXACT.values()]
    return np.array(exact), 100 * np.array([m.taylor_moments() for m in models]).T


def against_ratio(model: RandomUnbalance, quantity: str, ratios: Sequence[float], trials: int, seed: int) -> Figure:
    (title, value), row = _EXACT[quantity], list(_EXACT).index(quantity)
    reference = with_ratios(model, 0, 0)  # So that moving phases a and b reuses the curves.
    curves: list[Trace] = []
    others: list[Trace] = []
    top = 0.0
    for a, colour in zip(ratios, shades(len(ratios)), strict=True):
        exact, taylor = _family(reference, a)
        name, simulated = f"σa/σc = {a:g}", _simulated(reference, a, min(trials, MOST_TRIALS // len(ratios)), seed)
        curves.append(line(_RATIOS, exact[row], name, colour))
        by_paper = [paper(_RATIOS, taylor[row - 2], "Paper (Taylor)")] if row >= 2 else []
        others += of_case(name, [*by_paper, dots(_CHOSEN, simulated[row], cliponaxis=False)])
        top = max(top, float(exact[row].max()))
    _, b_now, c_now = spread(model)
    now = [marked(b_now / c_now, value(model), "Now set")] if b_now <= 3 * c_now else []
    y = from_zero(title, 1.1 * top) if row >= 2 else axis(title, (-1.05 if row == 0 else -0.05, 1.05))
    return figure([*curves, *others, *now], _RATIO_AXIS, y)


@cached
def coupling_errors(model: RandomUnbalance, trials: int, seed: int) -> FloatArray:
    """Return the weak-coupling step's error in percent: of one installation (median, 99 % value), and of the mean."""
    draws = model.simulate(max(trials // _DEVIATIONS.size, 100), seed)
    single = np.quantile(np.abs(draws.beta / draws.beta_coupled - 1), [0.5, 0.99])
    return np.array([*(100 * single), 100 * abs(draws.beta.mean() / draws.beta_coupled.mean() - 1)])


def weak_coupling(model: RandomUnbalance, trials: int, seed: int) -> Figure:
    now = max(spread(model)) / abs(model.z_total)
    scaled = [replace(model, z_total=model.z_total * now / share) for share in _DEVIATIONS.tolist()]
    errors = np.array([coupling_errors(each, trials, seed) for each in scaled]).T
    names = ("A typical installation", "The worst in a hundred", "The mean over all")
    traces = [
        line(100 * _DEVIATIONS, values, name, colour, mode="lines+markers")
        for values, name, colour in zip(errors, names, shades(3), strict=True)
    ]
    if _DEVIATIONS[0] <= now <= _DEVIATIONS[-1]:
        traces.append(marked(100 * now, coupling_errors(model, trials, seed)[0], "Now set"))
    x = axis("Largest deviation over |Zt| (%)", (0.9, 55), log=True)
    return figure(traces, x, from_zero("Error in β (% of its true value)", float(errors.max())))
