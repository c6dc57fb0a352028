"""Inside one disturbance: its steady stages, and the cycle that its type is read from."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray, IntArray, Triple, runs, triple
from spacevec_core.events.sag_type import rule
from spacevec_core.events.sag_type.methods import SIGNIFICANT
from spacevec_core.events.segmentation.adjacent_supply import AdjacentSupply
from spacevec_core.events.segmentation.edges import Disturbance
from spacevec_core.events.segmentation.kinds import Kind, window_kinds
from spacevec_core.measurement.half_cycle_rms import (
    MIN_PERIOD,
    HalfCycleSeries,
    frequency_offsets,
    harmonic_basis,
    measure_windows,
    window_centres,
)
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import INTERRUPTION
from spacevec_core.measurement.sequences import sequences
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import fortescue

WHOLE_CYCLE = 0.9
"""Cycles. A shorter event leaves so much of the supply in any window that it is fitted on its own samples."""
_STEADY, _SETTLING = 0.15, 0.35
"""The change in half a cycle of a steady and of a settling fault, as shares of the fault's own size."""
_HALVES = 0.25
"""Likewise between the two halves of a single cycle."""
_LARGEST_STEP = 0.04
"""Per unit: the most that a steady stage changes in half a cycle, however deep it is."""
_LARGEST_TURN = 0.1
"""Radians in half a cycle that may still be frequency drift."""
_STEP_NOISE = 1.5 * SIGNIFICANT
"""Times a phasor's noise: what a step between two windows, on three phases, may owe to it."""
_NEW_LEVEL = 0.1
"""Per unit: the change of a phase that makes a new stage of the same type."""
_NEW_TYPE_LEVEL = _NEW_LEVEL / 2
"""Likewise for a stage of another type, so that an angle on the edge of a sector makes none."""
_ONSET_WINDOWS = 3
"""The first two cycles, which show whether the event began with a step."""
_SLID = 0.5
"""An event that lies nearer than this to the cycles beside it, as a share of its size, began in those cycles."""
_STAGE_LEAD = 0.75
"""Cycles before the centre of its first steady window: the middle of the half cycle in which a stage must begin."""


@dataclass(frozen=True)
class Stage:
    """A stretch of an event in which the fault holds still."""

    start_s: float
    duration_s: float
    kind: Kind
    type: str
    phase_rms_pu: Triple
    shape_index: float
    inclination_deg: float


@dataclass(frozen=True, eq=False)
class Segmentation:
    """How a disturbance ran. Phasors are per unit and belong to the cycle that stands for it."""

    disturbance: Disturbance
    stages: tuple[Stage, ...]
    centre: float
    window_s: float
    """The centre of that cycle, in samples and in seconds."""
    window: ComplexArray
    during: ComplexArray
    before: ComplexArray | None
    extrapolation: float
    """These four are as in `Evidence`."""
    settled: bool
    opening_type: str | None
    """The type of the very first cycle, if that was too unsteady to be a stage and reads differently."""
    aligned_rms_pu: FloatArray
    """Of the windows that start with the event, which may catch a short one better than the fixed grid."""
    rms_pu: FloatArray
    """Of those and of the fixed grid's."""


def split_into_stages(measurement: Measurement, disturbance: Disturbance, sigma: float) -> Segmentation:
    """Measure a disturbance in half-cycle steps from its onset, and divide it into stages."""
    supply = disturbance.before or disturbance.after
    period = supply.period if supply else float(np.median(measurement.windows.period[disturbance.windows]))
    windows = _windows(measurement, disturbance, max(period, MIN_PERIOD))
    during = windows.phasors / measurement.reference
    healthy = None if supply is None else _healthy(measurement, supply, windows) / measurement.reference
    size = np.linalg.norm(np.abs(during) - 1 if healthy is None else during - healthy, axis=0)

    step, turn = _steps(windows, during, period)
    slack = _STEP_NOISE * sigma
    steady = (step < np.minimum(_STEADY * size[1:], _LARGEST_STEP) + slack) & (np.abs(turn) < _LARGEST_TURN + slack)
    if healthy is not None:
        healthy = healthy * np.exp(1j * _drift(np.where(steady, turn, 0), bool(disturbance.before)))
    types = rule.decide(during, healthy, sigma, measurement.reverse).type

    rms = measurement.rms_pu(windows)
    settling = (step < _SETTLING * size[1:] + slack) & (types[1:] == types[:-1])
    opening = _opening(windows, disturbance, size * measurement.reference, steady, settling, rms)
    if opening and disturbance.before and healthy is not None and types[0] != types[opening]:
        opening = (
            0 if _first_cycle_holds(measurement, disturbance, disturbance.before, healthy[:, 0], sigma) else opening
        )
    marks = _marks(opening or 0, steady, types, rms, slack)
    typed = marks[0][1]
    fault, before, centre = (
        during[:, typed],
        None if healthy is None else healthy[:, typed],
        float(windows.centre[typed]),
    )
    if supply and before is not None and disturbance.end - disturbance.start < WHOLE_CYCLE * period:
        fault = before + _change(measurement, disturbance.start, disturbance.end, supply, centre)
        types[typed] = rule.decide(fault, before, sigma, measurement.reverse).type
    return Segmentation(
        disturbance=disturbance,
        stages=_stages(measurement, disturbance, windows, marks, types, rms),
        centre=centre,
        window_s=centre / measurement.recording.fs,
        window=during[:, typed],
        during=fault,
        before=before,
        extrapolation=abs(centre - supply.centre) / supply.baseline if disturbance.before and supply else 1.0,
        settled=opening is not None,
        opening_type=rule.TYPE_NAMES[types[0] if typed > 1 and types[0] != types[typed] else rule.NO_TYPE],
        aligned_rms_pu=rms,
        rms_pu=np.hstack([measurement.rms_pu(measurement.windows[disturbance.windows]), rms]),
    )


def _steps(windows: HalfCycleSeries, during: ComplexArray, period: float) -> tuple[FloatArray, FloatArray]:
    """Return the per-unit change from each window to the next, and their common turn in radians."""
    offset, error = frequency_offsets(windows, period)
    level = np.linalg.norm(during, axis=0)
    return error * (level[1:] + level[:-1]) / 2, np.pi * offset * (level[1:] > INTERRUPTION)


def _drift(turns: FloatArray, from_onset: bool) -> FloatArray:
    """Return the angle of each window that is drift of the frequency: turning while all else holds still."""
    drift = np.append(0, np.cumsum(turns))
    onset = drift[:_ONSET_WINDOWS][-1]
    return np.where(np.arange(len(drift)) >= _ONSET_WINDOWS, drift - onset, 0) if from_onset else drift - drift[-1]


def _windows(measurement: Measurement, disturbance: Disturbance, period: float) -> HalfCycleSeries:
    centres = window_centres(disturbance.start, disturbance.end, period)
    if not len(centres):
        centres = np.array([(disturbance.start + disturbance.end - 1) / 2])
    fits = round(period) <= measurement.recording.samples.shape[1]
    windows = measure_windows(
        measurement.recording.samples, centres, period if fits else measurement.period, measurement.matrix
    )
    return windows if len(windows) else measurement.windows[disturbance.windows]


def _healthy(measurement: Measurement, supply: AdjacentSupply, windows: HalfCycleSeries) -> ComplexArray:
    """Return what the supply would have been in each window.

    A slow slide is already under way in the cycles next to the event, so there the record's healthy state stands in.
    """
    extrapolated = supply.at(windows.centre)
    if measurement.standing is None:
        return extrapolated
    standing = measurement.standing[:, None] * np.exp(1j * np.angle(sequences(extrapolated, measurement.reverse)[0]))
    early, *supplies = (phasors[:, :_ONSET_WINDOWS] for phasors in (windows.phasors, extrapolated, standing))
    from_adjacent, from_standing = (np.linalg.norm(early - each) for each in supplies)
    return np.asarray(standing) if from_adjacent < _SLID * from_standing else extrapolated


def _opening(
    windows: HalfCycleSeries,
    disturbance: Disturbance,
    size: FloatArray,
    steady: BoolArray,
    settling: BoolArray,
    rms: FloatArray,
) -> int | None:
    """Return the window to type: one in the first stretch where the fault holds, or None if it never does."""
    held = (steady & settling) | np.append(settling[1:] & settling[:-1], False)[: len(steady)]
    first = int(held.argmax()) if held.any() else None
    if first == 0:
        return 1
    # A fault of a single cycle is a stage too, if that cycle is a clean sine wave or the breaker opens after it.
    supply, has_onset = disturbance.before or disturbance.after, disturbance.start > 0
    excess = windows.distortion[:, 0].sum() - (supply.distortion if supply else 0)
    opened = has_onset and first is not None and first > 1 and rms[:, first].max() < INTERRUPTION
    if opened or excess < (_STEADY * size[0]) ** 2:
        return 0
    return None if first is None else first + 1


def _first_cycle_holds(
    measurement: Measurement, disturbance: Disturbance, supply: AdjacentSupply, healthy: ComplexArray, sigma: float
) -> bool:
    """Return whether both halves of the first cycle show the same fault, however much it rings."""
    half = supply.period / 2
    middle = disturbance.start + half
    changes = np.column_stack(
        [_change(measurement, start, start + half, supply, middle) for start in (disturbance.start, middle)]
    )
    before = np.column_stack([healthy, healthy])
    early, late = rule.decide(before + changes, before, sigma, measurement.reverse).type
    return bool(early == late and np.linalg.norm(np.diff(changes)) < _HALVES * np.linalg.norm(changes.mean(axis=1)))


def _marks(typed: int, steady: BoolArray, types: IntArray, rms: FloatArray, slack: float) -> list[tuple[int, int]]:
    """Return, for each stage, the window where it is first steady and the window that stands for it."""
    marks = [(0, typed)]
    last = typed
    for first, stop in runs(steady & (types[1:] == types[:-1])).tolist():
        if stop <= typed:
            continue
        typical = first + 1
        moved = np.abs(rms[:, typical] - rms[:, last]).max() - slack
        retyped = types[typical] != types[marks[-1][1]]
        since = np.abs(rms[:, typical] - rms[:, marks[-1][1]]).max() - slack
        if typical > typed and (moved > _NEW_LEVEL or (retyped and since > _NEW_TYPE_LEVEL)):
            marks.append((first, typical))
        last = stop
    return marks


def _stages(
    measurement: Measurement,
    disturbance: Disturbance,
    windows: HalfCycleSeries,
    marks: list[tuple[int, int]],
    types: IntArray,
    rms: FloatArray,
) -> tuple[Stage, ...]:
    later = [
        max(windows.centre[first] - _STAGE_LEAD * windows.period[first], disturbance.start) for first, _ in marks[1:]
    ]
    edges = np.array([disturbance.start, *later, disturbance.end]) / measurement.recording.fs
    typical = [index for _, index in marks]
    vp, vn, _ = fortescue(windows.phasors[:, typical])
    shapes, angles = ellipse.shape_index(vp, vn), np.degrees(ellipse.inclination(vp, vn))
    return tuple(
        Stage(
            float(edges[n]),
            float(edges[n + 1] - edges[n]),
            window_kinds(rms[:, index]).item(),
            rule.TYPE_NAMES[types[index]],
            triple(rms[:, index]),
            float(shapes[n]),
            float(angles[n]),
        )
        for n, index in enumerate(typical)
    )


def _change(measurement: Measurement, start: float, end: float, supply: AdjacentSupply, centre: float) -> ComplexArray:
    """Return the per-unit change of the phasors, fitted on the samples from `start` to `end`.

    A window that is part healthy mixes the two sequences, and would turn a three-phase sag into an ellipse.
    """
    first = max(round(start), 0)
    stop = min(max(round(end), first + 2), measurement.recording.samples.shape[1])
    departure = supply.residual(measurement, first, stop)
    present = np.isfinite(departure).all(axis=0)
    basis = harmonic_basis(stop - first, supply.period, 1)[present, 1:]
    real, imaginary = np.linalg.lstsq(basis, departure[:, present].T)[0]
    turn = np.exp(2j * np.pi * (centre - (first + stop - 1) / 2) / supply.period)
    return np.asarray((real + 1j * imaginary) * turn / measurement.reference)
