"""What holds for all of a long recording: its frequency, wiring, reference voltage and noise.

`measure` finds them in a record's first steady cycles, its end, its extremes and a few stretches between. Given those
same stretches, it finds the same.
"""

import re
from dataclasses import dataclass, replace

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.installation import Installation
from spacevec_core.measurement import measure
from spacevec_core.measurement.blocks.excerpt import Excerpt, Piece, merged
from spacevec_core.measurement.blocks.lost_samples import blank_frozen, count_gaps
from spacevec_core.measurement.blocks.survey import Survey, survey
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.frequency.tracking import track_frequency
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries, measure_windows
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.wiring import recorded_phases
from spacevec_core.recording.long_recording import LongRecording, Progress

_RANGE = re.compile(r"moves between (\S+) and (\S+) Hz")
_OPENING = 100
"""Cycles that hold a steady interval and the settling before it."""
_SAMPLES, _SAMPLE = 60, 20
"""Stretches spread over the record, and the cycles of each, which show at what level it mostly stands."""
_SAME_LEVEL, _SAME_WINDOWS = 0.04, 6
"""The share within which, and the windows for which, the voltage must match a steady interval to be its beginning."""
_AT_ONCE = 1 << 19
"""Samples of each channel in hand."""
_STEADY_MARGIN = 0.3
"""Cycles beside the steady windows: room for a fit, and none for another window."""


@dataclass(frozen=True, eq=False)
class Calibration:
    long: LongRecording
    measurement: Measurement
    """Of an excerpt, with its samples dropped. Its findings are those of the whole record."""
    period: float
    """Of the grid of windows."""
    steady: Piece
    largest_current: int | None

    def measure(self, excerpt: Excerpt, steady_at: float) -> Measurement:
        """Measure an excerpt in which the steady piece starts at `steady_at`."""
        model, recording = self.measurement, excerpt.recording
        windows = _windows(excerpt, model.matrix)
        windows = track_frequency(recording, windows, model.matrix, own := Findings([], []))
        _widen(model.findings.notes, own.notes)
        first = min(int(np.searchsorted(windows.centre, steady_at + self.period / 2 - 1)), len(windows) - 1)
        count = model.steady.windows.stop - model.steady.windows.start
        channels = replace(model.channels, samples=recording.samples)
        return replace(
            model,
            recording=recording,
            windows=windows,
            steady=replace(model.steady, windows=slice(first, min(first + count, len(windows)))),
            channels=channels,
            rms_pu=channels.per_unit(windows),
        )


def _widen(notes: list[str], more: list[str]) -> None:
    """Make the note on the frequency's range cover a block's too."""
    for new in filter(None, map(_RANGE.search, more)):
        place, old = next(((n, found) for n, note in enumerate(notes) if (found := _RANGE.search(note))), (0, None))
        if old is None:
            notes.append(new.string)
        else:
            low, high = min(old[1], new[1], key=float), max(old[2], new[2], key=float)
            notes[place] = _RANGE.sub(f"moves between {low} and {high} Hz", old.string)


def calibrate(long: LongRecording, installation: Installation, progress: Progress) -> Calibration:
    """Raises AnalysisError for what `measure` would refuse."""
    long = long.with_reversed_currents() if installation.polarity == "reversed" else long
    found, findings = survey(long, progress), Findings(list(long.header.warnings), list(long.header.notes))
    cells = [Piece(*found.span(cell), is_joined=True) for cell in found.live_cells()]
    frequency_hz = measure.settle_frequency(
        Excerpt.of(long, cells, 1).recording, installation.f0, installation.nominal, findings
    )
    period = long.fs / frequency_hz
    blank_frozen(long, found, period, findings)
    spans = _telling_spans(long, found, period)
    excerpt = Excerpt.of(long, merged(spans, long.length), period)
    present = recorded_phases(excerpt.recording, findings)
    count = count_gaps(long, found, period, present, findings)

    def measured() -> tuple[Measurement, FloatArray]:
        own = replace(findings, warnings=list(findings.warnings), notes=list(findings.notes), clipped=[])
        windows = measure.first_windows(excerpt.recording, excerpt.centres(), period, present)
        result = measure.against_reference(excerpt.recording, windows, present, frequency_hz, installation, own)
        return result, excerpt.in_record(result.windows.centre[result.steady.windows][[0, -1]])

    measurement, (first, last) = measured()
    if last > excerpt.pieces[0].stop - _SAMPLE * period and len(excerpt.pieces) > 1:
        start = _first_like(long, measurement, period, round(first))
        spans.append((start - round(_SAMPLE * period), start + round(2 * _OPENING * period)))
        del measurement, excerpt
        excerpt = Excerpt.of(long, merged(spans, long.length), period)
        measurement, (first, last) = measured()
    reach = (0.5 + _STEADY_MARGIN) * period
    last = min(last, first + _OPENING * period)
    steady = Piece(max(round(first - reach), 0), min(round(last + reach), long.length))
    bare = replace(
        measurement,
        recording=long.header,
        channels=replace(measurement.channels, samples=long.header.samples),
        whole_windows=count,
    )
    return Calibration(long, bare, period, steady, found.largest_current)


def _telling_spans(long: LongRecording, found: Survey, period: float) -> list[tuple[int, int]]:
    size = round(_SAMPLE * period)
    spread = np.linspace(0, long.length - size, _SAMPLES).astype(int).tolist()
    cells = [*found.live_cells(), *found.extreme_cells, *found.power.argmax(axis=1).tolist()]
    return [(0, round(_OPENING * period)), *((first, first + size) for first in spread), *map(found.span, cells)]


def _windows(excerpt: Excerpt, matrix: FloatArray) -> HalfCycleSeries:
    return measure_windows(excerpt.recording.samples, excerpt.centres(), excerpt.period, matrix)


def _first_like(long: LongRecording, measurement: Measurement, period: float, latest: int) -> int:
    """Return the first sample at which the supply stands as in the steady interval."""
    sizes = np.median(np.abs(measurement.windows.phasors[:, measurement.steady.windows]), axis=1, keepdims=True)
    for first in range(0, latest, _AT_ONCE):
        piece = Piece(first, min(first + _AT_ONCE + round(_SAMPLE * period), long.length))
        windows = _windows(Excerpt.of(long, [piece], period), measurement.matrix)
        alike = runs(np.abs(np.abs(windows.phasors) - sizes).max(axis=0) < _SAME_LEVEL * sizes.max())
        if len(lasting := alike[alike[:, 1] - alike[:, 0] >= _SAME_WINDOWS]):
            return min(first + round(windows.centre[lasting[0, 0]]), latest)
    return latest
