"""What a channel's name and unit say it measures."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Literal, TypeAlias

from spacevec_core.reading.channels.units import Unit, parse_unit, seconds_in
from spacevec_core.reading.columns import Column
from spacevec_core.reading.text import remembered

Quantity: TypeAlias = Literal["voltage", "current", "other", "unknown"]
Role: TypeAlias = Literal["wave", "magnitude", "angle", "real", "imaginary"]

_VOLTAGE = re.compile(r"\bph ?v\b|tvtr|volt|spann|ten[sz][iaã]|napi[eę]|gerilim|напр|电压|電圧|電壓|전압")
_CURRENT = re.compile(
    r"\ba phs|tctr|curr|str[oö]m|stroom|courant|corr[ei]|intensi|\bamps?\b|pr[aą]d\b|\bток|电流|電流|전류"
)
_SIMULATED_CURRENT = re.compile(r"^c:|^i[a-z]?\(|#branch$|\.i$", re.I)  # as ATP, SPICE and Modelica write it
_OTHER = re.compile(
    r"power(?! ?(bus|station|plant|grid|supply|line|transf|system|source))|freq|speed|torque|temperat|thd|flick|energy"
    r"|flux|\bp[sl]t\b|\b[pq] ?(l? ?[123]|[abc])\b"
)
_PHASE_TAIL = r"(l? ?\d{1,2}|[abcrstuvwy]{1,2})[nge]?\b"
_PLAIN_CURRENT = re.compile(rf"i ?{_PHASE_TAIL}")
_JOINED_SYMBOL = re.compile(rf"\b([vui]){_PHASE_TAIL}")
_SPACED_SYMBOL = re.compile(rf"\b([vui]) {_PHASE_TAIL}")
_CLOSING_SYMBOL = re.compile(r"(?:\b|(?<=\d))([vui])(l?[123]|[abc])[nge]?$")
_BETWEEN_CONDUCTORS = re.compile(r"l[123] ?([neg]|l[123])|[abc] [ng]")  # as "L1-N", which only a voltage can be
_INITIAL = re.compile(
    r"\b(?!unnamed|un[a-z]{2}|value|var|in[a-z]{2}|input|id\b)([vui])|\b(e)[abc]\b|\b(a) ?l? ?[123]\b|\b(c)[123] ?mag"
)
_ROLES: dict[Role, re.Pattern[str]] = {
    "angle": re.compile(
        r"\b([vui]\w{0,3}|[lc][123]|phase)?[aá]ng(le|ulo|olo)?\w?\b|\b(phi|theta|arg|deg)\w{0,2}\b|[φϕθ∠]"
        r"|winkel|угол|相角|角度"
    ),
    "real": re.compile(r"\b(re|real)\b"),
    "imaginary": re.compile(r"\b(im|imag|imaginary)\b"),
    "magnitude": re.compile(
        r"(?<![ao])rms|\b[vui]arms|mag\b|magn|\b(abs|avg|average|mean|min|max|eff|mod)\b|betrag|действ|有效值|幅值|実効"
    ),
}
_PHASE_FIRST = re.compile(r"(?:ch ?)?[a-d]{1,2} ?([vi])")
_PHASE_OF = re.compile(r"[vui] ?\w{1,3} (ph|pha|phase)")
_TIME = re.compile(
    r"time|\bt\b|\btout\b|zeit|temps|tiempo|\btempo\b|tijd|czas|\bhora\b|heure|время|时间|时刻|時間|時刻|시간|stamp"
    r"|\bdat(e|um)\b|^x( axis| value)?$|^domain$"
)
_STATUS = re.compile(r"\b(stat|status\w*|\w*flags?|quality|qual|dq|(in)?valid(ity)?|data ?(error|ok))\b")
_SECONDARY = re.compile(r"\b(k?[va]|volts?|amps?)?(sec|secondary|sek|sekundär)\b")
_NUMERAL = re.compile(r"(\b(bus|bay|section|feeder|line) i|\bii) ?$")  # Bus I beside Bus V, or II beside IV
MATCHED_LENGTH = 120
"""Names are compared up to this many characters, since the work grows with the square of their length."""
_JUDGED_ROWS = 1000
_CYRILLIC_PHASES = str.maketrans("авсб", "abcb")


@remembered
def words(text: str) -> str:
    """Return the text in lower case, with single spaces for punctuation and between the parts of a camelCase name."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return re.sub(r"[^\w∠]+|_+", " ", spaced).casefold().strip()


def latin(text: str) -> str:
    """Return the `words` of a text, with Latin letters for the Cyrillic ones that stand for phases."""
    return words(text).translate(_CYRILLIC_PHASES)


def quantity(column: Column) -> Quantity:
    """Return what a channel measures: by its unit, or else by its twin, its name or the heading above its name."""
    unit = parse_unit(column.unit)
    symbol = unit.symbol if unit else ""
    if symbol == "V":
        # An oscilloscope's current probe gives volts.
        label = latin(column.label)
        return "current" if _PLAIN_CURRENT.fullmatch(label) or label.startswith("current") else "voltage"
    if symbol == "A":
        return "current"
    if symbol in ("s", "Hz", "other") or column.is_clock:
        return "other"
    named = named_quantity(column.label)
    if column.by_twin and named != "other":
        return column.by_twin
    return named_quantity(column.context) if named == "unknown" else named


def mark_twins(columns: Sequence[Column]) -> None:
    """Set `by_twin` where two names differ only in I against V or U, as UPS_Iout and UPS_Vout do."""
    named = {words(column.label): column for column in columns if len(column.label) <= MATCHED_LENGTH}
    for text, column in named.items():
        for match in re.finditer("i", text):
            for letter in "vu":
                twin = named.get(text[: match.start()] + letter + text[match.end() :])
                if twin and not _NUMERAL.search(text[: match.end() + 1]):
                    column.by_twin = "current"
                    twin.by_twin = "voltage"


@remembered
def named_quantity(label: str) -> Quantity:
    """Return what a name alone says that its channel measures."""
    text = words(label).replace("v i measurement", "")  # Simulink's block, which gives either
    if _OTHER.search(text):
        return "other"
    if _SIMULATED_CURRENT.search(label):
        return "current"
    # What comes last is measured, and what comes before is where: "Low voltage Ia", "Voltage source current".
    if closing := _CLOSING_SYMBOL.search(text):
        return "current" if closing[1] == "i" else "voltage"
    voltage_at, current_at = _last_place(_VOLTAGE, text), _last_place(_CURRENT, text)
    if voltage_at != current_at:
        return "voltage" if voltage_at > current_at else "current"
    if _BETWEEN_CONDUCTORS.fullmatch(text):
        return "voltage"
    plain = text.translate(_CYRILLIC_PHASES)
    # "Ua" is looked for before "I A", since the I of "Bus I Ua" is a numeral.
    if symbol := _JOINED_SYMBOL.search(plain) or _SPACED_SYMBOL.search(plain) or _INITIAL.search(text):
        return "current" if symbol[0].startswith(("i", "a", "c")) else "voltage"
    if trailing := _PHASE_FIRST.fullmatch(text):
        return "current" if trailing[1] == "i" else "voltage"
    return "unknown"


def _last_place(pattern: re.Pattern[str], text: str) -> int:
    return max((match.start() for match in pattern.finditer(text)), default=-1)


def role(column: Column) -> Role:
    """Return which part of a phasor the channel's name or unit says it is, or "wave" if neither says."""
    if (unit := parse_unit(column.unit)) and unit.symbol in ("deg", "rad"):
        return "angle"
    return _named_role(column.label)


@remembered
def _named_role(label: str) -> Role:
    if "|" in label:
        return "magnitude"
    text = words(label)
    if _PHASE_OF.fullmatch(text):
        return "angle"
    return next((name for name, pattern in _ROLES.items() if pattern.search(text)), "wave")


@remembered
def names_time(label: str) -> bool:
    return bool(_TIME.search(words(label))) or seconds_in(label) is not None


def says_secondary(column: Column) -> bool:
    """Return whether the file says that a channel holds the values behind its instrument transformer."""
    return column.is_secondary or bool(_SECONDARY.search(words(f"{column.name} {column.unit} {column.context}")))


def is_status_word(column: Column) -> bool:
    """Return whether a column is named as a device's status or as a mark of its data's quality."""
    if column.unit or not _STATUS.search(words(column.label)):
        return False
    return not (column.values[:_JUDGED_ROWS] % 1 > 0).any()


def converted(column: Column) -> Unit:
    """Return the unit that the channel is delivered in, with the factor that takes the file's values there."""
    unit = parse_unit(column.unit)
    if unit and (unit.symbol in ("V", "A") or (unit.symbol == "pu" and quantity(column) != "other")):
        return unit
    return Unit(column.unit)
