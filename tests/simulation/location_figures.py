"""Prints the figures of docs/fault-location.md: `python -m tests.simulation.location_figures`.

It needs the independent simulators in ../shared/reference and the public recordings in ../shared/recordings. The
locator was developed on seeds 0 to 59 of the networks, and the seeds that are used here are others.
"""

import csv
import importlib.util
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import spacevec_core as sv

SHARED = Path(__file__).resolve().parents[3] / "shared"
SEEDS = range(1000, 1040)
FEEDERS = ("two-cts", "open-delta", "ct-saturation", "arc", "tapped", "short", "half-cycle")


class Case(NamedTuple):
    true_km: float
    line: sv.Line
    found: sv.Location | None


class Figures(NamedTuple):
    """Errors and widths are in percent of the line."""

    cases: int
    located: int
    median_error: float = np.nan
    error_90: float = np.nan
    covered: float = np.nan
    median_width: float = np.nan

    def __str__(self):
        if not self.located:
            return f"0 of {self.cases} | | | |"
        errors = f"{self.median_error:.2f}% | {self.error_90:.1f}%"
        return f"{self.located} of {self.cases} | {errors} | {self.covered:.0%} | {self.median_width:.1f}%"


def figures(cases):
    located = [case for case in cases if case.found]
    if not located:
        return Figures(len(cases), 0)
    shares = [np.array([km, found.km, found.low_km, found.high_km]) / line.km for km, line, found in located]
    true, km, low, high = 100 * np.array(shares).T
    errors = np.percentile(abs(km - true), [50, 90])
    return Figures(len(cases), len(located), *errors, np.mean((low <= true) & (true <= high)), np.median(high - low))


def simulator(name):
    spec = importlib.util.spec_from_file_location(name, SHARED / "reference" / f"{name}.py")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def first_location(recording, installation, remote=None):
    report = sv.classify(recording, installation=installation, remote=remote)
    return next((each.location for each in report.events + report.minor_events), None)


def as_recording(record):
    """A record of networks.py, which may lack Ib or have only two line voltages."""
    values = record.channels
    currents = [sv.Channel(name, "A", each, "current") for name, each in values.items() if name.startswith("I")]
    if "Va" in values:
        voltages, connection = [values["Va"], values["Vb"], values["Vc"]], "phase"
    else:
        voltages, connection = [values["Vab"], values["Vbc"], -values["Vab"] - values["Vbc"]], "line"
    recording = sv.Recording(np.array(voltages), record.fs, connection=connection, channels=tuple(currents))
    return recording.with_currents([each.name for each in currents])


def line_of(record):
    return sv.Line(record.line.z1, record.line.z0, record.line.km)


def from_one_end(record, line=None):
    line = line or line_of(record)
    return Case(record.km, line, first_location(as_recording(record), sv.Installation(line=line, polarity="normal")))


def from_both_ends(record, line=None):
    """No polarity is given. A distance counts only if it does come from both ends."""
    line = line or line_of(record)
    found = first_location(as_recording(record), sv.Installation(line=line), as_recording(record.far))
    return Case(record.km, line, found if found and found.remote else None)


def with_poor_data(line, rng):
    """Z₀ is 10 to 35% off in either direction. Z₁, and the angle of Z₀, are off by a few percent and degrees."""
    z0_factor = (1 + rng.choice([-1, 1]) * rng.uniform(0.1, 0.35)) * np.exp(1j * np.radians(rng.normal(0, 3)))
    return replace(line, z1=line.z1 * rng.normal(1, 0.03), z0=line.z0 * z0_factor)


def print_networks(networks):
    one_end, lines = [], []
    for family in (*FEEDERS, *networks.TWO_ENDED):
        records = [record for seed in SEEDS if (record := networks.make(family, seed)).km is not None]
        cases = [from_one_end(record) for record in records]
        print(f"| {family} | {figures(cases)} |")
        one_end += cases
        lines += [record for record in records if record.far]
    print(f"| All, from one end | {figures(one_end)} |")
    print(f"| The lines, from both ends | {figures([from_both_ends(record) for record in lines])} |")
    rng = np.random.default_rng(0)
    poor = [(record, with_poor_data(line_of(record), rng)) for record in lines if record.locatable]
    for name, locate in (("one end", from_one_end), ("both ends", from_both_ends)):
        print(f"| Poor data, from {name} | {figures([locate(record, line) for record, line in poor])} |")


def print_measured_lines(waveforms):
    for infeed, name in (("0", "radial"), ("1", "with a far source")):
        cases = []
        for number, row in enumerate(waveforms.fault_rows() * 2):
            if row["place"] == "line" and row["infeed"] == infeed:
                line = sv.Line(complex(row["line_z1"]), complex(row["line_z0"]), float(row["line_km"]), tolerance=3)
                record = waveforms.fault(row, 400_000 + number)
                recording = sv.Recording(record.volts, record.fs, currents=record.amps)
                cases.append(Case(float(row["km"]), line, first_location(recording, sv.Installation(line=line))))
        print(f"| OpenDSS, {name} | {figures(cases)} |")


def print_published_distances():
    with (SHARED / "recordings" / "expected_2.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    cases = []
    for row in rows:
        if stated := re.search(r"at (\d+)% of ([\d.]+) km.*Z1 (\S+) ohm, Z0 (\S+) ohm", row["quirks"]):
            line = sv.Line(complex(stated[3]), complex(stated[4]), float(stated[2]), tolerance=3)
            found = first_location(SHARED / "recordings" / row["file"], sv.Installation(line=line))
            cases.append(Case(float(stated[1]) / 100 * line.km, line, found))
    print(f"| Public simulations | {figures(cases)} |")


if __name__ == "__main__":
    print("| Faults | Located | Median error | 90th percentile | Covered | Median width |")
    print_published_distances()
    print_measured_lines(simulator("waveforms"))
    print_networks(simulator("networks"))
