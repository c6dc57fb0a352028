"""Prints the figures of docs/diagnosis.md: `python -m tests.simulation.diagnosis_figures`.

It needs the independent simulator ../shared/reference/waveforms.py and the public recordings in ../shared/recordings.
No threshold was set on the seeds that are used here.
"""

import csv
import importlib.util
import re
from collections import Counter
from pathlib import Path

import numpy as np

import spacevec_core as sv

SHARED = Path(__file__).resolve().parents[3] / "shared"
SEED = 400_000
REPEATS, OTHERS = 2, 60
OTHER_CAUSES = ("motor-start", "transformer-energising", "capacitor-switching", "load-switching", "interruption")


def simulator():
    spec = importlib.util.spec_from_file_location("waveforms", SHARED / "reference" / "waveforms.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def table(name):
    with (SHARED / "recordings" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def first_found(record, line=None):
    recording = sv.Recording(record.volts, record.fs, currents=record.amps)
    report = sv.classify(recording, installation=sv.Installation(line=line))
    return next(iter(report.events + report.minor_events), sv.Diagnosis())


def print_simulated_faults(waveforms):
    cases = []
    for n, row in enumerate(waveforms.fault_rows() * REPEATS):
        line = sv.Line(complex(row["line_z1"]), complex(row["line_z0"]), float(row["line_km"]))
        cases.append((row, line, first_found(waveforms.fault(row, SEED + n), line)))
    print(f"{len(cases)} simulated faults are named: {dict(Counter(found.cause for *_, found in cases))}")
    print(f"  side right: {sum(found.side == row['side'] for row, _, found in cases)}")
    for infeed, name in (("0", "radial"), ("1", "with infeed")):
        on_line = [case for case in cases if case[0]["place"] == "line" and case[0]["infeed"] == infeed]
        shares = [
            np.array([float(row["km"]), found.location.km, found.location.low_km, found.location.high_km]) / line.km
            for row, line, found in on_line
            if found.location
        ]
        true, km, low, high = 100 * np.array(shares).T
        covered = np.mean((low <= true) & (true <= high))
        median, worst = np.percentile(abs(km - true), [50, 95])
        print(
            f"  {name}: a distance for {len(shares)} of {len(on_line)}; error {median:.2f}% of the line in the median "
            f"and {worst:.1f}% at the 95th percentile; the interval covers {covered:.0%}"
            f" and has a median width of {np.median(high - low):.1f}%"
        )


def print_other_causes(waveforms):
    records = [waveforms.simulate(cause, SEED + n) for cause in OTHER_CAUSES for n in range(OTHERS)]
    pairs = [(record, first_found(record)) for record in records]
    causes = sum(record.cause == found.cause for record, found in pairs)
    sides = sum(record.side == found.side for record, found in pairs)
    print(f"{len(pairs)} simulated events of other causes: cause right {causes}, side right {sides}")
    quiet = [first_found(waveforms.simulate("quiet", SEED + n)) for n in range(OTHERS)]
    print(f"{len(quiet)} quiet records: something found in {sum(found != sv.Diagnosis() for found in quiet)}")


def print_published_distances():
    errors = []
    for row in table("expected_2.csv"):
        if stated := re.search(r"at (\d+)% of ([\d.]+) km.*Z1 (\S+) ohm, Z0 (\S+) ohm", row["quirks"]):
            line = sv.Line(complex(stated[3]), complex(stated[4]), float(stated[2]))
            report = sv.classify(SHARED / "recordings" / row["file"], installation=sv.Installation(line=line))
            errors.append(abs(100 * report.events[0].location.km / line.km - float(stated[1])))
    print(f"{len(errors)} public records that state their distance: largest error {max(errors):.1f}% of the line")


def labelled_event(row):
    """The labels are those of the first event, or else of the minor event nearest to the stated onset."""
    try:
        report = sv.classify(SHARED / "recordings" / row["file"])
    except sv.SpacevecError:
        return None
    onset = float(row["onset_s"] or 0)
    minor = sorted(report.minor_events, key=lambda each: abs(each.start_s - onset))
    return next(iter([*report.events, *minor]), None)


def print_field_records():
    cases = [(row, labelled_event(row)) for row in table("expected_3.csv")]
    for key in ("cause", "side"):
        outcomes = Counter()
        for row, found in cases:
            if row[key]:
                answer = (found and getattr(found, key)) or "none"
                is_open = answer in ("none", "unknown")
                outcomes["right" if answer in row[key].split("|") else "no answer" if is_open else "wrong"] += 1
        print(f"{outcomes.total()} field records with a labelled {key}: {dict(outcomes)}")
    print(f"  of {len(cases)} in all, whose labels are: {dict(Counter(row['basis'] for row, _ in cases))}")


if __name__ == "__main__":
    print_field_records()
    print_published_distances()
    print_simulated_faults(simulator())
    print_other_causes(simulator())
