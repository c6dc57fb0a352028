"""What the stages of an event, and its windows from start to end, show of its cause. Voltages are per unit."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.events.diagnosis.course import EDGE_WINDOWS, SHARP, sharpest_fall
from spacevec_core.events.segmentation.stages import OPEN, Segmentation
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import INTERRUPTION

_UNTOUCHED = 0.03
"""A phase within this of 1 pu is as it was. A real fault on one phase nearly always moves the others further."""


@dataclass(frozen=True, kw_only=True)
class StageFeatures:
    duration_s: float
    count: int
    opens_record: bool
    has_ended: bool
    """Whether the record goes on after the event."""
    starts_dead: bool
    """Whether the supply is lost with no stage before that."""
    dies: bool
    """Whether all three voltages are gone at some time."""
    closes_on_to_fault: bool
    breaker_operates: bool
    stages_before_outage: int | None
    """None if the breaker never opens all three poles."""
    first_kind: str
    first_cycles: float
    """The length of the first stage."""
    first_is_unbalanced: bool
    first_lowest: float
    """The lowest phase in the first stage."""
    first_spread: float
    """The highest phase in the first stage, less the lowest."""
    only_one_phase_falls: bool
    """Whether the other two stay as they were in the first stage."""
    is_unbalanced: bool
    """Whether some stage with the breaker closed is not of the type T."""
    changes_type: bool
    deepest: float
    """The furthest that a phase is from 1 pu in a stage with the breaker closed."""
    ends_sharply: bool
    """Whether most of the change goes within one edge, as it does when a breaker opens."""


def stage_features(measurement: Measurement, segmentation: Segmentation) -> StageFeatures:
    stages, windows = segmentation.stages, segmentation.disturbance.windows
    first, conditions = stages[0], [stage.condition for stage in stages]
    connected = [stage for stage in stages if stage.condition == "connected"]
    lowest, *others = sorted(first.phase_rms_pu)
    rms = measurement.rms_pu[:, windows.start : windows.stop + EDGE_WINDOWS]
    departure = np.abs(rms - 1).max(axis=0)
    has_ended = windows.stop < len(measurement.windows)
    return StageFeatures(
        duration_s=sum(stage.duration_s for stage in stages),
        count=len(stages),
        opens_record=segmentation.disturbance.start == 0,
        has_ended=has_ended,
        starts_dead=segmentation.is_interruption or first.condition in OPEN,
        dies=bool(rms.max(axis=0).min() < INTERRUPTION),
        closes_on_to_fault=first.condition == "closed on to a fault",
        breaker_operates=any(condition != "connected" for condition in conditions),
        stages_before_outage=next((n for n, condition in enumerate(conditions) if condition in OPEN), None),
        first_kind=first.kind,
        first_cycles=first.duration_s * measurement.f0,
        first_is_unbalanced=first.type != "T",
        first_lowest=lowest,
        first_spread=others[-1] - lowest,
        only_one_phase_falls=all(abs(each - 1) < _UNTOUCHED for each in others),
        is_unbalanced=any(stage.type != "T" for stage in connected),
        changes_type=len({stage.type for stage in connected}) > 1,
        deepest=max((abs(each - 1) for stage in connected for each in stage.phase_rms_pu), default=0.0),
        ends_sharply=has_ended and sharpest_fall(departure).size > SHARP * departure.max(),
    )
