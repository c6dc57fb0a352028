"""One cycle of a classified recording, at any time that the user points to."""

from dataclasses import dataclass, replace

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray
from spacevec_core.errors import AnalysisError
from spacevec_core.events.results import Report
from spacevec_core.events.sag_type.assessment import MAX_SNR
from spacevec_core.measurement.half_cycle_rms import measure_windows, mix, window_starts
from spacevec_core.measurement.sample_noise import noise_gain
from spacevec_core.noise import NoisyEllipse
from spacevec_core.recording import Recording
from spacevec_core.recording.long_recording import LongRecording
from spacevec_core.transforms.components import fortescue, space_vector


@dataclass(frozen=True, eq=False)
class WindowMeasurement:
    """One cycle, in the recording's unit. A healthy supply has |vp| = √3 times the report's reference.

    With reversed rotation `vn` is the large one, so that the ellipse of (vp, vn) always lies on `space_vector`.
    """

    time_s: float
    """The centre of the window, which is also the instant that the angles refer to."""
    start_s: float
    end_s: float
    phasors: ComplexArray
    """RMS, of phases a, b and c."""
    vp: complex
    vn: complex
    v0: complex
    sigma: float
    """The noise of each part of a DFT line, always above zero."""
    space_vector: ComplexArray
    """One value a sample, and NaN for a missing one."""
    currents: ComplexArray | None = None
    """RMS, of the recording's `currents`; None if it has none, or samples of them are missing."""

    @property
    def ellipse(self) -> NoisyEllipse:
        return NoisyEllipse(self.vp, self.vn, self.sigma)


def measure_window(recording: Recording, report: Report, time_s: float) -> WindowMeasurement:
    """Measure one cycle of a classified recording.

    Parameters
    ----------
    recording : Recording
        The recording that was classified.
    report : Report
        What `classify` made of it, which gives the frequency, the noise and the repairs to the wiring.
    time_s : float
        The centre of the cycle, from the first sample; the nearest whole cycle is taken. At an event's `window_s`
        this is the cycle that its type was read from. [s]

    Returns
    -------
    WindowMeasurement
        The cycle's phasors, sequences and space vector, in the recording's unit, and its noise laws.

    Raises
    ------
    AnalysisError
        If samples are missing there, or the report is that of a table of phasors.
    ParameterError
        If `time_s` is not a finite number.
    """
    if report.track is None or report.f0_hz is None:
        raise AnalysisError("A table of phasors has no waveform to take a window from.")
    fs, length = recording.fs, recording.samples.shape[1]
    time_s = min(max(checks.within("The time", time_s), 0.0), recording.duration_s)
    nearest = min(int(np.searchsorted(report.track.time_s, time_s)), len(report.track.time_s) - 1)
    period = float(fs / np.nan_to_num(report.track.frequency_hz[nearest], nan=report.f0_hz))
    matrix = np.array(report.repairs.matrix)
    window = measure_windows(recording.samples, np.array([time_s * fs]), period, matrix)
    if not len(window):
        raise AnalysisError(f"Samples are missing around {time_s:.3f} s; choose a time outside the gap.")
    first = int(window_starts(window.centre, period, length)[0])
    stop = first + round(period)
    phases = mix(matrix, recording.samples[:, first:stop]) - np.array(report.repairs.offsets)[:, None]
    phasors = window.phasors[:, 0]
    currents = None if recording.currents is None else measure_windows(recording.currents, window.centre, period)
    sigma = report.noise * noise_gain(matrix) / np.sqrt(period)
    vp, vn, v0 = (complex(value) for value in fortescue(phasors))
    return WindowMeasurement(
        float(window.centre[0] / fs),
        first / fs,
        stop / fs,
        phasors,
        vp,
        vn,
        v0,
        float(max(sigma, np.sqrt(3) * report.reference / MAX_SNR)),
        space_vector(np.where(np.isfinite(phases), phases, np.nan)),
        currents.phasors[:, 0] if currents else None,
    )


def window_of_long(long: LongRecording, report: Report, time_s: float) -> WindowMeasurement:
    """As `measure_window`, reading only the cycles around the time."""
    reach = round(2 * long.fs / (report.f0_hz or 1))
    first = max(round(time_s * long.fs) - reach, 0)
    shift = first / long.fs
    track = report.track and replace(report.track, time_s=report.track.time_s - shift)
    found = measure_window(long.stretch(first, first + 2 * reach), replace(report, track=track), time_s - shift)
    return replace(found, time_s=found.time_s + shift, start_s=found.start_s + shift, end_s=found.end_s + shift)
