"""The sample at which a waveform changes."""

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.events.segmentation.pieces import phase_samples
from spacevec_core.measurement.measure import Measurement

_ONSET_SHARE = 0.15
"""A change has begun once the squared departure has risen this share of the way from its quiet level to its peak."""


def find_step(measurement: Measurement, start: float, end: float) -> float:
    """Return the sample between two times at which the phases leave the sinusoids that they were following.

    If the two times are too close to show a change, the result is `start`.
    """
    lag = max(round(measurement.period / 4), 1)
    half_cycle = 2 * lag
    first = max(round(start), half_cycle)
    squares = _squared_departures(measurement, first, max(round(end), first + 1), lag)
    if len(squares) <= half_cycle:
        return float(start)

    # A switching disturbs half a cycle of departures, so the largest half-cycle mean marks it roughly.
    means = np.convolve(squares, np.ones(half_cycle) / half_cycle, "valid")
    peak = int(means.argmax())
    quiet_level = means[: peak + 1].min()
    limit = quiet_level + _ONSET_SHARE * (means[peak] - quiet_level)
    return float(first + quiet_samples(squares[: peak + half_cycle], limit))


def _squared_departures(measurement: Measurement, first: int, stop: int, lag: int) -> FloatArray:
    """Return how far each sample is from the sinusoid through two earlier ones, squared and summed over the phases.

    Any sinusoid of the mains frequency obeys x(t) = 2·cos(ω·lag)·x(t − lag) − x(t − 2·lag). With a lag of a quarter
    of a cycle, the odd harmonics nearly obey it too. So the departure is small unless a change lies between the three.
    """
    samples = np.nan_to_num(phase_samples(measurement, first - 2 * lag, stop))
    earliest, middle, latest = samples[:, : -2 * lag], samples[:, lag:-lag], samples[:, 2 * lag :]
    departures = latest - 2 * np.cos(2 * np.pi * lag / measurement.period) * middle + earliest
    return np.asarray((departures**2).sum(axis=0))


def quiet_samples(squares: FloatArray, limit: float) -> int:
    """Return how many samples come before a series rises above a limit for good.

    The change is placed where the running sum of `limit − squares` peaks, so a few stray samples do not move it.
    """
    margin = (limit - squares).cumsum()
    last_quiet = int(margin.argmax())
    return last_quiet + 1 if margin[last_quiet] > 0 else 0
