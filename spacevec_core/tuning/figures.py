"""A threshold back-tested on a site's recordings: its alarms, their rate, and the sags that it catches."""

import math
from typing import Any

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.figures import waves
from spacevec_core.figures.base import (
    ALARM,
    EXACT,
    INK,
    MUTED,
    PAPER,
    SHADE,
    SIMULATED_INK,
    Figure,
    Trace,
    axis,
    dots,
    figure,
    level,
    line,
    marked,
    shades,
)
from spacevec_core.transforms.ellipse import unbalance_ratio
from spacevec_core.tuning.results import Tuning
from spacevec_core.tuning.sensitivity import sensitivity, usual_trigger_sensitivity
from spacevec_core.tuning.study import Study

_MOST_RATE = 3e5
"""Alarms a day. Alarms are at least a second apart, so no count reaches this."""
_BAND = (0.05, 0.95)
_MOST_MARKS = 400
_TIME_UNITS = ((86_400, "days"), (3600, "hours"), (60, "minutes"))
_DEPTHS = (0.12, 0.15, 0.2, 0.3, 0.5, 1.0)


def _tested(tuning: Tuning) -> str:
    if tuning.statistic == "change":
        return "Sequence change (deviations)"
    if tuning.statistic == "rms":
        return "Lowest RMS over its reference" if tuning.sliding else f"Lowest RMS ({tuning.unit or 'as recorded'})"
    return "Shape index of the change" if tuning.sliding else "Shape index"


def _thinned(values: FloatArray) -> FloatArray:
    return values[:: 1 + len(values) // _MOST_MARKS]


def over_time(study: Study, tuning: Tuning) -> Figure:
    """Return the healthy supply's statistic, with each alarm and each event that was set aside."""
    backtest, threshold = study.backtest, tuning.threshold
    size, unit = next((pair for pair in _TIME_UNITS if backtest.span_s >= 3 * pair[0]), (1, "s"))
    indices = backtest.detector.threshold_at(backtest.extremes)
    low, high = min(float(np.nanmin(indices)), threshold), max(float(np.nanmax(indices)), threshold)
    room = 0.1 * (high - low)
    times = waves.rounded(np.repeat(backtest.bucket_s, 2) / size)
    traces = [
        line(times, np.round(indices.T.ravel(), 7), "Healthy supply", SIMULATED_INK, 1),
        line([0, backtest.span_s / size], [threshold] * 2, "Threshold", INK, 1.5, "dot"),
    ]
    alarms = _thinned(backtest.crossings.times(tuning.detector.level))
    if len(alarms):
        traces.append(dots(alarms / size, np.full(len(alarms), threshold), "Alarm", ALARM, 9))
    if len(starts := _thinned(np.array(study.site.event_starts_s))):
        traces.append(dots(starts / size, np.full(len(starts), low - room), "Event, set aside", EXACT, 9, "diamond"))
    title = f"Time, the recordings end to end ({unit})" if len(tuning.recordings) > 1 else f"Time ({unit})"
    return figure(
        traces,
        axis(title, (0, backtest.span_s / size), zeroline=False),
        axis(_tested(tuning), (low - 2 * room, high + room), hold=(min(low - 2 * room, 0), None)),
    )


def _rates(thresholds: FloatArray, rates: FloatArray, name: str, *style: Any) -> Trace:
    """Return a curve of alarm rates. Rates of zero are left out, since the axis is logarithmic."""
    shown = np.where(rates > 1e-30, rates, np.nan)
    return line(np.round(thresholds, 8), shown, name, *style)


def against_threshold(study: Study, tuning: Tuning) -> Figure:
    """Return the alarms a day as counted, as extrapolated, and as white noise alone would give them."""
    backtest, own = study.backtest, tuning.detector.level
    tail, aim, threshold_at = backtest.tail, tuning.per_day or 1.0, backtest.detector.threshold_at
    floor = 10.0 ** math.floor(math.log10(min(aim, 1 / backtest.days) / 30))
    furthest = max(own, backtest.level_for(aim), float(backtest.ranked[-1]))
    nearest = min(own, backtest.level_beyond(0.9))
    highest = math.inf if tuning.statistic == "change" else 1
    levels = np.linspace(nearest, min(furthest + 0.2 * (furthest - nearest), highest), 161)
    beyond = np.linspace(tail.base, max(levels[-1], tail.base), 41)
    expected = tail.expected(beyond) / backtest.days
    low, high = (np.maximum(tail.quantile(beyond, share) / backtest.days, floor / 10) for share in _BAND)
    # With little data, a few unlikely but very high rates can lift the mean above nearly all the likely ones.
    outline = np.append(low, np.maximum(high, expected)[::-1])
    band = _rates(threshold_at(np.append(beyond, beyond[::-1])), outline, "Its 90% band", SHADE, 0)
    traces = [
        _rates(threshold_at(beyond), expected, "Extrapolated", EXACT),
        band | {"fill": "toself", "fillcolor": SHADE, "hoverinfo": "skip"},
        _rates(threshold_at(levels), backtest.counted(levels), "Counted", SIMULATED_INK),
    ]
    if tuning.statistic == "shape-index" and tuning.confirm == 1:
        white = study.white_noise(study.chosen).false_alarms_per_day(unbalance_ratio(levels))
        traces.append(
            _rates(threshold_at(levels), np.maximum(white, floor / 1e6), "White-noise law", PAPER, 1.7, "dash")
        )
    name = "Your setting" if tuning.alarms_per_day >= floor else "Your setting (further down)"
    traces.append(marked(tuning.threshold, max(tuning.alarms_per_day, floor), name))
    span = sorted(threshold_at(levels[[0, -1]]).tolist())
    return figure(
        traces,
        axis(
            f"Threshold: {_tested(tuning)[0].lower()}{_tested(tuning)[1:]}",
            span,
            hold=(0, 1 if span[1] <= 1 else None),
            nticks=6,
        ),
        axis("False alarms a day", (floor, _MOST_RATE), log=True, nticks=7, minexponent=1),
        [level(1 / backtest.days)],
    )


def against_depth(study: Study, tuning: Tuning, phases: int) -> Figure:
    """Return the share of the added sags that are caught, beside that of the usual trigger at 90% RMS."""
    needed = sensitivity(study.backtest, tuning.detector.level, phases)
    own = needed.shallowest(tuning.probability)
    deepest = next((depth for depth in _DEPTHS if depth >= 1.2 * (own or 1)), 1.0)
    depths = np.unique(np.clip([*np.linspace(0, deepest, 161), *(own or 0) * np.linspace(0.8, 1.1, 31)], 0, 1))
    caught = 100 * needed.caught(depths)
    by_rms = 100 * usual_trigger_sensitivity(study.backtest, phases).caught(depths).min(axis=0)
    traces = [
        line(100 * depths, caught.min(axis=0), "In the worst case"),
        line(100 * depths, caught.max(axis=0), "In the best", shades(2)[0], 2, "dot"),
        line(100 * depths, by_rms, "90% RMS trigger", MUTED, 2, "dash"),
        *([marked(100 * own, 100 * tuning.probability, "Your setting")] if own is not None else []),
    ]
    return figure(traces, axis("Sag depth (%)", (0, 100 * deepest)), axis("Sags caught (%)", (-2, 102)))
