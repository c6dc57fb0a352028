"""Exact curves over Monte Carlo histograms."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from spacevec_app.figures.base import (
    EXACT,
    SIMULATED,
    Figure,
    Shape,
    Trace,
    axis,
    bars,
    figure,
    from_zero,
    line,
    paper,
    shades,
)
from spacevec_core import Histogram, Law
from spacevec_core.arrays import FloatArray

Curve = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True)
class Approximation:
    name: str
    pdf: Curve
    cdf: Curve
    dash: str = "dash"


@dataclass(frozen=True)
class Distribution:
    """One quantity three ways: its exact law, the papers' approximations, and simulated draws."""

    law: Law
    histogram: Histogram
    approximations: Sequence[Approximation] = field(default_factory=tuple)
    name: str = "Exact"

    def grid(self, points: int) -> FloatArray:
        """Return points over the histogram, and a few far beyond it for an axis that is held wider."""
        low, high = self.histogram.low, self.histogram.high
        beyond = (high - low) * np.array([0.05, 0.1, 0.2, 0.4, 1, 8])
        return np.unique(
            np.clip([*np.linspace(low, high, points), *(low - beyond), *(high + beyond)], *self.law.support())
        )

    def error(self, approximation: Approximation) -> float:
        """Return the largest gap between an approximate CDF and the exact one."""
        x = self.grid(61)
        return float(np.abs(approximation.cdf(x) - self.law.cdf(x)).max())


def _simulated(histogram: Histogram, cumulative: bool, scale: float) -> Trace:
    edges = scale * histogram.edges
    if cumulative:
        return line(edges, histogram.cumulative, "Simulated", SIMULATED, 7)
    # One filled outline draws much faster than sixty bars.
    heights = np.concatenate([[0], np.repeat(histogram.density / scale, 2), [0]])
    return line(np.repeat(edges, 2), heights, "Simulated", SIMULATED, 0, fill="tozeroy", fillcolor=SIMULATED)


def distributions(
    shown: Sequence[Distribution],
    title: str,
    unit: str = "",
    *,
    scale: float = 1.0,
    cumulative: bool = False,
    shapes: Iterable[Shape] = (),
) -> Figure:
    """Return one or several distributions as PDFs or CDFs, with the quantity multiplied by `scale`."""
    back, middle, front, top = [], [], [], 0.0
    for each, colour in zip(shown, shades(len(shown)), strict=True):
        x = each.grid(161)
        exact = each.law.cdf(x) if cumulative else each.law.pdf(x) / scale
        top = max(top, float(exact.max()))
        simulated = _simulated(each.histogram, cumulative, scale)
        # Several filled histograms would merge into one, so each is only outlined.
        outline = {"fill": "none", "line": {"color": SIMULATED, "width": 6}}
        back.append(simulated | outline if len(shown) > 1 else simulated)
        middle.append(line(scale * x, exact, each.name, colour))
        front += [
            paper(scale * x, a.cdf(x) if cumulative else a.pdf(x) / scale, a.name, a.dash) for a in each.approximations
        ]
        # A ragged young histogram may poke out of the frame; a settled one that departs from the law should show.
        top = max(top, float(each.histogram.density.max()) / scale / 1.1 if each.histogram.trials >= 5000 else 0)
    span = scale * min(each.histogram.low for each in shown), scale * max(each.histogram.high for each in shown)
    limits = [scale * end if np.isfinite(end) else None for end in shown[0].law.support()]
    x_axis = axis(f"{title} ({unit})" if unit else title, span, hold=limits, nticks=5, tickangle=0, zeroline=False)
    density = from_zero(f"Probability density (per {unit})" if unit else "Probability density", 1.1 * top)
    y_axis = axis("Cumulative probability", (-0.02, 1.02)) if cumulative else density
    return figure(back + middle + front, x_axis, y_axis, shapes)


def type_probabilities(series: Mapping[str, Mapping[str, float]]) -> Figure:
    """Return the probability of each sag type: the first series as exact, a second as simulated."""
    traces = [
        bars(list(shares), 100 * np.array(list(shares.values())), name, colour)
        for (name, shares), colour in zip(series.items(), (EXACT, SIMULATED), strict=False)
    ]
    return figure(traces, axis("Sag type", type="category", tickangle=0), axis("Probability (%)", (0, 102)))
