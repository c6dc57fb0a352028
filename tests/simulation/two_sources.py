"""A transposed line between two sources, solved by nodal analysis in phase quantities, and recorded at both ends."""

from dataclasses import dataclass

import numpy as np

import spacevec_core as sv

BALANCED = np.exp(-2j * np.pi / 3 * np.arange(3))
SECTIONS = 20
F0 = 60


def coupled(one, zero):
    return one * np.eye(3) + (zero - one) / 3


def fault_conductances(kind, ohms):
    """Each faulted phase has the resistance to a common point, which is earthed if the kind ends in g."""
    paths = np.array([phase in kind for phase in "abc"]) / ohms
    return np.diag(paths) - (0 if kind.endswith("g") else np.outer(paths, paths) / paths.sum())


@dataclass(frozen=True)
class TwoSources:
    """A 400 kV line with 13 nF and 8 nF a kilometre. A stub of a tenth of its impedance leaves the far busbar."""

    km: float = 100
    near_source: complex = 2 + 25j
    far_source: complex = 1.5 + 15j
    lag: float = 0.15
    """Of the far source. [rad]"""

    @property
    def line(self):
        return sv.Line(self.km * (0.03 + 0.34j), self.km * (0.25 + 1.05j), self.km)

    def phasors(self, kind=None, share=0.5, ohms=2.0):
        """The voltages and the currents into the line at each end. A share above 1 puts the fault on the stub."""
        whole = coupled(self.line.z1, self.line.z0)
        series = np.linalg.inv(whole / SECTIONS)
        shunt = 2j * np.pi * F0 * coupled(13e-9, 8e-9) * self.km / SECTIONS / 2
        nodes = np.zeros((SECTIONS + 2, SECTIONS + 2, 3, 3), complex)
        for node in range(SECTIONS + 1):
            joining, own = (series, shunt) if node < SECTIONS else (np.linalg.inv(whole / 10), 0)
            nodes[[node, node + 1], [node, node + 1]] += joining + own
            nodes[[node, node + 1], [node + 1, node]] -= joining
        injected = np.zeros((SECTIONS + 2, 3), complex)
        for node, z, lag in ((0, self.near_source, 0), (SECTIONS, self.far_source, self.lag)):
            nodes[node, node] += np.linalg.inv(coupled(z, 1.3 * z))
            injected[node] = 231e3 * BALANCED * np.exp(-1j * lag) / z
        if kind:
            node = min(round(share * SECTIONS), SECTIONS + 1)
            nodes[node, node] += fault_conductances(kind, ohms)
        v = np.linalg.solve(nodes.swapaxes(1, 2).reshape(injected.size, -1), injected.ravel()).reshape(-1, 3)
        ends = ((0, 1), (SECTIONS, SECTIONS - 1))
        return [(v[end], series @ (v[end] - v[inner]) + shunt @ v[end]) for end, inner in ends]

    def recordings(self, kind="ag", share=0.5, ohms=2.0, cycles=3.0, trips=True):
        """The near end's and the far end's, each with a rate, a clock and a start of its own."""
        recorders = ((1920, 0.1, 1), (5000, 0.213, np.exp(2j)))
        ends = zip(("near", "far"), self.phasors(), self.phasors(kind, share, ohms), recorders, strict=True)
        recordings = []
        for name, (v, i), (v_fault, i_fault), (fs, before_s, clock) in ends:
            states = [
                sv.SteadyState(before_s, clock * v, clock * i),
                sv.SteadyState(cycles / F0, clock * v_fault, clock * i_fault),
                sv.SteadyState(0.15, clock * v, 0 * i if trips else clock * i),
            ]
            recordings.append(sv.Recorder(fs=fs, f0=F0, noise=100).record(states, name))
        return recordings
