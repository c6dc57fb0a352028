"""A study's answer in one sentence, and the notices that go with it."""

from collections.abc import Sequence

from spacevec_core.notices import notice
from spacevec_core.site_study.counts import MonitorCounts
from spacevec_core.site_study.rates import YEAR_DAYS, Period, Rate
from spacevec_core.site_study.settings import StudySettings
from spacevec_core.site_study.tolerance import CURVES
from spacevec_core.wording import counted, quoted, rough, series

_FEWEST_YEARS = 1.95
"""A shorter period is told in days, unless it is one year."""


def answer(monitors: Sequence[MonitorCounts], period: Period | None, settings: StudySettings) -> str:
    """Return the sentence. Monitors are never added up, so of several it tells the worst."""
    if not monitors:
        return "There is no classified recording to count."
    worst = max(monitors, key=lambda each: (each.trips, each.undecided, each.sags))
    period = period if worst.days else None
    where = f" behind a {settings.behind} transformer" if settings.behind else ""
    sags = counted(worst.sags, "sag") if worst.sags else "no sag"
    sentence = f"{sags}{where}{_during(period)}{_sides(worst)}"
    if worst.sags or worst.trips or worst.undecided or period:
        sentence += f"; {_equipment(settings)} {_trips(worst)}"
    if len(monitors) > 1:
        is_quiet = not (worst.sags or worst.trips or worst.undecided)
        place = (
            f"each of {len(monitors):,} monitors"
            if is_quiet
            else f"{worst.name}, the worst of {len(monitors):,} monitors"
        )
        sentence = f"At {place}: {sentence}"
    return f"{sentence[0].upper()}{sentence[1:]}."


def length_of(period: Period) -> str:
    """Return such as "3 years" or "45 days"."""
    years = period.days / YEAR_DAYS
    if years >= _FEWEST_YEARS:
        return f"{rough(years)} years"
    days = round(period.days)
    return "a year" if days in (365, 366) else counted(days, "day")


def _during(period: Period | None) -> str:
    if period is None:
        return ""
    return f" in {length_of(period)}" + (" (a guess from the events' dates)" if period.is_guess else "")


def _sides(monitor: MonitorCounts) -> str:
    words = {"upstream": "from upstream", "downstream": "from downstream", "unknown": "of unknown side"}
    found = {words[side]: count for side, count in monitor.sides.items() if count}
    if len(found) > 1:
        return ", " + series([f"{count:,} {side}" for side, count in found.items()])
    each = {1: "", 2: "both "}.get(monitor.sags, "all ")
    return "".join(f", {each}{side}" for side in found)


def _equipment(settings: StudySettings) -> str:
    name = settings.curve.name
    return f"equipment built to {name}" if settings.curve in CURVES.values() else f"equipment that follows {name}"


def _trips(monitor: MonitorCounts) -> str:
    rate, undecided = monitor.trip_rate, monitor.undecided
    if not monitor.trips and undecided:
        return f"is not known to have tripped, but {counted(undecided, 'event')} {_are(undecided)} undecided"
    if not monitor.trips:
        return "would not have tripped" + (f" (0 to {rough(rate.high)} trips a year)" if rate else "")
    trips = f"would trip {how_often(rate)}" if rate else f"would have tripped {_times(monitor.trips)}"
    if undecided:
        trips += f", or more often, since {counted(undecided, 'event')} {_are(undecided)} undecided"
    return trips


def how_often(rate: Rate) -> str:
    """Return such as "about once a year (0.21 to 2.9)"."""
    return f"about {_times(float(f'{rate.per_year:.2g}'))} a year ({rough(rate.low)} to {rough(rate.high)})"


def _times(count: float) -> str:
    number = f"{count:,.0f}" if count >= 10 else f"{count:g}"
    return {"1": "once", "2": "twice"}.get(number, f"{number} times")


def _are(count: int) -> str:
    return "is" if count == 1 else "are"


@notice()
def period_is_guessed() -> str:
    return (
        "The period is a guess: the span of all the events. A monitor may have run for a longer or a shorter time, "
        "so state the period to be sure of the rates."
    )


@notice()
def period_is_unknown() -> str:
    return "There are no rates, because the events' dates do not show how long the monitors ran; state the period."


@notice()
def events_have_no_date(count: int) -> str:
    return (
        f"There is no date for {counted(count, 'event')}. Such an event is taken to lie in the period, and is not "
        "aggregated with those of other files."
    )


@notice()
def events_outside_period(count: int) -> str:
    return f"{counted(count, 'event')} outside the period {_are(count)} not counted."


@notice()
def events_corrected(corrected: int, excluded: int) -> str:
    parts = [f"corrected {counted(corrected, 'event')}"] * bool(corrected)
    parts += [f"excluded {counted(excluded, 'event')}"] * bool(excluded)
    return f"The user {series(parts)}."


@notice()
def corrections_without_event(count: int) -> str:
    return (
        f"{counted(count, 'correction')} {_are(count)} kept but not used, because the event was not found when its "
        "recording was classified again."
    )


@notice()
def recordings_failed(count: int, first: str, error: str) -> str:
    return f"{counted(count, 'recording')} could not be classified, so events may be missing. {first}: {error}"


@notice()
def recordings_have_warnings(count: int, first: str, warning: str) -> str:
    return f"There are warnings on {counted(count, 'recording')}, which could change the counts. {first}: {warning}"


@notice()
def clocks_may_differ() -> str:
    return (
        "Some recordings state their time zone and others do not. The others are read as UTC, so one incident may be "
        "counted as two."
    )


@notice()
def folders_are_dates(first: str) -> str:
    return (
        f"A folder such as {quoted(first)} is counted as a monitor, but is named after a date. If the files' names "
        "tell the monitors, group by name (--group-by name)."
    )


@notice()
def monitor_has_several_folders(monitor: str, folders: int) -> str:
    return f"The recordings of {quoted(monitor)} were added from {folders} folders of that name, and count together."


@notice()
def monitor_has_several_recorders(monitor: str, recorders: int) -> str:
    return f"The files of {quoted(monitor)} name {recorders} different recorders, which this grouping counts together."


@notice()
def nothing_known_behind(count: int) -> str:
    return (
        f"For {counted(count, 'event')}, the file does not show what arrives behind the transformer, which needs "
        "phasors or line voltages. Such an event keeps its kind, and is undecided."
    )


@notice()
def sags_from_failed_transformer(count: int) -> str:
    return (
        f"{counted(count, 'sag')} {_are(count)} put down to a failed voltage transformer, which equipment does not "
        "feel. Exclude each one for which that is right."
    )


@notice()
def sides_in_doubt(count: int) -> str:
    return f"The side of {counted(count, 'sag')} was found with low confidence; check it, and correct it if need be."


@notice()
def trend_hides_sags(count: int) -> str:
    return (
        f"{counted(count, 'file')} {_are(count)} a trend of RMS values, in which several sags may show as one, and "
        "which shows no brief sag unless it has minima."
    )
