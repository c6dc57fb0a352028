"""A file that is read in blocks gives the samples and the notices that `read` gives."""

import io
import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import spacevec_core as sv
from spacevec_core.reading.blocks.opening import opened
from spacevec_core.recording.long_recording import LongRecording
from tests.simulation.signals import synthesize

FS, ROWS = 1600, 16_000
VOLTS = synthesize(fs=FS, seconds=ROWS / FS).samples.round(1)
TIMES = np.arange(ROWS) / FS


def table(time=TIMES, name="time (s)", volts=VOLTS, names=("Va", "Vb", "Vc"), **more):
    return pd.DataFrame(({name: time} if name else {}) | dict(zip(names, volts, strict=False)) | more)


def compare(path, in_blocks=True, **options):
    whole = sv.read(path, **options)
    with opened(sv.find_sources(path)[0], sv.ReadOptions(**options)) as found:
        assert isinstance(found, LongRecording) == in_blocks
        found = found.stretch(0, found.length) if in_blocks else found
    np.testing.assert_allclose(found.samples, whole.samples, atol=1e-6)
    if whole.currents is not None:
        np.testing.assert_allclose(found.currents, whole.currents, atol=1e-6)
    for key in ("fs", "unit", "connection", "voltage_set", "current_set", "sets", "recorded_at", "format"):
        assert getattr(found, key) == getattr(whole, key)
    assert sorted(found.warnings) == sorted(whole.warnings)
    assert sorted(found.notes if in_blocks else found.notes[:-1]) == sorted(whole.notes)
    assert [(s.name, s.starts_on, pytest.approx(s.changes_s)) for s in whole.statuses] == [
        (s.name, s.starts_on, s.changes_s) for s in found.statuses
    ]
    return found


def paused(after, pause):
    return np.where(after < TIMES, TIMES + pause, TIMES)


def stamps(start):
    return (pd.Timestamp(start) + pd.to_timedelta(TIMES, "s")).strftime("%Y-%m-%d %H:%M:%S.%f")


def damaged():
    frame = table().astype({"Vb": object})
    frame.loc[[9000, 15_000], "Vb"] = "fault"
    frame.loc[[5000, 14_000], "Va"] = -9999
    frame.loc[[7000, 13_000], "time (s)"] = np.nan
    return frame


TABLES = {
    "kilovolts and currents": lambda: table(
        volts=VOLTS / 1000, names=("Va (kV)", "Vb (kV)", "Vc (kV)"), Ia=VOLTS[0], Ib=VOLTS[1], Ic=VOLTS[2]
    ),
    "two line voltages, one against the order": lambda: table(
        volts=[VOLTS[0] - VOLTS[1], VOLTS[2] - VOLTS[1]], names=("Vab", "Vcb")
    ),
    "milliseconds with no unit, after a dead start": lambda: table(TIMES * 1000, "t", np.where(TIMES > 4, VOLTS, 0)),
    "rounded stamps": lambda: table(TIMES.round(3)),
    "through midnight": lambda: table(stamps("2024-03-15 23:59:55"), "timestamp"),
    "seconds of a clock": lambda: table(((TIMES + 55) % 60).round(6)),
    "seconds of a clock with a pause of over half a minute": lambda: table(((paused(7, 35) + 55) % 60).round(6)),
    "seconds of a clock with swapped rows": lambda: table(((TIMES + 55) % 60).round(6)).iloc[
        [*range(900), 901, 900, *range(902, ROWS)]
    ],
    "seconds and their fraction": lambda: table((TIMES + 55) // 1 % 60, "sec", usec=(TIMES % 1 * 1e6).round()),
    "skewed line voltages": lambda: table(
        volts=[VOLTS[0] - VOLTS[1]],
        names=["Vab"],
        **{"t2 (s)": TIMES + 1e-4, "Vcb": VOLTS[2] - VOLTS[1], "t3 (s)": TIMES, "In": VOLTS[0]},
    ),
    "over range": lambda: table(volts=np.where(np.abs(VOLTS) > 310, np.inf, VOLTS.clip(-280, 280))),
    "Unix time": lambda: table(TIMES + 1.7e9),
    "gaps": lambda: table().drop([*range(3000, 3010), *range(6000, 9000), *range(15_000, 15_100)]),
    "repeated and swapped rows": lambda: table().iloc[
        [*range(5001), *range(5000, 9000), 9001, 9000, *range(9002, 12_001), *range(12_000, ROWS)]
    ],
    "damage": damaged,
    "a long pause in the first block": lambda: table(paused(0.5, 20)),
    "a flag that first changes late": lambda: table(trip=((TIMES > 7) & (TIMES < 9)).astype(int)),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table(tmp_path, name):
    TABLES[name]().to_csv(tmp_path / "long.csv", index=False)
    compare(tmp_path / "long.csv")


def test_a_gap_at_any_row_near_the_edge_of_a_block(tmp_path):
    lines = table().iloc[:6000].to_csv(index=False).encode().splitlines(keepends=True)
    edge = int(np.searchsorted(np.cumsum([len(line) for line in lines[1:]]), 100_000))
    for row in range(edge - 1, edge + 4):
        (tmp_path / "long.csv").write_bytes(b"".join(lines[:row] + lines[row + 3 :]))
        assert np.isnan(compare(tmp_path / "long.csv").samples[0]).sum() == 3


def test_the_users_choices_hold_for_every_block(tmp_path):
    table(name="", names="xyz", p=VOLTS[0], q=VOLTS[1], r=VOLTS[2]).to_csv(tmp_path / "long.csv", index=False)
    compare(tmp_path / "long.csv", channels=["y", "z", "x"], fs=FS, currents=["-p", "q", "r"])
    table().to_csv(tmp_path / "long.csv", index=False)
    assert compare(tmp_path / "long.csv", fs=2 * FS).fs == 2 * FS
    damaged().to_csv(tmp_path / "long.csv", index=False)
    compare(tmp_path / "long.csv", fs=2 * FS)


def test_the_warnings_of_blocks_are_added_up_by_their_values(tmp_path):
    damaged().to_csv(tmp_path / "long.csv", index=False)
    values = {warning.code: warning.values for warning in compare(tmp_path / "long.csv").warnings}
    assert values["unreadable_cells"] == {"cells": 2, "example": "fault"}
    assert values["marker_taken_as_missing"] == {"name": "Va", "samples": 2, "marker": -9999}
    assert values["rows_without_time"] == {"rows": 2}


def test_a_width_that_every_block_reports_is_not_added_up(tmp_path):
    cfg, dat = comtrade("ASCII")
    (tmp_path / "r.cfg").write_bytes(cfg.replace(b"4,3A,1D", b"5,3A,2D").replace(b"1,Trip", b"1,Spare,,,0\r\n2,Trip"))
    (tmp_path / "r.dat").write_bytes(dat)
    (warning,) = compare(tmp_path).warnings
    assert (warning.code, warning.values) == ("dat_width_differs", {"fields": 6, "stated": 7})


def test_what_cannot_be_placed_on_one_grid_is_read_whole_and_says_so(tmp_path):
    table(np.where(TIMES < 8, TIMES, 2 * TIMES - 8)).to_csv(tmp_path / "long.csv", index=False)
    note = compare(tmp_path / "long.csv", in_blocks=False).notes[-1]
    assert (note.code, note.values) == ("file_read_whole", {"reason": "uneven_samples"})
    table(TIMES % 7).to_csv(tmp_path / "long.csv", index=False)
    with pytest.raises(sv.ReadError, match="backwards at data row 11,201"):
        sv.classify(tmp_path / "long.csv")


def comtrade(encoding, skew_us=0, lost=slice(0)):
    """A .cfg and a .dat with a status channel, whose binary stamps pass 2³² µs."""
    cfg = ["Site,Recorder,1999", "4,3A,1D"]
    cfg += [f"{n + 1},V{p},{p},,V,0.1,0,{n * skew_us},-32767,32767,1,1,P" for n, p in enumerate("abc")]
    cfg += ["1,Trip,,,0", "50", "1", f"{FS},{ROWS}", *["15/03/2024,12:00:00.000000"] * 2, encoding, "1", ""]
    rows = np.zeros(ROWS, [("number", "<u4"), ("stamp", "<u4"), ("values", "<i2", 3), ("status", "<u2")])
    rows["number"] = np.arange(ROWS) + 1
    rows["values"] = (10 * VOLTS).round().T
    rows["status"] = TIMES % 4 > 3
    first_stamp = 0 if encoding == "ASCII" else 2**32 - 5_000_000
    rows["stamp"] = first_stamp + (1e6 * TIMES).round().astype(np.int64)
    rows = np.delete(rows, lost)
    text = io.BytesIO()
    if encoding == "ASCII":
        np.savetxt(text, np.column_stack([rows[name] for name in rows.dtype.names]), "%d", ",", "\r\n")
    return "\r\n".join(cfg).encode(), text.getvalue() or rows.tobytes()


@pytest.mark.parametrize("encoding", ["ASCII", "BINARY"])
@pytest.mark.parametrize("form", ["pair", "cff", "zip", "cut short", "padded", "lost rows", "skewed"])
def test_a_comtrade_record(tmp_path, encoding, form):
    options = {"skewed": {"skew_us": 100}, "lost rows": {"lost": slice(9000, 9500)}}
    cfg, dat = comtrade(encoding, **options.get(form, {}))
    if form == "cut short":
        dat = dat[:-1007]
    elif form == "padded":
        dat += b"\x1a" * 160_000
    files = {"r.cfg": cfg, "r.dat": dat}
    if form == "cff":
        mark = f"--- file type: DAT {encoding}: {len(dat)} ---\r\n".encode()
        files = {"r.cff": b"--- file type: CFG ---\r\n" + cfg + mark + dat + b"--- file type: INF ---\r\n"}
    if form == "zip":
        with zipfile.ZipFile(tmp_path / "r.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
    else:
        for name, data in files.items():
            (tmp_path / name).write_bytes(data)
    assert len(compare(tmp_path).statuses[0].changes_s) == 4


def test_damage_late_in_a_zip_is_an_error(tmp_path):
    with zipfile.ZipFile(tmp_path / "r.zip", "w") as archive:
        archive.writestr("long.csv", table().to_csv(index=False))
    compare(tmp_path / "r.zip")
    data = (tmp_path / "r.zip").read_bytes()
    (tmp_path / "r.zip").write_bytes(data[:-2000] + data[-2000:].replace(b"7", b"8", 1))
    with pytest.raises(sv.ReadError, match="damaged"):
        sv.classify(tmp_path / "r.zip")


def test_limits_and_a_full_disk_are_named(tmp_path, monkeypatch):
    table().to_csv(tmp_path / "long.csv", index=False)
    with pytest.raises(sv.LimitError, match="over the limit"):
        sv.classify(tmp_path / "long.csv", limits=replace(sv.Limits(), file_bytes=1000))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    with pytest.raises(sv.ReadError, match="TMPDIR"):
        sv.classify(tmp_path / "long.csv")


@pytest.mark.parametrize("scale", [1, 30, 330], ids=["400 V", "12 kV", "132 kV"])
@pytest.mark.parametrize("lost", [slice(3000, 14_000), slice(9000)], ids=["in the middle", "from the start"])
def test_markers_that_fill_whole_blocks_are_missing(tmp_path, scale, lost):
    volts = VOLTS * scale
    volts[0, lost] = -9999
    table(volts=volts).to_csv(tmp_path / "long.csv", index=False)
    np.testing.assert_array_equal(np.isnan(compare(tmp_path / "long.csv").samples), volts == -9999)


def test_headings_in_another_order_hold_for_the_later_blocks_and_a_footer_is_a_note(tmp_path):
    first, rest = table().iloc[:5000], table().iloc[5000:, [0, 2, 3, 1]]
    (tmp_path / "long.csv").write_text(first.to_csv(index=False) + rest.to_csv(index=False) + "Max,1,2,3\n")
    found = compare(tmp_path / "long.csv")
    np.testing.assert_allclose(found.samples, VOLTS)
    assert found.warnings == ()


def test_every_voltage_set_is_kept_with_the_currents(tmp_path):
    more = {
        f"{name}{phase}": scale * VOLTS[n] for name, scale in (("Bus2 V", 2), ("I", 3)) for n, phase in enumerate("abc")
    }
    table(names=("Bus1 Va", "Bus1 Vb", "Bus1 Vc"), **more).to_csv(tmp_path / "long.csv", index=False)
    with opened(sv.find_sources(tmp_path)[0], sv.ReadOptions()) as found:
        (other,) = found.others
        stretch = other.stretch(0, ROWS)
    assert stretch.voltage_names == ("Bus2 Va", "Bus2 Vb", "Bus2 Vc")
    np.testing.assert_allclose([stretch.samples, stretch.currents], [2 * VOLTS, 3 * VOLTS])


@pytest.mark.parametrize("lost", [slice(2000, 15_000), slice(12_000)], ids=["in the middle", "from the start"])
def test_markers_of_1991_that_fill_a_block_are_missing(tmp_path, lost):
    cfg, dat = comtrade("BINARY")
    words = np.frombuffer(dat, "<i2").reshape(ROWS, -1).copy()
    words[lost, 4] = -1
    (tmp_path / "r.cfg").write_bytes(cfg.replace(b",1999", b""))
    (tmp_path / "r.dat").write_bytes(words.tobytes())
    assert np.isnan(compare(tmp_path, in_blocks=False).samples[0, lost]).all()
