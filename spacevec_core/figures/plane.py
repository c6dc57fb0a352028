"""Figures on the complex plane, always at equal aspect."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from spacevec_core.arrays import ComplexArray
from spacevec_core.figures.base import (
    EDGE,
    PHASES,
    Figure,
    Trace,
    axis,
    figure,
    joined,
    path,
)

_REACHES = (1.2, 1.5, 2, 3, 5, 8, 15, 30, 100)


def reach_for(size: float) -> float:
    """Return the first of a few round sizes that holds `size`, so that the axes seldom move."""
    return next((reach for reach in _REACHES if size <= reach), size)


def plane(
    traces: Iterable[Trace], reach: float, x: str = "α (pu)", y: str = "β (pu)", grid: bool = True, **layout: Any
) -> Figure:
    common: dict[str, Any] = {"constrain": "domain", "showgrid": grid, "zeroline": grid, "nticks": 6, "tickangle": 0}
    span = (-reach, reach)
    return figure(traces, axis(x, span, **common), axis(y, span, scaleanchor="x", **common), **layout)


def unit_circle(name: str = "Healthy") -> Trace:
    return path(np.exp(1j * np.linspace(0, 2 * np.pi, 61)), name, EDGE, 1.2, "dot")


def phasor_diagram(before: ComplexArray, during: ComplexArray) -> Figure:
    """Return the three phasors during a fault, over those before it, in pu of the latter."""
    scale = float(np.abs(before).mean())
    traces = [path(joined([0, phasor / scale] for phasor in before), "Before", EDGE, 1.5, "dot")]
    for (phase, colour), phasor in zip(PHASES.items(), during / scale, strict=True):
        head = {"symbol": "arrow", "angleref": "previous", "size": [0, 13], "color": colour}
        traces.append(path([0, phasor], f"V{phase}", colour, mode="lines+markers", marker=head))
    return plane(traces, reach_for(float(np.abs(during).max()) / scale), "Real part (pu)", "Imaginary part (pu)")
