import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacevec_core.errors import ReadError
from spacevec_core.reading import MissingRateError, preview, read

KINDS = ["ASCII", "BINARY", "BINARY32", "FLOAT32"]


def assert_same(recording, wave, scale=1):
    assert recording.fs == wave.fs
    assert_allclose(recording.samples, wave.v * scale, atol=0.0101 * scale)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("year", "status"), [("", 0), ("1999", 16), ("2000", 17), ("2013", 2)])
def test_every_format_as_a_pair_and_combined(kind, year, status, wave, save, save_pair):
    cfg, dat = wave.comtrade(kind, year=year, status=status)
    cff = f"--- file type: CFG ---\r\n{cfg}--- file type: HDR ---\r\n--- file type: DAT {kind}: {len(dat)} ---\r\n"
    for path in (save_pair(cfg, dat), save(cff.encode() + dat, "event.cff")):
        recording = read(path)
        assert_same(recording, wave)
        assert (recording.stated_f0, recording.warnings) == (50, ())
        assert preview(path).columns == ("VA", "VB", "VC")


def test_either_file_finds_the_other_in_any_case(wave, save):
    cfg, dat = wave.comtrade()
    for path in (save(cfg, "Event.CFG"), save(dat, "EVENT.dat")):
        assert_same(read(path), wave)


QUIRKS = {
    "invalid date": lambda cfg: cfg.replace("01/02/2024", "09/44/24"),
    "blank lines": lambda cfg: cfg.replace("\r\n", "\n\n"),
    "padding": lambda cfg: cfg.replace(",", " , "),
    "byte-order mark": lambda cfg: "\ufeff" + cfg,
    "no station": lambda cfg: cfg.replace("Station,Relay,1999", ","),
    "wrong channel counts": lambda cfg: cfg.replace("5,3A,2D", "7A,7A,0D"),
    "extra field": lambda cfg: cfg.replace(",,V,", ",,,V,"),
    "missing field": lambda cfg: cfg.replace(",,V,", ",V,"),
    "1991 channel lines": lambda cfg: cfg.replace(",1,1,P", "").replace(",,,0", ",0"),
    "commas in a status name": lambda cfg: cfg.replace("Trip 0", "Trip, zone 1, fast, A"),
    "numbered status": lambda cfg: cfg.replace("Trip 0,,,0", "51,,,"),
    "no frequency": lambda cfg: cfg.replace("\r\n50\r\n", "\r\n\r\n"),
    "no multiplier": lambda cfg: cfg.removesuffix("1\r\n") + "\x1a",
    "no rate": lambda cfg: cfg.replace("1\r\n3200,", "0\r\n0,"),
    "no rate, and nanoseconds in the dates alone": lambda cfg: cfg.replace("1\r\n3200,", "0\r\n0,").replace(
        ".000000", ".000000000"
    ),
    "no rate line": lambda cfg: cfg.replace("1\r\n3200,640", "0"),
    "wrong rate": lambda cfg: cfg.replace("3200,", "64,"),
    "too few samples": lambda cfg: cfg.replace(",640", ",100"),
    "absurdly many samples": lambda cfg: cfg.replace(",640", ",999999999999999"),
    "wrong format": lambda cfg: cfg.replace("ASCII", "x").replace("BINARY", "ASCII").replace("x", "BINARY"),
    "spreadsheet padding": lambda cfg: cfg.replace("\r\n", ",,,\r\n"),
}


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
@pytest.mark.parametrize("quirk", QUIRKS)
def test_quirks_of_the_cfg(quirk, kind, wave, save_pair):
    cfg, dat = wave.comtrade(kind)
    assert_same(read(save_pair(QUIRKS[quirk](cfg), dat)), wave)


def test_code_pages_mixed_in_one_record(wave, save_pair):
    names = {"gbk": "母线电压 Ua", "cp1251": "Напряжение шин Ub", "utf-8": "Tensão Uc"}
    cfg, dat = wave.comtrade()
    data = cfg.encode()
    for phase, (encoding, name) in zip("ABC", names.items(), strict=True):
        data = data.replace(f"V{phase},".encode(), f"{name},".encode(encoding))
    assert read(save_pair(data, dat)).voltage_names == tuple(names.values())


@pytest.mark.parametrize(
    ("unit", "tail", "scale"),
    [("V", "11000,110,S", 100), ("V", "11000,110,P", 1), ("kV", "0,0,S", 1000), ("В/кВ", "220,100,s", 2200)],
)
def test_primary_and_secondary(unit, tail, scale, wave, save_pair):
    channels = [f"U{p},,,{unit},0.02,5,0,-32767,32767,{tail}" for p in "abc"]
    record = wave.comtrade(channels=channels, counts=np.round((wave.v - 5) / 0.02))
    assert_same(read(save_pair(*record, "cp1251")), wave, scale)


def test_the_phase_field_orders_channels_whose_names_do_not(wave, save_pair):
    channels = [f"{name},,V,0.02,0,0,-32767,32767" for name in ("CH1,C", "CH2,A", "CH3,B")]
    assert_same(read(save_pair(*wave.comtrade(channels=channels, counts=np.round(wave.v[[2, 0, 1]] / 0.02)))), wave)


@pytest.mark.parametrize(
    ("kind", "year", "marker"),
    [("ASCII", "1999", 99999), ("BINARY", "1999", -32768), ("BINARY", "", -1), ("BINARY32", "2013", -(2**31))],
)
def test_missing_value_markers(kind, year, marker, wave, save_pair):
    counts = np.round(wave.v / 0.02)
    counts[:, 100:103], wave.v[:, 100:103] = marker, np.nan
    assert_same(read(save_pair(*wave.comtrade(kind, year=year, counts=counts))), wave)


def test_clipping_at_the_marker_is_not_missing(wave, save_pair):
    counts = np.clip(np.round(wave.v * 120), -32768, 32767)
    assert_allclose(read(save_pair(*wave.comtrade(counts=counts))).samples, counts * 0.02)


@pytest.mark.parametrize("ends", [(320, 330, 490), (320, 10, 160)], ids=["last samples", "lengths"])
def test_several_rates(ends, wave, save_pair):
    times = np.cumsum([0] + [1 / 3200] * 319 + [1 / 50] * 10 + [1 / 800] * 160)
    rates = ["3", *(f"{rate},{end}" for rate, end in zip((3200, 50, 800), ends, strict=True))]
    record = wave.comtrade(counts=np.round(wave.at(times) / 0.02), rates=rates, stamps=0 * times)
    recording = read(save_pair(*record))
    grid = np.arange(recording.samples.shape[1]) / 3200
    expected = np.where((grid > times[319] + 1e-6) & (grid < times[329] - 1e-6), np.nan, wave.at(grid))
    assert_allclose(recording.samples, expected, atol=0.1)


def test_a_pause_that_only_the_stamps_show_is_a_gap(wave, save_pair):
    stamps = np.round((wave.t + 0.5 * (np.arange(640) >= 200)) * 1e6)
    recording = read(save_pair(*wave.comtrade(stamps=stamps)))
    wave.v = np.insert(wave.v, [200] * 1600, np.nan, axis=1)
    assert_same(recording, wave)


def test_no_rate_and_no_stamps(wave, save_pair):
    path = save_pair(*wave.comtrade(rates=["0", "0,640"], stamps=np.full(640, 2**32 - 1)))
    with pytest.raises(MissingRateError):
        read(path)
    assert_same(read(path, fs=3200), wave)


@pytest.mark.parametrize("kind", KINDS)
def test_a_record_cut_short_says_so(kind, wave, save_pair):
    cfg, dat = wave.comtrade(kind)
    recording = read(save_pair(cfg, dat[: len(dat) // 2 + 3]))
    warning = recording.warnings[-1]
    assert (warning.code, warning.values) == (
        "dat_length_differs",
        {"samples": recording.samples.shape[1], "stated": 640},
    )
    wave.v = wave.v[:, : recording.samples.shape[1]]
    assert_same(recording, wave)


@pytest.mark.parametrize("kind", KINDS)
def test_the_dat_of_another_record_is_refused(kind, wave, save_pair):
    other = wave.comtrade(kind, counts=np.round(np.vstack([wave.v] * 4) / 0.02))[1]
    with pytest.raises(ReadError, match="belong together"):
        read(save_pair(wave.comtrade(kind)[0], other))


@pytest.mark.parametrize("first", [0, -50_000_000, 2**32 - 50_000_000], ids=["zero", "negative", "overflowing"])
def test_a_pause_of_over_half_the_range_of_binary_stamps(first, wave, save_pair):
    stamps = np.round(1e9 * np.where(wave.t < 0.1, wave.t, wave.t + 3)).astype(np.int64)
    cfg, dat = wave.comtrade(stamps=(stamps + first) % 2**32)
    found = read(save_pair(cfg.replace(".000000", ".000000000"), dat))
    assert found.duration_s == pytest.approx(3.2)


@pytest.mark.parametrize(
    ("change", "codes"),
    [
        (lambda stamps: stamps % 2**16, []),
        (lambda stamps: np.where(stamps == stamps[300], 3e9, stamps), []),
        (lambda stamps: np.where(stamps == stamps[300], 0, stamps), []),
        (lambda stamps: np.append(stamps[:400], stamps[:240]), ["dat_stamps_fall_back"]),
    ],
    ids=["overflow", "one too high", "one too low", "a second capture"],
)
def test_stamps_that_fall(change, codes, wave, save_pair):
    found = read(save_pair(*wave.comtrade(stamps=change(np.round(wave.t * 1e6)))))
    assert (found.duration_s, [warning.code for warning in found.warnings]) == (0.2, codes)


@pytest.mark.parametrize(
    ("ratings", "ratio", "code"),
    [
        ("11,110", 100, "cfg_primary_taken_as_kilovolts"),
        ("11000,110", 100, "cfg_ratios_applied"),
        ("1,1", 1, "secondary_values"),
        ("110,11000", 0.01, "cfg_ratio_below_one"),
    ],
)
def test_the_ratio_of_secondary_values(ratings, ratio, code, wave, save_pair):
    channels = [f"V{p},{p},,V,0.02,0,0,-32767,32767,{ratings},S" for p in "ABC"]
    found = read(save_pair(*wave.comtrade(channels=channels)))
    assert_allclose(found.samples / ratio, wave.v, atol=0.02)
    assert (found.warnings + found.notes)[0].code == code
