"""The table of events. Its order and page are controls, so a link restores them and a long batch stays light."""

import math
from collections.abc import Callable, Sequence

from dash import html
from dash.development.base_component import Component

from spacevec_app.batch.outcomes import Outcome
from spacevec_app.kit import Choice, Count, State, parts
from spacevec_app.reports.event_fields import COLUMNS

_ROWS = 25
_KEYS = ["file", *COLUMNS]

SORT = Choice("sort", "Order", "file", {prefix + key: key for key in _KEYS for prefix in ("", "-")})
PAGE = Count("rows", "Page of the table", 1, 1, 1_000_000)


def event_table(
    results: Sequence[Outcome], state: State, opener: Callable[[str, int, int], Component]
) -> Component | None:
    """`opener` makes the link in a row from its label and the numbers of its recording and event, counted from 1."""
    events = [(f, e, event) for f, result in enumerate(results, 1) for e, event in enumerate(result["events"], 1)]
    if not events:
        return None
    key, descending = state[SORT].lstrip("-"), state[SORT].startswith("-")
    events.sort(
        key=lambda row: (results[row[0] - 1]["file"], row[1]) if key == "file" else COLUMNS[key].order(row[2]),
        reverse=descending,
    )
    pages = math.ceil(len(events) / _ROWS)
    page = min(state[PAGE], pages)

    def heading(name: str, title: str) -> Component:
        arrow = "" if name != key else " ▼" if descending else " ▲"
        order = f"-{name}" if name == key and not descending else name
        return parts.setter(
            title + arrow, {SORT.key: order, PAGE.key: 1}, "plain-link", title=f"Sort by {title.lower()}"
        )

    def label(f: int, e: int) -> str:
        result = results[f - 1]
        name = result["file"] + (f", event {e}" if len(result["events"]) > 1 else "")
        return f"Event {e}" if len(results) == 1 else name + (" ⚠" if result["warnings"] else "")

    header = [heading("file", "Event"), *(heading(name, column.title) for name, column in COLUMNS.items())]
    rows: list[list[parts.Cell]] = [
        [opener(label(f, e), f, e), *(column.shown(event) for column in COLUMNS.values())]
        for f, e, event in events[(page - 1) * _ROWS : page * _ROWS]
    ]
    turns = parts.actions(
        parts.setter("Previous", {PAGE.key: page - 1}) if page > 1 else None,
        html.Span(f"Page {page} of {pages}"),
        parts.setter("Next", {PAGE.key: page + 1}) if page < pages else None,
    )
    return html.Div(
        [parts.table(header, rows, "Events", "listing"), *([turns] if pages > 1 else [])], className="stack"
    )
