import numpy as np
import pytest

import spacevec_core as sv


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
