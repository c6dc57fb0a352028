"""Prints the figures of docs/diagnosis.md: `python -m tests.simulation.diagnosis_figures`.

It needs the independent simulators in ../shared/reference and the public recordings in ../shared/recordings. The
method was developed on those recordings, and on other seeds than those that are used here.
"""

from collections import Counter

import numpy as np

import spacevec_core as sv
from tests.simulation import field_records
from tests.simulation.location_figures import SHARED, as_recording, simulator

NETWORK_SEEDS = range(3000, 3040)
SEED = 500_000
REPEATS, OTHERS = 2, 60
OTHER_CAUSES = ("motor-start", "transformer-energising", "capacitor-switching", "load-switching", "interruption")


def first_found(recording, **options):
    report = sv.classify(recording, **options)
    return next(iter(report.events + report.minor_events), sv.Diagnosis())


def outcomes(pairs):
    """Count the right and the wrong answers among pairs of a simulated record and what was found in it."""
    counts = Counter()
    for record, found in pairs:
        counts["cases"] += 1
        counts["both right"] += (found.cause, found.side) == (record.cause, record.side)
        for key, no_answer in (("cause", "unknown"), ("side", None)):
            is_wrong = getattr(found, key) not in (getattr(record, key), no_answer)
            counts[f"wrong {key}"] += is_wrong
            counts["wrong with high confidence"] += is_wrong and getattr(found, f"{key}_confidence") == "high"
    return dict(counts)


def print_field_records():
    folder = SHARED / "recordings"
    rows = field_records.labels(folder)
    missed = {row["file"]: found for row in rows if (found := field_records.misses(row, folder / row["file"]))}
    print(f"Field records: {len(rows) - len(missed)} of {len(rows)} meet every label. Missed: {missed}")
    print(
        f"  labelled causes: {sum(bool(row['cause']) for row in rows)}, sides: {sum(bool(row['side']) for row in rows)}"
    )
    analysed = [(row, sv.read(folder / row["file"])) for row in rows if row["expect"] not in ("message", "no-voltage")]
    for disturb in field_records.DISTURBANCES:
        cases = list(filter(None, (disturb(*each) for each in analysed)))
        missed = {row["file"]: found for row, recording in cases if (found := field_records.misses(row, recording))}
        print(f"  {disturb.__name__}: {len(cases) - len(missed)} of {len(cases)}. Missed: {missed}")


def print_networks(networks):
    everything = []
    for family in networks.FAMILIES:
        records = [networks.make(family, seed) for seed in NETWORK_SEEDS]
        pairs = [(record, first_found(as_recording(record), polarity="normal")) for record in records]
        everything += pairs
        print(f"{family}: {outcomes(pairs)}; earthing {dict(Counter(found.earthing for _, found in pairs))}")
    print(f"All networks: {outcomes(everything)}")


def print_other_simulations(waveforms):
    def paired(records):
        return [(each, first_found(sv.Recording(each.volts, each.fs, currents=each.amps))) for each in records]

    faults = [waveforms.fault(row, SEED + n) for n, row in enumerate(waveforms.fault_rows() * REPEATS)]
    print(f"OpenDSS faults: {outcomes(paired(faults))}")
    others = [waveforms.simulate(cause, SEED + n) for cause in OTHER_CAUSES for n in range(OTHERS)]
    print(f"Other causes: {outcomes(paired(others))}")
    quiet = paired(waveforms.simulate("quiet", SEED + n) for n in range(OTHERS))
    print(f"{len(quiet)} quiet records: something found in {np.sum([found != sv.Diagnosis() for _, found in quiet])}")


if __name__ == "__main__":
    print_field_records()
    print_networks(simulator("networks"))
    print_other_simulations(simulator("waveforms"))
