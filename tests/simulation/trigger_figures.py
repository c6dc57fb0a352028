"""Prints the comparison of the triggers in docs/tuning.md: `python -m tests.simulation.trigger_figures`.

It needs the independent simulator ../shared/reference/sites.py. Each detector is tuned on ten minutes of a site whose
level moves too, and a `Watcher` then runs it on hours that the tuning has not seen.
"""

import argparse
from contextlib import suppress
from typing import NamedTuple

import numpy as np

import spacevec_core as sv
from tests.simulation.tuning_figures import PER_DAY, SHARED, TUNED_MINUTES, UNSEEN_MINUTES, allowed_in, load_sites

_PART_MINUTES = 30
SAG_CYCLES = 1.5
"""The shortest sag that is sure to fill one window."""
_SAG_EVERY_S = 4
_REAL_PER_DAY = 1000
_LEAST_REAL_S = 3
_DROPS = {
    "one_phase": [(1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "two_phase": [(0, 1, 1), (1, 0, 1), (1, 1, 0)],
    "three_phase": [(1, 1, 1)],
}


class Trial(NamedTuple):
    setting: sv.Setting
    alarms: float
    """In the unseen time, as a multiple of the budget."""
    caught: dict[str, float]
    """The share of added sags of the stated depth that raised an alarm, on the worst choice of phases."""


def share_caught(volts, fs, detector, dropped, depth, rng):
    """Multiply the waveforms by a sag every few seconds, and return the share of them that is in alarm."""
    starts = np.arange(10, volts.shape[1] / fs - 1, _SAG_EVERY_S)
    starts = starts + rng.random(len(starts)) / 50
    sagged, length = volts.copy(), round(SAG_CYCLES * fs / 50)
    for first in (starts * fs).astype(int):
        sagged[:, first : first + length] *= 1 - depth * np.array(dropped)[:, None]
    alarms = np.array([alarm.start_s for alarm in sv.Watcher(detector, fs).feed(sagged)] or [np.inf])
    return float(np.mean([((alarms >= start - 0.01) & (alarms < start + 0.06)).any() for start in starts]))


def on_unseen_hours(sites, seed, minutes=UNSEEN_MINUTES, sag_minutes=10):
    """Return a trial for each of the three statistics, and then for the two settings of an ordinary meter."""
    site, rng = sites.Site.draw(seed), np.random.default_rng(seed)
    tuning = sv.tune(sv.Recording(site.record(TUNED_MINUTES, seed, lively=True), sites.FS), per_day=PER_DAY)
    settings = tuning.statistics + tuning.meter
    alarms = np.zeros(len(settings))
    for part in range(1, minutes // _PART_MINUTES + 1):
        volts = site.record(_PART_MINUTES, seed + 100_000 * part, lively=True)
        alarms += [len(sv.Watcher(each.detector, sites.FS).feed(volts)) for each in settings]
    volts = volts[:, : sag_minutes * 60 * sites.FS]

    def caught(setting):
        depths = {key: depth for key, depth in setting.shallowest_sag.items() if depth is not None and sag_minutes}
        return {
            key: min(share_caught(volts, sites.FS, setting.detector, each, depth, rng) for each in _DROPS[key])
            for key, depth in depths.items()
        }

    return [
        Trial(each, count / allowed_in(minutes), caught(each)) for each, count in zip(settings, alarms, strict=True)
    ]


def print_real():
    """Compare the depths on each public recording that has some seconds of healthy supply."""
    depths = []
    for source in sv.find_sources(SHARED / "recordings"):
        with suppress(sv.SpacevecError):
            tuning = sv.tune(source, per_day=_REAL_PER_DAY)
            if tuning.observed_s >= _LEAST_REAL_S:
                depths.append([list(each.shallowest_sag.values()) for each in tuning.statistics])
    shape, rms, change = np.array(depths, dtype=float).transpose(1, 2, 0)
    print(f"{len(depths)} recordings with {_LEAST_REAL_S} s or more, tuned to {_REAL_PER_DAY} false alarms a day")
    print(f"  Depth, RMS over change, on 1, 2 and 3 phases: {np.median(rms / change, axis=1).round(2)}")
    print(f"  Depth, RMS over shape index, on one phase: {np.median(rms[0] / shape[0]):.2f}")


def main():
    parser = argparse.ArgumentParser(description="Print the comparison of the triggers in docs/tuning.md.")
    parser.add_argument("--sites", type=int, default=12, help="how many sites to simulate (default: 12)")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first site (default: 0)")
    arguments = parser.parse_args()
    sites = load_sites(parser)
    print_real()
    results = [on_unseen_hours(sites, seed) for seed in range(arguments.first, arguments.first + arguments.sites)]
    print(f"{arguments.sites} sites, each tuned on {TUNED_MINUTES} minutes to {PER_DAY} false alarms a day")
    for trials in zip(*results, strict=True):
        alarms = [each.alarms for each in trials]
        print(f"{trials[0].setting.statistic}, {trials[0].setting.name}")
        print(f"  Alarms / budget in {UNSEEN_MINUTES} minutes: pooled {np.mean(alarms):.2f}, at most {max(alarms):.2f}")
        for key in trials[0].caught:
            depth = np.median([each.setting.shallowest_sag[key] for each in trials])
            caught = [each.caught[key] for each in trials]
            print(f"  {key}: median depth {depth:.2%}; caught {np.mean(caught):.1%}, at least {min(caught):.1%}")


if __name__ == "__main__":
    main()
