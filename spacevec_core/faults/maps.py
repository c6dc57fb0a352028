"""Where, over fault location and impedance, a rule names the right sag type."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacevec_core.arrays import IntArray
from spacevec_core.display import brief
from spacevec_core.events import classify_phasors
from spacevec_core.faults.radial import RadialSystem, expected_type
from spacevec_core.transforms.ellipse import THRESHOLD
from spacevec_core.transforms.transformers import through

OUTCOMES = ("right", "wrong", "blind")
"""A rule is blind where it sees no event."""


@dataclass(frozen=True, eq=False)
class RuleMap:
    """Positions in `OUTCOMES`, a row for each fault impedance and a column for each location."""

    sector_rule: IntArray
    classifier: IntArray

    def __repr__(self) -> str:
        return brief(self, shape=self.classifier.shape)


def map_rules(
    system: RadialSystem,
    kind: str,
    x: ArrayLike,
    z_f: ArrayLike,
    transformer: str = "none",
    threshold: float = THRESHOLD,
) -> RuleMap:
    """Try the papers' sector rule and the rule of `classify` on a grid of noise-free faults.

    Parameters
    ----------
    system : RadialSystem
        The source and the line.
    kind : str
        A key of `FAULTS`.
    x : array_like of float, shape (columns,)
        The fault's locations, as shares of the line's length.
    z_f : array_like of complex, shape (rows,)
        The fault's impedances. [Ω]
    transformer : str, default "none"
        The key of `TRANSFORMERS` that the voltages are seen through.
    threshold : float, default 0.933
        The threshold on the shape index.

    Returns
    -------
    RuleMap
        Where each rule is right, wrong or blind.

    Raises
    ------
    ParameterError
        If a name is unknown, or a fault loop has no impedance.
    """
    during, _ = system.sweep(kind, np.asarray(x)[None, :], np.asarray(z_f)[:, None])
    before = through(transformer, system.source_voltages)
    verdict = classify_phasors(through(transformer, during), before, threshold=threshold)

    def outcomes(types: NDArray[Any]) -> IntArray:
        right, wrong, blind = (OUTCOMES.index(name) for name in ("right", "wrong", "blind"))
        is_right = types == expected_type(kind, transformer)
        sees_event = types.astype(bool)
        return np.select([is_right, sees_event], [right, wrong], blind)

    return RuleMap(outcomes(verdict.sector_type), outcomes(verdict.type))
