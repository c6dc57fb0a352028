"""The wording of an event's `reasons`: the grounds for its type, and the doubts about it."""

import math

from spacevec_core.notices import notice
from spacevec_core.wording import named_phases, supported

_GIVE_THE_NOMINAL = "give the nominal voltage to settle it"

# The grounds for the type.


@notice()
def type_of_outage() -> str:
    return "The supply is cut off on all three phases, and what is left on the line has no type of its own."


@notice()
def phase_levels(a_pu: float, b_pu: float, c_pu: float) -> str:
    return f"Phases a, b and c stand at {a_pu:.0%}, {b_pu:.0%} and {c_pu:.0%}."


@notice()
def type_by_change_ellipse(type: str, angle_deg: float) -> str:
    return f"The change from the healthy supply points to {round(angle_deg) % 180}°, in the {type} sector."


@notice()
def type_by_balanced_change(ratio: float, limit: float) -> str:
    return (
        f"All three phases change alike: the negative sequence moves {ratio:.2f} times as far "
        f"as the positive, and under {limit:g} counts as three-phase."
    )


@notice()
def type_by_zero_sequence(type: str, shift_pu: float) -> str:
    return (
        f"The space vector hardly changes, but the neutral shifts by {shift_pu:.0%} "
        f"against {named_phases(type)}: an earth fault where the neutral is not solidly earthed."
    )


@notice()
def type_by_symmetry_phase(type: str) -> str:
    return f"The angle between the zero and negative sequences marks an earth fault on {named_phases(type)}."


@notice()
def type_by_phase_magnitudes(type: str) -> str:
    return f"The angles point elsewhere, but it is plainly {named_phases(type)} that dropped."


@notice()
def type_by_long_axis(type: str) -> str:
    return f"The long axis of the ellipse shows a rise on {named_phases(type)}."


@notice()
def type_by_short_axis(type: str) -> str:
    return f"The short axis of the ellipse lies as in the {type} sector."


# What the papers' rule makes of the same cycle. A reach is the half-width of a 95% interval.


def _ellipse(shape_index: float, shape_reach: float, inclination_deg: float, inclination_reach_deg: float) -> str:
    """Return the ellipse's two figures, to the digits that their intervals support."""
    index = supported(shape_index, shape_reach, 3)
    inclination = supported(inclination_deg, inclination_reach_deg, 1)
    return f"shape index {index}, inclination {inclination}°"


@notice()
def sector_rule_sees_no_event(
    shape_index: float, shape_reach: float, inclination_deg: float, inclination_reach_deg: float
) -> str:
    figures = _ellipse(shape_index, shape_reach, inclination_deg, inclination_reach_deg)
    return f"The papers' sector rule sees no event ({figures})."


@notice()
def sector_rule_agrees(
    shape_index: float, shape_reach: float, inclination_deg: float, inclination_reach_deg: float
) -> str:
    figures = _ellipse(shape_index, shape_reach, inclination_deg, inclination_reach_deg)
    return f"The papers' sector rule agrees ({figures})."


@notice()
def sector_rule_decides(
    shape_index: float, shape_reach: float, inclination_deg: float, inclination_reach_deg: float
) -> str:
    figures = _ellipse(shape_index, shape_reach, inclination_deg, inclination_reach_deg)
    return f"This is the papers' sector rule ({figures})."


@notice()
def sector_rule_misreads_swell(
    sector_type: str, shape_index: float, shape_reach: float, inclination_deg: float, inclination_reach_deg: float
) -> str:
    figures = _ellipse(shape_index, shape_reach, inclination_deg, inclination_reach_deg)
    return f"The papers' sector rule is made for sags, and reads this swell as {sector_type} ({figures})."


# Doubts that the rule raises.


@notice()
def sector_rule_disagrees(type: str, sector_type: str) -> str:
    if type == "T":
        why = "in a deep sag a small unbalance reads as a flat ellipse"
    else:
        why = "a phase-angle jump or standing unbalance moves the ellipse but not its change"
    return f"The two rules disagree: the papers' sector rule gives {sector_type}; {why}."


@notice()
def change_has_no_direction() -> str:
    return "The change has no clear direction, so the type rests on the sector rule alone."


@notice()
def angle_near_sector_edge(type: str, rival: str, room_deg: float) -> str:
    return f"The angle is within {math.ceil(room_deg)}° of the edge between the {type} and {rival} sectors."


@notice()
def ellipse_near_sector_edge(type: str, rival: str, room_deg: float) -> str:
    return (
        f"The ellipse's own angle is within {math.ceil(room_deg)}° of the edge between the {type} and {rival} sectors."
    )


@notice()
def near_three_phase_limit() -> str:
    return "The change is close to the limit between a three-phase and an unbalanced event."


@notice()
def neutral_shift_turned(turn_deg: float, rival: str) -> str:
    return (
        f"The neutral's shift is turned {abs(turn_deg):.0f}° from that phase, as by a high fault resistance; "
        f"with other earthing the same shift could mean {rival}."
    )


@notice()
def other_type_possible(rival: str) -> str:
    return f"Noise or a slightly different network could make it {rival}."


# Doubts about what the record shows of the event.


@notice()
def table_has_no_pre_event() -> str:
    return (
        "A table has no pre-event phasors, so the type rests on the ellipse itself, which a phase-angle jump can tilt."
    )


@notice()
def no_healthy_cycle_to_compare() -> str:
    return (
        "There is no pre-event or post-event cycle, so the type rests on the ellipse itself, which a "
        "phase-angle jump can tilt."
    )


@notice()
def compared_with_post_event() -> str:
    return "There is no clean pre-event cycle, so the change is measured from the supply after the event."


@notice()
def event_shorter_than_a_cycle() -> str:
    return (
        "Less than a cycle of the event was recorded, so its one-cycle values understate it and transients weigh "
        "on the type."
    )


@notice()
def event_never_settles() -> str:
    return "The event has no steady stage, so its first cycle was judged."


@notice()
def gap_at_event() -> str:
    return "There is a gap in or next to the event, so its start, end or depth may be wrong."


# Doubts about the signals.


@notice()
def dead_channel_hides_type(channel: str) -> str:
    return f"Channel {channel} is dead, so a fault on it is unseen and an earth fault elsewhere is misread."


@notice()
def fault_may_be_wiring(channel: str) -> str:
    return f"Channel {channel} never shows a voltage, so the wiring could explain what looks like a fault."


@notice()
def event_is_a_spike() -> str:
    return "The fundamental changes far less than the RMS value, as with a transient or a damaged sample."


@notice()
def fault_may_be_dead_channels() -> str:
    return "The voltages never show a fundamental, and dead channels would look much the same."


@notice()
def event_implausibly_high() -> str:
    return "No fault raises a phase this far, so suspect a damaged sample or a wrong reference voltage."


@notice()
def clipping_distorts_type() -> str:
    return "Clipping distorts the phasors that the type is read from."


# Doubts that come from taking 1 pu from the record itself.


@notice()
def voltage_before_fall_unseen() -> str:
    return f"No cycle shows the voltage that all three phases fell from; {_GIVE_THE_NOMINAL}."


@notice()
def reference_may_be_the_fault() -> str:
    return (
        "The voltage that is taken as 1 pu lasts only a few cycles before a trip, as a fault's does; "
        f"{_GIVE_THE_NOMINAL}."
    )


@notice()
def record_may_begin_in_fault() -> str:
    return f"The only undisturbed cycle is the first, which may itself lie in a fault; {_GIVE_THE_NOMINAL}."


@notice()
def either_level_may_be_normal() -> str:
    return f"All three phases step from one level to another, and either could be the normal one; {_GIVE_THE_NOMINAL}."
