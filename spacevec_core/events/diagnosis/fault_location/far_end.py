"""The recording of the line's far end, and the faults in it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from spacevec_core.arrays import FloatArray, zero_filled
from spacevec_core.errors import AnalysisError, ParameterError, ReadError
from spacevec_core.events.diagnosis import location_notices as say
from spacevec_core.events.diagnosis.fault_location.checks import unit_problem
from spacevec_core.events.diagnosis.fault_location.fault_record import FaultRecord
from spacevec_core.installation import Installation
from spacevec_core.measurement.changes.onset import find_onset
from spacevec_core.measurement.measure import Measurement, measure
from spacevec_core.notices import Notice
from spacevec_core.reading import read
from spacevec_core.reading.channels.current_sets import likely_currents
from spacevec_core.reading.inputs import Data, Loaded
from spacevec_core.reading.limits import Limits
from spacevec_core.recording import Recording

Remote: TypeAlias = Recording | Data

_MOST_SETS = 6
"""Only this many sets of voltages are tried."""
_MOST_CHANGES = 4
"""Only this many of the largest changes of each set are tried as the fault."""
_OF_LARGEST = 0.1
"""A change counts if it is above this share of the record's largest."""
_QUIET_QUANTILE = 0.05
"""This quantile of the differences stands for a healthy cycle's."""
_OVER_QUIET = 5
"""A change must also be this many times as large as that."""


@dataclass(frozen=True, eq=False)
class FarEnd:
    """The two ends share no clock and no names. So each change, on each circuit, is kept as a possible match."""

    name: str
    faults: tuple[FaultRecord, ...]

    @classmethod
    def of(cls, recording: Recording, f0: float | None = None) -> Self:
        """Find the faults of a recording. Raises AnalysisError unless it has primary voltages and currents."""
        name = recording.name or "the far end's recording"
        if recording.currents is None:
            raise AnalysisError(f"Locating from both ends needs three-phase currents, and none were found in {name}.")
        try:
            measurements = [measure(recording, Installation(f0=f0))]
        except AnalysisError as error:
            raise AnalysisError(f"The far end's recording cannot be used. {error}") from error
        if problem := unit_problem(measurements[0]):
            raise AnalysisError(f"The far end's recording cannot be used. {problem}")
        others = [each for each in recording.sets if each.quantity == "voltage" and each != recording.voltage_set]
        for voltages in others[: _MOST_SETS - 1]:
            with suppress(AnalysisError):
                measurements.append(measure(recording.with_voltages(voltages), Installation(f0=f0)))
        return cls(name, tuple(fault for measurement in measurements for fault in _faults(measurement)))

    def warnings(self, location_reasons: Iterable[Notice]) -> list[Notice]:
        """Return a warning unless one of the reasons, which are those of all the events, comes from both ends."""
        used = (say.located_from_both_ends.__name__, say.current_passes_through.__name__)
        return [] if any(reason.code in used for reason in location_reasons) else [say.far_end_not_used(self.name)]


def open_far_end(remote: Remote | None, installation: Installation, limits: Limits) -> FarEnd | None:
    """Read the far end's recording, if there is one. Its channels are found by their own names."""
    if remote is None:
        return None
    if installation.line is None:
        raise ParameterError("Locating from both ends needs the line's positive-sequence impedance and its length.")
    try:
        recording = remote if isinstance(remote, Loaded) else read(remote, limits=limits)
    except ReadError as error:
        raise type(error)(f"The far end's recording cannot be read. {error}") from error
    if not isinstance(recording, Recording):
        raise ParameterError("The far end's recording must hold the waveforms of its voltages and currents.")
    return FarEnd.of(recording, installation.f0)


def _faults(measurement: Measurement) -> Iterator[FaultRecord]:
    recording, period = measurement.recording, measurement.period
    others = [each for each in likely_currents(recording) if each != recording.current_set]
    for circuit in (recording, *(recording.with_currents(each) for each in others)):
        with_circuit = replace(measurement, recording=circuit)
        for onset in _onsets(with_circuit):
            if fault := FaultRecord.of(with_circuit, onset, period, floor=0):
                yield fault


def _onsets(measurement: Measurement) -> list[int]:
    """Return the samples at which the largest changes begin.

    At a strong end a fault may hardly move the voltages, and at a weak end the currents, so both are looked at.
    """
    recording, lag = measurement.recording, round(measurement.period)
    assert recording.currents is not None
    rough = [*_largest_changes(recording.samples, lag), *_largest_changes(recording.currents, lag)]
    exact = (find_onset(measurement, near, 0, measurement.period) for near in rough)
    return sorted({onset.sample if onset else near for onset, near in zip(exact, rough, strict=True)})


def _largest_changes(phases: FloatArray, lag: int) -> list[int]:
    """Return the first sample of each of the largest changes, by the difference from the cycle before."""
    values = zero_filled(phases)
    sizes = np.linalg.norm(values[:, lag:] - values[:, :-lag], axis=0)
    if not sizes.any():
        return []
    changing = np.flatnonzero(sizes > max(_OF_LARGEST * sizes.max(), _OVER_QUIET * np.quantile(sizes, _QUIET_QUANTILE)))
    firsts = changing[np.diff(changing, prepend=-lag - 1) > lag].tolist()
    largest = sorted(firsts, key=lambda first: -sizes[first : first + lag].max())[:_MOST_CHANGES]
    return [lag + first for first in largest]
