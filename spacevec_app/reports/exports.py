"""Results as JSON and as CSV. Users' programs read both, so a key or column is never renamed, moved or removed."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_core.events import table
from spacevec_core.tables import Row


def as_json(outcomes: Sequence[Outcome]) -> str:
    return json.dumps([outcome.to_dict() for outcome in outcomes], indent=2, allow_nan=False)


def tuning_as_json(tuning: sv.Tuning) -> str:
    return json.dumps(tuning.to_dict(), indent=2, allow_nan=False)


def as_csv(outcomes: Sequence[Outcome]) -> str:
    """Return a row for each event, and a row for each recording that has no event or failed."""
    return write_csv(table.COLUMNS, (row for outcome in outcomes for row in _rows(outcome)))


def write_csv(columns: Iterable[str], rows: Iterable[Mapping[str, object]]) -> str:
    output = io.StringIO()
    writer = csv.DictWriter(output, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows({column: _cell(value) for column, value in row.items()} for row in rows)
    return output.getvalue()


def _rows(outcome: Outcome) -> list[Row]:
    rows = table.event_rows(outcome.report) if outcome.report else []
    own = {"file": outcome.file}
    return [row | own for row in rows] or [
        recording_cells(outcome) | {"minor_events": table.minor_events_cell(outcome.minor_events)}
    ]


def recording_cells(outcome: Outcome) -> Row:
    cells = table.report_cells(outcome.report) if outcome.report else {"warnings": " ".join(outcome.warnings)}
    return cells | {"file": outcome.file, "error": outcome.error}


def _cell(value: object) -> object:
    """Return a value as the CSV holds it. An unknown number becomes an empty cell, as it becomes null in JSON."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # The quote keeps a spreadsheet from running the text as a formula.
    return value
