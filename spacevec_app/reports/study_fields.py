"""A study's events and counts as people read them. The page, the report and the terminal all show the same text."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.reports.table import Table
from spacevec_core.events.diagnosis.results import hedged
from spacevec_core.events.meters.verdicts import length
from spacevec_core.events.rating.impact import Impact
from spacevec_core.events.rating.indices import DIP_COLUMNS, DIP_ROWS, SARFI_NAMES
from spacevec_core.events.tripped import Tripped
from spacevec_core.site_study import Incident, MonitorCounts, Selection, SiteEvent
from spacevec_core.site_study.rates import Rate, moment_at
from spacevec_core.site_study.table import what_was_corrected
from spacevec_core.site_study.tolerance import steps_text
from spacevec_core.wording import counted, rough

CORRECTED = "*"
"""Follows a cause or a side that the user has set."""
_GROUPINGS = {
    "recorder": "A recording's monitor is its recorder's name, or else its folder.",
    "folder": "A recording's monitor is its folder.",
    "name": "A recording's monitor is its file's name, without dates and serial numbers.",
    "file": "Each file is a monitor of its own.",
}


class Column(NamedTuple):
    title: str
    shown: Callable[[SiteEvent], str]


def _time(event: SiteEvent) -> str:
    if event.started_at:
        return f"{event.started_at:%Y-%m-%d %H:%M:%S}"
    return text.fixed(event.finding.start_s, 3, "\u00a0s")


def _kind(event: SiteEvent) -> str:
    return event.kind if event.status in ("counted", "minor") else f"{event.kind} ({event.status})"


def _level(per_unit: float) -> str:
    return "unknown" if math.isnan(per_unit) else f"{per_unit:.0%}"


def _length(seconds: float | None, is_cut: bool = False) -> str:
    return "unknown" if seconds is None else f"{'≥ ' if is_cut else ''}{length(seconds)}".replace(" ", "\u00a0")


def _tripped(event: SiteEvent) -> Tripped | None:
    """Return the fault and the outage apart. They were measured at the monitor, so not behind a transformer."""
    return event.finding.tripped if event.impact is event.finding.impact else None


def _residual(event: SiteEvent) -> str:
    whole, tripped = _level(event.impact.residual_pu), _tripped(event)
    return f"{_level(tripped.fault_residual_pu)}, then {whole}" if tripped else whole


def _duration(event: SiteEvent) -> str:
    if event.finding.minor_kind:
        return text.MISSING
    if tripped := _tripped(event):
        return f"{_length(tripped.fault_duration_s)}, then {_length(tripped.outage_s, event.finding.is_cut)}"
    return _length(event.impact.duration_s, event.finding.is_cut)


def _cause(event: SiteEvent) -> str:
    name = "VT failure" if event.cause == "vt-failure" else event.cause.replace("-", " ")
    return name + CORRECTED if event.correction.cause else hedged(name, event.finding.cause_confidence)


def _side(event: SiteEvent) -> str:
    if event.correction.side:
        return event.correction.side + CORRECTED
    return hedged(event.side, event.finding.side_confidence) if event.side else text.MISSING


def _distance(event: SiteEvent) -> str:
    """Return the distance that was found, unless the user says that this was no downstream fault."""
    if (event.cause, event.side) != ("fault", "downstream"):
        return text.MISSING
    if event.finding.location:
        km, low, high = event.finding.location.rounded()
        return f"{km}\u00a0km ({low} to {high})"
    return text.MISSING if event.finding.reactance_ohm is None else text.quantity(event.finding.reactance_ohm, "Ω")


def _against(is_within: bool | None, is_covered: bool) -> str:
    if is_within is None:
        return "undecided" if is_covered else "not covered"
    return "within" if is_within else "beyond"


def _itic(impact: Impact) -> str:
    return _against(impact.within_itic, impact.kind in ("sag", "interruption", "swell"))


def _f47(impact: Impact) -> str:
    return _against(impact.within_semi_f47, impact.kind in ("sag", "interruption"))


COLUMNS = {
    "time": Column("Time", _time),
    "monitor": Column("Monitor", lambda event: event.monitor),
    "file": Column("Recording", lambda event: event.recording.file),
    "kind": Column("Kind", _kind),
    "type": Column("Type", lambda event: event.impact.type or text.MISSING),
    "confidence": Column("Confidence", lambda event: event.finding.confidence or text.MISSING),
    "residual": Column("Residual", _residual),
    "duration": Column("Duration", _duration),
    "cause": Column("Cause", _cause),
    "side": Column("Side", _side),
    "distance": Column("Distance", _distance),
    "tolerance": Column("Curve", lambda event: event.tolerance),
    "itic": Column("ITIC", lambda event: _itic(event.impact)),
    "f47": Column("F47", lambda event: _f47(event.impact)),
}
"""Each column of a table of a study's events, by the key that sorts by it."""
_OF_AN_INCIDENT = ("monitor", "kind", "type", "residual", "duration", "cause", "side", "tolerance")


def listed(selection: Selection) -> list[str]:
    """Return the keys of the columns worth listing: none that is empty throughout, or that repeats another."""
    repeats_curve = selection.study.settings.curve in (sv.ITIC, sv.SEMI_F47)
    keys = [key for key in COLUMNS if not (key == "tolerance" and repeats_curve)]
    may_be_empty = ("type", "confidence", "side", "distance")
    return [
        key
        for key in keys
        if key not in may_be_empty or any(COLUMNS[key].shown(event) != text.MISSING for event in selection.events)
    ]


def events(rows: Sequence[SiteEvent], keys: Sequence[str]) -> Table:
    return Table([COLUMNS[key].title for key in keys], [[COLUMNS[key].shown(row) for key in keys] for row in rows])


def incidents(found: Sequence[Incident]) -> Table:
    """Return a row for each incident: when it began, how many monitors saw it, and its worst event."""
    worst = events([each.worst for each in found], _OF_AN_INCIDENT)
    rows = [[_time(each.events[0]), str(len(each.monitors)), *row] for each, row in zip(found, worst.rows, strict=True)]
    return Table(["Time", "Monitors", "Worst at", *worst.header[1:]], rows)


def corrections(rows: Sequence[SiteEvent]) -> Table:
    """Return a row for each event that the user has corrected or left a note on."""
    marked = [row for row in rows if row.is_corrected or row.correction.note]
    cells = [[row.recording.file, _time(row), what_was_corrected(row), row.correction.note] for row in marked]
    return Table(["Recording", "Time", "Correction", "Note"], cells)


def _rate(rate: Rate | None) -> str:
    return f"{rough(rate.per_year)} ({rough(rate.low)} to {rough(rate.high)})" if rate else text.MISSING


def monitors(selection: Selection) -> Table:
    header = [
        "Monitor",
        "Sags",
        "Sags a year (95%)",
        "Upstream",
        "Downstream",
        "Trips",
        "Trips a year (95%)",
        "Undecided",
    ]
    rows = [
        [
            each.name,
            f"{each.sags:,}",
            _rate(each.sag_rate),
            f"{each.sides['upstream']:,}",
            f"{each.sides['downstream']:,}",
            f"{each.trips:,}",
            _rate(each.trip_rate),
            f"{each.undecided:,}",
        ]
        for each in selection.monitors
    ]
    return Table(header, rows)


def sarfi(selection: Selection) -> Table:
    """Return each monitor's counts over the whole period."""
    rows = [
        [each.name, *(f"{count:,}" for count in (*each.sarfi.counts.values(), each.sarfi.unknown))]
        for each in selection.monitors
    ]
    return Table(["Monitor", *SARFI_NAMES, "Unknown"], rows)


def dip_table(monitor: MonitorCounts) -> Table:
    rows = [[name, *(f"{n:,}" for n in row)] for name, row in zip(DIP_ROWS, monitor.dip_table.counts, strict=True)]
    return Table(["Residual", *DIP_COLUMNS], rows)


def beside_dip_table(monitor: MonitorCounts) -> list[str]:
    """Return a sentence on the sags that the table does not hold, or nothing if it holds them all."""
    _, unknown, outside = monitor.dip_table
    parts = [f"{counted(unknown, 'sag')} of unknown depth or duration"] if unknown else []
    parts += [f"{counted(outside, 'sag')} outside its ranges"] if outside else []
    return [f"Not in this table: {', and '.join(parts)}."] if parts else []


def method(selection: Selection) -> list[str]:
    """Return how the counts were made, which IEEE 1564 asks to be stated with them."""
    study, settings = selection.study, selection.study.settings
    sentences = [f"The study holds {counted(len(study.recordings), 'recording')}. {_GROUPINGS[settings.group_by]}"]
    if period := study.period:
        start, end = (f"{moment_at(each):%Y-%m-%d}" for each in (period.start_s, period.end_s))
        days = f"{period.days:,.0f}"
        how = f"{start} to {end}, a guess" if period.is_guess else f"{start} until {end} begins"
        sentences.append(f"Rates are over {days} days ({how}), each with its exact 95% Poisson interval.")
    sentences.append(
        f"A monitor's events within {settings.aggregate_s:g} s of the first count once, as their worst. "
        "An interruption counts as a sag."
    )
    sentences.append(f"A trip is an event beyond {settings.curve.name}: {_steps(settings.curve)}.")
    if settings.behind:
        sentences.append(f"Every event is given as it arrives behind an ideal {settings.behind} transformer.")
    if told := str(selection.filter):
        sentences.append(f"Only the events that pass this filter are listed and counted: {told}.")
    return sentences


def _steps(curve: sv.ToleranceCurve) -> str:
    steps = steps_text(curve.lower)
    if curve.longest_s < math.inf:
        steps = steps.replace("for ever", f"for {curve.longest_s:g} s")
    return f"{steps}, and an upper limit" if curve.upper else steps


def behind(found: Sequence[sv.Event]) -> Table:
    """Return how the events of one recording arrive behind its transformer."""
    rows = [
        [
            str(number),
            each.kind or "within the limits",
            each.type or text.MISSING,
            _level(each.residual_pu),
            _length(each.duration_s, event.cut_at_start or event.cut_at_end),
            _itic(each),
            _f47(each),
        ]
        for number, event in enumerate(found, 1)
        if (each := event.behind)
    ]
    return Table(["#", "Kind", "Type", "Residual", "Duration", "ITIC", "F47"], rows)
