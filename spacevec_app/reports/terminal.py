"""Results as plain text for a terminal."""

from collections.abc import Iterator, Sequence

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_app.reports import event_fields, tuning_fields
from spacevec_app.reports.tallies import by_cause, sarfi, summary
from spacevec_core.tuning.study import USUAL_SLIDING_S


def _lines(result: Outcome) -> Iterator[str]:
    yield result["file"]
    if result["error"]:
        yield f"  Error: {result['error']}"
    else:
        yield f"  {result['verdict']}"
        yield from (f"  {first['diagnosis']}" for first in (result["events"] or result["minor_events"])[:1])
        yield "  " + "; ".join(f"{name}: {value}" for name, value in event_fields.reading(result).items())
    yield from (f"  Warning: {warning}" for warning in result["warnings"])
    yield from (f"  Note: {note}" for note in result.get("notes", ()))
    if result["events"]:
        columns = [event_fields.COLUMNS[key] for key in event_fields.COLUMNS if key not in ("itic", "f47")]
        header = ["#", *(column.title for column in columns), "Shape index", "Inclination"]
        rows = [
            [
                str(number),
                *(column.shown(e) for column in columns),
                event_fields.shape_index(e),
                event_fields.inclination(e),
            ]
            for number, e in enumerate(result["events"], 1)
        ]
        yield from _aligned(header, rows)
    if result["minor_events"]:
        minor = event_fields.MINOR_COLUMNS
        yield "  Minor events:"
        yield from _aligned(list(minor), [[shown(e) for shown in minor.values()] for e in result["minor_events"]])
    for first in (result["events"] or result["minor_events"])[:1]:
        reasons = [*first.get("reasons", ()), *event_fields.evidence(first)]
        yield f"  Why, for {'event 1' if result['events'] else 'the first'}: {reasons[0]}"
        yield from (f"    {reason}" for reason in reasons[1:])


def as_text(results: Sequence[Outcome]) -> str:
    """Return a block a recording."""
    lines = [line for result in results for line in (*_lines(result), "")]
    if len(results) > 1:
        lines += [
            *_aligned(*by_cause(results)),
            "  " + "; ".join(map(": ".join, sarfi(results).items())),
            summary(results),
        ]
    return _printable(lines)


def tuning_as_text(tuning: sv.Tuning) -> str:
    caught, missed = tuning_fields.coverage(tuning)
    lines = [tuning.verdict, *(f"  Warning: {warning}" for warning in tuning.warnings), ""]
    for fields in (tuning_fields.data(tuning), tuning_fields.alarms(tuning)):
        lines.append("  " + "; ".join(f"{name}: {value}" for name, value in fields.items()))
    lines += [f"  Caught: {caught}", f"  {missed}", "", *_aligned(*tuning_fields.comparison(tuning)), ""]
    flag = f" Tune it with --sliding {USUAL_SLIDING_S:g}." * (tuning.recommended == "sliding" != tuning.name)
    lines += [f"  {tuning.recommendation}{flag}", f"  {tuning_fields.white_noise_gap(tuning)}"]
    if tuning.events:
        lines += ["", "  Set aside:", *_aligned(*tuning_fields.events(tuning))]
    return _printable(lines)


def _aligned(header: list[str], rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows)]


def _printable(lines: list[str]) -> str:
    """A control character in a name shows as "?", so that it cannot drive the terminal."""
    return "\n".join("".join(c if c.isprintable() else " " if c.isspace() else "?" for c in line) for line in lines)
