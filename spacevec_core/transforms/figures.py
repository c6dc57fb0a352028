"""Ellipses on the six sectors."""

import cmath
import math
from collections.abc import Iterable

import numpy as np

from spacevec_core.arrays import ComplexArray
from spacevec_core.figures.base import EXACT, MUTED, RULE, SHADE, Figure, Trace, joined, path
from spacevec_core.figures.plane import plane, reach_for
from spacevec_core.transforms.ellipse import SECTORS, Ellipse

_LABELS_AT = 1.14  # Sector names stand this far out, as a multiple of the wheel's radius.

CIRCULAR = 0.9995
"""A shape index above this prints as 1.000, and its ellipse has no axis worth showing."""


def major_axis(ellipse: Ellipse) -> ComplexArray:
    tip = cmath.rect(ellipse.semi_major, ellipse.inclination)
    return np.array([-tip, tip])


def ellipse_trace(ellipse: Ellipse, scale: float, name: str) -> Trace:
    """Return an ellipse over `scale`, with its major axis unless it is a circle."""
    pieces = [ellipse.trace(91), *([major_axis(ellipse)] if ellipse.shape_index < CIRCULAR else [])]
    return path(joined(pieces) / scale, name)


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
