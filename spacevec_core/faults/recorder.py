"""A simulated recorder: sampled waveforms of a supply that steps from one steady state to the next.

It leaves out switching transients and the decaying offset of fault currents.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.faults.radial import Fault
from spacevec_core.harmonics.locus import Harmonic, Locus
from spacevec_core.montecarlo.draws import Seed, generator
from spacevec_core.notices import notice
from spacevec_core.recording import Channel, ChannelSet, Recording
from spacevec_core.transforms.components import waveforms

VOLTAGE_SET = ChannelSet("voltage", ("Va", "Vb", "Vc"))
_CURRENT_SET = ChannelSet("current", ("Ia", "Ib", "Ic"))


def channels_of(channel_set: ChannelSet, phases: FloatArray) -> tuple[Channel, ...]:
    """Return the three channels of a set, with the rows of `phases` as their values."""
    unit = "V" if channel_set.quantity == "voltage" else "A"
    rows = zip(channel_set.names, phases, strict=True)
    return tuple(Channel(name, unit, row, channel_set.quantity) for name, row in rows)


@notice()
def simulated() -> str:
    return "These waveforms come from Spacevec's simulator, not from a real network."


@dataclass(frozen=True, eq=False)
class SteadyState:
    """Phasors that hold for a time.

    Parameters
    ----------
    duration_s : float
        How long they hold. [s]
    voltages : ndarray of complex, shape (3,)
        The RMS voltages of phases a, b and c. [V]
    currents : ndarray of complex, shape (3,), optional
        The RMS currents of phases a, b and c. [A]
    """

    duration_s: float
    voltages: ComplexArray
    currents: ComplexArray | None = None


@dataclass(frozen=True)
class Recorder:
    """Samples simulated supplies and faults, without switching transients.

    Parameters
    ----------
    fs : float, default 6400
        The sample rate, at least three times `f0`. [Hz]
    f0 : float, default 50
        The mains frequency. [Hz]
    noise : float, default 0
        The standard deviation of the Gaussian noise on each voltage sample. [V]
    harmonics : tuple of Harmonic, optional
        The harmonics of the voltages. Their sizes are shares of the mean voltage of the first state.
    seed : int, sequence of int or None, default 0
        The seed of the noise. With None, each recording has fresh noise.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    fs: float = 6400.0
    f0: float = 50.0
    noise: float = 0.0
    harmonics: tuple[Harmonic, ...] = ()
    seed: Seed = 0

    def __post_init__(self) -> None:
        checks.within("The sample rate", self.fs, 3 * checks.positive("The frequency", self.f0))
        checks.within("The noise", self.noise, 0)

    def record(self, states: Sequence[SteadyState], name: str = "simulated") -> Recording:
        """Return a recording of the states, one after the other."""
        ends = np.round(self.fs * np.cumsum([checks.within("A duration", s.duration_s, 0) for s in states])).astype(int)
        angle = 2 * np.pi * self.f0 / self.fs * np.arange(ends[-1])
        parts = list(zip(states, np.split(angle, ends[:-1]), strict=True))
        voltages = np.hstack([waveforms(state.voltages, part) for state, part in parts])
        if self.harmonics:
            distortion = Locus(self.harmonics).waveforms(angle) - Locus().waveforms(angle)
            voltages += math.sqrt(2) * np.abs(states[0].voltages).mean() * distortion
        voltages += generator(self.seed).normal(0, self.noise, voltages.shape)
        sets = [VOLTAGE_SET]
        channels = channels_of(VOLTAGE_SET, voltages)
        currents = None
        if any(state.currents is not None for state in states):
            currents = np.hstack([waveforms(np.zeros(3) if s.currents is None else s.currents, p) for s, p in parts])
            sets.append(_CURRENT_SET)
            channels += channels_of(_CURRENT_SET, currents)
        return Recording(
            voltages,
            self.fs,
            currents=currents,
            name=name,
            format="simulation",
            voltage_names=VOLTAGE_SET.names,
            current_names=() if currents is None else _CURRENT_SET.names,
            stated_f0=self.f0,
            channels=channels,
            sets=tuple(sets),
            notes=(simulated(),),
        )

    def record_fault(self, fault: Fault, duration_s: float = 0.12, margin_s: float = 0.1) -> Recording:
        """Return a fault with `margin_s` of healthy supply before and after it."""
        healthy = SteadyState(margin_s, fault.source_voltages)
        faulted = SteadyState(duration_s, fault.pcc_voltages, fault.currents)
        return self.record([healthy, faulted, healthy], f"simulated {fault.kind} fault")
