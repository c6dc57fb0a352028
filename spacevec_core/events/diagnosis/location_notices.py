"""How a distance was found, or why there is none."""

from spacevec_core.notices import notice


@notice()
def located(loop: str, z1_error: float, z0_error: float, is_measured: bool) -> str:
    return (
        f"The distance is that of the {loop} loop. Its interval allows for noise, for the instrument transformers, for "
        f"a source at the far end, and for standard deviations of {100 * z1_error:.2g}% in Z₁ and "
        f"{100 * z0_error:.3g}% in Z₀.{_if_unmeasured(is_measured)} "
        "It does not allow for branches or a parallel line."
    )


@notice()
def located_from_both_ends(z1_error: float, is_measured: bool, near_is_reversed: bool, far_is_reversed: bool) -> str:
    ends = [end for end, is_reversed in (("near", near_is_reversed), ("far", far_is_reversed)) if is_reversed]
    reversal = f" The currents of the {' and the '.join(ends)} end fit only reversed, and are taken so." if ends else ""
    return (
        "The distance is where the voltages that are worked out from both ends agree. Its interval allows for noise, "
        f"for the instrument transformers and for a standard deviation of {100 * z1_error:.2g}% in Z₁."
        f"{_if_unmeasured(is_measured)}{reversal}"
    )


def _if_unmeasured(is_measured: bool) -> str:
    return "" if is_measured else " It is widened further for a line whose data were not measured."


@notice()
def both_ends_feed_fault() -> str:
    return "The recordings of both ends put the fault on the line between them."


@notice()
def current_passes_through() -> str:
    return "The fault current enters the line at one end and leaves it at the other, so the fault is on another line."


@notice()
def far_end_not_used(name: str) -> str:
    return (
        f"No fault was located from both ends, as none in {name} could be matched with one here; check that it is this "
        "line's far end, that both files hold primary values, and the line's data."
    )


@notice()
def line_data_needed(reactance_ohm: float, through_earth: bool, only_z0: bool) -> str:
    what = "loop through earth has a reactance of" if through_earth else "reactance to the fault is"
    needed = "zero-sequence impedance" if only_z0 else "impedances and length"
    return f"The {what} {reactance_ohm:.3g} Ω; give the line's {needed} for a distance."


@notice()
def not_a_downstream_fault() -> str:
    return "Only a downstream fault has a distance."


@notice()
def polarity_needed_for_distance() -> str:
    return "Power flows backwards, so the currents may be reversed; state their polarity."


@notice()
def no_cycle_before_fault() -> str:
    return "A distance needs a steady cycle just before the fault, which is not there."


@notice()
def no_voltages_to_earth() -> str:
    return "An earth fault needs all three voltages to earth, which the record does not have."


@notice()
def voltage_phasors_clipped() -> str:
    return "The voltages are clipped, so their phasors are too small."


@notice()
def current_does_not_rise() -> str:
    return "The current does not rise, as it must for a fault on the line; check the currents' polarity."


@notice()
def fault_current_distorted(distortion: float) -> str:
    return (
        f"The fault current has {distortion:.0%} of second and third harmonics, as when its transformer saturates "
        "or its channel clips, so its phasor cannot be trusted."
    )


@notice()
def too_few_fault_samples() -> str:
    return "The record has too few samples of the fault for a distance."


@notice()
def earth_current_not_measured() -> str:
    return "The fault touches earth, so the third current does not follow from the two that are measured."


@notice()
def source_gives_no_negative_sequence() -> str:
    return (
        "The voltages are unbalanced and the currents are not, as when only an inverter feeds this end. "
        "The distance then needs the far end's recording."
    )


@notice()
def stated_as_secondary() -> str:
    return "The file holds secondary values, which give no primary ohms; export primary values."


@notice()
def currents_too_large_for_line(amperes: float, volts: float) -> str:
    return (
        f"A current of {amperes:,.0f} A cannot flow in this line at {volts:,.0f} V. Check that the voltages are not "
        "in kV with no unit, and that the line's data are in primary ohms."
    )


@notice()
def cleared_by_another_line(line_lengths: float) -> str:
    return (
        f"The fault appears {line_lengths:.2g} line lengths away, and it ends while this line stays closed, "
        "so it is on another line."
    )


@notice()
def faulted_phases_disagree() -> str:
    return "The voltages and the currents disagree on the faulted phases, as they do across a transformer."


@notice()
def not_volts_and_amperes() -> str:
    return "The channels are not in volts and amperes, so they give no ohms."


@notice()
def not_primary_values(voltage: float) -> str:
    return (
        f"The voltage stands at {voltage:.3g}, which looks like secondary volts or like kilovolts; "
        "export primary values with their units."
    )


@notice()
def negative_reactance(loop: str) -> str:
    return f"The {loop} loop's reactance is below zero: the fault is very near, or a current is reversed."


@notice()
def no_fault_fits() -> str:
    return "No fault on this line gives these phasors; check its data and the currents."


@notice()
def fault_behind_monitor() -> str:
    return "The fault appears behind the monitor; check the currents' polarity."


@notice()
def fault_beyond_line(line_lengths: float) -> str:
    return (
        f"The fault appears {line_lengths:.2g} line lengths away, beyond the line's end: it is on another "
        "line, or the currents' unit or the line's data are wrong."
    )
