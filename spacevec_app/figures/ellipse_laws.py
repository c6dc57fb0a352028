"""The laws of a noisy ellipse, as the explorer, the fault simulator and the classifier all show them."""

import math
from collections.abc import Sequence

from spacevec_app.figures.laws import Approximation, Distribution, distributions, line_note
from spacevec_core import Bellan2020, Draws, Ellipse, Histogram, NoisyEllipse
from spacevec_core.figures.base import INK, SIMULATED, Figure, Trace, joined, path, upright
from spacevec_core.transforms.figures import major_axis

NAMES = {
    "shape_index": "Shape index",
    "inclination": "Inclination",
    "semi_major": "Semi-major axis",
    "semi_minor": "Semi-minor axis",
}
DEGREES = 180 / math.pi


def distribution(
    ellipse: NoisyEllipse, quantity: str, histogram: Histogram, name: str = "Exact", papers: bool = False
) -> Distribution:
    approximations = []
    if papers and ellipse.vp:
        paper = Bellan2020(ellipse)
        if quantity == "shape_index":
            approximations = [
                Approximation("Paper", paper.shape_index_pdf, paper.shape_index_cdf),
                Approximation("Paper, general", paper.general_shape_index_pdf, paper.general_shape_index_cdf, "dot"),
            ]
        elif quantity == "inclination":
            approximations = [Approximation("Paper", paper.inclination.pdf, paper.inclination.cdf)]
    return Distribution(getattr(ellipse, quantity), histogram, approximations, name)


def law_figure(
    shown: Sequence[Distribution], quantity: str, threshold: float, cumulative: bool = False, *, reach: bool = False
) -> Figure:
    """Return distributions of one quantity, with the threshold or the sector edges marked.

    With `reach`, the axis takes in the threshold, or both edges of the ellipse's sector, however far they are.
    """
    name = NAMES[quantity]
    if quantity == "shape_index":
        mark = upright(threshold, "dot", INK)
        return distributions(shown, name, cumulative=cumulative, shapes=[mark], needed=[threshold] if reach else [])
    if quantity == "inclination":
        centre = 30 * round(DEGREES * shown[0].law.mean() / 30)
        edges = [upright(centre + offset) for offset in range(-105, 106, 30)]
        needed = [centre - 15, centre + 15] if reach else []
        return distributions(shown, name, "°", scale=DEGREES, cumulative=cumulative, shapes=edges, needed=needed)
    return distributions(shown, name, "V", cumulative=cumulative)


def marks_note(drawn: Figure, quantity: str) -> str:
    """Return what the dotted lines of a `law_figure` of the shape index or the inclination mark."""
    return line_note(drawn, "the threshold" if quantity == "shape_index" else "sector edges")


def noisy_traces(draws: Draws, scale: float) -> Trace:
    ellipses = [Ellipse(vp, vn) for vp, vn in zip(draws.vp.tolist(), draws.vn.tolist(), strict=True)]
    return path(
        joined(piece for e in ellipses for piece in (e.trace(49), major_axis(e))) / scale, "Noisy", SIMULATED, 1
    )
