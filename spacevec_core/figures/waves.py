"""Figures against time."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.figures.base import PHASES, Axis, Figure, Shape, Trace, axis, figure, line

BUCKETS = 350  # Two points each: about one a pixel in a half-width panel.
PLOT_BUCKETS = 4000
"""A plot outside the dashboard gets no new data when it is zoomed, so it starts with more."""


def envelope(values: FloatArray, buckets: int = BUCKETS) -> tuple[FloatArray, FloatArray]:
    """Return the positions and values of the least and greatest sample of each bucket, so that no peak is lost.

    A short series is returned whole. A bucket with a missing sample becomes a gap.
    """
    if values.size <= 2 * buckets:
        return np.arange(values.size, dtype=float), values
    width = math.ceil(values.size / buckets)
    whole = values.size // width * width
    blocks = [values[:whole].reshape(-1, width), *([values[None, whole:]] if whole < values.size else [])]
    offsets = np.vstack([np.sort(np.column_stack([b.argmin(axis=1), b.argmax(axis=1)]), axis=1) for b in blocks])
    chosen = (offsets + width * np.arange(len(offsets))[:, None]).ravel()
    return chosen.astype(float), values[chosen]


def rounded(values: FloatArray) -> FloatArray:
    """Return values to a ten-thousandth or so of their range, which is more than a screen shows."""
    finite = values[np.isfinite(values)]
    spread = float(np.ptp(finite)) if finite.size else 0.0
    return np.round(values, 4 - math.floor(math.log10(spread))) if spread > 1e-30 else values


def phase_traces(
    samples: FloatArray,
    start: float,
    step: float,
    names: Iterable[str] = (),
    width: float = 1.6,
    buckets: int = BUCKETS,
) -> list[Trace]:
    """Return three rows of samples, the first taken at `start`."""
    traces = []
    for row, name, colour in zip(samples, list(names) or [f"Phase {p}" for p in PHASES], PHASES.values(), strict=True):
        positions, values = envelope(row, buckets)
        traces.append(line(rounded(start + step * positions), rounded(values), name, colour, width))
    return traces


def symmetric(title: str, samples: FloatArray) -> Axis:
    crest = 1.08 * float(np.nanmax(np.abs(samples), initial=0)) or 1.0
    return axis(title, (-crest, crest), hold=(None, None))


def waveforms(samples: FloatArray, fs: float, title: str, shapes: Iterable[Shape] = (), **layout: Any) -> Figure:
    time = axis("Time (ms)", (0, 1000 * samples.shape[1] / fs), zeroline=False)
    return figure(phase_traces(samples, 0, 1000 / fs), time, symmetric(title, samples), shapes, **layout)
