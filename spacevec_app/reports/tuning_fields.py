"""A tuning as people read it. The page, the settings sheet and the terminal all show the same text."""

from collections.abc import Iterable

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.figures.triggers import NAMES
from spacevec_app.reports.table import Table
from spacevec_core.detection.comparison import caught, depth
from spacevec_core.tuning.advice import unbalance_level
from spacevec_core.tuning.whitening import WITHOUT_ZERO
from spacevec_core.wording import counted, period, rough

_MOST_ROWS = 100
"""A longer table is cut here, and ends with a row that counts the rest."""


def detector_name(setting: sv.Setting) -> str:
    sliding = f"Sliding reference, {setting.sliding:g} s" if setting.sliding else None
    if setting.confirm == 1:
        return sliding or "Plain threshold"
    windows = f"over {setting.confirm} windows"
    return f"{sliding}, confirmed {windows}" if sliding else f"Confirmed {windows}"


def trigger_name(setting: sv.Setting) -> str:
    """Return a setting's name among those of other statistics."""
    return f"{NAMES[setting.statistic]}, {'sliding' if setting.sliding else 'fixed level'}"


def best_setting(tuning: sv.Tuning) -> sv.Setting:
    return next(each for each in tuning.statistics if each.statistic == tuning.best)


def is_best(tuning: sv.Tuning) -> bool:
    """Return whether the tuned detector is of the kind that the comparison advises."""
    return tuning.statistic == tuning.best and tuning.sliding is not None


def flags(setting: sv.Setting) -> str:
    """Return the options of `spacevec tune` that choose a setting's kind of detector."""
    confirm = f" --confirm {setting.confirm}" if setting.confirm > 1 else ""
    return f"--statistic {setting.statistic} --sliding {setting.sliding:g}{confirm}"


def threshold(setting: sv.Setting) -> str:
    """Return a threshold with its unit."""
    value = f"{setting.threshold:.10g}"
    if setting.statistic == "change":
        return f"{value} deviations"
    is_in_volts = setting.statistic == "rms" and not setting.sliding
    return f"{value} {setting.detector.tuned_supply.unit}".rstrip() if is_in_volts else value


def rate(per_day: float) -> str:
    return rough(per_day) if per_day >= 1e-4 else "under 0.0001"


def setting(tuning: sv.Tuning) -> dict[str, str]:
    """Return what to enter in a meter."""
    if tuning.statistic == "change":
        alarm = {"Alarm": f"Sequence change above {threshold(tuning)}", "Its covariance": "In the saved detector"}
    elif tuning.statistic == "rms":
        alarm = {"Alarm": f"Lowest RMS below {threshold(tuning)}{' of its reference' if tuning.sliding else ''}"}
    else:
        tested = "change of Vn/Vp" if tuning.sliding else "|Vn|/|Vp|"
        alarm = {
            "Alarm": f"Shape index below {threshold(tuning)}",
            "The same as unbalance": f"{tested} above {unbalance_level(tuning)}",
        }
    return alarm | {
        "Sliding reference": f"First order, {tuning.sliding:g} s, held in a sag" if tuning.sliding else "None",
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


def _settings(title: str, named: Iterable[tuple[str, sv.Setting]]) -> Table:
    rows = [
        [
            name,
            threshold(each),
            rate(each.alarms_per_day),
            rate(each.alarms_per_day_upper),
            *("never" if share is None else depth(share) for share in each.shallowest_sag.values()),
            text.duration(each.delay_s),
        ]
        for name, each in named
    ]
    header = [title, "Threshold", "Alarms a day", "95% bound", "One phase", "Two phases", "Three phases", "Delay"]
    return Table(header, rows)


def triggers(tuning: sv.Tuning) -> Table:
    """Return a row for each of the tuning's `statistics`, and then for each of its `meter` settings."""
    best = best_setting(tuning)
    settings = (*tuning.statistics, *tuning.meter)
    return _settings("Trigger", ((trigger_name(each) + (" (best)" if each is best else ""), each) for each in settings))


def comparison(tuning: sv.Tuning) -> Table:
    """Return a row for each of the tuning's `alternatives`."""
    named = (
        (detector_name(each) + (" (recommended)" if each.name == tuning.recommended else ""), each)
        for each in tuning.alternatives
    )
    return _settings(NAMES[tuning.statistic], named)


def coverage(tuning: sv.Tuning) -> tuple[str, ...]:
    """Return texts on which sags the detector catches, on which it misses, and on the usual trigger."""
    delay, surely = text.duration(tuning.delay_s), text.percent(tuning.probability, 8)
    hit = f"It catches {caught(tuning.shallowest_sag)}, if they last {delay} or more, at least {surely} of the time."
    if all(share is None for share in tuning.shallowest_sag.values()):
        hit = f"It catches no sag {surely} of the time."
    missed = "Shallower and shorter sags may be missed."
    if tuning.statistic == "shape-index":
        missed += (
            " A sag on all three phases, or a shift of the neutral alone, leaves the shape index as it is: keep an RMS "
            "trigger for those."
        )
    elif tuning.statistic == "change" and len(tuning.detector.whitening) > WITHOUT_ZERO:
        missed += " These depths count on the zero sequence. A sag that comes through a Dy transformer has none."
    if tuning.sliding:
        missed += f" A change that grows over much more than {tuning.sliding:g} s is followed, not caught."
    usual = tuning.rms_trigger
    events = f" It would have caught {usual.trips:,} of the {counted(len(tuning.events), 'real event')}."
    return (
        hit,
        missed,
        f"The usual trigger at 90% RMS catches {caught(usual.shallowest_sag)}.{events if tuning.events else ''}",
    )


def white_noise_gap(tuning: sv.Tuning) -> str:
    white = tuning.white_noise
    return (
        f"The white-noise law would set the plain shape index to {white.threshold:.10g}. Here that gives "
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
