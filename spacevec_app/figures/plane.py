"""Figures on the complex plane, always at equal aspect."""

import cmath
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from spacevec_app.figures.base import (
    EDGE,
    EXACT,
    MUTED,
    PHASES,
    RULE,
    SHADE,
    SIMULATED,
    Figure,
    Trace,
    axis,
    figure,
    joined,
    path,
)
from spacevec_core import SECTORS, Draws, Ellipse
from spacevec_core.arrays import ComplexArray

_REACHES = (1.2, 1.5, 2, 3, 5, 8, 15, 30, 100)
_LABELS_AT = 1.14  # Sector names stand this far out, as a multiple of the wheel's radius.

CIRCULAR = 0.9995
"""A shape index above this prints as 1.000, and its ellipse has no axis worth showing."""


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


def major_axis(ellipse: Ellipse) -> ComplexArray:
    tip = cmath.rect(ellipse.semi_major, ellipse.inclination)
    return np.array([-tip, tip])


def ellipse_trace(ellipse: Ellipse, scale: float, name: str) -> Trace:
    """Return an ellipse over `scale`, with its major axis unless it is a circle."""
    pieces = [ellipse.trace(91), *([major_axis(ellipse)] if ellipse.shape_index < CIRCULAR else [])]
    return path(joined(pieces) / scale, name)


def noisy_traces(draws: Draws, scale: float) -> Trace:
    ellipses = [Ellipse(vp, vn) for vp, vn in zip(draws.vp.tolist(), draws.vn.tolist(), strict=True)]
    return path(
        joined(piece for e in ellipses for piece in (e.trace(49), major_axis(e))) / scale, "Noisy", SIMULATED, 1
    )


def wheel(traces: Iterable[Trace], size: float, active: str | None) -> Figure:
    """Return curves of at most `size` on the six sectors, with the `active` one shaded."""
    radius = reach_for(size)
    centres = {name: cmath.rect(radius, math.radians(degrees)) for name, degrees in SECTORS.items()}
    edge = cmath.rect(1, math.radians(15))
    spokes = "".join(_outline([tip * edge, -tip * edge]) for tip in centres.values())
    shapes = [{"type": "path", "path": spokes, "line": {"color": RULE, "width": 1}, "layer": "below"}]
    if active in centres:
        arc = centres[active] * edge ** np.linspace(-1, 1, 5)
        wedges = _outline([0, *arc, 0, *-arc, 0])
        shapes.append({"type": "path", "path": wedges, "fillcolor": SHADE, "line": {"width": 0}, "layer": "below"})
    places = _LABELS_AT * np.array([*centres.values(), *(-tip for tip in centres.values())])
    names = path(
        places, "Sectors", mode="text", text=[*centres] * 2, showlegend=False, hoverinfo="skip", cliponaxis=False
    )
    names["textfont"] = {"color": [EXACT if name == active else MUTED for name in centres] * 2}
    return plane([*traces, names], 1.3 * radius, grid=False, shapes=shapes)


def _outline(points: Iterable[complex]) -> str:
    return "M" + "L".join(f"{point.real:.4f},{point.imag:.4f}" for point in points)


def phasor_diagram(before: ComplexArray, during: ComplexArray) -> Figure:
    """Return the three phasors during a fault, over those before it, in pu of the latter."""
    scale = float(np.abs(before).mean())
    traces = [path(joined([0, phasor / scale] for phasor in before), "Before", EDGE, 1.5, "dot")]
    for (phase, colour), phasor in zip(PHASES.items(), during / scale, strict=True):
        head = {"symbol": "arrow", "angleref": "previous", "size": [0, 13], "color": colour}
        traces.append(path([0, phasor], f"V{phase}", colour, mode="lines+markers", marker=head))
    return plane(traces, reach_for(float(np.abs(during).max()) / scale), "Real part (pu)", "Imaginary part (pu)")
