"""The first step of `classify` and `tune`: a recording, measured every half cycle against its reference voltage."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, median, triple
from spacevec_core.errors import AnalysisError
from spacevec_core.installation import Installation
from spacevec_core.measurement import notices, reference_voltage, sample_noise, start_up, stuck_samples, wiring
from spacevec_core.measurement.channel_rms import ChannelRms, sliding_reference
from spacevec_core.measurement.currents.polarity import oriented
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.frequency.choice import choose_frequency
from spacevec_core.measurement.frequency.estimate import too_slow
from spacevec_core.measurement.frequency.tracking import track_frequency, without_leakage
from spacevec_core.measurement.half_cycle_rms import (
    MIN_PERIOD,
    Fitted,
    HalfCycleSeries,
    fit_windows,
    frequency_offsets,
    measure_windows,
    mix,
)
from spacevec_core.measurement.sequences import complex_unbalance, sequences
from spacevec_core.measurement.steady_interval import SteadyInterval
from spacevec_core.measurement.window_grid import WindowGrid
from spacevec_core.measurement.wiring import Repairs
from spacevec_core.recording import Recording

_FREQUENCY_WINDOWS = 4
"""More steady windows than this give a better frequency than the record as a whole does."""
_OFFSET_WINDOWS = 5
"""The DC offsets come from the steady windows if there are more than this many. Fewer may hold a fault's offset."""
_NOTABLE_OFFSET = 0.02
"""A DC offset above this share of the RMS gets a warning. A sound input has less."""
_MOST_NOISE = 0.6
"""Channels whose noise is above this share of their fundamental are open inputs that only pick up hum."""


@dataclass(frozen=True, eq=False)
class Measurement:
    """A recording, measured every half cycle. Voltages are those of the phases, in the recording's unit."""

    recording: Recording
    """With its currents turned round if the installation says that they are reversed."""
    installation: Installation
    f0: float
    grid: WindowGrid
    """Where the windows of the whole record lie, also if `recording` is only a block of it."""
    windows: HalfCycleSeries
    repairs: Repairs
    steady: SteadyInterval
    references: FloatArray
    """The reference voltage of each phase."""
    has_nominal: bool
    """Whether the references are a nominal voltage that was given."""
    standing: ComplexArray | None
    """The phasors of the healthy supply, with its positive sequence at 0°. None if the record never shows it."""
    noise: float
    """The estimated standard deviation of one sample."""
    findings: Findings
    channels: ChannelRms
    rms_pu: FloatArray
    """The RMS of the channels as measured, which are line to line if the recording is. Of shape (3, windows)."""
    drift: FloatArray | None = None
    """The sliding reference voltage over the fixed one, of the same shape. None if it is not in use."""
    whole_windows: int | None = None
    """How many windows the whole record has, where this is a block of it."""

    @property
    def period(self) -> float:
        """Samples a cycle."""
        return self.recording.fs / self.f0

    @cached_property
    def reference(self) -> float:
        """The voltage of 1 pu."""
        return float(self.references.mean())

    @cached_property
    def matrix(self) -> FloatArray:
        return np.array(self.repairs.matrix)

    @cached_property
    def offsets(self) -> FloatArray:
        """The standing DC offsets, as a column."""
        return np.array(self.repairs.offsets)[:, None]

    @property
    def reverse(self) -> bool:
        return self.repairs.reversed_rotation

    @property
    def has_zero_sequence(self) -> bool:
        """Whether all three voltages to earth were measured."""
        return self.recording.connection == "phase" and not self.findings.rebuilt

    @cached_property
    def standing_unbalance(self) -> complex:
        return 0j if self.standing is None else complex(complex_unbalance(self.standing, self.reverse))

    def sigma_pu(self, noise: float) -> float:
        """Return the deviation of each part of a one-cycle phasor for a given noise on the samples."""
        return noise * self._noise_gain

    @property
    def stated_sigma(self) -> float:
        """The noise of a phasor that probabilities allow for, per unit. It is the user's figure if there is one."""
        return self.sigma_pu(self.noise if self.installation.noise is None else self.installation.noise)

    @property
    def sigma(self) -> float:
        """The noise of a phasor that decisions allow for, per unit. A what-if figure from the user cannot raise it."""
        return min(self.stated_sigma, self.sigma_pu(self.noise))

    @cached_property
    def _noise_gain(self) -> float:
        return float(sample_noise.noise_gain(self.matrix) / np.sqrt(self.period) / self.reference)

    @cached_property
    def background_distortion(self) -> float:
        """The mean square of the supply's harmonics and noise, per unit and over the three phases together."""
        return float(median(self.windows.distortion[:, self.steady.windows].sum(axis=0))) / self.reference**2

    @cached_property
    def movement(self) -> float:
        """The deviation of each part of the healthy supply's negative sequence, per unit; zero if none is seen."""
        steady = self.windows.phasors[:, self.steady.windows]
        if not self.steady.healthy or steady.shape[1] <= _OFFSET_WINDOWS:
            return 0.0
        return float(np.sqrt(3 / 2) * complex_unbalance(steady, self.reverse).std(ddof=1))

    def exact_unbalance(self) -> ComplexArray:
        """Return each window's Vn/Vp, exact enough for a tuned threshold."""
        return complex_unbalance(without_leakage(self.windows, self.period).phasors, self.reverse)

    def with_sliding_reference(self, own: slice, start: FloatArray) -> Self:
        """Return the measurement against a reference voltage that follows the supply through the `own` windows.

        In the first of them, that reference stands at `start` times the fixed one.
        """
        drift = np.ones_like(self.rms_pu)
        if own.stop > own.start:
            drift[:, own] = start[:, None] * sliding_reference(self.rms_pu[:, own] / start[:, None], self.f0)
        return replace(self, rms_pu=self.rms_pu / drift, drift=drift)

    def at(self, window: int) -> Self:
        """Return the measurement with the reference voltage that holds at a window."""
        if self.drift is None:
            return self
        factors = self.drift[:, window]
        mean, channels = float(factors.mean()), self.channels.scaled(factors)
        standing = None if self.standing is None else mean * self.standing
        return replace(self, references=mean * self.references, standing=standing, channels=channels)


def measure(recording: Recording, installation: Installation) -> Measurement:
    """Measure a recording. Raises AnalysisError unless it holds live three-phase voltages of at least a cycle."""
    if not recording.shows("phasors"):
        raise AnalysisError(
            "The recording holds only RMS values, and this analysis needs phase angles; export waveforms or phasors."
        )
    if not recording.has_voltages:
        raise AnalysisError(
            next((warning for warning in recording.warnings if warning.code == "too_few_voltages"), None)
            or "The recording holds no voltages, and sags cannot be classified from currents only; "
            "export the three voltages too, or name their channels."
        )
    recording = oriented(recording, installation)
    findings = Findings.of(recording)
    frequency_hz = settle_frequency(recording, installation, findings)
    grid = WindowGrid(recording.samples.shape[1], recording.fs / frequency_hz)
    recording = stuck_samples.without_frozen(recording, grid.period, findings)
    recording, ramp = start_up.without_ramp(recording, grid.period, findings)
    present = wiring.recorded_phases(recording, findings)
    centres = grid.centres_between(start_up.first_centre(ramp, grid.period), grid.length)
    windows, _, misses_samples = first_windows(recording, centres, grid.period, present)
    misses_samples |= _misses_sample_at_an_end(recording.samples[:, ramp:], grid.period, present)
    warn_of_gaps(len(centres) - len(windows), misses_samples, frequency_hz, findings)
    return against_reference(recording, installation, grid, windows, present, findings)


def settle_frequency(recording: Recording, installation: Installation, findings: Findings) -> float:
    """Return the frequency that the windows are laid out by, and find whether the voltages have collapsed."""
    frequency_hz = choose_frequency(recording, installation.f0, findings)
    if wiring.opens_in_short_circuit(recording, recording.fs / frequency_hz, findings.collapsed):
        findings.collapsed = findings.short_circuit = True
    elif findings.collapsed and installation.nominal is None:
        raise AnalysisError(
            "The currents show a waveform but the voltages hardly do, so the voltage channels are dead or the record "
            "lies inside a three-phase fault; choose live channels, or give the nominal voltage."
        )
    if recording.fs / frequency_hz < MIN_PERIOD:
        raise too_slow(recording.fs)
    return frequency_hz


def against_reference(
    recording: Recording,
    installation: Installation,
    grid: WindowGrid,
    windows: HalfCycleSeries,
    present: FloatArray,
    findings: Findings,
) -> Measurement:
    """Finish a measurement from the first `windows`: repair the wiring, and find the reference voltage and the noise.

    `present` is the matrix that those windows were measured with.
    """
    windows, repairs = _phase_voltages(recording, windows, present, grid.period, findings)
    reverse = repairs.reversed_rotation
    declared, interval = reference_voltage.find_reference(recording, windows, reverse, installation.nominal, findings)
    steady = windows[interval.windows]

    f0 = installation.f0 or recording.fs / grid.period
    if installation.f0 is None and len(steady) > _FREQUENCY_WINDOWS and not findings.collapsed:
        f0 *= 1 + float(frequency_offsets(steady, grid.period)[0].mean())

    offsets = median((steady if len(steady) > _OFFSET_WINDOWS else windows).mean)
    references = reference_voltage.phase_references(steady, interval.healthy, offsets, declared)
    _warn_of_offsets(np.abs(offsets / references), findings)

    noise = sample_noise.estimate_noise(recording.samples, steady, np.array(repairs.matrix))
    if noise > _MOST_NOISE * steady.sizes.max() and not findings.collapsed:
        raise AnalysisError("The voltage channels are dead: they hold little but noise; choose live channels.")

    channels = ChannelRms(recording.samples, None, offsets, references)
    if repairs.line_matrix:
        common = None if interval.healthy and declared is None else float(references.mean())
        channels = ChannelRms.of_lines(recording.samples, np.array(repairs.line_matrix), steady, common)
    aligned = steady.phasors * np.exp(-1j * np.angle(sequences(steady.phasors, reverse)[0]))
    return Measurement(
        recording=recording,
        installation=installation,
        f0=f0,
        grid=grid,
        windows=windows,
        repairs=replace(repairs, offsets=triple(offsets)),
        steady=interval,
        references=references,
        has_nominal=installation.nominal is not None or (declared is not None and not findings.collapsed),
        standing=aligned.mean(axis=1) if interval.healthy else None,
        noise=noise,
        findings=findings,
        channels=channels,
        rms_pu=channels.per_unit(windows),
    )


def _phase_voltages(
    recording: Recording, windows: HalfCycleSeries, present: FloatArray, period: float, findings: Findings
) -> tuple[HalfCycleSeries, Repairs]:
    """Return the windows of the phase voltages, with the wiring repaired and the frequency followed."""
    repairs = wiring.find_repairs(recording, windows, findings)
    stuck_samples.check_clipping(recording, windows, findings)
    matrix = np.array(repairs.matrix)
    if not np.array_equal(matrix, present):
        windows = measure_windows(recording.samples, windows.centre, period, matrix)
    return track_frequency(recording, windows, matrix, findings), repairs


def _warn_of_offsets(shares: FloatArray, findings: Findings) -> None:
    if shifted := [phase for phase, share in zip("abc", shares, strict=True) if share > _NOTABLE_OFFSET]:
        findings.warnings.append(notices.offset_removed(shifted, float(shares.max())))


def first_windows(recording: Recording, centres: FloatArray, period: float, present: FloatArray) -> Fitted:
    """Measure the channels as they were recorded. Raises AnalysisError if no window has a voltage."""
    fitted = fit_windows(recording.samples, centres, period, present)
    if not len(fitted.windows):
        raise AnalysisError("Gaps leave no whole cycle of all three voltages; export the record without gaps.")
    if not fitted.windows.phasors.any():
        raise AnalysisError("The voltage channels are dead; choose live channels.")
    return fitted


def _misses_sample_at_an_end(samples: FloatArray, period: float, present: FloatArray) -> bool:
    """Return whether a sample is missing from the first or the last cycle, which no window may wholly cover."""
    size = round(period)
    ends = np.hstack([samples[:, :size], samples[:, -size:]])
    return not np.isfinite(mix(present, ends)).all()


def warn_of_gaps(lost_windows: int, misses_samples: bool, frequency_hz: float, findings: Findings) -> None:
    if lost_windows:
        findings.blind_spot = "the record has gaps"
        findings.warnings.append(notices.gaps_unmeasured(lost_windows / (2 * frequency_hz)))
    elif misses_samples:
        findings.warnings.append(notices.few_samples_missing())
