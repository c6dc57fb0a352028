"""The date of the first sample, and columns that only look like the time."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import spacevec_core as sv
from spacevec_core.reading.timing.dates import parse_date

START = datetime(2021, 3, 24, 10)


def stamps(times, form="%Y-%m-%d %H:%M:%S.%f", start=START):
    return [(start + timedelta(seconds=each)).strftime(form) for each in times]


@pytest.mark.parametrize(
    "date",
    [
        *("24 Mar 2021 ", "24-MAR-21 ", "Mar 24, 2021 ", "March 24, 2021, ", "2021-Mar-24 ", "Wed 24 Mar 2021 "),
        *("Wednesday, March 24, 2021 ", "24. März 2021 ", "24 mars 2021 ", "24/Mar/2021 ", "20210324 ", "24Mar2021 "),
    ],
)
def test_every_spelling_of_a_date_that_reads_one_way(date, wave, save):
    text = wave.text("Timestamp,Va,Vb,Vc", [stamps(wave.t, f"{date}%H:%M:%S.%f"), *wave.v], sep=";")
    assert sv.read(save(text)).recorded_at == START


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3 Apr 2021 10:00", datetime(2021, 4, 3, 10)),
        ("3/24/2021 3:21:43 PM.135", datetime(2021, 3, 24, 15, 21, 43, 135_000)),
        ("2021-03-24 10:00:00:250", datetime(2021, 3, 24, 10, 0, 0, 250_000)),
        ("2021-03-24 10:12.0", None),
        ("3 Bay 2021 10:00:00", None),
    ],
)
def test_times_of_day(text, expected):
    assert parse_date(text) == expected


def test_the_date_may_follow_the_time(wave, save):
    text = wave.text("Time,Date,Va,Vb,Vc", [stamps(wave.t, "%H:%M:%S.%f"), stamps(wave.t, "%d.%m.%Y"), *wave.v])
    assert sv.read(save(text)).recorded_at == START


@pytest.mark.parametrize("order", [np.s_[::-1], np.r_[300:640, :300]], ids=["reversed", "out of order"])
@pytest.mark.parametrize("suffix", ["csv", "parquet"])
def test_the_earliest_row_dates_the_recording(order, suffix, wave, tmp_path):
    start = datetime(2021, 3, 24, 23, 59, 59, 900_000)
    frame = pd.DataFrame({"time": start + pd.to_timedelta(wave.t, "s"), "Va": wave.v[0], "Vb": wave.v[1]})
    frame = frame.assign(Vc=wave.v[2]).iloc[order]
    getattr(frame, f"to_{suffix}")(tmp_path / f"a.{suffix}", index=False)
    recording = sv.read(tmp_path / f"a.{suffix}")
    assert (recording.recorded_at, recording.start_s) == (start, 0)
    assert_allclose(recording.samples, wave.v)


def test_the_earliest_row_dates_a_series_of_phasors(save):
    rows = [f"{stamp},230,0,230,-120,230,120" for stamp in stamps(np.arange(50)[::-1] / 50)]
    assert sv.read(save("\n".join(["Time,Va mag,Va ang,Vb mag,Vb ang,Vc mag,Vc ang", *rows]))).recorded_at == START


def test_a_count_of_days_or_of_labview_seconds_is_no_unix_time(wave, save):
    days = sv.read(save(wave.text(columns=[44279.5 + wave.t / 86400, *wave.v], fmt="{:.12f}")))
    assert days.recorded_at == datetime(2021, 3, 24, 12)
    assert sv.read(save(wave.text(columns=[3_699_424_800 + wave.t, *wave.v]))).recorded_at is None


@pytest.mark.parametrize("name", ["Time valid", "TimeSync", "Fault time (s)", "t", "Timeout"])
@pytest.mark.parametrize("states", [(0, 1, 1), (0, 1, 0), (0, 5, 4), (1, 1, 1)])
def test_a_flag_is_not_the_time(name, states, wave, save):
    flag = np.repeat(states, [200, 240, 200])
    recording = sv.read(save("Sample rate: 3200 Hz\n" + wave.text(f"{name},Va,Vb,Vc", [flag, *wave.v])))
    assert (recording.fs, recording.warnings) == (3200, ())
    assert_allclose(recording.samples, wave.v)
    assert [status.name for status in recording.statuses] == ([name] if set(states) == {0, 1} else [])


def test_a_flag_does_not_win_over_times_that_are_out_of_order(wave, save):
    order = np.r_[:100, 101, 100, 102:640]
    columns = [wave.t >= 0.1, wave.t[order], *wave.v[:, order]]
    assert_allclose(sv.read(save(wave.text("Time flag,time,Va,Vb,Vc", columns))).samples, wave.v)


def phasor_log(save, times):
    rows = [f"{time},230,0,230,-120,230,120" for time in times]
    return save("\n".join(["Time (s),Va mag,Va ang,Vb mag,Vb ang,Vc mag,Vc ang", *rows]))


@pytest.mark.parametrize("start", [START, START - timedelta(seconds=2)])
def test_stamps_cut_to_the_minute_are_warned_of_and_yield_to_a_given_rate(start, save):
    path = phasor_log(save, stamps(np.arange(120) / 30, "%m/%d/%Y %H:%M", start))
    assert [warning.code for warning in sv.read(path).warnings] == ["phasor_times_repeat"]
    assert sv.read(path, fs=30).duration_s == pytest.approx(4, abs=0.03)


def test_a_slow_log_of_phasors_says_how_far_apart_its_rows_are(save):
    (warning,) = sv.read(phasor_log(save, range(0, 600, 10))).warnings
    assert (warning.code, warning.values) == ("phasor_rows_too_far_apart", {"step_s": 10})
