"""Notes and warnings about COMTRADE records."""

import operator
from collections.abc import Sequence

from spacevec_core.notices import earlier, notice
from spacevec_core.reading.columns import listed
from spacevec_core.wording import counted, quoted


@notice()
def cfg_channel_counts_differ(announced: str, analogue: int, status: int) -> str:
    return (
        f"The .cfg announces {quoted(announced)} but lists {analogue} analogue and {status} status channels; "
        "the list is used."
    )


@notice()
def cfg_lines_realigned() -> str:
    return "The .cfg is malformed: its channel lines have the wrong number of fields, and were realigned."


@notice()
def dat_encoding_differs(stated: str, found: str) -> str:
    return f"The .cfg says {stated} but the .dat is {found}, and is read as such."


@notice()
def dat_width_differs(fields: int, stated: int) -> str:
    return f"The .dat has {fields} fields a row where the .cfg lists {stated}."


@notice()
def dat_length_differs(samples: int, stated: int) -> str:
    cut = ", so the record is cut short" if samples < stated - 1 else ""
    return f"The .dat holds {samples:,} samples where the .cfg says {stated:,}{cut}."


@notice()
def dat_ends_within_sample() -> str:
    return "The .dat ends in the middle of a sample, which is left out."


@notice()
def dat_padding_left_out() -> str:
    return "Padding at the end of the .dat is left out."


@notice(fields=operator.add)
def dat_unreadable_fields(fields: int) -> str:
    return f"The .dat has {counted(fields, 'field')} without a number, taken as missing."


@notice()
def cfg_ratios_applied() -> str:
    return "Secondary values were converted to primary ones with the ratios in the .cfg."


@notice()
def time_from_dat_stamps() -> str:
    return "The .cfg states no sample rate, so time comes from the stamps in the .dat."


@notice()
def dat_stamps_rescaled(factor: float) -> str:
    return f"The time stamps fit the mains frequency only when multiplied by {factor:g}."


@notice()
def cfg_rate_overruled() -> str:
    return "The stated sample rate does not fit the waveform, so the time stamps are used."


@notice(ratio=earlier)
def dat_stamps_overruled(ratio: float) -> str:
    return f"The time stamps span {ratio:.3g} times what the stated rate gives; the rate is used."


@notice(sample=earlier)
def dat_stamps_fall_back(sample: float) -> str:
    return (
        f"The time stamps fall back at sample {sample:,.0f}, so the recorder may have paused there; "
        "the samples are taken to follow one another at the stated rate."
    )


@notice()
def cfg_primary_taken_as_kilovolts() -> str:
    return "The .cfg rates a voltage transformer's primary below its secondary, so the primary is taken as kilovolts."


@notice()
def cfg_ratio_below_one(names: Sequence[str]) -> str:
    return (
        f"The .cfg gives {listed(names)} a primary rating below the secondary one; check that the two are in one unit "
        "and not swapped, since the values are scaled by their ratio."
    )
