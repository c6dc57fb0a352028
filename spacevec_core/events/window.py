"""One cycle of a classified recording, at any time that the user points to."""

from dataclasses import dataclass, replace

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.display import brief
from spacevec_core.errors import AnalysisError
from spacevec_core.events.results import Report, Track
from spacevec_core.events.sag_type.assessment import MAX_SNR
from spacevec_core.events.voltage_sets import as_reported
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
    """The RMS phasors of phases a, b and c."""
    vp: complex
    vn: complex
    v0: complex
    sigma: float
    """The standard deviation that noise gives the real and the imaginary part of `vp` and `vn`. It is never zero."""
    space_vector: ComplexArray
    """One value a sample, and NaN for a missing one."""
    currents: ComplexArray | None = None
    """The RMS phasors of the recording's `currents`. None if there are no currents, or they have a gap here."""

    @property
    def ellipse(self) -> NoisyEllipse:
        """The cycle's ellipse, with its noise laws."""
        return NoisyEllipse(self.vp, self.vn, self.sigma)

    def __repr__(self) -> str:
        return brief(self, "time_s", "vp", "vn", "v0", "sigma")


def measure_window(recording: Recording, report: Report, time_s: float) -> WindowMeasurement:
    """Measure one cycle of a classified recording.

    Parameters
    ----------
    recording : Recording
        The recording that was classified.
    report : Report
        The report on that recording. It gives the frequency, the noise and the repairs to the wiring.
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
    if recording.voltage_names != report.channels:
        recording = as_reported(recording, report)
    fs = recording.fs
    time_s = min(max(checks.within("The time", time_s), 0.0), recording.duration_s)
    period = fs / _frequency_at(report.track, time_s, report.f0_hz)
    matrix = np.array(report.repairs.matrix)
    window = measure_windows(recording.samples, np.array([time_s * fs]), period, matrix)
    if not len(window):
        raise AnalysisError(f"Samples are missing around {time_s:.3f} s; choose a time outside the gap.")
    phasors = window.phasors[:, 0]
    vp, vn, v0 = fortescue(phasors).tolist()

    first = int(window_starts(window.centre, period, recording.samples.shape[1])[0])
    stop = first + round(period)
    phases = mix(matrix, recording.samples[:, first:stop]) - np.array(report.repairs.offsets)[:, None]

    sigma = (report.noise or 0.0) * noise_gain(matrix) / np.sqrt(period)
    least_sigma = np.sqrt(3) * report.reference / MAX_SNR
    return WindowMeasurement(
        time_s=float(window.centre[0] / fs),
        start_s=first / fs,
        end_s=stop / fs,
        phasors=phasors,
        vp=vp,
        vn=vn,
        v0=v0,
        sigma=float(max(sigma, least_sigma)),
        space_vector=space_vector(np.where(np.isfinite(phases), phases, np.nan)),
        currents=_current_phasors(recording, window.centre, period),
    )


def _frequency_at(track: Track, time_s: float, f0_hz: float) -> float:
    """Return the frequency that `classify` measured with at a time, or `f0_hz` in a gap."""
    index = min(int(np.searchsorted(track.time_s, time_s)), len(track.time_s) - 1)
    return float(np.nan_to_num(track.frequency_hz[index], nan=f0_hz))


def _current_phasors(recording: Recording, centre: FloatArray, period: float) -> ComplexArray | None:
    if recording.currents is None:
        return None
    window = measure_windows(recording.currents, centre, period)
    return window.phasors[:, 0] if len(window) else None


def window_of_long(long: LongRecording, report: Report, time_s: float) -> WindowMeasurement:
    """Do what `measure_window` does for a long recording, of which only two cycles to either side are read."""
    reach = round(2 * long.fs / (report.f0_hz or 1))
    first = max(round(time_s * long.fs) - reach, 0)
    excerpt = long.stretch(first, first + 2 * reach)
    # The excerpt counts time from its own first sample.
    shift = first / long.fs
    if report.track is not None:
        report = replace(report, track=replace(report.track, time_s=report.track.time_s - shift))
    found = measure_window(excerpt, report, time_s - shift)
    return replace(found, time_s=found.time_s + shift, start_s=found.start_s + shift, end_s=found.end_s + shift)
