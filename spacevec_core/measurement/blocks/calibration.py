"""What holds for all of a long recording: its frequency, wiring, reference voltage and noise.

The steps of `measure` find these in a record's first steady cycles, at its end, at its extremes and in a few stretches
between. Here the same steps run on an excerpt that holds just those stretches. Each block is then measured against
the result.
"""

from dataclasses import dataclass, replace

import numpy as np

from spacevec_core.arrays import FloatArray, runs
from spacevec_core.installation import Installation
from spacevec_core.measurement import measure, start_up
from spacevec_core.measurement.blocks.excerpt import Excerpt, Piece, merged
from spacevec_core.measurement.blocks.lost_samples import blank_frozen, count_lost_windows
from spacevec_core.measurement.blocks.survey import Survey, survey
from spacevec_core.measurement.currents.polarity import oriented
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.frequency.tracking import track_frequency
from spacevec_core.measurement.half_cycle_rms import HalfCycleSeries, measure_windows
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.steady_interval import SAME_LEVEL
from spacevec_core.measurement.window_grid import WindowGrid
from spacevec_core.measurement.wiring import recorded_phases
from spacevec_core.recording.long_recording import LongRecording, Progress

_OPENING_CYCLES = 100
"""This much of the record's start holds a steady interval and the settling before it."""
_STRETCHES = 60
"""This many short stretches, spread over the record, show at what level it mostly stands."""
_STRETCH_CYCLES = 20
_SAME_WINDOWS = 6
"""The steady state begins where the voltage first stands at its level for this many windows."""
_AT_ONCE = 1 << 19
"""This many samples of each channel are held in memory at once."""
_STEADY_MARGIN = 0.3
"""Cycles that are kept beside the steady windows. That is room for a fit, but none for another window."""


@dataclass(frozen=True, eq=False)
class Calibration:
    long: LongRecording
    model: Measurement
    """The measurement of the excerpt, without its samples. Its findings are those of the whole record."""
    steady: Piece
    """The stretch of the record that holds the steady interval."""
    steady_centre: float
    """The centre of that interval's first window, as a sample of the record."""
    largest_current: int | None
    """The sample with the highest current."""

    def measure(self, excerpt: Excerpt, steady_at: float) -> Measurement:
        """Measure an excerpt, in which the steady piece starts at the sample `steady_at`."""
        model, recording, own = self.model, excerpt.recording, Findings()
        windows = track_frequency(recording, _windows(excerpt, model.matrix), model.matrix, own)
        model.findings.merge(own)
        first = min(int(np.searchsorted(windows.centre, steady_at + model.grid.period / 2 - 1)), len(windows) - 1)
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


def calibrate(long: LongRecording, installation: Installation, progress: Progress) -> Calibration:
    """Find what holds for the whole record. Raises AnalysisError for a record that `measure` would refuse."""
    long = oriented(long, installation)
    found, findings = survey(long, progress), Findings.of(long.header)
    live = long.holding(np.hstack([long.spool.read(*found.span(cell)) for cell in found.live_cells()]))
    frequency_hz = measure.settle_frequency(live, installation, findings)
    grid = WindowGrid(long.length, long.fs / frequency_hz)
    blank_frozen(long, found, grid, findings)
    ramp = start_up.blank_ramp(long, grid.period, findings)

    spans = [*_telling_spans(found, grid), (0, ramp + round(_OPENING_CYCLES * grid.period))]
    excerpt = Excerpt.of(long, merged(spans, long.length), grid)
    present = recorded_phases(excerpt.recording, findings)
    lost = count_lost_windows(long, found, grid, present)
    measure.warn_of_gaps(lost, bool(found.has_gap[present.any(axis=0)].any()), frequency_hz, findings)

    model = _measured(excerpt, installation, present, findings)
    first, last = _steady_centres(excerpt, model)
    if last > excerpt.pieces[0].stop - _STRETCH_CYCLES * grid.period and len(excerpt.pieces) > 1:
        # The record does not open on its steady state. Find where that state begins, and measure again from there.
        start = _first_like(long, model, round(first))
        spans.append((start - round(_STRETCH_CYCLES * grid.period), start + round(2 * _OPENING_CYCLES * grid.period)))
        del model, excerpt  # Or two excerpts would be in memory at once.
        excerpt = Excerpt.of(long, merged(spans, long.length), grid)
        model = _measured(excerpt, installation, present, findings)
        first, last = _steady_centres(excerpt, model)

    reach = (0.5 + _STEADY_MARGIN) * grid.period
    last = min(last, first + _OPENING_CYCLES * grid.period)
    steady = Piece(max(round(first - reach), 0), min(round(last + reach), long.length))
    without_samples = replace(
        model,
        recording=long.header,
        channels=replace(model.channels, samples=long.header.samples),
        whole_windows=grid.count - lost,
    )
    return Calibration(long, without_samples, steady, first, found.largest_current)


def _telling_spans(found: Survey, grid: WindowGrid) -> list[tuple[int, int]]:
    """Return the stretches that `measure` would look at in the whole record."""
    size = round(_STRETCH_CYCLES * grid.period)
    spread = np.linspace(0, grid.length - size, _STRETCHES).astype(int).tolist()
    strongest = found.power.argmax(axis=1).tolist()
    return [
        (0, round(_OPENING_CYCLES * grid.period)),
        *((first, first + size) for first in spread),
        *(found.span(cell) for cell in [*found.live_cells(), *found.extreme_cells, *strongest]),
    ]


def _measured(excerpt: Excerpt, installation: Installation, present: FloatArray, findings: Findings) -> Measurement:
    """Measure an excerpt as if it were the whole record. `findings` are left as they are."""
    windows = measure.first_windows(excerpt.recording, excerpt.centres(), excerpt.grid.period, present).windows
    return measure.against_reference(excerpt.recording, installation, excerpt.grid, windows, present, findings.copy())


def _steady_centres(excerpt: Excerpt, measurement: Measurement) -> tuple[float, float]:
    """Return the centres of the first and the last steady window, as samples of the whole record."""
    centres = excerpt.in_record(measurement.windows.centre[measurement.steady.windows])
    return float(centres[0]), float(centres[-1])


def _windows(excerpt: Excerpt, matrix: FloatArray) -> HalfCycleSeries:
    return measure_windows(excerpt.recording.samples, excerpt.centres(), excerpt.grid.period, matrix)


def _first_like(long: LongRecording, model: Measurement, latest: int) -> int:
    """Return the first sample at which the supply stands as it does in the steady interval, or else `latest`."""
    steady = np.median(model.windows.sizes[:, model.steady.windows], axis=1, keepdims=True)
    for first in range(0, latest, _AT_ONCE):
        piece = Piece(first, min(first + _AT_ONCE + round(_STRETCH_CYCLES * model.grid.period), long.length))
        windows = _windows(Excerpt.of(long, [piece], model.grid), model.matrix)
        for start, stop in runs(np.abs(windows.sizes - steady).max(axis=0) < SAME_LEVEL * steady.max()).tolist():
            if stop - start >= _SAME_WINDOWS:
                return min(first + round(float(windows.centre[start])), latest)
    return latest
