"""All that is measured of an event before any cause is weighed, as plain data. Voltages are per unit."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.events.diagnosis.change_features import ChangeFeatures, change_features
from spacevec_core.events.diagnosis.current_features import CurrentFeatures, current_features
from spacevec_core.events.diagnosis.neutral import NeutralShift, neutral_shift
from spacevec_core.events.diagnosis.observation import Observation
from spacevec_core.events.diagnosis.stage_features import StageFeatures, stage_features
from spacevec_core.events.segmentation.currents import FAULT_OVER_LOAD
from spacevec_core.events.segmentation.stages import Segmentation
from spacevec_core.measurement.changes.superimposed import Phasors
from spacevec_core.measurement.currents.check import LOADED, is_meshed
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.sequences import sequences

_LEAST_UNBALANCE = 0.1
"""With a smaller |V₂/V₁|, the load's own unbalance would hide how its currents respond."""
_SETTLED_WINDOWS = 6
"""The voltage of a lost phase is the median of this many windows."""
_SOLID_ZERO = 3.0
"""The largest |V₀/V₂| in an earth fault on one phase of a solidly earthed network, where it equals Z₀/Z₂."""
_LEAST_ZERO = 0.02
"""Per unit. A smaller V₀ says nothing of the earthing."""


@dataclass(frozen=True, kw_only=True)
class Features:
    """A part is None if the record does not show it."""

    f0: float
    change: ChangeFeatures | None = None
    """None if the onset is not seen."""
    stages: StageFeatures | None
    """None for a minor event."""
    neutral: NeutralShift | None
    """None unless the neutral alone has shifted."""
    currents: CurrentFeatures | None = None
    current_response: float | None
    """How far the currents move, over how far those of a plain impedance would. None without a load."""
    voltage_of_lost_phase: float = 1.0
    is_solid_earth_fault: bool
    """Whether one phase drops with a zero sequence that is no larger than a solid earth allows."""
    may_be_no_event: bool = False
    may_trip_one_pole: bool = False
    """Whether this is a transmission line. The breakers of a feeder open all three poles."""

    @property
    def has_fault_current(self) -> bool:
        return self.currents is not None and self.currents.rise > FAULT_OVER_LOAD

    @property
    def trips_on_earth_current(self) -> bool:
        return self.currents is not None and self.currents.earth_current_trips


def features_of_change(seen: Observation, segmentation: Segmentation | None) -> Features:
    measurement, onset = seen.measurement, seen.onset
    stages = stage_features(measurement, segmentation) if segmentation else None
    currents = current_features(measurement, onset.sample, segmentation.disturbance.end if segmentation else seen.end)
    voltage_of_lost_phase = 1.0
    if currents and currents.lost_phase is not None:
        windows = slice(seen.course.first, seen.course.first + _SETTLED_WINDOWS)
        voltage_of_lost_phase = float(np.median(measurement.windows.sizes[currents.lost_phase, windows]))
        voltage_of_lost_phase /= measurement.reference
    return Features(
        f0=measurement.f0,
        change=change_features(seen, stages),
        stages=stages,
        neutral=neutral_shift(measurement, onset.sample, seen.period, seen.floor),
        currents=currents,
        current_response=_response_to_change(seen) if currents else None,
        voltage_of_lost_phase=voltage_of_lost_phase,
        is_solid_earth_fault=_is_solid_earth_fault(measurement, segmentation),
        may_trip_one_pole=is_meshed(measurement),
    )


def features_without_onset(
    measurement: Measurement, segmentation: Segmentation, during: Phasors | None, may_be_no_event: bool
) -> Features:
    """`during` are the voltages and the currents of the first stage."""
    return Features(
        f0=measurement.f0,
        stages=stage_features(measurement, segmentation),
        neutral=neutral_shift(measurement, round(segmentation.disturbance.start), measurement.period, floor=None),
        current_response=_response_to_unbalance(during, measurement.reverse) if during else None,
        is_solid_earth_fault=_is_solid_earth_fault(measurement, segmentation),
        may_be_no_event=may_be_no_event,
    )


def _response_to_change(seen: Observation) -> float | None:
    if seen.incremental is None:
        return None
    moved, steady = (
        np.linalg.norm(rows.reshape(2, -1), axis=1) for rows in (seen.incremental.change, seen.incremental.steady)
    )
    if not moved[0] or not steady[1]:
        return None
    voltages_move, currents_move = moved / steady
    return float(currents_move / voltages_move)


def _response_to_unbalance(during: Phasors, reverse: bool) -> float | None:
    v1, v2, _ = np.abs(sequences(during.v, reverse))
    i1, i2, i0 = np.abs(sequences(during.i, reverse))
    if v2 <= _LEAST_UNBALANCE * v1 or i1 <= LOADED * during.i_errors.max():
        return None
    return float(max(i2, i0) * v1 / (i1 * v2))


def _is_solid_earth_fault(measurement: Measurement, segmentation: Segmentation | None) -> bool:
    if segmentation is None or not measurement.has_zero_sequence or not segmentation.stages[0].type.startswith("S"):
        return False
    _, v2, v0 = np.abs(sequences(segmentation.first.during, measurement.reverse))
    return bool(_LEAST_ZERO < v0 < _SOLID_ZERO * v2)
