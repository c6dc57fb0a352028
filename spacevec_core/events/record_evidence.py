"""The evidence on the type of a recorded disturbance, with the doubts that come from the record and not the rule."""

import numpy as np

from spacevec_core.events.sag_type.evidence import Doubt, Evidence, PhasorNoise
from spacevec_core.events.segmentation.edges import Disturbance
from spacevec_core.events.segmentation.stages import OPEN, Segmentation
from spacevec_core.events.segmentation.states.fault_states import WHOLE_CYCLE
from spacevec_core.measurement.half_cycle_rms import ADJACENT
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import HIGHEST_SWELL, INTERRUPTION

_IMPLAUSIBLE = 3.0
"""Per unit. An earth fault lifts the healthy phases to about √3."""
_FEW_MISSING = 0.02
"""The share of missing samples at an event's onset that raises no doubt."""
_SPIKE = 4.0
"""Added distortion over the change of the fundamental, in mean squares. Half a cycle of a sag gives about 1."""
_SPIKE_WIDTH, _SPIKE_SHARE = 0.05, 0.7
"""Within this share of a cycle, a spike has this share of its energy."""
_LONGEST_SPIKE = 2
"""Cycles. A spike disturbs only the windows that hold it."""
_FAULT_WINDOWS = 20
"""Half cycles within which a line's protection clears a three-phase fault."""
_SHORT_LEAD = 1.5
"""Cycles before an event, below which they cannot show that the supply was steady."""

# The probability that each kind of doubt moves away from the rule's answer. The first two are fitted on simulations.
_SLIGHT = 0.035
"""The phasors are sound, but something that would confirm them is lacking."""
_MILD = 0.05
"""The phasors, or those that they are compared with, may be somewhat off."""
_MARKED = 0.15
"""The cycle that was read may not be the fault's."""
_GRAVE = 0.4
"""There may be no such fault at all, which is enough to make the confidence low."""
_ABSURD = 0.5
"""The voltages cannot be right."""
_BLIND = 0.6
"""One of the three phases is unseen."""


def gather_evidence(measurement: Measurement, segmentation: Segmentation, noise: PhasorNoise) -> Evidence:
    first = segmentation.first
    return Evidence(
        window=segmentation.window,
        during=segmentation.first.during,
        before=segmentation.first.before,
        noise=noise,
        error=first.error,
        movement=max(first.movement, measurement.movement),
        reverse=measurement.reverse,
        has_zero_sequence=measurement.recording.connection == "phase" and not measurement.findings.rebuilt,
        is_outage=segmentation.within_sag or segmentation.stages[0].condition in OPEN,
        extrapolation=segmentation.extrapolation,
        doubts=() if segmentation.within_sag else _doubts(measurement, segmentation),
    )


def _doubts(measurement: Measurement, segmentation: Segmentation) -> tuple[Doubt, ...]:
    findings, disturbance, first = measurement.findings, segmentation.disturbance, segmentation.first
    centres = measurement.windows.centre[max(disturbance.windows.start - 1, 0) : disturbance.windows.stop + 1]
    typed = measurement.recording.samples[
        measurement.matrix.any(axis=0), round(disturbance.start) : round(segmentation.first.centre + measurement.period)
    ]
    missing = np.count_nonzero(~np.isfinite(typed)) / max(typed.size, 1)
    brief = disturbance.end - disturbance.start < WHOLE_CYCLE * measurement.period
    possible = [
        (
            segmentation.first.before is None,
            "there is no healthy cycle to compare with",
            "There is no pre-event or post-event cycle, so the type rests on the ellipse itself, which a "
            "phase-angle jump can tilt.",
            _SLIGHT,
        ),
        (
            disturbance.before is None and disturbance.after is not None,
            "there is no pre-event cycle",
            "There is no clean pre-event cycle, so the change is measured from the supply after the event.",
            _SLIGHT,
        ),
        (
            brief,
            "it is shorter than a cycle",
            "Less than a cycle of the event was recorded, so its one-cycle values understate it and transients weigh "
            "on the type.",
            _SLIGHT,
        ),
        (
            not segmentation.first.settled and not brief,
            "it never settles",
            "The event has no steady stage, so its first cycle was judged.",
            _MILD,
        ),
        (
            (centres[1:] - centres[:-1] > ADJACENT * measurement.period).any() or missing > _FEW_MISSING,
            "samples are missing",
            "There is a gap in or next to the event, so its start, end or depth may be wrong.",
            _SLIGHT,
        ),
        (
            findings.rebuilt and measurement.recording.connection == "phase",
            f"channel {findings.rebuilt} is dead",
            f"Channel {findings.rebuilt} is dead, so a fault on it is unseen and an earth fault elsewhere is misread.",
            _BLIND,
        ),
        (
            findings.unconfirmed_dead,
            f"channel {findings.unconfirmed_dead} may only be unconnected",
            f"Channel {findings.unconfirmed_dead} never shows a voltage, so the wiring could explain what "
            "looks like a fault.",
            _GRAVE,
        ),
        (
            _is_spike(measurement, disturbance, segmentation),
            "it is a spike rather than a fault",
            "The fundamental changes far less than the RMS value, as with a transient or a damaged sample.",
            _GRAVE,
        ),
        (
            findings.collapsed and not findings.short_circuit,
            "the voltage channels may be dead",
            "The voltages never show a fundamental, and dead channels would look much the same.",
            _GRAVE,
        ),
        (
            np.abs(first.during).max() > _IMPLAUSIBLE,
            "the voltage is implausibly high",
            "No fault raises a phase this far, so suspect a damaged sample or a wrong reference voltage.",
            _ABSURD,
        ),
        (
            findings.clipped,
            "the waveform is clipped",
            "Clipping distorts the phasors that the type is read from.",
            _MILD,
        ),
    ]
    doubts = [Doubt(clause, sentence, weight) for holds, clause, sentence, weight in possible if holds]
    if not measurement.has_nominal:
        doubts += _reference_doubts(measurement, disturbance, segmentation)
    return tuple(doubts)


def _is_spike(measurement: Measurement, disturbance: Disturbance, segmentation: Segmentation) -> bool:
    supply = disturbance.before or disturbance.after
    if (
        supply is None
        or segmentation.first.before is None
        or disturbance.end - disturbance.start > _LONGEST_SPIKE * measurement.period
    ):
        return False
    added = (
        measurement.windows.distortion[:, disturbance.windows].sum(axis=0).max() - supply.distortion
    ) / measurement.reference**2
    change = max(
        np.linalg.norm(phasors - segmentation.first.before)
        for phasors in (segmentation.window, segmentation.first.during)
    )
    edges = max(round(disturbance.start), 0), round(disturbance.end)
    squares = np.sort(supply.squared_residual(measurement, *edges))
    # A fault's ringing adds as much, but not in so few samples.
    few = int(np.ceil(_SPIKE_WIDTH * measurement.period))
    return bool(added > _SPIKE * change**2 and squares[-few:].sum() > _SPIKE_SHARE * squares.sum())


def _is_brief_before_a_trip(measurement: Measurement) -> bool:
    steady = measurement.steady.windows
    later = measurement.rms_pu[:, steady.stop : steady.stop + _FAULT_WINDOWS].max(axis=0)
    return bool(steady.start > 0 and steady.stop < _FAULT_WINDOWS and (later < INTERRUPTION).any())


def _reference_doubts(measurement: Measurement, disturbance: Disturbance, segmentation: Segmentation) -> list[Doubt]:
    """Return the doubt, if any, that comes from taking 1 pu from the record itself."""
    first, last = segmentation.stages[0], segmentation.stages[-1]
    at_start, at_end = disturbance.windows.start == 0, disturbance.windows.stop == len(measurement.windows)
    cure = "; give the nominal voltage to settle it."
    if measurement.findings.short_circuit:
        return []
    if first.type == "T" and not measurement.steady.healthy:
        return [Doubt("1 pu is a guess", f"No cycle shows the voltage that all three phases fell from{cure}", _GRAVE)]
    if at_start and first.kind == "swell" and _is_brief_before_a_trip(measurement):
        sentence = f"The voltage that is taken as 1 pu lasts only a few cycles before a trip, as a fault's does{cure}"
        return [Doubt("1 pu may be the fault's own voltage", sentence, _GRAVE)]
    if at_end and not at_start and disturbance.start < _SHORT_LEAD * measurement.period:
        sentence = f"The only undisturbed cycle is the first, which may itself lie in a fault{cure}"
        return [Doubt("the record may begin inside a fault", sentence, _MARKED)]
    # A balanced step between two levels reads either way round, unless the higher one would be beyond any swell.
    is_step = first.type == last.type == "T" and at_start != at_end
    if is_step and first.kind == "swell":
        other = "begin in a sag" if at_end else "end in a sag"
    elif is_step and first.kind == "sag" and segmentation.rms_pu.min() * HIGHEST_SWELL > 1:
        other = "begin in a swell" if at_end else "end in a swell"
    else:
        return []
    sentence = f"All three phases step from one level to another, and either could be the normal one{cure}"
    return [Doubt(f"the record may instead {other}", sentence, _MILD)]
