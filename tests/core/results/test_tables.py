import io
import json
from dataclasses import asdict, replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest

import spacevec_core as sv
from spacevec_app.cli import main


def assert_is_the_printed_table(frame, capsys):
    dates = [name for name, dtype in frame.dtypes.items() if dtype.kind == "M"]
    dtypes = frame.dtypes.drop(dates).to_dict()
    printed = pd.read_csv(io.StringIO(capsys.readouterr().out), dtype=dtypes, parse_dates=dates)
    assert len(frame)
    pd.testing.assert_frame_equal(frame, printed.astype(frame.dtypes))


@pytest.fixture
def path(made, tmp_path):
    for suffix, data in zip((".cfg", ".dat"), sv.to_comtrade(made.recording), strict=True):
        (tmp_path / "event").with_suffix(suffix).write_bytes(data)
    return str(tmp_path / "event.cfg")


def test_the_csv_of_a_report_is_its_frame(path, capsys):
    line = ["--line-z1", "7+15j", "--line-z0", "7+15j", "--line-km", "5", "--behind", "Dy11"]
    assert main(["classify", path, *line, "--csv"]) == 0
    report = sv.classify(path, line_z1=7 + 15j, line_z0=7 + 15j, line_km=5, behind="Dy11")
    assert_is_the_printed_table(report.to_frame(), capsys)


def test_the_csv_of_a_study_is_its_frame_and_agrees_with_the_report(path, capsys):
    assert main(["study", path, "--behind", "Dy11", "--csv"]) == 0
    frame = sv.study(path, behind="Dy11").to_frame()
    assert_is_the_printed_table(frame, capsys)
    of_report = sv.classify(path, behind="Dy11").to_frame()
    shared = frame.columns.intersection(of_report.columns)
    assert len(shared) > 15
    pd.testing.assert_frame_equal(frame[shared], of_report[shared])


def test_the_csv_of_a_tuning_is_its_frame(made, tmp_path, capsys):
    (tmp_path / "site.csv").write_bytes(sv.to_csv(made.site))
    assert main(["tune", str(tmp_path / "site.csv"), "--per-day", "1000", "--csv"]) == 0
    assert_is_the_printed_table(sv.tune(tmp_path / "site.csv", per_day=1000).to_frame(), capsys)


def test_a_report_has_real_timestamps_and_the_same_dtypes_with_no_event(made):
    frame = made.report.to_frame()
    assert list(frame["started_at"]) == [pd.Timestamp("2024-03-01 12:00:00.1")]
    assert [frame[name].dtype.kind for name in ("event", "residual_pu", "km", "within_itic")] == list("iffb")
    empty = made.quiet.to_frame()
    assert empty.empty
    for other in (empty, sv.classify(made.table).to_frame(), sv.classify(made.meters["trend"]).to_frame()):
        pd.testing.assert_series_equal(other.dtypes, frame.dtypes)


def test_a_study_that_mixes_time_zones_is_given_in_utc(made):
    in_utc = replace(made.recording, recorded_at=datetime(2024, 3, 2, tzinfo=UTC))
    starts = sv.study([made.recording, in_utc, sv.example("two-phase")]).to_frame()["started_at"]
    assert list(starts[:2]) == list(pd.to_datetime(["2024-03-01 12:00:00.1", "2024-03-02 00:00:00.1"], utc=True))
    assert starts[2] is pd.NaT


def test_the_tables_of_a_study_agree_with_its_json(made):
    summary = made.study.select().to_dict()
    (monitor,), (row,) = summary["monitors"], made.study.to_frame("monitors").to_dict("records")
    assert len(shared := monitor.keys() & row.keys()) == 10
    assert {key: row[key] for key in shared} == {key: monitor[key] for key in shared}
    assert (row["upstream"], row["downstream"], row["unknown_side"]) == (0, 1, 7)
    assert list(made.study.to_frame("incidents")["worst"]) == [each["worst"] for each in summary["incidents"]]


def test_the_table_of_a_study_follows_corrections_and_filters(made):
    corrected = made.study.correct(made.study.to_frame()["id"][0], side="upstream", note="Confirmed.")
    (row,) = corrected.select(sv.EventFilter(sides=["upstream"])).to_frame().to_dict("records")
    assert (row["side"], row["note"], row["corrected"]) == ("upstream", "Confirmed.", "side upstream (found: unknown)")


def test_each_row_of_a_tuning_holds_when_it_is_typed_back_in(made):
    rows = made.tuning.to_frame()
    assert list(rows["role"]) == ["chosen", *["rival"] * 5, "white noise"]
    for row in rows.iloc[[2, -1]].itertuples():
        sliding = None if np.isnan(row.sliding) else row.sliding
        again = sv.tune(made.site, threshold=row.threshold, confirm=row.confirm, sliding=sliding)
        assert (again.alarms, again.shallowest_sag["one_phase"]) == (row.alarms, row.depth_one_phase)


def test_a_tuning_is_still_plain_data(made):
    assert json.loads(json.dumps(asdict(made.tuning)))["threshold"] == made.tuning.threshold


def test_a_recording_goes_to_a_frame_and_back(made):
    frame = made.recording.to_frame()
    assert frame.index[64] == pd.Timestamp("2024-03-01 12:00:00.01")
    again = sv.read(frame)
    assert (again.name, again.fs, again.recorded_at) == (made.recording.name, 6400, made.recording.recorded_at)
    assert np.array_equal(again.currents, made.recording.currents)
    frame.iloc[0] = 0
    assert made.recording.samples[0, 0]

    undated = replace(made.recording, recorded_at=None, start_s=-0.1)
    pd.testing.assert_frame_equal(
        undated.to_frame(), pd.read_csv(io.BytesIO(sv.to_csv(undated)), index_col=0, dtype=float)
    )


@pytest.mark.parametrize("name", ["rms", "trend", "event-list", "table"])
def test_a_meters_file_and_a_table_of_phasors_go_to_a_frame_and_back(made, name):
    data = made.meters.get(name, made.table)
    before, after = sv.classify(data), sv.classify(data.to_frame())
    assert before.events
    assert [event.verdict for event in after.events] == [event.verdict for event in before.events]
    assert after.warnings == before.warnings


def test_a_track_is_indexed_by_the_clock_or_by_seconds(made):
    sagged = made.report.track.to_frame().loc["2024-03-01 12:00:00.12":"2024-03-01 12:00:00.20"]
    assert len(sagged) == 9
    assert sagged[["rms_a_pu", "rms_b_pu"]].to_numpy() == pytest.approx(np.tile([0.445, 1], (9, 1)), abs=0.01)
    assert made.quiet.track.to_frame().index[0] == pytest.approx(0.01, abs=1e-3)


@pytest.mark.parametrize("unit", [" (kV)", " [kV]", "_kV", " kV"])
def test_all_channels_keep_another_busbar_in_the_unit_that_their_headings_give(made, unit):
    healthy = sv.Recorder().record([sv.SteadyState(0.32, sv.RadialSystem().source_voltages)]).samples
    names = [f"Bus{bus} V{phase}{unit}" for bus in (1, 2) for phase in "abc"]
    recording = sv.read(pd.DataFrame(np.vstack([healthy, made.recording.samples]).T / 1000, columns=names), fs=6400)
    frame = recording.to_frame(all_channels=True)
    assert list(frame["Bus2 Va (V)"]) == pytest.approx(made.recording.samples[0])
    again = sv.classify(frame)
    assert (again.events[0].type, again.reference) == ("Sa", pytest.approx(19_053, rel=0.01))
