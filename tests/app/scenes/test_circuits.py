"""The values on the drawings, against hand calculations."""

import re

import numpy as np

from spacevec_app.figures.sequence_circuits import Installation


def labels(reply, panel):
    return [text.replace("\u00a0", " ") for text in re.findall(r">([^<>]+)</text>", reply["panels"][panel]["svg"])]


def test_an_earth_fault_through_the_stars_and_switches(user):
    reply = user.ask("faults", "view=parts&kv=1.7320508&zeq=4&zline=2&km=2&zg=3&rf=1")
    # 1 kV drives 100 A through 4 + 2 + 3 + 1 Ω.
    assert {"Ia = 100 A ∠0°", "Ib = 0"} <= set(labels(reply, "switch"))
    assert {"Va = 100 V ∠0°", "Iα = 81.6 A ∠0°", "Iβ = 0", "I0 = 57.7 A ∠0°"} <= set(labels(reply, "variables"))
    assert {"Eα = 1.22 kV ∠0°", "Zα = 6 Ω", "Z0 = 15 Ω", "E0 = 0"} <= set(labels(reply, "thevenin"))
    assert {"Vy = 300 V", "Iy = 100 A", "V0 = 520 V", "I0 = 57.7 A"} <= {
        each.split(" ∠")[0] for each in labels(reply, "transformer")
    }
    assert {"Ia = 143 A ∠0°", "I0 = 0"} <= set(labels(reply, "star"))


def test_the_coupled_sequence_circuits_give_the_currents_of_the_three_wire_network():
    deviations, total, turns = np.array([0.3 + 0.1j, -0.5, 0.2j]), 4 + 3j, np.exp(-2j * np.pi / 3 * np.arange(3))
    admittances = 1 / (total + deviations)
    currents = admittances * (turns - (admittances * turns).sum() / admittances.sum())
    ratio = (currents * turns).sum() / (currents * turns.conj()).sum()
    case = Installation(deviations, total)
    assert np.isclose(case.negative_current(weakly_coupled=False), ratio)
    assert 0 < abs(case.negative_current(weakly_coupled=True) / ratio - 1) < 0.05
