"""How a distance was found, or why there is none."""

from spacevec_core.notices import notice


@notice()
def located(loop: str, z1_error: float, z0_error: float) -> str:
    return (
        f"The distance is that of the {loop} loop. Its interval allows for noise, for the instrument transformers, for "
        f"a source at the far end, and for errors of {z1_error:.0%} in Z₁ and {z0_error:.0%} in Z₀, but not "
        "for tapped loads, branches or a parallel line."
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
def fault_current_unsteady() -> str:
    return "The fault current never holds still for a cycle, so it has no phasor."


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
        "line, or the data are not this line's in primary ohms."
    )
