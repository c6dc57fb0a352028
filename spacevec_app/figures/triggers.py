"""The three statistics side by side, at equal false alarms."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from spacevec_core.detection.comparison import Depths, depth
from spacevec_core.detection.detector import Statistic
from spacevec_core.figures.base import INK, Figure, axis, bars, figure, line, shades

NAMES: dict[Statistic, str] = {"shape-index": "Shape index", "rms": "Lowest RMS", "change": "Sequence change"}
_GROUPS = ("One", "Two", "All three")
_GROUP_WIDTH = 4
"""Three bars and a space."""
_HEADROOM = 1.14
_LABEL = {"color": INK, "size": 12}


def shallowest_sags(depths: Mapping[Statistic, Depths]) -> Figure:
    """Return a bar for each statistic and each number of phases, with its depth written above it."""
    top = 100 * max((share or 0 for each in depths.values() for share in each.values()), default=0) or 100
    firsts = _GROUP_WIDTH * np.arange(len(_GROUPS))
    traces = []
    for place, ((statistic, shares), colour) in enumerate(zip(depths.items(), shades(len(depths)), strict=True)):
        heights = np.array([100 * (share or 0) for share in shares.values()])
        words = ["never" if share is None else depth(share).removesuffix("%") for share in shares.values()]
        label = line(firsts + place, heights + 0.05 * top, NAMES[statistic], hoverinfo="skip", textfont=_LABEL)
        traces += [bars((firsts + place).astype(float), heights, NAMES[statistic], colour, width=0.9)]
        traces += [label | {"mode": "text", "text": words}]
    ticks: dict[str, Any] = {
        "tickvals": (firsts + 1).tolist(),
        "ticktext": list(_GROUPS),
        "showgrid": False,
        "zeroline": False,
    }
    return figure(
        traces,
        axis("Phases that drop", (-0.7, firsts[-1] + 2.7), **ticks),
        axis("Shallowest sag caught (%)", (0, _HEADROOM * top)),
        barmode="overlay",
    )
