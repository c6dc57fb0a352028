"""The events of a meter's own list, each rated as if it kept its depth for all of its duration."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.events.meters import notices, verdicts
from spacevec_core.events.meters.ratings import Found, as_event, check_count, or_nan, three, with_duration
from spacevec_core.events.meters.reference import PU_DECIMALS
from spacevec_core.events.rating.severity import Rating
from spacevec_core.events.results import Event
from spacevec_core.measurement.rms_thresholds import INTERRUPTION, SAG, SWELL
from spacevec_core.notices import Log
from spacevec_core.recording import EventList
from spacevec_core.recording.meter_data import ListedEvent, ListedKind

_ASSUMED_HZ = 50
_LOOSE_THRESHOLD = 0.03
"""Per unit. A meter's own threshold or reference may put an event this far on the healthy side of ours."""
_FEWEST_SAGS = 3
_SHALLOW = 0.8
"""Most sags are shallow, so among `_FEWEST_SAGS` or more, one usually leaves more per unit than this."""
_HIGHEST_SWELL = 2.0
"""Per unit. An earth fault raises the other phases to √3, so a higher value shows a wrong unit or nominal voltage."""


def listed_events(listed: EventList, reference: float, f0: float | None, log: Log) -> Found:
    check_count(len(listed.events))
    levels = np.reshape([(row.voltage, *row.phase_voltages) for row in listed.events], (-1, 4)) / reference
    if _gives_depth(listed, levels, log):
        levels = _from_depths(levels, listed.events)
    levels = np.round(levels, PU_DECIMALS)
    if f0 is None and any(row.in_cycles for row in listed.events):
        log.warnings.append(notices.cycles_need_frequency(_ASSUMED_HZ))
        f0 = _ASSUMED_HZ

    limits = notices.only_an_event_list()
    events, misfits = [], []
    for row, own in zip(listed.events, levels, strict=True):
        rating = _rate(row, own, f0, log)
        if rating is None:
            misfits.append(row.stamp)
            continue
        label = "" if row.start_s is None else verdicts.date_label(listed.recorded_at, row.start_s)
        label = label or row.stamp
        moment = label or ("" if row.start_s is None else f"{row.start_s:,.10g} s")
        when = moment and f"at {moment}"
        when = verdicts.lasting(rating, when) if rating.duration_s else f"{when}; its length is not given"
        verdict = verdicts.event_verdict(rating, row.between_lines, when, row.phases)
        events.append(as_event(rating, verdict, label, limits))
    if misfits:
        log.warnings.append(notices.listed_rows_left_out(len(misfits), misfits[0]))
    if listed.unit != "pu" and _fits_phase_voltage(events):
        log.warnings.append(notices.nominal_may_be_line_voltage(reference))
    if overlaps := _overlaps(events):
        log.notes.append(notices.listed_events_overlap(overlaps))
    return Found(events, verdicts.of_events(events) if events else verdicts.EMPTY_LIST, limits)


def _gives_depth(listed: EventList, levels: FloatArray, log: Log) -> bool:
    """Return whether the values are what was lost. If the heading leaves that open, the meter's kinds may show it."""
    name = listed.voltage_names[0]
    if listed.gives == "depth":
        log.notes.append(notices.list_gives_depth(name))
    if listed.gives != "either" or np.isnan(levels).all():
        return listed.gives == "depth"

    def misfits(values: FloatArray) -> int:
        return sum(_kind(row, own) is None for row, own in zip(listed.events, values, strict=True))

    as_residuals, as_depths = misfits(levels), misfits(_from_depths(levels, listed.events))
    is_depth = as_depths < as_residuals
    is_shown = as_depths != as_residuals and not min(as_depths, as_residuals)
    if is_shown and any(row.kind for row in listed.events):
        log.notes += [notices.list_gives_depth(name)] if is_depth else []
    else:
        log.warnings.append(notices.depth_or_residual(name, is_depth))
    return is_depth


def _from_depths(depths: FloatArray, rows: Sequence[ListedEvent]) -> FloatArray:
    """Return what remained. Under such a heading, a swell is given either by its rise or by its level."""
    sizes = np.abs(depths)
    is_swell = np.array([row.kind == "swell" for row in rows], bool).reshape(-1, 1)
    return np.where(is_swell, np.where(sizes > 1, sizes, 1 + sizes), 1 - sizes)


def _kind(row: ListedEvent, levels: FloatArray) -> ListedKind | None:
    """Return the meter's own kind if the values bear it out, or the kind that they show. None if there is neither."""
    lowest, highest = np.fmin.reduce(levels), np.fmax.reduce(levels)
    if np.isnan(lowest):
        return row.kind
    if lowest < 0 or highest > _HIGHEST_SWELL:
        return None
    match row.kind:
        case "interruption":
            return row.kind if lowest < INTERRUPTION + _LOOSE_THRESHOLD else None
        case "sag":
            return row.kind if lowest < SAG + _LOOSE_THRESHOLD else None
        case "swell":
            return row.kind if highest > SWELL - _LOOSE_THRESHOLD else None
    has_every_phase = np.isfinite(levels[1:]).all() or len(row.phases) == 3
    if highest < INTERRUPTION and has_every_phase:
        return "interruption"
    return "sag" if lowest < SAG else "swell" if highest > SWELL else None


def _rate(row: ListedEvent, levels: FloatArray, f0: float | None, log: Log) -> Rating | None:
    """Rate a row. `levels` are its one voltage and then that of each phase, in per unit."""
    kind = _kind(row, levels)
    if kind is None:
        return None
    residual = or_nan(np.fmax.reduce(levels) if kind == "swell" else np.fmin.reduce(levels))
    phases = levels[1:].copy()
    if len(row.phases) == 1 and np.isnan(phases).all():
        phases[row.phases[0]] = residual
    unknown = three(np.full(3, np.nan))
    rating = Rating(
        kind=kind,
        start_s=row.start_s,
        residual_pu=residual,
        phase_residuals_pu=unknown if kind == "swell" else three(phases),
        phase_peaks_pu=three(phases) if kind == "swell" else unknown,
    )
    if row.duration is None:
        return rating
    duration_s = row.duration / f0 if row.in_cycles and f0 else row.duration
    # Without the rounding, 200 ms could outlast the 0.2 s that SEMI F47 allows.
    return with_duration(rating, round(duration_s, 9), np.array([[residual]]), f0, log)


def _fits_phase_voltage(events: Sequence[Event]) -> bool:
    """Return whether the shallowest of several sags lies just under the limit for a voltage that is √3 lower."""
    residuals = [event.residual_pu for event in events if event.kind == "sag" and event.residual_pu > 0]
    return len(residuals) >= _FEWEST_SAGS and _SHALLOW < math.sqrt(3) * max(residuals) < SAG + _LOOSE_THRESHOLD


def _overlaps(events: Sequence[Event]) -> int:
    """Return how many events start before the one above them has ended."""
    spans = [(each.start_s, each.duration_s or 0) for each in events if each.start_s is not None]
    return sum(
        later < start + duration or math.isclose(later, start) for (start, duration), (later, _) in pairwise(spans)
    )
