"""The evidence for a cause, or the reason why none is named. A `change` is per unit, and negative for a drop."""

from spacevec_core.notices import notice
from spacevec_core.wording import duration


def _step(change: float) -> str:
    return f"{'rise' if change > 0 else 'drop'} of {abs(change):.1%}"


@notice()
def collapse_with_rising_currents() -> str:
    return "All three voltages collapse while the currents rise, as in a close three-phase fault."


@notice()
def collapse_too_brief_for_reclosing(duration_s: float) -> str:
    return f"All three voltages collapse and are back in {duration(duration_s)}, too soon for a reclosing."


@notice()
def collapse_to_steady_voltage() -> str:
    return "All three voltages fall at once to a small steady value, as near a three-phase fault."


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
