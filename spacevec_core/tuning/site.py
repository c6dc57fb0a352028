"""Whether some backgrounds belong together, and what they have in common."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import AnalysisError
from spacevec_core.tuning.background import SAMPLED, Background, SetAside, spread_over
from spacevec_core.wording import counted, period

LEAST_HEALTHY_S = 1.0
"""Less does not span one alarm."""
_SAME_RATE, _SAME_FREQUENCY, _SAME_VOLTAGE = 0.01, 0.1, 0.25
"""The shares within which one recorder keeps its rate, and one site its frequency and its voltage."""
_SAME_UNBALANCE, _SAME_SPREADS = 0.002, 3
"""Standing unbalances further apart than this, and than this many times their own movement, are two states."""
_SAME_NOISE, _NOTABLE_NOISE = 3, 1e-4
"""The factor within which one recorder keeps its noise, and the share of the voltage that is only rounding."""
_MOST_WARNINGS = 5
"""Of the recordings' own. More would bury those on the tuning."""


@dataclass(frozen=True)
class DataUsed:
    name: str
    duration_s: float
    healthy_s: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Site:
    recordings: tuple[DataUsed, ...]
    events: tuple[SetAside, ...]
    event_starts_s: tuple[float, ...]
    """With the recordings end to end."""
    fs: float
    f0: float
    reference: float
    unit: str
    noise_pu: float
    rms_pu: FloatArray
    """Of healthy windows from all the recordings, of shape (3, windows)."""
    warnings: tuple[str, ...]


def describe_site(backgrounds: Sequence[Background]) -> Site:
    """Raises AnalysisError if the recordings are plainly of different sites or rates, or too little is healthy."""
    _check_enough(backgrounds)
    used = [each for each in backgrounds if each.healthy_s]
    _check_alike(used, lambda each: each.fs, _SAME_RATE, "samples a second", "sample rates, and so different noise")
    _check_alike(used, lambda each: each.f0, _SAME_FREQUENCY, "Hz", "mains frequencies, so they are of different sites")
    _check_alike(used, lambda each: each.reference, _SAME_VOLTAGE, "", "voltages, so they are of different sites")
    rms = np.hstack([each.rms_pu for each in used])
    starts = accumulate((each.duration_s for each in backgrounds), initial=0.0)
    return Site(
        recordings=tuple(DataUsed(each.name, each.duration_s, each.healthy_s) for each in backgrounds),
        events=tuple(event for each in backgrounds for event in each.events),
        event_starts_s=tuple(
            start + e.start_s for each, start in zip(backgrounds, starts, strict=False) for e in each.events
        ),
        fs=used[0].fs,
        f0=float(np.median([each.f0 for each in used])),
        reference=float(np.median([each.reference for each in used])),
        unit=used[0].unit,
        noise_pu=float(np.median([each.noise_pu for each in used])),
        rms_pu=rms[:, spread_over(np.arange(rms.shape[1]), SAMPLED)],
        warnings=(*_unlike(used), *_own_warnings(backgrounds)),
    )


def _check_enough(backgrounds: Sequence[Background]) -> None:
    healthy = sum(each.healthy_s for each in backgrounds)
    if healthy < LEAST_HEALTHY_S:
        events = sum(len(each.events) for each in backgrounds)
        aside = f" once {counted(events, 'event')} and the recovery are set aside" * bool(events)
        raise AnalysisError(
            f"There is only {period(healthy)} of healthy supply{aside}, and tuning needs at least a second; "
            "record the supply at rest, for ten minutes or more if you can."
        )


def _check_alike(
    backgrounds: Sequence[Background], value: Callable[[Background], float], tolerance: float, unit: str, what: str
) -> None:
    low, high = min(backgrounds, key=value), max(backgrounds, key=value)
    if value(high) > (1 + tolerance) * value(low):
        one, other = (f"{value(each):.5g} {unit or each.unit}".rstrip() + f" in {_name(each)}" for each in (low, high))
        raise AnalysisError(f"The recordings have different {what} ({one}, {other}); tune on each kind apart.")


def _name(background: Background) -> str:
    return f"“{background.name}”" if background.name else "one recording"


def _unlike(backgrounds: Sequence[Background]) -> list[str]:
    """Two sites at one voltage cannot be told from one that has changed, so this is a warning and no refusal."""
    if len(backgrounds) < 2:
        return []
    means = np.array([np.nanmean(each.unbalance) for each in backgrounds])
    movement = np.median([np.nanstd(each.unbalance) for each in backgrounds])
    one = int(np.abs(means - means.mean()).argmax())
    other = int(np.abs(means - means[one]).argmax())
    noises = np.maximum([each.noise_pu for each in backgrounds], _NOTABLE_NOISE)
    if (apart := abs(means[one] - means[other])) > max(_SAME_UNBALANCE, _SAME_SPREADS * movement):
        differ = f"their standing unbalance differs by {100 * apart:.2g}% of the voltage"
    elif noises.max() > _SAME_NOISE * noises.min():
        one, other = int(noises.argmin()), int(noises.argmax())
        differ = f"their noise differs {noises.max() / noises.min():.0f}-fold"
    else:
        return []
    return [
        f"The recordings may be of different sites: of {_name(backgrounds[one])} and {_name(backgrounds[other])}, "
        f"{differ}. If so, tune on each site apart; if the grid changed between them, use the sliding reference."
    ]


def _own_warnings(backgrounds: Sequence[Background]) -> list[str]:
    """Return each sentence once, however many recordings have it."""
    holders = defaultdict(list)
    for background in backgrounds:
        for sentence in background.warnings:
            holders[sentence].append(background)
    if len(backgrounds) == 1:
        return list(holders)
    told = [
        f"In {_name(each[0]) if len(each) == 1 else counted(len(each), 'recording')}: {sentence}"
        for sentence, each in holders.items()
    ]
    rest = len(told) - _MOST_WARNINGS
    return told[:_MOST_WARNINGS] + [f"Classify the recordings to see {counted(rest, 'more warning')}."] * (rest > 0)
