"""The laws of a noisy ellipse, as the explorer, the fault simulator and the classifier all show them."""

import math
from collections.abc import Sequence

from spacevec_app.figures.base import INK, Figure, upright
from spacevec_app.figures.laws import Approximation, Distribution, distributions
from spacevec_core import Bellan2020, Histogram, NoisyEllipse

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


def law_figure(shown: Sequence[Distribution], quantity: str, threshold: float, cumulative: bool = False) -> Figure:
    """Return distributions of one quantity, with the threshold or the sector edges marked."""
    if quantity == "shape_index":
        return distributions(shown, NAMES[quantity], cumulative=cumulative, shapes=[upright(threshold, "dot", INK)])
    if quantity == "inclination":
        first = 30 * round(DEGREES * shown[0].law.mean() / 30) - 75
        edges = [upright(first + 30 * step) for step in range(6)]
        return distributions(shown, NAMES[quantity], "°", scale=DEGREES, cumulative=cumulative, shapes=edges)
    return distributions(shown, NAMES[quantity], "V", cumulative=cumulative)
