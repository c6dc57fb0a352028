"""The detector: the RMS and shape-index tests on every half cycle, each with its hysteresis."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import runs
from spacevec_core.events.sag_type.methods import SIGNIFICANT, THREE_PHASE_RATIO
from spacevec_core.events.segmentation.edges import SHORTEST_PAUSE, Disturbance, place_edges
from spacevec_core.events.segmentation.kinds import is_unbalanced
from spacevec_core.measurement.measure import Measurement
from spacevec_core.measurement.rms_thresholds import HYSTERESIS, SAG
from spacevec_core.measurement.sequences import complex_unbalance, sequences
from spacevec_core.transforms import ellipse

_FALSE_EVENTS = 1e-3
"""The chance that noise alone may make an event in a record."""
_ROUNDING = 1e-9
"""Per unit. A simulated voltage that is exactly on a threshold must not cross it by rounding."""
_UNBALANCE_HYSTERESIS = 0.8
"""Of the threshold's unbalance, below which an event ends: the RMS test's 8 % against 10 %."""
_RETURNED, _RETURNED_NOISE = 0.5, 2
"""It also ends within this share of that unbalance from the standing one, or within this many σ of it."""
_LARGEST_HYSTERESIS = 0.5
"""Of the RMS limit. Noise widens the hysteresis, but an event must still be able to end."""
_STEP_WINDOWS = 2
"""The windows that overlap one instant, and so can show a step as an unbalance."""


@dataclass(frozen=True, eq=False)
class Detection:
    disturbances: list[Disturbance]
    """In order of time."""
    warnings: list[str]


def detect(measurement: Measurement, threshold: float, sigma: float) -> Detection:
    """Find the disturbances. `sigma` is the per-unit noise of a phasor."""
    reach = sigma * np.sqrt(2 * np.log(len(measurement.windows) / _FALSE_EVENTS))
    warnings = []
    if reach / np.sqrt(3) > ellipse.unbalance_ratio(threshold) or reach > 1 - SAG:
        warnings.append(
            "Noise alone could cross the threshold in this record, so only changes that stand clear of the noise count "
            f"as events: an unbalance of {reach / np.sqrt(3):.1%} or an RMS change of {max(1 - SAG, reach):.0%}."
        )
    found = _flagged(measurement, threshold, sigma, reach)
    limits = [0, *np.ravel(found).tolist(), len(measurement.windows)]
    rooms = (slice(start, stop) for start, stop in zip(limits[::2], limits[3::2], strict=False))
    return Detection([place_edges(measurement, slice(*run), next(rooms), sigma) for run in found], warnings)


def _flagged(measurement: Measurement, threshold: float, sigma: float, reach: float) -> list[tuple[int, int]]:
    """Return the runs of windows that fail a test, each until it passes again with a margin.

    `reach` is the largest change that noise alone may make in this record, per unit.
    """
    windows = measurement.windows
    deviation = np.abs(measurement.rms_pu(windows) - 1).max(axis=0)
    unbalance, standing = complex_unbalance(windows.phasors, measurement.reverse), measurement.standing_unbalance
    limit, ratio = max(1 - SAG, reach), float(ellipse.unbalance_ratio(threshold))
    by_rms = deviation > limit + _ROUNDING
    begins = by_rms | is_unbalanced(unbalance, standing, threshold, reach / np.sqrt(3))
    margin = min(max(HYSTERESIS, SIGNIFICANT * sigma), _LARGEST_HYSTERESIS * limit)
    moved = np.abs(unbalance - standing) > max(_RETURNED * ratio, _RETURNED_NOISE * sigma)
    lasts = begins | (deviation > limit - margin) | ((np.abs(unbalance) > _UNBALANCE_HYSTERESIS * ratio) & moved)

    found: list[tuple[int, int]] = []
    for first, stop in runs(lasts).tolist():
        if not begins[first:stop].any():
            continue
        first += int(begins[first:stop].argmax())
        if found and first - found[-1][1] < SHORTEST_PAUSE:
            first = found.pop()[0]
        found.append((first, stop))
    return [run for run in found if by_rms[slice(*run)].any() or not _is_balanced_step(measurement, *run)]


def _is_balanced_step(measurement: Measurement, first: int, stop: int) -> bool:
    """Return whether a brief unbalance is only a jump of all three phases, of which a window shows 1/2π as Vn."""
    if stop - first > _STEP_WINDOWS:
        return False
    nearby = measurement.windows[max(first - _STEP_WINDOWS, 0) : stop + _STEP_WINDOWS]
    forward, backward, _ = sequences(nearby.demodulated(float(nearby.period[0])), measurement.reverse)
    return bool(np.abs(backward - backward[0]).max() < THREE_PHASE_RATIO * np.abs(forward - forward[0]).max())
