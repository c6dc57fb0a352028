"""The evidence for a side, or the reason why there is none."""

from typing import Literal, TypeAlias

from spacevec_core.installation import Earthing
from spacevec_core.measurement.changes.direction import Side
from spacevec_core.notices import notice

Sequence: TypeAlias = Literal["phases", "negative", "zero"]
"""What an impedance was measured on."""
_RATIOS = {
    "phases": "The change of voltage over the change of current",
    "negative": "The negative-sequence voltage over its current",
    "zero": "The zero-sequence voltage over its current",
}
_FROM = {"downstream": "comes from downstream", "upstream": "comes from upstream", None: "flows both ways"}


def _degrees(angle_deg: float) -> str:
    return f"{angle_deg:.0f}°".replace("-", "−")


def _angle(angle_deg: float, sequence: Sequence) -> str:
    return f"{_RATIOS[sequence]} lies at {_degrees(angle_deg)}"


@notice()
def fed_through_monitor(angle_deg: float, sequence: Sequence) -> str:
    return f"{_angle(angle_deg, sequence)}, opposite to an impedance, so it is fed through the monitor."


@notice()
def currents_follow_supply(angle_deg: float, sequence: Sequence) -> str:
    return f"{_angle(angle_deg, sequence)}, as an impedance does, so the currents only follow the supply."


@notice()
def angle_between_directions(angle_deg: float, sequence: Sequence) -> str:
    return f"{_angle(angle_deg, sequence)}, between the two directions."


@notice()
def fault_current_lags(angle_deg: float, side: Side | None) -> str:
    meaning = {
        "downstream": "as the current into a fault does",
        "upstream": "opposite to the current into a fault",
        None: "between the two directions",
    }[side]
    return f"The change of current lags the voltage before the fault by {_degrees(angle_deg)}, {meaning}."


@notice()
def first_energy_flows(side: Side | None) -> str:
    return f"The energy of the change's first milliseconds {_FROM[side]}."


@notice()
def first_earth_transient(side: Side | None) -> str:
    return f"The energy that charges the neutral in the first cycle {_FROM[side]}."


@notice()
def steady_earth_current(angle_deg: float, side: Side | None) -> str:
    meaning = {
        "downstream": "as on the faulted feeder",
        "upstream": "as on a healthy feeder",
        None: "between the two directions",
    }[side]
    return f"{_angle(angle_deg, 'zero')}, {meaning}."


@notice()
def measures_disagree() -> str:
    return "The measures of direction disagree."


@notice()
def unless_reversed(reason: str) -> str:
    return f"{reason} That holds unless the current transformers are reversed; state their polarity."


@notice()
def no_earth_current() -> str:
    return (
        "Only the earth current shows the side of such a fault. It is too small here, or is not measured, as with "
        "two current transformers."
    )


@notice()
def faulted_phase_unmeasured() -> str:
    return "The fault goes to earth from the phase that has no current transformer, so its current is not seen."


@notice()
def earth_current_unsteady() -> str:
    return "The fault's first transient is not seen, and its earth current never holds still."


@notice()
def earthing_needed(earthing: Earthing | None) -> str:
    if earthing:
        return "The first transient is not seen, and the active part of the earth current is too small to show a side."
    return (
        "The first transient is not seen, and the earth current leads. That means upstream if the neutral is isolated, "
        "but says nothing with a coil; state the earthing."
    )


@notice()
def earth_current_gives_no_distance() -> str:
    return "Without a solid earth, the fault's current is too small to show a distance."


@notice()
def voltage_reaches_monitor() -> str:
    return "The phase without current keeps its voltage, so the break lies beyond the monitor."


@notice()
def voltage_lost_with_current() -> str:
    return "The phase without current has lost its voltage too, so the break lies before the monitor."


@notice()
def only_the_measurement_fails() -> str:
    return "It lies in the measurement, and not on the network."


@notice()
def whole_network_swings() -> str:
    return "The neutral of the whole network swings, so there is no side."


@notice()
def supply_opened_upstream() -> str:
    return "The voltage falls and no fault current flows, so the supply was opened before the monitor."


@notice()
def no_load_before_outage() -> str:
    return "No current flows before the voltage is lost, so the record does not show from which side it was fed."


@notice()
def too_little_current_for_drop() -> str:
    return "The currents change too little to have moved the voltage so far, whatever their polarity."


@notice()
def phasors_without_currents() -> str:
    return "Phasors at one instant do not show how the currents changed."


@notice()
def too_brief_for_side() -> str:
    return "It is too brief, or too near the record's edge, for a phasor on each side of its start."


@notice()
def no_supply_before() -> str:
    return "The record does not show the supply just before it."


@notice()
def currents_change_too_little() -> str:
    return "Apart from any earth current, the currents change too little to show a direction."


@notice()
def voltages_change_too_little() -> str:
    return "The voltages between phases change too little to show a direction."


@notice()
def backward_currents_fall() -> str:
    return (
        "Power flows backwards and the currents fall. An event upstream looks like this if the current transformers "
        "are reversed."
    )


@notice()
def trip_suggests_reversed() -> str:
    return (
        "It is upstream if the current transformers are wired as usual, but a heavy current and a trip suggest "
        "this very line, so they may be reversed; state their polarity."
    )


@notice()
def backward_flow_suggests_reversed() -> str:
    return (
        "It is upstream if the current transformers are wired as usual, but power flows backwards, so they may "
        "be reversed; state their polarity."
    )


@notice()
def dead_line_feeds_backwards() -> str:
    return (
        "The line was dead, so the fault's current must flow into it. That current flows backwards, so the current "
        "transformers are reversed."
    )
