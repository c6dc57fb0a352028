"""The recordings of one incident, on one clock."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

import spacevec_core as sv
from spacevec_core.events.figures import records
from spacevec_core.figures.base import EXACT, INK, PAPER, Figure, axis, figure, level, line, plain

_COLOURS = (EXACT, INK, PAPER)
_DASHES = ("solid", "dash", "dot", "dashdot")
"""Colour and dash both change from one line to the next, so that no line hides another of the same shape."""
MOST_RECORDINGS = len(_COLOURS) * len(_DASHES)
_LEAST_MARGIN_S = 0.1
_MARGIN = 0.2
"""The share of the incident's length that is shown before and after it."""


class Shifted(NamedTuple):
    name: str
    report: sv.Report
    offset_s: float
    """The time of its first sample, counted from the incident's start."""


def overlay(recordings: Sequence[Shifted], length_s: float, started_at: str) -> Figure:
    """Return the RMS value of each recording's lowest phase, against the time since the incident's start."""
    margin_s = max(_MARGIN * length_s, _LEAST_MARGIN_S)
    start_s, end_s = -margin_s, length_s + margin_s
    traces = []
    for (name, report, offset_s), colour, dash in zip(recordings, cycle(_COLOURS), cycle(_DASHES), strict=False):
        lowest = 100 * records.track_of(report).rms_pu.min(axis=0)
        time_s, rms = records.thinned(report, lowest, (start_s - offset_s, end_s - offset_s))
        traces.append(line(time_s + offset_s, rms, plain(name), colour, 2, dash))
    levels = np.concatenate([[90, 100], *(trace["y"] for trace in traces)])
    x = axis(f"Time since {started_at} (s)", (start_s, end_s), zeroline=False, fixedrange=False)
    y = axis("Lowest RMS (%)", (max(np.nanmin(levels) - 5, 0), np.nanmax(levels) + 3))
    return figure(traces, x, y, [level(90)])
