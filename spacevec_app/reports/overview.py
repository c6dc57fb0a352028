"""The charts of all the events in some outcomes."""

from collections.abc import Sequence

from spacevec_app.batch.outcomes import Outcome
from spacevec_app.figures import events
from spacevec_app.figures.base import Figure
from spacevec_app.reports.tallies import type_counts

_LABEL_LENGTH = 40


def magnitude_duration(results: Sequence[Outcome], query: str = "", first: int = 1) -> Figure:
    """A click opens `query` with the numbers of the recording, counted from `first`, and of the event."""
    points = [
        events.EventPoint(
            event["duration_s"],
            event["residual_pu"],
            event["within_itic"],
            f"{event['type']}, {result['file'][-_LABEL_LENGTH:]}",
            f"&file={file}&event={event.get('number', number)}",
        )
        for file, result in enumerate(results, first)
        for number, event in enumerate(result["events"], 1)
        if event["duration_s"] and event["residual_pu"] is not None
    ]
    return events.magnitude_duration(points, query)


def counts(results: Sequence[Outcome]) -> Figure:
    return events.counts(type_counts(results))
