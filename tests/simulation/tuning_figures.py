"""Prints the figures of docs/tuning.md: `python -m tests.simulation.tuning_figures [--sites N] [RECORDING]`.

It needs the independent simulator ../shared/reference/sites.py. The tuning's constants were chosen on that
simulator's seeds from 1000 on, so these start at 0.
"""

import argparse
import bisect
import importlib.util
from pathlib import Path
from typing import NamedTuple

import numpy as np

import spacevec_core as sv

SHARED = Path(__file__).resolve().parents[3] / "shared"
PER_DAY = 240
TUNED_MINUTES = 10
UNSEEN_MINUTES = 120
_PART_MINUTES = 30
"""The unseen time is simulated in parts of this length, to save memory."""
_LOWEST_WINDOWS = 20_000
"""The best threshold is sought among this many of the lowest unseen windows. Far higher, alarms merge into few."""


class Unseen(NamedTuple):
    """How a threshold does on unseen hours of its site. Numbers of alarms are multiples of the budget."""

    alarms: float
    upper_bound: float
    white_noise_alarms: float
    margin: float
    """The threshold's distance from the median shape index, over the least distance that keeps the budget."""


class Changed(NamedTuple):
    """How two thresholds do once the grid has changed. Numbers of alarms are multiples of the budget."""

    sliding_alarms: float
    plain_alarms: float
    plain_time_in_alarm: float


def allowed_in(minutes):
    return PER_DAY * minutes / (24 * 60)


def on_unseen_hours(sites, seed):
    """Tune on one simulated site, and count its later alarms with the simulator's own windows and counter."""
    site = sites.Site.draw(seed)
    tuning = sv.tune(sv.Recording(site.record(TUNED_MINUTES, seed), sites.FS), per_day=PER_DAY)
    later_seeds = [seed + 100_000 * part for part in range(1, UNSEEN_MINUTES // _PART_MINUTES + 1)]
    indices = np.concatenate([sites.shape_indices(site.record(_PART_MINUTES, each)) for each in later_seeds])
    allowed = allowed_in(UNSEEN_MINUTES)
    candidates = np.sort(indices)[:_LOWEST_WINDOWS]
    best = candidates[bisect.bisect(candidates, allowed, key=lambda threshold: sites.alarms(indices, threshold)) - 1]
    median = np.median(indices)
    return Unseen(
        alarms=sites.alarms(indices, tuning.threshold) / allowed,
        upper_bound=tuning.alarms_per_day_upper / PER_DAY,
        white_noise_alarms=sites.alarms(indices, tuning.white_noise.threshold) / allowed,
        margin=(median - tuning.threshold) / (median - best),
    )


def after_a_change(sites, seed):
    """Tune on one simulated site, and back-test on the time after its unbalance and frequency have moved."""
    volts = sites.Site.draw(seed).record(2 * TUNED_MINUTES, seed, restless=True)
    before, after = (sv.Recording(half, sites.FS) for half in np.split(volts, 2, axis=1))
    settings = {each.name: each for each in sv.tune(before, per_day=PER_DAY).alternatives}
    plain = sv.tune(after, threshold=settings["plain"].threshold)
    sliding = sv.tune(after, threshold=settings["sliding"].threshold, sliding=settings["sliding"].sliding)
    allowed = allowed_in(TUNED_MINUTES)
    return Changed(sliding.alarms / allowed, plain.alarms / allowed, plain.time_in_alarm)


def _print_range(title, values):
    least, median, most = np.quantile(values, [0, 0.5, 1])
    print(f"  {title}: median {median:.2f}, from {least:.2f} to {most:.2f}")


def print_simulated(sites, count):
    print(f"{count} simulated sites, each tuned on {TUNED_MINUTES} minutes to {PER_DAY} false alarms a day")
    unseen = [on_unseen_hours(sites, seed) for seed in range(count)]
    print(f"In {UNSEEN_MINUTES} unseen minutes")
    _print_range("Alarms / budget, tuned threshold", [each.alarms for each in unseen])
    _print_range("Alarms / budget, white-noise threshold", [each.white_noise_alarms for each in unseen])
    _print_range("Margin / least margin that keeps the budget", [each.margin for each in unseen])
    print(f"  Sites within the budget: {sum(each.alarms <= 1 for each in unseen)}")
    print(f"  Sites within the 95% bound: {sum(each.alarms <= each.upper_bound for each in unseen)}")
    mean = Changed(*np.mean([after_a_change(sites, seed) for seed in range(count)], axis=0))
    print(f"In the {TUNED_MINUTES} minutes after the grid changes, the mean of all sites")
    print(f"  Alarms / budget, sliding reference: {mean.sliding_alarms:.1f}")
    print(f"  Alarms / budget, plain threshold: {mean.plain_alarms:.1f}")
    print(f"  Time in alarm, plain threshold: {mean.plain_time_in_alarm:.0%}")


def print_real(path):
    tuning = sv.tune(path, per_day=1)
    print(f"{path.name}, {tuning.observed_s:.1f} s of healthy supply, tuned to one false alarm a day")
    print(f"  Threshold {tuning.threshold:.3f}, with {tuning.alarms} alarms")
    print(f"  95% bound: {tuning.alarms_per_day_upper:,.0f} a day")
    print(f"  Time in alarm, white-noise threshold: {tuning.white_noise.time_in_alarm:.0%}")


def load_sites(parser):
    simulator = SHARED / "reference" / "sites.py"
    if not simulator.exists():
        parser.error(f"the simulator {simulator} is missing")
    spec = importlib.util.spec_from_file_location("sites", simulator)
    sites = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sites)
    return sites


def main():
    parser = argparse.ArgumentParser(description="Print the figures of docs/tuning.md.")
    parser.add_argument("--sites", type=int, default=120, help="how many sites to simulate (default: 120)")
    parser.add_argument("recording", type=Path, nargs="?", help="a recording of a real supply to tune on as well")
    arguments = parser.parse_args()
    if arguments.sites < 1:
        parser.error("--sites must be at least 1")
    sites = load_sites(parser)
    print_simulated(sites, arguments.sites)
    if arguments.recording:
        print_real(arguments.recording)


if __name__ == "__main__":
    main()
