"""The mean and deviation of the ellipse's quantities: exact, by the papers, and simulated, against SNR."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacevec_app.figures.ellipse_laws import DEGREES
from spacevec_app.runtime.cache import cached
from spacevec_core import Bellan2016, Bellan2020, Ellipse, NoisyEllipse, simulate
from spacevec_core.arrays import FloatArray
from spacevec_core.figures.base import Figure, Trace, axis, dots, figure, line, of_case, paper, shades, upright

_POINTS = 13  # Exact values on a curve; a spline joins them.
_SIMULATED_EVERY = 2


def paper_moments(ellipse: NoisyEllipse, quantity: str) -> dict[str, tuple[float, float]]:
    """Return the mean and deviation by each paper that gives them, by year."""
    papers = {"2020": Bellan2020(ellipse)} if ellipse.vp else {}
    methods = {
        year: getattr(p, f"{quantity}_moments", None) for year, p in {**papers, "2016": Bellan2016(ellipse)}.items()
    }
    return {year: method() for year, method in methods.items() if method}


@dataclass(frozen=True)
class SnrSweep:
    """One quantity of one ellipse over a range of SNR, as the paper of `year` defines it."""

    ellipse: Ellipse
    quantity: str
    year: str
    span: tuple[float, float]
    trials: int
    """The number of trials for the whole curve."""
    seed: int

    @property
    def snrs(self) -> FloatArray:
        return np.geomspace(*self.span, _POINTS)

    @property
    def signal(self) -> float:
        return abs(self.ellipse.vn) if self.year == "2020" else math.hypot(abs(self.ellipse.vp), abs(self.ellipse.vn))


@cached
def _sweep(sweep: SnrSweep) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the exact, paper and simulated moments, each of shape (2, points)."""
    ellipses = [NoisyEllipse(sweep.ellipse.vp, sweep.ellipse.vn, sweep.signal / snr) for snr in sweep.snrs.tolist()]
    exact = [(law.mean(), law.std()) for law in (getattr(e, sweep.quantity) for e in ellipses)]
    by_year = [paper_moments(e, sweep.quantity) for e in ellipses]
    papers = [each.get(sweep.year) or next(iter(each.values()), (math.nan, math.nan)) for each in by_year]
    chosen = ellipses[::_SIMULATED_EVERY]
    trials = max(sweep.trials // len(chosen), 2)
    draws = [getattr(simulate(e, trials, (sweep.seed, i)), sweep.quantity) for i, e in enumerate(chosen)]
    return np.array(exact).T, np.array(papers).T, np.array([(d.mean(), d.std()) for d in draws]).T


def _scale(sweep: SnrSweep, moment: int) -> float:
    """Return the factor that scales a mean (`moment` 0) or a deviation (1). A semi-axis follows the 2016 paper."""
    e = sweep.ellipse
    if sweep.quantity in ("shape_index", "inclination"):
        return DEGREES if sweep.quantity == "inclination" else 1.0
    if moment == 1:
        return 1 / math.hypot(abs(e.vp), abs(e.vn))
    length: float = getattr(e, sweep.quantity)
    # The minor axis of a flat ellipse has no length to divide by.
    return 1 / (length if length > 1e-9 * e.semi_major else e.semi_major)


def against_snr(sweeps: Sequence[tuple[str, SnrSweep]], current: float) -> tuple[Figure, Figure]:
    """Return the means and the deviations of some named sweeps of one kind of quantity."""
    results, first = [_sweep(sweep) for _, sweep in sweeps], sweeps[0][1]
    titles = {
        "shape_index": ("Mean shape index", "Deviation of the shape index"),
        "inclination": ("Mean inclination (°)", "Deviation of the inclination (°)"),
    }.get(first.quantity, ("Mean / noise-free length", "Deviation / √(|Vp|² + |Vn|²)"))
    snr = "SNR = |Vn|/σ (2020)" if first.year == "2020" else "SNR = √(|Vp|² + |Vn|²)/σ (2016)"

    def chart(moment: int) -> Figure:
        traces: list[Trace] = []
        reached: list[float] = []
        for (name, sweep), result, colour in zip(sweeps, results, shades(len(sweeps)), strict=True):
            exact, by_paper, simulated = (_scale(sweep, moment) * values[moment] for values in result)
            curves = [line(sweep.snrs, exact, name, colour), paper(sweep.snrs, by_paper)]
            own = [curve | {"line": curve["line"] | {"shape": "spline"}} for curve in curves]
            own.append(dots(sweep.snrs[::_SIMULATED_EVERY], simulated, cliponaxis=False))
            traces += of_case(name, own) if len(sweeps) > 1 else own
            reached += [
                *exact,
                *simulated,
                *np.clip(by_paper[np.isfinite(by_paper)], exact.min() - np.ptp(exact), 2 * exact.max()),
            ]
        low, high = min(reached), max(reached)
        margin = 0.08 * (high - low) if (first.quantity, moment) != ("inclination", 0) else 5
        y = axis(titles[moment], (0 if moment else low - margin, high + margin), hold=(0 if moment else None, None))
        marks = [upright(current)] if first.span[0] <= current <= first.span[1] else []
        return figure(traces, axis(snr, first.span, log=True), y, marks)

    return chart(0), chart(1)
