"""Names, marks and rows that could be misread without a word."""

import numpy as np
import pytest

from spacevec_core.errors import ReadError
from spacevec_core.reading import read


def lines(wave):
    return wave.v - np.roll(wave.v, -1, axis=0)


@pytest.mark.parametrize(
    "names",
    [
        "Va-Vb,Vb-Vc,Vc-Va",
        "V(a)-V(b),V(b)-V(c),V(c)-V(a)",
        "U1-U2,U2-U3,U3-U1",
        "VRW,VWB,VBR",
        "VLL1,VLL2,VLL3",
        "Vpp_1,Vpp_2,Vpp_3",
        "v:BUSA-BUSB,v:BUSB-BUSC,v:BUSC-BUSA",
        "Voltage A to B,Voltage B to C,Voltage C to A",
        "Volts Phase A-Phase B,Volts Phase B-Phase C,Volts Phase C-Phase A",
        "Line to Line Voltage A,Line to Line Voltage B,Line to Line Voltage C",
    ],
)
def test_line_voltages_are_not_taken_for_phases(wave, save, names):
    recording = read(save(wave.text(f"t,{names}", [wave.t, *lines(wave)])))
    assert recording.connection == "line"
    np.testing.assert_allclose(recording.samples, lines(wave), atol=1e-6)


def test_a_zero_sequence_overrules_a_name_that_says_line(wave, save):
    assert read(save(wave.text("t,Vpp_1,Vpp_2,Vpp_3"))).connection == "phase"


@pytest.mark.parametrize(
    ("fields", "connection"),
    [
        (["VA,AB", "VB,BC", "VC,CA"], "line"),
        (["U1,L1-L2", "U2,L2-L3"], "line"),
        (["north,R", "east,Y", "west,B"], "phase"),
    ],
)
def test_the_phase_field_says_what_the_names_do_not(wave, save_pair, fields, connection):
    values = (lines(wave) if connection == "line" else wave.v)[: len(fields)]
    channels = [f"{each},,V,0.02,0,0,-32767,32767,1,1,P" for each in fields]
    recording = read(save_pair(*wave.comtrade(channels=channels, counts=np.round(values / 0.02))))
    assert (recording.connection, recording.warnings) == (connection, ())
    np.testing.assert_allclose(recording.samples[: len(fields)], values, atol=0.011)


@pytest.mark.parametrize(
    ("current", "voltage"),
    [
        ("UPS_Iout_#", "UPS_Vout_#"),
        ("VSC_iabc_#", "VSC_vabc_#"),
        ("Low Voltage I#", "Bus V#"),
        ("Voltage Source Current #", "Bus Voltage #"),
        ("I(V#)", "V(n#)"),
        ("I(R#)", "V(v#)"),
        ("v##branch", "v(l#)"),
        ("V#.i", "V#.v"),
        ("LINE4I#", "BUS7U#"),
        ("L# Amp", "L#-N"),
        ("Power Station I#", "Power Station V#"),
    ],
)
def test_currents_without_a_unit_are_not_taken_for_voltages(wave, save, current, voltage):
    phases = "123" if "L#" in voltage else "ABC"
    names = [name.replace("#", phase, 1) for name in (current, voltage) for phase in phases]
    recording = read(save(wave.text(",".join(["t", *names]), [wave.t, *wave.i, *wave.v])))
    np.testing.assert_allclose(recording.samples, wave.v, atol=1e-6)
    np.testing.assert_allclose(recording.currents, wave.i, atol=1e-6)


@pytest.mark.parametrize(
    "names", [[f"Bus{bus}_V{n}" for bus in "ABC" for n in "123"], [f"U{bus}{n}" for bus in "12" for n in "123"]]
)
def test_a_bus_is_not_taken_for_a_phase(wave, save, names):
    columns = [wave.t, *np.tile(wave.v, (len(names) // 3, 1))]
    recording = read(save(wave.text(",".join(["t", *names]), columns)))
    assert (recording.voltage_names, recording.connection) == (tuple(names[:3]), "phase")


def test_a_set_numbered_from_four_is_found(wave, save):
    recording = read(save(wave.text("t,V1,V2,V3,V4,V5,V6", [wave.t, *wave.at(wave.t), *wave.v])))
    assert recording.voltage_sets[1] == ("V4", "V5", "V6")


@pytest.mark.parametrize(
    ("header", "before"),
    [
        ("V1,VAngle1,V2,VAngle2,V3,VAngle3", ""),
        ("VAM,VAA,VBM,VBA,VCM,VCA", ""),
        ("C1MAG,C1ANG,C2MAG,C2ANG,C3MAG,C3ANG,L1MAG,L1ANG,L2MAG,L2ANG,L3MAG,L3ANG", "5,-20,50,170,5,100,"),
        ("Va pre,ang a pre,Vb pre,ang b pre,Vc pre,ang c pre,Va,ang a,Vb,ang b,Vc,ang c", "230,0,230,-120,230,120,"),
    ],
)
def test_phasors_as_simulators_and_phasor_units_name_them(save, header, before):
    table = read(save(f"case,{header}\nx,{before}230,0,115,-120,230,120\n"))
    np.testing.assert_allclose(table.phasors[:, 0], [230, 115, 230] * np.exp(-2j * np.pi / 3 * np.arange(3)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("id,U1,U2,U3,phi1,phi2,phi3\n1,230,115,230,20,35,22\n", "in step"),
        ("id,V0,V0 ang,V1,V1 ang,V2,V2 ang\n1,38,60,192,0,38,-60\n", "sequence components"),
    ],
)
def test_other_angles_are_not_taken_for_those_of_the_phases(save, text, cause):
    with pytest.raises(ReadError, match=cause):
        read(save(text))


@pytest.mark.parametrize("marker", [-999, -9999, 65535])
def test_a_loggers_marker_is_a_missing_sample(wave, save, marker):
    wave.v[0, 100:103] = marker
    recording = read(save(wave.text()))
    assert np.flatnonzero(np.isnan(recording.samples[0])).tolist() == [100, 101, 102]
    (warning,) = recording.warnings
    assert (warning.code, warning.values) == ("marker_taken_as_missing", {"name": "Va", "samples": 3, "marker": marker})


def test_a_peak_that_equals_a_marker_is_kept(wave, save):
    wave.v = (4 * wave.v).clip(-999, 999)
    assert np.isfinite(read(save(wave.text())).samples).all()


def test_a_copied_channel_is_pointed_out(wave, save):
    (warning,) = read(save(wave.text(columns=[wave.t, *wave.v[[0, 1, 0]]]))).warnings
    assert (warning.code, warning.values["names"]) == ("voltages_identical", ["Va", "Vc"])
