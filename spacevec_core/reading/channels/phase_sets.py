"""Groups of channels whose names differ only in the phase."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Literal, NamedTuple

from spacevec_core.arrays import FloatArray
from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import MATCHED_LENGTH, Quantity, latin, named_quantity, quantity, role
from spacevec_core.reading.channels.units import parse_unit
from spacevec_core.reading.columns import Column
from spacevec_core.reading.text import remembered
from spacevec_core.recording import ChannelSet

_LETTERS = ("abc", "rst", "uvw", "ryb", "rwb", "xyz")
_SCHEMES = (*_LETTERS, "123")
_COLOURS = {"red": "r", "yellow": "y", "white": "y", "blue": "b"}
_COUNTER = re.compile(r"^(?:[a-z]{0,3} ?\d+ )(?=.*[a-z])")  # "2-VGERA", "F5-VA", "CH1 Va"
_OWN_NUMBER = re.compile(r"(.+?)(?: ch| no)? ?(?<!\d)\d+")
_PHASE_FIELD = re.compile(r"(?:ph(?:ase)?|[vuil])?([abcrstuvwy123])[nge相]?")
# "Va-Vb", "Phase A to Phase B" and "A to B" all become the stem and "ab".
_DIFFERENCE = re.compile(r"\b([^\W\d]+ ?|)([abcrstuvwy123]) (?:to \1?|\1)(?!\2)([abcrstuvwy123])\b")
_RESIDUAL_CURRENT = re.compile(r"\b(3? ?i ?[0o]|i ?l?[nge]|i?res|residual|neutral|earth|ground|n)\b")
_SAYS_LINE = re.compile(
    r"\b(line|phase|ph|l) (to )?\1\b|\b[vu]? ?(ll|pp)(?![a-z]{2})|\bm ul\b"
    r"|verkettet|composée|линейн|线电压|線間"
)


@dataclass(frozen=True, eq=False)
class PhaseSet:
    """Columns that form three phases, while channels are being chosen. A recording gets `as_channel_set`."""

    columns: tuple[Column | None, ...]
    """Phases a, b, c or lines ab, bc, ca. One line voltage or one current may be absent."""
    is_line: bool = False
    signs: tuple[int, ...] = (1, 1, 1)
    stem: str = ""
    """The name that the channels share, with # for the phase."""

    @property
    def present(self) -> list[Column]:
        return [column for column in self.columns if column]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.present]

    @property
    def values(self) -> list[FloatArray]:
        return [column.values for column in self.present]

    @property
    def quantity(self) -> Quantity:
        each = {quantity(column) for column in self.present}
        if len(each) == 1:
            return each.pop()
        # The phase letter itself misleads in "U, V, W" or "Phase R, S, T".
        return named_quantity(self.stem)

    def as_channel_set(self, measured: Literal["voltage", "current"], residual: str | None = None) -> ChannelSet:
        return ChannelSet(
            quantity=measured,
            channels=tuple(column.name if column else None for column in self.columns),
            signs=self.signs,
            connection="line" if self.is_line else "phase",
            residual=residual,
            rated_voltage=self.present[0].rated_v if measured == "voltage" else None,
            stem=self.stem,
            ratio=self.present[0].ratio,
        )


class _Line(NamedTuple):
    column: Column
    sign: int
    """1 for a channel named like ab, and −1 for one named like ba."""


def find_sets(columns: Sequence[Column]) -> list[PhaseSet]:
    """Return every three-phase set, in file order. A channel belongs to one set at most."""
    free = {column: name_key(column) for column in columns}
    # The surest ways to find a set come first. Each sees only the columns that the earlier ones left free.
    finders = (
        _lines_by_field,
        _lettered,
        _renumbered,
        _lines,
        _by_phase_field,
        _numbered,
        _own_numbers,
        _neighbours,
        _line_pairs,
        _last_currents,
        _current_pairs,
    )
    found: list[PhaseSet] = []
    doubtful: list[PhaseSet] = []

    def take(each: PhaseSet) -> None:
        found.append(each)
        for column in each.present:
            del free[column]

    for finder in finders:
        if len(free) < 2:
            break
        for each in sorted(finder(free), key=_spread):
            if all(column in free for column in each.present) and _is_one_kind(each):
                # One phase of buses A, B and C also makes a set by name. It is taken only if no better one turns up.
                if not each.is_line and probe.is_in_phase(each.values):
                    doubtful.append(each)
                else:
                    take(each)
    for each in doubtful:
        if all(column in free for column in each.present):
            take(each)
    return sorted(map(_as_named, found), key=lambda each: min(column.number for column in each.present))


def _as_named(each: PhaseSet) -> PhaseSet:
    """Take "VLL1" or "Line-to-line voltage A" for a line voltage, unless the three have a zero sequence."""
    says_line = _SAYS_LINE.search(each.stem) and "fault" not in each.stem and each.quantity == "voltage"
    if says_line and not each.is_line:
        return replace(each, is_line=probe.is_level(each.values) or probe.sums_to_zero(each.values))
    return each


def name_key(column: Column) -> str:
    """Return the words of a channel's name, with a letter for a colour and "ab" for a difference like "Va-Vb"."""
    return _key_of_label(column.label[:MATCHED_LENGTH])


@remembered
def _key_of_label(label: str) -> str:
    text = " ".join(_COLOURS.get(word, word) for word in latin(label).split())
    return _DIFFERENCE.sub(_as_line, text)


def _as_line(difference: re.Match[str]) -> str:
    stem, first, second = difference.groups()
    is_difference = bool(stem) or " to " in difference[0]  # two bare letters, as in "a b", need not be one
    return stem + first + second if is_difference else difference[0]


def without_counter(key: str) -> str:
    """Return a key without the channel number that starts it, as in "CH1 Va"."""
    return _COUNTER.sub("", key)


def without_own_number(key: str) -> str | None:
    """Return a key without the channel number that ends it, as in "V L1E 5", or None if no number ends it."""
    match = _OWN_NUMBER.fullmatch(key)
    return match[1] if match else None


def _uncounted(keys: dict[Column, str]) -> dict[Column, str]:
    return {column: without_counter(key).replace(" ", "") for column, key in keys.items()}


def _spread(each: PhaseSet) -> int:
    """Return how far apart the columns of a set stand."""
    numbers = [column.number for column in each.present]
    return max(numbers) - min(numbers)


def _is_one_kind(each: PhaseSet) -> bool:
    units = {unit.symbol for column in each.present if (unit := parse_unit(column.unit))}
    return len(units) <= 1 and len({role(column) for column in each.present}) == 1


def _by_scheme(keys: dict[Column, str], schemes: Sequence[str]) -> Iterator[PhaseSet]:
    """Yield the sets whose keys differ in one character, which takes each value of a scheme such as "abc"."""
    for scheme in schemes:
        stems: dict[tuple[str, bool], tuple[list[Column], ...]] = {}
        for column, key in keys.items():
            unit = parse_unit(column.unit)
            is_in_amperes = unit is not None and unit.symbol == "A"  # "L1 (V)" and "L1 (A)" have the same key
            for match in re.finditer(f"[{scheme}]", key):
                stem = f"{key[: match.start()]}#{key[match.end() :]}"
                group = stems.setdefault((stem, is_in_amperes), tuple([] for _ in scheme))
                group[scheme.index(match[0])].append(column)
        for (stem, _), phases in stems.items():
            for columns in zip(*phases, strict=False):
                yield PhaseSet(columns, stem=stem)


def _lettered(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    return _by_scheme(keys, _LETTERS)


def _renumbered(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    return _by_scheme(_uncounted(keys), _LETTERS)


def _numbered(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    """Yield sets numbered 1, 2 and 3. IA1, IA2 and IA3 are none if there are IC1, IC2 and IC3: they are circuits."""
    paired = {column for each in _current_pairs(keys, ["abc"]) for column in each.present}
    unpaired = {column: key for column, key in keys.items() if column not in paired}
    yield from _by_scheme(unpaired, ["123"])
    yield from _by_scheme(_uncounted(unpaired), ["123"])


def _own_numbers(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    """Yield sets whose names each end in a number of their own, as "V L1E 5", "V L2E 6" and "V L3E 7" do."""
    bare = {column: rest for column, key in keys.items() if (rest := without_own_number(key))}
    yield from _line_sets(bare, 3)
    yield from _by_scheme(bare, _SCHEMES)


def _by_phase_field(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    """Yield COMTRADE channels of one quantity that follow each other and whose phase fields make a set."""
    by_quantity: dict[Quantity, list[Column]] = {}
    for column in keys:
        if column.phase:
            by_quantity.setdefault(quantity(column), []).append(column)
    for columns in by_quantity.values():
        for trio in _consecutive(columns):
            fields = [_PHASE_FIELD.fullmatch(latin(column.phase).replace(" ", "")) for column in trio]
            phases = "".join(field[1] for field in fields if field)
            for scheme in _SCHEMES:
                if sorted(phases) == sorted(scheme):
                    yield PhaseSet(tuple(trio[phases.index(phase)] for phase in scheme))


def _neighbours(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    """Yield neighbours that name the phase more than once, as in "BUSA-LOADA", or carry their own numbers."""
    for trio in _consecutive(list(keys)):
        texts = [re.sub(r"\d+", "", keys[column]) for column in trio]
        if len(set(map(len, texts))) == 1:
            differences = {"".join(letters) for letters in zip(*texts, strict=True) if len(set(letters)) > 1}
            if len(differences) == 1 and differences <= set(_LETTERS):
                yield PhaseSet(trio)


def _last_currents(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    """Yield the last three free columns if they are all currents, unless they are two phases and their residual."""
    currents = tuple(column for column in keys if quantity(column) == "current")
    if len(currents) == 3 and len(keys) == 3:
        phases = {column: key for column, key in keys.items() if not _RESIDUAL_CURRENT.search(key)}
        if len(phases) == 3 or not any(_current_pairs(phases)):
            yield PhaseSet(currents)


def _current_pairs(keys: dict[Column, str], schemes: Sequence[str] = _SCHEMES) -> Iterator[PhaseSet]:
    """Yield the currents of circuits that have only two current transformers, as is usual on three wires."""
    currents = {column: key for column, key in keys.items() if quantity(column) == "current" and role(column) == "wave"}
    for spelling in (currents, _uncounted(currents)):
        for scheme in schemes:
            # The outer phases are the usual pair. Any other is believed only for a, b, c: I1 and I2 may be sequences.
            for absent in (1, 2, 0) if scheme == "abc" else (1,):
                for pair in _by_scheme(spelling, [scheme[:absent] + scheme[absent + 1 :]]):
                    if not probe.is_in_phase(pair.values):
                        yield replace(pair, columns=(*pair.columns[:absent], None, *pair.columns[absent:]))


def _consecutive(columns: list[Column]) -> Iterator[tuple[Column, ...]]:
    return zip(columns, columns[1:], columns[2:], strict=False)


def _lines(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    yield from _line_sets(keys, 3)
    yield from _line_sets(_uncounted(keys), 3)


def _lines_by_field(keys: dict[Column, str], size: int = 3) -> Iterator[PhaseSet]:
    return _line_sets({c: latin(c.phase) for c in keys if c.phase and quantity(c) == "voltage"}, size)


def _line_pairs(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    voltages = {column: key for column, key in keys.items() if quantity(column) == "voltage"}
    yield from _line_sets(voltages, 2)
    yield from _line_sets(_uncounted(voltages), 2)
    yield from _lines_by_field(voltages, 2)


def _line_sets(keys: dict[Column, str], size: int) -> Iterator[PhaseSet]:
    """Yield the sets of `size` line-to-line voltages, whose keys differ in a pair of phases such as "ab" or "12"."""
    stems: dict[tuple[str, str], dict[int, _Line]] = {}
    texts = {column: re.sub(r"l(?=[123])", "", key).replace(" ", "") for column, key in keys.items()}
    known = set(texts.values())
    for column, text in texts.items():
        for scheme in _SCHEMES:
            for first, second in permutations(range(3), 2):
                before, pair, after = text.rpartition(scheme[first] + scheme[second])
                # If there is a U11, then U12 is phase 2 of bus 1 and no line voltage.
                if pair and before + 2 * scheme[0] + after not in known:
                    lines = stems.setdefault((scheme, f"{before}#{after}"), {})
                    if second == (first + 1) % 3:
                        lines.setdefault(first, _Line(column, 1))
                    else:
                        lines.setdefault(second, _Line(column, -1))
    for (_, stem), lines in stems.items():
        if len(lines) == size:
            # U21, U32, U13 is a naming convention, not three reversed channels: only the odd one out is negated.
            usual_sign = -1 if sum(line.sign for line in lines.values()) < 0 else 1
            columns = tuple(lines[place].column if place in lines else None for place in range(3))
            signs = tuple(lines[place].sign * usual_sign if place in lines else 1 for place in range(3))
            yield PhaseSet(columns, is_line=True, signs=signs, stem=stem)
