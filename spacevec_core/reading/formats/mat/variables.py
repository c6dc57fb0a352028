"""A MAT file's variables as blocks of channels: vectors, matrices, structures, and Simulink's structure with time."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import LimitError
from spacevec_core.reading.channels.names import names_time, words
from spacevec_core.reading.columns import Column
from spacevec_core.reading.formats.tables.blocks import Block, named_columns
from spacevec_core.reading.limits import MAX_COLUMNS

_FEWEST_SAMPLES = 8  # a shorter vector is a setting
_RATE = re.compile(r"fs|f ?sampl\w*|sampl\w* ?(rate|freq\w*)( hz)?|srate")
_STEP = re.compile(r"ts|dt|t ?interval|t ?step|time ?step|sampl\w* ?(time|interval|period)")


class Workspace:
    """Gathers the arrays of equal length in each structure into a block."""

    def __init__(self, variables: dict[str, Any]) -> None:
        self._blocks: dict[tuple[str, int], Block] = {}
        self._rates: dict[str, set[float]] = {}
        self._channels = 0
        for name, value in variables.items():
            if not name.startswith("__"):
                self._add("", name, value)

    def blocks(self) -> list[Block]:
        """A block with no time borrows the only time vector of its length, such as tout, or else a stated rate."""
        clocks: dict[int, list[Block]] = {}
        for (_, length), block in self._blocks.items():
            if _is_timed(block):
                clocks.setdefault(length, []).append(block)
        found = []
        for (scope, length), block in self._blocks.items():
            if all(map(_is_time, block.columns)):
                continue
            found.append(block)
            lenders = clocks.get(length, [])
            rates = self._rates.get(scope) or self._rates.get("", set())
            if _is_timed(block):
                continue
            if len(lenders) == 1:
                block.times = lenders[0].times
                block.columns += [replace(c, values=c.values.copy()) for c in lenders[0].columns if _is_time(c)]
            elif rates and max(rates) < 1.001 * min(rates):
                block.times = np.arange(length) / max(rates)
        return found

    def _add(self, scope: str, name: str, value: object) -> None:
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
            if _RATE.fullmatch(words(name)) or _STEP.fullmatch(words(name)):
                self._rates.setdefault(scope, set()).add(number if _RATE.fullmatch(words(name)) else 1 / number)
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
                name = next(filter(None, texts), f"{path} signal {number}" if signals.size > 1 else path)
                block = self._extend(path, path, name, rows)
                if times is not None and times.shape == (1, rows.shape[1]):
                    block.times = times[0].real.astype(float)

    def _add_array(self, scope: str, name: str, path: str, rows: NDArray[Any]) -> None:
        first = rows[0].real.astype(float)
        if len(rows) == 1 and names_time(name) and _rises(first):
            self._extend(scope, scope or name, path, rows.real).columns[-1].label = "time"
        elif len(rows) > 1 and _rises(first):  # as the To File block and a scope write it
            self._extend(path, path, f"{path} time", rows[:1].real).columns[-1].label = "time"
            self._extend(path, path, path, rows[1:])
        else:
            self._extend(scope, scope or name, path, rows)

    def _extend(self, scope: str, label: str, name: str, rows: NDArray[Any]) -> Block:
        self._channels += len(rows)
        if self._channels > 10 * MAX_COLUMNS or len(rows) > MAX_COLUMNS:
            raise LimitError(f"The file has over {MAX_COLUMNS:,} channels; save the voltages and currents alone.")
        block = self._blocks.setdefault((scope, rows.shape[1]), Block(label, []))
        names, arrays = zip(*_channels(name, rows), strict=True)
        block.columns += named_columns(names, arrays)
        return block


def _rows(value: object) -> NDArray[Any] | None:
    """A numeric array with a row for each channel: time runs along its longer side."""
    if not isinstance(value, np.ndarray) or value.dtype.kind not in "biufc" or not value.size:
        return None
    rows = np.atleast_2d(value.squeeze())
    if rows.ndim > 2 or max(rows.shape) < _FEWEST_SAMPLES:
        return None
    return rows.T if rows.shape[0] > rows.shape[1] else rows


def _channels(name: str, rows: NDArray[Any]) -> Iterator[tuple[str, FloatArray]]:
    for number, row in enumerate(rows, 1):
        own = f"{name} {number}" if len(rows) > 1 else name
        if rows.dtype.kind == "c":
            yield from ((f"{own} real", row.real.astype(float)), (f"{own} imag", row.imag.astype(float)))
        else:
            yield own, row.astype(float)


def _text(value: object) -> str:
    is_text = isinstance(value, np.ndarray) and value.dtype.kind == "U" and value.size
    return " ".join(str(np.ravel(np.asarray(value))[0]).strip("<>").split()) if is_text else ""


def _rises(values: FloatArray) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() and np.mean(steps > 0) > 0.5)


def _is_time(column: Column) -> bool:
    return column.label == "time"


def _is_timed(block: Block) -> bool:
    return block.times is not None or any(map(_is_time, block.columns))
