"""Notes and warnings about phasors against time."""

from spacevec_core.notices import notice
from spacevec_core.wording import counted, quoted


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
    return "The times are uneven or over a second apart, so each row is taken as an event."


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
