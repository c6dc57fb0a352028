"""Detection, false alarms and wrong types, with the engineer's design point marked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spacevec_app.runtime.cache import cached
from spacevec_core import Bellan2020, Ellipse, Monitor, NoisyEllipse, simulate
from spacevec_core.arrays import FloatArray
from spacevec_core.detection.monitor import SAG_OF, cancelling_depth
from spacevec_core.figures.base import (
    EXACT,
    SIMULATED_INK,
    Figure,
    Trace,
    axis,
    compact,
    dots,
    figure,
    level,
    line,
    marked,
    paper,
    shades,
)
from spacevec_core.noise.histogram import wilson_interval
from spacevec_core.noise.shape_index import probability_below

_PHASES = {1: "One phase", 2: "Two phases"}
_DEPTHS = (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0)
_RAREST = 1e-12
_SIMULATED_POINTS = 6
_DETECTED = axis("Detection probability (%)", (-2, 102))
_SNR = "SNR = |Vn|/σ (2020)"


@dataclass(frozen=True)
class Design:
    """A monitor with a threshold, and the sag that it is judged on."""

    monitor: Monitor
    threshold: float
    depth: float
    phases: int

    @cached_property
    def detected(self) -> float:
        return float(self.monitor.detection_probability(self.threshold, self.depth, self.phases))

    @cached_property
    def false_alarm(self) -> float:
        return float(self.monitor.false_alarm_probability(self.threshold))

    @property
    def sag(self) -> NoisyEllipse:
        return self.monitor.ellipse(self.depth, self.phases)

    @property
    def deepest(self) -> float:
        """The end of the depth axis."""
        return next((depth for depth in _DEPTHS if depth >= 1.3 * self.depth), 1.0)


@cached
def _simulated(ellipses: Sequence[NoisyEllipse], threshold: float, trials: int, seed: int) -> FloatArray:
    return np.array([simulate(e, trials, (seed, i)).detection_probability(threshold) for i, e in enumerate(ellipses)])


def _points(x: FloatArray, shares: FloatArray, trials: int) -> Trace:
    low, high = wilson_interval(shares, trials)
    bars = {"array": compact(100 * (high - shares)), "arrayminus": compact(100 * (shares - low))}
    return dots(x, 100 * shares, error_y=bars | {"color": SIMULATED_INK, "thickness": 1.2, "width": 3})


def _smooth(trace: Trace) -> Trace:
    return trace | {"line": trace["line"] | {"shape": "spline"}}


def against_depth(design: Design, trials: int, seed: int) -> Figure:
    m, traces = design.monitor, []
    # The curve is a step where the noise is low, so extra points crowd around the design.
    depths = np.unique(np.clip([*np.linspace(0, design.deepest, 161), *design.depth * np.linspace(0.9, 1.1, 41)], 0, 1))
    for phases, name in _PHASES.items():
        style = (EXACT, 3, "solid") if phases == design.phases else (shades(2)[0], 2, "dot")
        traces.append(line(100 * depths, 100 * m.detection_probability(design.threshold, depths, phases), name, *style))
    chosen = np.minimum(design.depth * np.linspace(0.4, 1.15, _SIMULATED_POINTS), 1)
    each = trials // chosen.size
    shares = _simulated([m.ellipse(depth, design.phases) for depth in chosen.tolist()], design.threshold, each, seed)
    traces += [_points(100 * chosen, shares, each), marked(100 * design.depth, 100 * design.detected, "Your design")]
    return figure(traces, axis("Sag depth (%)", (0, 100 * design.deepest)), _DETECTED)


def roc(design: Design, printed_depth: str) -> Figure:
    """`printed_depth` names the design's own curve, so that the legend agrees with the answer."""
    m = design.monitor
    alarms = np.concatenate(
        [np.geomspace(min(_RAREST, max(design.false_alarm, 1e-30)), 0.01, 41), [0.03, 0.1, 0.3, 0.6, 0.99]]
    )
    thresholds = m.ellipse().shape_index.ppf(alarms)
    sags = [(share * design.depth, f"{100 * share * design.depth:.3g}%") for share in (0.5, 0.75)]
    sags.append((design.depth, printed_depth))
    traces = [
        line(alarms.tolist(), 100 * m.detection_probability(thresholds, depth, design.phases), f"{label} deep", colour)
        for (depth, label), colour in zip(sags, shades(len(sags)), strict=True)
    ]
    name = "Your design" if design.false_alarm >= alarms[0] * 0.999 else "Your design (further left)"
    traces.append(marked(max(design.false_alarm, alarms[0]), 100 * design.detected, name))
    return figure(
        traces, axis("False-alarm probability per window", (alarms[0], 1), log=True, nticks=7, minexponent=1), _DETECTED
    )


def against_threshold(design: Design) -> Figure:
    m, healthy = design.monitor, design.monitor.ellipse().shape_index
    thresholds = np.linspace(healthy.ppf(1e-17), healthy.ppf(0.9), 120)
    floor, ceiling = 1e-6, 3 * m.windows_per_day
    ours = float(m.false_alarms_per_day(design.threshold))
    traces = [
        line(thresholds, m.false_alarms_per_day(thresholds), "Exact"),
        marked(design.threshold, max(ours, floor), "Your design" if ours >= floor else "Your design (further down)"),
    ]
    span = min(thresholds[0], design.threshold), max(thresholds[-1], design.threshold)
    x = axis("Threshold", span, hold=(0, 1), nticks=6)
    return figure(
        traces, x, axis("False alarms a day", (floor, ceiling), log=True, nticks=6, minexponent=1), [level(1)]
    )


@cached
def _wrong_types(monitor: Monitor, depths: FloatArray, phases: int) -> FloatArray:
    return np.array([monitor.wrong_type_probability(depth, phases) for depth in depths.tolist()])


def wrong_type(design: Design) -> Figure:
    m, phases = design.monitor, design.phases
    # Nearly all of the fall happens within a few noise deviations of the depth at which the sag outgrows the unbalance.
    fall = cancelling_depth(m.unbalance, phases) + 3 / m.snr * np.array([-3, -1.5, -0.5, 0, 0.5, 1, 1.5, 2, 3, 4, 5, 7])
    depths = np.unique(np.clip([*np.linspace(0, design.deepest, 7), *fall, design.depth], 0, design.deepest))
    wrong = _wrong_types(m, depths, phases)
    ours = float(np.interp(design.depth, depths, wrong))
    traces = [
        line(100 * depths, 100 * wrong, f"Not {SAG_OF[phases]}"),
        marked(100 * design.depth, 100 * ours, "Your design"),
    ]
    return figure(traces, axis("Sag depth (%)", (0, 100 * design.deepest)), axis("Wrong type (%)", (-2, 102)))


def _snr_span(design: Design) -> tuple[float, float]:
    return 0.5, 10 ** max(2, math.ceil(math.log10(max(design.sag.snr_2020, 1))))


def _at_snr(index: float, snr: float) -> NoisyEllipse:
    shape = Ellipse.from_shape(index, 0)
    return NoisyEllipse(shape.vp, shape.vn, abs(shape.vn) / snr)


def against_snr(design: Design, indices: Sequence[float], trials: int, seed: int) -> Figure:
    """Without `indices`, the curves are those of the design's sag and of its neighbours about the threshold."""
    own, snr = design.sag.noise_free.shape_index, design.sag.snr_2020
    gap = 1 - design.threshold
    shown = list(indices) or sorted({min(own, 1 - 1e-9), design.threshold, 1 - 0.8 * gap}, reverse=True)
    span = _snr_span(design)
    snrs, chosen = np.geomspace(*span, 40), np.geomspace(1.4 * span[0], span[1] / 1.4, _SIMULATED_POINTS)
    each = max(trials // (chosen.size * len(shown)), 1)
    exact, others = [], []
    for index, colour in zip(shown, shades(len(shown)), strict=True):
        ratio = _at_snr(index, 1).snr_positive
        exact.append(
            line(snrs, 100 * probability_below(design.threshold, ratio * snrs, snrs), f"SI {index:.4g}", colour)
        )
        coarse = snrs[::3]
        by_paper = [Bellan2020(_at_snr(index, s)).detection_probability(design.threshold) for s in coarse.tolist()]
        shares = _simulated([_at_snr(index, s) for s in chosen.tolist()], design.threshold, each, seed)
        others += [_smooth(paper(coarse, 100 * np.array(by_paper))), _points(chosen, shares, each)]
    point = [marked(snr, 100 * design.detected, "Your design")] if snr >= span[0] and not indices else []
    return figure([*exact, *others, *point], axis(_SNR, span, log=True), _DETECTED)


def wrong_type_against_snr(design: Design, trials: int, seed: int) -> Figure:
    index = min(design.sag.noise_free.shape_index, 1 - 1e-9)
    snrs = np.geomspace(0.5, 10, 11)
    ellipses = [_at_snr(index, snr) for snr in snrs.tolist()]
    exact = [100 * 2 * e.inclination.sf(math.pi / 12) for e in ellipses]
    each = max(trials // (3 * len(ellipses[::2])), 1)
    wrong = [1 - simulate(e, each, (seed, i)).sector_probabilities()["Dbc"] for i, e in enumerate(ellipses[::2])]
    traces = [_smooth(line(snrs, exact, "Exact", EXACT)), _points(snrs[::2], np.array(wrong), each)]
    return figure(traces, axis(_SNR, (0.45, 11), log=True), axis("Wrong type (%)", (-2, 102)))
