"""The family of a fault's ellipses, and the maps of where each rule is right."""

from collections.abc import Mapping, Sequence

import numpy as np

from spacevec_core import OUTCOMES, Ellipse
from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.figures.base import SIMULATED, Figure, axis, dots, figure, joined, marked, path
from spacevec_core.transforms.figures import ellipse_trace, wheel

_COLOURS = [f"var(--{outcome})" for outcome in OUTCOMES]


def family(chosen: Mapping[str, Ellipse], others: Sequence[Ellipse], scale: float, active: str | None) -> Figure:
    traces = [path(joined(e.trace(49) for e in others) / scale, "x = 0.1 to 1", SIMULATED, 1.2)]
    for (name, ellipse), dash in zip(chosen.items(), ("solid", "dash"), strict=False):
        trace = ellipse_trace(ellipse, scale, name)
        traces.append(trace | {"line": trace["line"] | {"dash": dash}})
    return wheel(traces, max(e.semi_major for e in [*others, *chosen.values()]) / scale, active)


def outcome_map(outcomes: IntArray, x: FloatArray, resistance: FloatArray, now: tuple[float, float]) -> Figure:
    steps = [[(index + side) / 3, colour] for index, colour in enumerate(_COLOURS) for side in (0, 1)]
    cells = {
        "type": "heatmap", "name": "Outcome", "showlegend": False, "showscale": False, "colorscale": steps,
        "x": x, "y": resistance, "z": outcomes, "zmin": -0.5, "zmax": 2.5,
        "text": np.array(OUTCOMES)[outcomes].tolist(),
        "hovertemplate": "x = %{x:.2f}, %{y:.3g} Ω: %{text}<extra></extra>",
    }  # fmt: skip
    key = [
        dots([np.nan], [np.nan], f"{outcome.title()}, {np.mean(outcomes == index):.0%}", colour, 12, "square")
        for index, (outcome, colour) in enumerate(zip(OUTCOMES, _COLOURS, strict=True))
    ]
    span = float(resistance[0]), float(resistance[-1])
    nearest = float(np.clip(now[1], *span))
    point = marked(now[0], nearest, "Now set" if nearest == now[1] else "Nearest to now set")
    return figure([cells, *key, point], axis("Location, x", (0, 1)), axis("Fault resistance (Ω)", span, log=True))
