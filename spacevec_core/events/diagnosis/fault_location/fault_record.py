"""One fault as one end of the line recorded it: when it ends, and its phasors in several windows.

A fault of three cycles seldom holds still. So the current's rate of change is fitted along with the voltage and the
current, by the same weights. The line obeys v = R·i + L·di/dt at every instant, and so the three phasors obey it too,
whatever the waveform.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, zero_filled
from spacevec_core.events.diagnosis.fault_location.equations import FaultPhasors
from spacevec_core.measurement.changes.superimposed import SETTLING, Phasors, Superimposed, fit_phasors
from spacevec_core.measurement.half_cycle_rms import block_gain, mix
from spacevec_core.measurement.measure import Measurement

_MOST_SAMPLES = 48
"""Samples a cycle. A faster record is averaged in groups of samples, to save time."""
_LONGEST_CYCLES = 30
"""The fault's end is looked for this far. A line's second zone has tripped by then."""
_PEAK_CYCLES = 3
"""The size of the fault current is taken from this many cycles at its start."""
_FAULTED = 0.5
"""A phase is in the fault if its current changes by at least this share of the largest change."""
_FLOWING = 0.2
"""The fault current flows while it is above this share of its peak."""
_PAUSE_CYCLES = 0.6
"""A longer pause of the current ends the fault. The minor loop of a fully offset current is shorter."""
_STARTS = (0.25, 0.6, 1.0, 1.5)
"""Cycles after the onset. A window starts late to miss ringing, a capacitive transformer's lag or a relay's filter."""
_LENGTHS = (1.2, 2.0, 4.0)
"""Cycles. A short window ends before a pole opens, and a long one has less noise."""
_SHORTEST = 1.0
"""Cycles. In less time the fundamental cannot be told from harmonics and offsets, so they are not fitted."""
_FEWEST_SAMPLES = 4
"""A window needs this many, for two coefficients and an estimate of their error."""
_LEAST_PRESENT = 0.85
"""The share of a window's samples that must not be missing."""
_ORDERS = (2, 3, 5, 7)
"""The harmonics of a saturated core and of a supply."""
_DECAYS = (np.inf, 0.6)
"""The time constants of the fitted offsets, in cycles."""
_MOST_COEFFICIENTS = 0.6
"""A fit may have this many coefficients for each sample of a cycle."""
_OPENED = 0.3
"""A pole has opened if less than this share of the load current flows after the fault."""
_LOADED = 20
"""A load current shows whether a pole opens only if it is this many times its standard error."""
_AS_STEADY = 1.5
"""A window is as good as the best if its error is no more than this many times as large."""

_Fit = TypeVar("_Fit")


class Window(NamedTuple):
    """In cycles after the onset."""

    start: float
    stop: float

    @property
    def is_brief(self) -> bool:
        return self.stop - self.start < _SHORTEST


@dataclass(frozen=True, eq=False)
class WindowFit(Superimposed):
    """The phasors before a fault, and those of one window during it."""

    window: Window
    transient: ComplexArray
    """For each current, the phasor of di/dt over jω, less that of the current. It is zero for a steady current."""

    @property
    def phasors(self) -> FaultPhasors:
        return FaultPhasors(self.before.v, self.before.i, self.during.v, self.during.i, self.transient)

    @cached_property
    def error(self) -> float:
        """The phasors' standard errors as one share, by which windows can be compared."""
        of_voltage = np.linalg.norm(self.during.v_errors) / np.linalg.norm(self.before.v)
        fault_current = max(np.linalg.norm(self.di), np.linalg.norm(self.during.i), np.finfo(float).tiny)
        return float(np.hypot(of_voltage, np.linalg.norm(self.during.i_errors) / fault_current))


@dataclass(frozen=True, eq=False)
class FaultRecord:
    measurement: Measurement
    onset: float
    """In samples."""
    period: float
    before: Phasors
    cycles: FloatArray
    """The time of each column of `changes`, in cycles after the onset."""
    changes: FloatArray
    """The three voltages and the three currents, less the supply before the fault as it would have gone on."""
    healthy: FloatArray
    """That supply."""

    @classmethod
    def of(cls, measurement: Measurement, onset: float, period: float, floor: float) -> Self | None:
        """Return the fault that begins at a sample. None without currents, or without a whole cycle after `floor`."""
        recording = measurement.recording
        before = fit_phasors(measurement, onset - SETTLING * period, floor, period)
        first, group = math.ceil(onset), math.ceil(period / _MOST_SAMPLES)
        count = int(min(_LONGEST_CYCLES * period, recording.samples.shape[1] - first) // group)
        if before is None or recording.currents is None or count < _FEWEST_SAMPLES:
            return None
        taken = slice(first, first + count * group)
        rows = np.concatenate([mix(measurement.matrix, recording.samples[:, taken]), recording.currents[:, taken]])
        with np.errstate(invalid="ignore"):
            means = rows.reshape(6, count, group).mean(axis=-1) / block_gain(group, period)
        centres = first + (group - 1) / 2 + group * np.arange(count)
        healthy = math.sqrt(2) * np.outer(before.values, np.exp(2j * np.pi * centres / period)).real
        return cls(measurement, onset, period, before, (centres - onset) / period, means - healthy, healthy)

    @cached_property
    def _peaks(self) -> FloatArray:
        return np.asarray(np.abs(zero_filled(self.changes[3:, self.cycles < _PEAK_CYCLES])).max(axis=1))

    @property
    def peak(self) -> float:
        """The largest change of any current."""
        return float(self._peaks.max())

    @cached_property
    def length(self) -> float:
        """The cycles until the fault ends in any of its phases.

        If it clears, the change of current ends. If a pole opens, the current itself ends.
        """
        faulted = 3 + np.flatnonzero(self._peaks >= _FAULTED * self.peak)
        changes = self.changes[faulted]
        return min(map(self._last_flow, [*changes, *(changes + self.healthy[faulted])]))

    def _last_flow(self, current: FloatArray) -> float:
        sizes = np.abs(zero_filled(current))
        times = self.cycles[sizes >= _FLOWING * sizes[self.cycles < _PEAK_CYCLES].max()]
        pauses = np.flatnonzero(np.diff(times) > _PAUSE_CYCLES)
        return float(times[pauses[0] if len(pauses) else -1])

    @cached_property
    def has_tripped(self) -> bool | None:
        """Whether the faulted phase's pole opened. None if the record ends too soon, or if no load shows it."""
        phase = self._peaks.argmax()
        start = self.onset + (self.length + 1) * self.period
        after = fit_phasors(self.measurement, start, start + 2 * self.period, self.period)
        load = abs(self.before.i[phase])
        if after is None or load < _LOADED * self.before.i_errors[phase] or self.length > _LONGEST_CYCLES - 1:
            return None
        return bool(abs(after.i[phase]) < _OPENED * load)

    @cached_property
    def _step(self) -> float:
        """The cycles from one column to the next."""
        return float(self.cycles[1] - self.cycles[0])

    @cached_property
    def _rows(self) -> FloatArray:
        """The changes, followed by di/dt over ω of the three currents. The difference is exact for the fundamental."""
        rates = np.full_like(self.changes[3:], np.nan)
        rates[:, 1:-1] = (self.changes[3:, 2:] - self.changes[3:, :-2]) / (2 * np.sin(2 * np.pi * self._step))
        return np.concatenate([self.changes, rates])

    @cached_property
    def _is_present(self) -> BoolArray:
        return np.asarray(np.isfinite(self._rows).all(axis=0))

    def fit(self, window: Window) -> WindowFit | None:
        """Return the phasors of a window, or None if it has too few samples."""
        is_inside = (self.cycles > window.start) & (self.cycles < window.stop)
        is_used = is_inside & self._is_present
        cycles = self.cycles[is_used]
        terms, harmonics = self._terms(cycles, window)
        free = len(cycles) - terms.shape[1]
        if free < _FEWEST_SAMPLES - 2 or len(cycles) < _LEAST_PRESENT * is_inside.sum():
            return None
        # The weights taper to both ends, which keeps the line's ringing out of the phasors.
        weights = np.sin(np.pi * (cycles - window.start) / (window.stop - window.start))
        solver = np.linalg.pinv(terms * np.sqrt(weights)[:, None]) * np.sqrt(weights)
        values = self._rows[:, is_used].T
        coefficients = solver @ values
        variance = weights @ (values - terms @ coefficients) ** 2 / weights.mean() / free
        # A short fit has few samples to spare, so its estimate of the noise is itself uncertain.
        errors = np.sqrt(variance * (1 + 3 / free) * (solver[:2] ** 2).sum())
        changes = coefficients[0] + 1j * coefficients[1]
        distortion = np.linalg.norm(coefficients[2 : 2 + 2 * min(harmonics, 2)], axis=0)
        during = Phasors(self.before.values + changes[:6], errors[:6], distortion[:6])
        return WindowFit(self.before, during, window, transient=changes[6:] / 1j - changes[3:6])

    def _terms(self, cycles: FloatArray, window: Window) -> tuple[FloatArray, int]:
        """Return a column for each fitted term, and how many harmonics are among them.

        The columns are the cosine and the negative sine of the fundamental and of each harmonic, and then the offsets.
        """
        per_cycle = 1 / self._step
        spare = 0 if window.is_brief else max(int(_MOST_COEFFICIENTS * per_cycle) - 2, 1)
        decays = np.array(_DECAYS[:spare])
        harmonics = [order for order in _ORDERS if 2 * order < per_cycle - 1][: (spare - len(decays)) // 2]
        angles = 2 * np.pi * np.outer(cycles + self.onset / self.period, [1, *harmonics])
        waves = math.sqrt(2) * np.stack([np.cos(angles), -np.sin(angles)], axis=-1)
        offsets = np.exp(-(cycles - window.start)[:, None] / decays)
        return np.hstack([waves.reshape(len(cycles), 2 * angles.shape[1]), offsets]), len(harmonics)


def windows_within(length: float, few: bool = False) -> Sequence[Window]:
    """Return the windows to try in a fault of this many cycles. A brief fault has a single one, which is all of it.

    With `few`, only the shortest windows are tried. That saves time where no interval is wanted.
    """
    lengths = _LENGTHS[:1] if few else _LENGTHS
    windows = {Window(start, min(start + each, length)) for start in _STARTS for each in lengths}
    return sorted(each for each in windows if not each.is_brief) or [Window(0, length)]


def steadiest(fits: list[_Fit], error: Callable[[_Fit], float]) -> list[_Fit]:
    """Return the fit with the least error, followed by those that are about as good."""
    ranked = sorted(fits, key=error)
    return [fit for fit in ranked if error(fit) <= _AS_STEADY * error(ranked[0])]
