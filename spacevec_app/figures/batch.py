"""Figures of many events at once."""

import math
from collections.abc import Sequence

import numpy as np

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome, type_counts
from spacevec_app.figures.base import EXACT, INK, PAPER, SIMULATED_INK, axis, bars, dots, figure, joined, line, plain
from spacevec_app.kit.page import Figure

_MOST_LABELLED = 400  # Beyond this many events, points lose their label and link, which would swell the reply.


def magnitude_duration(results: Sequence[Outcome], query: str = "", first: int = 1) -> Figure:
    """Return each event's residual voltage against its duration, with the tolerance curves.

    A click opens `query` with the numbers of the recording, counted from `first`, and of the event.
    """
    timed = [
        (f, e, result["file"], event)
        for f, result in enumerate(results)
        for e, event in enumerate(result["events"])
        if event["duration_s"]
    ]
    longest = 10.0 ** math.ceil(math.log10(max([10, *(1.1 * event["duration_s"] for *_, event in timed)])))
    traces = []
    for curve, colour, dash in ((sv.ITIC, INK, "solid"), (sv.SEMI_F47, PAPER, "dash")):
        limits = (curve.outline(0.004, longest, upper) for upper in (False, True))
        corners = joined(np.array(durations) + 100j * np.array(levels) for durations, levels in limits)
        traces.append(line(corners.real, corners.imag, curve.name, colour, 2, dash, hoverinfo="name"))
    for name, within, colour, symbol in (
        ("Within ITIC", True, SIMULATED_INK, "circle"),
        ("Outside ITIC", False, EXACT, "diamond"),
    ):
        chosen = [each for each in timed if bool(each[3]["within_itic"]) == within]
        x, y = (
            [float(f"{e['duration_s']:.3g}") for *_, e in chosen],
            [round(100 * e["residual_pu"], 1) for *_, e in chosen],
        )
        trace = dots(x, y, name, colour, 9, symbol, cliponaxis=False)
        if len(timed) <= _MOST_LABELLED:
            trace["text"] = [plain(f"{event['type']}, {file[-40:]}") for _, _, file, event in chosen]
            trace["customdata"] = [f"&file={first + f}&event={e + 1}" for f, e, _, _ in chosen]
        traces.append(trace)
    top = max([130, *(105 * event["residual_pu"] for *_, event in timed)])
    return figure(
        traces,
        axis("Duration (s)", (0.004, longest), log=True),
        axis("Residual voltage (%)", (0, top)),
        meta={"open": query},
    )


def counts(results: Sequence[Outcome]) -> Figure:
    found = type_counts(results)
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
