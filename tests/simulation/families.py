"""Seeded families of hard faults. Each case is a recording and the types of its stages."""

from dataclasses import replace

import numpy as np

from spacevec_core.events import classify
from tests.simulation.signals import Feeder, dropped, synthesize

FAULTS = {"ag": "Sa", "bg": "Sb", "cg": "Sc", "ab": "Dab", "bc": "Dbc", "ca": "Dca", "abc": "T"}
FAULTS |= {"abg": "Dab", "bcg": "Dbc", "cag": "Dca"}
CHECKED_SEEDS = range(10_000, 10_300)
"""The allowances were fitted on seeds below 400."""


def faults(rng, ends, *, on_feeder, noise=0.005, change=(0.15, 1.0)):
    """Faults of differing types in turn, each until one of `ends`, in cycles. Each moves a phase within `change`."""
    f, fs = rng.choice([50, 60]) * rng.uniform(0.995, 1.005), rng.choice([1920, 3200, 3840, 6400])
    times = rng.uniform(0.08, 0.12) + np.array([0, *ends]) / f
    settings = {"fs": fs, "seconds": times[-1] + 0.12, "noise": noise, "fifth": 0.03, "seed": rng.integers(2**32)}
    names = []
    while len({FAULTS[name] for name in names}) < len(ends):
        names = rng.choice(list(FAULTS), len(ends))
    types = [FAULTS[name] for name in names]
    if not on_feeder:
        levels = 1 - rng.uniform(change[0], min(change[1], 0.9), len(ends))
        phasors = [
            dropped(name, level, rng.uniform(-40, 10) * (1 - level)) for name, level in zip(types, levels, strict=True)
        ]
        return synthesize(*zip(times, times[1:], phasors, strict=False), f=f, **settings), types, times
    for _ in range(40):
        line, load = (2 + 4j) * rng.uniform(0.05, 3), (120 + 50j) * rng.uniform(0.5, 3)
        feeder = Feeder(line=line, load=load, neutral=rng.choice([0, 0, 30]), f=f)
        resistances, healthy = 10 ** rng.uniform(-1.5, 1.4 + (change[1] < 1), len(ends)), feeder.phasors()
        moved = [
            np.abs(np.abs(feeder.phasors(*fault) / healthy) - 1).max() for fault in zip(names, resistances, strict=True)
        ]
        if change[0] <= min(moved) and max(moved) <= change[1]:
            switchings = zip(times, [*names, ""], [*resistances, 1], strict=True)
            return feeder.record(*switchings, **settings), types, times
    return faults(rng, ends, on_feeder=True, noise=noise, change=change)


def evolving(rng, on_feeder, longest=1.5):
    return faults(rng, [rng.uniform(0.6, longest), 10], on_feeder=on_feeder)[:2]


def brief(rng, on_feeder):
    return faults(rng, [rng.uniform(0.3, 1.2)], on_feeder=on_feeder)[:2]


def noisy(rng, on_feeder):
    return faults(rng, [rng.uniform(2, 8)], on_feeder=on_feeder, noise=rng.uniform(0.05, 0.15))[:2]


def no_pre_event(rng, on_feeder):
    """Half of them have no post-event cycle either."""
    recording, types, times = faults(rng, [rng.uniform(3, 8)], on_feeder=on_feeder)
    first, stop = (np.array([times[0] + 0.005, rng.choice([times[1], 9])]) * recording.fs).astype(int)
    return replace(recording, samples=recording.samples[:, first:stop]), types


def shallow(rng, on_feeder):
    return faults(rng, [rng.uniform(2, 8)], on_feeder=on_feeder, noise=0.03, change=(0.12, 0.14))[:2]


FAMILIES = {
    "A first stage of 0.6 to 1.5 cycles": evolving,
    "A fault of 0.3 to 1.2 cycles": brief,
    "5 to 15% noise": noisy,
    "No pre-event cycle": no_pre_event,
    "A change of 13% under 3% noise": shallow,
}


def verdicts(family, seeds):
    """Return the first event of each case that has one, with the true type. Odd seeds are faults on the feeder."""
    cases = (family(np.random.default_rng(seed), seed % 2) for seed in seeds)
    return [(event, types[0]) for recording, types in cases for event in classify(recording).events[:1]]
