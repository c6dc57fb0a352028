"""The probability of each type, which allows for noise, for the network and for each doubt."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import special

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.events.sag_type import rule
from spacevec_core.events.sag_type.evidence import Doubt, Evidence
from spacevec_core.transforms.components import FORTESCUE, fortescue, inverse_fortescue
from spacevec_core.transforms.sags import SAG_TYPES

_DRAWS, _MULTIPLIER = 401, 74
"""Trials of the rule, on a Korobov lattice. A share is then off by about 1% RMS, and by 3% at worst."""
_COMPLEX_PARTS = 5
_SPREAD_DEG = 4.0
"""The deviation of the change's inclination that noise does not explain: loads, coupling and transients."""
_SECTOR_RULE_SPREAD_DEG = 5.0
"""Likewise for the ellipse's own inclination, which a phase-angle jump tilts as well."""
_SIZE_SPREAD = 0.2
"""Of ln|ΔVn|: a machine's negative-sequence impedance differs from its positive one by about this."""
_CHANGE_NOISE = 1.2
"""Times one window's noise. The healthy phasors average a few cycles, so they add about half the variance again."""
_FIT_NOISE = 0.15
"""Times the standard error of a phasor that was fitted on less than a steady cycle. That takes its misfit
for noise, though most of it is ringing, which averages out."""
_UNFORESEEN = 0.01
"""The probability kept back from every verdict, for what no rule foresees."""


def type_probabilities(evidence: Evidence, method: int, sigma: float, doubts: Sequence[Doubt]) -> dict[str, float]:
    spread_deg = _SECTOR_RULE_SPREAD_DEG if method in (rule.SECTOR, rule.SYMMETRY) else _SPREAD_DEG
    shares = (
        [float(name == "T") for name in SAG_TYPES]
        if evidence.is_outage
        else _perturbed_shares(evidence, sigma, spread_deg)
    )
    found = dict(zip(SAG_TYPES, shares, strict=True))
    for weight, rival in [(_UNFORESEEN, None), *((doubt.weight, doubt.rival) for doubt in doubts)]:
        moved = weight if rival else weight / len(SAG_TYPES)
        found = {name: (1 - weight) * share + moved * (rival in (None, name)) for name, share in found.items()}
    return found


@cache
def _draws(spread_deg: float, reverse: bool) -> tuple[ComplexArray, ComplexArray, FloatArray]:
    """Return fixed draws, so that a verdict never changes.

    They are the phases' noise, the network's factor on each sequence's change, and the drift of the healthy angle.
    """
    steps = [pow(_MULTIPLIER, power, _DRAWS) for power in range(2 * _COMPLEX_PARTS)]
    points = np.outer(range(_DRAWS), steps) + np.random.default_rng(0).integers(_DRAWS, size=len(steps))
    negative, other, *noise = special.ndtri((points % _DRAWS + 0.5) / _DRAWS).view(complex).T
    spread, factors = 2 * np.radians(spread_deg), np.ones((3, _DRAWS), complex)
    factors[int(not reverse)] = np.exp(_SIZE_SPREAD * negative.real + 1j * spread * negative.imag)
    factors[2] = np.exp(1j * spread * other.real)
    return inverse_fortescue(noise), factors, other.imag.copy()


def _perturbed_shares(evidence: Evidence, sigma: float, spread_deg: float) -> list[float]:
    """Return how often the rule gives each of `SAG_TYPES` when the measurement and the network are both perturbed."""
    (noise, factors, drift), before = _draws(spread_deg, evidence.reverse), evidence.before
    change = fortescue(evidence.during if before is None else evidence.during - before)
    trials = (FORTESCUE.conj().T * change).dot(factors)
    trials += max(_CHANGE_NOISE * sigma, _FIT_NOISE * evidence.error) * noise
    healthy = None
    if before is not None:
        trials += before[:, None]
        healthy = before[:, None] * np.exp(1j * evidence.extrapolation * sigma * drift)
    types = rule.decide(trials, healthy, max(sigma, evidence.error), evidence.reverse).type
    return [count / _DRAWS for count in np.bincount(types, minlength=len(SAG_TYPES)).tolist()]
