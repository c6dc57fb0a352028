"""Notes and warnings about phasors against time."""

from collections.abc import Iterable

from spacevec_core.notices import Notice, notice
from spacevec_core.wording import counted, period, quoted


@notice()
def waveforms_rebuilt(rows_per_second: float, f0_hz: float) -> str:
    return (
        f"The file holds phasors, {rows_per_second:.4g} rows a second, from which {f0_hz:g} Hz waveforms were rebuilt. "
        "They have no harmonics or noise, and their edges are no sharper than the rows."
    )


@notice()
def phasor_rows_lost(rows: int) -> str:
    return f"The series lacks {rows:,} of its rows, in whole or in part; they are left as gaps."


@notice()
def phasor_times_ignored(rows_per_second: float) -> str:
    return f"The file's times are ignored: its phasors are taken as {rows_per_second:g} rows a second, as given."


@notice()
def phasor_time_has_no_unit(name: str) -> str:
    return (
        f"{quoted(name)} has no unit, so each row is taken as an event; if the rows are one recording, "
        "give the rows a second (--fs)."
    )


@notice()
def phasor_times_uneven() -> str:
    return "The rows are not evenly spaced in time, so each is taken as an event."


@notice()
def phasor_rows_too_far_apart(step_s: float) -> str:
    return f"The rows are {period(step_s)} apart, too far to follow a sag, so each is taken as an event."


@notice()
def phasor_times_repeat() -> str:
    return (
        "Most rows repeat the time of another, as when a spreadsheet has cut off the seconds, so each row is taken as "
        "an event; if the rows are one recording, give the rows a second (--fs)."
    )


def why_no_series(notices: Iterable[Notice]) -> Notice | None:
    """Return the notice that says why a table's times were not followed, if it has times."""
    reasons = (phasor_time_has_no_unit, phasor_times_uneven, phasor_rows_too_far_apart, phasor_times_repeat)
    codes = {reason.__name__ for reason in reasons}
    return next((each for each in notices if each.code in codes), None)


@notice()
def phasor_rows_without_own_time(rows: int) -> str:
    return f"Left out {counted(rows, 'row')} with no time, or with the time of another."


@notice()
def phasor_rows_sorted() -> str:
    return "Time runs backwards in places, so the rows were sorted by time."


@notice()
def mains_frequency_assumed(f0_hz: float) -> str:
    return (
        f"Nothing shows the mains frequency, so {f0_hz:g} Hz is assumed, and counts of cycles rest on that; "
        "add a frequency column to settle it."
    )


@notice()
def phasor_rows_invalid(rows: int) -> str:
    return f"The file's status marks {counted(rows, 'row')} as invalid; nothing is measured there."


@notice()
def phasor_rows_of_zeros(rows: int) -> str:
    return (
        f"All voltages are exactly zero in {counted(rows, 'row')}, which is read as an interruption but may be lost "
        "data; export the status word too, which shows whether they are valid."
    )
