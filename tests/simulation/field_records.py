"""The labelled field records of ../shared/recordings: how a report is judged, and ways of disturbing a record."""

import csv
import re
from dataclasses import replace

import numpy as np
from scipy.signal import resample_poly

import spacevec_core as sv

TIME_SLACK_CYCLES = 1.5
NEXT_PHASE = {"Sa": "Sb", "Sb": "Sc", "Sc": "Sa", "Dab": "Dbc", "Dbc": "Dca", "Dca": "Dab"}


def labels(folder, name="expected_3.csv"):
    with (folder / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def labelled_event(row, report):
    """The labels are those of the first event, or else of the minor event nearest to the stated onset."""
    onset = float(row.get("onset_s") or 0)
    minor = sorted(report.minor_events, key=lambda each: abs(each.start_s - onset))
    return next(iter([*report.events, *minor]), None)


def misses(row, source):
    """Classify a path or a recording, and return which of the row's labels the result does not meet."""
    try:
        report = sv.classify(source)
    except sv.SpacevecError as error:
        is_expected = row["expect"] in ("message", "no-voltage") and re.search(row["says"], str(error))
        return [] if is_expected else ["refused"]
    if row["expect"] == "message":
        return [] if report.warnings and re.search(row["says"], " ".join(report.warnings)) else ["warning"]

    first, found = next(iter(report.events), None), labelled_event(row, report)
    holds = {
        "type": row["expect"] in ("any", first.type if first else "none"),
        "set": row["voltage_channels"] in ("", "|".join(report.channels)),
        "count": len(report.events) <= int(row["most_events"] or len(report.events)),
        "words": re.search(row["says"], report.verdict),
    }
    for key in ("cause", "side"):
        holds[key] = not row[key] or (getattr(found, key, None) or "none") in row[key].split("|")
    if first and row["expect"] != "any":
        times = {"onset_s": first.start_s, "first_stage_s": first.stages[0].duration_s, "duration_s": first.duration_s}
        for key, seconds in times.items():
            holds[key] = not row[key] or abs(seconds - float(row[key])) <= TIME_SLACK_CYCLES / report.f0_hz
    return [key for key, is_met in holds.items() if not is_met]


def _with_values(recording, change, **more):
    """Return the recording with `change` applied to every channel."""
    recording = replace(recording, statuses=(), **more)
    channels = tuple(replace(each, values=change(each)) for each in recording.channels)
    values = {each.name: each.values for each in channels}
    currents = recording.current_set.phases(values) if recording.current_set else None
    return replace(recording, channels=channels, samples=recording.voltage_set.phases(values), currents=currents)


def with_short_lead(row, recording):
    first = int((float(row["onset_s"] or 0) - 2.3 / float(row["f0_hz"])) * recording.fs)
    if first <= 0:
        return None
    onset = float(row["onset_s"]) - first / recording.fs
    return row | {"onset_s": str(onset)}, _with_values(recording, lambda each: each.values[first:])


def with_early_end(row, recording):
    stop = int((float(row["onset_s"] or 0) + 0.35) * recording.fs)
    if stop >= recording.samples.shape[1]:
        return None
    return row | {"duration_s": "", "first_stage_s": ""}, _with_values(recording, lambda each: each.values[:stop])


def at_half_the_rate(row, recording):
    if recording.holds != "waveforms" or recording.fs < 24 * float(row["f0_hz"]):
        return None
    return row, _with_values(
        recording, lambda each: resample_poly(each.values, 1, 2, padtype="line")[1:-2], fs=recording.fs / 2
    )


def with_noise(row, recording):
    """The noise is 0.5% of each voltage and 2% of each current, as they are in the first two cycles."""
    rng, start = np.random.default_rng(0), slice(int(2 * recording.fs / float(row["f0_hz"])))

    def noisy(channel):
        level = np.nan_to_num(channel.values[start]).std()
        return channel.values + rng.normal(
            0, level * (0.005 if channel.kind == "voltage" else 0.02), len(channel.values)
        )

    return row, _with_values(recording, noisy)


def with_phases_moved_on(row, recording):
    """Phase a becomes b, b becomes c, and c becomes a."""
    moved = {
        each: replace(each, channels=each.channels[-1:] + each.channels[:-1], signs=each.signs[-1:] + each.signs[:-1])
        for each in recording.sets
    }
    voltages, currents = moved[recording.voltage_set], moved.get(recording.current_set)
    changed = _with_values(
        recording,
        lambda each: each.values,
        sets=tuple(moved.values()),
        voltage_set=voltages,
        voltage_names=voltages.labels,
        current_set=currents,
        current_names=currents.labels if currents else (),
    )
    names = row["voltage_channels"].split("|")
    expect = NEXT_PHASE.get(row["expect"], row["expect"])
    return row | {"expect": expect, "voltage_channels": "|".join(names[-1:] + names[:-1])}, changed


def without_currents(row, recording):
    sets = tuple(each for each in recording.sets if each.quantity == "voltage")
    return row | {"side": ""}, replace(recording, currents=None, current_set=None, current_names=(), sets=sets)


DISTURBANCES = (with_short_lead, with_early_end, at_half_the_rate, with_noise, with_phases_moved_on, without_currents)
"""Each takes a row and its recording, and returns both changed, or None if it does not apply."""
