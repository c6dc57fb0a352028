"""The first step of `classify` and `tune`: a recording, measured every half cycle against its reference voltage."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, triple
from spacevec_core.errors import AnalysisError
from spacevec_core.installation import Installation
from spacevec_core.measurement import reference_voltage, sample_noise, stuck_samples, wiring
from spacevec_core.measurement.channel_rms import ChannelRms, sliding_reference
from spacevec_core.measurement.findings import Findings
from spacevec_core.measurement.frequency.choice import choose_frequency
from spacevec_core.measurement.frequency.estimate import too_slow
from spacevec_core.measurement.frequency.tracking import track_frequency, without_leakage
from spacevec_core.measurement.half_cycle_rms import (
    MIN_PERIOD,
    HalfCycleSeries,
    frequency_offsets,
    measure_windows,
    window_centres,
)
from spacevec_core.measurement.reference_voltage import SteadyInterval
from spacevec_core.measurement.sequences import complex_unbalance, sequences
from spacevec_core.measurement.wiring import Repairs
from spacevec_core.recording import Recording
from spacevec_core.wording import series

_UNMEASURED_END = 1 / 8
"""Cycles. If the half-cycle grid leaves more than this at the record's end, one more window covers it."""
_FREQUENCY_WINDOWS = 4
"""More steady windows than this give a better frequency than the record as a whole does."""
_OFFSET_WINDOWS = 5
"""More steady windows than this give the DC offsets; fewer may hold a fault's decaying one."""
_NOTABLE_OFFSET = 0.02
"""A DC offset, as a share of the RMS, that deserves a warning: more than a sound input has."""
_MOST_NOISE = 0.6
"""As a share of the fundamental. Hum on an open input comes with at least this much."""


@dataclass(frozen=True, eq=False)
class Measurement:
    """A recording, measured every half cycle. Voltages are those of the phases, in the recording's unit."""

    recording: Recording
    """With its currents turned round if the installation says that they are reversed."""
    installation: Installation
    f0: float
    windows: HalfCycleSeries
    repairs: Repairs
    steady: SteadyInterval
    references: FloatArray
    """The reference voltage of each phase."""
    has_nominal: bool
    """Whether the references are a nominal voltage that was given."""
    standing: ComplexArray | None
    """The phasors of the healthy supply."""
    noise: float
    """The deviation of one sample."""
    findings: Findings
    channels: ChannelRms
    rms_pu: FloatArray
    """Of the channels as measured, of shape (3, windows)."""
    drift: FloatArray | None = None
    """The sliding reference over the fixed one, likewise; None if it is not in use."""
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
        return float(np.median(self.windows.distortion[:, self.steady.windows].sum(axis=0))) / self.reference**2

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

    def with_sliding_reference(self) -> Self:
        drift = sliding_reference(self.rms_pu, self.f0)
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
    if not recording.has_voltages:
        raise AnalysisError(
            "The recording holds no voltages, and sags cannot be classified from currents only; "
            "export the three voltages too, or name their channels."
        )
    recording = recording.with_reversed_currents() if installation.polarity == "reversed" else recording
    findings = Findings(list(recording.warnings), list(recording.notes))
    frequency_hz = settle_frequency(recording, installation.f0, installation.nominal, findings)
    period, length = recording.fs / frequency_hz, recording.samples.shape[1]
    recording = stuck_samples.without_frozen(recording, period, findings)
    present = wiring.recorded_phases(recording, findings)
    centres = window_centres(0, length, period)
    centres = np.append(centres, last_centre(centres[-1], length, period))
    windows = first_windows(recording, centres, period, present)
    lost = len(centres) - len(windows)
    rows = (recording.samples[row] for row in np.flatnonzero(present.any(axis=0)))
    warn_of_gaps(
        lost * period / 2 / recording.fs, not lost and not all(np.isfinite(row).all() for row in rows), findings
    )
    return against_reference(recording, windows, present, frequency_hz, installation, findings)


def settle_frequency(recording: Recording, f0: float | None, nominal: float | None, findings: Findings) -> float:
    """Return the frequency that the windows are laid out by, and find whether the voltages have collapsed."""
    frequency_hz = choose_frequency(recording, f0, findings)
    if wiring.opens_in_short_circuit(recording, recording.fs / frequency_hz, findings.collapsed):
        findings.collapsed = findings.short_circuit = True
    elif findings.collapsed and nominal is None:
        raise AnalysisError(
            "The currents show a waveform but the voltages hardly do, so the voltage channels are dead or the record "
            "lies inside a three-phase fault; choose live channels, or give the nominal voltage."
        )
    if recording.fs / frequency_hz < MIN_PERIOD:
        raise too_slow(recording.fs)
    return frequency_hz


def against_reference(
    recording: Recording,
    windows: HalfCycleSeries,
    present: FloatArray,
    frequency_hz: float,
    installation: Installation,
    findings: Findings,
) -> Measurement:
    """Finish a measurement from the `windows` of the channels that are `present`."""
    windows, repairs = _phase_voltages(recording, windows, present, recording.fs / frequency_hz, findings)
    reverse = repairs.reversed_rotation
    f0, nominal = installation.f0, installation.nominal
    is_given = nominal is not None
    nominal, interval = reference_voltage.find_reference(recording, windows, reverse, nominal, findings)
    steady = windows[interval.windows]
    if f0 is None and len(steady) > _FREQUENCY_WINDOWS and not findings.collapsed:
        frequency_hz *= 1 + float(frequency_offsets(steady, recording.fs / frequency_hz)[0].mean())
    offsets = np.median((steady if len(steady) > _OFFSET_WINDOWS else windows).mean, axis=1)
    references = reference_voltage.phase_references(steady, interval.healthy, offsets, nominal)
    _warn_of_offsets(np.abs(offsets / references), findings)
    noise = sample_noise.estimate_noise(recording.samples, steady, np.array(repairs.matrix))
    if noise > _MOST_NOISE * np.abs(steady.phasors).max() and not findings.collapsed:
        raise AnalysisError("The voltage channels are dead: they hold little but noise; choose live channels.")
    aligned = steady.phasors * np.exp(-1j * np.angle(sequences(steady.phasors, reverse)[0]))
    channels = ChannelRms(recording.samples, None, offsets, references)
    if repairs.line_matrix:
        common = None if interval.healthy and nominal is None else float(references.mean())
        channels = ChannelRms.of_lines(recording.samples, np.array(repairs.line_matrix), steady, common)
    return Measurement(
        recording,
        installation,
        frequency_hz,
        windows,
        replace(repairs, offsets=triple(offsets)),
        interval,
        references,
        is_given or (nominal is not None and not findings.collapsed),
        aligned.mean(axis=1) if interval.healthy else None,
        noise,
        findings,
        channels,
        channels.per_unit(windows),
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
        findings.warnings.append(
            f"A DC offset of up to {shares.max():.0%} of the RMS was removed from phase {series(shifted)}."
        )


def last_centre(on_grid: float, length: int, period: float) -> list[float]:
    """Return the centre of one more window, if the last one `on_grid` leaves the record's end unmeasured."""
    last = length - (round(period) + 1) / 2
    return [last] if last - on_grid > _UNMEASURED_END * period else []


def first_windows(recording: Recording, centres: FloatArray, period: float, present: FloatArray) -> HalfCycleSeries:
    windows = measure_windows(recording.samples, centres, period, present)
    if not len(windows):
        raise AnalysisError("Gaps leave no whole cycle of all three voltages; export the record without gaps.")
    if not windows.phasors.any():
        raise AnalysisError("The voltage channels are dead; choose live channels.")
    return windows


def warn_of_gaps(unmeasured_s: float, misses_samples: bool, findings: Findings) -> None:
    if unmeasured_s:
        findings.blind_spot = "the record has gaps"
        findings.warnings.append(
            f"Missing samples leave {unmeasured_s:.3g} s of the record unmeasured; "
            "an event inside a gap cannot be seen."
        )
    elif misses_samples:
        findings.warnings.append("A few samples are missing; each cycle was fitted to the samples that it has.")
