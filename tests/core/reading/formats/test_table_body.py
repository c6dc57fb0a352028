"""Headings that come again, and footers."""

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

import spacevec_core as sv
from spacevec_core.reading.formats.delimited import RowParser

FIRST = "time,Va (V),Vb (V),Vc (V)"


def joined(wave, second, order=(0, 1, 2, 3), first=FIRST):
    """Three parts, of which the middle one has other headings."""
    table = np.vstack([wave.t, wave.v])
    parts = [(first, table[:, :200]), (second, table[list(order), 200:400]), (first, table[:, 400:])]
    return "".join(wave.text(*part) for part in parts)


def test_a_long_preamble_of_plain_numbers_is_not_taken_for_the_table(wave, save):
    preamble = "gain,offset\n" + "1.5,0.25\n" * 60
    assert_allclose(sv.read(save(preamble + wave.text())).samples, wave.v, atol=1e-6)


def test_a_wide_plain_table_without_headings_does_not_lie_sideways(wave, save):
    columns = [wave.t, *wave.v, *np.ones((150, len(wave.t)))]
    recording = sv.read(save(wave.text(None, columns, fmt="{:.6f}")), channels=[2, 3, 4])
    assert_allclose(recording.samples, wave.v, atol=1e-6)


@pytest.mark.parametrize(
    ("second", "order"),
    [
        (FIRST, (0, 1, 2, 3)),
        (f"\ufeff{FIRST.upper()}", (0, 1, 2, 3)),
        ("time,Vb (V),Vc (V),Va (V)", (0, 2, 3, 1)),
        ("VC [V],Vb [V],Va [V],Time", (3, 2, 1, 0)),
    ],
)
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_columns_follow_their_headings(second, order, suffix, wave, save):
    text = joined(wave, second, order)
    path = save(text, f"a.{suffix}")
    if suffix == "xlsx":
        book = openpyxl.Workbook()
        for line in text.splitlines():
            book.active.append(line.split(","))
        book.save(path)
    recording = sv.read(path)
    assert_allclose(recording.samples, wave.v, atol=1e-6)
    assert recording.warnings == ()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (FIRST, "time,Va (kV),Vb (kV),Vc (kV)"),
        (FIRST, "time,Vab (V),Vbc (V),Vca (V)"),
        (FIRST, "time,Va (V),Vc (V),Ia (A)"),
        (FIRST, "time,Ia,Ib,Ic"),
        ("time (s),Va,Vb,Vc", "time (ms),Va,Vb,Vc"),
        ("time,Va,Vb,Vc\ns,V,V,V", "time,Va,Vb,Vc\ns,kV,kV,kV"),
    ],
)
def test_other_channels_or_units_further_down_are_refused(first, second, wave, save):
    with pytest.raises(sv.ReadError, match="other headings"):
        sv.read(save(joined(wave, second, first=first)))


@pytest.mark.parametrize("has_time", [True, False])
@pytest.mark.parametrize(
    "footer",
    ["End of data", "\nMax,325,325,325\nMin,-325,-325,-325\n,1,2", "Vc,Vb,Va\nRMS,230,230", "# 640 rows, 3 channels"],
)
def test_a_preamble_and_a_footer_are_no_warning(footer, has_time, wave, save):
    table = wave.text() if has_time else wave.text("Va,Vb,Vc", wave.v)
    footer = footer if has_time else footer.replace(",325\n", "\n").replace(",-325\n", "\n")
    recording = sv.read(save(f"Site 7\nSample rate: 3200 Hz\n{table}{footer}\n"))
    assert_allclose(recording.samples, wave.v, atol=1e-6)
    assert recording.warnings == ()
    assert "footer_left_out" in [note.code for note in recording.notes]


def test_a_long_run_of_errors_at_the_end_is_no_footer(wave, save):
    recording = sv.read(save(wave.text() + "ERR,ERR,ERR,ERR\n" * 300))
    assert [warning.code for warning in recording.warnings] == ["unreadable_cells"]


def test_rows_are_parsed_as_they_arrive(wave):
    text = wave.text(FIRST).encode()
    parser = RowParser(text)
    assert_allclose(parser.parse(text[parser.body_offset :]).columns[2].values, wave.v[1], atol=1e-6)
    for rows in (b"\n", b"", b"garbage\n", b"1,2,3,4,5,6\n", f"{FIRST}\n".encode()):
        assert parser.parse(rows).columns == []
    assert [column.values[-1] for column in parser.parse(b"time,Vc,Vb,Va\n1,2,3,4\n").columns] == [1, 4, 3, 2]


@pytest.mark.parametrize("has_time", [True, False])
def test_remarks_among_the_samples_are_no_warning(has_time, wave, save):
    rows = (wave.text() if has_time else wave.text("Va,Vb,Vc", wave.v)).splitlines()
    rows[100:100] = ["Segment 2", "# saved by hand, later"]
    recording = sv.read(save("\n".join(["Sample rate: 3200 Hz", *rows])))
    assert_allclose(recording.samples, wave.v, atol=1e-6)
    assert recording.warnings == ()


@pytest.mark.parametrize("setting", ["Sample rate: {} Hz", "Sample rate,{}"])
def test_another_rate_further_down_is_refused(setting, wave, save):
    parts = [f"{setting.format(rate)}\n{wave.text('Va,Vb,Vc', wave.v)}" for rate in (3200, 1600)]
    with pytest.raises(sv.ReadError, match="1600 Hz further down"):
        sv.read(save("".join(parts)))


def test_empty_rows_and_a_total_in_a_series_of_phasors_are_no_warning(save):
    rows = [f"2021-03-24,10:00:00.{20 * n:03},230,0,230,-120,230,120" for n in range(50)]
    header = "Date,Time,Va mag,Va ang,Vb mag,Vb ang,Vc mag,Vc ang"
    assert sv.read(save("\n".join([header, *rows[:20], ",,,,,,,", *rows[20:], "Total,,1,2,3,4,5,6"]))).warnings == ()
