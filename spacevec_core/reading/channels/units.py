"""Units as files spell them."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from spacevec_core.reading.text import remembered


class Unit(NamedTuple):
    symbol: str
    scale: float = 1.0


_PREFIXES = {"": 1.0, "k": 1e3, "к": 1e3, "kilo": 1e3, "千": 1e3, "m": 1e-3, "м": 1e-3, "milli": 1e-3}
_SPELLINGS = {
    Unit("pu"): "pu perunit ое",
    Unit("pu", 0.01): "% percent pct",
    Unit("s"): "s sec secs second seconds sek seg с сек 秒",
    Unit("s", 1e-3): "ms msec msecs millis millisec millisecond milliseconds мс 毫秒",
    Unit("s", 1e-6): "us μs usec μsec micros microsec microsecond microseconds мкс 微秒",
    Unit("s", 1e-9): "ns nsec nanosecond nanoseconds нс",
    Unit("s", 60.0): "minutes",
    Unit("deg"): "° deg degs degree degrees grad град o 度",
    Unit("rad"): "rad radian radians рад",
    Unit("Hz"): "hz гц",
    Unit("other"): "w kw mw va kva mva var kvar mvar wh kwh ohm ohms ω ом вт квт rpm nm rad/s °c hz/s cycles",
}
_SECONDARY = ("sec", "secondary", "sek")
_UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()} | {
    prefix + spelling + ending: Unit(symbol, scale)
    for symbol, spellings in (("V", "v volt volts в вольт 伏"), ("A", "a amp amps ampere amperes а ампер 安"))
    for spelling in spellings.split()
    for prefix, scale in _PREFIXES.items()
    for ending in ("", "rms", "pk", "peak", "ac", "pri", "prim", "primary", *_SECONDARY)
}
_UNITS |= {"кb": Unit("V", 1e3), "kb": Unit("V", 1e3)}  # Cyrillic В typed as its Latin double
_IN_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]{1,14})[)\]}>]")
_AT_END = re.compile(r"(?:\sin\s|[\s_/,])\s*([^\s_/,()\[\]]{1,14})$")
_SYMBOL = r"[VUIE](?i:[abcrstuvwxyz]{1,2}[ng]?|l?[123]n?|l?[123]l?[123]|[ng0])"
"""The symbol of a voltage or a current with its phase, as in VA, Uab or IL1."""
_JOINED = re.compile(rf"(?<![^\W_])(?:(?i:{_SYMBOL})|(?:Voltage|Current)[ABC])((?i:k[va])|m[VA]|pu)(?![^\W_])")
"""Matches the unit in "VAkV"."""
_AS_A_WORD = re.compile(r"(?:^|(?<=[^\W\d])[\s_(\[]+|(?<=[^\W\d_]\d)[\s_(\[]+)(k[VA])(?![^\W_])")
"""Matches the unit in "Va (kV L-N)" and "kV_A", but not a busbar's level, as in "20 kV Va"."""
_LOOKALIKES = {"a": "b", "va": "vb", "v": "w", "w": "v", "s": "r", "us": "ur", "а": "с", "в": "с", "с": "а"}
"""Units that are also names of phases, each with another phase. If a heading has that other phase, it is no unit."""
_TWO_NODES = re.compile(r"v\(\w+\) ?- ?v\(\w+\)", re.I)  # SPICE's V(c)-V(a)


@remembered
def parse_unit(text: str) -> Unit | None:
    plain = re.sub(r"[\s._()\[\]{}<>]", "", unicodedata.normalize("NFKC", text))
    if plain == "MV":
        return Unit("V", 1e6)
    return _UNITS.get(plain.casefold())


def seconds_in(text: str) -> float | None:
    """Return the seconds in one of this unit, or None if it is no unit of time."""
    unit = parse_unit(text)
    return unit.scale if unit and unit.symbol == "s" else None


def split_units(names: Sequence[str]) -> list[tuple[str, str]]:
    """Split each heading into label and unit. The A of "Voltage_A" is no unit if there is a "Voltage_B"."""
    folded = {name.casefold() for name in names}
    return [_split_unit(name, folded) for name in names]


def _split_unit(name: str, names: set[str]) -> tuple[str, str]:
    if _TWO_NODES.fullmatch(name):
        return name, ""
    for match in (*reversed([*_IN_BRACKETS.finditer(name)]), *_AT_END.finditer(name)):
        if parse_unit(match[1]) and not _is_part_of_name(match, names):
            label = (name[: match.start()] + name[match.end() :]).strip(" ,_")
            if match[1].casefold() not in _SECONDARY or not re.fullmatch(_SYMBOL, label):
                return label, match[1].strip()
    if inner := _JOINED.search(name) or _AS_A_WORD.search(name):
        return (name[: inner.start(1)] + name[inner.end(1) :]).strip(" ,_"), inner[1]
    return name, ""


def _is_part_of_name(match: re.Match[str], names: set[str]) -> bool:
    """Return whether what looks like a unit in a heading rather names a phase or a voltage."""
    spelling = match[1].casefold()
    if match.re is _AT_END and spelling in ("va", "vac", "o"):
        return True
    if spelling not in _LOOKALIKES:
        return False
    other_phase = match.string[: match.start(1)] + _LOOKALIKES[spelling] + match.string[match.end(1) :]
    return other_phase.casefold() in names
