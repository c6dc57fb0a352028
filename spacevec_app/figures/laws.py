"""What the pages show of laws. `Distribution` and `distributions` are the core's, and are public under this name."""

from collections.abc import Mapping

import numpy as np

from spacevec_core.figures.base import EXACT, SIMULATED, Figure, axis, bars, figure
from spacevec_core.noise.figures import Approximation, Distribution, distributions

__all__ = ["Approximation", "Distribution", "distributions", "line_note", "type_probabilities"]


def line_note(drawn: Figure, name: str) -> str:
    """Return what the dotted lines of a figure of `distributions` mark, or else to which side they lie."""
    low, high = drawn["layout"]["xaxis"]["range"]
    places = [shape["x0"] for shape in drawn["layout"]["shapes"]]
    if any(low <= x <= high for x in places):
        return f"Dotted: {name}."
    sides = {"left" if x < low else "right" for x in places}
    return f"Far to {'either side' if len(sides) > 1 else f'the {sides.pop()}'}: {name}."


def type_probabilities(series: Mapping[str, Mapping[str, float]]) -> Figure:
    """Return the probability of each sag type: the first series as exact, a second as simulated."""
    traces = [
        bars(list(shares), 100 * np.array(list(shares.values())), name, colour)
        for (name, shares), colour in zip(series.items(), (EXACT, SIMULATED), strict=False)
    ]
    return figure(traces, axis("Sag type", type="category", tickangle=0), axis("Probability (%)", (0, 102)))
