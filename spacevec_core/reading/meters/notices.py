"""The notes and warnings on how a meter's table was read."""

from collections.abc import Sequence

from spacevec_core.notices import notice
from spacevec_core.reading.columns import listed
from spacevec_core.wording import counted, period, quoted


@notice()
def meter_sheet_chosen(title: str) -> str:
    return f"The meter's table is on the sheet {quoted(title)}."


@notice()
def meter_sheet_has_rival(title: str, rival: str) -> str:
    return f"The sheet {quoted(title)} was read, but {quoted(rival)} holds a meter's table too; try it (--sheet)."


@notice()
def rows_under_other_headings(rows: int) -> str:
    return (
        f"Other headings start a second table, with {counted(rows, 'row')}. It was not read; save it as its own file."
    )


@notice()
def date_order_guessed(example: str, day_first: bool) -> str:
    first = "day" if day_first else "month"
    return (
        f"Dates such as {quoted(example)} can be read both ways, and were read with the {first} first; "
        "export them as year-month-day to be sure."
    )


@notice()
def date_orders_mixed() -> str:
    return "Some dates have the day first and others the month, so some may be wrong; export them as year-month-day."


@notice()
def row_times_taken_as_seconds(name: str, step: float) -> str:
    return f"{quoted(name)} has no unit, and its steps of {step:.3g} were taken as seconds; add “(ms)” if they are not."


@notice()
def rate_not_for_trend() -> str:
    return "The sample rate that was given is not used, since this trend has times of its own."


@notice()
def rms_set_chosen(sets: int, names: Sequence[str]) -> str:
    return f"The file has {sets} sets of RMS voltages, and that of {listed(names)} was read."


@notice()
def rms_set_has_rival(names: Sequence[str], rival: Sequence[str]) -> str:
    return f"The set of {listed(names)} was read, but {listed(rival)} may show other events; try them (--channels)."


@notice()
def rms_channels_dead(names: Sequence[str]) -> str:
    return f"There is never a voltage on {listed(names)}, which was taken as not connected and is left out."


@notice()
def negative_rms_values(count: int) -> str:
    return f"An RMS value cannot be negative, so {counted(count, 'such value')} counted as missing."


@notice()
def extremes_out_of_order(rows: int) -> str:
    return (
        f"In {counted(rows, 'row')} the minimum, mean and maximum are not in that order; "
        "check that each heading stands above its own column."
    )


@notice()
def rms_rows_sorted() -> str:
    return "The rows were not in order of time, and were sorted."


@notice()
def rms_rows_without_time(rows: int) -> str:
    return f"No time could be read for {counted(rows, 'row')} of voltages. Such rows are left out."


@notice()
def rms_stamps_repeated(rows: int) -> str:
    return (
        f"The time of an earlier row comes again in {counted(rows, 'row')}, as it does if the clock was put back "
        "or two exports were joined; events there may be joined or split."
    )


@notice()
def rms_rows_missing(gaps: int, seconds: float) -> str:
    return f"The rows have {counted(gaps, 'gap')}, of {period(seconds)} in all, in which no event can be seen."


@notice()
def list_unit_guessed(name: str, unit: str) -> str:
    return f"{quoted(name)} has no unit, and was taken to be in {unit}; add the unit to its heading to be sure."


@notice()
def list_column_has_rival(name: str, rival: str) -> str:
    return f"The depths come from {quoted(name)}, and {quoted(rival)} is not used; delete the one that is wrong."


@notice()
def other_events_left_out(rows: int, examples: Sequence[str]) -> str:
    return f"Rows that are no sag, swell or interruption are left out: {rows:,}, such as {listed(examples)}."


@notice()
def unknown_events_left_out(rows: int, examples: Sequence[str]) -> str:
    return (
        f"Rows whose kind of event is not understood are left out: {rows:,}, such as {listed(examples)}. "
        "Call them “sag”, “swell” or “interruption” if that is what they are."
    )


@notice()
def stamps_lack_hours() -> str:
    return (
        "The times are cut down to minutes and seconds, as a spreadsheet saves them, so the events have no start; "
        "use the meter's own export."
    )


@notice()
def events_without_time(rows: int) -> str:
    return f"No time could be read for {counted(rows, 'event')}."


@notice()
def events_lack_dates() -> str:
    return "The events have times but no dates, so each was taken to lie within 12 hours of the one above it."


@notice()
def dates_not_understood(name: str) -> str:
    return (
        f"The dates under {quoted(name)} could not be read, so the rows were taken to be in order of time; "
        "export the dates as year-month-day."
    )
