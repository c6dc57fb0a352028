"""The distance from one end. What lies beyond the line cannot be seen from there, so it is drawn with the errors."""

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.events.diagnosis.fault_location import draws
from spacevec_core.events.diagnosis.fault_location.draws import Distances
from spacevec_core.events.diagnosis.fault_location.equations import (
    FaultPhasors,
    Loop,
    Solution,
    load_admittance,
    solve_distance,
)
from spacevec_core.events.diagnosis.fault_location.fault_record import WindowFit
from spacevec_core.installation import Line
from spacevec_core.measurement.changes.direction import without_zero_sequence
from spacevec_core.measurement.measure import Measurement

_HAS_FAR_SOURCE = np.arange(draws.COUNT) >= draws.COUNT // 2
"""Half of the draws are radial lines, and half have a source at the far end."""
_FAR_SOURCE_RATIOS = (0.1, 8)
"""The range of that source's impedance, over the line's."""
_FAR_SOURCE_DEG = (68, 88)
"""The range of the angle of that impedance."""
_FEEDER_V = 30_000
"""A phase voltage. A line below 52 kV between phases is a feeder, whose load is tapped along the way."""
_MOST_TAPPED = 0.7
"""At the usual tolerance, up to this share of a feeder's load does not flow as far as the fault."""
_EARTHED = 0.2
"""A fault reaches earth if the sum of the currents changes by more than this share of the largest one's change."""
NEGATIVE_RESISTANCE = -0.02
"""Errors can make a bolted fault's resistance or reactance this negative, as a share of the loop's impedance."""
_IMPOSSIBLE_RESISTANCE = -0.3
"""No error of the line's data makes the resistance more negative than this share of the loop's impedance."""
_LEAST_LOOP = 0.125
"""For those two limits, the loop's impedance counts as at least this share of the line's."""
_UNLIKELY = 0.001
"""The weight of a draw whose resistance lies between the two limits. It counts only if no draw is better."""
_RADIAL_MISFIT = 0.02
"""How far an earth fault's current lies from 2·I₀ on a radial line, as a share and in standard deviations."""
_INFEED_MISFIT = 0.25
"""The same misfit with a far source, which shares the zero sequence and the other two differently."""
_EARTHED_LOADS = 0.1
"""The share of radial lines that misfit as if they had a far source, because their load is earthed."""


def drawn_distances(fits: list[WindowFit], loop: Loop, line: Line, measurement: Measurement) -> Distances:
    """Solve the one-ended equation for every draw. The draws take the windows of `fits` in turn."""
    phasors, constants = draws.phasors(fits), draws.line_constants(line, measurement.f0)
    doubt = draws.doubt(line)
    if doubt and measurement.reference < _FEEDER_V:
        phasors = _less_tapped_load(phasors, _MOST_TAPPED * doubt * draws.fixed().tapped)
    size, angle = draws.fixed().far_source
    ratio = np.exp(np.interp(size, (0, 1), np.log(_FAR_SOURCE_RATIOS)))
    far_source = abs(line.z1) * ratio * np.exp(1j * np.radians(np.interp(angle, (0, 1), _FAR_SOURCE_DEG)))
    y_beyond = np.where(_HAS_FAR_SOURCE, 1 / far_source, load_admittance(phasors, constants.z1))
    asymmetry = doubt * draws.fixed().asymmetry if _reaches_earth(fits[0]) else 0
    solution = solve_distance(phasors, loop, constants, y_beyond, asymmetry)
    with np.errstate(all="ignore"):
        loop_impedance = np.abs(loop.of(phasors.v_during) / solution.fault_current) + _LEAST_LOOP * abs(line.z1)
        resistance = solution.resistance / loop_impedance
        weights = np.select([resistance > NEGATIVE_RESISTANCE, resistance > _IMPOSSIBLE_RESISTANCE], [1, _UNLIKELY])
        if loop.is_earth:
            weights = weights * _earth_likelihood(solution, phasors)
    return Distances(solution.share, np.nan_to_num(weights))


def _reaches_earth(fit: WindowFit) -> bool:
    return bool(abs(fit.di.sum()) > _EARTHED * np.abs(fit.di).max())


def _less_tapped_load(phasors: FaultPhasors, share: FloatArray) -> FaultPhasors:
    """Return the phasors without the current of a share of the load, which is taken to be tapped at the monitor."""
    tapped = share * load_admittance(phasors, z1=0)
    return phasors._replace(
        i_before=phasors.i_before - tapped * without_zero_sequence(phasors.v_before),
        i_during=phasors.i_during - tapped * without_zero_sequence(phasors.v_during),
    )


def _earth_likelihood(solution: Solution, phasors: FaultPhasors) -> FloatArray:
    """Weigh the radial draws of an earth fault against the others.

    On a radial line all of the fault's current passes the monitor. Without its zero sequence, it then equals 2·I₀.
    """
    misfit = np.abs(solution.fault_current / (2 * phasors.di.mean(axis=0)) - 1)
    radial = np.exp(-((misfit / _RADIAL_MISFIT) ** 2) / 2) / _RADIAL_MISFIT**2
    infeed = 1 / (1 + (misfit / _INFEED_MISFIT) ** 2) / _INFEED_MISFIT**2
    return np.asarray(np.where(_HAS_FAR_SOURCE, infeed, radial + _EARTHED_LOADS * infeed))
