"""Numbers as figures and pages print them, with true minus signs and powers of ten."""

import math
import re

MISSING = "—"
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_PLAIN_NUMBER = re.compile(
    r"(?P<quoted>“[^”]*”)|(?P<minus>(?<=[\s(])-(?=\d))|(?<![\w.])(?P<digits>\d(\.\d+)?)e[-+]\d\d\b"
)


def number(value: float | None, digits: int = 3) -> str:
    """Return a number to some significant digits, with a power of ten only where it is very large or small."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    power = int(exponent)
    if -4 <= power < 7:
        plain = f"{value:,.{max(digits - 1 - power, 0)}f}"
        return _trim(plain).replace("-", "−")
    scale = f"10{str(power).translate(_SUPERSCRIPTS)}"
    return scale if _trim(mantissa) == "1" else f"{_trim(mantissa).replace('-', '−')}×{scale}"


def _trim(digits: str) -> str:
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def typeset(sentence: str) -> str:
    """Return a plain sentence with its powers of ten and its minus signs as `number` has them."""

    def written(match: re.Match[str]) -> str:
        return match[0] if match["quoted"] else "−" if match["minus"] else number(float(match[0]), len(match["digits"]))

    return _PLAIN_NUMBER.sub(written, sentence)
