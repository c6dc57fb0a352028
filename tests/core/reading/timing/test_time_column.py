import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacevec_core.reading import MissingRateError, read


def assert_same(recording, wave, atol=1e-6):
    assert recording.fs == pytest.approx(wave.fs, rel=1e-9)
    assert_allclose(recording.samples, wave.v, atol=atol)


@pytest.mark.parametrize(
    ("heading", "scale"),
    [("t", 1), ("Time [ms]", 1e3), ("time_us", 1e6), ("t/ms", 1e3), ("Time in ns", 1e9), ("Time", 1e3), ("x", 1e6)],
)
def test_time_units(heading, scale, wave, save):
    recording = read(save(wave.text(f"{heading},Va,Vb,Vc", [(wave.t - 0.05) * scale, *wave.v])))
    assert_same(recording, wave)
    assert recording.start_s == pytest.approx(-0.05)


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%dT%H:%M:%S.%fZ",
        "%Y-%m-%d %H:%M:%S.%f",
        "%d.%m.%Y %H:%M:%S,%f",
        "%m/%d/%Y %I:%M:%S.%f %p",
        "%d-%b-%Y %H:%M:%S.%f",
        "%H:%M:%S.%f",
        "%M:%S.%f",
        "%d/%m/%Y;%H:%M:%S.%f",
    ],
)
def test_timestamps_across_midnight(pattern, wave, save):
    start = datetime.datetime(2024, 1, 31, 23, 59, 59, 900000)
    stamps = [(start + datetime.timedelta(seconds=t)).strftime(pattern) for t in wave.t]
    header = "Date," * pattern.count(";") + "Time,Va,Vb,Vc"
    assert_same(read(save(wave.text(header, [stamps, *wave.v], ";"))), wave)


@pytest.mark.parametrize(
    "stamp",
    [
        "{:.3f}".format,
        "{:.4f}".format,
        "{:.2E}".format,
        lambda t: f"{np.floor(t * 100 + 1e-9) / 100:.2f}",
        lambda t: f"{1.7e9 + t:.6f}",
    ],
    ids=["milliseconds", "four decimals", "three digits", "truncated", "Unix time"],
)
def test_rounded_time(stamp, wave, save):
    recording = read(save(wave.text(columns=[[stamp(t) for t in wave.t], *wave.v])))
    assert_same(recording, wave)
    assert recording.start_s == 0


@pytest.mark.parametrize("header", ["Va,Vb,Vc", "sample,Va,Vb,Vc", ",Va,Vb,Vc", ""])
def test_without_time_the_rate_is_asked_for(header, wave, save):
    row_numbers = [str(n) for n in range(640)]
    path = save(wave.text(header, [row_numbers, *wave.v] if header.count(",") == 3 else wave.v))
    with pytest.raises(MissingRateError, match="--fs"):
        read(path)
    assert_same(read(path, fs=3200), wave)


def test_seconds_and_their_fraction_in_two_columns(wave, save):
    fraction, whole = np.modf(wave.t + 7.9)
    assert_same(read(save(wave.text("sec,usec,Va,Vb,Vc", [whole, fraction * 1e6, *wave.v]))), wave)


def test_without_time_only_a_leap_makes_a_blank_row_a_lost_sample(wave, save):
    lines = wave.text("Va,Vb,Vc", wave.v).splitlines()
    lines[101] = ",,"
    lines.insert(50, ",,")
    wave.v[:, 100] = np.nan
    assert_same(read(save("\n".join(lines)), fs=3200), wave)


@pytest.mark.parametrize("form", ["{}", "3 September 2024 10:{minute}:{}", "'10:{minute}:{}", "10:{minute}:{} CEST"])
def test_time_runs_on_across_a_minute(wave, save, form):
    stamps = [form.format(f"{t % 60:010.7f}", minute=10 + int(t // 60)) for t in wave.t + 59.91]
    recording = read(save(wave.text(columns=[stamps, *wave.v])))
    assert (recording.fs, recording.warnings) == (pytest.approx(wave.fs), ())
    np.testing.assert_allclose(recording.samples, wave.v, atol=1e-6)


def test_rows_that_are_swapped_at_the_turn_of_a_minute_are_sorted(wave, save):
    columns = np.array([(wave.t + 59.9).round(7) % 60, *wave.v])
    columns[:, [319, 320]] = columns[:, [320, 319]]
    recording = read(save(wave.text(columns=columns)))
    assert_same(recording, wave)
    assert [warning.code for warning in recording.warnings] == ["rows_sorted"]
