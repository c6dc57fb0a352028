"""Rows of cells to numeric columns."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np
import pandas as pd

from spacevec_core.arrays import FloatArray
from spacevec_core.errors import LimitError
from spacevec_core.reading.columns import ABSURD, Column, Log, RawFile, extremes
from spacevec_core.reading.formats.interface import TopRows
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.formats.tables.headings import stated_rates
from spacevec_core.reading.formats.tables.layout import HEAD_ROWS, Layout, Row, content, find_layout
from spacevec_core.reading.formats.tables.over_range import hold_over_range
from spacevec_core.reading.formats.tables.reshape import needs_reshaping, reshaped
from spacevec_core.reading.timing.dates import parse_date
from spacevec_core.wording import counted, quoted

CHUNK_CELLS = 500_000
FREE_CELLS = 1_000_000
_MOST_LABELS = 100_000
SHORT_ROWS = "Most rows of the table are far shorter than its first ones; export it again."


def top_rows(head: list[Row], separator: str) -> TopRows | None:
    """Return the names and the data among a table's first rows, unless it must be rearranged to have any."""
    if not head or needs_reshaping(head):
        return None
    layout = find_layout(head, separator, Log())
    names = [heading.name for heading in layout.headings]
    return TopRows(names, [(row + [""] * len(names))[: len(names)] for row in head[layout.start :] if any(row)])


def read_rows(rows: Iterator[Row], name: str, size: int, log: Log) -> RawFile:
    """Read a table that is already split into cells."""
    head = list(islice(rows, HEAD_ROWS))
    rows = reshaped(head, chain(head, rows), log)
    head = list(islice(rows, HEAD_ROWS))
    layout = find_layout(head, "\t", log)
    return collect(_row_chunks(chain(head[layout.start :], rows), layout, log), layout, name, size, log)


def _row_chunks(rows: Iterable[Row], layout: Layout, log: Log) -> Iterator[pd.DataFrame]:
    overlong: list[int] = []
    yield from padded_chunks(rows, layout, overlong)
    report_overlong(overlong, log)


def padded_chunks(rows: Iterable[Row], layout: Layout, overlong: list[int]) -> Iterator[pd.DataFrame]:
    """Rows with surplus numbers are blanked, and each chunk's count of them is added to `overlong`."""
    width = len(layout.contents)
    rows = (row for row in rows if any(row))
    while block := list(islice(rows, max(CHUNK_CELLS // width, 1))):
        spoilt = [any(map(cells.is_number, row[width:])) for row in block]
        overlong.append(sum(spoilt))
        padded = [([] if bad else row[:width]) for row, bad in zip(block, spoilt, strict=True)]
        yield pd.DataFrame([row + [""] * (width - len(row)) for row in padded], dtype=object)


def report_overlong(counts: list[int], log: Log) -> None:
    if overlong := sum(counts):
        log.warnings.append(f"The table has {counted(overlong, 'row')} with too many fields, taken as missing.")


def collect(chunks: Iterable[pd.DataFrame], layout: Layout, name: str, size: int, log: Log) -> RawFile:
    numeric = [n for n, kind in enumerate(layout.contents) if kind != "text"]
    table = np.empty((len(numeric), 0))
    label_column = next((n for n, kind in enumerate(layout.contents) if kind == "text"), None)
    most_rows = (2 * size + FREE_CELLS) // len(numeric)
    labels: list[str] = []
    ranges = dict.fromkeys(numeric, (0.0, 0.0))
    unreadable, example, rows, recorded_at = 0, "", 0, None
    for chunk in chunks:
        start, rows = rows, rows + len(chunk)
        if rows > most_rows:
            raise LimitError(SHORT_ROWS)
        if rows > table.shape[1]:
            # Room for the whole file at once: joining chunks afterwards costs a fifth of the time.
            room = min(max(2 * rows, int(1.2 * size / layout.row_bytes) * (not start)), most_rows)
            filled, table = table[:, :start], np.empty((len(numeric), room))
            table[:, :start] = filled
            del filled
        chunk = _without_headers(chunk, layout)
        if not start and len(chunk) and "clock" in layout.contents:
            # The date may stand in a cell of its own, before the time.
            recorded_at = parse_date(" ".join(map(str, chunk.iloc[0, : layout.contents.index("clock") + 1])))
        for n, array in zip(numeric, table, strict=True):
            array[start:rows], others = _values(chunk[n], layout, n)
            # Here the values are still in the processor's cache, and the next chunks are being parsed meanwhile.
            (low, high), (lowest, highest) = extremes(array[start:rows]), ranges[n]
            ranges[n] = min(low, lowest), max(high, highest)
            others = [cell for cell in others if cell.strip() not in layout.headings[n].name]
            unreadable, example = unreadable + len(others), example or "".join(others[:1])
        if label_column is not None and rows <= _MOST_LABELS:
            labels += chunk[label_column].fillna("").tolist()
    if unreadable:
        log.warnings.append(f"The table has {counted(unreadable, 'cell')} like {quoted(example)}, taken as missing.")
    if layout.decimal == ",":
        log.notes.append("Commas are read as decimal marks.")
    for n in [n for n, (low, high) in ranges.items() if max(-low, high) >= ABSURD]:
        hold_over_range(table[numeric.index(n), :rows], layout.headings[n].name, log)
        del ranges[n]
    found = (_column(array[:rows], layout, n, ranges.get(n)) for n, array in zip(numeric, table, strict=True))
    columns = [column for column in found if column]
    fs, f0 = stated_rates(layout.preamble)
    fs = fs or stated_rates(layout.beside)[0]
    row_labels = tuple(labels) * (len(labels) == rows)
    return RawFile(name, columns, log, stated_fs=fs, stated_f0=f0, row_labels=row_labels, recorded_at=recorded_at)


def _without_headers(chunk: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Blank the rows that repeat the preamble, as LabVIEW does above each segment. Their settings are no samples."""
    if chunk[0].dtype.kind != "O" or not layout.preamble:
        return chunk
    keys = {row[0] for row in layout.preamble if row and content(row[0]) == "text"}
    repeated = chunk[0].isin(keys)
    # In a column of labels, one that is also the title is no header.
    is_header = repeated.any() and chunk[0][repeated].nunique() > (layout.contents[0] == "text")
    return chunk.mask(repeated, axis=0) if is_header else chunk


def _values(series: "pd.Series[str]", layout: Layout, n: int) -> tuple[FloatArray, list[str]]:
    if layout.contents[n] == "clock":
        return cells.to_seconds(series), []
    if series.dtype.kind in "fiub":
        return series.to_numpy(float), []
    values, others = cells.to_numbers(series, layout.decimals[n])
    return values, others * (layout.contents[n] == "number")


def _column(values: FloatArray, layout: Layout, n: int, known: tuple[float, float] | None) -> Column | None:
    is_setting = layout.contents[n] == "empty" and layout.beside and np.isnan(values[HEAD_ROWS // 2 :]).all()
    if is_setting or (np.isnan(values[:1]).all() and np.isnan(values).all()):
        return None
    name, label, unit, context, _ = layout.headings[n]
    is_clock = layout.contents[n] == "clock"
    return Column(n + 1, name, label, unit, values, context=context, is_clock=is_clock, parsed_extremes=known)
