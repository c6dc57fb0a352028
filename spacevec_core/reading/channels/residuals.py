"""Which channel measures the neutral of a set, or the sum of its phases."""

import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import Quantity, latin, quantity, role
from spacevec_core.reading.channels.phase_sets import PhaseSet, name_key, without_counter, without_own_number
from spacevec_core.reading.columns import Column

_SUM = re.compile(r"3?[vui][0o]|il?[ge]|[vu]l?(e|en|ne|ng)|[vui]?(res|residual|零序)")
"""Stands in the name of a channel that measures the sum of the phases, where theirs have Ia or Va."""
_NEUTRAL = re.compile(r"[vui]?(l?n|neutral)")
"""Stands in the name of a channel that measures the neutral, where the phases' names have Ia or Va."""
_TRIPLED = re.compile(r"3([vui])[0o]")
_PHASE_WORD = re.compile(r"\b(phase|ph)\b|零序(?=电)")  # the last is "zero-sequence", before "voltage" or "current"
_SYMBOL_AT_END = re.compile(r"[vui]l?$")  # the "UL" of "UL1"
_NEUTRAL_AT_START = re.compile(r"^[nge](?![a-z])")  # the "N" of "VAN"
_PARALLEL_LINE = ("'", "′", "’", "//", "||")
"""Relays end the name of the parallel line's residual current with one of these marks, as in 3I0' or 3Io//."""

_Spelling = Callable[[Column], str]


class _Circuit(NamedTuple):
    """The text that a set's names share on either side of their symbol and phase, such as Va."""

    spelling: _Spelling
    before: str
    after: str


def find_residuals(
    sets: Sequence[PhaseSet], measured: Literal["voltage", "current"], spare: Sequence[Column]
) -> dict[PhaseSet, str]:
    """Return the name of the residual channel of each set that clearly has one. `spare` are the channels in no set."""
    waves = [column for column in spare if _quantity(column) == measured and role(column) == "wave"]
    candidates = [column for column in waves if not column.label.endswith(_PARALLEL_LINE)]
    if not candidates:
        return {}
    spelt = {spelling: {column: spelling(column) for column in candidates} for spelling in _SPELLINGS}
    found = {each: column for each in sets if (column := _residual(each, spelt))}
    # A busbar's phase voltages and its line voltages may share a residual, but two sets of one kind cannot.
    claims = Counter((column, each.is_line) for each, column in found.items())
    residuals = {}
    for each, column in found.items():
        is_its_own = claims[column, each.is_line] == 1 or _follows(column, each)
        if is_its_own and not probe.is_level([column.values]):  # an "I0" that is never negative is a magnitude
            residuals[each] = column.name
    return residuals


def _quantity(column: Column) -> Quantity:
    """Return what a channel measures. `quantity` alone cannot tell that for a 3I0 or a 3U0 without a unit."""
    known = quantity(column)
    if known == "unknown" and (tripled := _TRIPLED.search(name_key(column))):
        return "current" if tripled[1] == "i" else "voltage"
    return known


def _residual(each: PhaseSet, spelt: dict[_Spelling, dict[Column, str]]) -> Column | None:
    """Return the one channel that is named like the set, with a residual's symbol in place of the phases' symbol.

    A sum such as IG is preferred to a neutral such as IN, since relays have both and often leave IN unconnected.
    """
    if circuit := _circuit(each):
        symbols = {column: _symbol(text, circuit) for column, text in spelt[circuit.spelling].items()}
        sums = [column for column, symbol in symbols.items() if symbol and _SUM.fullmatch(symbol)]
        neutrals = [column for column, symbol in symbols.items() if symbol and _NEUTRAL.fullmatch(symbol)]
        by_field = [column for column, symbol in symbols.items() if symbol == "" and _has_neutral_field(column)]
        if matches := sums or neutrals or by_field:
            return matches[0] if len(matches) == 1 else None
    # A channel with no words of any circuit belongs to the set that it follows, if its phase field agrees.
    for column, text in spelt[_whole_name].items():
        is_bare = _SUM.fullmatch(text) or _NEUTRAL.fullmatch(text)
        if is_bare and _has_neutral_field(column) and _follows(column, each):
            return column
    return None


def _circuit(each: PhaseSet) -> _Circuit | None:
    """Return what the set's names share, in the first spelling in which they differ in nothing but the phase."""
    phase_length = 2 if each.is_line else 1
    for spelling in _SPELLINGS:
        texts = [spelling(column) for column in each.present]
        before = os.path.commonprefix(texts)  # noqa: RUF071 - these are names, not paths
        rests = {text[len(before) + phase_length :] for text in texts}
        if len(rests) == 1 and len(set(texts)) == len(texts):
            return _Circuit(spelling, _SYMBOL_AT_END.sub("", before), _NEUTRAL_AT_START.sub("", rests.pop()))
    return None


def _symbol(text: str, circuit: _Circuit) -> str | None:
    """Return what is left of a name without the circuit's words, or None if the name lacks them."""
    if text.startswith(circuit.before) and text.removeprefix(circuit.before).endswith(circuit.after):
        return text.removeprefix(circuit.before).removesuffix(circuit.after)
    return None


def _has_neutral_field(column: Column) -> bool:
    return latin(column.phase) == "n"


def _follows(column: Column, each: PhaseSet) -> bool:
    return column.number == max(phase.number for phase in each.present) + 1


def _squeezed(key: str) -> str:
    return _PHASE_WORD.sub("", key).replace(" ", "")


def _whole_name(column: Column) -> str:
    return _squeezed(name_key(column))


def _name_without_counter(column: Column) -> str:
    return _squeezed(without_counter(name_key(column)))


def _name_without_own_number(column: Column) -> str:
    return _squeezed(without_own_number(name_key(column)) or name_key(column))


_SPELLINGS: tuple[_Spelling, ...] = (_whole_name, _name_without_counter, _name_without_own_number)
