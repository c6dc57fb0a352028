"""Clarke and Fortescue transforms, power-invariant as in Bellan (2020), eqs. (1)–(4).

Phasors are RMS values. A balanced set of RMS value V has |Vp| = √3·V, which is also the radius of its space vector.
The three phases always lie along the first axis.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spacevec_core.arrays import ComplexArray, FloatArray
from spacevec_core.errors import ParameterError

A = complex(-0.5, np.sqrt(3) / 2)
"""The rotation by 120°."""

CLARKE: FloatArray = np.sqrt(2 / 3) * np.array([[1, -0.5, -0.5], [0, A.imag, -A.imag], [np.sqrt(0.5)] * 3])
FORTESCUE: ComplexArray = np.array([[1, A, A.conjugate()], [1, A.conjugate(), A], [1, 1, 1]]) / np.sqrt(3)


def _apply(matrix: NDArray[Any], values: ArrayLike) -> NDArray[Any]:
    array = np.asarray(values)
    if array.shape[:1] != (3,):
        raise ParameterError(f"Three phases are needed along the first axis, but the shape is {array.shape}.")
    return np.tensordot(matrix, array, axes=1)


def clarke(abc: ArrayLike) -> NDArray[Any]:
    """Return (α, β, 0) of phase samples or phasors."""
    return _apply(CLARKE, abc)


def inverse_clarke(alpha_beta_zero: ArrayLike) -> NDArray[Any]:
    """Return (a, b, c) of Clarke components."""
    return _apply(CLARKE.T, alpha_beta_zero)


def fortescue(abc: ArrayLike) -> ComplexArray:
    """Return the positive-, negative- and zero-sequence phasors (Vp, Vn, V0) of phase phasors."""
    return _apply(FORTESCUE, abc)


def inverse_fortescue(sequences: ArrayLike) -> ComplexArray:
    """Return the phase phasors (Va, Vb, Vc) of (Vp, Vn, V0)."""
    return _apply(FORTESCUE.conj().T, sequences)


def space_vector(abc: ArrayLike) -> ComplexArray:
    """Return α + jβ of real phase samples. The zero sequence does not reach it."""
    if np.iscomplexobj(abc):
        raise ParameterError("The space vector is made from real samples; for phasors, use fortescue.")
    alpha, beta = _apply(CLARKE[:2], abc)
    return np.asarray(alpha + 1j * beta)


def waveforms(phasors: ArrayLike, angle: ArrayLike) -> FloatArray:
    """Return √2·Re(V·e^{jθ}) for each RMS phasor V (rows) at each angle θ = ωt (columns)."""
    return np.asarray(np.sqrt(2) * np.multiply.outer(np.asarray(phasors), np.exp(1j * np.asarray(angle))).real)
