"""Tables with one value in each row, as historians write them: a time, the name of a signal, and its value."""

from collections.abc import Sequence

import numpy as np

from spacevec_core.errors import ReadError
from spacevec_core.reading.channels.names import is_status_word, quantity
from spacevec_core.reading.columns import Column, RawFile

_FEWEST_ROWS_EACH = 4
"""A signal has at least this many rows. A label that comes less often names an event."""


def check_not_stacked(raw: RawFile, time: Column | None, channels: Sequence[Column]) -> None:
    """Refuse a table in which the phases share a column. Any two of three signs are taken to show that."""
    signals = len(set(raw.row_labels))
    labels_repeat = 3 <= signals <= len(raw.row_labels) / _FEWEST_ROWS_EACH
    times_repeat = time is not None and 3 <= len(np.unique(time.values)) <= len(time.values) / 2
    could_be_phases = sum(
        quantity(column) in ("voltage", "unknown") and not is_status_word(column) for column in channels
    )
    if labels_repeat + times_repeat + (could_be_phases < 3) >= 2:
        raise ReadError(
            "The table seems to have one value a row, with the signals stacked in one column; "
            "export or pivot it so that each signal has a column of its own."
        )
