"""Units inside names, secondary values, and channels that are numbered as a converter's inputs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from spacevec_core.reading import read


def table(wave, save, names, *channels):
    return read(save(wave.text(",".join(["time", *names]), [wave.t, *channels])))


@pytest.mark.parametrize(
    ("form", "scale"),
    [
        *(
            (form, 1e3)
            for form in ("V{}kV", "V{}KV", "v{}kv", "Voltage{}kV", "Bus1_U{}kV", "V{} (kV L-N)", "V{}_kV_inst", "kV_{}")
        ),
        ("V{} (kV primary)", 1e3),
        ("V{}mV", 1e-3),
        *((form, 1) for form in ("20 kV V{}", "20kV V{}", "Bus_0.4_kV_V{}", "V{} 11kV")),
    ],
)
def test_a_unit_inside_a_name_is_told_from_a_busbars_level(form, scale, wave, save):
    found = table(wave, save, [*map(form.format, "ABC"), "IAkA", "IBkA", "ICkA"], *wave.v, *wave.i)
    assert_allclose([found.samples / scale, found.currents / 1e3], [wave.v, wave.i], atol=1e-6)


@pytest.mark.parametrize("form", ["V{} (V sec)", "V{} [Vsec]", "V{} secondary (V)", "V{}_sec", "V{} (sec)"])
def test_secondary_values_are_noted(form, wave, save):
    found = table(wave, save, map(form.format, "abc"), *wave.v / 4)
    assert "secondary_values" in [note.code for note in found.notes]


@pytest.mark.parametrize(
    ("voltages", "currents"),
    [
        ([f"Mod1/ai{n} (V)" for n in range(3)], [f"Mod2/ai{n} (A)" for n in range(3)]),
        ([f"Mod1/ai{n} (V)" for n in range(4)], [f"Mod2/ai{n} (A)" for n in range(4)]),
        ([f"ai{n} (V)" for n in range(3)], [f"ai{n} (A)" for n in range(3, 6)]),
        ([f"CH{n} (V)" for n in (0, 2, 4)], [f"CH{n} (A)" for n in (1, 3, 5)]),
        ([f"Voltage_{n}" for n in range(3)], [f"Current_{n}" for n in range(4)]),
        (["U1", "U2", "U3", "U0"], ["I1", "I2", "I3", "I0"]),
    ],
)
def test_the_phases_among_numbered_inputs(voltages, currents, wave, save):
    volts, amperes = np.vstack([wave.v, wave.v.sum(axis=0)]), np.vstack([wave.i, wave.i.sum(axis=0)])
    found = table(wave, save, voltages + currents, *volts[: len(voltages)], *amperes[: len(currents)])
    assert_allclose([found.samples, found.currents], [wave.v, wave.i], atol=1e-6)


def test_the_inputs_of_an_idle_line_are_a_set_too(wave, save):
    amperes = np.array([[0], [1], [0]]) * wave.i
    found = table(wave, save, ["Va", "Vb", "Vc", "ai0 (A)", "ai1 (A)", "ai2 (A)"], *wave.v, *amperes)
    assert_allclose(found.currents, amperes, atol=1e-6)


@pytest.mark.parametrize("form", ["Bus U{}", "Bus_U{}", "U{}", "Bus (U{})"])
def test_the_voltage_of_phase_s_is_no_microsecond(form, wave, save):
    assert_allclose(table(wave, save, map(form.format, "RST"), *wave.v).samples, wave.v, atol=1e-6)
