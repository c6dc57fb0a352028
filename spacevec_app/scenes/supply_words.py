"""Says in words what the space vector of three voltages shows of them, and what it misses."""

import math
from collections.abc import Mapping

import spacevec_core as sv
from spacevec_app import text
from spacevec_core.measurement.rms_thresholds import SAG, SWELL
from spacevec_core.wording import series

Sizes = Mapping[str, float]
"""The size of each phase, as a share of the healthy one. The angles are those of a healthy supply."""


def _subject(phases: list[str]) -> str:
    """Return "phase a is" or "phases b and c are"."""
    return f"phase {phases[0]} is" if len(phases) == 1 else f"phases {series(phases)} are"


def _out_of_bounds(sizes: Sizes) -> str:
    """Return which phases have sagged and which have swollen, or nothing if none has."""
    low, high = [p for p in sizes if sizes[p] < SAG], [p for p in sizes if sizes[p] > SWELL]
    found = [(low, f"below {SAG:.0%}"), (high, f"above {SWELL:.0%}")]
    return " and ".join(f"{_subject(phases)} {where}" for phases, where in found if phases)


def _circle(size: float) -> str:
    if not size:
        return "With no voltage at all, the space vector stays at the centre. Drag a crest up."
    opening = "Three equal phases make the space vector draw a circle"
    if size != 1:
        opening += f" of {text.exact(100 * size)}% of the healthy size"
    return f"{opening}. Drag one crest up or down, and watch the circle."


def _direction(sector: str, sizes: Sizes) -> str:
    """The sector names the phases that are low beside the others, whichever of them has really moved."""
    named, others = sorted(sector[1:]), [p for p in sizes if p not in sector[1:]]

    def departure(phases: list[str]) -> float:
        return max(abs(sizes[p] - 1) for p in phases)

    def are_healthy(phases: list[str]) -> bool:
        return all(SAG <= sizes[p] <= SWELL for p in phases)

    if are_healthy(others) and all(1 - sizes[p] > departure(others) for p in named):
        return f"Its shape detects the drop, and its direction, {sector}, tells where: {_subject(named)} low."
    if are_healthy(named) and all(sizes[p] - 1 > departure(named) for p in others):
        return (
            f"Its shape detects the rise: {_subject(others)} high. Its direction reads {sector}, because a drop of the "
            f"other {'phase' if len(named) == 1 else 'two'} gives the same shape."
        )
    return f"Its shape detects the unbalance. Its direction, {sector}, tells only that {_subject(named)} lowest."


def describe(sizes: Sizes, ellipse: sv.Ellipse) -> str:
    if len(set(sizes.values())) == 1:
        return _circle(sizes["a"])
    index = ellipse.shape_index
    form = "a line," if sum(size > 0 for size in sizes.values()) == 1 else "an ellipse"
    shape = (
        f"The circle has become {form} of shape index {text.beside(index, sv.THRESHOLD, 1, decimals=2)}, pointing at "
        f"{math.degrees(ellipse.inclination):.0f}°"
    )
    if index < sv.THRESHOLD:
        return f"{shape}. {_direction(ellipse.sector, sizes)}"
    blind = f"{shape}: too round to be detected, which takes an index below {sv.THRESHOLD}."
    missed = _out_of_bounds(sizes)
    return f"{blind} So its shape misses that {missed}." if missed else f"{blind} Drag further."
