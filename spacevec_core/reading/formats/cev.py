"""SEL relays' compressed event reports (.cev)."""

import csv
import re
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import LimitError, ReadError
from spacevec_core.reading.channels.units import split_units
from spacevec_core.reading.columns import Column, Log, RawFile, blank_absurd, blank_markers, status, unique_names
from spacevec_core.reading.formats.interface import Format, OpenFile, Part
from spacevec_core.reading.limits import MAX_COLUMNS
from spacevec_core.reading.text import narrowed
from spacevec_core.reading.timing.dates import parse_date
from spacevec_core.recording import Status
from spacevec_core.wording import counted

_FIRST_ROW = re.compile(rb'(?<![^\r\n\x02\xbf])"{0,3}FID"{0,3} ?,')
_CHECKSUM = re.compile(rb'(.*,) ?"([0-9A-Fa-f]{4})"[\s,]*')
_END = re.compile(rb'"*SETTINGS')
_ALTERNATING = re.compile(r"(?!VDC|VBAT|IDC)[VI]|3[VI]0", re.I)
_HEX = re.compile(r"[0-9A-Fa-f]+")
_HEAD_ROWS = 40  # before the names of the channels
_MAINS_HZ = (10, 100)
_MOST_PER_CYCLE = 10_000
_EDITED = 0.1  # of the rows: a noisy line spoils fewer
_FREE_CELLS = 100_000


def _parts(file: OpenFile) -> list[Part]:
    """A capture of a terminal holds one report after another."""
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
    """Relays leave a cell blank, or fill it with dollar signs, where they have no number."""
    try:
        return float(cell)
    except ValueError:
        return np.nan


def _parse(file: OpenFile) -> RawFile:
    start, end = file.part or _parts(file)[0].key
    stream, log = narrowed(file.stream), Log()
    stream.seek(start)
    data = stream.read(end - start)
    # A spreadsheet that saves a report again triples its quotes, and may rewrite its numbers.
    lines = [line for line in data.replace(b'"""', b'"').splitlines() if line.strip(b" ,\x00\x02\x03\x1a")]
    fields, place = _head([_cells(line) for line in lines[:_HEAD_ROWS]])
    names, body = _cells(lines[place]), lines[place + 1 :]
    body = body[: next((n for n, line in enumerate(body) if _END.match(line)), len(body))]
    width = names.index("TRIG")
    if width > MAX_COLUMNS or width * len(body) > end - start + _FREE_CELLS:
        raise LimitError("The report names far more channels than its rows hold; fetch it from the relay again.")
    rows = _rows(body, width, data.startswith(b'"""'), log)
    fs, f0 = _rates(fields, len(rows), log)
    times = np.arange(len(rows)) / fs
    raw = RawFile("SEL CEV", _columns(names[:width], rows, log), log, times=times, stated_f0=f0, is_declared=True)
    if fields.get("PRIM_VAL", "").upper() == "NO":
        log.warnings.append("The report holds secondary values, which are not converted to primary ones.")
    raw.statuses = _statuses("".join(names[width + 1 : width + 2]).split(), rows, width + 1, times)
    marks = ["".join(row[width : width + 1]) for row in rows]
    # A star marks the largest current, and hides the trigger's mark if they fall on one row.
    raw.trigger_s = next((n / fs for sign in ">*" for n, mark in enumerate(marks) if sign in mark), None)
    if triggered_at := _date(fields):
        raw.recorded_at = triggered_at - timedelta(seconds=raw.trigger_s or 0)
    return raw


def _head(rows: list[list[str]]) -> tuple[dict[str, str], int]:
    """Return the fields of the date and the summary by name, and the place of the row that names the channels."""
    fields: dict[str, str] = {}
    for place, (above, row) in enumerate(pairwise(rows), 1):
        if {"SAM/CYC_A", "MONTH", "MONTH_"} & set(above):
            for name, value in zip(above, row, strict=False):
                fields.setdefault(name.rstrip("_"), value)
        # The summary has names of channels too, and its values may include the word TRIG.
        elif "SAM/CYC_A" in fields and "TRIG" in row[1:]:
            return fields, place
    raise ReadError("The event report has no samples under a row of channel names; fetch it from the relay again.")


def _padded(row: list[str], width: int) -> list[str]:
    return (row + [""] * width)[:width]


def _rows(lines: list[bytes], width: int, is_resaved: bool, log: Log) -> list[list[str]]:
    """The cells of each row of samples. A damaged row keeps its place in time, and has none."""
    rows = [_cells(line) for line in lines]
    while rows and len(rows[-1]) <= width:  # the relay's prompt, or a row cut short
        rows.pop()
    if len(rows) < 2:
        raise ReadError("The event report holds fewer than two samples; fetch it from the relay again.")
    matches = map(_CHECKSUM.fullmatch, lines[: len(rows)])
    is_right = [bool(match and sum(match[1]) % 0x10000 == int(match[2], 16)) for match in matches]
    if is_resaved or is_right.count(False) > max(_EDITED * len(rows), 2):
        if not is_resaved:
            log.warnings.append("Many rows fail their checksums, as after an edit; they are read as they stand.")
        is_right = [len(row) > width for row in rows]
    if wrong := is_right.count(False):
        log.warnings.append(f"The report has {counted(wrong, 'damaged row')}, taken as missing.")
    return [row if right else [] for row, right in zip(rows, is_right, strict=True)]


def _rates(fields: dict[str, str], rows: int, log: Log) -> tuple[float, float | None]:
    """The relay samples in step with the frequency that it measures."""
    measured, nominal, per_cycle, cycles = (
        _number(fields.get(name, "")) for name in ("FREQ", "NFREQ", "SAM/CYC_A", "NUM_OF_CYC")
    )
    known = [each for each in (measured, nominal) if _MAINS_HZ[0] <= each <= _MAINS_HZ[1]]
    if not known or not 1 <= per_cycle <= _MOST_PER_CYCLE:
        raise ReadError("The report's FREQ or SAM/CYC_A is no usable number; fetch it from the relay again.")
    if known[0] != measured:
        log.notes.append(f"The report has no measured frequency, so its rate follows from the nominal {nominal:g} Hz.")
    if abs(rows / per_cycle - cycles) > 1:
        log.warnings.append(f"The report holds {rows / per_cycle:.4g} cycles where its summary says {cycles:g}.")
    return per_cycle * known[0], nominal if nominal in known else None


def _columns(names: list[str], rows: list[list[str]], log: Log) -> list[Column]:
    width = len(names)
    table = np.array([[_number(cell) for cell in _padded(row, width)] for row in rows]).T.copy()
    blank_absurd(table)
    columns = [
        Column(number, name, label, unit or "A" * label.startswith("I"), values)
        for number, (name, (label, unit), values) in enumerate(
            zip(unique_names(names), split_units(names), table, strict=True), 1
        )
        if label.strip("*") and np.isfinite(values).any()
    ]
    blank_markers(columns, log)
    for column in columns:
        if _ALTERNATING.match(column.label):
            column.values *= np.sqrt(2)
    log.notes.append("The relay scales a sine's peak to its RMS value, so the samples were multiplied by √2.")
    return columns


def _statuses(names: list[str], rows: list[list[str]], place: int, times: FloatArray) -> tuple[Status, ...]:
    """The relay word is in hex, with the first name's bit highest. Not every row has it."""
    changes: dict[int, str] = {}
    last = ""
    for n, row in enumerate(rows):
        word = "".join(row[place : place + 1])
        if word != last and 0 <= 4 * len(word) - len(names) < 8 and _HEX.fullmatch(word) and any(row[place + 1 :]):
            changes[n] = last = word
    named = [(bit, name) for bit, name in enumerate(names) if name != "*"][:MAX_COLUMNS]
    if not changes or not named:
        return ()
    size = -(-len(names) // 8)
    packed = bytes.fromhex("".join(word.ljust(2 * size, "0")[: 2 * size] for word in changes.values()))
    words, at = np.frombuffer(packed, np.uint8).reshape(-1, size), times[[0, *list(changes)[1:]]]
    unique = unique_names(name for _, name in named)
    return tuple(
        status(name, words[:, bit // 8] >> 7 - bit % 8 & 1, at) for (bit, _), name in zip(named, unique, strict=True)
    )


def _date(fields: dict[str, str]) -> datetime | None:
    """The time of the trigger."""
    with suppress(KeyError, ValueError, OverflowError):
        whole = parse_date("{MONTH}/{DAY}/{YEAR} {HOUR}:{MIN}:{SEC}".format_map(fields), day_first=False)
        return whole and whole + timedelta(milliseconds=float(fields.get("MSEC", 0)) % 1000)
    return None


def _is_cev(file: OpenFile) -> bool:
    is_report = b"SAM/CYC_A" in file.text and b"MONTH" in file.text and bool(_FIRST_ROW.search(file.text))
    return is_report or file.suffix == ".cev"


FORMAT = Format(recognises=_is_cev, parse=_parse, parts=_parts, suffixes=(".cev",))
