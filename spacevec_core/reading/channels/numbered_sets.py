"""Sets among channels that are numbered as a converter's inputs are: from 0, or on from another set's numbers."""

import re
from collections.abc import Iterator, Sequence

from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import Quantity, quantity, role
from spacevec_core.reading.channels.phase_sets import PhaseSet, find_sets, name_key
from spacevec_core.reading.columns import Column

_NUMBERED = re.compile(r"(.*)(?<!\d)(\d)(\D*)")
_INPUT = re.compile(r"(\bai|\bch|channel|input|voltage|current) ?#")
"""Names whose number is surely an input's. That of V0 or I0 may mean the zero sequence."""


def all_sets(columns: Sequence[Column]) -> list[PhaseSet]:
    """Return every three-phase set, in file order. By their names alone, inputs 0 to 3 would give phases 1, 2 and 3."""
    numbered = [each for stem, inputs in _families(columns) for each in _sets_among(stem, inputs)]
    taken = {column for each in numbered for column in each.present}
    found = numbered + find_sets([column for column in columns if column not in taken])
    return sorted(found, key=lambda each: min(column.number for column in each.present))


def _families(columns: Sequence[Column]) -> Iterator[tuple[str, dict[int, Column]]]:
    """Yield the voltages, or the currents, whose names differ only in their last number. Each is keyed by it."""
    families: dict[tuple[str, Quantity], dict[int, Column]] = {}
    for column in columns:
        match = _NUMBERED.fullmatch(name_key(column))
        if match and not column.phase and quantity(column) in ("voltage", "current") and role(column) == "wave":
            families.setdefault((f"{match[1]}#{match[3]}", quantity(column)), {})[int(match[2])] = column
    return ((stem, inputs) for (stem, _), inputs in families.items() if len(inputs) >= 3)


def _sets_among(stem: str, inputs: dict[int, Column]) -> Iterator[PhaseSet]:
    """Yield neighbouring inputs that cancel as three phases do, unless 1, 2 and 3 are the phases."""
    if {1, 2, 3} <= inputs.keys():
        counts_from_zero = 0 in inputs and _INPUT.search(stem)
        if not counts_from_zero or probe.is_balanced([inputs[n].values for n in (1, 2, 3)]):
            return
    free = [inputs[number] for number in sorted(inputs)]
    # The currents of an idle line do not cancel.
    if len(free) == 3 and quantity(free[0]) == "current" and _INPUT.search(stem):
        yield PhaseSet(tuple(free), stem=stem)
    else:
        yield from (PhaseSet(trio, stem=stem) for trio in balanced_neighbours(free))


def balanced_neighbours(columns: Sequence[Column]) -> Iterator[tuple[Column, ...]]:
    """Yield each three consecutive columns that cancel as three phases do. No column is yielded twice."""
    first = 0
    while first + 3 <= len(columns):
        trio = tuple(columns[first : first + 3])
        is_set = probe.is_balanced([column.values for column in trio])
        if is_set:
            yield trio
        first += 3 if is_set else 1
