"""The samples of a COMTRADE record. Sizes come from the bytes that are there, never from the header's counts."""

import csv
import io
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from spacevec_core.arrays import BoolArray, FloatArray, IntArray, runs
from spacevec_core.errors import ReadError
from spacevec_core.reading.columns import Log, blank_absurd
from spacevec_core.reading.formats.comtrade.config import Analog, Config
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.text import is_binary, narrowed
from spacevec_core.wording import counted

_TYPES = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}
_MARKERS = {"ASCII": (99999, 999999), "BINARY": (-(2**15),), "BINARY32": (-(2**31),), "FLOAT32": ()}
_NO_STAMP = 0xFFFFFFFF
_RESTING, _CLEAR_COUNTS = 4, 8  # samples at −1, between neighbours this far from it: more than noise gives
_CHECKED_ROWS = 200
_CHUNK_CELLS = 1_000_000
PADDING = "Padding at the end of the .dat is left out."
_MISMATCH = "The .dat does not have the channels that its .cfg lists; check that the two belong together."


class Samples(NamedTuple):
    numbers: FloatArray
    stamps: FloatArray
    counts: list[FloatArray]
    """Unscaled, one array a channel, NaN where missing."""
    encoding: str
    status_bits: NDArray[np.uint8]
    """Of shape (samples, bytes): the status channels, eight to a byte and the first in the lowest bit."""


class BinaryLayout(NamedTuple):
    encoding: str
    record: np.dtype[np.void]


def parse_data(data: bytes, config: Config, log: Log, layout: BinaryLayout | None = None) -> Samples:
    """`layout` is for a later block of binary data, which is read as the first was."""
    if not data.strip(b"\x1a\r\n "):
        raise ReadError("The .dat is empty; copy it from the recorder again.")
    if data.startswith((b"\xff\xfe", b"\xfe\xff")) and config.encoding == "ASCII" and not layout:
        data = narrowed(io.BytesIO(data)).read()
    layout = layout or (binary_layout(data, config) if is_binary(data) else None)
    samples = _binary(data, config, layout, log) if layout else _ascii(data, config, log)
    if samples.encoding != config.encoding:
        log.warnings.append(f"The .cfg says {config.encoding} but the .dat is {samples.encoding}, and is read as such.")
    for counts, analog in zip(samples.counts, config.analogs, strict=True):
        blank_absurd(counts)
        for marker in _MARKERS[samples.encoding]:
            counts[_marked(counts, marker, analog, _half_cycle(config))] = np.nan
    if samples.encoding == "BINARY" and config.revision == "1991":
        _blank_1991_markers(samples.counts)
    return samples


def binary_layout(data: bytes, config: Config, size: int | None = None) -> BinaryLayout:
    """Try the stated layout, then its neighbours, and take the one under which the sample numbers count up.

    `size` is that of all the data, where these are only the start.
    """
    words = -(-config.statuses // 16)
    layouts = [
        (encoding, _record(_TYPES[encoding], len(config.analogs), status_bytes))
        for encoding in dict.fromkeys([config.encoding, *_TYPES])
        if encoding in _TYPES
        for status_bytes in (2 * words, -(-config.statuses // 8), 4 * -(-config.statuses // 32), 2 * words + 2)
    ]
    encoding, record = next((each for each in layouts if _counts_up(data, each[1])), layouts[0])
    if not _counts_up(data, record):
        announced = config.rates[-1][1] if config.rates else 0
        if encoding != config.encoding or not announced or (size or len(data)) // record.itemsize != announced:
            raise ReadError(_MISMATCH)
    return BinaryLayout(encoding, record)


def _binary(data: bytes, config: Config, layout: BinaryLayout, log: Log) -> Samples:
    encoding, record = layout
    rows = np.frombuffer(data, record, len(data) // record.itemsize)
    if data[rows.nbytes :].strip(b"\x1a\0\r\n"):
        log.warnings.append("The .dat ends in the middle of a sample, which is left out.")
    filled = np.flatnonzero((rows["number"] != 0) & (rows["number"] != 0x1A1A1A1A))
    if len(filled) > 1 and filled[-1] + 1 < len(rows):
        log.notes.append(PADDING)
        rows = rows[: filled[-1] + 1]
    stamps = np.where(rows["stamp"] == _NO_STAMP, np.nan, rows["stamp"].astype("<i4"))
    stamps[~np.isnan(stamps)] = np.unwrap(stamps[~np.isnan(stamps)], period=2.0**32)
    values = rows["values"].reshape(len(rows), -1)
    if encoding == "BINARY":
        # Some 1991 recorders write unsigned counts, which shows in a range beyond the signed one.
        counts = [values[:, n].view("<u2" if _is_unsigned(a) else "<i2") for n, a in enumerate(config.analogs)]
    else:
        counts = list(values.T)
    bits = rows["status"].reshape(len(rows), -1)
    return Samples(rows["number"].astype(float), stamps, [each.astype(float) for each in counts], encoding, bits)


def _is_unsigned(analog: Analog) -> bool:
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
    data = data.removeprefix(b"\xef\xbb\xbf").strip(b"\x1a\0\r\n\t ")
    needed = 2 + len(config.analogs)
    lines = [line for line in data[:1_000_000].splitlines()[:_CHECKED_ROWS] if line.strip(b", \t")] or [b""]
    separator = next((mark for mark in (b";", b",", b"\t") if mark in lines[0]), b",")
    width = int(np.median([line.count(separator) + 1 for line in lines]) + 0.5)
    filled = max(line.rstrip(b",; \t").count(separator) + 1 for line in lines[: len(lines) // 2 + 1])
    if width < needed or filled > needed + config.statuses:
        raise ReadError(_MISMATCH)
    if filled < needed + config.statuses and width < needed + config.statuses:
        log.warnings.append(f"The .dat has {width} fields a row where the .cfg lists {needed + config.statuses}.")
    cut = max(data.rfind(b"\n"), data.rfind(b"\r"))
    if cut > 0 and data.count(separator, cut) + 1 < min(width, needed + config.statuses):
        log.warnings.append("The .dat ends in the middle of a sample, which is left out.")
        data = data[:cut]
    if data.count(b"\n") * needed > 2 * len(data) + _CHUNK_CELLS:
        raise ReadError(_MISMATCH)
    statuses = config.statuses * (min(width, lines[0].count(separator) + 1) >= needed + config.statuses)
    if data.count(b"\n") * (needed + statuses) > 2 * len(data) + _CHUNK_CELLS:
        statuses = 0
    (numbers, stamps, *counts), bits = _ascii_columns(data, separator.decode(), needed, statuses, log)
    return Samples(numbers, stamps, counts, "ASCII", bits)


def _ascii_columns(
    data: bytes, separator: str, needed: int, statuses: int, log: Log
) -> tuple[list[FloatArray], NDArray[np.uint8]]:
    blocks, bits, unreadable = [], [], 0
    try:
        with pd.read_csv(
            io.BytesIO(data),
            sep=separator,
            decimal="," if separator == ";" else ".",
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
                    decimal = cells.decimal_mark(map(str, chunk[n][:_CHECKED_ROWS])) or ",."[separator != ";"]
                    chunk[n], others = cells.to_numbers(chunk[n], decimal)
                    unreadable += len(others) * (n in range(needed))
                block = chunk.to_numpy(float)
                filled = ~np.isnan(block[:, :needed]).all(axis=1)
                blocks.append(block[filled, :needed])
                bits.append(np.packbits(block[filled, needed:] > 0, axis=1, bitorder="little"))
    except (ValueError, OverflowError) as error:
        raise ReadError(_MISMATCH) from error
    if unreadable:
        log.warnings.append(f"The .dat has {counted(unreadable, 'field')} without a number, taken as missing.")
    return [np.concatenate([block[:, n] for block in blocks]) for n in range(needed)], np.concatenate(bits)


def _half_cycle(config: Config) -> float:
    """Return the most samples for which a sine wave can be clipped."""
    return max((rate for rate, _ in config.rates), default=0) / (config.f0 or 50) / 2 or np.inf


def _marked(counts: FloatArray, marker: int, analog: Analog, half_cycle: float) -> BoolArray:
    """Where `marker` means "missing". Within the channel's range, a waveform that runs up to it is only clipped."""
    hits: BoolArray = counts == marker
    others = counts[~hits & ~np.isnan(counts)] if hits.any() else counts[:0]
    if not len(others) or not (analog.low - 1 <= marker <= analog.high or others.min() < marker < others.max()):
        return hits
    starts, stops = runs(hits).T
    distance = np.abs(np.pad(counts, 1, constant_values=np.nan) - marker)
    usual = np.abs(np.diff(others)).max(initial=0) if len(others) < 3 else np.quantile(np.abs(np.diff(others)), 0.99)
    leaps = np.fmax(distance[starts], distance[stops + 1]) > 1.5 * usual
    hits[hits] = np.repeat(leaps | (stops - starts > half_cycle), stops - starts)
    return hits


def _blank_1991_markers(counts: list[FloatArray]) -> None:
    """The 1991 marker, 0xFFFF, is also the count −1, which a waveform passes through and a dead one hovers about."""
    everywhere = np.logical_and.reduce([each == -1 for each in counts]) & (len(counts) >= 3)
    size = np.max(np.abs(counts), axis=0)
    at_once = _runs_between(everywhere, size, lambda _, nearer: nearer > 0.1 * np.nanmax(size))
    for each in counts:
        each[at_once | _is_1991_marker(each)] = np.nan


def _is_1991_marker(counts: FloatArray) -> BoolArray:
    """Where one channel leaps to −1 and back, or rests there between values that are well clear of it."""
    hits: BoolArray = counts == -1
    steps = np.abs(np.diff(counts[~hits & ~np.isnan(counts)]))
    if not hits.any() or not len(steps):
        return np.zeros_like(hits)
    leap = max(1.5 * float(np.quantile(steps, 0.99)), _CLEAR_COUNTS)
    size = np.abs(counts + 1)
    return _runs_between(hits, size, lambda length, nearer: nearer > np.where(length < _RESTING, leap, _CLEAR_COUNTS))


def _runs_between(hits: BoolArray, size: FloatArray, test: Callable[[IntArray, FloatArray], BoolArray]) -> BoolArray:
    """Return the runs of `hits` that pass a test of their length and of the smaller `size` on either side."""
    starts, stops = runs(hits).T
    padded, passed = np.pad(size, 1, constant_values=np.nan), np.zeros_like(hits)
    passed[hits] = np.repeat(test(stops - starts, np.fmin(padded[starts], padded[stops + 1])), stops - starts)
    return passed
