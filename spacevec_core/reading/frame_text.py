"""A DataFrame as the text that a file would hold, for the readers that work on text."""

import csv
import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timezone
from itertools import islice
from typing import Any

import pandas as pd

from spacevec_core.reading import formats
from spacevec_core.reading.columns import RawFile
from spacevec_core.reading.formats import delimited
from spacevec_core.reading.formats.tables import cells
from spacevec_core.reading.formats.tables.frames import Named
from spacevec_core.reading.formats.tables.shape import Row
from spacevec_core.reading.limits import NO_LIMITS
from spacevec_core.reading.meters.table import HEAD_ROWS


class FrameText:
    """The dates all get the offset from UTC of the earliest one, so that summer time leaves no gap."""

    def __init__(self, named: Sequence[Named]) -> None:
        self._named = named
        zoned = (series.dropna() for _, series in named if isinstance(series.dtype, pd.DatetimeTZDtype))
        self._zone = next((timezone(dates.min().utcoffset()) for dates in zoned if len(dates)), None)

    @property
    def holds_numbers(self) -> bool:
        """Whether pandas has left some numbers as text, as it does with decimal commas or under a row of units."""
        heads = (series.iloc[:HEAD_ROWS].dropna() for _, series in self._named if series.dtype.kind in "OU")
        return any(2 * sum(cells.is_number(str(cell)) for cell in head) > len(head) for head in heads)

    def rows(self) -> Iterator[Row]:
        """Yield the headings and then the rows. Most callers stop after the first few, so those are made first."""
        yield [name for name, _ in self._named]
        start, stop = 0, HEAD_ROWS
        while start < len(self._named[0][1]):
            columns = [self._cells(series.iloc[start:stop]) for _, series in self._named]
            yield from map(list, zip(*columns, strict=True))
            start, stop = stop, 2 * stop

    def parsed(self, format_name: str, has_headings: bool) -> RawFile:
        text = io.StringIO()
        csv.writer(text, delimiter="\t").writerows(islice(self.rows(), 0 if has_headings else 1, None))
        _, file = formats.recognise(io.BytesIO(text.getvalue().encode(errors="replace")), "", NO_LIMITS)
        raw = delimited.FORMAT.parse(file)
        return replace(raw, format=format_name, recorded_at=self.with_zone(raw.recorded_at))

    def with_zone(self, moment: datetime | None) -> datetime | None:
        """Return a date that was read from the text, with the time zone that the frame gave it."""
        return moment.replace(tzinfo=self._zone) if moment and self._zone else moment

    def _cells(self, series: "pd.Series[Any]") -> list[str]:
        if isinstance(series.dtype, pd.DatetimeTZDtype):
            series = series.dt.tz_convert(self._zone).dt.tz_localize(None)
        if series.dtype.kind == "m":
            texts = [f"{seconds} s" for seconds in pd.to_timedelta(series) / pd.Timedelta(seconds=1)]
        else:
            texts = [str(value).strip() for value in series]
        return ["" if is_missing else text for text, is_missing in zip(texts, series.isna(), strict=True)]
