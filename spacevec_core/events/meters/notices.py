"""What a meter's file cannot show, and the notes, warnings and reasons on its events."""

from spacevec_core.notices import notice
from spacevec_core.wording import counted, period, quoted


@notice()
def only_rms_values() -> str:
    return "RMS values have no angles, so for a sag's type, cause and side export the meter's waveform capture."


@notice()
def only_a_trend() -> str:
    return (
        "A trend cannot time a short sag or count the sags in an interval, so export the meter's event list for that, "
        "or its waveform capture for the type and cause too."
    )


@notice()
def trend_has_no_minima(step_s: float) -> str:
    return (
        f"This trend has no minima, so a sag much shorter than {period(step_s)} cannot show in it; "
        "export the minima too, or the meter's event list or waveform capture."
    )


@notice()
def only_an_event_list() -> str:
    return "A list has only depths and durations, so for a sag's type, cause and side export the waveform capture."


@notice()
def duration_not_in_trend(intervals: int, step_s: float) -> str:
    return (
        f"The limit was crossed in {counted(intervals, 'interval')} of {period(step_s)}, but the means do not show "
        "for how long, or whether it was crossed once or several times."
    )


@notice()
def duration_from_means(intervals: int, step_s: float) -> str:
    return (
        f"The means are beyond the limit in {counted(intervals, 'interval')} of {period(step_s)} in a row. "
        "That gives the start and the end, each to within an interval."
    )


@notice()
def detector_not_used() -> str:
    return "The detector's settings need waveforms, so only the fixed limits of 90% and 110% were used."


@notice()
def category_needs_frequency() -> str:
    return "An event of 0.5 to 0.6 s was given its category for 50 Hz; give the frequency if it is 60 Hz (--f0)."


@notice()
def cycles_need_frequency(assumed_hz: float) -> str:
    return f"Durations are in cycles, which were taken as those of {assumed_hz:g} Hz; give the frequency (--f0)."


@notice()
def rms_values_tiny(volts: float) -> str:
    return f"The voltages stand at only {volts:.3g} V; check their unit, and that the meter was connected."


@notice()
def stated_nominal_not_met(stated: float, usual: float) -> str:
    return (
        f"The file states a nominal voltage of {stated:g} V, but the voltages stand near {usual:.4g} V, which was "
        "taken as 100%; give the nominal voltage if that is wrong (--nominal)."
    )


@notice()
def list_needs_nominal() -> str:
    return (
        "The list gives volts but not the voltage that counts as 100%, so depths and curves are unknown; "
        "give the nominal voltage (--nominal)."
    )


@notice()
def nominal_may_be_line_voltage(nominal: float) -> str:
    return (
        f"Every sag falls to about half of {nominal:g} V or less; if the list gives phase voltages, "
        "give the nominal voltage from phase to neutral (--nominal)."
    )


@notice()
def list_gives_depth(name: str) -> str:
    return f"{quoted(name)} was read as the voltage that was lost, so a depth of 30% leaves 70%."


@notice()
def depth_or_residual(name: str, as_depth: bool) -> str:
    taken = "depth" if as_depth else "residual"
    return (
        f"{quoted(name)} does not say whether it is the residual voltage or the depth, and was read as the {taken}; "
        "put “residual” or “depth” in its heading to be sure."
    )


@notice()
def listed_rows_left_out(rows: int, example: str) -> str:
    first = f", the first at {quoted(example)}" if example else ""
    return (
        f"Rows whose voltage crosses no limit, or does not fit their kind, are left out: {rows:,}{first}. "
        "Check the nominal voltage, and whether the list gives the residual voltage or the depth."
    )


@notice()
def listed_events_overlap(events: int) -> str:
    return (
        f"Each row is one event, though the list has {counted(events, 'row')} that overlap the row before, "
        "as they do where a meter lists each phase apart."
    )
