"""The table of a study's events. It shares its filter, order and page with the table of one recording's events."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from dash import html
from dash.development.base_component import Component

import spacevec_core as sv
from spacevec_app.kit import State, parts
from spacevec_app.reports import study_fields
from spacevec_app.scenes import event_table
from spacevec_app.scenes.batch_results import Studied, remember
from spacevec_app.scenes.event_table import CAUSE, FIND, MONITOR, SIDE, SORT, TOLERANCE, TYPE
from spacevec_core.site_study import Selection, SiteEvent

_NEAREST_ORDER = {"start": "time", "sector": "type", "bollen": "type", "category": "kind"}
"""A link may name a column that only one recording's table has."""
_UNDER_THE_NAME = ("time", "monitor")
"""The columns that share the first cell with the recording's name, so that the table fits a small screen."""


@dataclass(frozen=True, kw_only=True)
class _Filter(sv.EventFilter):
    """A filter whose words may stand anywhere in an event's row or verdict."""

    searched: Callable[[], Mapping[str, str]] = field(default=dict, compare=False)

    def passing(self, events: Collection[SiteEvent]) -> list[SiteEvent]:
        kept = sv.EventFilter.passing(replace(self, text=""), events)
        for word in self.text.casefold().split():
            texts = self.searched()
            kept = [event for event in kept if word in texts[event.id]]
        return kept


def _searched_texts(study: sv.SiteStudy) -> dict[str, str]:
    def searched(event: SiteEvent) -> str:
        cells = [column.shown(event) for column in study_fields.COLUMNS.values()]
        return " ".join([*cells, event.finding.verdict, event.correction.note]).casefold()

    return {event.id: searched(event) for event in study.events}


def selected(studied: Studied, state: State, *, filtered: bool = True) -> Selection:
    """Return the events that pass the filters, in the order that the user chose."""
    study, key = studied

    def wanted(value: str) -> list[str]:
        return [] if value == "any" else [value]

    chosen = _Filter(
        monitors=[state[MONITOR]] if state[MONITOR] else [],
        causes=wanted(state[CAUSE]),
        sides=wanted("unknown" if state[SIDE] == "none" else state[SIDE]),
        types=wanted(state[TYPE]),
        tolerances=wanted(state[TOLERANCE]),
        text=state[FIND],
        searched=partial(remember, f"{key}:texts", partial(_searched_texts, study), len(study.events)),
    )
    order = state[SORT].removeprefix("-")
    return study.select(chosen if filtered else _Filter(), _NEAREST_ORDER.get(order, order), state[SORT][0] == "-")


def major(events: Sequence[SiteEvent]) -> list[SiteEvent]:
    return [event for event in events if not event.finding.minor_kind]


def table(
    selection: Selection,
    state: State,
    name: Callable[[SiteEvent], parts.Cell],
    tools: Callable[[SiteEvent], Component],
) -> Component | None:
    """Return one page of the selected events. `name` makes the start of a row, and `tools` the buttons at its end."""
    total = len(major(selection.study.events))
    if not total:
        return None
    shown, turns = event_table.paged(major(selection.events), total, state, event_table.STUDY_FILTERS)
    keys = [key for key in study_fields.listed(selection) if key not in ("file", *_UNDER_THE_NAME)]
    under = _UNDER_THE_NAME if len(selection.study.monitor_names) > 1 else _UNDER_THE_NAME[:1]

    def heading(key: str) -> Component:
        return event_table.heading(key, study_fields.COLUMNS[key].title, state)

    def first_cell(event: SiteEvent) -> Component:
        lines = [", ".join(study_fields.COLUMNS[key].shown(event) for key in under)]
        if event.correction.note:
            lines.append(f"Note: {event.correction.note}")
        return html.Div([name(event), *(html.Small(line) for line in lines)])

    header = [
        parts.actions(*map(heading, ("file", *under))),
        *map(heading, keys),
        html.Span("Tools", className="unseen"),
    ]
    cells = study_fields.events(shown, keys)
    rows: list[list[parts.Cell]] = [
        [first_cell(event), *row, tools(event)] for event, row in zip(shown, cells.rows, strict=True)
    ]
    listing = parts.table(header, rows, "Events", "listing", cell_names=[*cells.header, None])
    return html.Div([listing, turns], className="stack")
