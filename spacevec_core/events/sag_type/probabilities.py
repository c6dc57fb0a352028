"""The probability of each type, which allows for noise, for the network and for each doubt.

The rule is run again on many trials, in which the measurement and the network are a little different. Each type starts
with the share of the trials that it wins. Each doubt then moves some probability to its rival.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import special

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.events.sag_type import rule
from spacevec_core.events.sag_type.evidence import Doubt, Evidence
from spacevec_core.transforms.components import fortescue, inverse_fortescue
from spacevec_core.transforms.sags import SAG_TYPES

_TRIALS = 401
"""With so many trials, a type's share is off by about 1% RMS, and by 3% at worst."""
_KOROBOV_MULTIPLIER = 74
"""The generator of the lattice that spreads the `_TRIALS` evenly. The two numbers must be chosen together."""
_SPREAD_DEG = 4.0
"""The standard deviation of the change's inclination that comes from loads, coupling and transients, not from noise."""
_SECTOR_RULE_SPREAD_DEG = 5.0
"""Takes the place of `_SPREAD_DEG` where the voltage's own ellipse decides, which a phase-angle jump tilts as well."""
_SIZE_SPREAD = 0.2
"""The standard deviation of ln|ΔVn|. A machine's negative- and positive-sequence impedances differ by about this."""
_CHANGE_NOISE = 1.2
"""The noise of a change over that of one window. The healthy phasors, a mean of a few cycles, add half the variance."""
_FIT_NOISE = 0.15
"""The share of a fitted phasor's standard error that counts as noise. The rest is ringing, which averages out."""
_UNFORESEEN = 0.01
"""The probability that is always spread over all types, for what no rule foresees."""


class _Draws(NamedTuple):
    """How each trial differs from what was measured. The trials lie along the last axis."""

    noise: ComplexArray
    """On each phase, for σ = 1."""
    factors: ComplexArray
    """What the network multiplies ΔVp, ΔVn and ΔV0 by."""
    drift: FloatArray
    """The error of the healthy supply's angle, with a standard deviation of 1."""


def type_probabilities(evidence: Evidence, method: int, sigma: float, doubts: Sequence[Doubt]) -> dict[str, float]:
    """Return the probability of each of `SAG_TYPES`. `method` is the one that named the type."""
    if evidence.is_outage:
        shares = dict.fromkeys(SAG_TYPES, 0.0) | {"T": 1.0}
    else:
        spread_deg = _SECTOR_RULE_SPREAD_DEG if method in (rule.SECTOR, rule.SYMMETRY) else _SPREAD_DEG
        shares = _shares_of_trials(evidence, sigma, spread_deg)
    probabilities = _moved(shares, _UNFORESEEN, rival=None)
    for doubt in doubts:
        probabilities = _moved(probabilities, doubt.weight, doubt.rival)
    return probabilities


def _moved(probabilities: dict[str, float], weight: float, rival: str | None) -> dict[str, float]:
    """Take the share `weight` from every type, and give it to `rival`, or else to all types alike."""
    moved = {name: (1 - weight) * probability for name, probability in probabilities.items()}
    gainers = SAG_TYPES if rival is None else (rival,)
    for name in gainers:
        moved[name] += weight / len(gainers)
    return moved


def _shares_of_trials(evidence: Evidence, sigma: float, spread_deg: float) -> dict[str, float]:
    """Return the share of the trials in which the rule names each type."""
    draws, before = _draws(spread_deg, evidence.reverse), evidence.before
    change = evidence.during if before is None else evidence.during - before
    trials = inverse_fortescue(fortescue(change)[:, None] * draws.factors)
    trials += max(_CHANGE_NOISE * sigma, _FIT_NOISE * evidence.error) * draws.noise
    healthy = None
    if before is not None:
        trials += before[:, None]
        # The further the healthy supply was carried forward, the less sure its angle is.
        healthy = before[:, None] * np.exp(1j * evidence.extrapolation * sigma * draws.drift)
    types = rule.decide(trials, healthy, max(sigma, evidence.error), evidence.reverse).type
    shares = np.bincount(types, minlength=len(SAG_TYPES)) / _TRIALS
    return dict(zip(SAG_TYPES, shares.tolist(), strict=True))


@cache
def _draws(spread_deg: float, reverse: bool) -> _Draws:
    """Return the draws of all trials. They are fixed, so that the same record always gets the same verdict."""
    size, backward_turn, zero_turn, drift, *noise_parts = _even_normal_draws(dimensions=10)
    noise = np.array(noise_parts[0::2]) + 1j * np.array(noise_parts[1::2])
    # An ellipse turns by half the angle that one of its sequences does.
    turn_spread = 2 * np.radians(spread_deg)
    forward = np.ones(_TRIALS)
    backward = np.exp(_SIZE_SPREAD * size + 1j * turn_spread * backward_turn)
    zero = np.exp(1j * turn_spread * zero_turn)
    factors = [backward, forward, zero] if reverse else [forward, backward, zero]
    return _Draws(inverse_fortescue(noise), np.array(factors), drift)


def _even_normal_draws(dimensions: int) -> FloatArray:
    """Return standard normal values, with a row for each dimension and a column for each trial.

    They come from a shifted Korobov lattice, which covers the space more evenly than random draws do.
    """
    steps = [pow(_KOROBOV_MULTIPLIER, power, _TRIALS) for power in range(dimensions)]
    shifts = np.random.default_rng(0).integers(_TRIALS, size=dimensions)
    points = (np.outer(steps, range(_TRIALS)) + shifts[:, None]) % _TRIALS
    return np.asarray(special.ndtri((points + 0.5) / _TRIALS))
