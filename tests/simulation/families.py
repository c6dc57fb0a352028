"""Seeded families of hard faults. Each case is a recording and the types of its stages."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from spacevec_core.events import classify
from tests.simulation.signals import Feeder, dropped, synthesize

FAULTS = {"ag": "Sa", "bg": "Sb", "cg": "Sc", "ab": "Dab", "bc": "Dbc", "ca": "Dca", "abc": "T"}
FAULTS |= {"abg": "Dab", "bcg": "Dbc", "cag": "Dca"}
CHECKED_SEEDS = range(10_000, 10_300)
"""The weights of the doubts and the model error were fitted on other seeds, below 400."""


def faults(rng, ends, *, on_feeder, noise=0.005, change=(0.15, 1.0)):
    """Return a recording of faults of differing types in turn, their types, and the times of their edges.

    `ends` says when each fault ends, in cycles from the onset of the first. Each fault moves some phase by a share that
    lies within `change`. The faults are on a loaded feeder if `on_feeder`, and are ideal steps otherwise.
    """
    f = rng.choice([50, 60]) * rng.uniform(0.995, 1.005)
    fs = rng.choice([1920, 3200, 3840, 6400])
    times = rng.uniform(0.08, 0.12) + np.array([0, *ends]) / f
    settings = {"fs": fs, "seconds": times[-1] + 0.12, "noise": noise, "fifth": 0.03, "seed": rng.integers(2**32)}
    names = []
    while len({FAULTS[name] for name in names}) < len(ends):
        names = rng.choice(list(FAULTS), len(ends))
    types = [FAULTS[name] for name in names]
    if not on_feeder:
        return synthesize(*ideal_steps(rng, types, times, change), f=f, **settings), types, times
    found = feeder_for(rng, names, f, change)
    if found is None:
        return faults(rng, ends, on_feeder=True, noise=noise, change=change)
    feeder, resistances = found
    switchings = [*zip(times[:-1], names, resistances, strict=True), (times[-1], "", 1)]
    return feeder.record(*switchings, **settings), types, times


def ideal_steps(rng, types, times, change):
    """Return the start, the end and the phasors of each fault. A deeper fault may have a larger phase-angle jump."""
    least, most = change
    levels = 1 - rng.uniform(least, min(most, 0.9), len(types))
    return [
        (start, end, dropped(name, level, jump_deg=rng.uniform(-40, 10) * (1 - level)))
        for (start, end), name, level in zip(pairwise(times), types, levels, strict=True)
    ]


def feeder_for(rng, names, f, change):
    """Draw a feeder and fault resistances until each named fault moves a phase within `change`. None after 40 draws."""
    least, most = change
    # Shallow faults need higher resistances.
    highest_exponent = 2.4 if most < 1 else 1.4
    for _ in range(40):
        line = (2 + 4j) * rng.uniform(0.05, 3)
        load = (120 + 50j) * rng.uniform(0.5, 3)
        feeder = Feeder(line=line, load=load, neutral=rng.choice([0, 0, 30]), f=f)
        resistances = 10 ** rng.uniform(-1.5, highest_exponent, len(names))
        healthy = feeder.phasors()
        moves = [
            np.abs(np.abs(feeder.phasors(name, resistance) / healthy) - 1).max()
            for name, resistance in zip(names, resistances, strict=True)
        ]
        if least <= min(moves) and max(moves) <= most:
            return feeder, resistances
    return None


def evolving(rng, on_feeder, longest=1.5):
    return faults(rng, [rng.uniform(0.6, longest), 10], on_feeder=on_feeder)[:2]


def brief(rng, on_feeder):
    return faults(rng, [rng.uniform(0.3, 1.2)], on_feeder=on_feeder)[:2]


def noisy(rng, on_feeder):
    return faults(rng, [rng.uniform(2, 8)], on_feeder=on_feeder, noise=rng.uniform(0.05, 0.15))[:2]


def no_pre_event(rng, on_feeder):
    """The record begins inside the fault. Half of the records also end with it, and so have no post-event cycle."""
    recording, types, times = faults(rng, [rng.uniform(3, 8)], on_feeder=on_feeder)
    onset_s, end_s = times
    first = int((onset_s + 0.005) * recording.fs)
    stop = int(rng.choice([end_s, recording.duration_s + 1]) * recording.fs)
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
    found = []
    for seed in seeds:
        recording, types = family(np.random.default_rng(seed), on_feeder=seed % 2 == 1)
        if events := classify(recording).events:
            found.append((events[0], types[0]))
    return found
