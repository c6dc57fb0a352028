"""The phasors here come from a one-cycle DFT of a known waveform, as a PMU's do."""

from datetime import UTC, datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacevec_core import classify
from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading import PhasorTable, read

ONSET, LENGTH = 0.503, 0.2
TURNS = np.exp(-2j * np.pi * np.arange(3) / 3)
DBC = np.array([1, -0.5 - 0.4j, -0.5 + 0.4j])


def measured(rate, f0=50, offset=0.3, during=DBC, length=LENGTH):
    """Times, and voltage phasors about `f0` of a supply that runs `offset` hertz above it."""
    t = np.arange(round(1.2 * rate)) / rate
    at = t[:, None] + (np.arange(64) - 31.5) / 64 / f0
    phasors = np.where((at >= ONSET) & (at < ONSET + length), during[:, None, None], TURNS[:, None, None])
    waves = (230 * np.sqrt(2) * phasors * np.exp(1j * (2 * np.pi * (f0 + offset) * at + 2.8))).real
    return t, np.sqrt(2) * (waves * np.exp(-2j * np.pi * f0 * at)).mean(axis=2)


def polar(phasors, size="V{} mag", angle="V{} ang", letters="abc"):
    columns = {}
    for letter, row in zip(letters, phasors, strict=True):
        columns |= {size.format(letter): np.abs(row), angle.format(letter): np.angle(row, deg=True)}
    return columns


@pytest.fixture
def table(wave, save):
    return lambda columns: save(wave.text(",".join(columns), list(columns.values())))


def check(found, rate, f0=50, kind="Dbc", length=LENGTH):
    report = classify(found)
    (event,) = report.events
    slack = max(1.5 / f0, 1 / rate + 0.5 / f0)
    assert event.type == kind
    assert (event.start_s, event.duration_s) == pytest.approx((ONSET, length), abs=slack)
    assert (report.reference, report.f0_hz) == pytest.approx((230, f0 + 0.3), rel=0.003)


@pytest.mark.parametrize(("rate", "f0"), [(10, 50), (25, 50), (50, 50), (200, 50), (30, 60), (60, 60), (120, 60)])
def test_reporting_rates(rate, f0, table):
    t, v = measured(rate, f0)
    found = read(table({"time": t, **polar(v)}))
    assert [w.code for w in found.warnings] == (["mains_frequency_assumed"] if rate == 10 else [])
    assert found.holds == "phasors"
    check(found, rate, f0)


@pytest.mark.parametrize(("kind", "during"), [("Dbc", DBC), ("Sa", TURNS * [0.4, 1, 1]), ("T", 0.6 * TURNS)])
def test_a_sag_of_four_rows(kind, during, table):
    t, v = measured(50, during=during, length=0.07)
    check(read(table({"time": t, **polar(v)})), 50, kind=kind, length=0.07)


def clock(t, digits):
    return [f"2024-05-06 10:00:{second + 1e-9:012.9f}"[: 20 + digits].rstrip(".") for second in t]


TIMES = {
    "unix ns": lambda t: {"": [str(1_714_989_600 * 10**9 + round(s * 1e9)) for s in t]},
    "unix s, further in": lambda t: {"pmu": 7 + 0 * t, "stat": 0 * t, "soc": 1_714_989_600 + t},
    "unix ms": lambda t: {"timestamp": np.round(1_714_989_600e3 + t * 1e3)},
    "stamps": lambda t: {"Timestamp": clock(t, 3)},
    "coarse stamps": lambda t: {"Timestamp": clock(t, 1)},
    "excel": lambda t: {"Date": [f"{45418 + 10 / 24 + s / 86400:.10f}" for s in t]},
    "ms": lambda t: {"t (ms)": t * 1e3},
    "cycles": lambda t: {"Time (cycles)": t * 60, "Freq": 60.3 + 0 * t},
}


@pytest.mark.parametrize("kind", TIMES)
def test_time_columns(kind, table):
    t, v = measured(60, 60)
    found = read(table(TIMES[kind](t) | polar(v)))
    check(found, 60, 60)
    if kind not in ("ms", "cycles"):
        assert abs(found.recorded_at.replace(tzinfo=UTC) - datetime(2024, 5, 6, 10, tzinfo=UTC)).total_seconds() < 1e-3


def test_angles_before_magnitudes_with_currents(table):
    t, v = measured(50)
    columns = polar(v / 20j, "C{}-Mag [Arms]", "C{}-Ang [Deg]", "123") | polar(v, "L{}-Mag [V]", "L{}-Ang [Deg]", "123")
    names = sorted(columns, key=lambda name: (name[0] == "C", name))
    found = read(table({"t": t, **{name: columns[name] for name in names}, "trip": np.where(t >= 0.6, 1, 0)}))
    expected = 230 * np.sqrt(2) * TURNS[:, None] * np.exp(1j * (2 * np.pi * 50.3 * np.arange(600) / found.fs + 2.8))
    assert_allclose(found.samples[:, :600], expected.real, atol=2)
    assert_allclose(found.currents[:, :600], (expected / 20j).real, atol=0.1)
    assert found.statuses[0].changes_s == pytest.approx((0.6,))


def test_a_status_word_that_is_mostly_zero_is_no_status_channel(table):
    t, v = measured(50)
    assert read(table({"time": t, **polar(v), "STAT": np.where(t == 0.6, 32768, 0)})).statuses == ()


def test_other_forms_of_the_same_phasors(table):
    t, v = measured(200)
    parts = {f"V{p} {part}": getattr(row, part) for p, row in zip("abc", v, strict=True) for part in ("real", "imag")}
    lines = polar(v - np.roll(v, -1, axis=0), letters=("ab", "bc", "ca"))
    for columns in (parts, lines, polar(v * np.exp(2j * np.pi * 50 * t)), polar(v, "V{}M", "V{}A", "ABC")):
        check(read(table({"time": t, **columns})), 200)
    check(read(table({name: values[::-1] for name, values in {"time": t, **polar(v)}.items()})), 200)


def test_comtrade_with_rms_sequences_and_further_circuits(wave, save_pair):
    _, v = measured(50)
    lines, counts = [], []

    def add(name, unit, values):
        lines.append(f"{name},,,{unit},{1e-5 if unit == 'kV' else 0.01},0,0,-32767,32767,1,1,P")
        counts.append(np.round(values * 100))

    for number, circuit, level in ((1, "Spare", 0), (2, "North Line", 1), (3, "South Line", 1)):
        for phase, row in zip("ABC", level * v, strict=True):
            add(f"V{phase}{number} {circuit}", "kV", 1.1 * np.abs(row))
            add(f"V{phase}{number} {circuit} rms", "kV", 1.1 * np.abs(row))
        sets = [("V", "kV", "ABC", v), ("I", "A", "ABC", v / 10 / number), ("V", "kV", "012", v[:1] * [[0], [1], [0]])]
        for letter, unit, phases, rows in sets:
            for phase, row in zip(phases, level * rows, strict=True):
                name = f"{letter}{phase}{number if phase.isalpha() else ''} {circuit}"
                add(f"{name} mag", unit, np.abs(row))
                add(f"{name} phi", "DEG", np.angle(row, deg=True))
    cfg, dat = wave.comtrade(
        channels=lines, counts=np.array(counts), rates=["1", "50,60"], stamps=np.arange(60) * 20000
    )
    path = save_pair(cfg, dat)
    found = read(path)
    assert found.voltage_names == tuple(f"V{phase}2 North Line mag" for phase in "ABC")
    assert found.current_names == tuple(f"I{phase}2 North Line mag" for phase in "ABC")
    assert (len(found.voltage_sets), len(found.statuses), found.recorded_at) == (3, 2, datetime(2024, 2, 1, 10))
    check(found, 50)
    assert "South" in read(path, channels=found.voltage_sets[2]).current_names[0]


def test_lost_rows_are_gaps(table):
    t, v = measured(50)
    kept = (t < 0.19) | (t > 0.25)
    found = read(table({"time": t[kept], **polar(v[:, kept])}))
    assert np.isnan(found.samples[0]).sum() / found.fs == pytest.approx(0.06, abs=0.002)
    assert [(w.code, w.values) for w in found.warnings] == [("phasor_rows_lost", {"rows": 3})]
    with pytest.raises(LimitError, match="long gaps"):
        read(table({"time": np.where(t > 1, t + 1e6, t), **polar(v)}))


def test_rows_of_several_devices_are_refused(table):
    t, v = measured(50)
    for order in (np.repeat(np.arange(60), 2), np.tile(np.arange(60), 2)):
        with pytest.raises(ReadError, match="each device"):
            read(table({"time": t[order], **polar(v[:, order])}))


@pytest.mark.parametrize(
    "first",
    [
        {},
        {"km": np.arange(1, 7) / 10},
        {"Duration (s)": np.arange(1, 7) / 10},
        {"Time": [f"2024-05-0{n + 1} 1{n}:0{7 * n % 10}:00" for n in range(6)]},
        {"event": [f"F{n}" for n in range(6)], "clearing time (s)": np.arange(1, 7) / 10},
        {"t": np.arange(6.0)},
    ],
)
def test_without_a_time_axis_each_row_is_an_event(first, table):
    found = read(table(first | polar(230 * np.tile(DBC, (6, 1)).T)))
    assert isinstance(found, PhasorTable)
    assert found.phasors.shape == (3, 6)


def test_a_rate_gives_a_counted_time_its_unit(table):
    t, v = measured(50)
    check(read(table({"time": np.arange(len(t)), **polar(v)}), fs=50), 50)


@pytest.mark.parametrize(
    ("name", "good", "bad", "filling"),
    [
        ("Status flags", "0", "32768", 0),
        ("STAT", "2048", "49152", 0.3),
        ("STAT", "0x0000", "0x8000", 0.3),
        ("Status", "0000", "8000", 0),
        ("Quality", "192", "0", 0),
        ("Quality", "Good", "Bad", 0.3),
        ("Data valid", "1", "0", 0.3),
        ("DataError", "0", "2", 0.3),
    ],
)
def test_rows_that_are_marked_invalid_are_lost_and_no_interruption(name, good, bad, filling, table):
    t, v = measured(50)
    is_lost = (t > 0.19) & (t < 0.25)
    found = read(table({"time": t, **polar(np.where(is_lost, filling * v, v)), name: np.where(is_lost, bad, good)}))
    assert [(w.code, w.values["rows"]) for w in found.warnings] == [("phasor_rows_invalid", 3)]
    check(found, 50)


@pytest.mark.parametrize(("status", "codes"), [(True, []), (False, ["phasor_rows_of_zeros"])])
def test_zeros_are_an_interruption_which_only_a_clean_status_confirms(status, codes, table):
    t, v = measured(50, length=0)
    columns = {"time": t, **polar(np.where((t > 0.3) & (t < 0.8), 0, v))} | ({"Status": 0 * t} if status else {})
    found = read(table(columns))
    assert [warning.code for warning in found.warnings] == codes
    assert "interruption" in [event.kind for event in classify(found).events]
