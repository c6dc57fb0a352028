"""Checks that the first live cycles are of the supply that the detector was tuned on."""

import math
from dataclasses import replace

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.detection.supply import Supply
from spacevec_core.errors import AnalysisError, SpacevecError
from spacevec_core.installation import Installation
from spacevec_core.measurement.measure import measure
from spacevec_core.measurement.rms_thresholds import INTERRUPTION, SAG, SWELL
from spacevec_core.notices import Notice
from spacevec_core.recording import Recording
from spacevec_core.watching import notices

CYCLES = 5
"""This many cycles show the frequency and the wiring."""
_SAME_RATIO = 0.08
"""A voltage within this share of √3 times the usual one, or of that over √3, shows the other kind of channels."""
_HIGHEST = 1.3
"""No steady supply stands at more than this many times its usual voltage."""


def check_first_cycles(samples: FloatArray, fs: float, tuned: Supply) -> list[Notice] | None:
    """Return warnings about some cycles, or None if they show no healthy supply to judge by.

    Raises AnalysisError if they show another frequency, another wiring or a far higher voltage.
    """
    live = np.abs(np.nan_to_num(samples)).max() > math.sqrt(2) * INTERRUPTION * tuned.channel_voltage
    try:
        measurement = measure(Recording(samples, fs, connection=tuned.connection), Installation()) if live else None
    except SpacevecError:
        return None
    if measurement is None or measurement.standing is None:
        return None
    found = Supply.of(measurement)
    ratio = found.voltage / tuned.voltage
    # Samples do not say how they were measured, but their size does.
    if abs(ratio / math.sqrt(3) - 1) < _SAME_RATIO and tuned.connection == "phase":
        found = replace(found, connection="line")
    elif abs(ratio * math.sqrt(3) - 1) < _SAME_RATIO and tuned.connection == "line":
        found = replace(found, connection="phase")
    tuned.require(found)
    here, usual = (tuned.in_volts(share) for share in (ratio, 1))
    if ratio > _HIGHEST:
        raise AnalysisError(f"The detector was tuned at {usual}, and this supply has {here}; tune one on this supply.")
    return [] if SAG <= ratio <= SWELL else [notices.watching_at_other_voltage(here, usual)]
