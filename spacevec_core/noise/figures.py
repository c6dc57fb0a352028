"""Exact curves over Monte Carlo histograms."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import AnalysisError, ParameterError
from spacevec_core.figures.base import (
    SIMULATED,
    Figure,
    Shape,
    Trace,
    axis,
    figure,
    from_zero,
    line,
    of_case,
    paper,
    shades,
)
from spacevec_core.noise.histogram import Histogram, histogram_around
from spacevec_core.noise.law import Law

Curve = Callable[[FloatArray], FloatArray]

_NEAR = 0.4
"""The axis stretches by up to this share of the histogram's width to take in a marker line, if it holds none."""
_MARGIN = 0.04
"""The room beyond such a line, as a share of the axis."""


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
    case: str = ""
    """What tells it from the others in a comparison, such as "SI 0.5, SNR 6"."""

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


def _span(shown: Sequence[Distribution], scale: float, marks: Iterable[float], needed: Iterable[float]) -> list[float]:
    """Return a range that holds the histograms, all that is `needed`, and a near mark if none is among them."""
    low, high = scale * min(each.histogram.low for each in shown), scale * max(each.histogram.high for each in shown)
    near = [x for x in marks if low - _NEAR * (high - low) <= x <= high + _NEAR * (high - low)]
    lines = [*needed] if any(low <= x <= high for x in near) else [*needed, *near]
    margin = _MARGIN * (max([high, *lines]) - min([low, *lines]))
    least, most = (scale * end for end in shown[0].law.support())
    left = [max(x - margin, least) for x in lines]
    right = [min(x + margin, most) if x < most else x + margin for x in lines]
    return [min([low, *left]), max([high, *right])]


def distributions(
    shown: Sequence[Distribution],
    title: str,
    unit: str = "",
    *,
    scale: float = 1.0,
    cumulative: bool = False,
    shapes: Sequence[Shape] = (),
    needed: Iterable[float] = (),
) -> Figure:
    """Return one or several distributions as PDFs or CDFs, with the quantity multiplied by `scale`.

    `shapes` are upright marker lines. The axis reaches one that is near, and each value in `needed` however far.
    """
    back, middle, top = [], [], 0.0
    front: list[Trace] = []
    for each, colour in zip(shown, shades(len(shown)), strict=True):
        x = each.grid(161)
        exact = each.law.cdf(x) if cumulative else each.law.pdf(x) / scale
        top = max(top, float(exact.max()))
        simulated = _simulated(each.histogram, cumulative, scale)
        # Several filled histograms would merge into one, so each is only outlined.
        outline = {"fill": "none", "line": {"color": SIMULATED, "width": 6}}
        traces = [simulated | outline if len(shown) > 1 else simulated, line(scale * x, exact, each.name, colour)]
        traces += [
            paper(scale * x, a.cdf(x) if cumulative else a.pdf(x) / scale, a.name, a.dash) for a in each.approximations
        ]
        traces = of_case(each.case, traces) if each.case else traces
        back.append(traces[0])
        middle.append(traces[1])
        front += traces[2:]
        # A ragged young histogram may poke out of the frame; a settled one that departs from the law should show.
        top = max(top, float(each.histogram.density.max()) / scale / 1.1 if each.histogram.trials >= 5000 else 0)
    span = _span(shown, scale, [shape["x0"] for shape in shapes], needed)
    least, most = (scale * end for end in shown[0].law.support())
    limits = [end if np.isfinite(end) else None for end in (least, max(most, span[1]))]
    x_axis = axis(f"{title} ({unit})" if unit else title, span, hold=limits, nticks=5, tickangle=0, zeroline=False)
    density = from_zero(f"Probability density (per {unit})" if unit else "Probability density", 1.1 * top)
    y_axis = axis("Cumulative probability", (-0.02, 1.02)) if cumulative else density
    return figure(back + middle + front, x_axis, y_axis, shapes)


def of_law(law: Law, draws: ArrayLike | Histogram | None, cumulative: bool) -> Figure:
    """Return one law, over the histogram of some draws if there are any."""
    if not law.std() > 0:
        raise AnalysisError(f"This quantity is always {law.mean():g}, so it has no curve to plot.")
    if isinstance(draws, Histogram):
        histogram = draws
    else:
        values = None if draws is None else _checked_draws(draws)
        histogram = histogram_around(law, values).add([] if values is None else values)
    name, unit, scale = law.quantity
    drawn = distributions([Distribution(law, histogram)], name, unit, scale=scale, cumulative=cumulative)
    return drawn if histogram.trials else drawn | {"data": drawn["data"][1:]}


def _checked_draws(draws: ArrayLike) -> FloatArray:
    values = np.asarray(draws)
    if values.dtype.kind not in "iuf" or values.size < 2 or not np.isfinite(values).all():
        raise ParameterError(
            "draws must be finite values of the law's own quantity, "
            "as in ellipse.shape_index.plot(draws=simulate(ellipse).shape_index)."
        )
    return values.astype(float).ravel()
