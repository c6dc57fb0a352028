"""Choosing the voltages and currents, and telling phasors and trends from waveforms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.reading import AmbiguousChannelsError, PhasorTable, preview, read


@pytest.mark.parametrize(
    ("voltage", "current", "phases"),
    [
        ("V{}", "I{}", "a b c"),
        ("v{}", "i{}", "1 2 3"),
        ("U{}", "I{}", "L1 L2 L3"),
        ("U_{}-N [V]", "I_{} [A]", "L1 L2 L3"),
        ("V_{}", "I_{}", "R S T"),
        ("V_{}", "I_{}", "U V W"),
        ("U{}", "I{}", "u v w"),
        ("V{}N", "I{}", "R Y B"),
        ("{} phase voltage", "{} phase current", "Red Yellow Blue"),
        ("Voltage_{}", "Current_{}", "A B C"),
        ("Voltage ({})", "Current ({})", "A B C"),
        ("Phase {} Voltage", "Phase {} Current", "A B C"),
        ("Phase {} (V)", "Phase {} (A)", "A B C"),
        ("{} (V)", "{} (A)", "L1 L2 L3"),
        ("V{}", "A{}", "1 2 3"),
        ("{}V", "{}I", "A B C"),
        ("E{}", "I{}", "a b c"),
        ("Vabc:{}", "Iabc:{}", "1 2 3"),
        ("Vabc_B1({})", "Iabc_B1({})", "1 2 3"),
        ("V{}_Bus2", "I{}_Bus2", "a b c"),
        ("V{}Y", "I{}W", "A B C"),
        ("Bus1.V{}", "Bus1.I{}", "a b c"),
        ("v:BUS{}", "c:BUS{0}-LOAD{0}", "A B C"),
        ("Spannung {}", "Strom {}", "L1 L2 L3"),
        ("U{}", "I{}", "а в с"),
        ("U{}", "I{}", "a в c"),
        ("MMXU1.PhV.phs{}", "MMXU1.A.phs{}", "A B C"),
        ("BusVolt{}", "LineCurr{}", "A B C"),
    ],
)
def test_phase_names_in_any_column_order(voltage, current, phases, wave, save):
    names = ["time", *(pattern.format(p) for pattern in (voltage, current) for p in phases.split())]
    columns = [wave.t, *wave.v, *wave.i]
    order = [4, 5, 6, 3, 0, 1, 2]
    recording = read(save(wave.text(",".join(names[n] for n in order), [columns[n] for n in order])))
    assert_allclose(recording.samples, wave.v, atol=1e-6)
    assert_allclose(recording.currents, wave.i, atol=1e-6)
    assert [channel.kind for channel in recording.channels] == ["current"] * 3 + ["voltage"] * 3
    assert not recording.warnings


@pytest.mark.parametrize("names", ["A B C", "R S T", "U V W", "L1 L2 L3", "CH1 CH2 CH3", "Phase_A Phase_B Phase_C"])
def test_three_bare_phases_are_the_voltages(names, wave, save):
    a, b, c = names.split()
    recording = read(save(wave.text(f"t,{c},{a},{b}", [wave.t, *wave.v[[2, 0, 1]]])))
    assert_allclose(recording.samples, wave.v, atol=1e-6)


def test_headings_spread_over_two_rows(wave, save):
    recording = read(save(wave.text("Time,Current,,,Voltage,,\n,A,B,C,A,B,C", [wave.t, *wave.i, *wave.v])))
    assert recording.voltage_names == ("Voltage A", "Voltage B", "Voltage C")
    assert_allclose(recording.samples, wave.v, atol=1e-6)


@pytest.mark.parametrize(
    ("header", "scale", "unit"),
    [
        ("t,Va (kV),Vb (kV),Vc (kV)", 1e3, "V"),
        ("t,Va_kV,Vb_kV,Vc_kV", 1e3, "V"),
        ("t,Va,Vb,Vc\ns,kV,kV,kV", 1e3, "V"),
        ("t,Va in p.u.,Vb in p.u.,Vc in p.u.", 1, "pu"),
        ("t,Va [%],Vb [%],Vc [%]", 0.01, "pu"),
        ("t,Va,Vb,Vc", 1, ""),
    ],
)
def test_units(header, scale, unit, wave, save):
    recording = read(save(wave.text(header)))
    assert recording.unit == unit
    assert_allclose(recording.samples, wave.v * scale, atol=1e-4)


@pytest.mark.parametrize(
    "names", ["Vab:ab Vbc:bc Vca:ca", "U31:ca U12:ab U23:bc", "UL1-L2:ab UL2-L3:bc UL3-L1:ca", "Vab:ab Vbc:bc Vac:ac",
              "Vab:ab Vbc:bc", "Vab:ab Vcb:cb", "Urs:ab Utr:ca", "U21:ab U32:bc",
              "UL12_bus:ab UL23_bus:bc UL31_bus:ca", "2-Vab:ab 3-Vbc:bc"],
)  # fmt: skip
def test_line_voltages(names, wave, save):
    phase = dict(zip("abc", wave.v, strict=True))
    headings, pairs = zip(*(name.split(":") for name in names.split()), strict=True)
    path = save(wave.text(",".join(["t", *headings]), [wave.t, *(phase[x] - phase[y] for x, y in pairs)]))
    found = read(path)
    for recording in (found, read(path, channels=found.voltage_names), read(path, channels=found.voltage_sets[0])):
        assert recording.connection == "line"
        assert_allclose(recording.samples, wave.v - np.roll(wave.v, -1, axis=0), atol=1e-6)


@pytest.mark.parametrize("dead", ["zeros", "noise", "hum"])
def test_the_live_set_is_picked_and_the_other_can_be_chosen(dead, wave, save):
    noise = np.random.default_rng(0).normal(size=wave.v.shape)
    first = {"zeros": 0 * wave.v, "noise": noise, "hum": wave.v / 500}[dead]
    path = save(wave.text("t,Va1,Vb1,Vc1,Va2,Vb2,Vc2", [wave.t, *first, *wave.v]))
    recording = read(path)
    assert recording.voltage_sets == (("Va1", "Vb1", "Vc1"), ("Va2", "Vb2", "Vc2"))
    assert_allclose(recording.samples, wave.v, atol=1e-6)
    assert [warning.code for warning in recording.warnings] == ["dead_set_passed_over"]
    assert_allclose(read(path, channels=recording.voltage_sets[0]).samples, first, atol=1e-6)


def test_waveforms_win_over_magnitudes_and_angles(wave, save):
    steady = np.ones_like(wave.v)
    header = "t,Va Mag,Vb Mag,Vc Mag,Va Ang,Vb Ang,Vc Ang,Ua,Ub,Uc"
    recording = read(save(wave.text(header, [wave.t, *230 * steady, *steady * [[0], [-120], [120]], *wave.v])))
    assert recording.voltage_sets == (("Ua", "Ub", "Uc"),)
    assert len(recording.channels) == 9


def test_converter_counts_are_no_trend(wave, save):
    assert_allclose(read(save(wave.text(columns=[wave.t, *wave.v + 2048]))).samples, wave.v + 2048, atol=1e-6)


@pytest.mark.parametrize("header", ["t,Ia,Ib,Ic", "x-axis,4,4,4\nsecond,Ampere,Ampere,Ampere"])
def test_currents_alone(header, wave, save):
    recording = read(save(wave.text(header, [wave.t, *wave.i])))
    assert recording.samples.shape == (0, 640)
    assert_allclose(recording.currents, wave.i, atol=1e-6)


@pytest.mark.parametrize("header", ["", "t,CH1,CH2,CH3,CH4,CH5,CH6"])
def test_six_nameless_waveforms_are_not_guessed_at(header, wave, save):
    path = save(wave.text(header, [wave.t, *wave.i, *wave.v]))
    with pytest.raises(AmbiguousChannelsError, match="--channels"):
        read(path)
    shown = preview(path)
    assert shown.rows[1][0] == "0.00031250"
    for channels in (shown.columns[4:], ["5", "6", "7"], [5, 6, 7]):
        assert_allclose(read(path, channels=channels).samples, wave.v, atol=1e-6)


def test_a_neutral_does_not_stand_in_for_a_phase(wave, save):
    neutral = wave.v.sum(axis=0)
    for header, columns in (("t,Ua,Ub,Un", [*wave.v[:2], neutral]), ("t,V_0,V_1,V_2,V_3", [*wave.v, neutral])):
        with pytest.raises(AmbiguousChannelsError):
            read(save(wave.text(header, [wave.t, *columns])))
    assert read(save(wave.text("t,V0,V1,V2,V3", [wave.t, neutral, *wave.v]))).voltage_names == ("V1", "V2", "V3")


def test_bad_choices(wave, save):
    path = save(wave.text())
    with pytest.raises(AmbiguousChannelsError, match="Vx"):
        read(path, channels=["Va", "Vb", "Vx"])
    with pytest.raises(ReadError, match="third does not follow"):
        read(path, channels=["va", "VB"])
    for channels in (["Va"], ["Va", "Vb", "2"]):
        with pytest.raises(ParameterError):
            read(path, channels=channels)
    with pytest.raises(ReadError, match="only 2 channels"):
        read(save(wave.text("t,Va,Vb", [wave.t, *wave.v[:2]])))


@pytest.mark.parametrize("header", ["Time,Va,Vb,Vc", "Time,Urms L1 avg,Urms L2 avg,Urms L3 avg", "Time,L1,L2,L3"])
def test_levels_with_no_angles_are_a_trend(header, wave, save):
    levels = 230 + np.random.default_rng(0).normal(size=(3, 50))
    trend = read(save(wave.text(header, [np.arange(50) * 600.0, *levels])))
    assert (trend.holds, trend.step_s) == ("trend", 600)
    assert_allclose(trend.rms, levels)


@pytest.mark.parametrize(
    "text",
    [
        "event,Va_mag,Va_ang,Vb_mag,Vb_ang,Vc_mag,Vc_ang\nF1,100,0,200,-90,200,90",
        "event,Va,Vb,Vc,phi_a,phi_b,phi_c\nF1,100,200,200,0,-90,90",
        "event,Va,Angle,Vb,Angle,Vc,Angle\nF1,100,0,200,270,200,90",
        "event,Va,Va_phase,Vb,Vb_phase,Vc,Vc_phase\nF1,100,0,200,-90,200,90",
        "event,Mag A,Mag B,Mag C,Phase A,Phase B,Phase C\nF1,100,200,200,0,-90,90",
        "event,|V1|,∠V1,|V2|,∠V2,|V3|,∠V3\nF1,100,0,200,-1.5707963,200,1.5707963",
        "event,Ua (kV),Ua (deg),Ub (kV),Ub (deg),Uc (kV),Uc (deg)\nF1,0.1,0,0.2,-90,0.2,90",
        "event,Va,,Vb,,Vc,\n,Mag,Angle,Mag,Angle,Mag,Angle\nF1,100,0,200,-90,200,90",
        "event,Va_re,Va_im,Vb_re,Vb_im,Vc_re,Vc_im\nF1,100,0,0,-200,0,200",
        "event,VaMag,VaAng,VbMag,VbAng,VcMag,VcAng\nF1,100,0,200,-90,200,90",
        "event,Va,Vb,Vc\nF1,100∠0°,200∠-90°,200∠90°",
        "event,Va,Vb,Vc\nF1,(100+0j),-200j,0 + 200i",
    ],
)
def test_phasor_tables(text, save):
    table = read(save(text))
    assert isinstance(table, PhasorTable)
    assert table.labels == ("F1",)
    assert_allclose(table.phasors[:, 0], [100, -200j, 200j], atol=1e-4)


def test_a_phasor_table_from_a_spreadsheet(save):
    rows = "".join(f"{label}, 100, 0, 200, -90, 200, 90\n" for label in ("Café 1", "Café 2", "Total"))
    text = "event, Va, ang a, Vb, ang b, Vc, ang c\n" + rows
    assert read(save(text, encoding="cp1252")).labels == ("Café 1", "Café 2")
    warning = read(save(text.replace("100", "approx 100", 1))).warnings[0]
    assert (warning.code, warning.values) == ("unreadable_cells", {"cells": 1, "example": "approx 100"})


def test_line_phasors_become_phase_phasors(save):
    table = read(save("id,Vab,ang ab,Vbc,ang bc,Vca,ang ca\n7,400,30,400,-90,400,150\n8,400,30,,,400,150"))
    assert_allclose(table.phasors[:, 0], 400 / np.sqrt(3) * np.exp(-2j * np.pi / 3 * np.arange(3)), atol=1e-9)
    assert table.labels == ("id 7",)
    assert (table.warnings[-1].code, table.warnings[-1].values) == ("incomplete_phasor_rows", {"rows": 1})


def test_peak_phasors_become_rms(save):
    table = read(save("event,Va peak,Va ang,Vb peak,Vb ang,Vc peak,Vc ang\nF1,325.27,0,325.27,-120,162.63,120"))
    assert_allclose(np.abs(table.phasors[:, 0]), [230, 230, 115], atol=0.01)
