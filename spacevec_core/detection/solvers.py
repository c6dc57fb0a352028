"""Solvers for a `Monitor`: the threshold to set, the sag that it catches, and the noise and sampling it needs."""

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

_LOWEST_SNR = 1e-2
"""The search for an SNR starts here, where the noise is a hundred times the signal."""
_HIGHEST_SNR = 1e9
"""The search for an SNR ends here. A sag that needs more is beyond any real instrument."""
_BRACKET = 3
"""The width, in ln(SNR), of the range that is searched first. The whole range is searched only if that one fails."""
_LOG_SNR_TOLERANCE = 1e-7
"""The error that the root finder may leave in ln(SNR)."""
_FEWEST_SAMPLES = 4
"""The fewest samples a cycle that are advised, however low the noise is."""
_MOST_SAMPLES = 1_000_000
"""The most samples in one window. A request that needs more is refused."""
_AMPLE_SAMPLES = 64
"""Samples a cycle from which every window has its usual noise bandwidth, so that the SNR grows as their square root."""
_ROUNDING = 1e-9
"""A shortfall as small as this is rounding, and does not call for one more sample."""


class InfeasibleError(SpacevecError):
    """No setting meets the request. The message says why."""


def first_true(holds: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> float:
    """Return the least x from which `holds` is true all the way up to `high`, where it must be true."""
    for _ in range(7):  # Each pass narrows the range 64-fold, to 2·10⁻¹³ of it in all.
        grid = np.linspace(low, high, 65)
        failing = np.flatnonzero(~holds(grid[:-1]))
        if not failing.size:
            return low
        low, high = float(grid[failing[-1]]), float(grid[failing[-1] + 1])
    return high


def _budget(monitor: Monitor, per_window: float | None, per_day: float | None) -> float:
    """Return the budget as the probability of a false alarm in one window."""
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
        The threshold on the shape index, from 0 to 1.
    probability : float
        The wanted probability of an alarm in one window of the sag, between 0 and 1.
    phases : {1, 2}, default 1
        How many phases drop.

    Returns
    -------
    float
        The depth: the share by which the sagged phases drop.

    Raises
    ------
    InfeasibleError
        If even the total loss of those phases is not caught with that probability.
    ParameterError
        If an argument is out of range.
    """
    checks.fraction("The detection probability", probability)
    best = float(monitor.detection_probability(threshold, 1.0, phases))
    if best < probability:
        lost = "one phase" if phases == 1 else "two phases"
        raise InfeasibleError(
            f"No sag is caught that surely: at a threshold of {threshold:.4g}, even the total loss of {lost} is caught "
            f"with a probability of only {best:.3g}. Allow more false alarms, or lower the noise."
        )
    # At one depth, a sag cancels a standing unbalance that opposes it. This blind spot can be narrower than a step of
    # the search, so the search starts there if the sag is missed there.
    opposed = max(-monitor.unbalance * math.cos(monitor.unbalance_angle), 0)
    blind = cancelling_depth(opposed, phases)
    start = blind if monitor.detection_probability(threshold, blind, phases) < probability else 0.0
    return first_true(lambda depth: monitor.detection_probability(threshold, depth, phases) >= probability, start, 1)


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
        The wanted probability of an alarm in one window of the sag, between 0 and 1.
    phases : {1, 2}, default 1
        How many phases drop.
    per_window, per_day : float, optional
        The budget, as in `solve_threshold`. Give one of the two.
    threshold : float, optional
        A fixed threshold on the shape index. By default each ratio gets the highest threshold that keeps the budget.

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
    healthy_index = float(unbalance_ratio(monitor.unbalance))  # The conversion is its own inverse.
    _check_separable(healthy_index, float(shape_index(vp, vn)), threshold)
    if threshold is None:
        snr = _snr_for_best_threshold(vp, vn, monitor.unbalance, probability, budget)
    else:
        snr = _snr_for_threshold(threshold, vp, vn, monitor.unbalance, probability, budget)
    if math.isinf(snr):
        raise InfeasibleError("The sag is too close to the healthy supply or the threshold for any real instrument.")
    return snr


def _snr_for_threshold(
    threshold: float, vp: float, vn: float, unbalance: float, probability: float, budget: float
) -> float:
    """Return the least SNR from which a fixed threshold catches the sag and keeps the budget; infinite if none does."""

    def suffices(log_snr: np.ndarray) -> np.ndarray:
        snr = np.exp(log_snr)
        catches = probability_below(threshold, snr * vp, snr * vn) >= probability
        keeps_budget = probability_below(threshold, snr, snr * unbalance) <= budget
        return catches & keeps_budget

    low, high = np.log([_LOWEST_SNR, _HIGHEST_SNR])
    return math.exp(first_true(suffices, low, high)) if suffices(high) else math.inf


def _snr_for_best_threshold(vp: float, vn: float, unbalance: float, probability: float, budget: float) -> float:
    """Return the SNR at which the threshold that the budget allows is just the one that the sag needs, or infinity."""
    from scipy.optimize import brentq  # Slow to import, and needed nowhere else.

    def margin(log_snr: float) -> float:
        snr = math.exp(log_snr)
        allowed = ShapeIndex(snr, snr * unbalance).ppf(budget)
        needed = ShapeIndex(snr * vp, snr * vn).ppf(probability)
        return snr * (allowed - needed)

    low, high = math.log(_LOWEST_SNR), math.log(_HIGHEST_SNR)
    # The gap between the sag's unbalance and the healthy one must be a few deviations of the noise. So the answer is
    # usually a few times 1/gap, and a search of that range first saves most of the work.
    gap = abs(min(vn, vp) / max(vn, vp) - unbalance)
    guess = min(-math.log(gap), high - _BRACKET)
    for start, end in ((guess, guess + _BRACKET), (low, high)):
        if margin(start) < 0 < margin(end):
            root = brentq(margin, start, end, xtol=_LOG_SNR_TOLERANCE)
            return math.exp(root + 2 * _LOG_SNR_TOLERANCE)  # Above the root, so that the answer is sure to suffice.
    return _LOWEST_SNR if margin(low) >= 0 else math.inf


def _check_separable(healthy: float, sagged: float, threshold: float | None) -> None:
    """Raise InfeasibleError if the two shape indices could not be told apart even without noise."""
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

    def snr_with(samples_per_cycle: int) -> float:
        return replace(monitor, sampling=Sampling(samples_per_cycle, cycles, window)).snr

    needed = _AMPLE_SAMPLES * (checks.positive("The SNR", snr) / snr_with(_AMPLE_SAMPLES)) ** 2
    if needed * cycles > _MOST_SAMPLES:
        raise InfeasibleError(
            f"That would take {needed:.2g} samples per cycle, beyond any recorder. Lower the noise, lengthen the "
            "window or ask for a deeper sag."
        )
    count = max(math.ceil(needed - _ROUNDING), _FEWEST_SAMPLES)
    # A tapered window of very few samples has more than its usual noise bandwidth.
    while snr_with(count) < snr * (1 - _ROUNDING):
        count += 1
    return count
