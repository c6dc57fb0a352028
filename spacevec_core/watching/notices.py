"""What a `Watcher` reports beside its alarms."""

from spacevec_core.notices import notice


@notice()
def samples_missing(time_s: float) -> str:
    return f"Samples are missing at {time_s:.2f} s. Nothing is tested until a whole cycle has arrived again."


@notice()
def supply_dead(time_s: float, usual: str) -> str:
    return f"The supply is dead at {time_s:.2f} s: every channel is below a tenth of the usual {usual}."


@notice()
def watching_at_other_rate(tuned_hz: float, found_hz: float) -> str:
    return (
        f"The detector was tuned at {tuned_hz:.6g} samples a second, and these come at {found_hz:.6g}. The noise "
        "then differs, so its budget of false alarms may not hold."
    )


@notice()
def watching_at_other_voltage(found: str, usual: str) -> str:
    return f"The voltage is {found}, and the detector was tuned at {usual}. Unless this is a sag, check the channels."
