"""A tuning as people read it. The page, the settings sheet and the terminal all show the same text."""

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.reports.table import Table
from spacevec_core.tuning.notices import depth
from spacevec_core.wording import counted, period, rough

_MOST_ROWS = 100
"""A longer table is cut here, and ends with a row that counts the rest."""


def detector_name(setting: sv.Setting) -> str:
    sliding = f"Sliding reference, {setting.sliding:g} s" if setting.sliding else None
    if setting.confirm == 1:
        return sliding or "Plain threshold"
    windows = f"over {setting.confirm} windows"
    return f"{sliding}, confirmed {windows}" if sliding else f"Confirmed {windows}"


def should_switch_to_sliding(tuning: sv.Tuning) -> bool:
    """Return whether a sliding reference is recommended, though another detector was tuned."""
    return tuning.recommended == "sliding" and tuning.name != "sliding"


def rate(per_day: float) -> str:
    return rough(per_day) if per_day >= 1e-4 else "under 0.0001"


def setting(tuning: sv.Tuning) -> dict[str, str]:
    """Return what to enter in a meter."""
    tested = "change of Vn/Vp" if tuning.sliding else "|Vn|/|Vp|"
    held = f"First order, {tuning.sliding:g} s, held in a sag" if tuning.sliding else "None"
    return {
        "Threshold": f"Shape index below {tuning.threshold:.10g}",
        "The same as unbalance": f"{tested} above {text.percent(tuning.detector.level, 4)}",
        "Sliding reference": held,
        "Confirmation": counted(tuning.confirm, "window") + " in a row" if tuning.confirm > 1 else "None",
        "Window": "One tracked cycle, every half cycle",
        "Hold-off": "1 s between alarms",
    }


def alarms(tuning: sv.Tuning) -> dict[str, str]:
    found = {"Budget": f"{text.number(tuning.per_day)} a day"} if tuning.per_day else {}
    found |= {
        "Counted": f"{tuning.alarms:,} in {period(tuning.observed_s)} of healthy supply",
        "Expected": f"{rate(tuning.alarms_per_day)} a day",
        "95% upper bound": f"{rate(tuning.alarms_per_day_upper)} a day",
        "Time in alarm": text.percent(tuning.time_in_alarm, 2),
    }
    if tuning.needed_s:
        found["To vouch for the budget"] = f"{period(tuning.needed_s)} with no alarm"
    return found


def data(tuning: sv.Tuning) -> dict[str, str]:
    return {
        "Recordings": f"{len(tuning.recordings):,} ({period(sum(each.duration_s for each in tuning.recordings))})",
        "Healthy supply": period(tuning.observed_s),
        "Events set aside": f"{len(tuning.events):,}",
        "Sampling": text.quantity(tuning.fs_hz, "Hz", 5),
        "Frequency": text.quantity(tuning.f0_hz, "Hz", 4),
        "Reference": text.quantity(tuning.reference, tuning.unit, 4),
    }


def comparison(tuning: sv.Tuning) -> Table:
    """Return a row for each alternative detector, in their order, and a last row for the RMS trigger."""
    rows = [
        [
            f"{detector_name(each)} (recommended)" if each.name == tuning.recommended else detector_name(each),
            f"{each.threshold:.10g}",
            rate(each.alarms_per_day),
            *map(depth, each.shallowest_sag.values()),
            text.duration(each.delay_s),
        ]
        for each in tuning.alternatives
    ]
    trigger = tuning.rms_trigger
    fired = f"{rough(trigger.trips_per_day)} ({counted(trigger.trips, 'event')})" if trigger.trips else "none seen"
    depths = map(depth, trigger.shallowest_sag.values())
    rows.append(["Usual RMS trigger", "90% RMS", fired, *depths, text.duration(1 / tuning.f0_hz)])
    return Table(["Detector", "Threshold", "Alarms a day", "One phase from", "Two phases from", "Delay"], rows)


def coverage(tuning: sv.Tuning) -> tuple[str, str]:
    """Return two texts: which sags the detector catches, and which it misses."""
    sags = [
        f"on {phases} from {depth(value)} deep"
        for phases, value in zip(("one phase", "two phases"), tuning.shallowest_sag.values(), strict=True)
        if value is not None
    ]
    delay = text.duration(tuning.delay_s)
    surely = text.percent(tuning.probability, 8)
    caught = f"Sags {' and '.join(sags)} that last {delay} or more, at any angle, {surely} of the time."
    missed = (
        "Shallower and shorter sags may be missed. A sag on all three phases, or a shift of the neutral alone, leaves "
        "the shape index as it is: keep the RMS trigger for those."
    )
    if tuning.sliding:
        missed += f" An unbalance that grows over much more than {tuning.sliding:g} s is followed, not caught."
    return caught if sags else "No sag is caught that surely.", missed


def white_noise_gap(tuning: sv.Tuning) -> str:
    white = tuning.white_noise
    return (
        f"The white-noise law would set the plain threshold to {white.threshold:.10g}. Here that gives "
        f"{rate(white.alarms_per_day)} alarms a day, and is in alarm {text.percent(white.time_in_alarm, 2)} of the "
        "time."
    )


def _capped(header: list[str], rows: list[list[str]]) -> Table:
    if len(rows) <= _MOST_ROWS:
        return Table(header, rows)
    blanks = [""] * (len(header) - 1)
    return Table(header, [*rows[:_MOST_ROWS], [f"And {len(rows) - _MOST_ROWS:,} more, which the JSON lists", *blanks]])


def events(tuning: sv.Tuning) -> Table:
    rows = [
        [
            e.recording,
            text.fixed(e.start_s, 3, " s"),
            e.kind,
            e.type,
            text.percent(e.residual_pu, 3),
            text.duration(e.duration_s),
        ]
        for e in tuning.events
    ]
    return _capped(["Recording", "Start", "Kind", "Type", "Residual", "Duration"], rows)


def recordings(tuning: sv.Tuning) -> Table:
    rows = [[each.name, text.duration(each.duration_s), text.duration(each.healthy_s)] for each in tuning.recordings]
    return _capped(["Recording", "Length", "Healthy"], rows)
