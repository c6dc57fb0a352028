"""The events in half-cycle RMS values and in trends."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest

import spacevec_core as sv


def waveform(steps, f0=50, seconds=2):
    """64 samples a cycle. Each step is a time and the three magnitudes from then on."""
    t = np.arange(64 * f0 * seconds) / (64 * f0)
    sizes = np.ones((3, t.size))
    for time, levels in steps:
        sizes[:, t >= time] = np.array(levels)[:, None]
    return sv.Recording(325.27 * sizes * np.cos(2 * np.pi * (f0 * t - np.arange(3)[:, None] / 3)), 64 * f0)


def half_cycle_rms(recording, heading="U{} rms (V)"):
    windows = np.lib.stride_tricks.sliding_window_view(recording.samples, 64, axis=1)[:, ::32]
    rms = np.sqrt((windows**2).mean(axis=2)).round(2)
    times = {"Time (s)": (np.arange(rms.shape[1]) * 32 / recording.fs).round(4).tolist()}
    return times | {heading.format(n): row.tolist() for n, row in enumerate(rms, 1)}


HEALTHY = (1, 1, 1)


@pytest.mark.parametrize("f0", [50, 60])
@pytest.mark.parametrize(
    "steps",
    [
        [(0.5, (1, 0.45, 1)), (0.8, HEALTHY)],
        [(0.3, (0.75, 0.75, 1)), (0.4, HEALTHY), (1.0, (0.85, 0.85, 0.85)), (1.7, HEALTHY)],
        [(0.5, (1.25, 1, 1)), (0.9, HEALTHY)],
        [(0.5, (0, 0, 0)), (1.5, HEALTHY)],
        [(0.5, (0.6, 1, 1))],
    ],
)
def test_rms_values_are_rated_as_their_waveforms_are(steps, f0, text_file):
    recording = waveform(steps, f0)
    report, expected = sv.classify(text_file(half_cycle_rms(recording))), sv.classify(recording)
    assert (report.holds, report.warnings, len(report.events)) == ("rms", (), len(expected.events))
    for event, other in zip(report.events, expected.events, strict=True):
        for name in ("kind", "category", "within_itic", "within_semi_f47", "cut_at_start", "cut_at_end"):
            assert getattr(event, name) == getattr(other, name), name
        assert (event.start_s, event.duration_s) == pytest.approx((other.start_s, other.duration_s), abs=1.1 / f0)
        assert event.residual_pu == pytest.approx(other.residual_pu, abs=0.005)


def test_nothing_is_invented(text_file):
    report = sv.classify(text_file(half_cycle_rms(waveform([(0.5, (1, 0.5, 0.7)), (0.7, HEALTHY)]))))
    data = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    (event,) = data["events"]
    assert event["verdict"].startswith("Sag on phases b and c to 50%")
    assert {data[key] for key in ("noise", "closest_call", "standing_unbalance", "fs_hz")} == {None}
    unknown = ("type", "confidence", "shape_index", "inclination_deg", "phase_jump_deg", "side", "location")
    assert {event[key] for key in unknown} == {None}
    assert report.notes[0].code == report.events[0].cause_reason.code == "only_rms_values"
    assert sv.Report.from_dict(data) == report


def test_a_sag_ends_only_above_92_per_cent(text_file):
    steps = [(0.4, (0.91, 1, 1)), (0.5, (0.8, 1, 1)), (0.6, (0.91, 1, 1)), (0.7, (0.8, 1, 1)), (0.8, HEALTHY)]
    (event,) = sv.classify(text_file(half_cycle_rms(waveform(steps)))).events
    assert (event.start_s, event.duration_s) == pytest.approx((0.5, 0.3), abs=0.02)


def test_an_interruption_inside_a_longer_sag(text_file):
    steps = [(0.4, (0.5, 1, 1)), (0.6, (0, 0, 0)), (1.0, HEALTHY)]
    events = sv.classify(text_file(half_cycle_rms(waveform(steps)))).events
    assert [(e.kind, e.within_sag, round(e.duration_s, 1)) for e in events] == [
        ("sag", False, 0.6),
        ("interruption", True, 0.4),
    ]


@pytest.mark.parametrize("levels", [(0.5, 1, 1), (0.7, 0.7, 0.7), (0, 0, 0)])
def test_a_capture_that_starts_inside_its_sag_is_no_swell(levels, text_file):
    report = sv.classify(text_file(half_cycle_rms(waveform([(0, levels), (1.5, HEALTHY)]))))
    (event,) = report.events
    assert (event.cut_at_start, event.residual_pu) == (True, pytest.approx(levels[0], abs=0.005))
    assert report.warnings[0].code == "reference_after_event"


@pytest.mark.parametrize("heading", ["V{}", "L{}"])
def test_rms_values_whose_headings_do_not_say_so(heading, text_file):
    (event,) = sv.classify(text_file(half_cycle_rms(waveform([(0.5, (1, 0.5, 1)), (0.7, HEALTHY)]), heading))).events
    assert event.duration_s == pytest.approx(0.2, abs=0.011)


def test_stamps_and_a_given_rate(text_file):
    columns = half_cycle_rms(waveform([(0.5, (1, 0.5, 1)), (0.7, HEALTHY)]))
    times = [datetime(2021, 3, 24, 23, 59, 59, 600_000) + timedelta(seconds=t) for t in columns.pop("Time (s)")]
    dated = sv.classify(text_file({"Time": [f"{time:%d.%m.%Y %H:%M:%S.%f}" for time in times]} | columns))
    assert (dated.recorded_at, dated.events[0].duration_s) == ("2021-03-24T23:59:59.600000", 0.21)
    cut = text_file({"Time": [f"{time:%d.%m.%Y %H:%M:%S}" for time in times]} | columns)
    with pytest.raises(sv.MissingRateError):
        sv.read(cut)
    assert sv.classify(cut, fs=100).events[0].duration_s == 0.21


def test_a_run_of_intervals_is_one_event_and_a_gap_ends_it(trend, text_file):
    trend.min[2, 21:25] = 100
    columns = {name: cells[:23] + cells[24:] for name, cells in trend.usual().items()}
    report = sv.classify(text_file(columns))
    assert [(e.label, e.duration_s, e.within_itic, e.category) for e in report.events] == [
        (f"2021-03-{stamp}:00", None, None, None) for stamp in ("24 13:20", "24 14:00", "25 02:40")
    ]
    assert report.verdict.startswith("3 sags in 5 of 287 intervals of 10 minutes")


@pytest.mark.parametrize(
    ("lowest", "mean", "highest", "rows", "expected"),
    [
        (0, 0, 0, 3, ("interruption", 1800, False)),
        (0, 225, 232, 1, ("interruption", None, None)),
        (190, 193, 196, 4, ("sag", 2400, False)),
        (190, 193, 232, 1, ("sag", None, None)),
        (50, 200, 232, 2, ("sag", None, None)),
        (256, 258, 260, 2, ("swell", 1200, False)),
        (228, 231, 270, 2, ("swell", None, None)),
    ],
)
def test_only_the_means_give_a_duration(lowest, mean, highest, rows, expected, trend, text_file):
    during = slice(200, 200 + rows)
    trend.min[:, during], trend.mean[:, during], trend.max[:, during] = lowest, mean, highest
    *_, event = sv.classify(text_file(trend.usual())).events
    assert (event.kind, event.duration_s, event.within_itic, event.start_s) == (*expected, 120_000)


def test_the_swell_of_an_earth_fault_is_part_of_its_sag(trend, text_file):
    trend.max[[0, 2], 20] = 300
    first, _ = sv.classify(text_file(trend.usual())).events
    assert (first.kind, round(first.phase_peaks_pu[0], 1)) == ("sag", 1.3)


@pytest.mark.parametrize(
    ("above", "nominal", "reference", "source", "warnings"),
    [
        ([], None, 230, "steady state", []),
        ([], 240, 240, "nominal", []),
        ([], 400, 400 / 3**0.5, "nominal", ["nominal_reinterpreted"]),
        (["Nominal voltage:,220/380 V"], None, 220, "rating", []),
        (["Nennspannung,0.4 kV"], None, 400 / 3**0.5, "rating", []),
        (["Nominal voltage,11 kV"], None, 230, "steady state", ["stated_nominal_not_met"]),
    ],
)
def test_what_counts_as_100_per_cent(above, nominal, reference, source, warnings, trend, text_file):
    report = sv.classify(text_file(trend.usual(), above=above), nominal=nominal)
    assert (report.reference, report.reference_source) == (pytest.approx(reference, abs=0.1), source)
    assert [warning.code for warning in report.warnings] == warnings


def test_an_outage_for_most_of_a_trend_does_not_become_its_reference(trend, text_file):
    trend.min[:, 110:] = trend.mean[:, 110:] = trend.max[:, 110:] = 0.2
    *sags, outage = sv.classify(text_file(trend.usual())).events
    assert ([round(sag.residual_pu, 2) for sag in sags], outage.cut_at_end) == ([0.5, 0.8], True)
