"""Signals with a known answer, made without the library's own transforms or fault solver."""

import numpy as np

from spacevec_core.recording import Recording

HEALTHY = np.exp(-2j * np.pi / 3 * np.arange(3))


def dropped(sag_type, level, jump_deg=0.0):
    """Per-unit phasors whose named phases stand at `level`."""
    named = np.array([sag_type == "T" or phase in sag_type[1:] for phase in "abc"])
    return HEALTHY * np.where(named, level * np.exp(1j * np.radians(jump_deg)), 1)


def synthesize(*steps, fs=6400, f=50.0, seconds=0.6, noise=0.002, fifth=0.0, healthy=HEALTHY, seed=0, drift=0.0, **kw):
    """A 230 V recording that takes other phasors during each (start, end, phasors). `drift` is in Hz a second."""
    rng = np.random.default_rng(seed)
    t = np.arange(round(seconds * fs)) / fs
    angle = 2 * np.pi * (f * t + drift * t**2 / 2) + rng.uniform(0, 2 * np.pi)
    phasors = np.repeat(np.asarray(healthy, dtype=complex)[:, None], len(t), axis=1)
    for start, end, values in steps:
        phasors[:, (t >= start) & (t < end)] = np.asarray(values)[:, None]
    waves = phasors * np.exp(1j * angle) + fifth * HEALTHY[:, None] ** 5 * np.exp(5j * angle)
    return Recording(230 * (np.sqrt(2) * waves.real + rng.normal(0, noise, waves.shape)), fs, **kw)


def _fault_conductances(fault, resistance):
    """Return the conductance matrix of a fault such as "bcg". Its phases meet at one point, which may be earthed."""
    if not fault:
        return np.zeros((3, 3))
    if "g" in fault:
        of_each_phase, to_earth = 1 / 0.01, 1 / resistance
    else:
        of_each_phase, to_earth = 2 / resistance, 0.0
    to_point = np.array([of_each_phase if phase in fault else 0.0 for phase in "abc"])
    return np.diag(to_point) - np.outer(to_point, to_point) / (to_point.sum() + to_earth)


class Feeder:
    """A loaded three-wire feeder in the time domain: source, busbar, coupled line, faulted bus and load.

    Between switchings the circuit is linear, so each stretch is its steady state plus its natural modes, which give the
    DC offsets and the ringing. Impedances are in ohms at the mains frequency.
    """

    def __init__(self, source=0.5 + 5j, line=2 + 4j, neutral=0.0, load=120 + 50j, charging=1500.0, f=50.0):
        self.source, self.line, self.neutral = complex(source), complex(line), complex(neutral)
        self.load, self.charging, self.omega = complex(load), charging, 2 * np.pi * f

    def _system(self, fault, resistance):
        """Return the state matrix of the circuit with a fault, and the peak phasors of its steady state."""
        eye, ones, zero = np.eye(3), np.ones((3, 3)), np.zeros((3, 3))
        source = self.source * eye + self.neutral * ones
        line = self.line * (eye + 0.6 * ones)
        delta = eye - ones / 3  # The load has no neutral, so it sees no zero sequence.
        shunt = _fault_conductances(fault, resistance)
        leak = eye / (30 * self.charging)
        damping = delta / (10 * abs(self.load))
        load_r, load_x = self.load.real * eye, self.load.imag * eye
        # States: source currents, busbar voltages, line currents, far voltages, load currents.
        coupling = np.block(
            [
                [-source.real, -eye, zero, zero, zero],
                [eye, -leak - damping, -eye, zero, zero],
                [zero, eye, -line.real, -eye, zero],
                [zero, zero, eye, -shunt - leak - damping, -delta],
                [zero, zero, zero, delta, -load_r],
            ]
        )
        storage = np.zeros((15, 15))
        for k, block in enumerate([source.imag, eye / self.charging, line.imag, eye / self.charging, load_x]):
            storage[3 * k : 3 * k + 3, 3 * k : 3 * k + 3] = block / self.omega
        drive = np.append(np.sqrt(2) * HEALTHY, np.zeros(12))
        return np.linalg.solve(storage, coupling), np.linalg.solve(1j * self.omega * storage - coupling, drive)

    def phasors(self, fault="", resistance=1.0):
        """The steady RMS busbar voltages for a source of 1 V."""
        return self._system(fault, resistance)[1][3:6] / np.sqrt(2)

    def record(self, *switchings, fs=6400, seconds=0.5, noise=0.002, fifth=0.0, seed=0):
        """Busbar voltages of an 11 kV feeder. A switching is (time, fault, resistance); the fault "" clears."""
        t = np.arange(round(seconds * fs)) / fs
        samples = np.empty((3, len(t)))
        plan = [(0.0, "", 1.0), *switchings]
        state = self._system("", 1.0)[1].real
        ends = [*(time for time, _, _ in switchings), seconds]
        for (start, fault, resistance), end in zip(plan, ends, strict=True):
            matrix, steady = self._system(fault, resistance)
            rates, modes = np.linalg.eig(matrix)
            inside = (t >= start) & (t < end)
            times = np.append(t[inside], end)
            at_start = np.linalg.solve(modes, state - (steady * np.exp(1j * self.omega * start)).real)
            exponents = np.outer(rates, times - start)
            # The decay is limited so that it cannot underflow.
            free = at_start[:, None] * np.exp(np.maximum(exponents.real, -200) + 1j * exponents.imag)
            forced = steady[:, None] * np.exp(1j * self.omega * times)
            passed = 1 / np.sqrt(1 + (np.abs(rates.imag) / (0.8 * np.pi * fs)) ** 8)  # the recorder's anti-alias filter
            samples[:, inside] = (forced + modes @ (free * passed[:, None])).real[3:6, :-1]
            state = (forced + modes @ free).real[:, -1]
        samples += fifth * np.sqrt(2) * (HEALTHY[:, None] ** 5 * np.exp(5j * self.omega * t)).real
        return Recording(6350 * (samples + np.random.default_rng(seed).normal(0, noise, samples.shape)), fs)


def line_trip(rng, during, fault_cycles, *, f=50.0, fs=3200, ring=0.9, level=0.9, decay_s=1.0, dead_s=1.5, then=None):
    """A fault at 0.2 s as a line's relay sees it, with currents. Returns the recording and the time of the last pole.

    Each pole opens at a zero of its own current. The line then rings at `ring` times the mains frequency, each phase a
    little differently, so that they beat. After `dead_s` it is closed on to the phasors `then`, if there are any, and
    tripped again after `fault_cycles` if those are a fault's.
    """
    t = np.arange(round((0.2 + dead_s + 0.6) * fs)) / fs
    turn = np.sqrt(2) * np.exp(1j * (2 * np.pi * f * t + rng.uniform(0, 2 * np.pi)))
    load = 0.3 * HEALTHY * np.exp(-0.3j)
    volts = (HEALTHY[:, None] * turn).real
    amps = (load[:, None] * turn).real
    openings = []
    changes = [(0.2, during)]
    if then is not None:
        changes.append((0.2 + dead_s, then))
    for start, phasors in changes:
        current = load + (HEALTHY - phasors) / (0.015 + 0.15j)
        on = t >= start
        volts[:, on] = (phasors[:, None] * turn[on]).real
        amps[:, on] = (current[:, None] * turn[on]).real
        if np.allclose(phasors, HEALTHY):
            break
        for phase in range(3):
            crosses_zero = amps[phase, 1:] * amps[phase, :-1] <= 0
            opening = np.flatnonzero(crosses_zero & (t[1:] > start + fault_cycles / f))[0]
            since = t[opening:] - t[opening]
            size = level * min(abs(phasors[phase]) + 0.15, 1)
            ringing_omega = 2 * np.pi * f * ring * (1 + 0.015 * (phase - 1))
            angle = np.angle(phasors[phase] * turn[opening]) + ringing_omega * since
            volts[phase, opening:] = np.sqrt(2) * size * np.exp(-since / decay_s) * np.cos(angle)
            amps[phase, opening:] = 0
            openings.append(t[opening])
    volts, amps = (each + rng.normal(0, 0.002, each.shape) for each in (volts, amps))
    return Recording(63_500 * volts, fs, currents=1000 * amps), max(openings[:3])
