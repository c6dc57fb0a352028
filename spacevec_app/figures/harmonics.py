"""Loci, spectra and the animation of rotating phasors."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

import spacevec_core as sv
from spacevec_app.figures import plane
from spacevec_app.figures.base import (
    EXACT,
    SIMULATED_INK,
    Drawing,
    Figure,
    axis,
    bars,
    dots,
    figure,
    from_zero,
    line,
    paper,
    path,
    shades,
)
from spacevec_core.arrays import ComplexArray, FloatArray


def angles(locus: sv.Locus) -> FloatArray:
    """Return one cycle, finely enough for the highest harmonic."""
    highest = max((h.order for h in locus.harmonics), default=1)
    return np.linspace(0, 2 * np.pi, min(max(24 * highest, 180), 600) + 1)


def animation(waves: FloatArray, lines: Mapping[int, complex], crest: float, reach: float, **more: Any) -> Drawing:
    """Return one cycle of three waveforms, and the rotating phasors of their space vector by signed order."""
    phasors = [[order, value.real, value.imag] for order, value in lines.items()]
    return Drawing(animation={"waves": np.round(waves, 3), "lines": phasors, "crest": crest, "reach": reach, **more})


def rotating(locus: sv.Locus) -> Drawing:
    turn = angles(locus)
    waves = locus.waveforms(turn)
    crest, reach = (max(plane.reach_for(float(np.abs(values).max())), 1.5) for values in (waves, locus.vector(turn)))
    return animation(waves, locus.lines, crest, reach, chain=True)


def spectrum(locus: sv.Locus, unbalance: float = 0.0) -> Figure:
    """Return the bilateral spectrum without its fundamental, which would dwarf the rest."""
    lines = {order: 100 * abs(value) for order, value in locus.lines.items() if order != 1} | (
        {-1: 100 * unbalance} if unbalance > 1e-3 else {}
    )
    common = [h for h in locus.combined if not h.signed_order]
    traces = [bars(list(lines), list(lines.values()), "In the space vector", EXACT, width=0.6)]
    if common:
        traces.append(
            dots(
                [h.order for h in common],
                [100 * h.size for h in common],
                "Zero sequence: not in it",
                SIMULATED_INK,
                10,
                "diamond",
            )
        )
    reach = max([8, *(h.order + 1 for h in locus.combined)])
    top = max([1, *lines.values(), *(100 * h.size for h in common)])
    return figure(traces, axis("Signed order, k", (-reach, reach)), from_zero("Size (%)", top))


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


def loci(named: Mapping[str, sv.Locus]) -> Figure:
    curves = {name: locus.vector(angles(locus)) for name, locus in named.items()}
    dashes = [*["solid", "dot", "dash"][: len(curves) - 1], "solid"]
    traces = [
        path(curve, name, colour, 2.5, dash)
        for (name, curve), colour, dash in zip(curves.items(), shades(len(curves)), dashes, strict=True)
    ]
    return plane.plane(
        [plane.unit_circle("Fundamental"), *traces],
        max(plane.reach_for(max(float(np.abs(c).max()) for c in curves.values())), 1.5),
    )


def sampled(points: ComplexArray, curve: ComplexArray, name: str) -> Figure:
    """Return samples of a space vector, in pu, around a locus."""
    kept = np.round(points[np.linspace(0, points.size - 1, min(points.size, 700)).astype(int)], 3)
    traces = [dots(kept.real, kept.imag, "Samples", size=4), path(curve, name)]
    return plane.plane(traces, plane.reach_for(max(float(np.abs(kept).max()), float(np.abs(curve).max()))))
