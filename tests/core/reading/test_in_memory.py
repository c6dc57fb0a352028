"""DataFrames, arrays and open files give what the same data give from a path."""

import gzip
import io
import zipfile
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import spacevec_core as sv

FAULT = sv.example("earth-fault")
SECONDS = np.arange(2048) / 6400
NOON = datetime(2024, 3, 1, 12)
CLOCK = NOON + pd.to_timedelta(SECONDS, unit="s")
VOLTS = pd.DataFrame(FAULT.samples.T, columns=["Va (V)", "Vb (V)", "Vc (V)"])
CSV = sv.to_csv(FAULT)
WITH_COMMAS = VOLTS.map(lambda value: str(value).replace(".", ","))
WITH_UNITS_ROW = "t,Va,Vb,Vc\ns,kV,kV,kV\n" + (VOLTS / 1000).set_index(SECONDS).to_csv(header=False)


def codes(found):
    return [warning.code for warning in found.warnings]


@pytest.mark.parametrize(
    ("frame", "recorded_at"),
    [
        (VOLTS.assign(time=SECONDS), None),
        (VOLTS.assign(**{"t (ms)": 1000 * SECONDS}), None),
        (VOLTS.set_index(SECONDS), None),
        (VOLTS.set_index(pd.to_timedelta(SECONDS, unit="s")), None),
        (VOLTS.set_index(CLOCK), NOON),
        (VOLTS.set_index(CLOCK.as_unit("ms")), NOON),
        (VOLTS.set_index(CLOCK).iloc[::-1, ::-1], NOON),
        (VOLTS.set_index(CLOCK.tz_localize("Europe/Rome")), NOON.replace(tzinfo=timezone(timedelta(hours=1)))),
        (VOLTS.assign(stamp=CLOCK.astype(str), site="north"), NOON),
        (VOLTS.assign(site="north", time=CLOCK).set_index(["site", "time"]), NOON),
        (WITH_COMMAS.set_index(CLOCK.tz_localize("UTC")), NOON.replace(tzinfo=UTC)),
        (WITH_COMMAS.set_index(pd.to_timedelta(SECONDS, unit="s")), None),
        (VOLTS.map("{:,.6f}".format).assign(time=SECONDS), None),
        (pd.read_csv(io.StringIO(WITH_UNITS_ROW)), None),
        (pd.read_csv(io.StringIO(WITH_UNITS_ROW), header=None), None),
        (VOLTS.assign(time=CLOCK).convert_dtypes(dtype_backend="pyarrow"), NOON),
        ((VOLTS / 1000).set_axis(["U1 [kV]", "U2 [kV]", "U3 [kV]"], axis=1).set_index(CLOCK), NOON),
    ],
)
def test_a_frame_gives_its_samples_rate_and_date_and_is_left_unchanged(frame, recorded_at):
    before = frame.copy()
    recording = sv.read(frame)
    assert recording.samples == pytest.approx(FAULT.samples)
    assert recording.fs == pytest.approx(6400, rel=1e-4)
    assert (recording.unit, recording.recorded_at, recording.warnings) == ("V", recorded_at, ())
    pd.testing.assert_frame_equal(frame, before)


def test_columns_are_numbered_from_one_with_text_and_without_the_index():
    frame = VOLTS.set_axis(["p", "q", "w"], axis=1).set_index(CLOCK)
    frame.insert(0, "site", "north")
    frame[["x", "y", "z"]] = FAULT.currents.T
    recording = sv.read(frame, channels=[2, 3, 4], currents=[5, 6, 7])
    assert (recording.voltage_names, recording.current_names) == (("p", "q", "w"), ("x", "y", "z"))


def test_dropped_rows_are_a_gap_with_a_time_and_a_warning_without():
    dropped = range(100, 130)
    timed = sv.read(VOLTS.assign(time=SECONDS).drop(dropped))
    assert np.isnan(timed.samples[:, dropped]).all()
    assert "index_is_uneven" not in codes(timed)
    assert codes(sv.read(VOLTS.drop(dropped), fs=6400)) == ["index_is_uneven"]
    assert codes(sv.read(VOLTS.iloc[50::2], fs=3200)) == []


@pytest.mark.parametrize("first_day", ["2024-03-30", "2024-10-26"])
def test_a_trend_keeps_its_true_times_across_a_change_of_summer_time(first_day):
    clock = pd.date_range(first_day, periods=400, freq="10min", tz="Europe/Rome")
    trend = pd.DataFrame(230.0, clock, ["U1 rms (V)", "U2 rms (V)", "U3 rms (V)"])
    trend.iloc[300] = 150
    report = sv.classify(trend, nominal=230)
    assert (report.holds, report.duration_s, report.warnings) == ("trend", 400 * 600, ())
    assert list(report.to_frame()["started_at"]) == [clock[300]]


def test_a_list_of_events_with_dates_and_time_spans():
    starts = pd.to_datetime(["2024-01-09 06:41:17.24", "2024-02-02 14:03:55.81"])
    frame = pd.DataFrame({"Duration": pd.to_timedelta([90, 140], unit="ms"), "Residual voltage (%)": [78, 52]}, starts)
    events = sv.classify(frame).to_frame()
    assert list(events["started_at"]) == list(starts)
    assert events[["duration_s", "residual_pu"]].to_numpy() == pytest.approx(np.array([[0.09, 0.78], [0.14, 0.52]]))


def test_a_public_table_gives_the_same_events_from_pandas_as_from_its_path(recordings):
    compared = 0
    for path in sorted(recordings.rglob("*.csv")):
        try:
            from_path, frame = sv.classify(path), pd.read_csv(path, low_memory=False)
        except (sv.SpacevecError, pd.errors.ParserError, UnicodeDecodeError):
            continue
        if set(from_path.channels) <= set(frame.select_dtypes("number")) and from_path.fs_hz:
            from_frame = sv.classify(frame)
            assert (from_frame.verdict, from_frame.channels) == (from_path.verdict, from_path.channels), path
            compared += 1
    assert compared >= 10


@pytest.mark.parametrize(
    "array",
    [FAULT.samples, FAULT.samples.T, list(FAULT.samples), FAULT.samples.T.tolist(), FAULT.samples.astype(object)],
    ids=["rows", "columns", "list of rows", "nested lists", "objects"],
)
def test_an_array_in_either_orientation(array):
    assert sv.classify(array, fs=6400) == sv.classify(sv.Recording(FAULT.samples, 6400))


def test_a_wider_array_is_a_table_with_no_headings():
    table = np.vstack([SECONDS, FAULT.samples, FAULT.currents]).T
    assert codes(sv.read(table[:, :4])) == ["voltages_guessed"]
    assert sv.read(table, channels=[2, 3, 4], currents=[5, 6, 7]).currents == pytest.approx(FAULT.currents)
    with pytest.raises(sv.ReadError, match="only 2 channels"):
        sv.read(table[:, :3], fs=6400)


def test_a_masked_sample_is_missing():
    masked = np.ma.masked_greater(FAULT.samples, 27_000)
    assert np.array_equal(np.isnan(sv.read(masked, fs=6400).samples), masked.mask)


def zipped_comtrade():
    contents = io.BytesIO()
    with zipfile.ZipFile(contents, "w") as archive:
        for name, data in zip(("a.cfg", "a.dat"), sv.to_comtrade(FAULT), strict=True):
            archive.writestr(name, data)
    return contents.getvalue()


@pytest.mark.parametrize(
    "file",
    [
        io.BytesIO(CSV),
        io.StringIO(CSV.decode()),
        gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(CSV))),
        io.BytesIO(zipped_comtrade()),
    ],
    ids=["bytes", "text", "gzip", "zip"],
)
def test_an_open_file_is_read_and_left_open(file):
    assert sv.classify(file).verdict == sv.classify(FAULT).verdict
    assert not file.closed
    with pytest.raises(sv.ReadError, match=r"seek\(0\)"):
        sv.read(file)


def test_an_open_cfg_takes_the_dat_beside_it_but_a_zip_member_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with zipfile.ZipFile(io.BytesIO(zipped_comtrade())) as archive:
        archive.extractall()
        with archive.open("a.cfg") as member, pytest.raises(sv.ReadError, match="holds no samples"):
            sv.read(member)
    with (tmp_path / "a.cfg").open() as file:
        assert sv.read(file).samples == pytest.approx(FAULT.samples, abs=1)
    with (tmp_path / "a.dat").open(encoding="utf-8") as file, pytest.raises(sv.ReadError, match='"rb"'):
        sv.read(file)


def test_tune_takes_each_kind_of_input(supply):
    site = supply(10)
    expected = sv.tune(site, per_day=1000).threshold
    for given in (site.to_frame(), [site.to_frame()], io.BytesIO(sv.to_csv(site))):
        assert sv.tune(given, per_day=1000).threshold == expected
    for given in (site.samples.T, list(site.samples), [site.samples]):
        assert sv.tune(given, fs=site.fs, per_day=1000).threshold == expected


@pytest.mark.parametrize("function", [sv.read, sv.classify, sv.study, lambda given: sv.tune(given, per_day=1)])
@pytest.mark.parametrize(
    ("given", "error", "advice"),
    [
        (None, sv.ParameterError, r"\(samples, fs=6400\)"),
        (CSV, sv.ParameterError, "io.BytesIO"),
        (dict(VOLTS), sv.ParameterError, r"pandas.DataFrame\(channels\)"),
        (VOLTS["Va (V)"], sv.ParameterError, "one channel"),
        (VOLTS, sv.MissingRateError, "fs=6400"),
        (VOLTS.T, sv.ReadError, r"frame\.T"),
        (VOLTS[:0], sv.ReadError, "empty"),
        (FAULT.samples, sv.MissingRateError, "fs=6400"),
        (FAULT.samples[0], sv.ParameterError, r"\(3, n\) or \(n, 3\)"),
        (FAULT.samples + 0j, sv.ParameterError, "PhasorTable"),
        ([FAULT.samples[0], FAULT.samples[1, :9]], sv.ParameterError, "differ in length"),
        (np.vstack([FAULT.samples, FAULT.samples]), sv.AmbiguousChannelsError, "channels="),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_input_is_told_the_right_call(function, given, error, advice):
    with pytest.raises(error, match=advice):
        function(given)


def test_samples_given_as_the_names_of_the_currents_are_told_the_right_call():
    with pytest.raises(sv.ParameterError, match="currents=currents"):
        sv.classify(FAULT.samples, fs=6400, currents=FAULT.currents)
