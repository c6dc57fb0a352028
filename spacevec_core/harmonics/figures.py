"""The locus of a space vector, and its spectrum."""

from collections.abc import Mapping

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.figures import plane
from spacevec_core.figures.base import EXACT, SIMULATED_INK, Figure, axis, bars, dots, figure, from_zero, path, shades
from spacevec_core.harmonics.locus import Locus


def angles(locus: Locus) -> FloatArray:
    """Return one cycle, finely enough for the highest harmonic."""
    highest = max((h.order for h in locus.harmonics), default=1)
    return np.linspace(0, 2 * np.pi, min(max(24 * highest, 180), 600) + 1)


def loci(named: Mapping[str, Locus]) -> Figure:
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


def spectrum(locus: Locus, unbalance: float = 0.0) -> Figure:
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
