"""Outcomes as plain text for a terminal."""

from collections.abc import Iterator, Sequence

from spacevec_app.batch.outcomes import Outcome, summary
from spacevec_app.reports import event_fields


def _lines(result: Outcome) -> Iterator[str]:
    yield result["file"]
    if result["error"]:
        yield f"  Error: {result['error']}"
    else:
        yield f"  {result['verdict']}"
        yield "  " + "; ".join(f"{name}: {value}" for name, value in event_fields.reading(result).items())
    yield from (f"  Warning: {warning}" for warning in result["warnings"])
    yield from (f"  Note: {note}" for note in result.get("notes", ()))
    if not result["events"]:
        return
    rows = [["#", *(column.title for column in event_fields.COLUMNS.values()), "Shape index", "Inclination"]]
    for number, event in enumerate(result["events"], 1):
        shown = (column.shown(event) for column in event_fields.COLUMNS.values())
        rows.append([str(number), *shown, f"{event['shape_index']:.3f}", f"{event['inclination_deg']:.1f}°"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield from ("  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    yield from (
        f"  Why, for event 1: {reason}" if i == 0 else f"    {reason}"
        for i, reason in enumerate(result["events"][0]["reasons"])
    )


def as_text(results: Sequence[Outcome]) -> str:
    """Return a block a recording. A control character in a name shows as "?", so that it cannot drive the terminal."""
    lines = [line for result in results for line in (*_lines(result), "")]
    lines += [summary(results)] if len(results) > 1 else []
    return "\n".join("".join(c if c.isprintable() else " " if c.isspace() else "?" for c in line) for line in lines)
