"""Where events lie: the RMS and shape-index tests on every half cycle, then each edge to the sample."""

from dataclasses import dataclass

import numpy as np

from spacevec_core.arrays import ComplexArray, FloatArray, IntArray, runs
from spacevec_core.events import rule
from spacevec_core.events.cycles import advance, mix
from spacevec_core.events.survey import Survey
from spacevec_core.events.wording import Remarks
from spacevec_core.transforms import ellipse
from spacevec_core.transforms.components import waveforms

_FALSE_EVENTS = 1e-3
"""The chance that noise alone may make an event in a record."""
_SHORTEST_PAUSE = 3
"""Quiet windows between two events. Fewer hold no clean cycle, and the two are one disturbance."""
_SEARCH = 24
"""Windows to look through for the supply at rest."""
_REST = 0.004
"""The change in half a cycle, beyond noise, of a supply at rest."""
_SHORTEST_LEAD = 0.55
"""Cycles. Any sine wave stays near zero for a while, so a shorter match with the supply proves nothing."""
_AVERAGED = 4
"""Windows at rest whose phasors are averaged."""


@dataclass(frozen=True, eq=False)
class Anchor:
    """The supply at rest next to an event, which can be carried to any time nearby."""

    phasors: ComplexArray
    centre: float
    period: float
    """Measured on the cycles at rest."""
    baseline: float
    """The samples over which `period` was measured."""
    distortion: float

    def at(self, centres: FloatArray) -> ComplexArray:
        return np.asarray(self.phasors[:, None] * np.exp(2j * np.pi * (centres - self.centre) / self.period))

    def departure(self, survey: Survey, first: int, stop: int) -> FloatArray:
        """Return the samples less what this supply would have given."""
        model = waveforms(self.phasors, 2 * np.pi * (np.arange(first, stop) - self.centre) / self.period)
        phases = mix(survey.matrix, survey.recording.samples[:, first:stop])
        return np.asarray(phases - model - np.array(survey.repairs.offsets)[:, None])


@dataclass(frozen=True, eq=False)
class Span:
    """One disturbance: its windows, its edges in samples, and the supply on either side."""

    windows: slice
    start: float
    end: float
    before: Anchor | None
    after: Anchor | None


def find_spans(survey: Survey, threshold: float, sigma: float, remarks: Remarks) -> list[Span]:
    """Return the disturbances in order of time. `sigma` is the per-unit noise of a phasor."""
    found = _flagged(survey, threshold, sigma, remarks)
    limits = [0, *np.ravel(found).tolist(), len(survey.cycles)]
    spans = []
    for number, (first, stop) in enumerate(found):
        earlier = np.arange(first - 1, max(limits[2 * number], first - _SEARCH) - 1, -1)
        later = np.arange(stop, min(limits[2 * number + 3], stop + _SEARCH))
        # With the healthy supply still to come, a quiet first window already holds part of the event.
        began_inside = first < _SHORTEST_PAUSE and survey.stretch.windows.start > 0
        before = None if began_inside else _anchor(survey, earlier, sigma)
        after = _anchor(survey, later, sigma) if len(later) > 1 else None
        start = _early_edge(survey, after) if first == 0 else _edge(survey, first, before, -1)
        recovered = None if after is None else _single(survey, int(later[:3][-1]), (before or after).period)
        length = survey.recording.samples.shape[1]
        end = float(length) if stop == len(survey.cycles) else _edge(survey, stop - 1, recovered, 1)
        if end - start < survey.period / 4:
            start, end = survey.cycles.centre[[first, stop - 1]] + np.array([-1, 1]) * survey.period / 4
        spans.append(Span(slice(first, stop), float(start), float(end), before, after))
    return spans


def _flagged(survey: Survey, threshold: float, sigma: float, remarks: Remarks) -> list[tuple[int, int]]:
    """Return the runs of windows that fail a test, each until it passes again with a margin."""
    cycles = survey.cycles
    deviation = np.abs(survey.rms_pu(cycles) - 1).max(axis=0)
    skew, standing = rule.skew(cycles.phasors, survey.reverse), survey.standing_skew
    reach = sigma * np.sqrt(2 * np.log(len(cycles) / _FALSE_EVENTS))
    limit, ratio = max(1 - rule.SAG, reach), float(ellipse.unbalance_ratio(threshold))
    if reach / np.sqrt(3) > ratio or reach > 1 - rule.SAG:
        remarks.warnings.append(
            "Noise alone could cross the threshold in this record, so only changes that stand clear of the noise count "
            f"as events: an unbalance of {reach / np.sqrt(3):.1%} or an RMS change of {limit:.0%}."
        )
    by_rms = deviation > limit + 1e-9
    begins = by_rms | rule.out_of_shape(skew, standing, threshold, reach / np.sqrt(3))
    margin = min(max(rule.HYSTERESIS, rule.SIGNIFICANT * sigma), limit / 2)
    shape_lasts = (np.abs(skew) > 0.8 * ratio) & (np.abs(skew - standing) > max(ratio / 2, 2 * sigma))
    lasts = begins | (deviation > limit - margin) | shape_lasts

    found: list[tuple[int, int]] = []
    for first, stop in runs(lasts).tolist():
        if not begins[first:stop].any():
            continue
        first += int(begins[first:stop].argmax())
        if found and first - found[-1][1] < _SHORTEST_PAUSE:
            first = found.pop()[0]
        found.append((first, stop))
    return [span for span in found if by_rms[slice(*span)].any() or not _balanced_step(survey, *span)]


def _balanced_step(survey: Survey, first: int, stop: int) -> bool:
    """Return whether a brief unbalance is only a jump of all three phases, of which a window shows 1/2π as Vn."""
    if stop - first > 2:
        return False
    nearby = survey.cycles[max(first - 2, 0) : stop + 2]
    forward, backward, _ = rule.sequences(nearby.at_rest(float(nearby.period[0])), survey.reverse)
    return bool(np.abs(backward - backward[0]).max() < rule.THREE_PHASE_RATIO * np.abs(forward - forward[0]).max())


def _single(survey: Survey, index: int, period: float) -> Anchor:
    window = survey.cycles[index : index + 1]
    return Anchor(window.phasors[:, 0], float(window.centre[0]), period, period, float(window.distortion.sum()))


def _anchor(survey: Survey, outward: IntArray, sigma: float) -> Anchor | None:
    """Return the nearest supply at rest among windows that are listed from the event outward."""
    if not len(outward):
        return None
    ordered = survey.cycles[np.sort(outward)]
    period = float(np.median(ordered.period))
    offset, error = (values[:: 1 if outward[0] < outward[-1] else -1] for values in advance(ordered, period))
    tolerance = _REST + rule.SIGNIFICANT * sigma
    calm = (error < tolerance) & (np.abs(np.diff(survey.cycles.centre[outward])) < 0.9 * period)
    if not calm.any():
        cleanest = outward[np.argmin(survey.cycles.distortion[:, outward].sum(axis=0))]
        return _single(survey, int(cleanest), survey.period if len(outward) < _SEARCH else period)
    first, stop = runs(calm)[0]
    # The nearest calm window may still hold a trace of the event.
    first += 1 + (stop - first > 4 and sigma > _REST)
    turns = offset[first:stop]
    if len(turns):
        period /= 1 + _coming_offset(turns, tolerance)
    elif np.pi * abs(offset[stop - 1]) > 2 * (error[stop - 1] + sigma):
        # One pair of windows is a poor guide, but better than a frequency that it plainly contradicts.
        period /= 1 + float(offset[stop - 1])
    rest = survey.cycles[outward[first : stop + 1][:_AVERAGED]]
    centre = float(rest.centre.mean())
    phasors = rest.at_rest(period).mean(axis=1) * np.exp(2j * np.pi * centre / period)
    return Anchor(phasors, centre, period, max(len(turns), 1) * period / 2, float(rest.distortion.sum(axis=0).mean()))


def _coming_offset(offsets: FloatArray, tolerance: float) -> float:
    """Return the frequency offset to expect over the event's onset, from half-cycle values listed from it outward.

    A trend is followed only if it stands clear of the noise.
    """
    if len(offsets) >= 2 * _AVERAGED:
        phase = np.append(0, np.cumsum(offsets))
        steps = np.arange(len(phase))
        fit, covariance = np.polyfit(steps, phase, 2, cov=True)
        smooth = np.pi * np.abs(np.polyval(fit, steps) - phase).max() < tolerance
        if smooth and abs(fit[0]) > 2 * rule.SIGNIFICANT * np.sqrt(covariance[0, 0]):
            return float(fit[1] - _AVERAGED * fit[0])
    usual = np.pi * np.abs(offsets - np.quantile(offsets, 0.5, method="lower")) < 2 * tolerance
    return float(offsets[usual].mean())


def _early_edge(survey: Survey, after: Anchor | None) -> float:
    """Return the start of an event that the first window holds: 0, unless the record opens on the later supply."""
    edge = _edge(survey, 0, after, -1)
    return edge if edge > _SHORTEST_LEAD * survey.period and edge != survey.cycles.centre[0] else 0.0


def _edge(survey: Survey, index: int, outside: Anchor | None, side: int) -> float:
    """Return where the waveform leaves (side −1) or rejoins (side 1) the supply, near the event's outermost window.

    The edge is the change point of the squared departure. A gradual change has none, and keeps the window's centre.
    """
    centre, period = float(survey.cycles.centre[index]), survey.period
    if outside is None:
        return centre
    reach = np.sort([centre - side * period / 2, centre + side * 1.25 * period])
    first, stop = np.clip(np.ceil(reach), 0, survey.recording.samples.shape[1]).astype(int)
    inward = np.nan_to_num(outside.departure(survey, first, stop) ** 2, posinf=0).sum(axis=0)[::-side]
    level = max(inward[-round(period) :].mean() - outside.distortion, 0)
    quiet = int(np.argmax(np.append(0, np.cumsum(1.5 * outside.distortion + 0.2 * level - inward))))
    if quiet in (0, len(inward)):
        return centre
    return float(stop - quiet if side > 0 else first + quiet)
