"""The two figures of a site's study. Each point is one event that the study counts, before aggregation."""

import math
from collections.abc import Callable
from datetime import date
from typing import TypeAlias

import numpy as np

from spacevec_core.arrays import FloatArray, IntArray
from spacevec_core.events.figures.tolerance import MOST_LABELLED, against_curves, residual_axis
from spacevec_core.figures.base import (
    ALARM,
    EXACT,
    SIMULATED,
    SIMULATED_INK,
    Axis,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    plain,
)
from spacevec_core.site_study.events import SiteEvent, seconds_of
from spacevec_core.site_study.rates import DAY_S, moment_at
from spacevec_core.site_study.selection import Selection
from spacevec_core.site_study.tolerance import TOLERANCES
from spacevec_core.wording import counted

Link: TypeAlias = Callable[[SiteEvent], str]
"""Gives what is added to the figure's query when an event's point is clicked."""

_STYLES = {
    "not covered": ("Not covered", SIMULATED, "square"),
    "within": ("Within", SIMULATED_INK, "circle"),
    "undecided": ("Undecided", EXACT, "circle-open"),
    "beyond": ("Beyond", ALARM, "diamond"),
}
"""In the order of drawing, so that the gravest lie on top."""
_GRID = (300, 150)
"""Of many points, one is drawn in each cell of a grid of this many columns and rows. More would not be seen."""
_MOST_TICKS = 5
_MARGIN = 0.06
"""The share of the timeline that is left free at either end."""
_TICK_UNITS = (
    ("s", (1, 2, 5, 15, 30), "%H:%M:%S"),
    ("m", (1, 2, 5, 15, 30), "%H:%M"),
    ("h", (1, 2, 3, 6, 12), "%d %b %H:%M"),
    ("D", (1, 2, 4, 7, 14), "%d %b"),
    ("M", (1, 2, 3, 6), "%b %Y"),
    ("Y", (1, 2, 5, 10, 20, 50, 100, 500, 2500), "%Y"),
)
"""NumPy's units of time, the steps that ticks may take in each, and how such a tick is written."""


def timeline(selection: Selection, link: Link | None = None) -> Figure:
    """Return each event's residual voltage against its date. An event that lacks either is left out."""
    clocks_s, period = selection.points.clock_s, selection.study.period
    ends_s = [period.start_s, period.end_s] if period else clocks_s[np.isfinite(clocks_s)].tolist()
    first_s, last_s = min(ends_s, default=0.0), max(ends_s, default=0.0)
    days = (clocks_s - first_s) / DAY_S
    traces = _points(selection, days, days, link)
    top = max([100, *(1.05 * float(trace["y"].max()) for trace in traces)])
    x = _date_axis(first_s, last_s) if ends_s else axis("No event has a date", (0, 1), tickvals=[], ticktext=[])
    return figure(traces, x, residual_axis(top))


def magnitude_duration(selection: Selection, link: Link | None = None) -> Figure:
    """Return each event's residual voltage against its duration, with the curve. One that lacks either is left out."""
    durations_s = np.where(selection.points.duration_s > 0, selection.points.duration_s, np.nan)
    return against_curves(_points(selection, durations_s, np.log(durations_s), link), [selection.study.settings.curve])


def title(selection: Selection, is_timeline: bool) -> str:
    """Return how many events a figure shows, and why it leaves any out."""
    points, whole = selection.points, counted(len(selection.counted), "event")
    has_place = np.isfinite(points.clock_s) if is_timeline else points.duration_s > 0
    shown = np.count_nonzero(has_place & np.isfinite(points.residual_pu))
    if shown == len(selection.counted):
        return whole
    return f"{shown:,} of {whole}; the others lack a depth or a {'date' if is_timeline else 'duration'}"


def _points(selection: Selection, x: FloatArray, across: FloatArray, link: Link | None) -> list[Trace]:
    """Return a trace for each verdict of the curve. `across` is `x` as the axis spaces it."""
    events, y = selection.counted, 100 * selection.points.residual_pu
    known = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    is_few = len(known) <= MOST_LABELLED
    cells = known if is_few else _cell(across[known], _GRID[0]) * (_GRID[1] + 1) + _cell(y[known], _GRID[1])
    traces = []
    for tolerance, (name, colour, symbol) in _STYLES.items():
        is_own = selection.points.tolerance[known] == TOLERANCES.index(tolerance)
        shown = known[is_own][np.unique(cells[is_own], return_index=True)[1]]
        if not len(shown):
            continue
        trace = dots(x[shown], y[shown].round(1), name, colour, 9 if is_few else 5, symbol, cliponaxis=False)
        if is_few:
            trace |= {"text": [plain(_label(events[n])) for n in shown], "hoverinfo": "y+text"}
        if is_few and link:
            trace["customdata"] = [link(events[n]) for n in shown]
        traces.append(trace)
    return traces


def _cell(values: FloatArray, cells: int) -> IntArray:
    return np.asarray(cells * (values - values.min()) / (np.ptp(values) or 1), dtype=np.int64)


def _label(event: SiteEvent) -> str:
    when = f", {event.started_at:%Y-%m-%d %H:%M:%S}" if event.started_at else ""
    return f"{event.impact.type or event.kind} at {event.monitor}{when}"


def _date_axis(first_s: float, last_s: float) -> Axis:
    """Return an axis in days from `first_s`, with its ticks on round dates."""
    margin_s = max(_MARGIN * (last_s - first_s), 1.0)
    start, end = np.datetime64(math.ceil(first_s - margin_s), "s"), np.datetime64(math.floor(last_s + margin_s), "s")
    for unit, steps, form in _TICK_UNITS:  # noqa: B007 - the form of the unit that fits is used below
        low, high = (int(each.astype(f"datetime64[{unit}]").astype(np.int64)) for each in (start, end))
        if step := next((step for step in steps if high - low <= _MOST_TICKS * step), 0):
            break
    whole_steps = np.arange(low // step + 1, high // step + 1) * step
    ticks_s = whole_steps.astype(f"datetime64[{unit}]").astype("datetime64[s]").astype(np.int64).tolist()
    ticks_s = [each for each in ticks_s if seconds_of(date.min) <= each <= seconds_of(date.max)]
    return axis(
        f"Date, from {moment_at(first_s):%Y-%m-%d}",
        (-margin_s / DAY_S, (last_s - first_s + margin_s) / DAY_S),
        tickvals=[(tick_s - first_s) / DAY_S for tick_s in ticks_s],
        ticktext=[f"{moment_at(tick_s):{form}}" for tick_s in ticks_s],
        zeroline=False,
    )
