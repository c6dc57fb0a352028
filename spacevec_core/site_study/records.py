"""What a study keeps of each recording: enough to count, list and judge its events without the file."""

import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, Literal, Self

from spacevec_core.display import brief
from spacevec_core.errors import ParameterError, ReadError
from spacevec_core.events.diagnosis.fault_location.result import Location
from spacevec_core.events.diagnosis.results import Cause, MinorEvent
from spacevec_core.events.rating.impact import Impact
from spacevec_core.events.results import Event, Report
from spacevec_core.events.sag_type.results import Confidence
from spacevec_core.events.tripped import Tripped, split_at_trip
from spacevec_core.measurement.changes.direction import Side
from spacevec_core.options import Options
from spacevec_core.reading.sources.listing import Source
from spacevec_core.recording import Content

_ID_DIGITS = 16
"""Hexadecimal digits. Two among a million recordings share an id with a probability of 3 in 10⁸."""
_CHUNK_BYTES = 1 << 20
_OF_EVERY_EVENT = (
    "start_s", "cause", "side", "cause_confidence", "side_confidence", "location", "reactance_ohm", "diagnosis",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What `classify` found of one event or minor event. The fields mean what they do there."""

    number: int
    """Its place in its report, from 1. Minor events are numbered separately."""
    start_s: float | None = None
    impact: Impact
    line_to_line: Impact | None = None
    minor_kind: Literal["transient", "step"] | None = None
    """Set for a minor event, whose impact has no kind, and has 1 pu plus its change as the residual."""
    is_cut: bool = False
    within_sag: bool = False
    tripped: Tripped | None = None
    confidence: Confidence | None = None
    cause: Cause = "unknown"
    side: Side | None = None
    cause_confidence: Confidence | None = None
    side_confidence: Confidence | None = None
    location: Location | None = None
    reactance_ohm: float | None = None
    verdict: str = ""
    diagnosis: str = ""

    @property
    def distance_km(self) -> float | None:
        return self.location.km if self.location else None

    @classmethod
    def of(cls, number: int, event: Event | MinorEvent) -> Self:
        shared: dict[str, Any] = {name: getattr(event, name) for name in _OF_EVERY_EVENT} | {"number": number}
        if isinstance(event, MinorEvent):
            return cls(impact=Impact(kind=None, residual_pu=1 + event.change_pu), minor_kind=event.kind, **shared)
        return cls(
            impact=_impact(event),
            line_to_line=_impact(event.line_to_line) if event.line_to_line else None,
            is_cut=event.cut_at_start or event.cut_at_end,
            within_sag=event.within_sag,
            tripped=split_at_trip(event),
            confidence=event.confidence,
            verdict=event.verdict,
            **shared,
        )


def _impact(rated: Event | Impact) -> Impact:
    return Impact(**{each.name: getattr(rated, each.name) for each in fields(Impact)})


@dataclass(frozen=True, kw_only=True)
class RecordingResult:
    """What a study keeps of one recording. Make it with `RecordingResult.of` or `RecordingResult.failed`."""

    id: str
    """Made from the file's bytes, so a copy under another name is the same recording."""
    file: str
    """The name to show."""
    path: str
    """Where the file was, without the label of a recording within it. The monitor may be told from this."""
    folder: str = ""
    """The short name that the study gave its folder."""
    recorder: str = ""
    recorded_at: str | None = None
    holds: Content = "waveforms"
    findings: tuple[Finding, ...]
    warnings: tuple[str, ...] = ()
    error: str | None = None
    """Why it could not be classified."""
    options: Options | None = None
    """What it was classified with, if that was not the default."""

    @classmethod
    def of(cls, report: Report, source: Source | None = None, options: Options | None = None) -> Self:
        """Return the result of a report.

        Give the `source` if there is one. Without it the recording is known by its report, so it would be counted
        again if it were later added with other options.
        """
        if not isinstance(report, Report):
            raise ParameterError(
                f"A study adds the Report that classify gives, not a {type(report).__name__}. "
                "For recordings, use study(recordings) or study([earlier, recordings])."
            )
        findings = [Finding.of(number, event) for number, event in enumerate(report.events, 1)]
        findings += [Finding.of(number, event) for number, event in enumerate(report.minor_events, 1)]
        return cls(
            id=recording_id(source) if source else _report_id(report),
            file=source.name if source else report.name,
            path=_path(source) if source else report.name,
            recorder=report.recorder,
            recorded_at=report.recorded_at,
            holds=report.holds,
            findings=tuple(findings),
            warnings=tuple(map(str, report.warnings)),
            options=None if options == Options() else options,
        )

    @classmethod
    def failed(cls, source: Source, error: str) -> Self:
        """Return the result of a recording that could not be classified. The study lists it, and counts nothing."""
        return cls(id=recording_id(source), file=source.name, path=_path(source), findings=(), error=error)

    def event_ids(self) -> Iterator[str]:
        """Yield an id for each finding. It is made of the recording's id, and the start in milliseconds."""
        seen: dict[str, int] = {}
        for finding in self.findings:
            start = "row" if finding.start_s is None else round(1000 * finding.start_s)
            name = f"{self.id}-{'m' if finding.minor_kind else ''}{start}"
            seen[name] = seen.get(name, 0) + 1
            yield name if seen[name] == 1 else f"{name}-{seen[name]}"

    def __repr__(self) -> str:
        return brief(self, "file", "error", findings=len(self.findings), warnings=len(self.warnings))


def recording_id(source: Source) -> str:
    """Return the id that a study knows a recording by. A file that cannot be opened is known by its name."""
    digest = hashlib.sha256(source.part.label.encode(errors="replace") if source.part else b"")
    stored = [each for each in (source.file, source.data, *source.further) if each]
    with suppress(ReadError):
        for each in stored:
            with each.stream() as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    digest.update(chunk)
        if stored:
            return digest.hexdigest()[:_ID_DIGITS]
    return _text_id(source.name)


def _report_id(report: Report) -> str:
    return _text_id(json.dumps(report.to_dict() | {"name": ""}))


def _text_id(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_ID_DIGITS]


def _path(source: Source) -> str:
    name = source.name.removesuffix(f"/{source.part.label}") if source.part else source.name
    # A file that was named from within its own folder, as "a.csv" or "../a.csv", must still be told by that folder.
    if source.file and name.startswith(source.file.path.as_posix()):
        name = os.path.abspath(name)  # noqa: PTH100 - unlike Path.resolve, it does not follow links
    return name.replace("\\", "/")
