"""The built-in recordings. All come from our own simulator."""

import cmath
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from spacevec_core import checks
from spacevec_core.faults.radial import RadialSystem
from spacevec_core.faults.recorder import Recorder, SteadyState
from spacevec_core.faults.site import simulated_site
from spacevec_core.harmonics.locus import Harmonic, rectifier
from spacevec_core.recording import Recording
from spacevec_core.transforms.components import inverse_fortescue
from spacevec_core.transforms.ellipse import unbalance_ratio

_SYSTEM = RadialSystem()
_RECORDER = Recorder(f0=49.96, noise=150, harmonics=(Harmonic(5, 0.015), Harmonic(7, 0.008)))


def _healthy(duration_s: float) -> SteadyState:
    return SteadyState(duration_s, _SYSTEM.source_voltages)


def _faulted(duration_s: float, kind: str, x: float, z_f: complex = 0) -> SteadyState:
    fault = _SYSTEM.fault(kind, x, z_f)
    return SteadyState(duration_s, fault.pcc_voltages, fault.currents)


def _evolving() -> Recording:
    stages = [_faulted(0.08, "bg", 0.7), _faulted(0.08, "bcg", 0.7), _faulted(0.1, "abc", 0.7)]
    return _RECORDER.record([_healthy(0.12), *stages, _healthy(0.12)])


def _long() -> Recording:
    first, second, third = _faulted(0.1, "cg", 0.9), _faulted(0.62, "ab", 0.4, 3), _faulted(0.24, "abc", 1, 25)
    return _RECORDER.record([_healthy(3.1), first, _healthy(5.3), second, _healthy(6.2), third, _healthy(4.44)])


def _near_miss() -> Recording:
    """A stand-in for the recorded event of Bellan (2020), section VI, built from the figures that it states."""
    vp = 750 / float(unbalance_ratio(0.9364))
    before, during = (
        inverse_fortescue([vp + 750, 0, 0]),
        inverse_fortescue([vp, cmath.rect(750, -2 * math.radians(77.5)), 0]),
    )
    # The paper states no currents. These are a load's, and what a source of 0.5 + j2 Ω needs for that drop.
    load, drawn = before / (60 + 25j), (before - during) / (0.5 + 2j)
    healthy = SteadyState(3 / 60, before, load)
    return Recorder(fs=960, f0=60).record(
        [healthy, SteadyState(3 / 60, during, load + drawn - drawn[1:].mean()), healthy]
    )


def _rectifier() -> Recording:
    supply = Recorder(
        fs=12_800, noise=0.5, harmonics=(Harmonic(5, 0.04), Harmonic(7, 0.025, math.pi), Harmonic(3, 0.01))
    )
    voltages = supply.record([SteadyState(0.2, _SYSTEM.source_voltages * 400 / _SYSTEM.v_ll, np.zeros(3, complex))])
    currents = 100 * math.sqrt(2) * rectifier(6).waveforms(2 * np.pi * np.arange(2560) / 256)
    measured = (replace(channel, values=row) for channel, row in zip(voltages.channels[3:], currents, strict=True))
    return replace(voltages, currents=currents, channels=(*voltages.channels[:3], *measured))


_EXAMPLES: dict[str, tuple[str, Callable[[], Recording]]] = {
    "earth-fault": ("Phase a to ground", lambda: _RECORDER.record_fault(_SYSTEM.fault("ag", 0.8, 1))),
    "resistive": (
        "Through 20 Ω, which fools the sector rule",
        lambda: _RECORDER.record_fault(_SYSTEM.fault("ag", 0.5, 20)),
    ),
    "two-phase": ("Between phases b and c", lambda: _RECORDER.record_fault(_SYSTEM.fault("bc", 0.8))),
    "three-phase": ("All three phases", lambda: _RECORDER.record_fault(_SYSTEM.fault("abc", 0.6))),
    "floating": (
        "Earth fault, floating neutral",
        lambda: _RECORDER.record_fault(RadialSystem(z_g=math.inf).fault("cg")),
    ),
    "evolving": ("A fault that spreads to three phases", _evolving),
    "long": ("Twenty seconds with three sags", _long),
    "near-miss": ("Stand-in for the 2020 paper's near miss", _near_miss),
    "rectifier": ("Six-pulse rectifier load", _rectifier),
    "site": ("Ten minutes of a site, with two sags", simulated_site),
}

EXAMPLES = {key: title for key, (title, _) in _EXAMPLES.items()}
"""The name and title of each example."""


def example(name: str) -> Recording:
    """Make one of the built-in recordings, all of which come from our own simulator.

    Parameters
    ----------
    name : str
        A key of `EXAMPLES`.

    Returns
    -------
    Recording
        The same samples every time. [V and A]

    Raises
    ------
    ParameterError
        If the name is unknown.
    """
    title, build = _EXAMPLES[checks.one_of("The example", name, EXAMPLES)]
    return replace(build(), name=f"{title} (simulated)")
