"""A recording's fields as people read them. The page, the report and the terminal all show the same text."""

import spacevec_core as sv
from spacevec_app import text
from spacevec_core.events.table import clock
from spacevec_core.recording.meter_data import DESCRIPTIONS
from spacevec_core.wording import period

_MOST_CHANGES = 6
"""Changes of a status channel that are listed. The rest become "and so on"."""


def switching(status: sv.Status) -> str:
    """Return when a status channel goes on and off."""
    changes = []
    is_on = status.starts_on
    for time in status.changes_s[:_MOST_CHANGES]:
        is_on = not is_on
        changes.append(f"{'on' if is_on else 'off'} at {time:.3f} s")
    if len(status.changes_s) > _MOST_CHANGES:
        changes.append("and so on")
    return ", ".join(changes)


def reading(report: sv.Report) -> dict[str, str]:
    """Return how a recording was read and what its events were measured against, by label."""
    shown = {"Holds": DESCRIPTIONS[report.holds]} if report.holds in DESCRIPTIONS else {}
    shown["Channels"] = ", ".join(report.channels)
    if report.currents:
        shown["Currents"] = ", ".join(report.currents)
    if recorded := clock(report, 0):
        shown["Recorded"] = recorded
    if report.fs_hz and report.f0_hz:
        shown["Sampling"] = text.quantity(report.fs_hz, "Hz", 5)
        shown["Length"] = text.duration(report.duration_s)
        shown["Frequency"] = text.quantity(report.f0_hz, "Hz", 4)
    elif report.duration_s:
        shown["Length"] = period(report.duration_s)
    shown["Reference"] = _with_source(text.quantity(report.reference, report.unit, 4), report.reference_source)
    if report.noise is None:
        return shown
    shown["Noise"] = _with_source(text.quantity(report.noise, report.unit, 2), report.noise_source)
    unbalance = report.standing_unbalance
    shown["Unbalance"] = text.MISSING if unbalance is None else text.percent(round(unbalance, 5), 2)
    return shown


def _with_source(value: str, source: str) -> str:
    """Return a value and where it came from. If the source is unknown the value means nothing, and is left out."""
    return "unknown" if source == "unknown" else f"{value}, {source}"
