"""A table of text, which a page, a report and a terminal each lay out in their own way."""

from typing import NamedTuple


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]
