"""Which earthing a fault shows, and which measures of direction suit that earthing."""

from spacevec_core.events.diagnosis.earthing import EarthCurrent, earthing_behind, rules_out_coil
from spacevec_core.events.diagnosis.features import Features
from spacevec_core.events.diagnosis.leans import Lean, leans_of_change, leans_of_earth_current
from spacevec_core.events.diagnosis.observation import Observation
from spacevec_core.events.diagnosis.side import (
    weigh_leans,
)
from spacevec_core.installation import Earthing
from spacevec_core.measurement.currents.check import CurrentCheck
from spacevec_core.measurement.measure import Measurement
from spacevec_core.notices import Notice

_SHORT_CIRCUIT = 0.02
"""Per unit. A fault that moves the voltages between phases by more draws a short circuit's current."""


def draws_short_circuit_current(features: Features, earthing: Earthing | None) -> bool:
    """Return whether a fault's current is large enough for the methods that suit a solid earth."""
    return features.neutral is None or features.neutral.line_change > _SHORT_CIRCUIT or earthing == "solid"


def leans_of_fault(
    seen: Observation, features: Features, earth: EarthCurrent | None, check: CurrentCheck
) -> list[Lean] | Notice:
    """Return the measures of direction that suit the earthing."""
    stated = seen.measurement.installation.earthing
    if features.neutral is None or stated == "solid":
        return leans_of_change(seen, is_fault=True, least_current=check.least_change)
    may_have_coil = stated == "coil" or (stated is None and not rules_out_coil(features.neutral))
    by_earth = leans_of_earth_current(earth, stated, may_have_coil)
    if isinstance(by_earth, Notice) and features.has_fault_current:
        # Two current transformers give no earth current, but they still show a fault that goes on to a second phase.
        return leans_of_change(seen, is_fault=True, least_current=check.least_change)
    if draws_short_circuit_current(features, stated):
        # Behind a resistor, the impedance between phases shows the side. The other measures mix in the earth current.
        by_phases = leans_of_change(seen, is_fault=False, least_current=check.least_change)
        if not isinstance(by_phases, Notice) and weigh_leans(by_phases).side:
            return by_phases
    return by_earth


def earthing_of(
    measurement: Measurement, features: Features, of_faulted_feeder: EarthCurrent | None = None
) -> Earthing | None:
    """Return the stated earthing, or else the one that a fault shows. A healthy feeder's current does not show it."""
    if stated := measurement.installation.earthing:
        return stated
    if features.neutral is None:
        return "solid" if features.is_solid_earth_fault else None
    if of_faulted_feeder is None or of_faulted_feeder.angle_deg is None:
        return None
    earthing = earthing_behind(of_faulted_feeder.angle_deg, features.neutral.line_change)
    # A reactor that lets a short circuit's current through is no Petersen coil.
    return earthing if earthing == "resistive" or features.neutral.line_change < _SHORT_CIRCUIT else None
