"""The events that a page lists, as CSV and JSON. The shape is that of `exports`, with the study's additions last."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.reports import exports
from spacevec_core.events import table
from spacevec_core.json_values import json_fields
from spacevec_core.site_study import SiteEvent
from spacevec_core.site_study.table import found_cells, study_cells

_COLUMNS = (*table.COLUMNS, "monitor", "status", "tolerance", "corrected", "note", "copy_of")


@dataclass(frozen=True)
class Shown:
    events: Sequence[SiteEvent]
    """The events and the minor events, in the table's order."""
    outcomes: Mapping[str, Outcome]
    """By the recording's id. One that failed has none. Nor has one from a saved study, so it has fewer fields."""
    without_events: Sequence[sv.RecordingResult] = ()
    """Recordings that are listed though they have no event."""
    copies: Sequence[tuple[sv.RecordingResult, sv.RecordingResult]] = ()
    """Each file that is a copy, with the recording that is counted in its place."""
    by_file: bool = False
    """Whether the order is that of the files' names. The recordings with no event then take their places in it."""

    def as_csv(self) -> str:
        """Return a row for each event, and a row for each listed recording that has none."""
        rows, first_rows = [], dict[str, dict[str, object]]()
        for event in self.events:
            if not event.finding.minor_kind:
                rows.append(self._recording_cells(event.recording) | self._event_cells(event))
                first_rows.setdefault(event.recording.id, rows[-1])
        for recording, events in self._by_recording():
            if recording.id not in first_rows:
                rows.append(first_rows.setdefault(recording.id, self._recording_cells(recording)))
            minor = [each for each in events if each.finding.minor_kind]
            cells = (table.minor_event(each.kind, each.finding.start_s or 0, each.cause, each.side) for each in minor)
            first_rows[recording.id]["minor_events"] = " | ".join(cells)
        rows += [{"file": copy.file, "copy_of": first.file} for copy, first in self.copies]
        return exports.write_csv(_COLUMNS, self._in_order(rows))

    def as_json(self) -> str:
        """Return an object for each recording, in the order of their first events, with only its listed events."""
        objects = [self._object(recording, events) for recording, events in self._by_recording()]
        objects += [_empty_object(copy) | {"copy_of": first.file} for copy, first in self.copies]
        return json.dumps(self._in_order(objects), indent=2, allow_nan=False)

    def _in_order(self, entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
        return sorted(entries, key=lambda entry: entry["file"].casefold()) if self.by_file else entries

    def _by_recording(self) -> list[tuple[sv.RecordingResult, list[SiteEvent]]]:
        events = defaultdict(list)
        for event in sorted(self.events, key=lambda each: bool(each.finding.minor_kind)):
            events[event.recording.id].append(event)
        listed = [(own[0].recording, own) for own in events.values()]
        return listed + [(each, []) for each in self.without_events if each.id not in events]

    def _recording_cells(self, recording: sv.RecordingResult) -> dict[str, object]:
        if outcome := self.outcomes.get(recording.id):
            return exports.recording_cells(outcome) | {"file": recording.file}
        return {"file": recording.file, "error": recording.error, "warnings": " ".join(recording.warnings)}

    def _event_cells(self, event: SiteEvent) -> dict[str, object]:
        outcome = self.outcomes.get(event.recording.id)
        cells = table.event_cells(outcome.events[event.finding.number - 1]) if outcome else found_cells(event)
        return cells | study_cells(event)

    def _object(self, recording: sv.RecordingResult, events: Sequence[SiteEvent]) -> dict[str, Any]:
        outcome = self.outcomes.get(recording.id)
        whole = outcome.to_dict() if outcome else _empty_object(recording)
        listed: dict[str, list[Any]] = {"events": [], "minor_events": []}
        for event in events:
            key = "minor_events" if event.finding.minor_kind else "events"
            if outcome:
                fields = whole[key][event.finding.number - 1]
            else:
                fields = _saved_fields(event) | {"behind": _behind(event) or None}
            if event.is_corrected or event.correction.note:
                found = {"found_cause": event.finding.cause, "found_side": event.finding.side}
                fields |= {"correction": json_fields(event.correction) | found}
            listed[key].append(fields)
        numbers = [each.finding.number for each in events if not each.finding.minor_kind]
        if numbers != [each.number for each in recording.findings if not each.minor_kind]:
            listed["event_numbers"] = numbers
        return whole | {"file": recording.file} | listed


def _empty_object(recording: sv.RecordingResult) -> dict[str, Any]:
    """Return the keys that users' scripts read of every object."""
    unknown = Outcome.failed(recording.file, recording.error or "").to_dict()
    return unknown | {
        "error": recording.error,
        "warnings": list(recording.warnings),
        "recorded_at": recording.recorded_at,
    }


def _saved_fields(event: SiteEvent) -> dict[str, Any]:
    """Return those of an event's fields that a study keeps."""
    finding = json_fields(event.finding)
    impact = {key: value for key, value in finding["impact"].items() if key != "profile"}
    kept = {key: finding[key] for key in ("start_s", "confidence", "verdict", "within_sag")}
    return (
        impact | kept | {"kind": event.finding.minor_kind or impact["kind"], "cause": event.cause, "side": event.side}
    )


def _behind(event: SiteEvent) -> dict[str, Any]:
    """Return what arrives behind the study's transformer. It is empty if the study has none."""
    if event.impact is event.finding.impact:
        return {}
    fields = json_fields(event.impact)
    return {key: fields[key] for key in ("kind", "type", "residual_pu", "duration_s")}
