"""The cause of a change, by the signatures of Bollen (2000) and of Styvaktakis, Bollen and Gu (2002).

Each test returns a cause with its evidence, or nothing. They are tried in the order of `_TESTS`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from spacevec_core.events.diagnosis.course import Course
from spacevec_core.events.diagnosis.results import Cause
from spacevec_core.events.diagnosis.signatures import even_harmonics, ringing
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.segmentation.durations import SHORTEST_FAULT
from spacevec_core.events.segmentation.stages import OPEN, Segmentation
from spacevec_core.measurement.changes.onset import Onset
from spacevec_core.measurement.changes.superimposed import Superimposed
from spacevec_core.measurement.measure import Measurement
from spacevec_core.wording import duration

Finding: TypeAlias = tuple[Cause, str]

_FAULT_CURRENT = 2
"""Times the current before, from which one that flows into a dead voltage is a fault's."""
_FASTEST_RECLOSING_S = 0.12
"""No breaker opens and closes again in less."""
_LONGEST_FAULT_S, _LONGEST_REMOTE_FAULT_S = 3.0, 1.0
"""Protection clears a fault within the first. A small step that is undone after the second is as likely a load."""
_FAULT_VOLTAGE, _LONGEST_BOLTED_S = 0.02, 0.5
"""Per unit, and seconds. A steady voltage above this, for less than that, is a near fault's and not an open line's."""
_CLEAR = 5 * SIGNIFICANT
"""Standard errors, above which a phasor is a steady sine wave and not a dying one."""
_ONLY_A_FAULT, _UNBALANCED_FAULT = 0.45, 0.13
"""Per unit: no motor or transformer moves the voltage by more than the first, and no one-phase load by the second."""
_LARGEST_LOAD, _LEAST_STEP, _PLAIN_STEP = 0.15, 0.01, 0.035
"""Per unit. A step below the last may be a tap change or a capacitor, unless its angle shows active power."""
_REACTIVE_DEG = 20
"""The most by which the voltage's change leaves its own direction when only reactive power changes."""
_BALANCED = 0.25
"""The spread of the three phases' changes, as a share of the largest."""
_EVEN_EARLY, _EVEN_LATE = 0.2, 0.15
"""Even harmonics over the change of the fundamental. Inrush gives 0.4 or more, and anything else below 0.1."""
_RINGING_ORDERS, _RINGING_SHARE, _RINGING_PEAK = (3, 30), 0.5, 0.08
"""A bank resonates with its source between these orders, at one frequency, and by at least this share of the crest."""
_PEAK_OVER_STEP, _LEAST_RISE = 4, 0.002
"""A capacitor's ringing over its lasting rise, and the least rise per unit."""
_RECOVERING, _RECOVERING_WINDOWS = 0.9, 12
"""A drop that has shrunk to this share, over at least this many half cycles, is a motor's gathering speed."""
_SETTLED_WINDOWS = slice(2, 8)
"""Those after the onset in which a ringing has died down."""
_SHORTEST_LOAD_S = 0.2
"""A step must be seen for this long to be said to stay. A fault may not have been cleared sooner."""
_BREAKER_CYCLES = 1.5
"""No breaker opens sooner after a fault, so a shorter stage before an outage is only its fall."""
_FALLING, _FALLING_WINDOWS = 0.02, 4
"""A voltage that loses this much, per unit, in each of so many half cycles is held up only by running motors."""


@dataclass(frozen=True, eq=False)
class Observation:
    """What was measured of one change. `segmentation` is None for a minor event."""

    measurement: Measurement
    sigma: float
    period: float
    onset: Onset
    course: Course
    fit: Callable[[], Superimposed | None]
    segmentation: Segmentation | None

    @cached_property
    def phasors(self) -> Superimposed | None:
        """Without currents, few causes need them."""
        return self.fit()

    @property
    def step(self) -> str:
        return f"{'rise' if self.course.first_change > 0 else 'drop'} of {abs(self.course.first_change):.1%}"

    @property
    def is_reactive(self) -> bool:
        """Whether the voltage changed along its own direction, as it does for reactive power."""
        if self.phasors is None:
            return False
        along = np.vdot(self.phasors.before.v, self.phasors.dv) * np.sign(self.course.first_change)
        return bool(abs(np.angle(along, deg=True)) < _REACTIVE_DEG)


def is_transient(onset: Onset, course: Course) -> bool:
    return onset.peak > _PEAK_OVER_STEP * course.depth


def find_cause(seen: Observation) -> Finding:
    found = next(filter(None, (test(seen) for test in _TESTS)), None)
    return found or ("unknown", _why_unknown(seen))


def _is_outage(segmentation: Segmentation) -> bool:
    """Return whether the supply is lost with no stage before."""
    return segmentation.is_interruption or segmentation.stages[0].condition in OPEN


def _runs_down(seen: Observation, segmentation: Segmentation) -> bool:
    """Return whether the stage before an outage is only the voltage's fall."""
    first, *later = segmentation.stages
    if seen.course.unbalance > _BALANCED or not any(stage.condition in OPEN for stage in later[:2]):
        return False
    is_brief = first.duration_s * seen.measurement.f0 < _BREAKER_CYCLES and later[0].condition in OPEN
    return is_brief or bool((np.diff(seen.course.size[:_FALLING_WINDOWS]) > _FALLING).all())


def cause_without_onset(segmentation: Segmentation, is_doubtful: bool) -> Finding:
    """Return what an event's first stage alone says, where the record does not show how it began."""
    first = segmentation.stages[0]
    if _is_outage(segmentation):
        return "interruption", "All three voltages are dead, and no fault is seen before."
    if first.condition == "closed on to a fault":
        return "fault", "A dead line is switched in and its voltage stays low, as it does when closed on to a fault."
    spread, lowest = np.ptp(first.phase_rms_pu), min(first.phase_rms_pu)
    if not is_doubtful and (spread > _LARGEST_LOAD or lowest < 1 - _ONLY_A_FAULT):
        return (
            "fault",
            f"Its start is not seen, but a phase stands at {lowest:.0%}, which no switching of a load gives.",
        )
    return "unknown", "No sharp start from a steady supply is seen, and the voltage alone could have several causes."


def _interruption(seen: Observation) -> Finding | None:
    if seen.segmentation is None or not (_is_outage(seen.segmentation) or _runs_down(seen, seen.segmentation)):
        return None
    phasors, stages = seen.phasors, seen.segmentation.stages
    length = sum(stage.duration_s for stage in stages)
    if phasors and len(phasors.di):
        before, during = (np.abs(each.i).max() for each in (phasors.before, phasors.during))
        if during > _FAULT_CURRENT * before:
            return "fault", "All three voltages collapse while the currents rise, as in a close three-phase fault."
    is_whole = seen.course.returned is not None
    if is_whole and length < _FASTEST_RECLOSING_S:
        return "fault", f"All three voltages collapse and are back in {duration(length)}, too soon for a reclosing."
    if phasors and is_whole and length < _LONGEST_BOLTED_S and len(stages) == 1:
        left = np.abs(phasors.during.v)
        if (left > np.maximum(_FAULT_VOLTAGE * seen.measurement.reference, _CLEAR * phasors.during.errors[:3])).all():
            return "fault", "All three voltages fall at once to a small steady value, as near a three-phase fault."
    return "interruption", (
        "All three voltages die with no fault before, as when a breaker opens; a bolted three-phase fault on the "
        "supply would look the same."
    )


def _transformer(seen: Observation) -> Finding | None:
    course = seen.course
    if not _LEAST_STEP < course.depth < _ONLY_A_FAULT or course.first_change > 0:
        return None
    even = even_harmonics(seen.measurement, seen.onset.sample, seen.period)
    if even is None or even.early < _EVEN_EARLY * course.depth:
        return None
    if even.late < max(_EVEN_LATE * course.depth, 2 * SIGNIFICANT * seen.sigma):
        return None
    return "transformer-energising", (
        f"A {seen.step} comes with second and fourth harmonics of {even.late:.1%} that last for cycles, "
        "as a saturated core's inrush does."
    )


def _capacitor(seen: Observation) -> Finding | None:
    settled = seen.course.change[:, _SETTLED_WINDOWS]
    rise = float(settled.sum()) / max(settled.size, 1)
    if rise < _LEAST_RISE or seen.onset.peak < max(_PEAK_OVER_STEP * np.abs(settled).max(), _RINGING_PEAK):
        return None
    found, (lowest, highest) = ringing(seen.onset, seen.period), _RINGING_ORDERS
    if not lowest <= found.order <= highest or found.share < _RINGING_SHARE:
        return None
    return "capacitor-switching", (
        f"The voltage rings at about {round(found.order * seen.measurement.f0, -1):.0f} Hz, by {found.peak:.0%} of "
        f"its crest, and then stays {rise:.1%} higher."
    )


def _motor(seen: Observation) -> Finding | None:
    course = seen.course
    is_drop = course.first_change < 0 and course.unbalance < _BALANCED and course.depth < _ONLY_A_FAULT
    if not is_drop or course.is_cleared or len(course.size) < _RECOVERING_WINDOWS:
        return None
    if course.returned is not None:
        return (
            "motor-start",
            f"A balanced {seen.step} holds, and then recovers gradually over {duration(course.length_s)}.",
        )
    early, middle, late = (part.mean() for part in np.array_split(course.change.mean(axis=0), 3))
    if seen.is_reactive and early < middle < late and late > _RECOVERING * early and course.depth > _PLAIN_STEP:
        return "motor-start", f"A balanced {seen.step}, from lagging current, is recovering gradually when last seen."
    return None


def _fault(seen: Observation) -> Finding | None:
    course, segmentation = seen.course, seen.segmentation
    length = sum(stage.duration_s for stage in segmentation.stages) if segmentation else course.length_s
    stages = [stage.condition for stage in segmentation.stages] if segmentation else []
    if any(condition != "connected" for condition in stages):
        return "fault", "A sharp change of the voltage is followed by a trip."
    if length * seen.measurement.f0 < SHORTEST_FAULT or is_transient(seen.onset, seen.course):
        return None
    # An earth fault may only shift the neutral, but no fault raises all three phases alike.
    is_shift = course.unbalance > _BALANCED and course.depth > _LARGEST_LOAD
    if course.change[:, 0].min() > -_LEAST_STEP and not is_shift:
        return None
    longest = _LONGEST_FAULT_S if course.depth > _LARGEST_LOAD else _LONGEST_REMOTE_FAULT_S
    if course.is_cleared and course.length_s < longest:
        return "fault", "The voltage changes sharply and returns as sharply, as when protection clears a fault."
    largest = _ONLY_A_FAULT if course.unbalance < _BALANCED else _UNBALANCED_FAULT
    if course.depth > largest:
        return "fault", f"The voltage moves sharply by {course.depth:.0%}, far more than a switched load moves it."
    return None


def _load(seen: Observation) -> Finding | None:
    course = seen.course
    is_step = _LEAST_STEP < course.depth < _LARGEST_LOAD and not is_transient(seen.onset, seen.course)
    stays = course.length_s >= _SHORTEST_LOAD_S and (course.returned is None or course.is_cleared)
    if not is_step or not stays or np.median(course.size) < course.depth / 2:
        return None
    if seen.is_reactive and course.unbalance < _BALANCED:
        # A reactive drop is a motor's until it is seen to stay, and a small reactive step may be a tap change.
        is_brief = course.first_change < 0 and course.length_s < _LONGEST_FAULT_S
        if is_brief or course.depth < _PLAIN_STEP:
            return None
    phases = "all three phases" if course.unbalance < _BALANCED else "some of the phases"
    return "load-switching", f"A {seen.step} on {phases} stays and does not ring, as when a load is switched."


def _why_unknown(seen: Observation) -> str:
    if is_transient(seen.onset, seen.course):
        return (
            f"A transient of {seen.onset.peak:.0%} of the crest has neither a capacitor's ringing nor its lasting rise."
        )
    if seen.course.length_s < _SHORTEST_LOAD_S and seen.course.returned is None:
        return f"Too little follows this {seen.step} to show whether it stays, fades or is cleared."
    if seen.is_reactive and seen.course.returned is None:
        return (
            f"A {seen.step} with no change of angle could be a tap change, a reactive load, or a motor or capacitor "
            "that the record shows too little of."
        )
    return f"This {seen.step} fits none of the known signatures."


_TESTS = (_interruption, _transformer, _capacitor, _motor, _fault, _load)
