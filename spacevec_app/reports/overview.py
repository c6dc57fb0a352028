"""The charts of many events."""

from collections.abc import Sequence

from spacevec_app.batch.outcomes import Outcome
from spacevec_app.reports.event_fields import has_depth
from spacevec_app.reports.listing import Listing
from spacevec_app.reports.tallies import type_counts
from spacevec_core.events.figures import tolerance
from spacevec_core.figures.base import Figure

_LABEL_LENGTH = 40
"""A point's label shows this many characters from the end of the file's name."""


def has_chart(outcomes: Sequence[Outcome]) -> bool:
    """Return whether the chart of depth against duration is of use. For a trend it would omit every short sag."""
    reports = [each.report for each in outcomes if each.report and each.report.holds != "trend"]
    return any(event.duration_s and has_depth(event) for report in reports for event in report.events)


def magnitude_duration(listing: Listing, query: str = "", first_file: int = 1) -> Figure:
    """Return the chart of each event's depth against its duration.

    A click on a point opens `query` with the numbers of its recording and its event. `first_file` is the number that
    the listing's first recording has in the upload.
    """
    points = [
        tolerance.EventPoint(
            row.event.duration_s,
            row.event.residual_pu,
            row.event.within_itic,
            label=f"{row.event.type or row.event.label or row.event.kind}, {row.outcome.file[-_LABEL_LENGTH:]}",
            link=f"&file={first_file + row.file - 1}&event={row.number}",
        )
        for row in listing.events
        if row.event.duration_s and has_depth(row.event)
    ]
    return tolerance.magnitude_duration(points, query)


def counts(listing: Listing) -> Figure:
    return tolerance.counts(type_counts(listing))
