"""SEL relays' compressed event reports (.cev)."""

import csv
import math
import re
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise, takewhile

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.channels.markers import blank_markers
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, Log, RawFile, blank_absurd, recorder_name, status, unique_names
from spacevec_core.reading.formats import notices
from spacevec_core.reading.formats.interface import Format, OpenFile, Part
from spacevec_core.reading.formats.tables.cells import padded
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.text import narrowed
from spacevec_core.reading.timing.dates import parse_date
from spacevec_core.recording import Status

_FIRST_ROW = re.compile(rb'(?<![^\r\n\x02\xbf])"{0,3}FID"{0,3} ?,')
_CHECKSUM = re.compile(rb'(.*,) ?"([0-9A-Fa-f]{4})"[\s,]*')
_END = re.compile(rb'"*SETTINGS')
_ALTERNATING = re.compile(r"(?!VDC|VBAT|IDC)[VI]|3[VI]0", re.I)
_HEX = re.compile(r"[0-9A-Fa-f]+")
_HEAD_ROWS = 40
"""The names of the channels are looked for within this many rows."""
_MAINS_HZ = (10, 100)
"""A frequency in the report is believed within this range."""
_MOST_PER_CYCLE = 10_000
_STATED_ROUNDING = 0.005
"""Cycles. The summary may give the length to only two decimals."""
_EDITED_SHARE = 0.1
"""If more than this share of the checksums fail, the report was edited. A noisy serial line spoils fewer."""
_FREE_CELLS = 100_000
"""A report may have this many cells more than it has bytes. Beyond that, its header claims too many channels."""


def _parts(file: OpenFile) -> list[Part]:
    """List the reports in a file. A capture of a terminal session holds one after another."""
    data = narrowed(file.stream).read()
    starts = [match.start() for match in _FIRST_ROW.finditer(data)]
    spans = [span for span in pairwise([*starts, len(data)]) if data.find(b"SAM/CYC_A", *span) >= 0]
    if not spans:
        raise ReadError(
            "This is no compressed event report, as it lacks the FID row or SAM/CYC_A; "
            "fetch it with the relay's CEV command, or save it as COMTRADE."
        )
    return [Part(f"event {number}", span) for number, span in enumerate(spans, 1)]


def _cells(line: bytes) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line.decode("latin-1")], skipinitialspace=True), [])]
    except csv.Error:
        return []


def _number(cell: str) -> float:
    """Return a cell's number, or NaN. Relays leave a cell blank, or fill it with dollar signs, where they have none."""
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _parse(file: OpenFile) -> RawFile:
    start, end = file.part or _parts(file)[0].key
    log = Log()
    stream = narrowed(file.stream)
    stream.seek(start)
    data = stream.read(end - start)
    # A spreadsheet that saves a report again triples its quotes, and may rewrite its numbers.
    lines = [line for line in data.replace(b'"""', b'"').splitlines() if line.strip(b" ,\x00\x02\x03\x1a")]
    fields, place = _head([_cells(line) for line in lines[:_HEAD_ROWS]])
    names = _cells(lines[place])
    body = list(takewhile(lambda line: not _END.match(line), lines[place + 1 :]))
    width = names.index("TRIG")  # The channels come first, then the trigger's mark, and then the relay word.
    if width > MAX_COLUMNS or width * len(body) > end - start + _FREE_CELLS:
        raise LimitError("The report names far more channels than its rows hold; fetch it from the relay again.")
    rows = _rows(body, width, data.startswith(b'"""'), log)
    fs, f0 = _rates(fields, len(rows), log)
    times = np.arange(len(rows)) / fs
    raw = RawFile("SEL CEV", _columns(names[:width], rows, log), log, times=times, stated_f0=f0, is_declared=True)
    raw.recorder = recorder_name(*(fields.get(name, "") for name in ("SID", "TID", "RID")))
    if fields.get("PRIM_VAL", "").upper() == "NO":
        log.warnings.append(notices.cev_secondary_values())
    raw.statuses = _statuses(_cell(names, width + 1).split(), rows, width + 1, times)
    trigger_row = _trigger_row([_cell(row, width) for row in rows])
    raw.trigger_s = None if trigger_row is None else trigger_row / fs
    if triggered_at := _date(fields):
        raw.recorded_at = triggered_at - timedelta(seconds=raw.trigger_s or 0)
    return raw


def _head(rows: list[list[str]]) -> tuple[dict[str, str], int]:
    """Return the fields above the samples by name, and the place of the row that names the channels."""
    fields: dict[str, str] = {}
    for place, (above, row) in enumerate(pairwise(rows), 1):
        if {"SAM/CYC_A", "MONTH", "MONTH_", "FID"} & set(above):
            for name, value in zip(above, row, strict=False):
                fields.setdefault(name.rstrip("_"), value)
        # The summary has names of channels too, and its values may include the word TRIG.
        elif "SAM/CYC_A" in fields and "TRIG" in row[1:]:
            return fields, place
    raise ReadError("The event report has no samples under a row of channel names; fetch it from the relay again.")


def _cell(row: list[str], place: int) -> str:
    return row[place] if place < len(row) else ""


def _trigger_row(marks: list[str]) -> int | None:
    # A star marks the largest current, and hides the trigger's ">" if both fall on one row.
    for sign in ">*":
        for row, mark in enumerate(marks):
            if sign in mark:
                return row
    return None


def _rows(lines: list[bytes], width: int, is_resaved: bool, log: Log) -> list[list[str]]:
    """Return the cells of each row of samples. A damaged row keeps its place in time, but has no cells."""
    rows = [_cells(line) for line in lines]
    while rows and len(rows[-1]) <= width:  # the relay's prompt, or a row cut short
        rows.pop()
    if len(rows) < 2:
        raise ReadError("The event report holds fewer than two samples; fetch it from the relay again.")
    matches = map(_CHECKSUM.fullmatch, lines[: len(rows)])
    is_right = [bool(match and sum(match[1]) % 0x10000 == int(match[2], 16)) for match in matches]
    if is_resaved or is_right.count(False) > max(_EDITED_SHARE * len(rows), 2):
        if not is_resaved:
            log.warnings.append(notices.cev_checksums_ignored())
        is_right = [len(row) > width for row in rows]
    if wrong := is_right.count(False):
        log.warnings.append(notices.cev_damaged_rows(wrong))
    return [row if right else [] for row, right in zip(rows, is_right, strict=True)]


def _rates(fields: dict[str, str], rows: int, log: Log) -> tuple[float, float | None]:
    """Return the sample rate and the nominal frequency. The relay samples in step with the frequency it measures."""
    measured = _number(fields.get("FREQ", ""))
    nominal = _number(fields.get("NFREQ", ""))
    per_cycle = _number(fields.get("SAM/CYC_A", ""))
    cycles = _number(fields.get("NUM_OF_CYC", ""))
    known = [each for each in (measured, nominal) if _MAINS_HZ[0] <= each <= _MAINS_HZ[1]]
    if not known or not 1 <= per_cycle <= _MOST_PER_CYCLE:
        raise ReadError("The report's FREQ or SAM/CYC_A is no usable number; fetch it from the relay again.")
    if known[0] != measured:
        log.notes.append(notices.cev_nominal_frequency_used(nominal))
    if _length_differs(rows / per_cycle, cycles, per_cycle):
        log.warnings.append(notices.cev_length_differs(rows / per_cycle, cycles))
    return per_cycle * known[0], nominal if nominal in known else None


def _length_differs(cycles: float, stated: float, per_cycle: float) -> bool:
    """Return whether rows were lost or repeated. A report of whole cycles is unlikely to have lost part of one."""
    return abs(cycles - stated) > (1 - _STATED_ROUNDING if cycles % 1 == 0 else 0.5 / per_cycle + _STATED_ROUNDING)


def _columns(names: list[str], rows: list[list[str]], log: Log) -> list[Column]:
    width = len(names)
    table = np.array([[_number(cell) for cell in padded(row, width)] for row in rows]).T.copy()
    blank_absurd(table)
    columns = [
        Column(number, name, label, unit or ("A" if label.startswith("I") else ""), values)
        for number, (name, (label, unit), values) in enumerate(
            zip(unique_names(names), split_units(names), table, strict=True), 1
        )
        if label.strip("*") and np.isfinite(values).any()
    ]
    blank_markers(columns, log)
    for column in columns:
        if _ALTERNATING.match(column.label):
            column.values *= np.sqrt(2)
    log.notes.append(notices.cev_samples_scaled())
    return columns


def _statuses(names: list[str], rows: list[list[str]], place: int, times: FloatArray) -> tuple[Status, ...]:
    """Return the bits of the relay word, which stands in column `place` of some rows. It is in hex, first bit first."""
    changes: dict[int, str] = {}
    last = ""
    for n, row in enumerate(rows):
        word = _cell(row, place)
        spare_bits = 4 * len(word) - len(names)
        if word != last and 0 <= spare_bits < 8 and _HEX.fullmatch(word) and any(row[place + 1 :]):
            changes[n] = last = word
    bits = [bit for bit, name in enumerate(names) if name != "*"][:MAX_COLUMNS]
    if not changes or not bits:
        return ()
    size = math.ceil(len(names) / 8)
    packed = bytes.fromhex("".join(word.ljust(2 * size, "0")[: 2 * size] for word in changes.values()))
    states = np.unpackbits(np.frombuffer(packed, np.uint8).reshape(-1, size), axis=1)
    at = times[[0, *list(changes)[1:]]]  # the first word holds from the first sample on
    unique = unique_names(names[bit] for bit in bits)
    return tuple(status(name, states[:, bit], at) for bit, name in zip(bits, unique, strict=True))


def _date(fields: dict[str, str]) -> datetime | None:
    """Return the time of the trigger, if the report has a usable one."""
    with suppress(KeyError, ValueError, OverflowError):
        whole = parse_date("{MONTH}/{DAY}/{YEAR} {HOUR}:{MIN}:{SEC}".format_map(fields), day_first=False)
        if whole:
            return whole + timedelta(milliseconds=float(fields.get("MSEC", 0)) % 1000)
    return None


def _is_cev(file: OpenFile) -> bool:
    is_report = b"SAM/CYC_A" in file.text and b"MONTH" in file.text and bool(_FIRST_ROW.search(file.text))
    return is_report or file.suffix == ".cev"


FORMAT = Format(recognises=_is_cev, parse=_parse, parts=_parts, suffixes=(".cev",))
