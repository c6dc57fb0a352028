"""Checks that some backgrounds are of one site, and sums up what they have in common."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from spacevec_core.arrays import triple
from spacevec_core.detection.supply import Supply
from spacevec_core.errors import AnalysisError
from spacevec_core.notices import Notice
from spacevec_core.reading.timing.sample_times import SAME_RATE
from spacevec_core.tuning import notices
from spacevec_core.tuning.background import Background
from spacevec_core.tuning.set_aside import SetAside
from spacevec_core.wording import counted, period

LEAST_HEALTHY_S = 1.0
"""The least healthy time to tune on. A shorter time does not even span the hold-off of one alarm."""
_SAME_FREQUENCY = 0.1
"""Recordings whose mains frequencies differ by more than this share are refused."""
_SAME_VOLTAGE = 0.25
"""Recordings whose reference voltages differ by more than this share are refused."""
_SAME_UNBALANCE = 0.002
"""Recordings whose mean Vn/Vp differs by no more than this get no warning."""
_SAME_SPREADS = 3
"""Multiplies the deviation of Vn/Vp within a recording. Means that differ by no more than that get no warning."""
_SAME_NOISE = 3
"""Recordings whose noise differs by more than this factor get a warning."""
_NOTABLE_NOISE = 1e-4
"""Noise below this share of the voltage is only rounding. It is raised to this before recordings are compared."""
_MOST_WARNINGS = 5
"""How many warnings of several recordings are passed on. More would hide the warnings about the tuning itself."""


@dataclass(frozen=True)
class DataUsed:
    """One recording, and how much of it was healthy."""

    name: str
    duration_s: float
    healthy_s: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Site:
    recordings: tuple[DataUsed, ...]
    events: tuple[SetAside, ...]
    event_starts_s: tuple[float, ...]
    """The start of each event, on a time axis where the recordings follow each other without a break."""
    supply: Supply
    f0: float
    reference: float
    noise_pu: float
    warnings: tuple[Notice, ...]
    """Each is a `Notice`, but a caller may add plain sentences. A `Tuning` makes notices of those too."""


def describe_site(backgrounds: Sequence[Background]) -> Site:
    """Return what the backgrounds have in common.

    Raises AnalysisError if they are plainly of different sites or sample rates, or if too little of them is healthy.
    """
    _check_enough(backgrounds)
    used = [each for each in backgrounds if each.healthy_s]
    _check_alike(
        used, lambda each: each.supply.fs, SAME_RATE, "sample rates, and so different noise", "samples a second"
    )
    _check_alike(used, lambda each: each.f0, _SAME_FREQUENCY, "mains frequencies, so they are of different sites", "Hz")
    _check_alike(used, lambda each: each.reference, _SAME_VOLTAGE, "voltages, so they are of different sites")
    warnings = _recordings_warnings(backgrounds)
    if unlike := _unlike_wiring(used) or _unlike_unbalance(used) or _unlike_noise(used):
        warnings.insert(0, unlike)
    return Site(
        recordings=tuple(DataUsed(each.name, each.duration_s, each.healthy_s) for each in backgrounds),
        events=tuple(event for each in backgrounds for event in each.events),
        event_starts_s=_event_starts(backgrounds),
        supply=_common_supply(used),
        f0=float(np.median([each.f0 for each in used])),
        reference=float(np.median([each.reference for each in used])),
        noise_pu=float(np.median([each.noise_pu for each in used])),
        warnings=tuple(warnings),
    )


def _common_supply(backgrounds: Sequence[Background]) -> Supply:
    """Return the supply of the first recording, with the mean healthy voltages of all."""
    means = [np.nanmean(each.windows.rms, axis=1, dtype=float) for each in backgrounds]
    voltages = np.average(means, axis=0, weights=[each.healthy_s for each in backgrounds])
    return replace(backgrounds[0].supply, voltages=triple(voltages))


def _event_starts(backgrounds: Sequence[Background]) -> tuple[float, ...]:
    starts: list[float] = []
    elapsed_s = 0.0
    for background in backgrounds:
        starts += [elapsed_s + event.start_s for event in background.events]
        elapsed_s += background.duration_s
    return tuple(starts)


def _check_enough(backgrounds: Sequence[Background]) -> None:
    healthy_s = sum(each.healthy_s for each in backgrounds)
    if healthy_s < LEAST_HEALTHY_S:
        events = sum(len(each.events) for each in backgrounds)
        aside = f" once {counted(events, 'event')} and the recovery are set aside" if events else ""
        raise AnalysisError(
            f"There is only {period(healthy_s)} of healthy supply{aside}, and tuning needs at least a second; "
            "record the supply at rest, for ten minutes or more if you can."
        )


def _check_alike(
    backgrounds: Sequence[Background],
    value: Callable[[Background], float],
    tolerance: float,
    what: str,
    unit: str | None = None,
) -> None:
    """Raise AnalysisError if a value differs by more than the share `tolerance`. The default unit is the voltage's."""

    def stated(background: Background) -> str:
        amount = f"{value(background):.5g} {unit or background.supply.unit}".rstrip()
        return f"{amount} in {notices.recording_called(background.name)}"

    low, high = min(backgrounds, key=value), max(backgrounds, key=value)
    if value(high) > (1 + tolerance) * value(low):
        raise AnalysisError(
            f"The recordings have different {what} ({stated(low)}, {stated(high)}); tune on each kind apart."
        )


def _unlike_wiring(backgrounds: Sequence[Background]) -> Notice | None:
    """Return a warning if a recording is wired otherwise than the first, whose wiring the detector gets."""
    first = backgrounds[0]
    other = next((each for each in backgrounds if first.supply.difference(each.supply)), None)
    return notices.recordings_differ_in_wiring(first.name, other.name) if other else None


def _unlike_unbalance(backgrounds: Sequence[Background]) -> Notice | None:
    """Return a warning if two recordings differ in their standing unbalance.

    This is not an error, because one site whose grid has changed looks the same as two sites.
    """
    if len(backgrounds) < 2:
        return None
    means = np.array([np.nanmean(each.windows.unbalance) for each in backgrounds])
    spread = np.median([np.nanstd(each.windows.unbalance) for each in backgrounds])
    oddest = int(np.abs(means - means.mean()).argmax())
    furthest = int(np.abs(means - means[oddest]).argmax())
    difference = float(abs(means[oddest] - means[furthest]))
    if difference > max(_SAME_UNBALANCE, _SAME_SPREADS * spread):
        return notices.recordings_differ_in_unbalance(backgrounds[oddest].name, backgrounds[furthest].name, difference)
    return None


def _unlike_noise(backgrounds: Sequence[Background]) -> Notice | None:
    """Return a warning if one recording is much noisier than another."""
    noises = np.maximum([each.noise_pu for each in backgrounds], _NOTABLE_NOISE)
    if noises.max() > _SAME_NOISE * noises.min():
        quietest, noisiest = backgrounds[int(noises.argmin())], backgrounds[int(noises.argmax())]
        return notices.recordings_differ_in_noise(quietest.name, noisiest.name, float(noises.max() / noises.min()))
    return None


def _recordings_warnings(backgrounds: Sequence[Background]) -> list[Notice]:
    """Return the warnings from reading and measuring the recordings. One that several of them have is given once."""
    holders: dict[Notice, list[str]] = defaultdict(list)
    for background in backgrounds:
        for warning in background.warnings:
            holders[warning].append(background.name)
    if len(backgrounds) == 1:
        return list(holders)
    warnings = [notices.in_recordings(warning, names) for warning, names in holders.items()]
    if len(warnings) > _MOST_WARNINGS:
        return [*warnings[:_MOST_WARNINGS], notices.recording_warnings_left_off(len(warnings) - _MOST_WARNINGS)]
    return warnings
