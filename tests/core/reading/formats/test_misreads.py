"""Files that would read as something that they are not."""

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from spacevec_core.errors import ReadError
from spacevec_core.events import classify
from spacevec_core.reading import MissingRateError, preview, read


def read_text(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    return read(tmp_path / "a.csv", **options)


def read_comtrade(tmp_path, cfg, dat):
    (tmp_path / "a.cfg").write_text(cfg)
    (tmp_path / "a.dat").write_bytes(dat)
    return read(tmp_path / "a.cfg")


@pytest.fixture
def workbook(wave, tmp_path):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, names, values in [
        ("Template", ["Va", "Vb", "Vc"], 2 * wave.v),
        ("Amps", ["Ia", "Ib", "Ic"], wave.i),
        ("Trend", ["Va", "Vb", "Vc"], 230 + 0 * wave.v),
        ("Event", ["Va", "Vb", "Vc"], wave.v),
        ("Other bay", ["Va", "Vb", "Vc"], 3 * wave.v),
    ]:
        sheet = book.create_sheet(title)
        for row in [["Time (s)", *names], *np.vstack([wave.t, values]).T.tolist()]:
            sheet.append(row)
    book["Template"].sheet_state, book.active = "hidden", 1
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_the_visible_sheet_of_voltage_waveforms_is_read_and_a_rival_is_named(workbook, wave):
    recording = read(workbook)
    assert_allclose(recording.samples, wave.v)
    assert [(w.code, w.values["rival"]) for w in recording.warnings] == [("sheet_has_rival", "Other bay")]
    assert preview(workbook).sheets == ("Amps", "Trend", "Event", "Other bay")


@pytest.mark.parametrize(("sheet", "factor"), [("other BAY", 3), (4, 3), ("4", 3), ("Template", 2)])
def test_another_sheet_can_be_chosen(workbook, wave, sheet, factor):
    assert_allclose(read(workbook, sheet=sheet).samples, factor * wave.v)


def test_an_unknown_sheet_is_refused_with_the_names(workbook):
    with pytest.raises(ReadError, match=r"no sheet “9”.*“Event”"):
        read(workbook, sheet=9)


@pytest.mark.parametrize("skews", [(0, 100, 200), (250, 0, 500), (-40, 0, 40)])
def test_skew_is_corrected(wave, tmp_path, skews):
    counts = np.round([wave.at(wave.t + 1e-6 * skew)[n] / 0.02 for n, skew in enumerate(skews)])
    channels = [f"V{p},{p},,V,0.02,0,{skew},-32767,32767,1,1,P" for p, skew in zip("ABC", skews, strict=True)]
    recording = read_comtrade(tmp_path, *wave.comtrade(channels=channels, counts=counts))
    assert_allclose(recording.samples, wave.at(wave.t + 1e-6 * min(skews)), atol=0.5)


@pytest.mark.parametrize(("year", "marker"), [("", -1), ("1999", -32768)])
@pytest.mark.parametrize(("first", "stop"), [(125, 126), (93, 222), (100, 140), (570, 640)])
def test_markers_on_one_channel_are_missing_samples(wave, tmp_path, year, marker, first, stop):
    counts = np.round(wave.at(wave.t) / 0.01)
    counts[0, first:stop] = marker
    recording = read_comtrade(tmp_path, *wave.comtrade(year=year, counts=counts))
    assert np.argwhere(np.isnan(recording.samples)).tolist() == [[0, n] for n in range(first, stop)]


def test_nanosecond_stamps_may_wrap_and_be_missing(wave, tmp_path):
    stamps = np.round(2.1e9 + 1e9 * wave.t)
    stamps[5] = 0xFFFFFFFF
    cfg, dat = wave.comtrade(year="2013", rates=["0", "0,640"], stamps=stamps)
    recording = read_comtrade(tmp_path, cfg.replace("00.000000", "00.000000000"), dat)
    assert (recording.fs, recording.samples.shape) == (3200, (3, 640))


@pytest.mark.parametrize("kind", ["BINARY", "ASCII"])
def test_what_follows_the_data_of_a_cff_is_no_sample(wave, tmp_path, kind):
    cfg, dat = wave.comtrade(kind, year="2013")
    head = f"--- file type: CFG ---\r\n{cfg}--- file type: DAT {kind}: {len(dat)} ---\r\n".encode()
    (tmp_path / "a.cff").write_bytes(head + dat + b"\r\n--- file type: HDR ---\r\n" + 20 * b"A note on the fault. ")
    recording = read(tmp_path / "a.cff")
    assert_allclose(recording.samples, wave.v, atol=0.011)
    assert recording.warnings == ()


def test_names_that_end_in_their_own_number_form_a_set(wave, tmp_path):
    text = wave.text("t,I L1 1,I L2 2,I L3 3,V L1E 9,V L2E 10,V L3E 11", [wave.t, *wave.i, *wave.v])
    assert read_text(tmp_path, text).voltage_names == ("V L1E 9", "V L2E 10", "V L3E 11")


@pytest.mark.parametrize("heading", ["Output (S)", "Label [s]"])
def test_a_label_is_not_time(wave, tmp_path, heading):
    with pytest.raises(MissingRateError, match="no time column"):
        read_text(tmp_path, wave.text(f"{heading},Va,Vb,Vc", [np.where(wave.t > 0.1, 1, 0), *wave.v]))


def test_rows_that_are_dropped_are_counted_in_a_warning(wave, tmp_path):
    recording = read_text(tmp_path, wave.text(columns=[np.minimum(wave.t, wave.t[499]), *wave.v]))
    assert [(w.code, w.values["rows"]) for w in recording.warnings] == [("rows_repeat_time", 140)]


@pytest.mark.parametrize("cycles", [1, 3])
def test_whole_cycles_of_blank_rows_are_a_gap(wave, tmp_path, cycles):
    wave.v[:, 30 : 30 + 64 * cycles] = np.nan
    assert_allclose(read_text(tmp_path, wave.text("Va,Vb,Vc", wave.v), fs=3200).samples, wave.v, atol=1e-6)


@pytest.mark.parametrize(("rows", "place"), [(1, 4), (100, 4), (340, 4), (100, 0)])
def test_text_in_the_first_rows_of_a_spare_column_loses_nothing(wave, tmp_path, rows, place):
    names, columns = ["Time (s)", "Va", "Vb", "Vc"], [wave.t, *wave.v]
    names.insert(place, "Frequency (Hz)")
    columns.insert(place, ["not ready"] * rows + [50.0] * (640 - rows))
    recording = read_text(tmp_path, wave.text(",".join(names), columns))
    assert recording.voltage_names == ("Va", "Vb", "Vc")
    assert_allclose(recording.samples, wave.v, atol=1e-6)


@pytest.mark.parametrize(
    ("above", "below"), [("∞", "-∞"), ("Infinity", "-Infinity"), ("9.9E37", "-9.9E37"), ("OL", "OL")]
)
def test_over_range_crests_are_clipped_and_hide_no_sag(wave, tmp_path, above, below):
    wave.v[[0, 2], 256:448] *= 1.7
    cells = [[above if v > 450 else below if v < -450 else v for v in phase] for phase in wave.v]
    report = classify(read_text(tmp_path, wave.text(columns=[wave.t, *cells])))
    assert report.events[0].residual_pu == pytest.approx(0.5, abs=0.01)
    assert report.warnings[0].code == "over_range_clipped"


@pytest.mark.parametrize("is_left", [True, False])
def test_an_interval_that_is_stated_beside_the_samples(wave, tmp_path, is_left):
    keys, values = ["Record Length", "Sample Interval", "Trigger Point"], ["640", "3.125e-4", "12"]
    settings = [column + [""] * 637 for column in (keys, values, ["Points", "s", "Samples"])]
    text = (
        wave.text(",,,CH1,CH2,CH3", [*settings, *wave.v])
        if is_left
        else wave.text("CH1,CH2,CH3,,,", [*wave.v, *settings])
    )
    recording = read_text(tmp_path, text)
    assert recording.fs == pytest.approx(3200)
    assert_allclose(recording.samples, wave.v, atol=1e-6)


def test_an_interval_that_is_stated_among_the_headings(wave, tmp_path):
    text = wave.text("CH1V,CH2V,CH3V,t0 =-1.0e-01, tInc = 3.125000e-04", [*wave.v, [""] * 640, [""] * 640])
    assert read_text(tmp_path, text).fs == pytest.approx(3200)


@pytest.mark.parametrize("names", ["A X,A Y,B X,B Y,C X,C Y", "Time (s),Va,Time (s),Vb,Time (s),Vc", ""])
@pytest.mark.parametrize("lag", [0, 1e-4])
def test_a_time_column_for_each_channel(wave, tmp_path, names, lag):
    columns = [each for n in range(3) for each in (wave.t + n * lag, wave.at(wave.t + n * lag)[n])]
    assert_allclose(read_text(tmp_path, wave.text(names, columns)).samples, wave.at(wave.t), atol=0.5)


def test_time_columns_of_different_rates_are_refused(wave, tmp_path):
    columns = [wave.t, wave.v[0], wave.t, wave.v[1], 2 * wave.t, wave.v[2]]
    with pytest.raises(ReadError, match="different rates"):
        read_text(tmp_path, wave.text("Time (s),Va,Time (s),Vb,Time (s),Vc", columns))


@pytest.mark.parametrize("has_time", [True, False])
def test_a_header_above_each_segment_is_no_sample(wave, tmp_path, has_time):
    lines = []
    for part in np.array_split(np.arange(640), 3):
        lines += [
            f"{key}\t{value}\t{value}\t{value}" for key, value in (("Samples", 999), ("X0", 0), ("Delta_X", 1 / 3200))
        ]
        times = wave.t[part] if has_time else [""] * len(part)
        lines += ["***End_of_Header***", wave.text("X_Value,Va,Vb,Vc", [times, *wave.v[:, part]], "\t")]
    assert_allclose(read_text(tmp_path, "\n".join(lines)).samples, wave.v, atol=1e-6)


@pytest.mark.parametrize("channels", [slice(None), 0])
def test_frozen_samples_are_a_gap_and_no_event(signals, channels):
    recording = signals.record()
    first = 1000 + int(recording.samples[0, 1000:1128].argmax())
    recording.samples[channels, first : first + 300] = recording.samples[channels, first, None]
    report = classify(recording)
    assert (report.events, report.warnings[0].code) == ((), "samples_frozen")
