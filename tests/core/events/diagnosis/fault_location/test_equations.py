"""The locator's equations against a circuit that is solved by nodal analysis, in phase quantities."""

import numpy as np
import pytest

from spacevec_core.events.diagnosis.fault_location.equations import (
    FaultPhasors,
    LineConstants,
    faulted_loop,
    load_admittance,
    solve_distance,
    source_impedance,
    takagi_reactance,
)

BALANCED = np.exp(-2j * np.pi / 3 * np.arange(3))
Z1, Z0, SOURCE = 4 + 20j, 15 + 65j, 1 + 12j
LOOPS = {"ag": [1, 0, 0], "bg": [0, 1, 0], "cg": [0, 0, 1], "ab": [1, -1, 0], "bc": [0, 1, -1], "ca": [-1, 0, 1]}


def coupled(z1, z0):
    return z1 * np.eye(3) + (z0 - z1) / 3


def at_monitor(loop, share, ohms, far_z1, far_volts):
    """The one node is the fault's place, with a source behind an impedance on either side of it."""
    source = coupled(SOURCE, 0.7 * SOURCE)
    near = np.linalg.inv(source + share * coupled(Z1, Z0))
    far = np.linalg.inv((1 - share) * coupled(Z1, Z0) + coupled(far_z1, 2 * far_z1))
    phasors = []
    for fault in (0, np.outer(LOOPS[loop], LOOPS[loop]) / ohms):
        node = np.linalg.solve(near + far + fault, near @ (1e5 * BALANCED) + far @ (far_volts * BALANCED))
        current = near @ (1e5 * BALANCED - node)
        phasors += [1e5 * BALANCED - source @ current, current]
    return FaultPhasors(*phasors, transient=np.zeros(3))


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("share", [0.03, 0.5, 0.9])
def test_a_resistive_fault_between_two_sources_is_found_exactly(loop, share):
    far = 3 + 25j
    phasors = at_monitor(loop, share, 15, far, 0.97e5 * np.exp(-0.2j))
    found = faulted_loop(phasors.di)
    solution = solve_distance(phasors, found, LineConstants(Z1, Z0), 1 / far)
    assert found.name == loop
    assert source_impedance(phasors) == pytest.approx(SOURCE)
    assert solution.share == pytest.approx(share)
    # The solution's current is 2/3 of an earth fault's, and twice that of a fault between two phases.
    assert solution.resistance == pytest.approx(15 * 3 / 2 if found.is_earth else 15 / 2)


def test_the_load_of_a_radial_line_is_found_from_before_the_fault():
    phasors = at_monitor("bg", 0.7, 30, 300 + 100j, 0)
    admittance = load_admittance(phasors, Z1)
    assert 1 / admittance == pytest.approx(300 + 100j)
    assert solve_distance(phasors, faulted_loop(phasors.di), LineConstants(Z1, Z0), admittance).share == pytest.approx(
        0.7
    )


def test_takagis_rule_is_exact_on_an_unloaded_radial_line():
    phasors = at_monitor("ca", 0.4, 10, 1e9, 0)
    assert takagi_reactance(phasors, faulted_loop(phasors.di), np.angle(Z1)) == pytest.approx(0.4 * Z1.imag)
