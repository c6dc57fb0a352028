"""Lists of events, in the layouts and languages of meters' software."""

import math
from datetime import datetime, time

import pytest

import spacevec_core as sv

STAMPS = ("2021-03-24 10:00:00.250", "2021-03-25 12:30:00.250")


def codes(notices):
    return [each.code for each in notices]


def summary(report):
    return [(e.kind, e.start_s, e.duration_s, pytest.approx(e.residual_pu, abs=0.002)) for e in report.events]


def listed(headings, first, second, separator=","):
    """Lines whose rows begin with the two stamps."""
    return [f"Start{separator}{headings}", f"{STAMPS[0]}{separator}{first}", f"{STAMPS[1]}{separator}{second}"]


TWO_SAGS = [("sag", 0, 0.1, 0.4), ("sag", 95_400, 1.5, 0.85)]


@pytest.mark.parametrize(
    "lines",
    [
        listed("Duration (ms),Residual voltage (V)", "100,92", "1500,195.5"),
        listed("Duration (s),Residual (%)", "0.1,40", "1.5,85"),
        listed("Duration (s),Depth (%)", "0.1,60", "1.5,15"),
        listed("Duration (s),Deviation (%)", "0.1,-60", "1.5,-15"),
        listed("Duration (s),Voltage drop (V)", "0.1,138", "1.5,34.5"),
        listed("Duration (s),Depth (%),Residual (pu)", "0.1,60,0.4", "1.5,15,0.85"),
        listed("Duration,Type,Extreme", "100 ms,Dip,92 V", "1.5 s,Dip,0.1955 kV"),
        listed("Duration,Type,Retained", "00:00:00.100,Sag,40%", "00:00:01.500,Sag,85 %"),
        listed("Duration,Min (V)", "0:00.1,92", "1 s 500 ms,195.5"),
        listed("Duration (cycles),Remaining voltage [% of Un]", "5,40", "75,85"),
        listed("Duration (ms),U1 (V),U2 (V),U3 (V)", "100,230,92,228", "1500,195.5,200,231"),
        listed("Duration (ms),Min L1 (%),Min L2 (%),Min L3 (%),Phase jump (deg)", "100,,40,,-12", "1500,85,88,,3"),
        listed("End,Event,RMS value (V)", "2021-03-24 10:00:00.350,Dip,92", "2021-03-25 12:30:01.750,Dip,195.5"),
        listed("End time,Residual (V)", "10:00:00.350,92", "12:30:01.750,195.5"),
        listed("Type,Duration (s),Threshold (V),Extreme (V),Current (A)", "Dip,0.1,207,92,40", "Dip,1.5,207,195.5,9"),
        listed("Ereignis;Dauer [s];Restspannung [V]", "Spannungseinbruch;0,1;92", "Spannungseinbruch;1,5;195,5", ";"),
        listed("Type;Durée (ms);Profondeur (%)", "Creux de tension;100;60", "Creux de tension;1 500;15", ";"),
        listed("Tipo\tDuración (s)\tTensión residual (V)", "Hueco\t0,1\t92", "Hueco\t1,5\t195,5", "\t"),
        listed("Typ;Czas trwania;Wartość ekstremalna [V]", "Zapad;100 ms;92", "Zapad;1,5 s;195,5", ";"),
        listed("Line,Type,Duration (s),Residual (%)", "3,Dip (waveform),0.1,40", "4,Dip/Interruption,1.5,85"),
        listed("Magnitude (V),Magnitude (%),Duration (cycles),Duration (s)", "48,40,6,0.1", "102,85,90,1.5"),
        listed("Kind,Duration (s),Residual (%)", "Pokles,0.1,40", "Pokles,1.5,85"),
        [
            "Events of meter 7",
            "No.;Date;Time;ms;Duration;Residual",
            ";;;;ms;%",
            "2;25.03.2021;12:30:00;250;1500;85",
            "1;24.03.2021;10:00:00;250;100;40",
        ],
    ],
)
def test_layouts(lines, text_file):
    report = sv.classify(text_file(lines), nominal=230, f0=50)
    assert (summary(report), report.warnings) == (TWO_SAGS, ())
    assert [event.label for event in report.events] == list(STAMPS)
    assert [(e.category, e.within_itic, e.within_semi_f47) for e in report.events] == [
        ("instantaneous sag", False, False),
        ("momentary sag", True, True),
    ]
    assert (report.holds, report.recorded_at) == ("events", "2021-03-24T10:00:00.250000")
    assert sv.Report.from_dict(report.to_dict()) == report


def test_a_workbook(workbook):
    rows = [
        ["Start", "Type", "Duration", "Residual (%)"],
        [datetime(2021, 3, 24, 10), "Dip", time(0, 0, 0, 100_000), 40],
        [datetime(2021, 3, 25, 12, 30), "Dip", time(0, 0, 1, 500_000), 85.0],
    ]
    assert summary(sv.classify(workbook({"Events": rows}))) == TWO_SAGS


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("L2", "on phase b"),
        ("Phase C", "on phase c"),
        ("L1-N", "on phase a"),
        ("L1 L3", "on phases a and c"),
        ("ABC", "on all three phases"),
        ("U31", "on line ca"),
        ("L2-L3", "on line bc"),
    ],
)
def test_phases(cell, words, text_file):
    report = sv.classify(text_file(["Time,Phase,Duration (s),Residual (%)", f"{STAMPS[0]},{cell},0.1,40"]))
    assert report.verdict == f"Sag {words} to 40%, lasting 100 ms at {STAMPS[0]}."


def test_kinds(text_file):
    rows = ["Dip,40,99", "Swell,98,125", "Interruption,1,2", "Transient,100,180", "Current swell,0,300", "Glitch,50,99"]
    lines = ["Time,Duration (s),Type,Min (%),Max (%)", *(f"2021-03-24 1{n}:00,2,{row}" for n, row in enumerate(rows))]
    report = sv.classify(text_file(lines))
    assert [(e.kind, e.residual_pu) for e in report.events] == [("sag", 0.4), ("swell", 1.25), ("interruption", 0.01)]
    assert codes(report.warnings) == ["unknown_events_left_out"]
    assert [note.values["rows"] for note in report.notes if note.code == "other_events_left_out"] == [2]


@pytest.mark.parametrize(
    ("lines", "expected", "warnings"),
    [
        (listed("Duration (s),Magnitude (%)", "0.1,40", "1.5,85"), [0.4, 0.85], ["depth_or_residual"]),
        (listed("Duration (s),Type,Dip (%)", "0.1,Dip,40", "1.5,Dip,85"), [0.4, 0.85], ["depth_or_residual"]),
        (listed("Duration (s),Type,Value (%)", "0.1,Dip,40", "1.5,Interruption,99"), [0.6, 0.01], []),
        (listed("Duration (s),Type,Value (%)", "0.1,Dip,40", "1.5,Interruption,1"), [0.4, 0.01], []),
        (listed("Duration (s),Type,Depth (%)", "0.1,Dip,40", "1.5,Swell,15"), [0.6, 1.15], []),
        (listed("Duration (s),Type,Depth (%)", "0.1,Dip,40", "1.5,Interruption,1"), [0.6], ["listed_rows_left_out"]),
        (listed("Duration,Residual", "100,40", "1500,85"), [0.4, 0.85], ["list_unit_guessed"] * 2),
        (listed("Duration (s),U1 (%),U2 (%)", "0.1,40,30", "1.5,85,99"), [0.4, 0.85], ["list_column_has_rival"]),
        (listed("Duration (cyc),Residual (%)", "5,40", "75,85"), [0.4, 0.85], ["cycles_need_frequency"]),
    ],
)
def test_what_a_heading_leaves_open_is_said(lines, expected, warnings, text_file):
    report = sv.classify(text_file(lines))
    assert ([e.residual_pu for e in report.events], codes(report.warnings)) == (pytest.approx(expected), warnings)


def test_volts_need_a_nominal_voltage(text_file):
    lines = listed("Type,Duration (s),Residual (V)", "Dip,0.1,92", "Dip,1.5,195.5")
    report = sv.classify(text_file(lines))
    assert codes(report.warnings) == ["list_needs_nominal"]
    assert [(math.isnan(e.residual_pu), e.within_itic) for e in report.events] == [(True, None)] * 2
    assert summary(sv.classify(text_file(lines, above=["Nominal voltage: 230 V"]))) == TWO_SAGS
    with_column = listed("Duration (s),Residual (V),Nominal (V)", "0.1,92,230", "1.5,195.5,230")
    assert summary(sv.classify(text_file(with_column))) == TWO_SAGS
    with pytest.raises(sv.AnalysisError, match="--nominal"):
        sv.classify(text_file(listed("Duration (s),Residual (V)", "0.1,92", "1.5,195.5")))


def test_times_that_a_spreadsheet_cut_short_give_no_start(text_file):
    report = sv.classify(text_file(["Time,Duration (s),Residual (%)", "48:12.0,0.1,40", "03:55.7,1.5,85"]))
    assert [(e.start_s, e.label, e.duration_s) for e in report.events] == [
        (None, "48:12.0", 0.1),
        (None, "03:55.7", 1.5),
    ]
    assert (codes(report.warnings), report.recorded_at) == (["stamps_lack_hours"], None)


def test_a_date_does_not_mend_a_time_without_its_hour(text_file):
    report = sv.classify(text_file(["Date,Time,Duration (s),Residual (%)", "2021-03-24,48:12.0,0.1,40"]))
    assert (report.events[0].label, codes(report.warnings)) == ("2021-03-24 48:12.0", ["stamps_lack_hours"])


def test_an_event_on_a_corner_of_the_curves_is_within_them(text_file):
    lines = listed("Duration (ms),Residual (%)", "200,50", "500,70")
    assert [e.within_semi_f47 for e in sv.classify(text_file(lines)).events] == [True, True]


def test_a_list_without_durations_or_without_sags(text_file):
    report = sv.classify(text_file(listed("Type,Residual (%)", "Dip,40", "Dip,85")))
    assert [(e.duration_s, e.within_itic) for e in report.events] == [(None, None)] * 2
    quiet = sv.classify(text_file(listed("Type,Duration (s),Value (V)", "Transient,0.001,600", "RVC,0.2,7")))
    assert (quiet.events, quiet.verdict.startswith("No event")) == ((), True)


def test_a_line_voltage_as_the_nominal_of_phase_voltages_is_doubted(text_file):
    lines = ["Time,Duration (s),Residual (V)", *(f"2021-03-2{n} 10:00,0.1,{v}" for n, v in enumerate((200, 92, 180)))]
    assert codes(sv.classify(text_file(lines), nominal=400).warnings) == ["nominal_may_be_line_voltage"]
    assert sv.classify(text_file(lines), nominal=230).warnings == ()


@pytest.mark.parametrize(
    ("stamps", "warning"),
    [(("01/03/2021 10:00", "02/03/2021 10:00"), "date_order_guessed"), (("10:00:00", "12:00:00"), "events_lack_dates")],
)
def test_doubtful_dates_are_a_warning(stamps, warning, text_file):
    report = sv.classify(text_file(["Time,Duration (s),Residual (%)", *(f"{stamp},0.1,40" for stamp in stamps)]))
    assert codes(report.warnings) == [warning]
