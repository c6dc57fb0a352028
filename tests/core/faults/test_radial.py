import math

import numpy as np
import pytest

import spacevec_core as sv


def test_pcc_voltages_match_opendss(reference):
    for row in reference("radial_faults"):
        system = sv.RadialSystem(float(row["v_ll"]), *(complex(row[key]) for key in ("z_eq", "z_line", "z_g")))
        fault = system.fault(row["fault"], float(row["x"]), complex(row["z_f"]))
        assert fault.pcc_voltages == pytest.approx([complex(row[f"v{p}"]) for p in "abc"], abs=1e-6 * 33e3), row


@pytest.mark.parametrize("kind", sv.FAULTS)
def test_currents_obey_kirchhoff_phase_by_phase(kind):
    system = sv.RadialSystem(z_g=3 + 4j)
    fault = system.fault(kind, 0.3, 2 + 1j)
    drop = system.z_eq * fault.currents + system.z_g * fault.currents.sum()
    assert fault.pcc_voltages == pytest.approx(system.source_voltages - drop)
    assert [abs(current) > 1e-6 for current in fault.currents] == [phase in kind for phase in "abc"]


@pytest.mark.parametrize("kind", sv.FAULTS)
def test_a_floating_neutral_is_the_limit_of_a_large_impedance(kind):
    floating, nearly = (sv.RadialSystem(z_g=z).fault(kind, 0.4, 5) for z in (math.inf, 1e9))
    assert floating.pcc_voltages == pytest.approx(nearly.pcc_voltages, abs=0.01)
    assert floating.currents == pytest.approx(nearly.currents, abs=0.01)


@pytest.mark.parametrize(("z_f", "degrees"), [(0, 85.7), (10, 74.0), (20, 66.6)])
def test_fault_resistance_tilts_the_ellipse(z_f, degrees):
    assert math.degrees(sv.RadialSystem().fault("ag", 0.5, z_f).ellipse.inclination) == pytest.approx(degrees, abs=0.05)


@pytest.mark.parametrize("transformer", ["Dy1", "Dy11"])
@pytest.mark.parametrize(
    ("kind", "before", "behind"), [("ag", "B", "C"), ("ca", "C", "D"), ("bcg", "E", "F"), ("abc", "A", "A")]
)
def test_a_dy_transformer_changes_the_type_as_bollen_tabulates(transformer, kind, before, behind):
    fault = sv.RadialSystem().fault(kind, 0.8)
    seen = fault.behind(transformer)
    verdict = sv.classify_phasors(seen.pcc_voltages, seen.source_voltages)
    assert sv.classify_phasors(fault.pcc_voltages, fault.source_voltages).bollen_type == before
    assert (verdict.bollen_type, verdict.type) == (behind, sv.expected_type(kind, transformer))
    assert np.angle(seen.source_voltages[0], deg=True) == pytest.approx(30 if transformer == "Dy11" else -30)


def test_the_map_shows_where_each_rule_fails():
    rules = sv.map_rules(sv.RadialSystem(), "ag", [0.5], [0, 10, 20, 5000])
    assert [sv.OUTCOMES[i] for i in rules.sector_rule[:, 0]] == ["right", "wrong", "wrong", "blind"]
    assert [sv.OUTCOMES[i] for i in rules.classifier[:, 0]] == ["right", "right", "right", "blind"]


def test_degenerate_faults():
    assert sv.RadialSystem().fault("abc", 0).pcc_voltages == pytest.approx([0, 0, 0], abs=1e-9)
    with pytest.raises(sv.ParameterError, match="no impedance"):
        sv.RadialSystem(z_eq=0).fault("ag", 0)
    with pytest.raises(sv.ParameterError, match="location"):
        sv.RadialSystem().fault("ag", 1.5)


def test_the_recorder_samples_the_phasors():
    fault = sv.RadialSystem().fault("bc", 0.5)
    recording = sv.Recorder(fs=3200).record_fault(fault, 0.04, 0.02)
    for rows, phasors in ((recording.samples, fault.pcc_voltages), (recording.currents, fault.currents)):
        assert np.fft.fft(rows[:, 64:128])[:, 1] * math.sqrt(2) / 64 == pytest.approx(phasors, abs=1e-6)
    assert recording.duration_s == pytest.approx(0.08)


@pytest.mark.parametrize(("transformer", "degrees"), [("Dy11", 30), ("Dy1", -30)])
def test_a_transformer_turns_a_healthy_supply_and_keeps_its_size(transformer, degrees):
    fault = sv.RadialSystem().fault("ag")
    turned = fault.behind(transformer).source_voltages / fault.source_voltages
    assert turned == pytest.approx([np.exp(1j * np.radians(degrees))] * 3)


@pytest.mark.parametrize("name", sv.EXAMPLES)
def test_a_simulated_recording_lists_the_sets_that_give_its_samples(name):
    recording = sv.example(name)
    assert recording.voltage_set == sv.ChannelSet("voltage", ("Va", "Vb", "Vc"))
    assert np.array_equal(recording.with_voltages(recording.sets[0]).samples, recording.samples)
    if recording.currents is None:
        assert recording.sets == (recording.voltage_set,)
    else:
        assert recording.sets == (recording.voltage_set, recording.current_set)
        assert np.array_equal(recording.with_currents(recording.sets[1]).currents, recording.currents)


def test_a_recorder_names_its_channels_and_scales_its_harmonics():
    state = sv.SteadyState(0.2, np.array([100, 200j, -300]), np.array([1, 2j, -3]))
    recording = sv.Recorder(harmonics=(sv.Harmonic(5, 0.1),)).record([state])
    lines = {c.name: np.abs(np.fft.rfft(c.values))[[10, 50]] * math.sqrt(2) / len(c.values) for c in recording.channels}
    assert np.array([lines[f"V{phase}"] for phase in "abc"]) == pytest.approx(
        np.array([[100, 20], [200, 20], [300, 20]])
    )
    assert [lines[f"I{phase}"][0] for phase in "abc"] == pytest.approx([1, 2, 3])
