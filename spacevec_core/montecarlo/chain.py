"""The measurement chain: three waveforms, noise, a converter, a window and the DFT, as the papers simulate it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacevec_core import checks
from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.montecarlo.draws import Draws, Seed, generator
from spacevec_core.montecarlo.noises import NOISES
from spacevec_core.noise import NoisyEllipse, Sampling
from spacevec_core.transforms.components import A, inverse_fortescue, space_vector

_BLOCK_SAMPLES = 100_000
"""How many samples are worked on at a time. So few stay in the processor's cache."""
_BATCH_SAMPLES = 8_000_000
"""How many samples are simulated between two reports of progress."""
_HEADROOM = 1.25
"""The converter's full scale, as a multiple of the crest of the largest phase."""
_SINGLE_PRECISION_SNR = 1e4
"""Below this SNR the chain may work in single precision, because the noise hides the rounding."""


@dataclass(frozen=True)
class MeasurementChain:
    """Measures an ellipse from sampled waveforms, whose noise is set to give the DFT lines the ellipse's σ.

    With the defaults it realises the model of the exact laws; the other settings depart from it. The recorder is not
    locked to the mains, so each trial starts at a random point on the wave.

    Parameters
    ----------
    ellipse : NoisyEllipse
        The noise-free phasors and their noise.
    sampling : Sampling, optional
        The DFT. By default one rectangular cycle of 256 samples.
    noise_kind : {"gaussian", "uniform", "impulsive"}, default "gaussian"
        All have the same variance.
    adc_bits : int, optional
        The resolution of a converter whose full scale is 1.25 times the largest crest. By default nothing is rounded.
    harmonics : tuple of (int, float), optional
        Orders, with sizes relative to the positive sequence, each a balanced set of its natural sequence.
    frequency_error : float, default 0
        The share by which the mains frequency exceeds the one that the DFT assumes.

    Raises
    ------
    ParameterError
        If an argument is out of range.
    """

    ellipse: NoisyEllipse
    sampling: Sampling = field(default_factory=Sampling)
    _: KW_ONLY
    noise_kind: str = "gaussian"
    adc_bits: int | None = None
    harmonics: tuple[tuple[int, float], ...] = ()
    frequency_error: float = 0.0

    def __post_init__(self) -> None:
        checks.one_of("The kind of noise", self.noise_kind, NOISES)
        checks.within("The frequency error", self.frequency_error, -0.5, 0.5)
        if self.adc_bits is not None:
            checks.whole("The number of converter bits", self.adc_bits, 2, 32)
        for order, size in self.harmonics:
            checks.whole("A harmonic's order", order, 2)
            checks.within("A harmonic's size", size, 0)

    @property
    def noise(self) -> float:
        """The deviation of the noise on each sample."""
        return self.sampling.noise(self.ellipse.sigma)

    def waveforms(self, seed: Seed = 0) -> tuple[FloatArray, FloatArray]:
        """Return one window of the three phases, without noise and as recorded, each of shape (3, size)."""
        clean = self._signal(np.zeros(1))
        return clean[0].astype(float), self._record(clean.copy(), generator(seed))[0].astype(float)

    def batches(self, trials: int, seed: Seed = 0) -> Iterator[Draws]:
        """Yield `trials` draws a batch at a time, so that memory does not grow with their number."""
        trials, rng = checks.whole("The number of trials", trials, 1), generator(seed)
        block = max(1, _BLOCK_SAMPLES // (3 * self.sampling.size))
        batch = block * (_BATCH_SAMPLES // _BLOCK_SAMPLES)
        for first in range(0, trials, batch):
            last = min(first + batch, trials)
            vp, vn = np.hstack([self._measure(min(block, last - start), rng) for start in range(first, last, block)])
            yield Draws.from_phasors(vp, vn, self.ellipse.noise_free.inclination)

    def simulate(self, trials: int = 100_000, seed: Seed = 0, progress: Callable[[int], None] | None = None) -> Draws:
        """Return all the draws of `batches` (64 bytes a trial), calling `progress` with the count after each batch."""
        lines = np.empty((2, checks.whole("The number of trials", trials, 1)), complex)
        done = 0
        for draws in self.batches(trials, seed):
            lines[:, done : done + draws.vp.size] = draws.vp, draws.vn
            done += draws.vp.size
            if progress:
                progress(done)
        return Draws.from_phasors(lines[0], lines[1], self.ellipse.noise_free.inclination)

    @cached_property
    def _precision(self) -> type[np.floating[Any]]:
        coarse = self.ellipse.snr_2016 < _SINGLE_PRECISION_SNR and (self.adc_bits or 0) <= 16
        return np.float32 if coarse and 1e-15 < self.noise < 1e15 else np.float64

    @cached_property
    def _components(self) -> tuple[FloatArray, ComplexArray]:
        """The orders present, and the crest phasors of the three phases at each."""
        e = self.ellipse
        phasors = [inverse_fortescue([e.vp, e.vn, 0])]
        phasors += [size * abs(e.vp) / math.sqrt(3) * A ** (-order * np.arange(3)) for order, size in self.harmonics]
        return np.array([1.0, *(order for order, _ in self.harmonics)]), math.sqrt(2) * np.array(phasors)

    @cached_property
    def _basis(self) -> NDArray[Any]:
        """Each order's three waveforms in phase and in quadrature, which mix into any starting point on the wave."""
        orders, phasors = self._components
        size = self.sampling.size
        angle = 2 * np.pi * self.sampling.cycles * (1 + self.frequency_error) * np.arange(size) / size
        waves = (phasors[:, :, None] * np.exp(1j * np.outer(orders, angle))[:, None, :]).reshape(orders.size, -1)
        return np.vstack([waves.real, -waves.imag]).astype(self._precision)

    @cached_property
    def _analyser(self) -> NDArray[Any]:
        """The Clarke transform, the window and the DFT lines at ±f₀ as one real matrix."""
        taper, cycles = self.sampling.taper, self.sampling.cycles
        positive, negative = (np.kron(space_vector(np.eye(3)), taper.kernel(line)) for line in (cycles, -cycles))
        return np.column_stack([positive.real, positive.imag, negative.real, -negative.imag]).astype(self._precision)

    def _signal(self, start: FloatArray) -> NDArray[Any]:
        angles = np.outer(start, self._components[0])
        mix = np.hstack([np.cos(angles), np.sin(angles)]).astype(self._precision)
        return np.asarray(mix @ self._basis).reshape(start.size, 3, -1)

    def _record(self, signal: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
        """Add noise and convert, in place."""
        noise = NOISES[self.noise_kind](rng, signal.size).astype(self._precision, copy=False)
        noise *= self.noise
        signal += noise.reshape(signal.shape)
        if self.adc_bits is not None:
            crest = float(np.abs(self._components[1]).sum(axis=0).max()) or self.noise
            levels = 2 ** (self.adc_bits - 1)
            step = _HEADROOM * crest / levels
            signal /= step
            np.clip(np.rint(signal, out=signal), -levels, levels - 1, out=signal)
            signal *= step
        return signal

    def _measure(self, trials: int, rng: np.random.Generator) -> ComplexArray:
        """Return Vp and Vn of each trial, referred back to a start at angle zero."""
        start = rng.uniform(0, 2 * np.pi, trials)
        lines = self._record(self._signal(start), rng).reshape(trials, -1) @ self._analyser
        vp_real, vp_imag, vn_real, vn_imag = lines.astype(float).T
        phasors = np.array([vp_real + 1j * vp_imag, vn_real + 1j * vn_imag])
        return np.asarray(phasors * np.exp(-1j * start))
