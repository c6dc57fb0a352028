import numpy as np
import pytest

import spacevec_core as sv
from spacevec_core.reading.channels.current_sets import with_paired_currents


def bays(wave, save, **currents):
    names = ",".join(f"{bay} I{phase}" for bay in currents for phase in "abc")
    return sv.read(save(wave.text(f"time,Va,Vb,Vc,{names}", [wave.t, *wave.v, *np.vstack(list(currents.values()))])))


def fault_current(wave):
    """It lags the voltage that phase b loses."""
    current = np.zeros_like(wave.v)
    current[1, 256:448] = wave.at(wave.t - 0.004)[1, 256:448] / 2
    return current


def test_the_bay_that_feeds_the_fault_is_taken_even_if_it_imports(wave, save):
    recording = bays(
        wave, save, North=wave.i, East=-wave.i - 0.3 * fault_current(wave), South=fault_current(wave) - 0.9 * wave.i
    )
    assert recording.current_names == ("South Ia", "South Ib", "South Ic")
    assert len(recording.current_sets) == 3
    assert [note.values["why"] for note in recording.notes if note.code == "currents_paired"] == ["feeds"]


@pytest.mark.parametrize("direction", [1, -1])
def test_of_the_two_ends_of_a_winding_the_one_with_forward_power_is_taken(wave, save, direction):
    through = wave.i + direction * fault_current(wave)
    assert bays(wave, save, Neutral=-through, Terminal=through).current_names[0] == "Terminal Ia"


def table(wave, save, more, **options):
    columns = {"Va": wave.v[0], "Vb": wave.v[1], "Vc": wave.v[2]} | more
    return sv.read(save(wave.text(",".join(["time", *columns]), [wave.t, *columns.values()])), **options)


def named(pattern, rows, phases="ABC"):
    return {pattern.format(phase): rows["ABC".index(phase)] for phase in phases}


@pytest.mark.parametrize("names", [("Ia", "Ic"), ("I1", "I3"), ("IL1 (A)", "IL3 (A)"), ("CH4 IR", "CH5 IT")])
def test_two_current_transformers_give_the_third_current(wave, save, names):
    recording = table(wave, save, dict(zip(names, wave.i[::2], strict=True)))
    assert recording.current_set.channels == (names[0], None, names[1])
    np.testing.assert_allclose(recording.currents, wave.i, atol=1e-6)


def test_a_residual_is_not_taken_for_the_third_phase(wave, save):
    chosen = table(wave, save, {"Ia": wave.i[0], "Ic": wave.i[2], "In": fault_current(wave)[1]}).current_set
    assert (chosen.channels, chosen.residual) == (("Ia", None, "Ic"), "In")


def test_phase_a_of_three_feeders_is_no_set(wave, save):
    feeders = named("I{}1", wave.i, "AC") | named("I{}2", -wave.i, "AC") | named("I{}3", wave.i / 2, "AC")
    assert table(wave, save, feeders).current_sets == (("IA1", "IC1"), ("IA2", "IC2"), ("IA3", "IC3"))


def test_two_currents_can_be_named_and_their_labels_typed_back(wave, save):
    recording = table(wave, save, {"left": wave.i[0], "right": -wave.i[2]}, currents="left,,-right")
    np.testing.assert_allclose(recording.currents, wave.i, atol=1e-6)
    assert recording.with_currents(recording.current_names).current_set == recording.current_set


@pytest.mark.parametrize(
    "names", [("I{}", "I{}X", "I{}T"), ("Line I{}", "Remote I{}", "Diff I{}"), ("North I{}", "South I{}", "All I{}")]
)
def test_a_relays_own_currents_are_taken_and_not_the_far_ends_or_the_sum(wave, save, names):
    own, far = wave.i + fault_current(wave), 2 * fault_current(wave) - wave.i
    recording = table(wave, save, named(names[0], own) | named(names[1], far) | named(names[2], own + far))
    assert recording.current_names[0] == names[0].format("A")


def test_each_numbered_busbar_gets_the_currents_of_its_number(wave, save):
    channels = named("U{}1", wave.at(wave.t)) | named("U{}2", wave.v) | named("I{}1", wave.i) | named("I{}2", wave.i)
    recording = sv.read(save(wave.text(",".join(["time", *channels]), [wave.t, *channels.values()])))
    paired = [with_paired_currents(recording.with_voltages(each)).current_names[0] for each in recording.sets[:2]]
    assert paired == ["IA1", "IA2"]


def test_channels_that_are_chosen_as_voltages_are_not_the_currents_too(wave, save):
    assert table(wave, save, named("I{}", wave.i), channels="IA,IB,IC").currents is None
