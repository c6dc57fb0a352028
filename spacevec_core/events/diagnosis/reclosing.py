"""Whether the breaker closes again after a fault, and whether the fault is then still there."""

from typing import Literal, NamedTuple, TypeAlias

from spacevec_core.events.segmentation.currents import LOAD_LEAD, measure_currents
from spacevec_core.events.segmentation.stages import OPEN, Segmentation
from spacevec_core.measurement.measure import Measurement

Outcome: TypeAlias = Literal["successful", "failed"]

_LONGEST_DEAD_S = 20
"""A reclosing is looked for until this long after the fault."""
_SAG_AGAIN = 0.4
"""A fault that is still there brings back this share of its sag. Inrush can draw as much current, but drops less."""


class Reclosing(NamedTuple):
    outcome: Outcome
    dead_time_s: float


def reclosing_in_stages(segmentation: Segmentation, has_ended: bool) -> Reclosing | None:
    """Return the first reclosing as the voltages on the line's side of the breaker show it."""
    dead_time_s = 0.0
    for stage in segmentation.stages[1:]:
        if stage.condition in (*OPEN, "open pole"):
            dead_time_s += stage.duration_s
        elif dead_time_s:
            return Reclosing("failed" if stage.condition == "closed on to a fault" else "successful", dead_time_s)
    return Reclosing("successful", dead_time_s) if dead_time_s and has_ended else None


def reclosing_in_currents(measurement: Measurement, segmentation: Segmentation) -> Reclosing | None:
    """Return the first reclosing after a fault whose current has stopped. A busbar's voltages do not show it."""
    event, fs = segmentation.disturbance.windows, measurement.recording.fs
    first = max(event.start - LOAD_LEAD, 0)
    stop = int(measurement.windows.centre.searchsorted(segmentation.disturbance.end + _LONGEST_DEAD_S * fs))
    currents = measure_currents(measurement, slice(first, stop))
    found = currents.dead_time(slice(event.start - first, event.stop - first)) if currents else None
    if found is None:
        return None
    rms = measurement.rms_pu[:, first:stop]
    sags_again = 1 - rms[:, found.closed].min() > _SAG_AGAIN * (1 - min(segmentation.stages[0].phase_rms_pu))
    return Reclosing("failed" if found.feeds_fault and sags_again else "successful", (found.end - found.start) / fs)
