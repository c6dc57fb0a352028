"""The evidence for a cause, or the reason why none is named. A `change` is per unit, and negative for a drop."""

from spacevec_core.notices import notice
from spacevec_core.wording import duration, rough


def _step(change: float) -> str:
    return f"{'rise' if change > 0 else 'drop'} of {abs(change):.1%}"


@notice()
def collapse_with_rising_currents() -> str:
    return "All three voltages collapse while the currents rise, as in a close three-phase fault."


@notice()
def collapse_with_lasting_currents() -> str:
    return "All three voltages collapse while the currents flow on, as when an inverter feeds a three-phase fault."


@notice()
def heavy_current_is_cleared(rise: float, duration_s: float) -> str:
    return f"A current of {rough(rise)} times the load flows for about {duration(duration_s)}, and then ends sharply."


@notice()
def earth_current_ends_in_trip() -> str:
    return "An earth current flows and the breaker then opens, as for a fault through a high resistance."


@notice()
def too_brief_for_motor(change: float, duration_s: float) -> str:
    return f"A sharp {_step(change)} is over in {duration(duration_s)}, as a fault is, and too soon for a motor."


@notice()
def unbalance_comes_and_goes() -> str:
    return "The voltages and the currents are unbalanced for about as long as protection takes to clear a fault."


@notice()
def collapse_too_brief_for_reclosing(duration_s: float) -> str:
    return f"All three voltages collapse and are back in {duration(duration_s)}, too soon for a reclosing."


@notice()
def collapse_to_steady_voltage() -> str:
    return "All three voltages fall at once to a small steady value, as near a three-phase fault."


@notice()
def currents_ignore_the_drop(lowest: float) -> str:
    return (
        f"A voltage stays at {lowest:.0%} while the load currents take no notice, as when a voltage transformer's "
        "fuse blows. The supply itself is then whole."
    )


@notice()
def one_voltage_stays_low(duration_s: float) -> str:
    return (
        f"One voltage stays low for {duration(duration_s)} and the other two do not move. Protection would have "
        "cleared a fault by then, but there is no load current to confirm that the supply is whole."
    )


@notice()
def one_current_lost(phase: str) -> str:
    return f"The current of phase {phase} falls to nothing and stays away, and no current rises."


@notice()
def may_be_open_pole(reason: str) -> str:
    return f"{reason} On a transmission line, that may also be a pole that has opened for a fault and will close again."


@notice()
def neutral_swings(frequency_hz: float) -> str:
    return (
        f"The neutral goes on swinging at about {frequency_hz:.0f} Hz while the voltages between phases stay whole, "
        "as when voltage transformers resonate with the network's capacitance."
    )


@notice()
def neutral_beyond_earth_fault(shift: float) -> str:
    return (
        f"The neutral stands {shift:.0%} of the phase voltage from earth while the voltages between phases stay "
        "whole, and an earth fault on no phase would put it there."
    )


@notice()
def neutral_shifts(shift: float) -> str:
    return (
        f"The neutral shifts by {shift:.0%} of the phase voltage while the voltages between phases stay nearly "
        "whole, as in an earth fault on a network that is not solidly earthed."
    )


@notice()
def currents_stop_and_motors_hold() -> str:
    return "The currents stop at once and the voltages sink evenly, as when a breaker opens and motors run on."


@notice()
def inrush_follows_clearing() -> str:
    return "A sharp drop is cleared, and transformers then draw inrush as their voltage returns."


@notice()
def evolves_and_is_cleared() -> str:
    return "A sharp change deepens or moves to other phases, and then ends sharply, as when protection clears a fault."


@notice()
def one_loop_of_arcing(peak: float) -> str:
    return f"One phase is pulled down by {peak:.0%} of the crest for part of a cycle, as by an arc that clears itself."


@notice()
def ends_as_a_fault_does() -> str:
    return "No sharp start is seen, but it ends sharply, as when protection clears a fault."


@notice()
def wild_sample(peak: float) -> str:
    return (
        f"One wild sample lies {peak:.0%} of the crest from where it should, and its neighbours are in place. That is "
        "a glitch of the recorder, or a spike too brief for it to follow."
    )


@notice()
def may_end_a_fault(change: float) -> str:
    return f"Too little comes before this {_step(change)} to show whether it ends a fault or takes a load off."


@notice()
def voltages_die() -> str:
    return (
        "All three voltages die with no fault before, as when a breaker opens; a bolted three-phase fault on the "
        "supply would look the same."
    )


@notice()
def inrush_harmonics(change: float, harmonics: float) -> str:
    return (
        f"A {_step(change)} comes with second and fourth harmonics of {harmonics:.1%} that last for cycles, "
        "as a saturated core's inrush does."
    )


@notice()
def rings_and_rises(frequency_hz: float, peak: float, rise: float) -> str:
    return (
        f"The voltage rings at about {round(frequency_hz, -1):.0f} Hz, by {peak:.0%} of its crest, and then stays "
        f"{rise:.1%} higher."
    )


@notice()
def recovers_gradually(change: float, duration_s: float) -> str:
    return f"A balanced {_step(change)} holds, and then recovers gradually over {duration(duration_s)}."


@notice()
def still_recovering(change: float) -> str:
    return f"A balanced {_step(change)}, from lagging current, is recovering gradually when last seen."


@notice()
def followed_by_trip() -> str:
    return "A sharp change of the voltage is followed by a trip."


@notice()
def cleared_sharply() -> str:
    return "The voltage changes sharply and returns as sharply, as when protection clears a fault."


@notice()
def too_large_for_load(depth: float) -> str:
    return f"The voltage moves sharply by {depth:.0%}, far more than a switched load moves it."


@notice()
def unbalanced_lagging_drop(change: float) -> str:
    return f"A sharp {_step(change)} on some phases comes from lagging current, as a remote fault's does."


@notice()
def step_stays(change: float, is_balanced: bool, seen_not_to_ring: bool) -> str:
    phases = "all three phases" if is_balanced else "some of the phases"
    stays = "stays and does not ring" if seen_not_to_ring else "stays"
    return f"A {_step(change)} on {phases} {stays}, as when a load is switched."


@notice()
def dead_with_no_fault_seen() -> str:
    return "All three voltages are dead, and no fault is seen before."


@notice()
def closed_on_to_fault() -> str:
    return "A dead line is switched in and its voltage stays low, as it does when closed on to a fault."


@notice()
def too_low_for_load(lowest: float) -> str:
    return f"Its start is not seen, but a phase stands at {lowest:.0%}, which no switching of a load gives."


@notice()
def continues_earlier_change(earlier_reason: str) -> str:
    return f"It goes on from the change before it. {earlier_reason}"


@notice()
def level_before_step(step_reason: str) -> str:
    return f"It is only the level before a step. {step_reason}"


@notice()
def no_course_in_phasors() -> str:
    return "Phasors at one instant do not show how the event began or ended."


@notice()
def no_sharp_start() -> str:
    return "No sharp start from a steady supply is seen, and the voltage alone could have several causes."


@notice()
def unexplained_transient(peak: float) -> str:
    return f"A transient of {peak:.0%} of the crest has neither a capacitor's ringing nor its lasting rise."


@notice()
def transient_in_phasors(peak: float) -> str:
    return (
        f"The voltage departs briefly by {peak:.0%} of its crest, "
        "and phasors cannot show what kind of transient that is."
    )


@notice()
def too_little_follows(change: float) -> str:
    return f"Too little follows this {_step(change)} to show whether it stays, fades or is cleared."


@notice()
def reactive_step(change: float) -> str:
    return (
        f"A {_step(change)} with no change of angle could be a tap change, a reactive load, or a motor or capacitor "
        "that the record shows too little of."
    )


@notice()
def no_signature_fits(change: float) -> str:
    return f"This {_step(change)} fits none of the known signatures."
