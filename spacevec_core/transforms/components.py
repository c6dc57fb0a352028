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
_INVERSE_FORTESCUE = FORTESCUE.conj().T


def _apply(matrix: NDArray[Any], values: ArrayLike) -> NDArray[Any]:
    array = np.asarray(values)
    if array.shape[:1] != (3,):
        raise ParameterError(f"Three phases are needed along the first axis, but the shape is {array.shape}.")
    return matrix.dot(array) if array.ndim <= 2 else np.tensordot(matrix, array, axes=1)


def clarke(abc: ArrayLike) -> NDArray[Any]:
    """Apply the power-invariant Clarke transform: Bellan (2020), eq. (1).

    Parameters
    ----------
    abc : array_like of shape (3, ...)
        Samples or phasors of phases a, b and c. [any unit]

    Returns
    -------
    ndarray of shape (3, ...)
        The components α, β and 0. [the same unit]

    Raises
    ------
    ParameterError
        If the first axis does not hold three phases.
    """
    return _apply(CLARKE, abc)


def inverse_clarke(alpha_beta_zero: ArrayLike) -> NDArray[Any]:
    """Undo `clarke`.

    Parameters
    ----------
    alpha_beta_zero : array_like of shape (3, ...)
        The components α, β and 0, as samples or phasors. [any unit]

    Returns
    -------
    ndarray of shape (3, ...)
        Phases a, b and c. [the same unit]

    Raises
    ------
    ParameterError
        If the first axis does not hold three components.
    """
    return _apply(CLARKE.T, alpha_beta_zero)


def fortescue(abc: ArrayLike) -> ComplexArray:
    """Find the power-invariant symmetrical components.

    Parameters
    ----------
    abc : array_like of complex, shape (3, ...)
        The RMS phasors of phases a, b and c. [any unit]

    Returns
    -------
    ndarray of complex, shape (3, ...)
        The positive, negative and zero sequences (Vp, Vn, V0). A balanced set of RMS value V has |Vp| = √3·V. [the same
        unit]

    Raises
    ------
    ParameterError
        If the first axis does not hold three phases.
    """
    return _apply(FORTESCUE, abc)


def inverse_fortescue(sequences: ArrayLike) -> ComplexArray:
    """Undo `fortescue`.

    Parameters
    ----------
    sequences : array_like of complex, shape (3, ...)
        (Vp, Vn, V0), scaled as `fortescue` gives them. [any unit]

    Returns
    -------
    ndarray of complex, shape (3, ...)
        The RMS phasors of phases a, b and c. [the same unit]

    Raises
    ------
    ParameterError
        If the first axis does not hold three sequences.
    """
    return _apply(_INVERSE_FORTESCUE, sequences)


def space_vector(abc: ArrayLike) -> ComplexArray:
    """Find the space vector α + jβ, which the zero sequence does not reach.

    Parameters
    ----------
    abc : array_like of float, shape (3, ...)
        Samples of phases a, b and c. [any unit]

    Returns
    -------
    ndarray of complex
        One value a sample. A balanced set of RMS value V draws a circle of radius √3·V. [the same unit]

    Raises
    ------
    ParameterError
        If the samples are complex, or the first axis does not hold three phases.
    """
    if np.iscomplexobj(abc):
        raise ParameterError("The space vector is made from real samples; for phasors, use fortescue.")
    alpha, beta = _apply(CLARKE[:2], abc)
    return np.asarray(alpha + 1j * beta)


def waveforms(phasors: ArrayLike, angle: ArrayLike) -> FloatArray:
    """Sample the sine waves √2·Re(V·e^{jθ}) of some phasors.

    Parameters
    ----------
    phasors : array_like of complex
        RMS phasors V. [any unit]
    angle : array_like of float
        The angles θ = ωt to sample at. [rad]

    Returns
    -------
    ndarray of float
        A row for each phasor and a column for each angle. [the same unit]
    """
    return np.asarray(np.sqrt(2) * np.multiply.outer(np.asarray(phasors), np.exp(1j * np.asarray(angle))).real)
