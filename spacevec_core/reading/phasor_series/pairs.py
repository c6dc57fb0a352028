"""Every set of voltage and current phasors in a file."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from spacevec_core.arrays import ComplexArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.channels import choice
from spacevec_core.reading.channels.names import role
from spacevec_core.reading.channels.phase_sets import PhaseSet
from spacevec_core.reading.channels.phasor_columns import (
    check_not_in_step,
    check_not_sequences,
    second_parts,
    to_phasors,
)
from spacevec_core.reading.columns import Column, Log

_MAGNITUDE = re.compile("mag|abs|betrag", re.I)


class PhasorSet(NamedTuple):
    channels: PhaseSet
    quantity: Literal["voltage", "current"]
    values: ComplexArray
    """A row for each channel."""


def phasor_sets(
    columns: Sequence[Column], sets: Sequence[PhaseSet], channels: Sequence[str] | None, log: Log
) -> list[PhasorSet]:
    """Return the sets that have angles. The list is empty unless one of them can be three voltages."""
    firsts = [each for each in sets if role(each.present[0]) in ("wave", "magnitude", "real")]
    # A true-RMS channel may share the name of a phasor, but the angle belongs to the phasor's own magnitude.
    firsts.sort(key=lambda each: not _MAGNITUDE.search(each.present[0].label))
    given = None if channels is None else choice.given_set(columns, channels, Log())
    if given:
        firsts = [given, *(each for each in firsts if not set(each.present) & set(given.present))]
    found: list[PhasorSet] = []
    taken: set[Column] = set()
    for each in firsts:
        is_named = each.quantity in ("voltage", "current")
        if each is not given and (each.quantity == "other" or (not is_named and found)):
            continue
        second = second_parts(each, sets, columns)
        if not second or taken & set(second) or choice.is_waveform(each):
            if each is given:
                return []
            continue
        quantity: Literal["voltage", "current"] = (
            "voltage" if each is given or each.quantity != "current" else "current"
        )
        values = to_phasors(each, second, log)
        values[(np.array(each.values) == 0) & np.isnan(values)] = 0  # a magnitude of zero needs no angle
        if quantity == "current" or _can_be_phases(each, second, values, each is given):
            found.append(PhasorSet(each, quantity, values))
            taken |= set(second)
        elif each is given:
            return []
    return found if any(each.quantity == "voltage" for each in found) else []


def _can_be_phases(each: PhaseSet, second: list[Column], values: ComplexArray, is_given: bool) -> bool:
    """Return whether a set can be three phases. Sequence components, or one phase of three circuits, cannot."""
    whole = values[:, np.isfinite(values).all(axis=0)]
    try:
        if not is_given:
            check_not_sequences(each)
        if len(whole) == 3 and whole.size:
            check_not_in_step(whole, second)
    except ReadError:
        return False
    return bool(whole.size)
