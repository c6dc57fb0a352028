"""What the three kinds of meter file share: ratings in which a phase may be missing, and runs of rows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spacevec_core.arrays import BoolArray, FloatArray, Triple, runs
from spacevec_core.errors import AnalysisError
from spacevec_core.events.diagnosis.results import Diagnosis
from spacevec_core.events.meters import notices
from spacevec_core.events.rating.curves import ITIC, SEMI_F47
from spacevec_core.events.rating.profile import profile_of
from spacevec_core.events.rating.severity import Rating, category
from spacevec_core.events.results import Event
from spacevec_core.events.segmentation.kinds import Kind
from spacevec_core.installation import GRID_HZ
from spacevec_core.notices import Log, Notice
from spacevec_core.recording import RmsSeries
from spacevec_core.recording.meter_data import GAP_STEPS

MOST_EVENTS = 50_000
"""A file with more events than this has the wrong nominal voltage, and its report would be too large to use."""


class Found(NamedTuple):
    events: list[Event]
    verdict: str
    limits: Notice
    """What this kind of file cannot show, and which export would."""


def as_event(rating: Rating, verdict: str, label: str, limits: Notice, reasons: Sequence[Notice] = ()) -> Event:
    """Return an event with no type. What its file cannot show is the reason that it has no diagnosis."""
    diagnosis = Diagnosis(cause_reason=limits, side_reason=limits, location_reason=limits)
    return replace(Event.of(rating, None, diagnosis, verdict=verdict, label=label), reasons=tuple(reasons))


def by_depth(kind: Kind, lowest_pu: FloatArray, highest_pu: FloatArray) -> Rating:
    """Rate an event by the lowest and the highest values of its rows, both of shape (3, rows)."""
    lows, highs = np.fmin.reduce(lowest_pu, axis=1), np.fmax.reduce(highest_pu, axis=1)
    residual = np.fmax.reduce(highs) if kind == "swell" else np.fmin.reduce(lows)
    return Rating(kind=kind, residual_pu=or_nan(residual), phase_residuals_pu=three(lows), phase_peaks_pu=three(highs))


def or_nan(value: float) -> float:
    """Return a plain float. A missing one is `math.nan` itself, so that equal reports compare as equal."""
    return math.nan if math.isnan(value) else float(value)


def three(values: FloatArray) -> Triple:
    a, b, c = map(or_nan, values.tolist())
    return a, b, c


def with_duration(rating: Rating, duration_s: float, rms_pu: FloatArray, f0: float | None, log: Log) -> Rating:
    """Add the duration, and the category and the curves that follow. `rms_pu` are the event's values over that time."""
    is_cut = rating.cut_at_start or rating.cut_at_end
    names = [category(rating.kind, duration_s, each, is_cut) for each in ([f0] if f0 else GRID_HZ)]
    if names[0] != names[-1]:
        log.merge(Log(notes=[notices.category_needs_frequency()]))
    timed = replace(rating, duration_s=duration_s, category=names[0])
    if math.isnan(rating.residual_pu):
        return timed
    known = np.where(np.isnan(rms_pu), 1.0, rms_pu)
    return replace(
        timed,
        within_itic=ITIC.rate(known, duration_s, is_cut),
        within_semi_f47=None if rating.kind == "swell" else SEMI_F47.rate(known, duration_s, is_cut),
        profile=profile_of(known),
    )


def unbroken_stretches(series: RmsSeries) -> list[slice]:
    """Return the stretches of rows between the gaps of a series."""
    after_gaps = np.flatnonzero(np.diff(series.times_s) > GAP_STEPS * series.step_s) + 1
    return [slice(first, stop) for first, stop in pairwise([0, *after_gaps.tolist(), len(series.times_s)])]


def runs_within(flags: BoolArray, stretch: slice) -> list[slice]:
    """Return each run of flagged rows in a stretch."""
    found = runs(flags[stretch]) + stretch.start
    check_count(len(found))
    return [slice(first, stop) for first, stop in found.tolist()]


def check_count(events: int) -> None:
    if events > MOST_EVENTS:
        raise AnalysisError(
            f"The file has over {MOST_EVENTS:,} events; check the nominal voltage, or export a shorter period."
        )
