"""Rows that a PMU or a historian fills in where it has no measurement. They would read as an interruption."""

import re

import numpy as np

from spacevec_core.arrays import BoolArray, ComplexArray, FloatArray
from spacevec_core.reading.channels.names import is_status_word, words
from spacevec_core.reading.columns import Column, Log, RawFile
from spacevec_core.reading.phasor_series import notices

_ERROR_BITS = 0xC000
"""Either of these bits in the status word of IEEE C37.118 says that the values are not to be used."""
_WORD_RANGE = 1 << 16
_HEXADECIMAL = re.compile(r"0x[0-9a-f]{1,8}", re.I)
_BAD_LABEL = re.compile(r"(bad|invalid|no data|comm).*")
_QUALITY_LABEL = re.compile(r"\s*(|(good|ok|valid|bad|invalid|uncertain|no data|comm|0x).*|[0-9a-f]{4})\s*", re.I)
_SAYS_VALID = re.compile(r"\bvalid|\bok\b")
_SAYS_INVALID = re.compile(r"\binvalid|\berror\b")


def invalid_rows(raw: RawFile, voltages: ComplexArray, log: Log) -> BoolArray:
    """Return a mask of the rows that are marked invalid. Rows of zeros get a warning if nothing marks any row."""
    is_zero = np.asarray((voltages == 0).all(axis=0))
    marks = [(_is_bad(column), column.values) for column in raw.columns if is_status_word(column)]
    if any(raw.row_labels) and all(map(_QUALITY_LABEL.fullmatch, set(raw.row_labels))):
        marks.append(_labels_as_marks(raw.row_labels))
    invalid = np.zeros(len(is_zero), bool)
    for is_bad, states in marks:
        # Whatever the coding, zeros under a state that no measured row has are no measurement.
        suspect = is_bad | (is_zero & ~np.isin(states, states[~is_zero]))
        if not suspect.all():
            invalid |= suspect
    if invalid.any():
        log.warnings.append(notices.phasor_rows_invalid(int(invalid.sum())))
    elif not marks and is_zero.any() and _is_measured(voltages[0, ~is_zero]):
        log.warnings.append(notices.phasor_rows_of_zeros(int(is_zero.sum())))
    return invalid


def _is_bad(column: Column) -> BoolArray:
    name = words(column.label)
    if _SAYS_INVALID.search(name):
        return column.values > 0
    return column.values == 0 if _SAYS_VALID.search(name) else _has_error_bits(column.values)


def _has_error_bits(states: FloatArray) -> BoolArray:
    is_word = np.abs(states) < _WORD_RANGE
    return np.asarray(np.where(is_word, states, 0).astype(int) & _ERROR_BITS != 0)


def _labels_as_marks(labels: tuple[str, ...]) -> tuple[BoolArray, FloatArray]:
    """Return which rows a column of text calls bad, and a number for each row's label."""
    distinct, places = np.unique([label.strip() for label in labels], return_inverse=True)
    status_words = np.array([int(label, 16) if _HEXADECIMAL.fullmatch(label) else 0 for label in distinct], float)
    is_bad = _has_error_bits(status_words) | [bool(_BAD_LABEL.fullmatch(words(label))) for label in distinct]
    return is_bad[places], places.astype(float)


def _is_measured(phasors: ComplexArray) -> bool:
    """Return whether the magnitudes mostly differ from row to row. A simulator's do not, and its zeros are real."""
    sizes = np.abs(phasors)
    return bool(np.count_nonzero(~np.isclose(sizes[1:], sizes[:-1], rtol=1e-7)) > len(sizes) / 2)
