"""The first pass over a recording: frequency, wiring, every half cycle's phasors, the reference and the noise."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.errors import AnalysisError
from spacevec_core.events import frequency, rule, supply, wiring
from spacevec_core.events.cycles import MIN_PERIOD, Cycles, advance, half_cycles, measure
from spacevec_core.events.results import Repairs, Track, triple
from spacevec_core.events.wording import Remarks, listed
from spacevec_core.recording import Recording
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import fortescue

_DRIFT_STEP = 0.004
"""Windows follow the frequency in steps of this share, which keeps the false unbalance within 0.1 %."""
_DRIFT_WINDOWS = 21
"""The span of the running median, long enough to ignore the phase jumps of an event."""
_MAX_DRIFT = 0.25
_CONTRADICTION = 0.05
"""The share by which a stated frequency may differ from the measured one without remark."""
_PER_UNIT_BASES = np.array([np.sqrt(0.5), 1.0])
"""The RMS value of a healthy per-unit waveform, whose base is either its peak or its RMS value."""
_LOWEST_BASE = 0.5
"""Of the first of these. A phase voltage on a line-to-line base stands at 0.58."""
_NOTABLE_OFFSET = 0.02
_MOST_NOISE = 0.6
"""As a share of the fundamental. Hum on an open input comes with at least this much."""


@dataclass(frozen=True, eq=False)
class Survey:
    """A recording, measured every half cycle. Voltages are those of the phases, in the recording's unit."""

    recording: Recording
    f0: float
    cycles: Cycles
    repairs: Repairs
    stretch: supply.Stretch
    references: FloatArray
    rated: bool
    """Whether the references are a nominal voltage that was given."""
    standing: ComplexArray | None
    """The phasors of the healthy supply."""
    noise: float

    @property
    def period(self) -> float:
        return self.recording.fs / self.f0

    @property
    def scale(self) -> float:
        """The voltage of 1 pu."""
        return float(self.references.mean())

    @property
    def matrix(self) -> FloatArray:
        return np.array(self.repairs.matrix)

    @property
    def reverse(self) -> bool:
        return self.repairs.reversed_rotation

    @property
    def standing_skew(self) -> complex:
        return 0j if self.standing is None else complex(rule.skew(self.standing, self.reverse))

    def sigma_pu(self, noise: float) -> float:
        """Return the deviation of each part of a one-cycle phasor for a given noise on the samples."""
        return float(noise * supply.noise_gain(self.matrix) / np.sqrt(self.period) / self.scale)

    def rms_pu(self, cycles: Cycles) -> FloatArray:
        return cycles.rms(np.array(self.repairs.offsets)) / self.references[:, None]

    def track(self) -> Track:
        """Return the series to plot, with a NaN in each gap so that lines break there."""
        cycles, fs = self.cycles, self.recording.fs
        vp, vn, _ = fortescue(cycles.phasors)
        gaps = np.flatnonzero(np.diff(cycles.centre) > 0.9 * self.period) + 1

        def broken(values: FloatArray) -> FloatArray:
            return np.insert(values, gaps, np.nan, axis=-1)

        return Track(
            np.insert(cycles.centre, gaps, (cycles.centre[gaps - 1] + cycles.centre[gaps]) / 2) / fs,
            broken(self.rms_pu(cycles)),
            broken(ellipse.shape_index(vp, vn)),
            broken(np.degrees(ellipse.inclination(vp, vn))),
            broken(fs / cycles.period),
        )


def survey(recording: Recording, f0: float | None, nominal: float | None, remarks: Remarks) -> Survey:
    """Measure a recording, and add to `remarks` whatever was guessed or repaired."""
    if not recording.has_voltages:
        raise AnalysisError(
            "The recording holds no voltages, and sags cannot be classified from currents only; "
            "export the three voltages too, or name their channels."
        )
    frequency_hz = _frequency(recording, f0, remarks)
    if remarks.collapsed and nominal is None:
        raise AnalysisError(
            "The currents show a waveform but the voltages hardly do, so the voltage channels are dead or the record "
            "lies inside a three-phase fault; choose live channels, or give the nominal voltage."
        )
    present = wiring.recorded_phases(recording, remarks)
    cycles = _every_half_cycle(recording, recording.fs / frequency_hz, present, remarks)
    repairs = wiring.find_repairs(recording, cycles, remarks)
    wiring.check_clipping(recording, cycles, remarks)
    matrix, reverse = np.array(repairs.matrix), repairs.reversed_rotation
    if not np.array_equal(matrix, present):
        cycles = measure(recording.samples, cycles.centre, recording.fs / frequency_hz, matrix)
    cycles = _follow_drift(recording, cycles, matrix, remarks)

    line = recording.connection == "line"
    bases = _PER_UNIT_BASES / np.sqrt(3 if line else 1) if recording.unit == "pu" else np.empty(0)
    if nominal is not None:
        levels = np.abs(rule.sequences(cycles.phasors)[:2]).sum(axis=0)
        # Two phases to earth shrink the ellipse, but leave the third phase at its nominal voltage.
        levels = np.append(levels, rule.likely_reference(cycles.phasors))
        nominal = supply.phase_nominal(nominal, line, levels, recording.unit, remarks)
    elif len(bases) and cycles.highest() < _LOWEST_BASE * bases[0]:
        nominal = float(bases[0])
        remarks.warnings.append(
            "The per-unit voltages stay far below 1, so a peak of 1 pu was taken as normal; give the nominal voltage "
            "if their base is another."
        )
    whole = supply.Stretch(slice(0, len(cycles)), healthy=False)
    stretch = whole if remarks.collapsed else supply.find_stretch(cycles, reverse, nominal, bases)
    steady = cycles[stretch.windows]
    if f0 is None and len(steady) > 4 and not remarks.collapsed:
        frequency_hz *= 1 + float(advance(steady, recording.fs / frequency_hz)[0].mean())
    offsets = np.median((steady if len(steady) > 5 else cycles).mean, axis=1)
    if nominal is not None:
        references = np.full(3, nominal)
    elif stretch.healthy:
        references = np.median(steady.rms(offsets), axis=1)
    else:
        references = np.full(3, np.median(rule.likely_reference(steady.phasors)))
    if shifted := [p for p, v in zip("abc", offsets / references, strict=True) if abs(v) > _NOTABLE_OFFSET]:
        share = np.abs(offsets / references).max()
        remarks.warnings.append(
            f"A DC offset of up to {share:.0%} of the RMS was removed from phase {listed(shifted)}."
        )
    noise = supply.estimate_noise(recording.samples, steady, matrix)
    if noise > _MOST_NOISE * np.abs(steady.phasors).max() and not remarks.collapsed:
        raise AnalysisError("The voltage channels are dead: they hold little but noise; choose live channels.")
    aligned = steady.phasors * np.exp(-1j * np.angle(rule.sequences(steady.phasors, reverse)[0]))
    return Survey(
        recording,
        frequency_hz,
        cycles,
        replace(repairs, offsets=triple(offsets)),
        stretch,
        references,
        nominal is not None,
        aligned.mean(axis=1) if stretch.healthy else None,
        noise,
    )


def _frequency(recording: Recording, f0: float | None, remarks: Remarks) -> float:
    """Return the frequency given, or else the measured one."""
    length, fs, stated = recording.samples.shape[1], recording.fs, recording.stated_f0
    if stated is not None and not 0 < stated < np.inf:
        stated = None
    expected = f0 or stated
    if expected and length < round(fs / expected) and (f0 or length < fs / 60):
        raise frequency.too_short(length, fs)
    if expected and fs / expected < MIN_PERIOD and (f0 or fs < MIN_PERIOD * 50):
        raise frequency.too_slow(fs)
    try:
        measured = _measured_frequency(recording, expected, remarks)
    except AnalysisError:
        if f0 is None:
            raise
        remarks.warnings.append(f"The waveform's own frequency could not be measured, so {f0:g} Hz is unconfirmed.")
        return f0
    if expected and abs(measured / expected - 1) > _CONTRADICTION:
        remarks.warnings.append(
            f"The frequency was given as {f0:g} Hz, but the waveform runs at {measured:.4g} Hz; "
            "leave it out to have it measured."
            if f0
            else f"The file states {stated:g} Hz, but the waveform runs at {measured:.4g} Hz, which was used; "
            "if that is a surprise, check the sample rate."
        )
    elif not expected and not frequency.is_mains(measured):
        remarks.warnings.append(
            f"The fundamental is {measured:.4g} Hz, which is no usual mains frequency; if that is a surprise, check "
            "the sample rate or the time unit."
        )
    return f0 or measured


def _measured_frequency(recording: Recording, hint: float | None, remarks: Remarks) -> float:
    """Return the voltages' frequency, or the currents' where a fault has left the voltages little but harmonics."""
    try:
        measured = frequency.measure_frequency(recording.samples, recording.fs, hint)
    except AnalysisError:
        if (by_currents := _mains_in_currents(recording, hint)) is None:
            raise
    else:
        is_expected = frequency.is_mains(measured) or (hint and abs(measured / hint - 1) < _CONTRADICTION)
        by_currents = None if is_expected else _mains_in_currents(recording, hint)
        if by_currents is None or measured < 2 * by_currents:
            return measured
    remarks.collapsed = True
    remarks.warnings.append(
        f"The voltages hold hardly any fundamental, so the frequency of {by_currents:.4g} Hz is that of the currents."
    )
    return by_currents


def _mains_in_currents(recording: Recording, hint: float | None) -> float | None:
    with suppress(AnalysisError):
        if recording.currents is not None:
            measured = frequency.measure_frequency(recording.currents, recording.fs, hint)
            return measured if frequency.is_mains(measured) else None
    return None


def _every_half_cycle(recording: Recording, period: float, matrix: FloatArray, remarks: Remarks) -> Cycles:
    length = recording.samples.shape[1]
    if period < MIN_PERIOD:
        raise frequency.too_slow(recording.fs)
    centres = half_cycles(0, length, period)
    last = length - (round(period) + 1) / 2
    if last - centres[-1] > period / 8:
        centres = np.append(centres, last)
    cycles = measure(recording.samples, centres, period, matrix)
    if not len(cycles):
        raise AnalysisError("Gaps leave no whole cycle of all three voltages; export the record without gaps.")
    if not cycles.phasors.any():
        raise AnalysisError("The voltage channels are dead; choose live channels.")
    if lost := len(centres) - len(cycles):
        remarks.blind_spot = "the record has gaps"
        remarks.warnings.append(
            f"Missing samples leave {lost * period / 2 / recording.fs:.3g} s of the record unmeasured; "
            "an event inside a gap cannot be seen."
        )
    elif any(not np.isfinite(recording.samples[row]).all() for row in np.flatnonzero(matrix.any(axis=0))):
        remarks.warnings.append("A few samples are missing; each cycle was fitted to the samples that it has.")
    return cycles


def _follow_drift(recording: Recording, cycles: Cycles, matrix: FloatArray, remarks: Remarks) -> Cycles:
    """Measure again, at their own frequency, the windows where the supply has drifted from the record's."""
    period = float(cycles.period[0])
    offset, error = advance(cycles, period)
    size = np.abs(cycles.phasors).max(axis=0)
    adjacent = np.diff(cycles.centre) < 0.9 * period
    usable = np.flatnonzero(adjacent & (error < 0.1) & (size[1:] > rule.INTERRUPTION * cycles.highest()))
    if len(usable) < _DRIFT_WINDOWS // 2:
        return cycles
    smooth = ndimage.median_filter(offset[usable], _DRIFT_WINDOWS, mode="mirror")
    local = np.clip(np.interp(np.arange(len(cycles)) - 0.5, usable, smooth), -_MAX_DRIFT, _MAX_DRIFT)
    steps = np.rint(local / _DRIFT_STEP)
    if not steps.any():
        return cycles
    if np.ptp(local) > 0.02:
        low, high = recording.fs / period * (1 + np.array([local.min(), local.max()]))
        remarks.notes.append(f"The frequency moves between {low:.4g} and {high:.4g} Hz; the windows follow it.")
    parts = [cycles[steps == 0]]
    for step in np.unique(steps[steps != 0]):
        own = max(period / (1 + step * _DRIFT_STEP), MIN_PERIOD)
        parts.append(measure(recording.samples, cycles.centre[steps == step], own, matrix))
    return Cycles.merge(parts)
