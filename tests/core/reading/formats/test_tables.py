"""One clean table, saved in every way that people save it, must give the same samples."""

import re

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from spacevec_core.errors import ReadError
from spacevec_core.reading import preview, read


def assert_same(recording, wave, atol=1e-6):
    assert recording.fs == pytest.approx(wave.fs, rel=1e-9)
    assert_allclose(recording.samples, wave.v, atol=atol)


def with_line(text, number, line):
    lines = text.splitlines()
    return "\n".join([*lines[:number], line, *lines[number:]])


RESAVES = {
    "as it is": lambda text: text,
    "semicolons": lambda text: text.replace(",", ";"),
    "tabs": lambda text: text.replace(",", "\t"),
    "bars": lambda text: text.replace(",", "|"),
    "aligned with blanks": lambda text: "  " + text.replace(",", "   ").replace("\n", "\n  "),
    "blanks around commas": lambda text: text.replace(",", " , "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": lambda text: text.replace(",", "\t").replace(".", ","),
    "decimal commas and blanks": lambda text: text.replace(",", " ").replace(".", ","),
    "decimal commas in quotes": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
    "decimal commas in the voltages only": lambda text: re.sub(r"(;-?\d+)\.", r"\1,", text.replace(",", ";")),
    "all in quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "whole lines in quotes": lambda text: re.sub(r"[^\n]+", r'"\g<0>"', text),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "doubled Windows line ends": lambda text: text.replace("\n", "\r\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "trailing separators on data": lambda text: text.replace("\n", ",\n").replace("Vc,", "Vc"),
    "empty first column": lambda text: "," + text.replace("\n", "\n,"),
    "typographic minus": lambda text: text.replace("-", "−"),
    "separator hint": lambda text: "sep=;\n" + text.replace(",", ";"),
    "title": lambda text: 'Feeder 7, "north" bay\n\nExported,2024-02-01,10:00\nChannels,3\n\n' + text,
    "open quote in the title": lambda text: '"Feeder 7\n' + text,
    "long preamble": lambda text: "".join(f"Setting {n},{n}\n" for n in range(1500)) + text,
    "numbers in the preamble": lambda text: "1,2,640,3\n" + text,
    "comments": lambda text: "# made by a script\n# " + with_line(text, 99, "# trigger"),
    "group row": lambda text: ",Bus 1,Bus 1,Bus 1\n" + text,
    "units row": lambda text: with_line(text, 1, "s,V,V,V"),
    "bracketed units row": lambda text: with_line(text, 1, "[s],[V],[V],[V]"),
    "units under the names in one cell": lambda text: re.sub(r"V[abc]", '"\\g<0>\n(V)"', text),
    "full-width digits": lambda text: text.replace("0.00000000", "０．０"),
    "units in the cells": lambda text: re.sub(r"(?m)^[\d.]+", lambda t: f"{float(t[0]) * 1e3:.5f} ms", text),
    "empty rows": lambda text: with_line(with_line(with_line(text, 300, ",,,"), 90, ""), 1, ""),
    "repeated header": lambda text: with_line(text, 200, "time,Va,Vb,Vc"),
    "repeated row": lambda text: with_line(text, 200, text.splitlines()[200]),
    "footer": lambda text: text + "\nEnd of data\nTotal,1,2,3\n\x1a",
    "newest first": lambda text: "\n".join([text.splitlines()[0], *text.splitlines()[:0:-1]]),
    "no header": lambda text: text.partition("\n")[2],
    "header of a nameless data frame": lambda text: "0,1,2,3\n" + text.partition("\n")[2],
    "row numbers": lambda text: "\n".join(f"{n or ''},{line}" for n, line in enumerate(text.splitlines())),
    "row numbers without a heading": lambda text: "\n".join(
        f"{n},{line}" if n else line for n, line in enumerate(text.splitlines())
    ),
    "a row for each channel": lambda text: "\n".join(
        map(",".join, zip(*(line.split(",") for line in text.splitlines()), strict=True))
    ),
}


@pytest.mark.parametrize("change", RESAVES)
def test_a_resaved_table_gives_the_same_samples(change, wave, save):
    assert_same(read(save(RESAVES[change](wave.text()))), wave)


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        *[(e, "Zeit (µs),Ua Süd,Ub Süd,Uc Süd") for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")],
        ("cp1252", "Tempo (µs),Tensão A,Tensão B,Tensão C"),
        ("cp1251", "Время (мкс),Напряжение А,Напряжение В,Напряжение С"),
        ("cp866", "Время (мкс),Напряжение А,Напряжение В,Напряжение С"),
        ("gbk", "时间(us),A相电压,B相电压,C相电压"),
        ("cp932", "時間(us),電圧1,電圧2,電圧3"),
    ],
)
def test_encodings(encoding, header, wave, save):
    recording = read(save(wave.text(header, [wave.t * 1e6, *wave.v]), encoding=encoding))
    assert_same(recording, wave)
    assert recording.voltage_names == tuple(header.split(",")[1:])
    assert not recording.warnings


@pytest.mark.parametrize(("sep", "group", "decimal"), [(";", ".", ","), ("\t", ",", "."), (";", "\u00a0", ",")])
def test_digit_groups(sep, group, decimal, wave, save):
    text = wave.text(columns=[wave.t, *wave.v * 100], sep=";", fmt="{:_.8f}")
    recording = read(save(text.replace(".", decimal).replace("_", group).replace(";", sep)))
    assert_allclose(recording.samples, wave.v * 100, atol=1e-6)


@pytest.mark.parametrize(
    "preamble",
    [
        "Sample rate: 3200 Hz",
        "Sampling Frequency (kHz),3.2",
        "# fs=3200",
        "Delta_X,0.0003125,0.0003125,0.0003125",
        "Sample Interval,312.5 us",
        '"FREQ","SAM/CYC_A","EVENT"\n50.00,64,"BG T"',
    ],
)
def test_a_rate_above_the_table_is_used(preamble, wave, save):
    assert_same(read(save(f"{preamble}\n{wave.text('Va,Vb,Vc', wave.v)}")), wave)


def test_settings_above_an_empty_time_column_are_no_samples(wave, save):
    header = "TraceName,CH1,CH2,CH3\nVUnit,V,V,V\nSampleRate,3200,3200,3200\nHOffset,0,0,0\nHUnit,s,s,s"
    assert_same(read(save(wave.text(header, [[""] * 640, *wave.v]))), wave)


def test_numbers_in_a_relay_report_above_the_table(wave, save):
    header = "MONTH,DAY,YEAR,HOUR\n1,2,2024,10\nFREQ,SAM/CYC_A,EVENT\n50,64,BG T\nVA,VB,VC,TRIG"
    assert_same(read(save(wave.text(header, [*wave.v, ["0"] * 640]))), wave)


def test_aligned_headings_with_blanks_inside(wave, save):
    header = "Time in s,Bus voltage C [kV],Bus voltage A [kV],Bus voltage B [kV]"
    assert_same(read(save(wave.text(header, [wave.t, *wave.v[[2, 0, 1]] / 1e3], "   "))), wave, atol=1e-4)


def test_unreadable_cells_and_overlong_rows_are_missing_and_reported(wave, save):
    lines = wave.text().splitlines()
    lines[11] = f"{wave.t[10]},OVER,NaN,9.9E37"
    lines[21] += ",17.5"
    recording = read(save("\n".join(lines)))
    wave.v[:, [10, 20]] = np.nan
    assert_same(recording, wave)
    assert [(w.code, w.values) for w in recording.warnings[:3]] == [
        ("overlong_rows", {"rows": 1}),
        ("over_range_missing", {"name": "Va", "marks": 1}),
        ("over_range_missing", {"name": "Vc", "marks": 1}),
    ]


@pytest.mark.parametrize("in_one_column", [False, True])
def test_workbook(in_one_column, wave, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", 1])
    sheet = book.create_sheet("Data")
    rows = [["Feeder 7"], [], ["time", "Va", "Vb", "Vc"], *np.vstack([wave.t, wave.v]).T.tolist()]
    for row in rows:
        sheet.append([",".join(map(str, row))] if in_one_column else row)
    book.save(tmp_path / "event.xlsx")
    assert_same(read(tmp_path / "event.xlsx"), wave)
    assert_same(read((tmp_path / "event.xlsx").rename(tmp_path / "misnamed.csv")), wave)
    assert preview(tmp_path / "misnamed.csv").columns == ("time", "Va", "Vb", "Vc")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"Dear colleague,\nhere is the file.\n", "no table of numbers"),
        (b"time,Va,Vb,Vc\n", "no table of numbers"),
        (b"time,Va,Vb,Vc\n0,1,-2,3\n", "fewer than two samples"),
        (b"time,Va,Vb,Vc\n" + b"0,001,1,5,-2,25,3,5\n" * 9, "decimal marks"),
        (bytes(range(256)), "not a text table"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as .xlsx"),
    ],
)
def test_bad_input_gets_its_cause(content, cause, save):
    with pytest.raises(ReadError, match=cause):
        read(save(content))


@pytest.mark.parametrize("spoilt", [0, 15_000])
def test_a_surplus_field_spoils_its_own_row_only(wave, save, spoilt):
    t = np.arange(20_000) / wave.fs
    rows = wave.text("n,t,Va,Vb,Vc", [list(map(str, range(len(t)))), t, *wave.at(t)]).split("\n")
    rows[1 + spoilt] += ",5"
    recording = read(save("\n".join(rows)))
    assert (recording.warnings[0].code, recording.warnings[0].values) == ("overlong_rows", {"rows": 1})
    errors = recording.samples - wave.at(recording.start_s + np.arange(recording.samples.shape[1]) / wave.fs)
    assert np.sum(np.abs(errors) < 1e-3) == 3 * (len(t) - 1)


def test_a_columns_unit_is_that_of_most_cells_and_not_of_the_first(wave, save):
    cells = [[f"{value / 1e3:.9f} kV" for value in phase] for phase in wave.v]
    cells[0][0], cells[2][0] = f"{wave.v[0, 0]:.6f}", f"{wave.v[2, 0]:.6f}°"
    recording = read(save(wave.text(columns=[wave.t, *cells])))
    assert [channel.unit for channel in recording.channels] == ["V"] * 3
    np.testing.assert_allclose(recording.samples, wave.v, atol=1e-5)


def test_rows_keep_their_order_and_their_quoted_line_breaks_across_blocks(wave, save, monkeypatch):
    monkeypatch.setattr("spacevec_core.reading.formats.delimited._BLOCK_BYTES", 1000)
    recording = read(save(wave.text("t,Va,Vb,Vc,remark", [wave.t, *wave.v, ['"all\nwell"'] * len(wave.t)])))
    assert recording.warnings == ()
    np.testing.assert_allclose(recording.samples, wave.v, atol=1e-6)
