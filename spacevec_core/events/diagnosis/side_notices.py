"""The evidence for a side, or the reason why there is none."""

from spacevec_core.notices import notice


def _angle(angle_deg: float, negative_sequence: bool) -> str:
    degrees = f"{angle_deg:.0f}°".replace("-", "−")
    if negative_sequence:
        return f"The negative-sequence voltage over its current lies at {degrees}"
    return f"The change of voltage over the change of current lies at {degrees}"


@notice()
def fed_through_monitor(angle_deg: float, negative_sequence: bool, may_be_reversed: bool) -> str:
    doubt = ", unless the current transformers are reversed" if may_be_reversed else ""
    return f"{_angle(angle_deg, negative_sequence)}, opposite to an impedance, so it is fed through the monitor{doubt}."


@notice()
def currents_follow_supply(angle_deg: float, negative_sequence: bool) -> str:
    return f"{_angle(angle_deg, negative_sequence)}, as an impedance does, so the currents only follow the supply."


@notice()
def angle_between_directions(angle_deg: float, negative_sequence: bool) -> str:
    return f"{_angle(angle_deg, negative_sequence)}, between the two directions."


@notice()
def supply_opened_upstream() -> str:
    return "The voltage is lost and no fault current flows, so the supply was opened before the monitor."


@notice()
def phasors_without_currents() -> str:
    return "There are no currents."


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
def current_angle_lost() -> str:
    return "The fault current is so distorted, as by a saturated transformer, that its angle is lost."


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
