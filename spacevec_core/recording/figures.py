"""The figures of a recording that has not been classified."""

import math
from datetime import datetime

import numpy as np

from spacevec_core.errors import AnalysisError
from spacevec_core.figures import waves
from spacevec_core.figures.base import Axis, Figure, Span, Trace, axis, figure, plain
from spacevec_core.figures.panels import stacked, unlisted
from spacevec_core.recording.recording import Recording
from spacevec_core.tables import written

_KILO_FROM = 2000
"""Volts and amperes are shown in thousands from this peak on."""


def time_axis(recorded_at: datetime | None, span: Span) -> Axis:
    origin = written(recorded_at) if recorded_at else "the first sample"
    return axis(f"Time from {origin} (s)", span, fixedrange=False, zeroline=False)


def phase_waveforms(
    recording: Recording, span: Span, currents: bool, buckets: int, offset: int = 0
) -> tuple[list[Trace], Axis]:
    """Return the voltages or the currents within a span, and their axis. `recording` starts at the sample `offset`."""
    first = max(math.floor(span[0] * recording.fs), offset)
    source = recording.currents if currents and recording.currents is not None else recording.samples
    samples = source[:, first - offset : math.ceil(span[1] * recording.fs) + 1 - offset]
    names = map(plain, recording.current_names if currents else recording.voltage_names)
    traces = waves.phase_traces(samples, first / recording.fs, 1 / recording.fs, names, 1.3, buckets)
    crest = max(float(np.abs(t["y"][np.isfinite(t["y"])]).max(initial=0)) for t in traces) or 1.0
    unit = recording.current_unit if currents else recording.unit
    if unit in ("V", "A") and crest >= _KILO_FROM:
        traces = [trace | {"y": waves.rounded(trace["y"].astype(float) / 1000)} for trace in traces]
        crest, unit = crest / 1000, f"k{unit}"
    title = f"{'Current' if currents else 'Voltage'} ({plain(unit) or 'as recorded'})"
    return traces, axis(title, (-1.05 * crest, 1.05 * crest))


def of_recording(recording: Recording, span: Span) -> Figure:
    present = {False: recording.has_voltages, True: recording.currents is not None}
    rows = []
    for currents in filter(present.get, present):
        traces, y = phase_waveforms(recording, span, currents, waves.PLOT_BUCKETS)
        rows.append(figure(traces, time_axis(recording.recorded_at, span), y))
    if not rows:
        raise AnalysisError("The recording has neither voltages nor currents.")
    return stacked([rows[0], *map(unlisted, rows[1:])], [1] * len(rows))
