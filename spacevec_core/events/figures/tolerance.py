"""Figures of many events at once."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spacevec_core.events.rating.curves import ITIC, SEMI_F47, ToleranceCurve
from spacevec_core.figures.base import (
    EXACT,
    INK,
    PAPER,
    SIMULATED_INK,
    Axis,
    Figure,
    Trace,
    axis,
    bars,
    dots,
    figure,
    joined,
    line,
    plain,
)

MOST_LABELLED = 400  # Beyond this many events, points lose their label and link, which would swell the reply.
_SHORTEST_S = 0.004


class EventPoint(NamedTuple):
    duration_s: float
    residual_pu: float
    within_itic: bool | None
    label: str
    link: str
    """Added to the figure's query when the point is clicked."""


def magnitude_duration(points: Sequence[EventPoint], query: str = "") -> Figure:
    """Return each event's residual voltage against its duration, with ITIC and SEMI F47."""
    traces = []
    for name, within, colour, symbol in (
        ("Within ITIC", True, SIMULATED_INK, "circle"),
        ("Outside ITIC", False, EXACT, "diamond"),
        ("Undecided", None, INK, "circle-open"),
    ):
        chosen = [point for point in points if point.within_itic == within]
        if within is None and not chosen:
            continue
        x = [float(f"{point.duration_s:.3g}") for point in chosen]
        y = [round(100 * point.residual_pu, 1) for point in chosen]
        trace = dots(x, y, name, colour, 9, symbol, cliponaxis=False)
        if len(points) <= MOST_LABELLED:
            trace["text"] = [plain(point.label) for point in chosen]
            trace["customdata"] = [point.link for point in chosen]
        traces.append(trace)
    return against_curves(traces, [ITIC, SEMI_F47], query)


def against_curves(points: Sequence[Trace], curves: Sequence[ToleranceCurve], query: str = "") -> Figure:
    """Return the chart of some points, in seconds and percent, with one or two tolerance curves."""
    durations_s, residuals = (np.concatenate([[], *(trace[name] for trace in points)]) for name in "xy")
    shortest = float(durations_s.min(initial=_SHORTEST_S))
    longest = 10.0 ** math.ceil(math.log10(max(10, 1.1 * durations_s.max(initial=0))))
    outlines = []
    for curve, (colour, dash) in zip(curves, ((INK, "solid"), (PAPER, "dash")), strict=False):
        limits = (curve.outline(shortest, longest, upper) for upper in (False, True))
        corners = joined(np.array(durations) + 100j * np.array(levels) for durations, levels in limits)
        outlines.append(line(corners.real, corners.imag, plain(curve.name), colour, 2, dash, hoverinfo="name"))
    usual_top = 130 if any(curve.upper for curve in curves) else 100
    return figure(
        [*outlines, *points],
        axis("Duration (s)", (shortest, longest), log=True),
        residual_axis(max(usual_top, 1.05 * residuals.max(initial=0))),
        meta={"open": query},
    )


def residual_axis(top: float) -> Axis:
    """Return an axis in percent. It starts a little below zero, so that an interruption's point is whole."""
    return axis("Residual voltage (%)", (-0.03 * top, top))


def counts(found: Mapping[str, int]) -> Figure:
    """Return a bar for the number of events of each type."""
    places, top = list(range(len(found))), max(*found.values(), 5)
    x = axis(
        "Type",
        (-0.6, len(found) - 0.4),
        tickvals=places,
        ticktext=list(found),
        tickangle=0,
        zeroline=False,
        showgrid=False,
    )
    return figure([bars(places, list(found.values()), "Events", EXACT)], x, axis("Events", (0, 1.1 * top)))
