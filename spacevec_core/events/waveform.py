"""The report on a sampled recording."""

import numpy as np

from spacevec_core.events import curves, rule, supply, wording
from spacevec_core.events.judge import Case, Doubt, closest_call, judge
from spacevec_core.events.results import ClosestCall, Event, Report, triple
from spacevec_core.events.spans import Span, find_spans
from spacevec_core.events.stages import Course, follow
from spacevec_core.events.survey import Survey, survey
from spacevec_core.events.wording import Remarks
from spacevec_core.recording import Recording
from spacevec_core.transforms import ellipse

_UNBALANCE_LIMIT = 0.02
"""|Vn|/|Vp| that supply standards commonly allow."""
_UNEVEN_PHASES = 0.08
"""The spread of the healthy phase voltages that deserves a warning."""
_HUM_NOISE, _HUM_VOLTS = 0.2, 0.5
"""More noise than this share, or fewer volts than this, is unlike any supply or transformer output."""
_IMPLAUSIBLE = 3.0
"""Per unit. An earth fault lifts the healthy phases to about √3."""
_FEW_MISSING = 0.02
"""The share of missing samples at an event's onset that raises no doubt."""
_SPIKE = 4.0
"""Added distortion over the change of the fundamental, in mean squares. Half a cycle of a sag gives about 1."""
_SHORT_LEAD = 1.5
"""Cycles before an event, below which they cannot show that the supply was steady."""
_EITHER_LEVEL = 0.1
"""Enough to be named before a missing pre-event cycle. The type is T either way."""
_FEW_SAMPLES = 8
"""A cycle. With fewer, the fifth and seventh harmonics can alias onto the fundamental."""


def classify_waveform(
    recording: Recording, f0: float | None, nominal: float | None, threshold: float, noise: float | None
) -> Report:
    remarks = Remarks(list(recording.warnings), list(recording.notes))
    found = survey(recording, f0, nominal, remarks)
    sigma = found.sigma_pu(found.noise if noise is None else noise)
    rule_sigma = min(sigma, found.sigma_pu(found.noise))
    spans = find_spans(found, threshold, rule_sigma, remarks)
    events = tuple(_event(found, span, threshold, sigma, rule_sigma, remarks) for span in spans)
    closest = None if events else _closest(found, sigma, threshold)
    source = _reference_source(found, spans)
    _remark_on_supply(found, source, threshold, remarks)
    return Report(
        verdict=wording.report_verdict(events, closest, threshold, remarks.blind_spot),
        events=events,
        closest_call=closest,
        warnings=tuple(remarks.warnings),
        notes=tuple(remarks.notes),
        name=recording.name,
        channels=recording.voltage_names,
        unit=recording.unit,
        f0_hz=found.f0,
        fs_hz=recording.fs,
        duration_s=recording.duration_s,
        reference=found.scale,
        phase_references=triple(found.references),
        reference_source=source,
        noise=found.noise if noise is None else noise,
        noise_source="estimated" if noise is None else "given",
        standing_unbalance=None if found.standing is None else abs(found.standing_skew),
        threshold=threshold,
        track=found.track(),
        repairs=found.repairs,
    )


def _event(found: Survey, span: Span, threshold: float, sigma: float, rule_sigma: float, remarks: Remarks) -> Event:
    course = follow(found, span, threshold, rule_sigma)
    fs = found.recording.fs
    rms = np.hstack([found.rms_pu(found.cycles[span.windows]), course.rms_pu])
    duration = (span.end - span.start) / fs
    case = Case(
        window=course.window,
        during=course.during,
        before=course.before,
        rms_pu=rms,
        sigma=sigma,
        rule_sigma=rule_sigma,
        reverse=found.reverse,
        has_zero_sequence=found.recording.connection == "phase" and not remarks.rebuilt,
        carried=course.carried,
        doubts=_doubts(found, span, course, remarks),
    )
    extremes = duration, float(rms.min()), float(rms.max())
    return judge(
        case,
        threshold,
        start_s=span.start / fs,
        duration_s=duration,
        window_s=course.centre / fs,
        cut_at_start=span.start == 0,
        cut_at_end=span.windows.stop == len(found.cycles),
        category=curves.category(rule.gravest_kind(rms), duration, found.f0),
        within_itic=curves.ITIC.contains(*extremes),
        within_semi_f47=curves.SEMI_F47.contains(*extremes),
        stages=course.stages,
    )


def _doubts(found: Survey, span: Span, course: Course, remarks: Remarks) -> tuple[Doubt, ...]:
    """Return the doubts that come from the record rather than from the rule."""
    centres = found.cycles.centre[max(span.windows.start - 1, 0) : span.windows.stop + 1]
    judged = found.recording.samples[found.matrix.any(axis=0), round(span.start) : round(course.centre + found.period)]
    missing = 1 - np.isfinite(judged).mean()
    brief = span.end - span.start < 0.9 * found.period
    possible = [
        (
            course.before is None,
            "there is no healthy cycle to compare with",
            "There is no pre-event or post-event cycle, so the type rests on the ellipse itself, which a "
            "phase-angle jump can tilt.",
            0.05,
        ),
        (
            span.before is None and span.after is not None,
            "there is no pre-event cycle",
            "There is no clean pre-event cycle, so the change is measured from the supply after the event.",
            0.08,
        ),
        (
            brief,
            "it is shorter than a cycle",
            "Less than a cycle of the event was recorded, so its one-cycle values understate it and transients weigh "
            "on the type.",
            0.15,
        ),
        (
            not course.settled and not brief,
            "it never settles",
            "The event has no steady stage, so its first cycle was judged.",
            0.15,
        ),
        (
            np.any(np.diff(centres) > 0.9 * found.period) or missing > _FEW_MISSING,
            "samples are missing",
            "There is a gap in or next to the event, so its start, end or depth may be wrong.",
            0.05,
        ),
        (
            remarks.rebuilt and found.recording.connection == "phase",
            f"channel {remarks.rebuilt} is dead",
            f"Channel {remarks.rebuilt} is dead, so a fault on it is unseen and an earth fault elsewhere is misread.",
            0.6,
        ),
        (
            remarks.silent,
            f"channel {remarks.silent} may only be unconnected",
            f"Channel {remarks.silent} never shows a voltage, so the wiring could explain what looks like a fault.",
            0.4,
        ),
        (
            _is_spike(found, span, course),
            "it is a spike rather than a fault",
            "The fundamental changes far less than the RMS value, as with a transient or a damaged sample.",
            0.4,
        ),
        (
            remarks.collapsed,
            "the voltage channels may be dead",
            "The voltages never show a fundamental, and dead channels would look much the same.",
            0.4,
        ),
        (
            max(course.stages[0].phase_rms_pu) > _IMPLAUSIBLE,
            "the voltage is implausibly high",
            "No fault raises a phase this far, so suspect a damaged sample or a wrong reference voltage.",
            0.5,
        ),
        (remarks.clipped, "the waveform is clipped", "Clipping distorts the phasors that the type is read from.", 0.08),
    ]
    doubts = [Doubt(clause, sentence, weight) for holds, clause, sentence, weight in possible if holds]
    if not found.rated:
        doubts += _reference_doubts(found, span, course)
    if first := course.opening_type:
        sentence = f"The first cycle reads as {first} but does not hold, so the fault may have begun as that type."
        doubts.append(Doubt(f"its first cycle reads as {first}", sentence, 0.15, first))
    return tuple(doubts)


def _is_spike(found: Survey, span: Span, course: Course) -> bool:
    anchor = span.before or span.after
    if anchor is None or course.before is None or span.end - span.start > 2 * found.period:
        return False
    added = (found.cycles.distortion[:, span.windows].sum(axis=0).max() - anchor.distortion) / found.scale**2
    change = max(np.linalg.norm(phasors - course.before) for phasors in (course.window, course.during))
    return bool(added > _SPIKE * change**2)


def _reference_doubts(found: Survey, span: Span, course: Course) -> list[Doubt]:
    """Return the doubt, if any, that comes from taking 1 pu from the record itself."""
    first, last = course.stages[0], course.stages[-1]
    at_start, at_end = span.windows.start == 0, span.windows.stop == len(found.cycles)
    cure = "; give the nominal voltage to settle it."
    if first.type == "T" and not found.stretch.healthy:
        return [Doubt("1 pu is a guess", f"No cycle shows the voltage that all three phases fell from{cure}", 0.4)]
    if at_end and not at_start and span.start < _SHORT_LEAD * found.period:
        sentence = f"The only undisturbed cycle is the first, which may itself lie in a fault{cure}"
        return [Doubt("the record may begin inside a fault", sentence, 0.15)]
    # A balanced step between two levels reads either way round, unless the higher one would be beyond any swell.
    is_step = first.type == last.type == "T" and at_start != at_end
    if is_step and first.kind == "swell":
        other = "begin in a sag" if at_end else "end in a sag"
    elif is_step and first.kind == "sag" and course.rms_pu.min() * supply.HIGHEST_SWELL > 1:
        other = "begin in a swell" if at_end else "end in a swell"
    else:
        return []
    sentence = f"All three phases step from one level to another, and either could be the normal one{cure}"
    return [Doubt(f"the record may instead {other}", sentence, _EITHER_LEVEL, "T")]


def _closest(found: Survey, sigma: float, threshold: float) -> ClosestCall:
    cycles = found.cycles
    index = int(np.abs(rule.skew(cycles.phasors, found.reverse)).argmax())
    time_s = float(cycles.centre[index] / found.recording.fs)
    return closest_call(
        cycles.phasors[:, index] / found.scale, float(found.rms_pu(cycles).min()), sigma, threshold, time_s
    )


def _reference_source(found: Survey, spans: list[Span]) -> str:
    if found.rated:
        return "nominal"
    if not found.stretch.healthy:
        return "estimated"
    if not spans:
        return "steady state"
    return "pre-event" if found.stretch.windows.start < spans[0].windows.start else "post-event"


def _remark_on_supply(found: Survey, source: str, threshold: float, remarks: Remarks) -> None:
    if source == "estimated":
        remarks.warnings.append(
            "The record never shows a healthy supply, so 1 pu was estimated from the disturbed one; give the nominal "
            "voltage, and check that the channels are the three phases of one supply."
        )
    if source == "post-event":
        remarks.warnings.append(
            "The record has no clean pre-event cycle, so 1 pu is the voltage after the first event; give the nominal "
            "voltage if the supply had not recovered by then."
        )
    if found.noise > _HUM_NOISE * found.scale or (found.recording.unit == "V" and found.scale < _HUM_VOLTS):
        remarks.warnings.append(
            f"The channels stand at only {found.scale:.3g} with a noise of {found.noise:.2g}, so they may be dead and "
            "picking up hum; check that they are the live voltages."
        )
    if found.period < _FEW_SAMPLES - 0.5:
        remarks.warnings.append(
            f"There are only {found.period:.3g} samples a cycle, so harmonics can pass for unbalance or noise."
        )
    if found.standing is None:
        return
    unbalance, sizes = abs(found.standing_skew), np.abs(found.standing)
    index = float(ellipse.unbalance_ratio(unbalance))
    if unbalance > _UNBALANCE_LIMIT or index < threshold:
        beyond = ", already below the threshold, so only a further change counts as an event" * (index < threshold)
        if beyond and not found.rated:
            beyond += "; if the record lies inside a shallow fault, give the nominal voltage"
        remarks.warnings.append(
            f"The supply has a standing unbalance of {unbalance:.1%} (shape index {index:.3f}){beyond}."
        )
    elif np.ptp(sizes) > _UNEVEN_PHASES * sizes.mean():
        remarks.warnings.append(
            f"The healthy phase voltages differ by {np.ptp(sizes) / sizes.mean():.0%}: "
            "a standing unbalance of the neutral."
        )
