"""A recording's report as the user has corrected it, so that every sentence, table and download follows."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeVar

import spacevec_core as sv
from spacevec_core.events.behind import with_behind
from spacevec_core.events.diagnosis.location_notices import not_a_downstream_fault
from spacevec_core.installation import Transformer
from spacevec_core.notices import notice
from spacevec_core.site_study import SiteEvent

_Event = TypeVar("_Event", sv.Event, sv.MinorEvent)


@notice()
def corrected_by_user(finding: str, found: str) -> str:
    return f"The user corrected the {finding}. Spacevec had found it to be “{found}”."


def is_corrected(reason: sv.Notice) -> bool:
    """Return whether the cause or the side that has this reason is the user's."""
    return reason.code == corrected_by_user.__name__


def as_shown(report: sv.Report, events: Iterable[SiteEvent], behind: Transformer | None) -> sv.Report:
    """Return the report with the causes and sides that its events have in a study, and with their `behind`."""
    major, minor = list(report.events), list(report.minor_events)
    for event in events:
        index = event.finding.number - 1
        if event.finding.minor_kind:
            minor[index] = _corrected(minor[index], event)
        else:
            major[index] = _corrected(major[index], event)
    installation = replace(report.installation, behind=behind)
    return with_behind(replace(report, events=tuple(major), minor_events=tuple(minor), installation=installation))


def _corrected(found: _Event, event: SiteEvent) -> _Event:
    changes: dict[str, Any] = {}
    if event.correction.cause:
        reason = corrected_by_user("cause", found.cause.replace("-", " "))
        changes |= {"cause": event.cause, "cause_reason": reason, "cause_confidence": None}
    if event.correction.side:
        reason = corrected_by_user("side", found.side or "unknown")
        changes |= {"side": event.side, "side_reason": reason, "side_confidence": None}
    if not changes:
        return found
    if (event.cause, event.side) != ("fault", "downstream"):
        changes |= {"location": None, "reactance_ohm": None, "fault_loop": None}
        changes["location_reason"] = not_a_downstream_fault()
    return replace(found, **changes)


def remarks(correction: sv.Correction) -> str:
    """Return what the user did to an event, in sentences. It is empty if they did nothing."""
    findings = [name for name, given in (("cause", correction.cause), ("side", correction.side)) if given]
    sentences = [f"The user corrected the {' and the '.join(findings)}."] if findings else []
    if correction.excluded:
        sentences.append("The user excluded this event from the counts.")
    if correction.note:
        sentences.append(f"Note: “{correction.note}”")
    return " ".join(sentences)
