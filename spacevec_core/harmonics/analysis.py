"""The harmonics of a recording's voltages or currents, by order and sequence."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.display import brief
from spacevec_core.errors import AnalysisError
from spacevec_core.harmonics.locus import MAX_ORDER, SEQUENCES, Harmonic, Locus
from spacevec_core.measurement.frequency.estimate import measure_frequency
from spacevec_core.notices import Notice, notice
from spacevec_core.recording import Recording
from spacevec_core.transforms.components import fortescue

_FLOOR = 0.001
"""A harmonic below this share of the fundamental is not listed."""
_SIGNIFICANT = 4.5
"""A harmonic below this many deviations of the noise is not listed. Noise alone passes it in one record of 170."""
_UNSTEADY = 0.1
"""If the harmonics leave more than this share of the signal unexplained, there is a warning."""
_MAX_SAMPLES = 20_000
"""The most samples in one fit. In a longer window, neighbouring samples are averaged first."""


@notice()
def harmonics_not_recorded() -> str:
    return "The file holds no waveforms. These were rebuilt as sine waves, so they cannot show the supply's harmonics."


@notice()
def harmonics_phases_swapped() -> str:
    return "The phases rotate in the order a, c, b, so b and c were swapped before naming the sequences."


@notice()
def harmonics_window_unsteady() -> str:
    return "The signal is noisy or changes within this window, so its harmonics are averages at best."


@dataclass(frozen=True, eq=False)
class HarmonicAnalysis:
    """One window of a recording. Sizes are relative to the positive-sequence fundamental."""

    f0_hz: float
    start_s: float
    samples: FloatArray
    """The window as it was analysed, of shape (3, n)."""
    fs_hz: float
    fundamental: float
    """The RMS value of one phase of the positive sequence."""
    unbalance: complex
    """Vn/Vp of the fundamental."""
    locus: Locus
    """The harmonics that stand clear of the noise, largest first."""
    thd: tuple[float, float, float]
    """The total harmonic distortion of each phase, as a share of its own fundamental. NaN for a dead phase."""
    highest_order: int
    noise: float
    """The deviation of what the harmonics leave unexplained in a sample."""
    warnings: tuple[Notice, ...]

    def trace(self, angle: ArrayLike) -> ComplexArray:
        """Return the fitted space vector at each angle ωt: the locus with the fundamental's unbalance added."""
        backward = np.conj(self.unbalance * np.exp(1j * (self.locus.phase + np.asarray(angle))))
        return np.asarray(self.locus.vector(angle) + backward)

    def __repr__(self) -> str:
        return brief(
            self,
            "f0_hz",
            "fundamental",
            highest_thd=max(self.thd),
            harmonics=len(self.locus.harmonics),
            warnings=len(self.warnings),
        )


def analyse_harmonics(
    recording: Recording,
    signal: str = "voltage",
    *,
    start_s: float | None = None,
    cycles: int = 10,
    f0: float | None = None,
) -> HarmonicAnalysis:
    """Fit the harmonics of a recording by order and sequence.

    A least-squares fit at the measured frequency needs no whole number of samples per cycle, as a DFT would.

    Parameters
    ----------
    recording : Recording
        As from `read`.
    signal : {"voltage", "current"}, default "voltage"
        Which three channels to analyse.
    start_s : float, optional
        The start of the window, from the first sample. By default the steadiest stretch is taken. [s]
    cycles : int, default 10
        The most cycles in the window, up to 50.
    f0 : float, optional
        The fundamental frequency. By default it is measured. [Hz]

    Returns
    -------
    HarmonicAnalysis
        The harmonics that stand clear of the noise, relative to the fundamental, and each phase's THD.

    Raises
    ------
    AnalysisError
        If the signal is absent, too short or too slowly sampled, or samples are missing in the window.
    ParameterError
        If an argument is out of range.
    """
    checks.whole("The number of cycles", cycles, 1, 50)
    values = _signal(recording, signal)
    frequency = (
        checks.positive("f0", f0) if f0 is not None else measure_frequency(values, recording.fs, recording.stated_f0)
    )
    period = recording.fs / frequency
    if period < 5:
        raise AnalysisError(f"At {period:.1f} samples a cycle not even the second harmonic can be measured.")
    if values.shape[1] < period - 0.5:
        raise AnalysisError("The recording is shorter than one cycle, so it has no harmonics to measure.")
    if start_s is None:
        first, size = _steadiest(values, period, cycles)
    else:
        size = min(round(cycles * period), values.shape[1])
        first = min(
            round(checks.within("The start", start_s, 0, recording.duration_s) * recording.fs), values.shape[1] - size
        )
    step = math.ceil(size / _MAX_SAMPLES)
    window = values[:, first : first + size - size % step].reshape(3, -1, step).mean(axis=2)
    if not np.isfinite(window).all():
        raise AnalysisError("Samples are missing in this window. Choose another start or fewer cycles.")
    found = _analyse(window, recording.fs / step, frequency, first / recording.fs, refine=f0 is None)
    if not recording.shows("waveforms"):
        return replace(found, warnings=(harmonics_not_recorded(), *found.warnings))
    return found


def _signal(recording: Recording, signal: str) -> FloatArray:
    if checks.one_of("The signal", signal, ("voltage", "current")) == "current":
        if recording.currents is None:
            raise AnalysisError("The recording holds no set of three currents. Analyse its voltages instead.")
        return recording.currents
    if not recording.has_voltages:
        raise AnalysisError("The recording holds no set of three voltages. Analyse its currents instead.")
    return recording.samples


def _steadiest(values: FloatArray, period: float, cycles: int) -> tuple[int, int]:
    """Return the first sample and the length of the live stretch whose RMS varies least.

    If no stretch of so many cycles is steady, shorter ones are tried.
    """
    count = int((values.shape[1] + 0.5) / period)
    edges = np.minimum(np.round(period * np.arange(count + 1)).astype(int), values.shape[1])
    rms = np.sqrt(np.add.reduceat(values[:, : edges[-1]] ** 2, edges[:-1], axis=1) / np.diff(edges))
    rms = np.nan_to_num(rms)
    level = rms.mean(axis=0)
    # A dead stretch is steady too, but a load current can be a small share of a fault current.
    live = level > 0.01 * level.max()
    longest = min(cycles, count)
    for length in range(longest, min(longest, 2) - 1, -1):
        windows = np.lib.stride_tricks.sliding_window_view(rms, length, axis=1)
        spread = np.ptp(windows, axis=2).max(axis=0) / np.maximum(windows.mean(axis=(0, 2)), 1e-300)
        spread[~np.lib.stride_tricks.sliding_window_view(live, length).all(axis=1)] = np.inf
        if spread.min() < 0.03 + 0.5 / period:
            break
    # Of the stretches that are nearly as steady as the best, take the first: it shows the supply before any event.
    best = int(np.argmax(spread <= 2 * spread.min() + 0.005))
    return int(edges[best]), int(edges[best + length] - edges[best])


def _fit(window: FloatArray, step: float, highest: int) -> tuple[ComplexArray, FloatArray, FloatArray]:
    """Fit the orders up to `highest`. `step` is the angle by which the fundamental turns in one sample.

    Return the crest phasors, of shape (3, highest), the residual, and the derivative of the fitted waves by `step`.
    """
    orders = np.arange(1, highest + 1)
    turns = np.cumprod(np.tile(np.exp(1j * step * np.arange(window.shape[1])), (highest, 1)), axis=0)
    basis = np.vstack([turns.real, -turns.imag, np.ones(window.shape[1])])
    solution = np.linalg.solve(basis @ basis.T, basis @ window.T).T
    phasors = solution[:, :highest] + 1j * solution[:, highest:-1]
    ramp = ((1j * orders * phasors) @ turns).real * np.arange(window.shape[1])
    # Only the part of the slope that the basis cannot absorb tells the frequency.
    ramp -= np.linalg.solve(basis @ basis.T, basis @ ramp.T).T @ basis
    return phasors, window - solution @ basis, ramp


def _analyse(window: FloatArray, fs: float, frequency: float, start_s: float, refine: bool) -> HarmonicAnalysis:
    size, step = window.shape[1], 2 * math.pi * frequency / fs
    highest = max(min(MAX_ORDER, int(math.pi / step - 0.6), (size - 2) // 2), 1)
    phasors, residual, ramp = _fit(window, step, highest)
    if refine and size * step > 3.5 * math.pi and ramp.any():
        # One Gauss–Newton step takes up the difference between this window's frequency and the whole record's.
        step += float(np.clip((ramp * residual).sum() / (ramp**2).sum(), -0.01 * step, 0.01 * step))
        phasors, residual, _ = _fit(window, step, highest)
    sequences = fortescue(phasors) / math.sqrt(3)
    warnings = []
    if abs(sequences[1, 0]) > abs(sequences[0, 0]):
        warnings.append(harmonics_phases_swapped())
        sequences, window = sequences[[1, 0, 2]], window[[0, 2, 1]]
    crest = float(abs(sequences[0, 0]))
    noise = math.sqrt(float((residual**2).sum()) / (3 * max(size - 2 * highest - 1, 1)))
    if crest <= _SIGNIFICANT * noise / math.sqrt(size) or crest <= 1e-9 * np.abs(window).max():
        raise AnalysisError("This window holds no three-phase fundamental. Choose another start or signal.")
    if noise > _UNSTEADY * crest / math.sqrt(2):
        warnings.append(harmonics_window_unsteady())
    floor = max(_FLOOR * crest, _SIGNIFICANT * noise * math.sqrt(2 / (3 * size)))
    found = [
        Harmonic(order, abs(line) / crest, float(np.angle(line)), name)
        for name, row in zip(SEQUENCES, sequences, strict=True)
        for order, line in enumerate(row[1:].tolist(), 2)
        if abs(line) > floor
    ]
    own = np.abs(phasors[:, 0])
    a, b, c = (np.linalg.norm(phasors[:, 1:], axis=1) / np.where(own > floor, own, np.nan)).tolist()
    return HarmonicAnalysis(
        f0_hz=step * fs / (2 * math.pi),
        start_s=start_s,
        samples=window,
        fs_hz=fs,
        fundamental=crest / math.sqrt(2),
        unbalance=complex(sequences[1, 0] / sequences[0, 0]),
        locus=Locus(tuple(sorted(found, key=lambda h: -h.size)), float(np.angle(sequences[0, 0]))),
        thd=(a, b, c),
        highest_order=highest,
        noise=noise,
        warnings=tuple(warnings),
    )
