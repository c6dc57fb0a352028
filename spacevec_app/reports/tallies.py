"""Counts of events. An interruption within a sag is not counted separately from that sag."""

from collections import Counter
from collections.abc import Sequence

import spacevec_core as sv
from spacevec_app import text
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.reports.listing import Listing
from spacevec_app.reports.table import Table
from spacevec_core.events.rating import indices
from spacevec_core.wording import counted


def _events(listing: Listing) -> list[sv.Event]:
    return [row.event for row in listing.events if not row.event.within_sag]


def type_counts(listing: Listing) -> dict[str, int]:
    """Return the number of events of each type. If some events have no type, they come last, under a dash."""
    found = Counter(event.type for event in _events(listing))
    counts = {name: found[name] for name in sv.SAG_TYPES}
    if found[None]:
        counts[text.MISSING] = found[None]
    return counts


def by_cause(listing: Listing) -> Table:
    """Return a table of the events of each cause on each side. Minor events have a column of their own."""
    counts = Counter((event.cause, event.side) for event in _events(listing))
    minor = Counter(row.event.cause for row in listing.minor_events)
    rows = {
        cause_name(cause): [counts[cause, "downstream"], counts[cause, "upstream"], counts[cause, None], minor[cause]]
        for cause in sv.CAUSES
    }
    rows["All"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    shown = [[name, *(f"{count:,}" for count in row)] for name, row in rows.items() if any(row)]
    return Table(["Cause", "Downstream", "Upstream", "No side", "Minor events"], shown)


def cause_name(cause: str) -> str:
    return cause.replace("-", " ").capitalize()


def sarfi(listing: Listing) -> dict[str, str]:
    """Return the counts of IEEE 1564: sags and interruptions of up to a minute, below each level and each curve.

    Those whose depth or duration is unknown are counted apart, so that they do not pass for harmless.
    """
    counts, unknown = indices.sarfi([event] for event in _events(listing) if event.kind in ("sag", "interruption"))
    if unknown:
        counts["Depth or duration unknown"] = unknown
    return {name: f"{count:,}" for name, count in counts.items()}


def summary(outcomes: Sequence[Outcome]) -> str:
    """Return a batch's result in a sentence."""
    listing = Listing.of(outcomes)
    counts = type_counts(listing)
    sentence = f"{counted(sum(counts.values()), 'event')} in {counted(len(outcomes), 'recording')}"
    types = [f"{counts[name]} {name}" for name in sv.SAG_TYPES if counts[name]]
    if text.MISSING in counts and types:
        types.append(f"{counts[text.MISSING]} with no type")
    if types:
        sentence += f" ({', '.join(types)})"
    if listing.minor_events:
        sentence += f"; {counted(len(listing.minor_events), 'minor event')}"
    if quiet := [outcome for outcome in outcomes if outcome.report and not outcome.events]:
        sentence += f"; {len(quiet)} had no event"
    if failed := [outcome for outcome in outcomes if outcome.report is None]:
        sentence += f"; {len(failed)} could not be classified"
    return f"{sentence}."
