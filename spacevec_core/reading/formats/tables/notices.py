"""Notes and warnings about tables, their sheets, and channels on other time axes."""

import operator
from collections.abc import Sequence

from spacevec_core.notices import earlier, notice
from spacevec_core.reading.columns import listed
from spacevec_core.wording import counted, quoted


@notice()
def table_turned() -> str:
    return "The table has a row for each channel, and was turned."


@notice()
def footer_left_out(rows: int) -> str:
    return f"Left out a footer of {counted(rows, 'row')}."


@notice(rows=operator.add)
def text_rows_passed_over(rows: int) -> str:
    return f"Passed over {counted(rows, 'row')} of text among the samples."


@notice()
def columns_change_places() -> str:
    return "The headings come again further down in another order, and the columns are read by their headings."


@notice()
def more_fields_than_headings(fields: int, headings: int) -> str:
    return f"The rows have {fields} fields under {headings} headings; check that the names fit the columns."


@notice()
def number_mark_ambiguous(example: str, is_decimal: bool) -> str:
    meaning = "a decimal mark" if is_decimal else "a thousands mark"
    return f"Numbers such as {example} can be read in two ways; the mark is taken as {meaning}."


@notice()
def decimal_commas() -> str:
    return "Commas are read as decimal marks."


@notice()
def overlong_rows(rows: int) -> str:
    return f"The table has {counted(rows, 'row')} with too many fields, taken as missing."


@notice(cells=operator.add, example=earlier)
def unreadable_cells(cells: int, example: str) -> str:
    return f"The table has {counted(cells, 'cell')} like {quoted(example)}, taken as missing."


@notice(samples=operator.add)
def over_range_clipped(name: str, samples: int) -> str:
    return f"{quoted(name)} is over its range in {counted(samples, 'sample')}, taken as clipped at its limit."


@notice(marks=operator.add)
def over_range_missing(name: str, marks: int) -> str:
    count = counted(marks, "over-range mark")
    return f"{quoted(name)} has {count} (∞, OVER or 9.9e37) off its crests, taken as missing."


@notice()
def sheet_chosen(sheets: int, title: str) -> str:
    return f"The workbook has {sheets} sheets, of which {quoted(title)} is read."


@notice()
def sheet_has_rival(sheets: int, title: str, rival: str) -> str:
    return (
        f"The workbook has {sheets} sheets, of which {quoted(title)} is read; "
        f"{quoted(rival)} looks as likely, so check the choice (--sheet)."
    )


@notice()
def channels_moved_in_time(names: Sequence[str]) -> str:
    return f"{listed(names)} have times of their own, and were interpolated to those of the rest."


@notice()
def channels_on_other_time_axis(names: Sequence[str]) -> str:
    return f"Left out {listed(names)}, on another time axis."


@notice()
def time_axes_differ(names: Sequence[str]) -> str:
    return f"{listed(names)} hold different times; check that each channel is read against its own."
