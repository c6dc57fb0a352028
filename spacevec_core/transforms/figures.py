"""Ellipses on the six sectors."""

import cmath
import math
from collections.abc import Iterable

import numpy as np

from spacevec_core.arrays import ComplexArray
from spacevec_core.figures.base import EXACT, MUTED, RULE, SHADE, Figure, Trace, joined, path
from spacevec_core.figures.plane import plane, reach_for, unit_circle
from spacevec_core.numerals import number
from spacevec_core.transforms.ellipse import SECTORS, THRESHOLD, Ellipse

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


def wheel(traces: Iterable[Trace], size: float, active: str | None, unit: str = "pu") -> Figure:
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
    return plane([*traces, names], 1.3 * radius, f"α ({unit})", f"β ({unit})", grid=False, shapes=shapes)


def on_the_sectors(ellipse: Ellipse, radius: float, active: str | None, name: str) -> Figure:
    """Return an ellipse beside the healthy circle, which has this radius."""
    return wheel([ellipse_trace(ellipse, radius, name), unit_circle()], ellipse.semi_major / radius, active)


def alone(ellipse: Ellipse) -> Figure:
    """Return an ellipse in its own unit, where nothing says how large a healthy supply is."""
    size = ellipse.semi_major or 1.0
    # Curves are rounded to four decimals, so a small ellipse is drawn in a smaller unit.
    scale = min(10.0 ** math.floor(math.log10(size)), 1.0)
    unit = "the phasors' unit" if scale == 1 else f"{number(scale)} of the phasors' unit"
    return wheel([ellipse_trace(ellipse, scale, "Ellipse")], size / scale, papers_sector(ellipse), unit)


def papers_sector(ellipse: Ellipse) -> str | None:
    return ellipse.sector if ellipse.shape_index < THRESHOLD else None


def sector_note(active: str | None) -> str:
    return "Shaded: the sector that the papers' rule names." if active else ""


def _outline(points: Iterable[complex]) -> str:
    return "M" + "L".join(f"{point.real:.4f},{point.imag:.4f}" for point in points)
