"""One known trend, written as each make's software writes it."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import spacevec_core as sv

LINES = ("12", "23", "31")


def codes(notices):
    return [each.code for each in notices]


def assert_two_sags(report, warnings=(), start="2021-03-24T10:00:00"):
    assert codes(report.warnings) == list(warnings)
    assert [(e.kind, e.start_s, e.duration_s) for e in report.events] == [("sag", 12_000, None), ("sag", 60_000, None)]
    assert [e.residual_pu for e in report.events] == pytest.approx([0.5, 0.8], abs=0.005)
    assert [int(np.argmin(e.phase_residuals_pu)) for e in report.events] == [1, 0]
    assert (report.holds, report.recorded_at) == ("trend", start)


@pytest.mark.parametrize(
    ("heading", "phases", "statistics"),
    [
        ("Vrms ph-n {p}N {s}", "ABC", ("Min", "Avg", "Max")),
        ("Vrms ph-n L{p}N {s}", "123", ("Mín", "Méd.", "Máx")),
        ("Vrms ph-ph {p} {s}", ("AB", "BC", "CA"), ("Min", "Avg", "Max")),
        ("Vrms_{p}N_{s}", "ABC", ("min", "avg", "max")),
        ("'UL{p}{s}_[V]'", "123", ("_min", "", "_max")),
        ("'U{p}{s}_[V]'", LINES, ("_min", "", "_max")),
        ("U L{p} {s} [V]", "123", ("min", "avg", "max")),
        ("U L{p} {s} [V]", LINES, ("min.", "śr.", "maks.")),
        ("U L{p} {s} 10 min [V]", "123", ("min", "avg", "max")),
        ("V{p} rms {s}", "123", ("MIN 1/2 période", "", "MAX 1/2 période")),
        ("Spannung L{p}-N {s}", "123", ("Minimum", "Mittelwert", "Maximum")),
        ("Tensão fase {p} {s} (V)", "RST", ("mínima", "média", "máxima")),
        ("{s}Urms{p}", "123", ("Min", "Ave", "Max")),
        ("U{s} L{p}", "123", ("min", "avg", "max")),
        ("V{p}{s}", "abc", ("min", "avg", "max")),
        ("L{p} {s} (V)", "123", ("Min", "Avg", "Max")),
        ("Main board Voltage {p}-N {s}", "ABC", ("Low", "Mean", "High")),
        ("{p}相电压{s}", "ABC", ("最小值", "平均值", "最大值")),
        ("U{p} {s}, В", "abc", ("мин", "сред", "макс")),
        ("U{p} {s}", "123", ("min", None, "max")),
        ("U{p} {s}", "123", ("min", "mean", None)),
    ],
)
def test_headings(heading, phases, statistics, trend, text_file):
    columns = {"Time": trend.stamps("%Y-%m-%d %H:%M:%S")} | trend.named(heading, phases, statistics)
    path = text_file(columns, ";", decimal=",")
    assert_two_sags(sv.classify(path, nominal=230))
    assert sv.read(path).connection == ("line" if len(phases[0]) == 2 else "phase")


@pytest.mark.parametrize(
    "forms",
    [
        {"Date": "%d.%m.%Y", "Time": "%H:%M:%S"},
        {"Heure:": "%H:%M", "Date:": "%d/%m/%y"},
        {"Date": "%m/%d/%Y", "Time": "%I:%M:%S %p.000"},
        {"Date": "%Y-%m-%d", "Time (UTC+1)": "%H:%M:%S,000"},
        {"Timestamp": "%Y-%m-%dT%H:%M:%S+01:00"},
        {"Start(W. Europe Standard Time)": "%d-%b-%Y %H:%M:%S", "Stop(W. Europe Standard Time)": "%d-%b-%Y 23:59:00"},
        {"End of interval": "%d/%m/%Y %H:%M"},
        {"Date": "%d/%m/2564", "Time": "%H:%M:%S"},
        {"Date": "%Y%m%d", "Time": "%H:%M:%S"},
        {"When": "%H:%M:%S %d.%m.%Y"},
    ],
)
def test_dates_and_times(forms, trend, text_file):
    columns = {name: trend.stamps(form) for name, form in forms.items()} | trend.named("U{p} {s} (V)")
    assert_two_sags(sv.classify(text_file(columns, "\t")))


@pytest.mark.parametrize(
    ("heading", "first", "step", "start"),
    [
        ("Time (s)", 0, 600, None),
        ("Time (min)", 0, 10, None),
        ("timestamp", 1616580000, 600, "2021-03-24T10:00:00+00:00"),
        ("Date", 44279 + 10 / 24, 1 / 144, "2021-03-24T10:00:00"),
    ],
)
def test_times_as_numbers(heading, first, step, start, trend, text_file):
    columns = {heading: [first + step * row for row in range(288)]} | trend.named("U{p} {s} (V)")
    assert_two_sags(sv.classify(text_file(columns)), start=start)


def test_a_clock_without_a_date_runs_on_through_midnight(trend, text_file):
    assert_two_sags(sv.classify(text_file(trend.usual() | {"Time": trend.stamps("%H:%M:%S")})), start=None)


def test_dates_that_cannot_be_read_are_a_warning(trend, text_file):
    columns = {"Date": trend.stamps("%d marca %Y")} | trend.usual() | {"Time": trend.stamps("%H:%M:%S")}
    assert_two_sags(sv.classify(text_file(columns)), ["dates_not_understood"], start=None)


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_midnight_shows_whether_the_day_comes_first(form, new_trend, text_file):
    trend = new_trend(datetime(2021, 3, 4, 10))
    assert_two_sags(sv.classify(text_file(trend.usual() | {"Time": trend.stamps(form)})), start="2021-03-04T10:00:00")


def test_a_single_day_that_reads_both_ways_is_a_warning(new_trend, text_file):
    trend = new_trend(datetime(2021, 3, 4))
    columns = trend.usual() | {"Time": trend.stamps("%d/%m/%Y %H:%M")}
    report = sv.classify(text_file({name: cells[:140] for name, cells in columns.items()}))
    assert_two_sags(report, ["date_order_guessed"], "2021-03-04T00:00:00")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_wide_export_with_a_preamble_flags_and_a_footer(encoding, trend, text_file):
    flags = {"": list(map(str, range(288))), "E": ["E" * (row == 20) for row in range(288)], "P": [""] * 288}
    times = {"Date": trend.stamps("%d.%m.%Y"), "Time": trend.stamps("%H:%M:%S")}
    others = (
        trend.named("THD U L{p} {s} [%]", scale=0.01)
        | trend.named("U H 1 L{p} {s} [V]", scale=0.99)
        | trend.named("U L{p} {s} [V]", LINES, scale=3**0.5)
        | trend.named("I *L{p} {s} [A]", scale=0.1)
        | trend.named("Cos Phi L{p} {s}", scale=0.004)
        | trend.named("Voltage Phi L{p} {s}", scale=-0.5)
        | trend.named("U N-PE{p} {s} [V]", [""] * 3, scale=0.001)
    )
    above = ["Analyser:;Qualité 7", "Start:;24.03.2021;10:00:00", "Flags:;E - event;P - no sync;G - no GPS", ""]
    columns = flags | times | others | trend.named("U L{p} {s} [V]")
    path = text_file(columns, ";", decimal=",", above=above, below=["", "End of report"], encoding=encoding)
    report = sv.classify(path)
    assert_two_sags(report)
    assert report.channels == ("U L1 avg [V]", "U L2 avg [V]", "U L3 avg [V]")
    between_lines = sv.read(path, channels=[f"U L{line} min [V]" for line in LINES])
    assert (between_lines.connection, between_lines.rms[0, 0]) == ("line", pytest.approx(398, abs=2))
    assert set(report.channels) <= set(sv.preview(path).columns)


@pytest.mark.parametrize(
    "above",
    [
        ["Time,U L1,,,U L2,,,U L3,,", ",min,avg,max,min,avg,max,min,avg,max", ",V,V,V,V,V,V,V,V,V"],
        [",Voltage,,,,,,,,", ",L1,,,L2,,,L3,,", "Time,Min,Avg,Max,Min,Avg,Max,Min,Avg,Max"],
        [",Min,Avg,Max,Min,Avg,Max,Min,Avg,Max", "Time,V1,V1,V1,V2,V2,V2,V3,V3,V3"],
        ["Time,V1,V1,V1,V2,V2,V2,V3,V3,V3", ",MIN,,MAX,MIN,,MAX,MIN,,MAX", ",[V],[V],[V],[V],[V],[V],[V],[V],[V]"],
        ["Time,V1,V1,V1,V2,V2,V2,V3,V3,V3", ",V,V,V,V,V,V,V,V,V", ",Min,Avg,Max,Min,Avg,Max,Min,Avg,Max"],
        ["Time," + ",".join(f'"U{p} {s}\n[V]"' for p in "123" for s in ("min", "avg", "max"))],
    ],
)
def test_several_rows_of_headings(above, trend, text_file):
    assert_two_sags(sv.classify(text_file(trend.usual(), above=["Site,North", *above], headed=False)))


@pytest.mark.parametrize(
    ("unit", "scale", "reference"), [("kV", 0.0276, 6348), ("%", 1 / 2.3, 1), ("% Un", 1 / 2.3, 1)]
)
def test_units(unit, scale, reference, trend, text_file):
    columns = {"Time": trend.stamps("%Y-%m-%d %H:%M")} | trend.named(f"U{{p}} {{s}} [{unit}]", scale=scale)
    report = sv.classify(text_file(columns, ";", decimal=","))
    assert_two_sags(report)
    assert report.reference == pytest.approx(reference, rel=0.002)


def test_half_cycle_minima_are_preferred(trend, text_file):
    half_cycle = trend.named("Half Cycle V RMS {p}N {s}", "ABC", ("Min", None, "Max"))
    trend.min = trend.mean - 1
    columns = {"Time": trend.stamps("%Y-%m-%d %H:%M")} | trend.named("Vrms ph-n {p}N {s}", "ABC") | half_cycle
    assert_two_sags(sv.classify(text_file(columns)))


def french_sheet(trend, columns, units):
    """Rows as Chauvin Arnoux's software lays them out, and then sorted by a voltage."""
    days = [datetime.combine(time, datetime.min.time()) for time in trend.times]
    rows = zip(days, [time.time() for time in trend.times], *columns.values(), strict=True)
    return [["Enregistrement"], ["Date:", "Heure:", *columns], ["", "", *units], [], *sorted(rows, key=lambda r: r[3])]


def test_a_workbook_with_harmonics_beside_its_trend(trend, workbook):
    extremes = ("MIN 1/2 période", "", "MAX 1/2 période")
    harmonics = {f"V{p} H{order}": trend.mean[0].tolist() for p in "123" for order in range(6)}
    voltages = trend.named("U{p} RMS {s}", "123", extremes, 3**0.5) | trend.named("V{p} RMS {s}", "123", extremes)
    voltages |= {"Cos φ1 (DPF)": [0.9] * 288, "Cos φ2 (DPF)": ["- - -"] * 288, "Cos φ3 (DPF)": [-0.9] * 288}
    path = workbook(
        {
            "Résumé": [["C.A 8336", "Série", 1234]],
            "V H Harmonique": french_sheet(trend, harmonics, ["V"] * 18),
            "Enregistrement": french_sheet(trend, voltages, ["V"] * 18),
        }
    )
    report = sv.classify(path)
    assert_two_sags(report)
    assert report.channels == ("V1 RMS", "V2 RMS", "V3 RMS")
    assert {"meter_sheet_chosen", "rms_rows_sorted"} <= set(codes(report.notes))
    assert sv.read(path, channels=["U1 RMS", "U2 RMS", "U3 RMS"]).connection == "line"
    with pytest.raises(sv.ReadError, match="neither waveforms nor the RMS"):
        sv.read(path, sheet="V H Harmonique")


def test_load_angles_do_not_make_phasors(trend, text_file):
    columns = {"Time": trend.stamps("%Y-%m-%d %H:%M")} | trend.named("V{p} RMS", "123", (None, "", None))
    report = sv.classify(text_file(columns | {f"φ{p} (°)": [20.0 + int(p)] * 288 for p in "123"}))
    assert (report.holds, report.events, report.notes[0].code) == ("trend", (), "trend_has_no_minima")


def test_a_trend_in_another_format(trend, tmp_path):
    pytest.importorskip("pyarrow")
    pd.DataFrame({"Time (s)": 600.0 * np.arange(288)} | trend.named("U{p} {s} (V)")).to_parquet(tmp_path / "a.parquet")
    assert_two_sags(sv.classify(tmp_path / "a.parquet"), start=None)


def test_a_long_trend_is_read_whole(trend, text_file, monkeypatch):
    monkeypatch.setattr("spacevec_core.reading.blocks.opening.LONG_BYTES", 100)
    assert_two_sags(sv.classify(text_file(trend.usual())))


@pytest.mark.parametrize(
    ("cell", "warning"),
    [("", None), ("- - -", None), ("oops", "unreadable_cells"), (-9999, "marker_taken_as_missing")],
)
def test_a_cell_without_a_reading_is_no_sag(cell, warning, trend, text_file):
    columns = trend.usual()
    columns["U3 min (V)"][0] = columns["U3 min (V)"][50] = cell
    assert_two_sags(sv.classify(text_file(columns)), [warning] if warning else [])


def test_markers_in_all_of_the_first_rows_do_not_make_a_trend_look_like_waveforms(trend, text_file):
    columns = trend.usual()
    for name in columns:
        if name.startswith("U"):
            columns[name][:15] = [-9999] * 15
    assert isinstance(sv.read(text_file(columns)), sv.RmsSeries)


def test_rows_that_are_missing_repeated_or_undated_are_warnings(trend, text_file):
    columns = trend.usual()
    columns["Time"][200], columns["Time"][250] = "?", columns["Time"][249]
    assert_two_sags(
        sv.classify(text_file(columns)), ["rms_rows_without_time", "rms_stamps_repeated", "rms_rows_missing"]
    )


def test_headings_that_come_again_in_another_order_are_not_read_as_before(trend, text_file):
    headings, row = list(trend.usual()), ",".join(["2021-03-26 10:00:00", *["10"] * 9])
    path = text_file(trend.usual(), below=[",".join([headings[0], *reversed(headings[1:])]), row])
    assert_two_sags(sv.classify(path), ["rows_under_other_headings"])
    assert len(sv.classify(text_file(trend.usual(), below=[",".join(headings), row])).events) == 3


def test_slipped_headings_are_a_warning(trend, text_file):
    columns = {"Time": trend.stamps("%Y-%m-%d %H:%M")} | trend.named("U{p} {s}", statistics=("max", "avg", "min"))
    assert "extremes_out_of_order" in codes(sv.classify(text_file(columns)).warnings)


def test_a_phase_that_is_not_connected_is_left_out(trend, text_file):
    trend.min[2] = trend.mean[2] = trend.max[2] = 0.3
    report = sv.classify(text_file(trend.usual()))
    assert (codes(report.warnings), [round(e.residual_pu, 2) for e in report.events]) == (
        ["rms_channels_dead"],
        [0.5, 0.8],
    )


def test_refusals_name_the_true_cause(trend, text_file):
    with pytest.raises(sv.ReadError, match="decimal points"):
        sv.read(text_file(trend.usual(), decimal=","))
    with pytest.raises(sv.MissingRateError, match="RMS values"):
        sv.read(text_file(trend.named("U{p} {s}")))
    with pytest.raises(sv.ReadError, match=r"RMS values.*do not make three phases"):
        sv.read(text_file({"Time": trend.stamps("%Y-%m-%d %H:%M")} | trend.named("U{p} {s}", "1")))
    with pytest.raises(sv.AnalysisError, match="holds a trend"):
        sv.tune(text_file(trend.usual()), threshold=0.95)


def test_the_shared_trends_hold_just_their_outages(recordings):
    """The expected rows come from the currents, which the reader does not look at."""
    paths = sorted((recordings / "meters").glob("*.csv"))
    assert paths
    for path in paths:
        table, report = pd.read_csv(path), sv.classify(path)
        dead_rows = (table.filter(regex=r"^Current [ABC] Avg") < 1).all(axis=1).sum()
        assert [(e.kind, e.duration_s) for e in report.events] == [("interruption", 30 * dead_rows)]
        assert report.warnings == ()


def test_a_summary_above_and_below_is_no_event_list_and_no_warning(trend, text_file):
    above = ["Start,End,Duration,Voltage (V)", "2021-03-24 10:00,2021-03-26 10:00,48:00:00,230", ""]
    assert_two_sags(sv.classify(text_file(trend.usual(), above=above, below=[",".join(["Lowest", *["115"] * 9])])))


@pytest.mark.parametrize(
    "extra",
    [
        {"Duration (s)": 600},
        {"Stop": "2021-03-27 10:00", "Voltage deviation (%)": 1.0},
        {"UL1 phase": -1.0, "UL2 phase": -120.0, "UL3 phase": -240.0},
    ],
)
def test_columns_that_make_a_trend_look_like_something_else(extra, trend, text_file):
    columns = {"Time": trend.stamps("%Y-%m-%d %H:%M")} | {name: [cell] * 288 for name, cell in extra.items()}
    assert_two_sags(sv.classify(text_file(columns | trend.named("UL{p} {s}", statistics=("min", "", "max")))))


@pytest.mark.parametrize("extra", [{"Label": "sag"}, {"Duration (s)": "0.1"}, {"Va rms": "230", "Vb rms": "230"}])
def test_waveforms_stay_waveforms_beside_a_meters_words(extra, text_file):
    example = sv.example("earth-fault")
    count = example.samples.shape[1]
    columns = {"Time (s)": (np.arange(count) / example.fs).tolist()}
    columns |= dict(zip(("Va", "Vb", "Vc"), example.samples.round().tolist(), strict=True))
    assert isinstance(
        sv.read(text_file(columns | {name: [cell] * count for name, cell in extra.items()})), sv.Recording
    )
