"""The evidence on the type of a recorded disturbance, with the doubts that come from the record and not the rule."""

import math
from collections.abc import Iterator

import numpy as np

from spacevec_core.events.sag_type import notices
from spacevec_core.events.sag_type.evidence import Doubt, Evidence, PhasorNoise
from spacevec_core.events.segmentation.durations import WHOLE_CYCLE
from spacevec_core.events.segmentation.stages import OPEN, Segmentation
from spacevec_core.measurement.half_cycle_rms import ADJACENT
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import HIGHEST_SWELL, INTERRUPTION

_IMPLAUSIBLE = 3.0
"""Per unit. No fault lifts a phase higher than this. An earth fault lifts the healthy phases to about √3."""
_FEW_MISSING = 0.02
"""The share of the samples at an event's onset that may be missing without raising a doubt."""
_LONGEST_SPIKE = 2
"""Cycles. A longer event is no spike, since a spike disturbs only the windows that hold it."""
_SPIKE_DISTORTION = 4.0
"""Added distortion over the change of the fundamental, in mean squares. A spike has more, and a brief sag about 1."""
_SPIKE_WIDTH = 0.05
"""Cycles. The possible spike of an event is its largest samples, as many as fill this time."""
_SPIKE_SHARE = 0.7
"""The share of the event's energy that the samples of a spike must exceed."""
_FAULT_WINDOWS = 20
"""Half cycles within which a line's protection clears a three-phase fault."""
_SHORT_LEAD = 1.5
"""Cycles. If the record holds less than this before an event, it cannot show that the supply was steady."""

# The weight of a doubt: the probability that it takes from the rule's answer. `_SLIGHT` and `_MILD` are fitted on
# simulations, and the others are judgements.
_SLIGHT = 0.035
"""The phasors are sound, but something that would confirm them is lacking."""
_MILD = 0.05
"""The phasors, or those that they are compared with, may be somewhat off."""
_MARKED = 0.15
"""The cycle that was read may not be the fault's."""
_GRAVE = 0.4
"""There may be no such fault at all. This weight is enough to make the confidence low."""
_ABSURD = 0.5
"""The voltages cannot be right."""
_BLIND = 0.6
"""One of the three phases is unseen."""


def gather_evidence(measurement: Measurement, segmentation: Segmentation, noise: PhasorNoise) -> Evidence:
    """Return the evidence on an event's type, which comes from its first state."""
    first = segmentation.first
    return Evidence(
        window=segmentation.window,
        during=first.during,
        before=first.before,
        noise=noise,
        error=first.error,
        movement=max(first.movement, measurement.movement),
        reverse=measurement.reverse,
        has_zero_sequence=measurement.has_zero_sequence,
        is_outage=segmentation.within_sag or segmentation.stages[0].condition in OPEN,
        extrapolation=segmentation.extrapolation,
        doubts=_doubts(measurement, segmentation),
    )


def _doubts(measurement: Measurement, segmentation: Segmentation) -> tuple[Doubt, ...]:
    if segmentation.within_sag:
        # The sag that holds this interruption carries the doubts.
        return ()
    doubts = [*_doubts_about_event(measurement, segmentation), *_doubts_about_signals(measurement, segmentation)]
    if doubt := _doubt_about_reference(measurement, segmentation):
        doubts.append(doubt)
    return tuple(doubts)


def _doubts_about_event(measurement: Measurement, segmentation: Segmentation) -> Iterator[Doubt]:
    """Yield the doubts that arise where the record shows too little of the event, or of the supply beside it."""
    disturbance = segmentation.disturbance
    if segmentation.first.before is None:
        yield Doubt("there is no healthy cycle to compare with", notices.no_healthy_cycle_to_compare(), _SLIGHT)
    if disturbance.before is None and disturbance.after is not None:
        yield Doubt("there is no pre-event cycle", notices.compared_with_post_event(), _SLIGHT)
    if disturbance.end - disturbance.start < WHOLE_CYCLE * measurement.period:
        yield Doubt("it is shorter than a cycle", notices.event_shorter_than_a_cycle(), _SLIGHT)
    elif not segmentation.first.settled:
        yield Doubt("it never settles", notices.event_never_settles(), _MILD)
    if _lacks_windows(measurement, disturbance.windows) or _lacks_samples_at_onset(measurement, segmentation):
        yield Doubt("samples are missing", notices.gap_at_event(), _SLIGHT)


def _lacks_windows(measurement: Measurement, event: slice) -> bool:
    """Return whether a gap has left out a window in an event or next to it."""
    centres = measurement.windows.centre[max(event.start - 1, 0) : event.stop + 1]
    return bool((np.diff(centres) > ADJACENT * measurement.period).any())


def _lacks_samples_at_onset(measurement: Measurement, segmentation: Segmentation) -> bool:
    """Return whether more than a few samples are missing from the onset to just after the cycle that is typed."""
    channels_in_use = measurement.matrix.any(axis=0)
    first = round(segmentation.disturbance.start)
    stop = round(segmentation.first.centre + measurement.period)
    samples = measurement.recording.samples[channels_in_use, first:stop]
    return bool(np.count_nonzero(~np.isfinite(samples)) / max(samples.size, 1) > _FEW_MISSING)


def _doubts_about_signals(measurement: Measurement, segmentation: Segmentation) -> Iterator[Doubt]:
    """Yield the doubts that arise where the channels may not show the true voltages."""
    findings = measurement.findings
    # Line voltages add up to zero, so a rebuilt one loses nothing.
    if findings.rebuilt and measurement.recording.connection == "phase":
        yield Doubt(f"channel {findings.rebuilt} is dead", notices.dead_channel_hides_type(findings.rebuilt), _BLIND)
    if channel := findings.unconfirmed_dead:
        yield Doubt(f"channel {channel} may only be unconnected", notices.fault_may_be_wiring(channel), _GRAVE)
    if _is_spike(measurement, segmentation):
        yield Doubt("it is a spike rather than a fault", notices.event_is_a_spike(), _GRAVE)
    if findings.collapsed and not findings.short_circuit:
        yield Doubt("the voltage channels may be dead", notices.fault_may_be_dead_channels(), _GRAVE)
    if np.abs(segmentation.first.during).max() > _IMPLAUSIBLE:
        yield Doubt("the voltage is implausibly high", notices.event_implausibly_high(), _ABSURD)
    if findings.clipped:
        yield Doubt("the waveform is clipped", notices.clipping_distorts_type(), _MILD)


def _is_spike(measurement: Measurement, segmentation: Segmentation) -> bool:
    """Return whether a brief event is mostly distortion, and that distortion lies in a few samples."""
    disturbance, first = segmentation.disturbance, segmentation.first
    supply = disturbance.before or disturbance.after
    is_brief = disturbance.end - disturbance.start <= _LONGEST_SPIKE * measurement.period
    if not is_brief or supply is None or first.before is None:
        return False

    most_distortion = measurement.windows.distortion[:, disturbance.windows].sum(axis=0).max()
    added_distortion = (most_distortion - supply.distortion) / measurement.reference**2
    change = max(np.linalg.norm(phasors - first.before) for phasors in (segmentation.window, first.during))
    is_mostly_distortion = added_distortion > _SPIKE_DISTORTION * change**2

    # A fault's ringing can add as much distortion, but not in so few samples.
    squares = supply.squared_residual(measurement, max(round(disturbance.start), 0), round(disturbance.end))
    largest = np.sort(squares)[-math.ceil(_SPIKE_WIDTH * measurement.period) :]
    is_narrow = largest.sum() > _SPIKE_SHARE * squares.sum()
    return bool(is_mostly_distortion and is_narrow)


def _doubt_about_reference(measurement: Measurement, segmentation: Segmentation) -> Doubt | None:
    """Return the doubt, if any, that comes from taking 1 pu from the record itself."""
    if measurement.has_nominal or measurement.findings.short_circuit:
        return None
    disturbance, first = segmentation.disturbance, segmentation.stages[0]
    at_start = disturbance.windows.start == 0
    at_end = disturbance.windows.stop == len(measurement.windows)
    if first.type == "T" and not measurement.steady.healthy:
        return Doubt("1 pu is a guess", notices.voltage_before_fall_unseen(), _GRAVE)
    if at_start and first.kind == "swell" and _is_reference_brief_before_trip(measurement):
        return Doubt("1 pu may be the fault's own voltage", notices.reference_may_be_the_fault(), _GRAVE)
    if at_end and not at_start and disturbance.start < _SHORT_LEAD * measurement.period:
        return Doubt("the record may begin inside a fault", notices.record_may_begin_in_fault(), _MARKED)
    # An event that reaches just one end of the record is a single step between two levels.
    if at_start != at_end and (other_kind := _kind_if_levels_swapped(segmentation)):
        other_end = "begin" if at_end else "end"
        clause = f"the record may instead {other_end} in a {other_kind}"
        return Doubt(clause, notices.either_level_may_be_normal(), _MILD)
    return None


def _is_reference_brief_before_trip(measurement: Measurement) -> bool:
    """Return whether the stretch that gave 1 pu looks like a fault: it sets in, soon ends, and an outage follows."""
    steady = measurement.steady.windows
    highest_after = measurement.rms_pu[:, steady.stop : steady.stop + _FAULT_WINDOWS].max(axis=0)
    return bool(steady.start > 0 and steady.stop < _FAULT_WINDOWS and (highest_after < INTERRUPTION).any())


def _kind_if_levels_swapped(segmentation: Segmentation) -> str | None:
    """Return what the rest of the record would be if this event's level were the normal one.

    None if the event cannot be the normal level: it is unbalanced, or so low that the rest would be beyond any swell.
    """
    first, last = segmentation.stages[0], segmentation.stages[-1]
    if first.type != "T" or last.type != "T":
        return None
    if first.kind == "swell":
        return "sag"
    if first.kind == "sag" and segmentation.rms_pu.min() * HIGHEST_SWELL > 1:
        return "swell"
    return None
