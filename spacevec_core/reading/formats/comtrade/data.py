"""The samples of a COMTRADE record. Sizes come from the bytes that are there, never from the header's counts."""

import codecs
import csv
import io
import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Log
from spacevec_core.reading.formats.comtrade import notices
from spacevec_core.reading.formats.comtrade.config import Analog, Config
from spacevec_core.reading.formats.comtrade.markers import blank_missing
from spacevec_core.reading.formats.damage import machine_fault
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.formats.tables.rows import most_cells
from spacevec_core.reading.text import is_binary, narrowed

_TYPES = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
_NO_STAMP = 0xFFFFFFFF
_STAMP_RANGE = 2.0**32
_LONGEST_STEP = 2.0**24
"""Counts of a stamp between two samples with no pause. It is a cycle in nanoseconds."""
_CHECKED_ROWS = 200
"""The form of the data is judged on this many rows."""
_CHECKED_BYTES = 1_000_000
_CHUNK_CELLS = 1_000_000
"""ASCII data are parsed about this many fields at a time."""
FILLER = b"\x1a\0\r\n\t "
"""Bytes that recorders pad ASCII data with."""
_MISMATCH = "The .dat does not have the channels that its .cfg lists; check that the two belong together."


class Samples(NamedTuple):
    numbers: FloatArray
    stamps: FloatArray
    counts: list[FloatArray]
    """Unscaled, one array a channel, NaN where missing."""
    encoding: str
    status_bits: NDArray[np.uint8]
    """The status channels, of shape (samples, bytes). A byte holds eight, with the first in its lowest bit."""


class BinaryLayout(NamedTuple):
    encoding: str
    record: np.dtype[np.void]


def parse_data(data: bytes, config: Config, log: Log, layout: BinaryLayout | None = None) -> Samples:
    """Return the samples in a .dat, or in a block of one. A binary block is given the first block's `layout`."""
    if not data.strip(b"\x1a\r\n "):
        raise ReadError("The .dat is empty; copy it from the recorder again.")
    if data.startswith((b"\xff\xfe", b"\xfe\xff")) and config.encoding == "ASCII" and not layout:
        data = narrowed(io.BytesIO(data)).read()
    layout = layout or (binary_layout(data, config) if is_binary(data) else None)
    samples = _binary(data, config, layout, log) if layout else _ascii(data, config, log)
    if samples.encoding != config.encoding:
        log.warnings.append(notices.dat_encoding_differs(config.encoding, samples.encoding))
    blank_missing(samples.counts, samples.encoding, config)
    return samples


def binary_layout(data: bytes, config: Config, size: int | None = None) -> BinaryLayout:
    """Return the layout under which the sample numbers count up. The stated one is tried first, and then similar ones.

    If `data` is only the first block, `size` is that of all the data.
    """
    standard_bytes = 2 * math.ceil(config.statuses / 16)
    # Recorders also pack the statuses into single bytes or into 32-bit words, or add a spare word.
    status_sizes = (
        standard_bytes,
        math.ceil(config.statuses / 8),
        4 * math.ceil(config.statuses / 32),
        standard_bytes + 2,
    )
    layouts = [
        BinaryLayout(encoding, _record(_TYPES[encoding], len(config.analogs), status_bytes))
        for encoding in dict.fromkeys([config.encoding, *_TYPES])
        if encoding in _TYPES
        for status_bytes in status_sizes
    ]
    for layout in layouts:
        if _counts_up(data, layout.record):
            return layout
    # Some recorders do not number their samples. The stated layout is then believed if it gives the stated count.
    stated = layouts[0]
    samples = (size or len(data)) // stated.record.itemsize
    if stated.encoding != config.encoding or not config.stated_samples or samples != config.stated_samples:
        raise ReadError(_MISMATCH)
    return stated


def _binary(data: bytes, config: Config, layout: BinaryLayout, log: Log) -> Samples:
    rows = np.frombuffer(data, layout.record, len(data) // layout.record.itemsize)
    if data[rows.nbytes :].strip(b"\x1a\0\r\n"):
        log.warnings.append(notices.dat_ends_within_sample())
    filled = np.flatnonzero((rows["number"] != 0) & (rows["number"] != 0x1A1A1A1A))
    if len(filled) > 1 and filled[-1] + 1 < len(rows):
        log.notes.append(notices.dat_padding_left_out())
        rows = rows[: filled[-1] + 1]
    stamps = np.where(rows["stamp"] == _NO_STAMP, np.nan, rows["stamp"].astype("<i4"))
    stamps[~np.isnan(stamps)] = _unwrapped(stamps[~np.isnan(stamps)])
    counts = []
    for values, analog in zip(rows["values"].reshape(len(rows), -1).T, config.analogs, strict=True):
        is_unsigned = layout.encoding == "BINARY" and _is_unsigned(analog)
        counts.append((values.astype(np.uint16) if is_unsigned else values).astype(float))
    bits = rows["status"].reshape(len(rows), -1)
    return Samples(rows["number"].astype(float), stamps, counts, layout.encoding, bits)


def _unwrapped(stamps: FloatArray) -> FloatArray:
    """Return stamps of four bytes so that they run on where they overflow. They come with a sign.

    A leap over half their range is a pause, provided that they never fall. Otherwise it may be a wild stamp.
    """
    steps = np.diff(stamps % _STAMP_RANGE)
    steps[steps < _LONGEST_STEP - _STAMP_RANGE] += _STAMP_RANGE
    if len(stamps) and (steps >= 0).all():
        return np.asarray(stamps[0] + np.append(0, np.cumsum(steps)))
    return np.unwrap(stamps, period=_STAMP_RANGE)


def _is_unsigned(analog: Analog) -> bool:
    """Return whether a channel's range shows 16-bit counts without a sign, which some 1991 recorders write."""
    return analog.low >= 0 and 2**15 < analog.high < 2**16


def _record(value_type: str, analogs: int, status_bytes: int) -> np.dtype[np.void]:
    return np.dtype(
        [("number", "<u4"), ("stamp", "<u4"), ("values", value_type, (analogs,)), ("status", "u1", (status_bytes,))]
    )


def _counts_up(data: bytes, record: np.dtype[np.void]) -> bool:
    numbers = np.frombuffer(data, record, min(len(data) // record.itemsize, _CHECKED_ROWS))["number"]
    numbers = np.trim_zeros(numbers, "b")
    return len(numbers) > 1 and bool(np.mean(np.diff(numbers) == 1) > 0.5)


def _ascii(data: bytes, config: Config, log: Log) -> Samples:
    data = data.removeprefix(codecs.BOM_UTF8).strip(FILLER)
    needed = 2 + len(config.analogs)  # each row starts with its number and its stamp
    stated = needed + config.statuses
    lines = [line for line in data[:_CHECKED_BYTES].splitlines()[:_CHECKED_ROWS] if line.strip(b", \t")] or [b""]
    separator = next((mark for mark in (b";", b",", b"\t") if mark in lines[0]), b",")
    widths = [line.count(separator) + 1 for line in lines]
    width = math.ceil(np.median(widths))
    filled = max(line.rstrip(b",; \t").count(separator) + 1 for line in lines[: len(lines) // 2 + 1])
    if width < needed or filled > stated:
        raise ReadError(_MISMATCH)
    if filled < stated and width < stated:
        log.warnings.append(notices.dat_width_differs(width, stated))
    last_line_at = max(data.rfind(b"\n"), data.rfind(b"\r"))
    if last_line_at > 0 and data.count(separator, last_line_at) + 1 < min(width, stated):
        log.warnings.append(notices.dat_ends_within_sample())
        data = data[:last_line_at]
    # Short rows are padded to the full width, so they could claim far more memory than the file has bytes.
    rows = data.count(b"\n")
    if rows * needed > most_cells(len(data)):
        raise ReadError(_MISMATCH)
    has_statuses = min(width, widths[0]) >= stated and rows * stated <= most_cells(len(data))
    columns, bits = _ascii_columns(data, separator.decode(), needed, config.statuses if has_statuses else 0, log)
    numbers, stamps, *counts = columns
    return Samples(numbers, stamps, counts, "ASCII", bits)


def _ascii_columns(
    data: bytes, separator: str, needed: int, statuses: int, log: Log
) -> tuple[list[FloatArray], NDArray[np.uint8]]:
    """Return the first `needed` columns, and the bits of the `statuses` columns that follow them."""
    usual_decimal = "," if separator == ";" else "."
    blocks = []
    bits = []
    unreadable = 0
    try:
        with pd.read_csv(
            io.BytesIO(data),
            sep=separator,
            decimal=usual_decimal,
            header=None,
            usecols=range(needed + statuses),
            skipinitialspace=b" " in data,
            quoting=csv.QUOTE_MINIMAL if data.startswith(b'"') else csv.QUOTE_NONE,
            encoding_errors="surrogateescape",
            chunksize=max(_CHUNK_CELLS // (needed + statuses), 1),
            low_memory=False,
        ) as chunks:
            for chunk in chunks:
                for n in chunk.select_dtypes(exclude="number"):
                    decimal = cells.decimal_mark(map(str, chunk[n][:_CHECKED_ROWS])) or usual_decimal
                    chunk[n], others = cells.to_numbers(chunk[n], decimal)
                    if n in range(needed):
                        unreadable += len(others)
                block = chunk.to_numpy(float)
                filled = ~np.isnan(block[:, :needed]).all(axis=1)
                blocks.append(block[filled, :needed])
                bits.append(np.packbits(block[filled, needed:] > 0, axis=1, bitorder="little"))
    except (ValueError, OverflowError) as error:
        raise machine_fault(error) or ReadError(_MISMATCH) from error
    if unreadable:
        log.warnings.append(notices.dat_unreadable_fields(unreadable))
    return [np.concatenate([block[:, n] for block in blocks]) for n in range(needed)], np.concatenate(bits)
