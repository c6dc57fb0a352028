"""The tables of one recording's events, and what they share with the table of a study.

Their filter, order and page are controls. So a link restores them, and the browser gets only one page of a large batch.
"""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.kit import Choice, Control, Count, Search, State, Text, parts
from spacevec_app.reports import meter_fields
from spacevec_app.reports.event_fields import MINOR_COLUMNS
from spacevec_app.reports.listing import AnyEvent, Listing, Row
from spacevec_app.reports.tallies import cause_name
from spacevec_core.events.table import clock
from spacevec_core.wording import counted

_ROWS = 25
"""Events on one page of the table."""
_MOST_MINOR = 100
"""Minor events that are listed. Their table has no pages, so a last row counts the rest."""
_COLUMNS = meter_fields.COLUMNS
"""Every column, for its title and its order. How a cell shows depends on its report."""
_KEYS = ["file", *_COLUMNS, "time", "monitor", "tolerance"]

# fmt: off
SORT = Choice("sort", "Order", "file", {prefix + key: key for key in _KEYS for prefix in ("", "-")})
PAGE = Count("rows", "Page of the table", 1, 1, 1_000_000)
FIND = Search("find", "Search", "", resets=[PAGE],
              help="Words that must all stand in an event's file name, date, row, verdict or note.")
CAUSE = Choice("cause", "Cause", "any", {"any": "Any"} | {name: cause_name(name) for name in sv.CAUSES}, menu=True,
               resets=[PAGE])
SIDE = Choice("side", "Side", "any",
              {"any": "Any", "downstream": "Downstream", "upstream": "Upstream", "none": "No side"}, menu=True,
              resets=[PAGE])
TYPE = Choice("type", "Type", "any", {"any": "Any"} | {name: name for name in sv.SAG_TYPES}, menu=True, resets=[PAGE])
MONITOR = Text("monitor", "Monitor", "", resets=[PAGE])
TOLERANCE = Choice("trips", "Against the curve", "any",
                   {"any": "Any", "beyond": "Beyond", "undecided": "Undecided", "within": "Within"}, menu=True,
                   resets=[PAGE])
# fmt: on
DIAGNOSIS_FILTERS = [CAUSE, SIDE, TYPE]
FILTERS: list[Control[str]] = [FIND, *DIAGNOSIS_FILTERS]
STUDY_FILTERS: list[Control[str]] = [*FILTERS, MONITOR, TOLERANCE]
OVERLAY = Text("overlay", "Overlaid events", "")

T = TypeVar("T")
Opener = Callable[[str, int, int], Component]
"""Makes the link that opens an event, from a label and the numbers of the recording and the event, counted from 1."""


class Place(NamedTuple):
    """The numbers of a recording and of an event in it, counted from 1. A link writes them as "3.1"."""

    file: int
    number: int


def matching(listing: Listing, state: State) -> Listing:
    """Return the events and minor events that pass the filters."""
    cause, side, sag_type = state[CAUSE], state[SIDE], state[TYPE]
    words = state[FIND].casefold().split()

    def passes(row: Row[AnyEvent]) -> bool:
        event = row.event
        if cause not in ("any", event.cause) or side not in ("any", event.side or "none"):
            return False
        if sag_type != "any" and not (isinstance(event, sv.Event) and event.type == sag_type):
            return False
        searched = _searched_text(row) if words else ""
        return all(word in searched for word in words)

    return listing.where(passes)


def _searched_text(row: Row[AnyEvent]) -> str:
    event = row.event
    texts = [row.outcome.file, clock(row.outcome.report, event.start_s) or "", row.correction.note]
    if isinstance(event, sv.Event):
        texts += [event.verdict, *meter_fields.cells(row.outcome, event, meter_fields.listed([row.outcome]))]
    else:
        texts += [shown(event) for shown in MINOR_COLUMNS.values()]
    return " ".join(texts).casefold()


def in_order(listing: Listing, state: State) -> list[Row[sv.Event]]:
    """Return the events in the order that the user chose."""
    key = state[SORT].removeprefix("-")
    descending = state[SORT].startswith("-")
    if key not in _COLUMNS:
        return sorted(listing.events, key=lambda row: row.number, reverse=descending)
    return sorted(listing.events, key=lambda row: _COLUMNS[key].order(row.event), reverse=descending)


def overlaid(state: State) -> list[Place]:
    """Return the last two events that were ticked. Whatever else the link holds is ignored."""
    found = [re.fullmatch(r"(\d{1,9})\.(\d{1,9})", each) for each in state[OVERLAY].split("_")]
    return [Place(int(match[1]), int(match[2])) for match in found if match][-2:]


def short_name(file: str) -> str:
    """Return a file's name without that of the zip that it came in."""
    return file.rpartition(".zip/")[2]


def heading(key: str, title: str, state: State) -> Component:
    """Return a column's heading, which sorts by it. A second click reverses the order."""
    arrow = {key: " ▲", f"-{key}": " ▼"}.get(state[SORT], "")
    order = f"-{key}" if state[SORT] == key else key
    return parts.setter(title + arrow, {SORT.key: order, PAGE.key: 1}, "plain-link", title=f"Sort by {title}")


def tick_box(place: Place, label: str, state: State) -> Component:
    """Return the button that adds an event to the overlay, or takes it out."""
    ticked = overlaid(state)
    after = [each for each in ticked if each != place] if place in ticked else [*ticked, place][-2:]
    changes = {OVERLAY.key: "_".join(f"{each.file}.{each.number}" for each in after)}
    about = {"aria_label": f"Overlay {label}", "title": "Overlay this event"}
    return parts.setter("", changes, "tick", aria_pressed=str(place in ticked).lower(), **about)


def paged(
    rows: Sequence[T], total: int, state: State, filters: Sequence[Control[str]]
) -> tuple[Sequence[T], Component]:
    """Return the rows of the page on show, and the buttons under them. `total` counts the rows before the filters."""
    pages = max(math.ceil(len(rows) / _ROWS), 1)
    page = min(state[PAGE], pages)
    is_filtered = len(rows) < total
    turns = parts.actions(
        parts.setter("Previous", {PAGE.key: page - 1}) if page > 1 else None,
        html.Span(f"Page {page} of {pages}") if pages > 1 else None,
        parts.setter("Next", {PAGE.key: page + 1}) if page < pages else None,
        html.Span(f"{len(rows):,} of {counted(total, 'event')} match.") if is_filtered else None,
        parts.setter("Show all", {each.key: each.default for each in filters}) if is_filtered else None,
    )
    return rows[(page - 1) * _ROWS : page * _ROWS], turns


def _label(name: str, row: Row[AnyEvent]) -> str:
    return f"{name} {row.number}" + (" (excluded)" if row.correction.excluded else "")


def event_table(outcome: Outcome, matches: Listing, state: State, opener: Opener) -> Component | None:
    """Return one page of the events that match the filters, or None if the recording has no event at all."""
    if not outcome.events:
        return None
    shown, turns = paged(in_order(matches, state), len(outcome.events), state, FILTERS)
    listed, has_waveforms = meter_fields.listed([outcome]), not meter_fields.only_meters([outcome])
    names: list[str | None] = [_COLUMNS[key].title for key in listed]
    header: list[parts.Cell] = [heading("file", "Event", state)]
    header += [heading(key, _COLUMNS[key].title, state) for key in listed]
    rows: list[list[parts.Cell]] = []
    for row in shown:
        label = _label("Event", row)
        rows.append([opener(label, row.file, row.number), *meter_fields.cells(outcome, row.event, listed)])
        if has_waveforms:
            rows[-1].append(html.Div(tick_box(Place(row.file, row.number), label, state), className="tools"))
    if has_waveforms:
        header.append(html.Span("Overlay", className="unseen"))
    return html.Div([parts.table(header, rows, "Events", "listing", names), turns], className="stack")


def minor_table(matches: Listing, opener: Opener) -> Component | None:
    found = matches.minor_events
    rows: list[list[parts.Cell]] = []
    for row in found[:_MOST_MINOR]:
        name = opener(_label("Minor event", row), row.file, row.number)
        rows.append([name, *(shown(row.event) for shown in MINOR_COLUMNS.values())])
    if len(found) > _MOST_MINOR:
        rows.append([f"And {len(found) - _MOST_MINOR:,} more, which the downloads list."])
    names = list(MINOR_COLUMNS)
    return parts.table(["Event", *names], rows, "Minor events", "listing", names) if rows else None
