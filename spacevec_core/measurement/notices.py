"""What is guessed, repaired or found wrong while a recording is measured."""

from collections.abc import Sequence

from spacevec_core.notices import notice
from spacevec_core.wording import series


def with_unit(number: str, unit: str) -> str:
    return f"{number} {unit}" if unit else number


@notice()
def frequency_unconfirmed(given_hz: float) -> str:
    return f"The waveform's own frequency could not be measured, so {given_hz:g} Hz is unconfirmed."


@notice()
def given_frequency_contradicted(given_hz: float, measured_hz: float) -> str:
    return (
        f"The frequency was given as {given_hz:g} Hz, but the waveform runs at {measured_hz:.4g} Hz; "
        "leave it out to have it measured."
    )


@notice()
def stated_frequency_contradicted(stated_hz: float, measured_hz: float) -> str:
    return (
        f"The file states {stated_hz:g} Hz, but the waveform runs at {measured_hz:.4g} Hz, which was used; "
        "if that is a surprise, check the sample rate."
    )


@notice()
def unusual_frequency(measured_hz: float) -> str:
    return (
        f"The fundamental is {measured_hz:.4g} Hz, which is no usual mains frequency; if that is a surprise, check "
        "the sample rate or the time unit."
    )


@notice()
def frequency_from_currents(measured_hz: float) -> str:
    return (
        f"The voltages hold hardly any fundamental, so the frequency of {measured_hz:.4g} Hz is that of the currents."
    )


@notice(low_hz=min, high_hz=max)
def frequency_moves(low_hz: float, high_hz: float) -> str:
    return f"The frequency moves between {low_hz:.4g} and {high_hz:.4g} Hz; the windows follow it."


@notice()
def line_voltages_converted() -> str:
    return (
        "The channels are line-to-line voltages. They were converted to phase voltages, which lack the zero "
        "sequence, so an earth fault looks shallower than it is and Bollen's types B and E cannot show."
    )


@notice()
def fault_before_record(channels: Sequence[str]) -> str:
    return (
        f"There is no voltage on {series(channels)} throughout. The current is highest there, so this is taken as a "
        "fault that began before the record."
    )


@notice()
def reversed_rotation() -> str:
    return (
        "The phases rotate in the order a, c, b. Types keep the channels' own names; if two leads were swapped "
        "by mistake, swap their letters."
    )


@notice()
def channel_inverted(channel: str) -> str:
    return f"Channel {channel} is inverted; its sign was changed."


@notice()
def line_voltage_inverted(channel: str) -> str:
    return f"Channel {channel} is inverted against the other line voltage; its sign was changed."


@notice()
def dead_channel_rebuilt(channel: str) -> str:
    return (
        f"Channel {channel} is dead throughout, from a blown fuse, a loose lead or a lasting fault. It was "
        "rebuilt from the other two, which holds only while there is no zero sequence."
    )


@notice()
def dead_channel_taken_as_fault(channel: str) -> str:
    return (
        f"Channel {channel} is dead throughout. It is taken as a fault on that phase, but an open-delta or "
        "corner-earthed connection looks the same; check the wiring."
    )


@notice()
def samples_frozen(channels: Sequence[str], start_s: float, end_s: float, times: int) -> str:
    more = f" and {times - 1} more times" if times > 1 else ""
    return (
        f"The samples of {series(channels)} are frozen at one value from {start_s:.3f} to {end_s:.3f} s{more}; "
        "they are taken as missing."
    )


@notice()
def channels_clipped(channels: Sequence[str]) -> str:
    return (
        f"Clipping on {series(channels)}: the peaks are cut off, so voltages read too low there and a swell may be "
        "missed."
    )


@notice()
def offset_removed(phases: Sequence[str], largest: float) -> str:
    return f"A DC offset of up to {largest:.0%} of the RMS was removed from phase {series(phases)}."


@notice()
def gaps_unmeasured(unmeasured_s: float) -> str:
    return f"Missing samples leave {unmeasured_s:.3g} s of the record unmeasured; an event inside a gap cannot be seen."


@notice()
def few_samples_missing() -> str:
    return "A few samples are missing; each cycle was fitted to the samples that it has."


@notice()
def per_unit_base_assumed() -> str:
    return (
        "The per-unit voltages stay far below 1, so a peak of 1 pu was taken as normal; give the nominal voltage "
        "if their base is another."
    )


@notice()
def steady_cycles_low(rated: float) -> str:
    return f"The only steady cycles lie low, so 1 pu is the file's rated {rated:.4g} V."


@notice()
def reference_from_rating(rated: float) -> str:
    return f"No cycle is healthy, so 1 pu is the voltage transformers' rating of {rated:.4g} V."


@notice()
def depth_unknown() -> str:
    return "No cycle shows the voltage that the fault fell from; give the nominal voltage for its depth."


@notice()
def nominal_reinterpreted(nominal: float, recorded: float, unit: str, as_line_to_line: bool) -> str:
    meaning = "line-to-line" if as_line_to_line else "phase-to-neutral"
    return (
        f"The nominal voltage of {with_unit(f'{nominal:g}', unit)} was taken as {meaning}, since the channels stand "
        f"at {with_unit(f'{recorded:.4g}', unit)}, a factor of √3 away."
    )


@notice()
def nominal_never_met(nominal: float, recorded: float, unit: str) -> str:
    return (
        f"The nominal voltage of {with_unit(f'{nominal:g}', unit)} is never met: the channels stand near "
        f"{with_unit(f'{recorded:.4g}', unit)}. Check its unit."
    )
