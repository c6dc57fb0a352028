"""The load of the healthy supply, which shows how the current transformers are wired."""

import numpy as np

from spacevec_core.measurement.changes.superimposed import Phasors, fit_phasors
from spacevec_core.measurement.measure import Measurement

_LOAD_CYCLES = 4
"""The cycles of the steady interval that the load is fitted on."""


def load_phasors(measurement: Measurement) -> Phasors | None:
    """Return the voltages and currents at the start of the steady interval, or None if it is too short for a fit."""
    centres, period = measurement.windows.centre[measurement.steady.windows], measurement.period
    start = centres[0] - period / 2
    end = min(centres[-1] + period / 2 + 1, start + _LOAD_CYCLES * period)
    return fit_phasors(measurement, end, start, period)


def power_factor(load: Phasors) -> float:
    """Return the cosine of the angle from the currents to the voltages. It is negative if power flows backwards."""
    return float(np.cos(np.angle(np.vdot(load.i, load.v))))
