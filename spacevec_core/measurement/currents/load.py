"""The load of the healthy supply, which shows how the current transformers are wired."""

import numpy as np

from spacevec_core.measurement.changes.superimposed import Phasors, fit_phasors
from spacevec_core.measurement.measure import Measurement

_LOADED = 20
"""A load current must be this many times its standard error."""
_LOAD_OF_LARGEST = 0.01
"""A current below this share of the record's largest is charging or leakage current, and not a load."""
_LOAD_CYCLES = 4
"""The cycles of the steady interval that the load is fitted on."""


def load_phasors(measurement: Measurement) -> Phasors | None:
    """Return the voltages and currents at the start of the steady interval, or None if it is too short for a fit."""
    centres, period = measurement.windows.centre[measurement.steady.windows], measurement.period
    start = centres[0] - period / 2
    end = min(centres[-1] + period / 2 + 1, start + _LOAD_CYCLES * period)
    return fit_phasors(measurement, end, start, period)


def has_load(load: Phasors, measurement: Measurement) -> bool:
    """Return whether the load current is large enough for its angle to be trusted."""
    least = max(_LOADED * load.errors[3:].max(), _LOAD_OF_LARGEST * largest_current(measurement))
    return bool(np.abs(load.i).max() >= least)


def largest_current(measurement: Measurement) -> float:
    """Return the highest sample of any current."""
    currents = measurement.recording.currents
    return 0.0 if currents is None else float(np.fmax.reduce(currents, axis=None))


def power_factor(load: Phasors) -> float:
    """Return the cosine of the angle from the currents to the voltages. It is negative if power flows backwards."""
    return float(np.cos(np.angle(np.vdot(load.i, load.v))))
