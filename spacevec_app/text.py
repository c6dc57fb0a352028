"""Numbers as people read them."""

import cmath
import math
import re
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from spacevec_core.numerals import MISSING as MISSING
from spacevec_core.numerals import number as number
from spacevec_core.numerals import typeset as typeset

_TYPED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[,\s]\d{3})+(?![\d,])")
"""Digits in groups of three, such as 1,000. Any other comma is a decimal mark."""
_POWER_OF_TEN = re.compile(r"(^|×)10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])")
_GROUPING_COMMA = re.compile(r"(?<=\d),(?=\d{3}(,\d{3})*\.)")
_POLAR = re.compile(r"(?P<size>[\d.]+(e[-+]?\d+)?)(∠|<|@|/_|angle|at)(?P<degrees>[-+]?[\d.]+)(°|º|deg|degrees)?")


def rounded_down(value: float, digits: int = 3) -> float:
    """Return an upper limit to some significant digits, such that the limit still holds."""
    return float(Context(digits, ROUND_FLOOR).plus(Decimal(repr(float(value)))))


def rounded_up(value: float, digits: int = 3) -> float:
    """Return a lower limit to some significant digits, such that the limit still holds."""
    return float(Context(digits, ROUND_CEILING).plus(Decimal(repr(float(value)))))


def exact(value: float) -> str:
    """Return a setting with all the digits that it was given."""
    return number(value, 12)


def beside(value: float, *limits: float, decimals: int = 3) -> str:
    """Return a number with enough decimals to show on which side of each limit it lies."""

    def side(number: float, limit: float) -> int:
        return 0 if math.isclose(number, limit, rel_tol=1e-12) else 1 if number > limit else -1

    while any(side(round(value, decimals), limit) != side(value, limit) for limit in limits):
        decimals += 1
    return fixed(value, decimals)


def fixed(value: float | None, decimals: int, unit: str = "") -> str:
    if value is None or not math.isfinite(value):
        return number(value)
    return f"{round(value, decimals) + 0.0:,.{decimals}f}{unit}".replace("-", "−")


def decimals_for(spread: float, least: int = 0) -> int:
    """Return how many decimals show two digits of a spread."""
    return max(least, min(1 - math.floor(math.log10(spread)), 12)) if 0 < spread < math.inf else least


def percent(share: float | None, digits: int = 3) -> str:
    return MISSING if share is None or math.isnan(share) else f"{number(100 * share, digits)}%"


def chance(probability: float) -> str:
    """Return a probability as a percentage that is never rounded to certainty."""
    if math.isnan(probability):
        return MISSING
    if probability > 0.9999 or probability < 0.0001:
        return "over 99.99%" if probability > 0.5 else "under 0.01%"
    return fixed(100 * probability, 1 if 0.01 <= probability <= 0.99 else 2, "%")


def counted_share(share: float) -> str:
    """Return a share that was counted. Unlike a probability, it can be "all" or "none"."""
    return {0.0: "none", 1.0: "all"}.get(round(share, 9)) or chance(share)


def quantity(value: float, unit: str, digits: int = 3) -> str:
    """Return a value with its unit, in thousands where that reads better."""
    if unit in ("V", "A", "Hz") and abs(value) >= 1000:
        value, unit = value / 1000, f"k{unit}"
    return f"{number(value, digits)}\u00a0{unit}".strip()


def duration(seconds: float | None) -> str:
    if seconds is None:
        return MISSING
    return quantity(1000 * seconds, "ms") if seconds < 1 else quantity(seconds, "s")


def size(count: float) -> str:
    """Return a number of bytes."""
    scale, unit = next((pair for pair in ((1e9, "GB"), (1e6, "MB"), (1e3, "kB")) if count >= pair[0]), (1, "bytes"))
    return quantity(count / scale, unit)


def impedance(value: complex) -> str:
    """Return an impedance. Its thousands are not grouped, since `parse_impedance` reads a comma as a decimal mark."""
    resistance, reactance = (number(part).replace(",", "") for part in (value.real, abs(value.imag)))
    return f"{resistance} {'−' if value.imag < 0 else '+'} j{reactance} Ω" if value.imag else f"{resistance} Ω"


def ordinal(count: int) -> str:
    return f"{count}{'th' if count // 10 % 10 == 1 else {1: 'st', 2: 'nd', 3: 'rd'}.get(count % 10, 'th')}"


def _without_commas(typed: str) -> str:
    return _GROUPED.sub(lambda grouped: re.sub(r"\D", "", grouped[0]), typed).replace(",", ".")


def parse_number(typed: str) -> float:
    """Return the number in a text such as "0,5", or in any that `number` writes; NaN if there is none."""
    plain = _POWER_OF_TEN.sub(lambda power: "e" if power[1] else "1e", typed).translate(_TYPED)
    try:
        return float(_without_commas(plain))
    except ValueError:
        return math.nan


def parse_impedance(typed: str) -> complex:
    """Return the number in a text such as "1.2+18j", "1,2 + j18 Ω" or "18∠86°"; NaN if there is none.

    A comma is a decimal mark, unless the same number also has a point, as 1,230.5 does.
    """
    plain = _GROUPING_COMMA.sub("", typed).replace(",", ".").lower().replace("−", "-")
    plain = re.sub(r"\s|ω|ohms?", "", plain)
    try:
        if polar_form := _POLAR.fullmatch(plain):
            return cmath.rect(float(polar_form["size"]), math.radians(float(polar_form["degrees"])))
        return complex(re.sub(r"j([\d.].*)$", r"\1j", plain.replace("i", "j")))
    except ValueError:
        return cmath.nanj


def polar(value: complex, unit: str, scale: float) -> str:
    """Return a phasor's size and angle; just 0 if it is nothing beside `scale`."""
    if abs(value) <= 1e-9 * scale:
        return "0"
    return f"{quantity(abs(value), unit)} ∠{fixed(math.degrees(cmath.phase(value)), 0, '°')}"


def without_flags(page: bytes) -> bytes:
    """The library's advice ends with the command line's flag, as in "(--fs)", which a browser has no use for."""
    return re.sub(rb" \(--[a-z][a-z0-9-]*\)", b"", page)
