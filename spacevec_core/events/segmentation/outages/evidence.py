"""What the search for outages reads: how the voltage moves from window to window, and where currents flow."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy import ndimage

from spacevec_core.arrays import BoolArray, FloatArray
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.segmentation.currents import Currents
from spacevec_core.measurement.half_cycle_rms import frequency_offsets
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import INTERRUPTION, SAG
from spacevec_core.measurement.sequences import sequences

INDUCED = 0.5
"""Per unit. A neighbouring circuit induces less than this in a dead line."""
LOCKED_SLIP = 0.02
"""Radians. A locked voltage slips by less than this in half a cycle, which is an offset of about 0.3 Hz."""
LOCKED_FADE = 0.012
"""A locked voltage loses or gains less than this share of its size in half a cycle."""
SMOOTHED = 5
"""Steps in the running median that takes a phase-angle jump out of the slip and the fade."""
_LOCKED_CHANGE = 0.05
"""Apart from its slip, a locked voltage changes by less than this share of its size in half a cycle."""
_LOOSE = 3
"""Multiplies the three limits of a locked voltage, to allow for a fault or a closing that is still settling."""


@dataclass(frozen=True, eq=False)
class VoltageSteps:
    """How the voltage moves in each step. Step n leads from window n to window n + 1."""

    slip: FloatArray
    """The angle in radians by which all three phases turn, beyond what the record's frequency explains."""
    fade: FloatArray
    """The share of its size that the voltage loses."""
    change: FloatArray
    """The change that the slip does not explain, as a share of the voltage."""
    jump: FloatArray
    """The whole change of the three phasors, per unit."""
    noise: FloatArray
    """The most that noise adds to `slip` and to `fade`. It may add twice as much to `change`."""

    @classmethod
    def of(cls, measurement: Measurement, sigma: float) -> Self:
        offsets, change = frequency_offsets(measurement.windows, measurement.period)
        levels = window_levels(measurement, slice(None))
        phasors = measurement.windows.demodulated(measurement.period)
        return cls(
            slip=np.pi * offsets,
            fade=1 - levels[1:] / levels[:-1],
            change=change,
            jump=np.linalg.norm(np.diff(phasors), axis=0) / measurement.reference,
            noise=SIGNIFICANT * sigma / levels[1:],
        )

    def locked(self, supply_slip: float) -> BoolArray:
        """Return the steps in which the voltage keeps to a supply that itself slips by `supply_slip` in a step."""
        return self._within_limits(supply_slip, factor=1)

    def loosely_locked(self, supply_slip: float) -> BoolArray:
        """Return the steps in which the voltage is locked, or is still settling towards that."""
        return self._within_limits(supply_slip, factor=_LOOSE)

    def _within_limits(self, supply_slip: float, factor: float) -> BoolArray:
        keeps_angle = np.abs(self.slip - supply_slip) - self.noise < factor * LOCKED_SLIP
        keeps_size = np.abs(self.fade) - self.noise < factor * LOCKED_FADE
        keeps_shape = self.change - 2 * self.noise < factor * _LOCKED_CHANGE
        return np.asarray(keeps_angle & keeps_size & keeps_shape)


def window_levels(measurement: Measurement, windows: slice) -> FloatArray:
    """Return the per-unit size of the three phasors together. It is never zero, so that it can divide."""
    return np.maximum(measurement.windows.level[windows] / measurement.reference, np.finfo(float).eps)


class Flow(NamedTuple):
    """What the currents show in each window from the start of one event on. Earlier windows are False."""

    is_known: bool
    """Whether the currents can tell anything. If not, both arrays are False throughout."""
    flowing: BoolArray
    """Whether some phase carries a current."""
    fed: BoolArray
    """Whether some phase carries a fault current."""


@dataclass(frozen=True, eq=False)
class OutageEvidence:
    """All that is read from a record to find its outages."""

    measurement: Measurement
    highest: FloatArray
    """The largest fundamental of the three phases in each window, per unit."""
    steps: VoltageSteps
    currents: Currents | None

    @cached_property
    def lacks_mains(self) -> BoolArray:
        """The windows with next to no fundamental, or with a low one that is smaller than the rest of the waveform."""
        windows = self.measurement.windows
        rest = (windows.distortion + windows.mean**2).max(axis=0) / self.measurement.reference**2
        is_mostly_rest = (self.highest < INDUCED) & (rest > self.highest**2)
        return np.asarray((self.highest < INTERRUPTION) | is_mostly_rest)

    @cached_property
    def may_be_induced(self) -> BoolArray:
        """The windows with no more voltage than a dead line can pick up."""
        return np.asarray((self.highest < INDUCED) & (self.measurement.rms_pu.max(axis=0) < INDUCED))

    @cached_property
    def lines_are_held(self) -> BoolArray:
        """The steps in which the grid holds the voltages between phases, whatever the neutral does."""
        measurement = self.measurement
        forward = sequences(measurement.windows.demodulated(measurement.period), measurement.reverse)[0]
        slip = ndimage.median_filter(np.angle(forward[1:] * forward[:-1].conj()), SMOOTHED, mode="mirror")
        is_whole = np.abs(np.abs(forward[1:]) / measurement.reference - 1) < 1 - SAG
        return np.asarray(is_whole & (np.abs(slip) < LOCKED_SLIP))

    def flow(self, event: slice) -> Flow:
        """Return what the currents show, judged by the load and the fault current of one event."""
        flowing = self.currents.flowing(event) if self.currents else None
        if self.currents is None or flowing is None:
            nowhere = np.zeros(len(self.highest), dtype=bool)
            return Flow(is_known=False, flowing=nowhere, fed=nowhere)
        flowing[: event.start] = False
        return Flow(is_known=True, flowing=flowing, fed=flowing & self.currents.above_load(event))

    def first_window_from(self, sample: float) -> int:
        """Return the first window that holds no earlier sample."""
        return int(np.searchsorted(self.measurement.windows.centre, sample + self.measurement.period / 2 - 1))
