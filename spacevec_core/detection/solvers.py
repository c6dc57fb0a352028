"""The design questions: which threshold, how shallow a sag, how little noise, how many samples."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spacevec_core import checks
from spacevec_core.detection.monitor import Monitor, cancelling_depth
from spacevec_core.errors import ParameterError, SpacevecError
from spacevec_core.noise import Sampling
from spacevec_core.noise.shape_index import ShapeIndex, probability_below
from spacevec_core.transforms.ellipse import shape_index, unbalance_ratio

_SNR_RANGE = (1e-2, 1e9)
_FEWEST_SAMPLES = 4
_MOST_SAMPLES = 1_000_000  # In a window.


class InfeasibleError(SpacevecError):
    """No setting meets the request. The message says why."""


def _first_true(holds: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> float:
    """Return the least x from which `holds` is true all the way up to `high`, where it must be true."""
    for _ in range(7):  # Each pass narrows the range 64-fold, to 2·10⁻¹³ of it in all.
        grid = np.linspace(low, high, 65)
        failing = np.flatnonzero(~holds(grid[:-1]))
        if not failing.size:
            return low
        low, high = float(grid[failing[-1]]), float(grid[failing[-1] + 1])
    return high


def _budget(monitor: Monitor, per_window: float | None, per_day: float | None) -> float:
    if per_window is not None and per_day is None:
        return checks.fraction("The false-alarm probability", per_window)
    if per_day is None or per_window is not None:
        raise ParameterError("Give the false-alarm budget either per window or per day.")
    if checks.positive("The number of false alarms a day", per_day) >= monitor.windows_per_day:
        raise InfeasibleError(f"A day has only {monitor.windows_per_day:,.0f} windows, so that budget limits nothing.")
    return per_day / monitor.windows_per_day


def solve_threshold(monitor: Monitor, *, per_window: float | None = None, per_day: float | None = None) -> float:
    """Find the highest, and so most sensitive, threshold that keeps false alarms from white noise within a budget.

    Parameters
    ----------
    monitor : Monitor
        The supply and the instrument.
    per_window : float, optional
        The budget as the probability of a false alarm in one window.
    per_day : float, optional
        The budget as false alarms a day. Give one of the two.

    Returns
    -------
    float
        The threshold on the shape index.

    Raises
    ------
    InfeasibleError
        If the budget is more than a day's windows.
    ParameterError
        If there is no budget, or two, or it is out of range.
    """
    law = ShapeIndex(monitor.snr, monitor.snr * monitor.unbalance)
    return float(law.ppf(_budget(monitor, per_window, per_day)))


def solve_depth(monitor: Monitor, threshold: float, probability: float, phases: int = 1) -> float:
    """Find the shallowest sag from which every deeper one is caught.

    Parameters
    ----------
    monitor : Monitor
        The supply and the instrument.
    threshold : float
        On the shape index, from 0 to 1.
    probability : float
        Of an alarm in one window of the sag, between 0 and 1.
    phases : {1, 2}, default 1
        How many phases drop.

    Returns
    -------
    float
        The share by which they drop.

    Raises
    ------
    InfeasibleError
        If even their total loss is not caught that surely.
    ParameterError
        If an argument is out of range.
    """
    checks.fraction("The detection probability", probability)
    best = float(monitor.detection_probability(threshold, 1.0, phases))
    if best < probability:
        lost = "one phase" if phases == 1 else "two phases"
        raise InfeasibleError(
            f"No sag is caught that surely: at a threshold of {threshold:.4g}, even the total loss of {lost} is caught "
            f"with a probability of only {best:.3g}. Raise the threshold, allow more false alarms or lower the noise."
        )
    # A standing unbalance that opposes the sag's is cancelled at one depth: the blind spot, which the search must see.
    opposed = max(-monitor.unbalance * math.cos(monitor.unbalance_angle), 0)
    blind = cancelling_depth(opposed, phases)
    start = blind if monitor.detection_probability(threshold, blind, phases) < probability else 0.0
    return _first_true(lambda depth: monitor.detection_probability(threshold, depth, phases) >= probability, start, 1)


def solve_snr(
    monitor: Monitor,
    depth: float,
    probability: float,
    phases: int = 1,
    *,
    per_window: float | None = None,
    per_day: float | None = None,
    threshold: float | None = None,
) -> float:
    """Find the least signal-to-noise ratio from which a sag is caught within a false-alarm budget.

    Parameters
    ----------
    monitor : Monitor
        The supply and the instrument. Its own noise plays no part.
    depth : float
        The share by which the sagged phases drop.
    probability : float
        Of an alarm in one window of the sag, between 0 and 1.
    phases : {1, 2}, default 1
        How many phases drop.
    per_window, per_day : float, optional
        The budget, as in `solve_threshold`. Give one of the two.
    threshold : float, optional
        On the shape index. By default it is the best one for each ratio.

    Returns
    -------
    float
        |Vp|/σ, to compare with `Monitor.snr`.

    Raises
    ------
    InfeasibleError
        If no noise level is low enough.
    ParameterError
        If an argument is out of range.
    """
    checks.fraction("The detection probability", probability)
    budget = _budget(monitor, per_window, per_day)
    vp, vn = (float(np.abs(part)) for part in monitor.sequences(depth, phases))
    _check_separable(float(unbalance_ratio(monitor.unbalance)), float(shape_index(vp, vn)), threshold)

    def meets(log_snr: np.ndarray, index: float | np.ndarray) -> np.ndarray:
        snr = np.exp(log_snr)
        caught = probability_below(index, snr * vp, snr * vn) >= probability
        return caught & (probability_below(index, snr, snr * monitor.unbalance) <= budget)

    low, high = np.log(_SNR_RANGE)
    if threshold is None:
        result = _best_threshold_snr(vp, vn, monitor.unbalance, probability, budget)
    elif meets(high, threshold):
        result = math.exp(_first_true(lambda log_snr: meets(log_snr, threshold), low, high))
    else:
        result = math.inf
    if math.isinf(result):
        raise InfeasibleError("The sag is too close to the healthy supply or the threshold for any real instrument.")
    return result


def _best_threshold_snr(vp: float, vn: float, unbalance: float, probability: float, budget: float) -> float:
    """Return the SNR at which the budget's threshold is just the one that the sag stays under with `probability`."""
    from scipy.optimize import brentq  # Slow to import, and needed nowhere else.

    def margin(log_snr: float) -> float:
        snr = math.exp(log_snr)
        allowed = ShapeIndex(snr, snr * unbalance).ppf(budget)
        return snr * (allowed - ShapeIndex(snr * vp, snr * vn).ppf(probability))

    low, high = (math.log(snr) for snr in _SNR_RANGE)
    # The answer is a few noise deviations over the gap in unbalance; a bracket around that saves most of the search.
    guess = min(-math.log(abs(min(vn, vp) / max(vn, vp) - unbalance)), high - 3)
    for start, end in ((guess, guess + 3), (low, high)):
        if margin(start) < 0 < margin(end):
            return math.exp(brentq(margin, start, end, xtol=1e-7) + 2e-7)
    return _SNR_RANGE[0] if margin(low) >= 0 else math.inf


def _check_separable(healthy: float, sagged: float, threshold: float | None) -> None:
    if sagged >= healthy:
        raise InfeasibleError(
            f"No noise level is low enough: the sag's shape index, {sagged:.4f}, is no lower than the healthy "
            f"supply's, {healthy:.4f}. Ask for a deeper sag."
        )
    if threshold is not None and not sagged < checks.within("The threshold", threshold, 0, 1) < healthy:
        raise InfeasibleError(
            f"No noise level is low enough: the threshold, {threshold:.4g}, must lie between the sag's shape index, "
            f"{sagged:.4f}, and the healthy supply's, {healthy:.4f}."
        )


def solve_samples(monitor: Monitor, snr: float) -> int:
    """Find the slowest sampling that gives a monitor a signal-to-noise ratio.

    Parameters
    ----------
    monitor : Monitor
        The supply and the instrument, whose window and noise are kept.
    snr : float
        |Vp|/σ, as from `solve_snr`.

    Returns
    -------
    int
        Samples a cycle, at least 4.

    Raises
    ------
    InfeasibleError
        If a window would need over a million samples.
    ParameterError
        If `snr` is not above zero.
    """
    cycles, window = monitor.sampling.cycles, monitor.sampling.window
    fine = replace(monitor, sampling=Sampling(64, cycles, window))
    needed = 64 * (checks.positive("The SNR", snr) / fine.snr) ** 2
    if needed * cycles > _MOST_SAMPLES:
        raise InfeasibleError(
            f"That would take {needed:.2g} samples per cycle, beyond any recorder. Lower the noise, lengthen the "
            "window or ask for a deeper sag."
        )
    count = max(math.ceil(needed - 1e-9), _FEWEST_SAMPLES)
    # A tapered window of very few samples has more than its usual noise bandwidth.
    while replace(monitor, sampling=Sampling(count, cycles, window)).snr < snr * (1 - 1e-9):
        count += 1
    return count
