"""The animation of rotating phasors, the paper's closed form, and samples around a locus."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

import spacevec_core as sv
from spacevec_app.figures.drawing import Drawing
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.figures import plane
from spacevec_core.figures.base import (
    Figure,
    axis,
    dots,
    figure,
    from_zero,
    line,
    paper,
    path,
)
from spacevec_core.harmonics.figures import angles


def animation(waves: FloatArray, lines: Mapping[int, complex], crest: float, reach: float, **more: Any) -> Drawing:
    """Return one cycle of three waveforms, and the rotating phasors of their space vector by signed order."""
    phasors = [[order, value.real, value.imag] for order, value in lines.items()]
    return Drawing(animation={"waves": np.round(waves, 3), "lines": phasors, "crest": crest, "reach": reach, **more})


def rotating(locus: sv.Locus) -> Drawing:
    turn = angles(locus)
    waves = locus.waveforms(turn)
    crest, reach = (max(plane.reach_for(float(np.abs(values).max())), 1.5) for values in (waves, locus.vector(turn)))
    return animation(waves, locus.lines, crest, reach, chain=True)


def closed_form(locus: sv.Locus, phase: bool) -> Figure:
    """Return the magnitude or phase of the transformed waveforms, under the paper's formula where that applies."""
    turn = angles(locus)
    vector = sv.space_vector(locus.waveforms(turn)) / math.sqrt(1.5)
    numerical = (
        np.degrees(np.unwrap(np.angle(vector * np.exp(-1j * (turn + locus.phase))))) if phase else np.abs(vector)
    )
    traces = [line(np.degrees(turn), numerical, "Numerical")]
    if all(abs(value) < 1 for order, value in locus.lines.items() if order != 1):
        magnitude, angle = locus.closed_form(turn)
        traces.append(
            paper(
                np.degrees(turn), np.degrees(angle - turn - locus.phase) if phase else magnitude, "Paper's closed form"
            )
        )
    swing = 1.1 * max(float(np.abs(numerical).max()), 5)
    y = (
        axis("Phase ahead of the fundamental (°)", (-swing, swing), hold=(None, None))
        if phase
        else from_zero("Magnitude (pu)", float(numerical.max()))
    )
    return figure(traces, axis("Angle ωt (°)", (0, 360), dtick=90), y)


def sampled(points: ComplexArray, curve: ComplexArray, name: str) -> Figure:
    """Return samples of a space vector, in pu, around a locus."""
    kept = np.round(points[np.linspace(0, points.size - 1, min(points.size, 700)).astype(int)], 3)
    traces = [dots(kept.real, kept.imag, "Samples", size=4), path(curve, name)]
    return plane.plane(traces, plane.reach_for(max(float(np.abs(kept).max()), float(np.abs(curve).max()))))
