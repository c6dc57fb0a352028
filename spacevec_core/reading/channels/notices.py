"""Notes and warnings about the choice of channels, their units, and tables of phasors."""

from collections.abc import Sequence
from typing import Literal

from spacevec_core.notices import notice
from spacevec_core.reading.columns import listed
from spacevec_core.wording import counted, quoted


@notice()
def given_channels_not_voltages(names: Sequence[str]) -> str:
    return f"Not all of {listed(names)} look like voltages, but they are analysed as such."


@notice()
def taken_as_line_voltages(names: Sequence[str]) -> str:
    return f"{listed(names)} are taken as the line-to-line voltages ab and bc."


@notice()
def voltage_set_chosen(count: int, names: Sequence[str]) -> str:
    return f"The file has {count} voltage sets; {listed(names)} are analysed."


@notice()
def dead_set_passed_over(dead: Sequence[str], is_partly_live: bool, chosen: Sequence[str]) -> str:
    state = "partly dead" if is_partly_live else "dead"
    return f"{listed(dead)} are {state}, so {listed(chosen)} are analysed instead."


@notice()
def voltages_guessed(names: Sequence[str]) -> str:
    return f"The names do not settle it, so {listed(names)} are taken as voltages a, b, c."


@notice()
def too_few_voltages(names: Sequence[str]) -> str:
    return (
        f"The file has {counted(len(names), 'voltage channel')} ({listed(names)}), and three phases or two "
        "line-to-line voltages are needed; export all three phases, or choose two line voltages (--channels)."
    )


@notice()
def units_converted(conversions: Sequence[Sequence[str]]) -> str:
    return f"Converted {' and '.join(f'{given} to {delivered}' for given, delivered in conversions)}."


@notice()
def secondary_values(names: Sequence[str]) -> str:
    return f"{listed(names)} are secondary values, and the file gives no ratio to convert them to primary ones."


@notice()
def third_line_voltage_derived(names: Sequence[str]) -> str:
    return f"The third line-to-line voltage is computed from {listed(names)}, as the three sum to zero."


@notice()
def line_voltage_negated(name: str) -> str:
    return f"{quoted(name)} is named against the order ab, bc, ca, and was negated."


@notice()
def voltage_units_differ(names: Sequence[str]) -> str:
    return f"{listed(names)} are not in the same unit."


@notice()
def voltages_identical(names: Sequence[str]) -> str:
    return f"{listed(names)} hold the same samples; check that one is not a copy."


@notice()
def rival_phasor_set(chosen: Sequence[str], rival: Sequence[str]) -> str:
    return f"{listed(chosen)} are analysed, but {listed(rival)} could be too."


@notice()
def peak_magnitudes_converted() -> str:
    return "Peak magnitudes were converted to RMS."


@notice()
def angle_unit_assumed(unit: Literal["radians", "degrees"]) -> str:
    return f"The angles have no unit, and are taken as {unit}."


@notice()
def line_phasors_converted() -> str:
    return "The phasors are line-to-line, so the phase voltages are found without a zero sequence."


@notice()
def incomplete_phasor_rows(rows: int) -> str:
    return f"Left out {counted(rows, 'row')} with a magnitude or an angle missing."


@notice()
def summary_row_left_out(label: str) -> str:
    return f"The last row, {quoted(label)}, is left out."


@notice()
def rows_read_as_phasors(first_parts: Sequence[str], second_parts: Sequence[str]) -> str:
    return f"Each row is read as the phasors {listed(first_parts)} with {listed(second_parts)}."
