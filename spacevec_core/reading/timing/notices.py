"""Notes and warnings about the times of the samples."""

import operator
from collections.abc import Sequence

from spacevec_core.notices import notice
from spacevec_core.reading.columns import listed
from spacevec_core.wording import counted, quoted


@notice()
def time_from_timestamps(name: str) -> str:
    return f"Time comes from the timestamps in {quoted(name)}, counted from the first."


@notice()
def time_restarts_each_minute(name: str) -> str:
    return f"{quoted(name)} starts again at 60, and is taken as the seconds of a clock."


@notice()
def time_counts_samples(name: str, fs: float) -> str:
    return f"{quoted(name)} counts samples, at the {fs:g} Hz that the file states."


@notice()
def time_unit_assumed(name: str, unit: str) -> str:
    return f"{quoted(name)} has no unit, and is taken as time in {unit}."


@notice()
def time_unit_from_waveform(name: str, unit: str, fundamental_hz: float) -> str:
    return (
        f"{quoted(name)} has no unit, and is taken as time in {unit}, "
        f"which puts the fundamental near {fundamental_hz:.0f} Hz."
    )


@notice()
def rate_given(fs: float) -> str:
    return f"The sample rate is {fs:g} Hz, as given."


@notice()
def rate_stated_above_table(fs: float) -> str:
    return f"There is no time column, so the {fs:g} Hz stated above the table is used."


@notice()
def given_rate_differs(own_fs: float, given_fs: float) -> str:
    return f"The file's own times give {own_fs:g} Hz, not the {given_fs:g} Hz given."


@notice()
def times_ignored(fs: float) -> str:
    return f"The file's times are ignored: rows are taken as evenly spaced at {fs:g} Hz, as given."


@notice()
def times_rounded(fs: float) -> str:
    return f"Times are rounded and repeat, so samples are taken as evenly spaced at {fs:g} Hz."


@notice(rows=operator.add)
def rows_without_time(rows: int) -> str:
    return f"Left out {counted(rows, 'row')} without a time."


@notice(rows=operator.add)
def rows_without_samples(rows: int) -> str:
    return f"Left out {counted(rows, 'row')} without samples."


@notice()
def rows_repeat_time(rows: int, first_s: float) -> str:
    return f"Left out {counted(rows, 'row')} with the same time as the next, the first at {first_s:g} s."


@notice()
def rows_reversed() -> str:
    return "The rows run from last to first, and were reversed."


@notice()
def rows_sorted(first_row: int) -> str:
    return f"Time runs backwards at data row {first_row:,}, so the rows were sorted by time."


@notice()
def samples_interpolated(shortest_s: float, longest_s: float, fs: float) -> str:
    return (
        f"The time step varies from {shortest_s:.4g} s to {longest_s:.4g} s, "
        f"so the samples were interpolated to {fs:g} Hz."
    )


@notice()
def time_gaps(gaps: int, total_s: float, first_s: float) -> str:
    return (
        f"The time axis has {counted(gaps, 'gap')}, {total_s:.4g} s in all, the first {first_s:.4g} s after the "
        "start; nothing is measured there."
    )


@notice()
def stretch_too_slow(total_s: float, first_s: float) -> str:
    return (
        f"{total_s:.4g} s of the record, first at {first_s:.4g} s after the start, "
        "has under four samples a cycle and is left out."
    )


@notice()
def skew_corrected(largest_s: float) -> str:
    return f"The channels have a skew of up to {largest_s * 1e6:.0f} µs, so they were interpolated to one time."


@notice()
def skew_too_long(names: Sequence[str]) -> str:
    return f"The file says that {listed(names)} lag the rest by over 5 ms, which is not corrected."
