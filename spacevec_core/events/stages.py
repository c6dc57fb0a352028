"""Inside one disturbance: its steady stages, and the cycle that its type is judged on."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray, runs
from spacevec_core.events import rule
from spacevec_core.events.cycles import MIN_PERIOD, Cycles, advance, half_cycles, harmonic_basis, measure
from spacevec_core.events.results import Stage, triple
from spacevec_core.events.spans import Anchor, Span
from spacevec_core.events.survey import Survey
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import fortescue

_STEADY, _SETTLING = 0.15, 0.35
"""The change in half a cycle of a steady and of a settling fault, as shares of the fault's own size."""
_HALVES = 0.25
"""Likewise between the two halves of a single cycle."""
_LARGEST_STEP = 0.04
"""Per unit: the most that a steady stage changes in half a cycle, however deep it is."""
_LARGEST_TURN = 0.1
"""Radians in half a cycle that may still be frequency drift."""
_NEW_LEVEL = 0.1
"""Per unit: the change of a phase that makes a new stage of the same type."""


@dataclass(frozen=True, eq=False)
class Course:
    """How a disturbance ran. Phasors are per unit and belong to the judged cycle."""

    stages: tuple[Stage, ...]
    centre: float
    window: ComplexArray
    during: ComplexArray
    """The same as `window`, except for an event shorter than a cycle, which is fitted on its own samples."""
    before: ComplexArray | None
    carried: float
    """How far `before` was carried, in multiples of the time that its frequency was measured over."""
    settled: bool
    opening_type: str | None
    """The type of the very first cycle, if that was too unsteady to be a stage and reads differently."""
    rms_pu: FloatArray
    """Of all the windows that start with the event, which may catch a short one better than the fixed grid."""


def follow(survey: Survey, span: Span, threshold: float, sigma: float) -> Course:
    """Measure a disturbance in half-cycle steps from its onset, and divide it into stages."""
    anchor = span.before or span.after
    period = anchor.period if anchor else float(np.median(survey.cycles.period[span.windows]))
    windows = _windows(survey, span, max(period, MIN_PERIOD))
    during = windows.phasors / survey.scale
    healthy = None if anchor is None else _healthy(survey, anchor, windows) / survey.scale
    size = np.linalg.norm(np.abs(during) - 1 if healthy is None else during - healthy, axis=0)

    offset, error = advance(windows, period)
    level = np.linalg.norm(during, axis=0)
    step, turn = error * (level[1:] + level[:-1]) / 2, np.pi * offset * (level[1:] > rule.INTERRUPTION)
    slack = 1.5 * rule.SIGNIFICANT * sigma
    steady = (step < np.minimum(_STEADY * size[1:], _LARGEST_STEP) + slack) & (np.abs(turn) < _LARGEST_TURN + slack)
    if healthy is not None:
        # Turning while all else holds still is drift of the frequency, and no part of the fault.
        drift = np.append(0, np.cumsum(np.where(steady, turn, 0)))
        onset = drift[min(2, len(drift) - 1)]
        drift = np.where(np.arange(len(drift)) > 2, drift - onset, 0) if span.before else drift - drift[-1]
        healthy = healthy * np.exp(1j * drift)
    types = rule.decide(during, healthy, threshold, sigma, survey.reverse).type

    rms = survey.rms_pu(windows)
    settling = (step < _SETTLING * size[1:] + slack) & (types[1:] == types[:-1])
    opening = _opening(windows, span, size * survey.scale, steady, settling, rms)
    if opening and span.before and healthy is not None and types[0] != types[opening]:
        opening = 0 if _first_cycle_holds(survey, span, span.before, healthy[:, 0], threshold, sigma) else opening
    marks = _marks(opening or 0, steady, types, rms, slack)
    judged = marks[0][1]
    fault, before = during[:, judged], None if healthy is None else healthy[:, judged]
    if anchor and before is not None and span.end - span.start < 0.9 * period:
        fault = before + _change(survey, span.start, span.end, anchor, float(windows.centre[judged]))
        types[judged] = rule.decide(fault, before, threshold, sigma, survey.reverse).type
    return Course(
        _stages(survey, span, windows, marks, types, rms),
        float(windows.centre[judged]),
        during[:, judged],
        fault,
        before,
        abs(windows.centre[judged] - anchor.centre) / anchor.baseline if span.before and anchor else 1.0,
        opening is not None,
        rule.TYPE_NAMES[types[0] if judged > 1 and types[0] != types[judged] else rule.NO_TYPE],
        rms,
    )


def _windows(survey: Survey, span: Span, period: float) -> Cycles:
    centres = half_cycles(span.start, span.end, period)
    if not len(centres):
        centres = np.array([(span.start + span.end - 1) / 2])
    fits = round(period) <= survey.recording.samples.shape[1]
    windows = measure(survey.recording.samples, centres, period if fits else survey.period, survey.matrix)
    return windows if len(windows) else survey.cycles[span.windows]


def _healthy(survey: Survey, anchor: Anchor, windows: Cycles) -> ComplexArray:
    """Return what the supply would have been in each window.

    A slow slide is already under way in the cycles next to the event, so there the record's healthy state stands in.
    """
    carried = anchor.at(windows.centre)
    if survey.standing is None:
        return carried
    standing = survey.standing[:, None] * np.exp(1j * np.angle(rule.sequences(carried, survey.reverse)[0]))
    early = windows.phasors[:, :3]
    slid = np.linalg.norm(early - carried[:, :3]) < 0.5 * np.linalg.norm(early - standing[:, :3])
    return np.asarray(standing) if slid else carried


def _opening(
    windows: Cycles, span: Span, size: FloatArray, steady: BoolArray, settling: BoolArray, rms: FloatArray
) -> int | None:
    """Return the window to judge: one in the first stretch where the fault holds, or None if it never does."""
    held = (steady & settling) | np.append(settling[1:] & settling[:-1], False)[: len(steady)]
    first = int(held.argmax()) if held.any() else None
    if first == 0:
        return 1
    # A fault of a single cycle is a stage too, if that cycle is a clean sine wave or the breaker opens after it.
    anchor, has_onset = span.before or span.after, span.start > 0
    excess = windows.distortion[:, 0].sum() - (anchor.distortion if anchor else 0)
    opened = has_onset and first is not None and first > 1 and rms[:, first].max() < rule.INTERRUPTION
    if opened or excess < (_STEADY * size[0]) ** 2:
        return 0
    return None if first is None else first + 1


def _first_cycle_holds(
    survey: Survey, span: Span, anchor: Anchor, healthy: ComplexArray, threshold: float, sigma: float
) -> bool:
    """Return whether both halves of the first cycle show the same fault, however much it rings."""
    half = anchor.period / 2
    middle = span.start + half
    changes = np.column_stack([_change(survey, start, start + half, anchor, middle) for start in (span.start, middle)])
    before = np.column_stack([healthy, healthy])
    early, late = rule.decide(before + changes, before, threshold, sigma, survey.reverse).type
    return bool(early == late and np.linalg.norm(np.diff(changes)) < _HALVES * np.linalg.norm(changes.mean(axis=1)))


def _marks(judged: int, steady: BoolArray, types: IntArray, rms: FloatArray, slack: float) -> list[tuple[int, int]]:
    """Return, for each stage, the window where it is first steady and the window that stands for it."""
    marks = [(0, judged)]
    last = judged
    for first, stop in runs(steady & (types[1:] == types[:-1])).tolist():
        if stop <= judged:
            continue
        typical = first + 1
        moved = np.abs(rms[:, typical] - rms[:, last]).max() - slack
        retyped = types[typical] != types[marks[-1][1]]
        since = np.abs(rms[:, typical] - rms[:, marks[-1][1]]).max() - slack
        if typical > judged and (moved > _NEW_LEVEL or (retyped and since > _NEW_LEVEL / 2)):
            marks.append((first, typical))
        last = stop
    return marks


def _stages(
    survey: Survey, span: Span, windows: Cycles, marks: list[tuple[int, int]], types: IntArray, rms: FloatArray
) -> tuple[Stage, ...]:
    # A stage begins in the half cycle before its first steady window does.
    later = [max(windows.centre[first] - 0.75 * windows.period[first], span.start) for first, _ in marks[1:]]
    edges = np.array([span.start, *later, span.end]) / survey.recording.fs
    typical = [index for _, index in marks]
    vp, vn, _ = fortescue(windows.phasors[:, typical])
    shapes, angles = ellipse.shape_index(vp, vn), np.degrees(ellipse.inclination(vp, vn))
    return tuple(
        Stage(
            float(edges[n]),
            float(edges[n + 1] - edges[n]),
            rule.kinds(rms[:, index]).item(),
            rule.TYPE_NAMES[types[index]],
            triple(rms[:, index]),
            float(shapes[n]),
            float(angles[n]),
        )
        for n, index in enumerate(typical)
    )


def _change(survey: Survey, start: float, end: float, anchor: Anchor, centre: float) -> ComplexArray:
    """Return the per-unit change of the phasors, fitted on the samples from `start` to `end`.

    A window that is part healthy mixes the two sequences, and would turn a three-phase sag into an ellipse.
    """
    first = max(round(start), 0)
    stop = min(max(round(end), first + 2), survey.recording.samples.shape[1])
    departure = anchor.departure(survey, first, stop)
    present = np.isfinite(departure).all(axis=0)
    basis = harmonic_basis(stop - first, anchor.period, 1)[present, 1:]
    real, imaginary = np.linalg.lstsq(basis, departure[:, present].T)[0]
    turn = np.exp(2j * np.pi * (centre - (first + stop - 1) / 2) / anchor.period)
    return np.asarray((real + 1j * imaginary) * turn / survey.scale)
