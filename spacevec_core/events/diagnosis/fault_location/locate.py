"""The distance to a fault with its interval, or the reason why there is none."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spacevec_core.events.diagnosis import location_notices as say
from spacevec_core.events.diagnosis.fault_location import checks, one_end, two_ends
from spacevec_core.events.diagnosis.fault_location.draws import (
    MEASURED_TOLERANCE,
    Distances,
    doubt,
    impedance_errors,
    tolerance_of,
)
from spacevec_core.events.diagnosis.fault_location.equations import Loop, faulted_loop, takagi_reactance
from spacevec_core.events.diagnosis.fault_location.far_end import FarEnd
from spacevec_core.events.diagnosis.fault_location.fault_record import FaultRecord, WindowFit, steadiest, windows_within
from spacevec_core.events.diagnosis.fault_location.result import Distance, Location
from spacevec_core.installation import Line
from spacevec_core.measurement.currents.check import is_meshed
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice

_OVERREACH = 0.02
"""A draw still counts as on the line if it lies no further than this share of the line beyond an end."""
_ON_LINE = 0.15
"""There is no distance if less than this share of the draws lies on the line."""
_ON_TRIPPED_LINE = 0.02
"""The same share for a line whose own breaker opens, which is evidence that the fault is on it."""
_TRANSMISSION_V = 132_500
"""A phase voltage. From 230 kV between phases upwards, a fault on a line ends only when that line's breakers open."""
_SURELY_ON_LINE = 0.82
"""A Z₀ that is stated 35% too high brings a fault at the far busbar no nearer than this share of the line."""
_AT_FAR_BUSBAR = 0.96
"""On any other meshed line that stays closed, a fault that appears beyond this share lies on the next line."""
_LEAST_REACH = 0.002
"""An interval reaches at least this share of the line to either side, as no length is known better."""
_ONE_END_REACH = 0.05
"""The same at the usual tolerance. A real line's ohms are not spread evenly, so even near faults are 4% off."""
_BOTH_ENDS_REACH = 0.039
"""The same from both ends, where nine real faults in ten are found within about this share."""
_USUAL_LINE_ANGLE = np.radians(70)
"""Assumed for the reactance where the line's data are not given. It matters only for a resistive fault."""


def locate(measurement: Measurement, onset: float, period: float, floor: float) -> Distance:
    """Locate a downstream fault from this end. Without the line's data, give the fault's reactance.

    The fault begins at the sample `onset`. The supply before it has this `period`, and is healthy from `floor` on.
    """
    fault = FaultRecord.of(measurement, onset, period, floor)
    if fault is None:
        return Distance(say.no_cycle_before_fault())
    line = measurement.installation.line
    fitted = (fault.fit(window) for window in windows_within(fault.length, few=line is None))
    fits = steadiest([fit for fit in fitted if fit], lambda fit: fit.error)
    if not fits:
        return Distance(say.too_few_fault_samples())
    best = fits[0]
    loop = faulted_loop(best.di)
    if problem := checks.channel_problem(measurement, best, loop) or checks.one_end_problem(fault, best, loop):
        return Distance(problem)
    if problem := checks.unit_problem(measurement) or (checks.scale_problem(best, line) if line else None):
        return Distance(problem, loop=loop.name)
    if line is None or (loop.is_earth and line.z0 is None):
        return _reactance_only(best, loop, has_line=line is not None)
    # A fault may change its type. The place is the same, but another loop's windows need another equation.
    fits = [fit for fit in fits if faulted_loop(fit.di).is_earth == loop.is_earth]
    central, allowed = _both_tolerances(line, lambda data: one_end.drawn_distances(fits, loop, data, measurement))
    if not allowed.weights.any():
        return Distance(say.no_fault_fits(), loop=loop.name)
    apparent = central.quantile(0.5)
    if off_line := _off_line(fault, apparent, central, allowed):
        reactance = apparent * _whole_reactance(line, loop) if apparent > 0 else None
        return Distance(off_line, loop=loop.name, reactance_ohm=reactance)
    location = _location(line, central, allowed, _ONE_END_REACH)
    reason = say.located(loop.name, *impedance_errors(line), is_measured=not doubt(line))
    return Distance(reason, location, loop.name, location.km / line.km * _whole_reactance(line, loop))


def locate_from_both_ends(
    measurement: Measurement, onset: float, period: float, floor: float, far_end: FarEnd
) -> Distance | None:
    """Locate a fault with the far end's recording, whatever the polarity of the currents at either end.

    Return None if the far end shows no fault that agrees with this one. A fault on another line gets no location.
    """
    fault, line = FaultRecord.of(measurement, onset, period, floor), measurement.installation.line
    if fault is None or line is None or checks.unit_problem(measurement):
        return None
    match = two_ends.best_match(fault, far_end.faults, line)
    if match is None:
        return None
    if match.passes_through:
        return Distance(say.current_passes_through())
    near, far = match.near_fits[0], match.far_fits[0]
    loop = faulted_loop(max(near.di, far.di, key=lambda di: np.abs(di - di.mean()).max()))
    if checks.channel_problem(measurement, near, loop) or checks.channel_problem(match.far.measurement, far, loop):
        return None
    central, allowed = _both_tolerances(line, lambda data: two_ends.drawn_distances(fault, match, data))
    location = replace(_location(line, central, allowed, _BOTH_ENDS_REACH), remote=far_end.name)
    z1_error, _ = impedance_errors(line)
    reason = say.located_from_both_ends(z1_error, not doubt(line), *(sign < 0 for sign in match.signs))
    has_reactance = not loop.is_earth or line.z0 is not None
    reactance = location.km / line.km * _whole_reactance(line, loop) if has_reactance else None
    return Distance(reason, location, loop.name, reactance)


def _reactance_only(fit: WindowFit, loop: Loop, has_line: bool) -> Distance:
    reactance = takagi_reactance(fit.phasors, loop, _USUAL_LINE_ANGLE)
    if reactance < one_end.NEGATIVE_RESISTANCE * abs(loop.of(fit.during.v) / loop.of(fit.during.i)):
        return Distance(say.negative_reactance(loop.name), loop=loop.name)
    reactance = max(reactance, 0.0)
    reason = say.line_data_needed(reactance, through_earth=loop.is_earth, only_z0=has_line)
    return Distance(reason, loop=loop.name, reactance_ohm=reactance)


def _both_tolerances(line: Line, drawn: Callable[[Line], Distances]) -> tuple[Distances, Distances]:
    """Return the draws for the line's data taken as measured, and those for all that its tolerance allows.

    The first give the distance, so that a wider tolerance widens the interval and does not move the distance.
    """
    allowed = drawn(line)
    if tolerance_of(line) <= MEASURED_TOLERANCE:
        return allowed, allowed
    central = drawn(replace(line, tolerance=MEASURED_TOLERANCE))
    return central if central.weights.any() else allowed, allowed


def _off_line(fault: FaultRecord, apparent: float, central: Distances, allowed: Distances) -> Notice | None:
    """Return why the fault is not on the line, if it is not. Only a line that trips is allowed its whole tolerance."""
    reach = _SURELY_ON_LINE if fault.measurement.reference > _TRANSMISSION_V else _AT_FAR_BUSBAR
    if is_meshed(fault.measurement) and apparent > reach and fault.has_tripped is False:
        return say.cleared_by_another_line(apparent)
    if _on_line(central).weights.sum() >= _ON_LINE * central.weights.sum():
        return None
    if _on_line(allowed).weights.sum() >= _ON_TRIPPED_LINE * allowed.weights.sum() and fault.has_tripped:
        return None
    return say.fault_behind_monitor() if apparent < 0 else say.fault_beyond_line(apparent)


def _on_line(distances: Distances) -> Distances:
    """Return the draws with no weight left for those beyond the line's ends."""
    is_on_line = (distances.shares > -_OVERREACH) & (distances.shares < 1 + _OVERREACH)
    return Distances(distances.shares, np.where(is_on_line, distances.weights, 0))


def _location(line: Line, central: Distances, allowed: Distances, usual_reach: float) -> Location:
    """Return the median of the draws on the line, and an interval that holds 95% of them and is not too narrow."""
    reach = max(_LEAST_REACH, doubt(line) * usual_reach)
    central, allowed = (_on_line(each) if _on_line(each).weights.any() else each for each in (central, allowed))
    middle = min(max(central.quantile(0.5), 0), 1)
    low = max(min(allowed.quantile(0.025), middle - reach), 0)
    high = min(max(allowed.quantile(0.975), middle + reach), 1)
    return Location(line.km * middle, line.km * low, line.km * high, replace(line, tolerance=tolerance_of(line)))


def _whole_reactance(line: Line, loop: Loop) -> float:
    """Return the loop's reactance from one end of the line to the other."""
    if loop.is_earth and line.z0 is not None:
        return (2 * line.z1 + line.z0).imag / 3
    return line.z1.imag
