"""The three statistics side by side, at equal false alarms."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from spacevec_core.detection.comparison import PHASES, Depths, depth
from spacevec_core.detection.detector import Statistic
from spacevec_core.figures.base import INK, Figure, axis, bars, compact, figure, line, shades

NAMES: dict[Statistic, str] = {"shape-index": "Shape index", "rms": "Lowest RMS", "change": "Sequence change"}
_GROUPS = ("One", "Two", "Three")
_GROUP_ROWS = 4
"""Three bars and a space."""
_ROOM_FOR_LABELS = 1.25
"""The axis is this many times the longest bar, so that its label fits on a phone."""
_LABEL = {"mode": "text", "textposition": "middle right", "textfont": {"color": INK, "size": 12}, "hoverinfo": "skip"}


def shallowest_sags(depths: Mapping[Statistic, Depths]) -> Figure:
    """Return a bar for each statistic and each number of phases, with its depth written after it.

    The bars lie on their side, because on a phone a label is wider than an upright bar.
    """
    longest = 100 * max((share or 0 for each in depths.values() for share in each.values()), default=0) or 100
    # Rows are counted from the bottom, and the first group stands at the top.
    tops = _GROUP_ROWS * np.arange(len(_GROUPS), 0, -1, dtype=float)
    traces = []
    for place, ((statistic, shares), colour) in enumerate(zip(depths.items(), shades(len(depths)), strict=True)):
        lengths, rows = np.array([100 * (share or 0) for share in shares.values()]), tops - place
        words = ["never" if share is None else depth(share).removesuffix("%") for share in shares.values()]
        traces.append(bars(compact(lengths), rows, NAMES[statistic], colour, width=0.9, orientation="h"))
        traces.append(line(lengths, rows, NAMES[statistic]) | _LABEL | {"text": [f"\u00a0{each}" for each in words]})
    ticks: dict[str, Any] = {
        "tickvals": (tops - 1).tolist(),
        "ticktext": list(_GROUPS),
        "showgrid": False,
        "zeroline": False,
    }
    return figure(
        traces,
        axis("Shallowest sag caught (%)", (0, _ROOM_FOR_LABELS * longest), showgrid=False),
        axis("Phases that drop", (tops[-1] - 2.7, tops[0] + 0.7), **ticks),
        meta={"table": _table(depths)},
        barmode="overlay",
    )


def _table(depths: Mapping[Statistic, Depths]) -> list[list[object]]:
    """Return the rows of the figure's CSV. A sag that is never caught has no depth."""
    rows: list[list[object]] = [["Trigger", "Phases that drop", "Shallowest sag caught (%)"]]
    for statistic, shares in depths.items():
        rows += [[NAMES[statistic], PHASES[key], share and 100 * share] for key, share in shares.items()]
    return rows
