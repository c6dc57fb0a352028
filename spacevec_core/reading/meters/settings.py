"""The nominal voltage and frequency that a meter states above its table."""

import re
from collections.abc import Sequence

from spacevec_core.reading.formats.tables.shape import Row
from spacevec_core.reading.meters.vocabulary import NOMINAL, plain

_VOLTS = re.compile(r"(?<![\w.,])(\d+(?:[.,]\d+)?)(?: ?/ ?(\d+(?:[.,]\d+)?))? ?(k?)V\b")
_HERTZ = re.compile(r"(?<![\d.,/])(50|60)(?:[.,]0+)? ?Hz\b")


def stated_nominal(preamble: Sequence[Row], is_line: bool) -> float | None:
    """Return the nominal voltage in volts. Of two, as in "230/400 V", the higher is that between lines."""
    for text in _nominal_rows(preamble):
        stated = [
            float(number.replace(",", ".")) * (1000 if kilo else 1)
            for *numbers, kilo in _VOLTS.findall(text)
            for number in numbers
            if number
        ]
        if stated and min(stated) > 0:
            return max(stated[:2]) if is_line else min(stated[:2])
    return None


def stated_frequency(preamble: Sequence[Row]) -> float | None:
    return next((float(match[1]) for text in _nominal_rows(preamble) if (match := _HERTZ.search(text))), None)


def _nominal_rows(preamble: Sequence[Row]) -> list[str]:
    return [text for text in map(" ".join, preamble) if NOMINAL.search(plain(text))]
