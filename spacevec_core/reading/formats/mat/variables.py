"""A MAT file's variables as groups of channels: vectors, matrices, structures, and Simulink's structure with time."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacevec_core.errors import LimitError
from spacevec_core.reading.channels.names import names_time, words
from spacevec_core.reading.channels.units import seconds_in
from spacevec_core.reading.columns import Column
from spacevec_core.reading.formats.tables.groups import TOO_MANY_CHANNELS, Group, named_columns
from spacevec_core.reading.limits import MAX_COLUMNS

_FEWEST_SAMPLES = 8  # a shorter vector is a setting
_MOST_CHANNELS = 10 * MAX_COLUMNS  # in all the recordings of a file
_SAME_RATE = 1.001
"""Several stated rates are used only if the highest is below this many times the lowest."""
_RATE = re.compile(r"fs|f ?sampl\w*|sampl\w* ?(rate|freq\w*)( hz)?|srate")
_STEP = re.compile(r"ts|dt|t ?interval|t ?step|time ?step|sampl\w* ?(time|interval|period)")


class Workspace:
    """Gathers the arrays of equal length in each structure into a group."""

    def __init__(self, variables: dict[str, Any]) -> None:
        self._groups: dict[tuple[str, int], Group] = {}
        self._rates: dict[str, set[float]] = {}
        self._channels = 0
        for name, value in variables.items():
            if not name.startswith("__"):
                self._add("", name, value)

    def groups(self) -> list[Group]:
        """Return the groups of channels.

        A group with no time borrows the only time vector of its length, such as tout, or else uses a stated rate.
        """
        clocks: dict[int, list[Group]] = {}
        for (_, length), group in self._groups.items():
            if _is_timed(group):
                clocks.setdefault(length, []).append(group)
        found = []
        for (scope, length), group in self._groups.items():
            if all(map(_is_time, group.columns)):
                continue
            found.append(group)
            if _is_timed(group):
                continue
            lenders = clocks.get(length, [])
            rates = self._rates.get(scope) or self._rates.get("", set())
            if len(lenders) == 1:
                group.times = lenders[0].times
                group.columns += filter(_is_time, lenders[0].columns)
            elif rates and max(rates) < _SAME_RATE * min(rates):
                group.times = np.arange(length) / max(rates)
        return found

    def _add(self, scope: str, name: str, value: object) -> None:
        """Take in a variable or a field. `scope` is the path of the structure that holds it, or "" at the top."""
        if not isinstance(value, np.ndarray) or type(value).__name__ in ("MatlabOpaque", "MatlabFunction"):
            return
        path = f"{scope}.{name}" if scope else name
        if value.dtype.names:
            for number, each in enumerate(value.ravel("F"), 1):
                self._add_structure(f"{path}({number})" if value.size > 1 else path, each)
        elif value.dtype.kind == "O":
            for number, each in enumerate(value.ravel("F"), 1):
                self._add(scope, f"{name}{{{number}}}", each)
        elif value.dtype.kind in "iuf" and value.size == 1 and 0 < (number := value.item()) < np.inf:
            if _RATE.fullmatch(words(name)):
                self._rates.setdefault(scope, set()).add(number)
            elif _STEP.fullmatch(words(name)):
                self._rates.setdefault(scope, set()).add(1 / number)
        elif (rows := _rows(value)) is not None:
            self._add_array(scope, name, path, rows)

    def _add_structure(self, path: str, fields: np.void) -> None:
        names = fields.dtype.names or ()
        signals = fields["signals"] if "signals" in names and "time" in names else None
        if not isinstance(signals, np.ndarray) or "values" not in (signals.dtype.names or ()):
            for name in names:
                self._add(path, name, fields[name])
            return
        times = _rows(fields["time"])
        for number, signal in enumerate(signals.ravel("F"), 1):
            if (rows := _rows(signal["values"])) is not None:
                texts = [_text(signal[key]) for key in ("label", "title") if key in (signals.dtype.names or ())]
                by_place = f"{path} signal {number}" if signals.size > 1 else path
                name = next((text for text in texts if text), by_place)
                group = self._extend(path, path, name, rows)
                if times is not None and times.shape == (1, rows.shape[1]):
                    group.times = times[0].real.astype(float)

    def _add_array(self, scope: str, name: str, path: str, rows: NDArray[Any]) -> None:
        first = rows[0].real
        if len(rows) == 1 and names_time(name) and _rises(first):
            self._add_time(scope, scope or name, path, rows)
        elif len(rows) > 1 and _rises(first):  # as the To File block and a scope write it
            self._add_time(path, path, f"{path} time", rows[:1])
            self._extend(path, path, path, rows[1:])
        else:
            self._extend(scope, scope or name, path, rows)

    def _add_time(self, scope: str, label: str, name: str, rows: NDArray[Any]) -> None:
        group = self._extend(scope, label, name, rows.real)
        time = group.columns[-1]
        time.label = "time"
        time.unit = time.unit if seconds_in(time.unit) else ""  # the v of t_v is no unit

    def _extend(self, scope: str, label: str, name: str, rows: NDArray[Any]) -> Group:
        """Add channels called `name` to the group of their scope and length. A new group is called `label`."""
        self._channels += len(rows)
        if self._channels > _MOST_CHANNELS or len(rows) > MAX_COLUMNS:
            raise LimitError(TOO_MANY_CHANNELS)
        group = self._groups.setdefault((scope, rows.shape[1]), Group(label, []))
        names, arrays = zip(*_channels(name, rows), strict=True)
        group.columns += named_columns(names, arrays)
        return group


def _rows(value: object) -> NDArray[Any] | None:
    """Return a numeric array with a row for each channel, or None. Time runs along the array's longer side."""
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "biufc" or not value.size:
        return None
    rows = np.atleast_2d(value.squeeze())
    if rows.ndim > 2 or max(rows.shape) < _FEWEST_SAMPLES:
        return None
    return rows.T if rows.shape[0] > rows.shape[1] else rows


def _channels(name: str, rows: NDArray[Any]) -> Iterator[tuple[str, NDArray[Any]]]:
    for number, row in enumerate(rows, 1):
        own = f"{name} {number}" if len(rows) > 1 else name
        if rows.dtype.kind == "c":
            yield f"{own} real", row.real
            yield f"{own} imag", row.imag
        else:
            yield own, row


def _text(value: object) -> str:
    is_text = isinstance(value, np.ndarray) and value.dtype.kind == "U" and value.size
    return " ".join(str(np.ravel(np.asarray(value))[0]).strip("<>").split()) if is_text else ""


def _rises(values: NDArray[Any]) -> bool:
    earlier, later = values[:-1], values[1:]
    return bool((later >= earlier).all() and np.mean(later > earlier) > 0.5)


def _is_time(column: Column) -> bool:
    return column.label == "time"


def _is_timed(group: Group) -> bool:
    return group.times is not None or any(map(_is_time, group.columns))
