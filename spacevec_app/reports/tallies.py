"""Counts of the events in some outcomes. An interruption within a sag is counted with that sag."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import spacevec_core as sv
from spacevec_app.batch.outcomes import Outcome
from spacevec_core.wording import counted

_SARFI_LEVELS = (90, 80, 70, 50, 10)
_SARFI_LONGEST_S = 60


def _events(results: Sequence[Outcome]) -> list[dict[str, Any]]:
    return [event for result in results for event in result["events"] if not event["within_sag"]]


def type_counts(results: Sequence[Outcome]) -> dict[str, int]:
    counts = Counter(event["type"] for event in _events(results))
    return {name: counts[name] for name in sv.SAG_TYPES}


def by_cause(results: Sequence[Outcome]) -> tuple[list[str], list[list[str]]]:
    """Return a table of the events of each cause on each side, with the minor events apart."""
    counts = Counter((event["cause"], event["side"]) for event in _events(results))
    minor = Counter(event["cause"] for result in results for event in result["minor_events"])
    sides = ("downstream", "upstream", None)
    rows = {cause_name(cause): [*(counts[cause, side] for side in sides), minor[cause]] for cause in sv.CAUSES}
    rows["All"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    shown = [[name, *(f"{count:,}" for count in row)] for name, row in rows.items() if any(row)]
    return ["Cause", "Downstream", "Upstream", "No side", "Minor events"], shown


def cause_name(cause: str) -> str:
    return cause.replace("-", " ").capitalize()


def sarfi(results: Sequence[Outcome]) -> dict[str, str]:
    """Return the counts of IEEE 1564: sags and interruptions of up to a minute, below each level and each curve."""
    sags = [
        event
        for event in _events(results)
        if event["kind"] in ("sag", "interruption")
        and event["residual_pu"] is not None
        and 0 < (event["duration_s"] or 0) <= _SARFI_LONGEST_S
    ]
    counts = {f"SARFI-{level}": sum(100 * e["residual_pu"] < level for e in sags) for level in _SARFI_LEVELS}
    for name, key in (("ITIC", "within_itic"), ("SEMI", "within_semi_f47")):
        counts[f"SARFI-{name}"] = sum(event[key] is False for event in sags)
    return {name: f"{count:,}" for name, count in counts.items()}


def summary(results: Sequence[Outcome]) -> str:
    """Return a batch's result in a sentence."""
    counts, failed = type_counts(results), sum(bool(result["error"]) for result in results)
    quiet = sum(not result["error"] and not result["events"] for result in results)
    kinds = ", ".join(f"{count} {name}" for name, count in counts.items() if count)
    parts = [
        f"{counted(sum(counts.values()), 'event')} in {counted(len(results), 'recording')}"
        + (f" ({kinds})" if kinds else "")
    ]
    minor = sum(len(result["minor_events"]) for result in results)
    parts += [counted(minor, "minor event")] if minor else []
    parts += [f"{quiet} had no event"] if quiet else []
    parts += [f"{failed} could not be classified"] if failed else []
    return "; ".join(parts) + "."
