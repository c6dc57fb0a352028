"""The tables of events. Their filter, order and page are controls, so a link restores them and a batch stays light."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.kit import Choice, Count, Search, State, Text, parts
from spacevec_app.reports.event_fields import COLUMNS, LISTED, MINOR_COLUMNS, EventFields, clock
from spacevec_app.reports.tallies import cause_name
from spacevec_core.wording import counted

_ROWS = 25
_MOST_MINOR = 100
_KEYS = ["file", *COLUMNS]

SORT = Choice("sort", "Order", "file", {prefix + key: key for key in _KEYS for prefix in ("", "-")})
PAGE = Count("rows", "Page of the table", 1, 1, 1_000_000)
FIND = Search("find", "Search", "", help="Words that must all stand in an event's file name, date, row or verdict.")
CAUSE = Choice("cause", "Cause", "any", {"any": "Any"} | {name: cause_name(name) for name in sv.CAUSES}, menu=True)
SIDE = Choice(
    "side",
    "Side",
    "any",
    {"any": "Any", "downstream": "Downstream", "upstream": "Upstream", "none": "No side"},
    menu=True,
)
TYPE = Choice("type", "Type", "any", {"any": "Any"} | {name: name for name in sv.SAG_TYPES}, menu=True)
FILTERS = [FIND, CAUSE, SIDE, TYPE]
OVERLAY = Text("overlay", "Overlaid events", "")

Opener = Callable[[str, int, int], Component]
"""Makes the link in a row from its label and the numbers of its recording and event, counted from 1."""


class Row(NamedTuple):
    file: int
    number: int
    event: EventFields


def _passes(result: Outcome, event: EventFields, state: State) -> bool:
    chosen = {"cause": state[CAUSE], "side": state[SIDE], "type": state[TYPE]}
    if any(wanted not in ("any", event.get(key) or "none") for key, wanted in chosen.items()):
        return False
    if not state[FIND]:
        return True
    shown = [COLUMNS[key].shown for key in LISTED] if "type" in event else MINOR_COLUMNS.values()
    texts = [
        result["file"],
        clock(result, event["start_s"]) or "",
        event.get("verdict", ""),
        *(each(event) for each in shown),
    ]
    return all(word in " ".join(texts).casefold() for word in state[FIND].casefold().split())


def _rows(results: Sequence[Outcome], state: State, key: str) -> list[Row]:
    return [
        Row(file, number, event)
        for file, result in enumerate(results, 1)
        for number, event in enumerate(result[key], 1)
        if _passes(result, event, state)
    ]


def filtered(results: Sequence[Outcome], state: State) -> list[Outcome]:
    """Return the outcomes with only the events that pass the filter, each with its `number` in its recording."""
    kept: list[Outcome] = [result | {"events": [], "minor_events": []} for result in results]
    for key in ("events", "minor_events"):
        for file, number, event in _rows(results, state, key):
            kept[file - 1][key].append({**event, "number": number})
    return kept


def in_order(results: Sequence[Outcome], state: State) -> list[Row]:
    """Return the events that pass the filter, as the table lists them."""
    key = state[SORT].lstrip("-")
    return sorted(
        _rows(results, state, "events"),
        key=lambda row: (results[row.file - 1]["file"], row.number) if key == "file" else COLUMNS[key].order(row.event),
        reverse=state[SORT].startswith("-"),
    )


def overlaid(state: State) -> list[tuple[int, int]]:
    """Return the numbers of the recording and the event of up to two that are picked."""
    pairs = (pair.partition(".")[::2] for pair in state[OVERLAY].split("_"))
    return [(int(f), int(e)) for f, e in pairs if f.isdecimal() and e.isdecimal() and len(f + e) < 20][-2:]


def label(results: Sequence[Outcome], file: int, number: int) -> str:
    result = results[file - 1]
    name = result["file"].rpartition(".zip/")[2] + (f", event {number}" if len(result["events"]) > 1 else "")
    return f"Event {number}" if len(results) == 1 else name + (" ⚠" if result["warnings"] else "")


def event_table(results: Sequence[Outcome], state: State, opener: Opener) -> Component | None:
    total, events = sum(len(result["events"]) for result in results), in_order(results, state)
    if not total:
        return None
    key, descending, picked = state[SORT].lstrip("-"), state[SORT].startswith("-"), overlaid(state)
    pages = max(math.ceil(len(events) / _ROWS), 1)
    page = min(state[PAGE], pages)

    def heading(name: str, title: str) -> Component:
        arrow = "" if name != key else " ▼" if descending else " ▲"
        order = f"-{name}" if name == key and not descending else name
        return parts.setter(title + arrow, {SORT.key: order, PAGE.key: 1}, "plain-link", title=f"Sort by {title}")

    def picker(pair: tuple[int, int]) -> Component:
        after = [each for each in picked if each != pair] if pair in picked else [*picked, pair][-2:]
        about = {"aria_pressed": str(pair in picked).lower(), "aria_label": f"Overlay {label(results, *pair)}"}
        return parts.setter("", {OVERLAY.key: "_".join(f"{f}.{e}" for f, e in after)}, "tick", **about)

    header: list[parts.Cell] = [
        heading("file", "Event"),
        "Overlay",
        *(heading(name, COLUMNS[name].title) for name in LISTED),
    ]
    rows: list[list[parts.Cell]] = [
        [opener(label(results, f, e), f, e), picker((f, e)), *(COLUMNS[name].shown(event) for name in LISTED)]
        for f, e, event in events[(page - 1) * _ROWS : page * _ROWS]
    ]
    is_filtered = len(events) < total
    turns = parts.actions(
        parts.setter("Previous", {PAGE.key: page - 1}) if page > 1 else None,
        html.Span(f"Page {page} of {pages}") if pages > 1 else None,
        parts.setter("Next", {PAGE.key: page + 1}) if page < pages else None,
        html.Span(f"{len(events):,} of {counted(total, 'event')} match.") if is_filtered else None,
        parts.setter("Show all", {each.key: each.default for each in FILTERS}) if is_filtered else None,
    )
    return html.Div([parts.table(header, rows, "Events", "listing"), turns], className="stack")


def minor_table(results: Sequence[Outcome], state: State, opener: Opener) -> Component | None:
    found = _rows(results, state, "minor_events")
    rows: list[list[parts.Cell]] = [
        [
            opener(
                f"Minor event {number}" if len(results) == 1 else results[file - 1]["file"].rpartition(".zip/")[2],
                file,
                number,
            ),
            *(shown(event) for shown in MINOR_COLUMNS.values()),
        ]
        for file, number, event in found[:_MOST_MINOR]
    ]
    rows += [[f"And {len(found) - _MOST_MINOR:,} more, which the downloads list."]] * (len(found) > _MOST_MINOR)
    return parts.table(["Event", *MINOR_COLUMNS], rows, "Minor events", "listing") if rows else None
