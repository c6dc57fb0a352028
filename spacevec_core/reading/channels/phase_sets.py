"""Groups of channels whose names differ only in the phase."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations

from spacevec_core.reading.channels import probe
from spacevec_core.reading.channels.names import MATCHED_LENGTH, Quantity, latin, named_quantity, quantity, role
from spacevec_core.reading.channels.units import parse_unit
from spacevec_core.reading.columns import Column

_LETTERS = ("abc", "rst", "uvw", "ryb", "rwb", "xyz")
_SCHEMES = (*_LETTERS, "123")
_COLOURS = {"red": "r", "yellow": "y", "white": "y", "blue": "b"}
_COUNTER = re.compile(r"^(?:[a-z]{0,3} ?\d+ )(?=.*[a-z])")  # "2-VGERA", "F5-VA", "CH1 Va"
_OWN_NUMBER = re.compile(r"(.+?)(?: ch| no)? ?(?<!\d)\d+")
_PHASE_FIELD = re.compile(r"(?:ph(?:ase)?|[vuil])?([abcrstuvwy123])[nge相]?")
# "Va-Vb", "Phase A to Phase B" and "A to B" all become the stem and "ab".
_DIFFERENCE = re.compile(r"\b([^\W\d]+ ?|)([abcrstuvwy123]) (?:to \1?|\1)(?!\2)([abcrstuvwy123])\b")
_SAYS_LINE = re.compile(
    r"\b(line|phase|ph|l) (to )?\1\b|\b[vu]? ?(ll|pp)(?![a-z]{2})|\bm ul\b"
    r"|verkettet|composée|линейн|线电压|線間"
)


@dataclass(frozen=True, eq=False)
class PhaseSet:
    columns: tuple[Column | None, ...]
    """Phases a, b, c or lines ab, bc, ca. One line may be absent."""
    is_line: bool = False
    signs: tuple[int, ...] = (1, 1, 1)
    stem: str = ""
    """The name that the channels share, with # for the phase."""

    @property
    def present(self) -> list[Column]:
        return [column for column in self.columns if column]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.present)

    @property
    def quantity(self) -> Quantity:
        each = {quantity(column) for column in self.present}
        if len(each) == 1:
            return each.pop()
        # The phase letter itself misleads in "U, V, W" or "Phase R, S, T".
        return named_quantity(self.stem)


def find_sets(columns: Sequence[Column]) -> list[PhaseSet]:
    """Every three-phase set, in file order. A channel belongs to one set at most."""
    free = {column: _key(column) for column in columns}
    finders = (_lines_by_field, _lettered, _renumbered, _lines, _by_phase_field, _numbered, _own_numbers, _neighbours)
    found: list[PhaseSet] = []
    doubtful: list[PhaseSet] = []

    def take(each: PhaseSet) -> None:
        found.append(each)
        for column in each.present:
            del free[column]

    for finder in (*finders, _line_pairs, _last_currents):
        if len(free) < 2:
            break
        for each in sorted(finder(free), key=_spread):
            if all(column in free for column in each.present) and _is_one_kind(each):
                # The same phase of buses A, B and C makes a set by name, so it waits for a better reading.
                is_doubtful = not each.is_line and probe.is_in_phase([column.values for column in each.present])
                (doubtful.append if is_doubtful else take)(each)
    for each in doubtful:
        if all(column in free for column in each.present):
            take(each)
    return sorted(map(_as_named, found), key=lambda each: min(column.number for column in each.present))


def _as_named(each: PhaseSet) -> PhaseSet:
    """Take "VLL1" or "Line-to-line voltage A" for a line voltage, unless the three have a zero sequence."""
    says_line = _SAYS_LINE.search(each.stem) and "fault" not in each.stem and each.quantity == "voltage"
    if says_line and not each.is_line:
        values = [column.values for column in each.present]
        return replace(each, is_line=probe.is_level(values) or probe.sums_to_zero(values))
    return each


def _key(column: Column) -> str:
    text = latin(column.label[:MATCHED_LENGTH])
    text = " ".join(_COLOURS.get(word, word) for word in text.split())
    return _DIFFERENCE.sub(lambda pair: "".join(pair.groups()) if pair[1] or " to " in pair[0] else pair[0], text)


def _uncounted(keys: dict[Column, str]) -> dict[Column, str]:
    return {column: _COUNTER.sub("", key).replace(" ", "") for column, key in keys.items()}


def _spread(each: PhaseSet) -> int:
    numbers = [column.number for column in each.present]
    return max(numbers) - min(numbers)


def _is_one_kind(each: PhaseSet) -> bool:
    units = {unit.symbol for column in each.present if (unit := parse_unit(column.unit))}
    return len(units) <= 1 and len({role(column) for column in each.present}) == 1


def _triples(keys: dict[Column, str], schemes: Sequence[str]) -> Iterator[PhaseSet]:
    for scheme in schemes:
        stems: dict[tuple[str, bool], tuple[list[Column], ...]] = {}
        for column, key in keys.items():
            unit = parse_unit(column.unit)
            for match in re.finditer(f"[{scheme}]", key):
                stem = f"{key[: match.start()]}#{key[match.end() :]}"
                group = stems.setdefault((stem, unit is not None and unit.symbol == "A"), ([], [], []))
                group[scheme.index(match[0])].append(column)
        for (stem, _), phases in stems.items():
            for trio in zip(*phases, strict=False):
                yield PhaseSet(trio, stem=stem)


def _lettered(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    return _triples(keys, _LETTERS)


def _renumbered(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    return _triples(_uncounted(keys), _LETTERS)


def _numbered(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    yield from _triples(keys, ["123"])
    yield from _triples(_uncounted(keys), ["123"])


def _own_numbers(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    """Names that each end in a number of their own, as "V L1E 5", "V L2E 6" and "V L3E 7" do."""
    bare = {column: match[1] for column, key in keys.items() if (match := _OWN_NUMBER.fullmatch(key))}
    yield from _line_sets(bare, 3)
    yield from _triples(bare, _SCHEMES)


def _by_phase_field(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    """COMTRADE channels that follow each other among those of their quantity, whatever their names."""
    kinds = {column: quantity(column) for column in keys if column.phase}
    alike = [{column: "" for column in kinds if kinds[column] == kind} for kind in dict.fromkeys(kinds.values())]
    for trio in (trio for columns in alike for trio in _consecutive(columns)):
        fields = [_PHASE_FIELD.fullmatch(latin(column.phase).replace(" ", "")) for column in trio]
        phases = "".join(field[1] for field in fields if field)
        for scheme in _SCHEMES:
            if sorted(phases) == sorted(scheme):
                yield PhaseSet(tuple(trio[phases.index(phase)] for phase in scheme))


def _neighbours(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    """Neighbours that name the phase more than once, as in "BUSA-LOADA", or carry their own numbers."""
    for trio in _consecutive(keys):
        texts = [re.sub(r"\d+", "", keys[column]) for column in trio]
        if len(set(map(len, texts))) == 1:
            differences = {"".join(letters) for letters in zip(*texts, strict=True) if len(set(letters)) > 1}
            if len(differences) == 1 and differences <= set(_LETTERS):
                yield PhaseSet(trio)


def _last_currents(keys: dict[Column, str]) -> Iterator[PhaseSet]:
    """Three currents with nothing else left, whatever their names."""
    currents = tuple(column for column in keys if quantity(column) == "current")
    if len(currents) == 3 and len(keys) == 3:
        yield PhaseSet(currents)


def _consecutive(keys: dict[Column, str]) -> Iterator[tuple[Column, ...]]:
    columns = list(keys)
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
    stems: dict[tuple[str, str], dict[int, tuple[Column, int]]] = {}
    texts = {column: re.sub(r"l(?=[123])", "", key).replace(" ", "") for column, key in keys.items()}
    known = set(texts.values())
    for column, text in texts.items():
        for scheme in _SCHEMES:
            for first, second in permutations(range(3), 2):
                before, pair, after = text.rpartition(scheme[first] + scheme[second])
                if pair and before + 2 * scheme[0] + after not in known:  # beside U11, U12 is phase 2 of bus 1
                    line, sign = (first, 1) if second == (first + 1) % 3 else (second, -1)
                    stems.setdefault((scheme, f"{before}#{after}"), {}).setdefault(line, (column, sign))
    for (_, stem), lines in stems.items():
        if len(lines) == size:
            # U21, U32, U13 is a naming convention, not three reversed channels: only the odd one out is turned.
            usual = -1 if sum(sign for _, sign in lines.values()) < 0 else 1
            columns = tuple(lines[line][0] if line in lines else None for line in range(3))
            signs = tuple(lines[line][1] * usual if line in lines else 1 for line in range(3))
            yield PhaseSet(columns, True, signs, stem)
