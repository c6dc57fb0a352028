import struct
from datetime import datetime, timedelta

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacevec_core import classify
from spacevec_core.errors import ReadError
from spacevec_core.reading import find_sources, preview, read
from tests.simulation.recorder_files import cev, pl4, xls


@pytest.fixture
def relay(wave):
    """Channels at 32 samples a cycle, with all that is not a phase."""
    v, i = wave.v[:, ::2], wave.i[:, ::2]
    channels = {"IA": i[0], "IB": i[1], "IC": i[2], "IN(A)": "", "VS(kV)": v[0] / 1e3, "VS1(kV)": v[1] / 1e3}
    channels |= {f"V{phase}(kV)": values / 1e3 for phase, values in zip("ABC", v, strict=True)}
    return channels | {"V1MEM": v[0], "VDC(V)": "125.0", "*": "0.00", "* ": "0.00", "FREQ": "$$$$"}


@pytest.mark.parametrize(
    ("options", "edit", "name"),
    [
        ({}, bytes, "a.CEV"),
        ({"end": b"\n", "case": "x"}, bytes, "a.txt"),
        ({"end": b"\r"}, bytes, "a.cev"),
        ({"summary": {"NUM_OF_CYC": 10.25}}, lambda data: data.replace(b'"', b'"""'), "a.csv"),
        ({}, lambda data: b"=>CEV 1\r\n\x02" + data + b"\x03\r\n=>", "a.cev"),
        ({}, lambda data: data.partition(b'"SETTINGS"')[0] + b"\x03\r\n=>>", "a.cev"),
        ({}, lambda data: data.decode("latin-1").encode("utf-16"), "a.cev"),
        ({}, lambda data: data.decode("latin-1").encode("utf-8-sig"), "a.cev"),
        ({"words_every": 2}, bytes, "a.cev"),
        ({"summary": {"FREQ": "$$$$"}}, bytes, "a.cev"),
    ],
)
def test_cev_dialects(options, edit, name, relay, wave, save):
    path = save(edit(cev(relay, **options)), name)
    found = read(path)
    assert (found.format, found.fs, found.stated_f0, found.warnings) == ("SEL CEV", 1600, 50, ())
    assert_allclose(found.samples, wave.v[:, ::2], atol=1e-3)
    assert_allclose(found.currents, wave.i[:, ::2], atol=1e-5)
    assert found.voltage_sets == (("VA(kV)", "VB(kV)", "VC(kV)"),)
    assert next(channel.values[0] for channel in found.channels if channel.name == "VDC(V)") == 125
    assert found.recorded_at + timedelta(seconds=found.trigger_s) == datetime(2021, 3, 4, 5, 6, 7, 250_000)
    assert found.trigger_s == 0.04
    assert [(s.name, s.starts_on, s.changes_s) for s in found.statuses] == [
        ("52A", True, ()),
        ("TRIP", False, (74 / 1600,)),
    ]
    assert set(found.voltage_names) <= set(preview(path).columns)


def test_cev_whose_numbers_a_spreadsheet_rewrote(relay, wave, save):
    data = cev(relay).replace(b'"', b'"""').replace(b",0.00,0.00,", b",0,0,", 20)
    assert_allclose(read(save(data, "a.csv")).samples, wave.v[:, ::2], atol=1e-3)


def test_cev_at_four_samples_a_cycle_with_line_voltages(wave, save):
    lines = (wave.v - np.roll(wave.v, -1, axis=0))[:, ::16]
    channels = {"VAB(V)": lines[0], "VBC(V)": lines[1], "VCA(V)": lines[2], "VS(V)": lines[0], "VDC": "48"}
    report = classify(read(save(cev(channels, per_cycle=4, trigger=16), "a.cev")))
    assert [event.type for event in report.events] == ["Sb"]


def test_cev_rate_follows_the_measured_frequency(relay, save):
    assert read(save(cev(relay, freq=49.9), "a.cev")).fs == pytest.approx(32 * 49.9)


def test_cev_damage_is_reported(relay, save):
    lines = cev(relay).split(b"\r\n")
    lines[20] = b"9" + lines[20]
    found = read(save(b"\r\n".join(lines[:200])[:-70], "a.cev"))
    assert np.isnan(found.samples[:, 13]).all()
    assert [(w.code, w.values) for w in found.warnings] == [
        ("cev_damaged_rows", {"rows": 1}),
        ("cev_length_differs", {"cycles": 6, "stated_cycles": 10}),
    ]
    with pytest.raises(ReadError, match="no compressed event report"):
        read(save("IA IB IC\n1 2 3\n", "a.cev"))


@pytest.mark.parametrize(("name", "encoding"), [("two.cev", "latin-1"), ("capture.txt", "utf-16")])
def test_each_report_of_a_terminal_capture_is_a_recording(name, encoding, relay, save):
    capture = cev(relay) + b"=>CEV 2\r\n" + cev(relay, trigger=32)
    sources = find_sources(save(capture.decode("latin-1"), name, encoding))
    assert [read(source).trigger_s for source in sources] == [0.04, 0.02]


@pytest.fixture
def network(wave):
    rows = [(9, f"FAULT{p}", "", 2 * i) for p, i in zip("ABC", wave.i, strict=True)]
    rows += [(9, f"BUS  {p}", "", i) for p, i in zip("ABC", wave.i, strict=True)]
    return [*rows, *((4, f"BUS  {p}", "", v) for p, v in zip("ABC", wave.v, strict=True)), (2, "TACS", "X", wave.t)]


@pytest.mark.parametrize("plotted_every", [1, 5])
def test_pl4(plotted_every, network, wave, save):
    found = read(save(pl4(network, 20 + wave.t, 1 / 3200 / plotted_every), "run.dat1"))
    assert (found.fs, found.start_s, found.stated_f0, found.warnings) == (3200, 20, None, ())
    assert found.voltage_names == ("BUS A", "BUS B", "BUS C")
    assert_allclose(found.samples, wave.v, atol=1e-4)
    assert_allclose(found.currents, wave.i, atol=1e-4)


def test_pl4_that_is_cut_short_or_of_another_variant(network, wave, save):
    data = pl4(network, wave.t, 1 / 3200)
    assert [w.code for w in read(save(data[:-1000], "a.pl4")).warnings] == ["pl4_cut_short"]
    with pytest.raises(ReadError, match="variant"):
        read(save(data[:48] + b"\x10" + data[49:], "a.pl4"))


def test_xls_with_dates_errors_and_other_sheets(wave, save):
    rows = [[45000.5 + t / 86400, *v / 1e3] for t, v in zip(wave.t, wave.v.T, strict=True)]
    table = [["Feeder 7"], [], ["Time", "Ua", "Ub", "Uc"], ["", "kV", "kV", "kV"], *rows]
    sheets = {"About": [["Rated", 400]], "Old": table[:100], "Data": table}
    path = save(xls(sheets, {0: "yyyy-mm-dd hh:mm:ss.000"}, hidden=["Old"]), "a.xls")
    found = read(path)
    assert (found.format, found.recorded_at, found.warnings) == ("Excel 97 workbook", datetime(2023, 3, 15, 12), ())
    assert found.fs == pytest.approx(3200, rel=1e-5)
    assert_allclose(found.samples, wave.v)
    assert preview(path).sheets == ("About", "Data")
    assert read(path, sheet="old").samples.shape == (3, 96)


def test_xls_as_bare_records(wave, save):
    """BIFF2, which instruments still write: a start, a record for each number, and an end."""
    table = np.vstack([wave.t, wave.v]).T
    cells = b"".join(struct.pack("<4H3xd", 3, 15, *place, value) for place, value in np.ndenumerate(table))
    data = struct.pack("<4H", 9, 4, 2, 16) + cells + struct.pack("<2H", 10, 0)
    assert_allclose(read(save(data, "a.xls")).samples, wave.v)


def test_text_that_is_named_xls(wave, save):
    with pytest.raises(ReadError, match="web page"):
        read(save("<html><table><tr><td>1</td></tr></table></html>", "a.xls"))
    assert_allclose(read(save(wave.text(sep="\t"), "a.xls")).samples, wave.v, atol=1e-6)


@pytest.mark.parametrize("copies", [0, 2], ids=["lost", "repeated"])
def test_one_row_too_few_or_too_many_in_a_cev(copies, relay, save):
    rows = cev(relay).splitlines(keepends=True)
    found = read(save(b"".join(rows[:100] + copies * [rows[100]] + rows[101:]), "a.cev"))
    assert [warning.code for warning in found.warnings] == ["cev_length_differs"]
